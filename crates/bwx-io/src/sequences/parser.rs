//! Divides one file into records. It knows nothing of alphabets.

use std::io;
use std::sync::Arc;

use super::encoding::{UTF8_MARK, decode_utf16, trim_start};
use super::error::{Cause, Error, Place, Syntax};
use super::lines::{FASTQ_LINES, Lines, Taken};
use super::lookahead::Lookahead;
use super::notice::Notice;
use super::options::{Expected, Format};
use super::record::RawRecord;
use super::sniff::{self, Layout};

pub(super) struct Parser {
    file: Arc<str>,
    lines: Lines,
    layout: Layout,
    format_was_given: bool,
    records: u64,
    /// The FASTA header that ended the record before.
    next_header: Vec<u8>,
}

/// A failure before its place is attached.
enum Fault {
    Io(io::Error),
    Syntax(Syntax),
    /// The mark of a header, in a line that has been read to its end or not.
    Joined {
        mark: u8,
        ends_line: bool,
    },
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl Parser {
    /// Also returns what there is to say about the file.
    pub(super) fn new(
        file: Arc<str>,
        unpacked: Lookahead,
        expected: Expected,
    ) -> Result<(Self, Vec<Notice>), Error> {
        let (mut input, is_utf16) = decode_utf16(unpacked);
        let mut layout = sniff::layout(&file, sniff::head(&mut input, expected), expected)
            .map_err(|cause| Error::in_file(&file, cause))?;
        let format = layout.format;
        // Offsets into a plain text are those of the file, so it keeps even its mark.
        if format.is_some() && input.buffered().starts_with(UTF8_MARK) {
            input.advance(UTF8_MARK.len());
        }
        let offsets = (is_utf16 && format.is_none()).then(|| Notice::Utf16(file.to_string()));
        let notices = layout.notice.take().into_iter().chain(offsets).collect();
        // The first line may be longer than the head.
        let is_unsettled = format == Some(Format::Lines) && !layout.has_line_end;
        let lines = Lines::new(input, !layout.cr_is_a_letter, is_unsettled);
        let format_was_given = expected.format.is_some();
        let next_header = Vec::new();
        Ok((Self { file, lines, layout, format_was_given, records: 0, next_header }, notices))
    }

    pub(super) fn layout(&self) -> &Layout {
        &self.layout
    }

    /// Whether the next step may need more than is in the buffer.
    pub(super) fn may_wait(&self) -> bool {
        match self.layout.format {
            Some(Format::Fastq) => {
                self.lines.buffered_lines().nth(FASTQ_LINES as usize - 1).is_none()
            }
            _ => self.lines.may_wait(),
        }
    }

    pub(super) fn file(&self) -> &Arc<str> {
        &self.file
    }

    pub(super) fn records(&self) -> u64 {
        self.records
    }

    /// Makes `record` the next record, so far without letters. Returns false at the end.
    #[inline]
    pub(super) fn begin(&mut self, record: &mut RawRecord) -> Result<bool, Error> {
        if !Arc::ptr_eq(&record.place.file, &self.file) {
            record.place.file = self.file.clone();
        }
        record.format = self.layout.format;
        record.place.name.clear();
        record.letters.clear();
        record.text.iter_mut().for_each(Vec::clear);
        (record.place.line, record.place.record) = (0, 0);
        let found = match self.layout.format {
            None => self.records == 0,
            Some(Format::Lines) => {
                record.place.line = self.lines.finished() + 1;
                !self.lines.at_end()
            }
            Some(format) => {
                record.place.record = self.records + 1;
                self.header(format, record).map_err(|fault| self.locate(fault, record))?
            }
        };
        self.records += u64::from(found);
        Ok(found)
    }

    /// Appends letters until the record ends or holds `enough`. Returns whether more may follow.
    #[inline]
    pub(super) fn fill(&mut self, record: &mut RawRecord, enough: usize) -> Result<bool, Error> {
        match self.layout.format {
            None => self.plain_text(record, enough),
            Some(Format::Lines) => self.line(record, enough),
            Some(Format::Fasta) => self.fasta_body(record, enough),
            Some(Format::Fastq) => self.fastq_body(record).map(|()| false),
        }
        .map_err(|fault| self.locate(fault, record))
    }

    /// Consumes some next records in place, if they are lines or FASTQ, and counts them: see [`Lines::take_buffered`].
    #[inline]
    pub(super) fn take_buffered_lines(&mut self, take: impl FnOnce(&[u8]) -> Taken) -> u64 {
        let taken = match self.layout.format {
            Some(Format::Lines) => self.lines.take_buffered(take),
            Some(Format::Fastq) => self.lines.take_buffered(take) / FASTQ_LINES,
            _ => 0,
        };
        self.records += taken;
        taken
    }

    #[cold]
    fn locate(&self, fault: Fault, record: &RawRecord) -> Error {
        let (line, cause) = match fault {
            Fault::Io(error) if self.layout.format.is_none() => (0, error.into()),
            Fault::Io(error) => (self.lines.finished() + 1, error.into()),
            Fault::Joined { mark, ends_line } => {
                (self.lines.finished() + u64::from(!ends_line), Cause::JoinedHeader(mark))
            }
            Fault::Syntax(problem) => {
                let may_be_lines = !self.format_was_given
                    && record.place.record == 1
                    && !matches!(problem, Syntax::HeaderAfterQualities);
                (self.lines.finished(), Cause::Syntax { problem, may_be_lines })
            }
        };
        Error::new(Place { line, ..record.place.clone() }, cause)
    }

    fn header(&mut self, format: Format, record: &mut RawRecord) -> Result<bool, Fault> {
        let marker = if format == Format::Fasta { b'>' } else { b'@' };
        if self.next_header.is_empty() {
            loop {
                match self.lines.line()?.map(trim_start) {
                    None => return Ok(false),
                    Some([] | [b';' | b'#', ..]) => {}
                    Some(line) if line[0] == marker => break record.set_header(line),
                    Some(_) => {
                        let marker = marker.into();
                        return Err(Fault::Syntax(Syntax::NoHeader { format, marker }));
                    }
                }
            }
        } else {
            record.set_header(&self.next_header);
            self.next_header.clear();
        }
        record.place.line = self.lines.finished();
        Ok(true)
    }

    fn plain_text(&mut self, record: &mut RawRecord, enough: usize) -> Result<bool, Fault> {
        while let wanted @ 1.. = enough.saturating_sub(record.letters.len()) {
            if !self.lines.append_raw(&mut record.letters, wanted)? {
                return Ok(false);
            }
            if self.lines.should_pause() {
                break;
            }
        }
        Ok(true)
    }

    #[inline]
    fn line(&mut self, record: &mut RawRecord, enough: usize) -> Result<bool, Fault> {
        while let Some(piece) = self.lines.piece()? {
            record.letters.extend_from_slice(piece.bytes);
            record.keep_text(piece.bytes, piece.ends_line);
            if piece.ends_line || record.letters.len() >= enough {
                return Ok(!piece.ends_line);
            }
        }
        Ok(false)
    }

    fn fasta_body(&mut self, record: &mut RawRecord, enough: usize) -> Result<bool, Fault> {
        let mut saw_blank_line = false;
        while let Some(piece) = self.lines.piece()? {
            match if piece.starts_line { trim_start(piece.bytes) } else { &[] } {
                header @ [b'>', ..] => {
                    self.next_header.extend_from_slice(header);
                    if !piece.ends_line {
                        self.next_header.extend_from_slice(self.lines.line()?.unwrap_or_default());
                    }
                    break;
                }
                [mark @ (b';' | b'#'), ..] if *mark == b';' || self.layout.has_hash_comments => {
                    if !piece.ends_line {
                        self.lines.line()?;
                    }
                }
                _ if piece.starts_line && piece.bytes.is_empty() => saw_blank_line = true,
                _ => {
                    if let Some([one, other]) = self.layout.header_marks
                        && let Some(at) = memchr::memchr2(one, other, piece.bytes)
                    {
                        let (mark, ends_line) = (piece.bytes[at], piece.ends_line);
                        return Err(Fault::Joined { mark, ends_line });
                    }
                    record.letters.extend_from_slice(piece.bytes);
                    record.keep_text(piece.bytes, piece.ends_line);
                    if record.letters.len() >= enough {
                        return Ok(true);
                    }
                }
            }
            if self.lines.should_pause() {
                return Ok(true);
            }
        }
        // Under a header without letters, a blank line is the record's sequence line.
        if saw_blank_line && record.letters.is_empty() {
            record.keep_text(b"", true);
        }
        Ok(false)
    }

    fn fastq_body(&mut self, record: &mut RawRecord) -> Result<(), Fault> {
        let start = record.letters.len();
        let mut letter_lines = 0;
        loop {
            let line = self.lines.line()?.ok_or(Fault::Syntax(Syntax::NoPlusLine))?;
            match line.trim_ascii() {
                [] => {}
                [b'+', ..] => {
                    record.keep_text(b"", letter_lines == 0);
                    record.keep_text(line, true);
                    break;
                }
                [b'@', ..] if letter_lines > 0 => return Err(Fault::Syntax(Syntax::NoPlusLine)),
                letters => {
                    record.letters.extend_from_slice(letters);
                    record.keep_text(line, true);
                    letter_lines += 1;
                }
            }
        }
        record.keep_text(b"", letter_lines == 0);
        self.fastq_qualities(record, record.letters.len() - start, letter_lines > 1)
    }

    /// Qualities end by their count, since a quality line may start with `@` like a header.
    fn fastq_qualities(
        &mut self,
        record: &mut RawRecord,
        letters: usize,
        wrapped: bool,
    ) -> Result<(), Fault> {
        let mut qualities = 0;
        while qualities < letters {
            let Some(line) = self.lines.line()? else { break };
            let values = line.trim_ascii();
            // After too few qualities the next header must not make up the count.
            let surplus = qualities + values.len() > letters;
            if values.starts_with(b"@") && qualities > 0 && (surplus || !wrapped) {
                break;
            }
            if surplus && starts_header(&values[letters - qualities..]) {
                return Err(Fault::Syntax(Syntax::HeaderAfterQualities));
            }
            qualities += values.len();
            record.keep_text(if values.is_empty() { values } else { line }, !values.is_empty());
        }
        match qualities {
            _ if qualities == letters => Ok(()),
            0 => Err(Fault::Syntax(Syntax::NoQualities)),
            _ => Err(Fault::Syntax(Syntax::QualityLength { letters, qualities })),
        }
    }
}

/// Whether what follows the last quality is a header. A surplus quality may be its mark too.
fn starts_header(surplus: &[u8]) -> bool {
    matches!(trim_start(surplus), [b'@' | b'>', name, ..] if name.is_ascii_alphanumeric())
}
