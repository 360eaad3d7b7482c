//! Splits bytes into lines that end in LF, CRLF, CR or the end of the file.

use std::io::{self, BufRead};

use memchr::{memchr, memchr_iter, memchr2};

use super::lookahead::Lookahead;

/// A longer line is handed out in pieces of at least this size, unless it is asked for whole.
const PIECE_BYTES: usize = 64 << 10;

pub(super) const FASTQ_LINES: u64 = 4;

pub(super) struct Lines {
    input: Lookahead,
    /// Otherwise a CR counts only just before an LF, and is an ordinary byte elsewhere.
    cr_ends_line: bool,
    /// Whether an LF at the end of the first line would show that a CR is a letter.
    may_settle_on_lf: bool,
    finished_lines: u64,
    inside_line: bool,
}

/// All or part of a line, without its line end.
pub(super) struct Piece<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) starts_line: bool,
    pub(super) ends_line: bool,
}

/// Whole lines at the start of a buffer.
#[derive(Default)]
pub(super) struct Taken {
    pub(super) bytes: usize,
    pub(super) lines: u64,
}

impl Taken {
    /// Goes on through `buffered` for as long as `accept` takes its lines.
    #[inline]
    pub(super) fn and_while(
        mut self,
        buffered: &[u8],
        mut accept: impl FnMut(&[u8]) -> bool,
    ) -> Self {
        let start = self.bytes;
        for end in memchr_iter(b'\n', &buffered[start..]).map(|offset| start + offset) {
            if !accept(without_line_end(&buffered[self.bytes..end])) {
                break;
            }
            (self.bytes, self.lines) = (end + 1, self.lines + 1);
        }
        self
    }

    /// The FASTQ records of four plain lines at the start of `buffered`, for as long as `accept`
    /// takes their letters.
    #[inline]
    pub(super) fn of_fastq(buffered: &[u8], mut accept: impl FnMut(&[u8]) -> bool) -> Self {
        let (mut taken, mut start) = (Taken::default(), 0);
        let mut lines = memchr_iter(b'\n', buffered).map(|end| {
            (without_line_end(&buffered[std::mem::replace(&mut start, end + 1)..end]), end)
        });
        while let Some(([b'@', ..], _)) = lines.next()
            && let Some((letters @ [_, ..], _)) = lines.next()
            && let Some(([b'+', ..], _)) = lines.next()
            && let Some((qualities, end)) = lines.next()
            && qualities.trim_ascii().len() == letters.len()
            && accept(letters)
        {
            taken = Taken { bytes: end + 1, lines: taken.lines + FASTQ_LINES };
        }
        taken
    }
}

impl Lines {
    pub(super) fn new(input: Lookahead, cr_ends_line: bool, may_settle_on_lf: bool) -> Self {
        Self { input, cr_ends_line, may_settle_on_lf, finished_lines: 0, inside_line: false }
    }

    /// Whether the next line has yet to arrive.
    pub(super) fn may_wait(&self) -> bool {
        self.input.may_wait()
    }

    /// Where the whole lines in the buffer end.
    pub(super) fn buffered_lines(&self) -> impl Iterator<Item = usize> {
        memchr_iter(b'\n', self.input.buffered())
    }

    /// Whether to hand out what has been read, since someone waits for it and no line is at hand.
    #[inline]
    pub(super) fn should_pause(&self) -> bool {
        self.input.is_live() && self.may_wait()
    }

    /// How many lines have been read to their end.
    pub(super) fn finished(&self) -> u64 {
        self.finished_lines
    }

    /// Whether no byte is left. Input that failed has not ended: the next read gives the error.
    #[inline]
    pub(super) fn at_end(&mut self) -> bool {
        self.input.fill_buf().is_ok_and(<[u8]>::is_empty)
    }

    /// The next whole line.
    #[inline]
    pub(super) fn line(&mut self) -> io::Result<Option<&[u8]>> {
        Ok(self.next(usize::MAX)?.map(|piece| piece.bytes))
    }

    /// The next line, or the next part of a long one.
    #[inline]
    pub(super) fn piece(&mut self) -> io::Result<Option<Piece<'_>>> {
        self.next(PIECE_BYTES)
    }

    /// Shows `take` the bytes in the buffer, consumes the whole lines that it takes, and returns
    /// their number. Call it between lines.
    #[inline]
    pub(super) fn take_buffered(&mut self, take: impl FnOnce(&[u8]) -> Taken) -> u64 {
        if self.cr_ends_line {
            return 0;
        }
        let Taken { bytes, lines } = take(self.input.buffered());
        self.input.advance(bytes);
        self.finished_lines += lines;
        lines
    }

    /// Appends the next bytes as they are, line ends included. Returns false at the end.
    pub(super) fn append_raw(&mut self, out: &mut Vec<u8>, most: usize) -> io::Result<bool> {
        let count = self.input.fill_buf()?.len().min(most);
        out.extend_from_slice(self.input.advance(count));
        Ok(count > 0)
    }

    #[inline]
    fn next(&mut self, enough: usize) -> io::Result<Option<Piece<'_>>> {
        let mut searched = 0;
        let (consumed, ends_line) = loop {
            let buffered = self.input.buffered();
            let found = if self.cr_ends_line {
                memchr2(b'\n', b'\r', &buffered[searched..])
            } else {
                memchr(b'\n', &buffered[searched..])
            };
            match found.map(|offset| (searched + offset, &buffered[searched + offset..])) {
                Some((at, [b'\r', b'\n', ..])) => break (at + 2, true),
                // Whether an LF follows shows only after the next read.
                Some((at, [b'\r'])) => searched = at,
                Some((at, _)) => break (at + 1, true),
                None if buffered.len() >= enough && buffered.last() != Some(&b'\r') => {
                    break (buffered.len(), false);
                }
                None => searched = buffered.len(),
            }
            if !self.input.read_more() {
                self.input.check()?;
                match self.input.buffered().len() {
                    0 if !self.inside_line => return Ok(None),
                    rest => break (rest, true),
                }
            }
        };
        let bytes = self.input.advance(consumed);
        if self.may_settle_on_lf && ends_line {
            self.cr_ends_line &= !bytes.ends_with(b"\n");
            self.may_settle_on_lf = false;
        }
        let bytes = without_line_end(bytes);
        let starts_line = !std::mem::replace(&mut self.inside_line, !ends_line);
        self.finished_lines += u64::from(ends_line);
        Ok(Some(Piece { bytes, starts_line, ends_line }))
    }
}

#[inline]
fn without_line_end(mut line: &[u8]) -> &[u8] {
    while let [rest @ .., b'\n' | b'\r'] = line {
        line = rest;
    }
    line
}
