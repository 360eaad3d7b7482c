//! A record as the parser fills it, and as callers see it.

use std::fmt;

use super::error::Place;
use super::options::Format;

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
    pub(super) fn keep_text(&mut self, bytes: &[u8], ends_line: bool) {
        if let Some(text) = &mut self.text {
            text.extend_from_slice(bytes);
            text.extend(ends_line.then_some(b'\n'));
        }
    }

    pub(super) fn set_header(&mut self, header: &[u8]) {
        let id = header[1..].trim_ascii_start();
        let end = memchr::memchr2(b' ', b'\t', id).unwrap_or(id.len());
        self.place.name.extend_from_slice(&id[..end]);
        self.keep_text(header, true);
    }
}

/// One record, borrowed from its [`Reader`](super::Reader). Each accessor takes constant time.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    pub(super) raw: &'a RawRecord,
    pub(super) number: u64,
}

impl<'a> Record<'a> {
    /// Its number in the whole input, from 0.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// Its header up to the first space or tab. Empty if it has none.
    pub fn name(&self) -> &'a [u8] {
        &self.raw.place.name
    }

    /// Its string, with the alphabet's replacements made.
    pub fn letters(&self) -> &'a [u8] {
        &self.raw.letters
    }

    /// Its lines as the file has them, each ending in LF, without comments and stray blank lines.
    /// Empty unless [`keep_text`](super::ReadOptions::keep_text) is set.
    pub fn text(&self) -> &'a [u8] {
        self.raw.text.as_deref().unwrap_or_default()
    }

    /// The format of its file.
    pub fn format(&self) -> Format {
        self.raw.format.unwrap_or(Format::Lines)
    }

    /// Its file, as that was given.
    pub fn file(&self) -> &'a str {
        &self.raw.place.file
    }
}

impl fmt::Debug for Record<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Record").field("place", &self.raw.place).finish_non_exhaustive()
    }
}
