//! Divides one file into records. It knows nothing of alphabets.

use std::io;
use std::sync::Arc;

use super::encoding::{UTF8_MARK, decode_utf16};
use super::error::{Cause, Error, Place, Syntax};
use super::lines::{Lines, Taken};
use super::lookahead::Lookahead;
use super::sniff::{self, trim_start};
use super::{Format, source};

/// What the caller wants of every file.
#[derive(Clone, Copy)]
pub(super) struct Expected {
    pub(super) format: Option<Format>,
    /// A file that is neither FASTA nor FASTQ is one text, line ends and all.
    pub(super) plain_is_one_text: bool,
    pub(super) may_be_empty: bool,
}

/// A record as the file has it, less line ends and comments.
#[derive(Default)]
pub(super) struct RawRecord {
    pub(super) place: Place,
    /// `None` for a whole file taken as one text.
    pub(super) format: Option<Format>,
    pub(super) letters: Vec<u8>,
    /// All lines of the record, each ending in LF. Kept only if it starts out as `Some`.
    pub(super) text: Option<Vec<u8>>,
}

impl RawRecord {
    pub(super) fn new(keep_text: bool) -> Self {
        Self { text: keep_text.then(Vec::new), ..Self::default() }
    }

    pub(super) fn is_line(&self) -> bool {
        self.format == Some(Format::Lines)
    }

    #[inline]
    fn keep_text(&mut self, bytes: &[u8], ends_line: bool) {
        if let Some(text) = &mut self.text {
            text.extend_from_slice(bytes);
            text.extend(ends_line.then_some(b'\n'));
        }
    }

    fn set_header(&mut self, header: &[u8]) {
        let id = header[1..].trim_ascii_start();
        let end = memchr::memchr2(b' ', b'\t', id).unwrap_or(id.len());
        self.place.name.extend_from_slice(&id[..end]);
        self.keep_text(header, true);
    }
}

pub(super) struct Parser {
    file: Arc<str>,
    lines: Lines,
    format: Option<Format>,
    format_was_given: bool,
    records: u64,
    /// The FASTA header that ended the record before.
    next_header: Vec<u8>,
}

/// A failure before its place is attached.
enum Fault {
    Io(io::Error),
    Syntax(Syntax),
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl Parser {
    pub(super) fn new(file: Arc<str>, raw: Lookahead, expected: Expected) -> Result<Self, Error> {
        let open = || -> Result<_, Cause> {
            let mut input = decode_utf16(source::decompress(raw)?);
            let format = choose_format(sniff::head(&mut input), expected)?;
            // Offsets into a plain text are those of the file, so it keeps even its mark.
            if format.is_some() && input.peek(UTF8_MARK.len()) == UTF8_MARK {
                input.advance(UTF8_MARK.len());
            }
            let cr_is_data =
                format == Some(Format::Lines) && sniff::lines_end_in_lf(sniff::head(&mut input));
            Ok((format, Lines::new(input, !cr_is_data)))
        };
        let (format, lines) = open().map_err(|cause| Error::in_file(&file, cause))?;
        let format_was_given = expected.format.is_some();
        Ok(Self { file, lines, format, format_was_given, records: 0, next_header: Vec::new() })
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
        record.format = self.format;
        record.place.name.clear();
        record.letters.clear();
        record.text.iter_mut().for_each(Vec::clear);
        (record.place.line, record.place.record) = (0, 0);
        let found = match self.format {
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
        match self.format {
            None => self.plain_text(record, enough),
            Some(Format::Lines) => self.line(record, enough),
            Some(Format::Fasta) => self.fasta_body(record, enough),
            Some(Format::Fastq) => self.fastq_body(record).map(|()| false),
        }
        .map_err(|fault| self.locate(fault, record))
    }

    /// In a file of lines, consumes some next records in place: see [`Lines::take_buffered`].
    #[inline]
    pub(super) fn take_buffered_lines(&mut self, take: impl FnOnce(&[u8]) -> Taken) -> u64 {
        let is_lines = self.format == Some(Format::Lines);
        let taken = if is_lines { self.lines.take_buffered(take) } else { 0 };
        self.records += taken;
        taken
    }

    #[cold]
    fn locate(&self, fault: Fault, record: &RawRecord) -> Error {
        let (line, cause) = match fault {
            Fault::Io(error) if self.format.is_none() => (0, error.into()),
            Fault::Io(error) => (self.lines.finished() + 1, error.into()),
            Fault::Syntax(problem) => {
                let maybe_lines = !self.format_was_given && record.place.record == 1;
                (self.lines.finished(), Cause::Syntax { problem, maybe_lines })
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
                    Some([] | [b';', ..]) => {}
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
                [b';', ..] => {
                    if !piece.ends_line {
                        self.lines.line()?;
                    }
                }
                _ if piece.starts_line && piece.bytes.is_empty() => saw_blank_line = true,
                _ => {
                    record.letters.extend_from_slice(piece.bytes);
                    record.keep_text(piece.bytes, piece.ends_line);
                    if record.letters.len() >= enough {
                        return Ok(true);
                    }
                }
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

fn choose_format(head: &[u8], expected: Expected) -> Result<Option<Format>, Cause> {
    sniff::refuse_binary(head)?;
    if expected.format != Some(Format::Lines) {
        sniff::refuse_other_text(head)?;
    }
    match (expected.format, sniff::format(head)) {
        (Some(given), _) => Ok(Some(given)),
        // Short, ragged lines are nothing odd in a text to search.
        (None, Err(Cause::WordsOrFasta)) if expected.plain_is_one_text => Ok(Some(Format::Fasta)),
        (None, Ok(Format::Lines) | Err(_)) if expected.plain_is_one_text => Ok(None),
        (None, found) => found.map(Some),
    }
}
