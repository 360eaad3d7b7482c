//! Texts to search, in pieces, so that their length does not matter.

use std::io::Read;
use std::path::Path;
use std::{fmt, mem};

use bwx_core::Alphabet;

use super::files::Files;
use super::letters::{self, Census};
use super::parser::{Expected, RawRecord};
use super::{Error, Format, Notice};

/// Streams texts for matching against an index or automaton of a known alphabet.
///
/// Each FASTA or FASTQ record is a text, and so is each line under [`Format::Lines`]. Their letters
/// are read as a [`Reader`](super::Reader) reads them, but a foreign letter is no error: it stays,
/// and matches nothing. Any other file is one text with the file's name and exactly its bytes.
///
/// Memory is a few buffers, or the longest FASTQ record if that is more.
pub struct Texts {
    files: Files,
    alphabet: Alphabet,
    record: RawRecord,
    texts: u64,
    /// Whether the current text has letters left.
    unfinished: bool,
    /// Whether nothing but spaces has been read of the current text.
    at_start: bool,
    replaced: Census,
}

impl Texts {
    /// Opens the first of `paths` and checks that the others are there. `-` is standard input.
    pub fn open(
        paths: &[impl AsRef<Path>],
        format: Option<Format>,
        alphabet: Alphabet,
    ) -> Result<Self, Error> {
        Ok(Self::new(Files::open(paths, expected(format))?, alphabet))
    }

    /// Reads from `source`, which goes by `name` in errors and as a plain text.
    pub fn from_reader(
        name: &str,
        source: impl Read + Send + 'static,
        format: Option<Format>,
        alphabet: Alphabet,
    ) -> Result<Self, Error> {
        Ok(Self::new(Files::from_reader(name, source, expected(format))?, alphabet))
    }

    fn new(files: Files, alphabet: Alphabet) -> Self {
        let (record, replaced) = Default::default();
        Self { files, alphabet, record, texts: 0, unfinished: false, at_start: true, replaced }
    }

    /// Moves to the next text and returns its name, or its number from 0 if it has no name.
    pub fn next_text(&mut self) -> Result<Option<Vec<u8>>, Error> {
        while self.read_letters(&mut Vec::new(), 1 << 16)? {}
        if !self.files.begin(&mut self.record)? {
            return Ok(None);
        }
        (self.unfinished, self.at_start) = (true, true);
        self.texts += 1;
        let place = &self.record.place;
        Ok(Some(match self.record.format {
            None => place.file.as_bytes().to_vec(),
            Some(_) if place.name.is_empty() => (self.texts - 1).to_string().into_bytes(),
            Some(_) => place.name.clone(),
        }))
    }

    /// Appends about `wanted` more letters of the current text. Returns whether more may follow.
    ///
    /// It may add up to a buffer's worth more, or fewer, and adds a FASTQ record whole.
    pub fn read_letters(&mut self, out: &mut Vec<u8>, wanted: usize) -> Result<bool, Error> {
        if !mem::take(&mut self.unfinished) {
            return Ok(false);
        }
        self.record.letters.clear();
        self.unfinished = self.files.fill(&mut self.record, wanted.max(1))?;
        let is_line = self.record.is_line();
        let piece = &mut self.record.letters;
        if self.record.format.is_some() && self.alphabet != Alphabet::Bytes {
            if !is_line {
                letters::remove_spaces(piece);
            } else if self.at_start {
                // Spaces further on stay: they match nothing, and shift no offset.
                piece.drain(..piece.len() - piece.trim_ascii_start().len());
                self.at_start = piece.is_empty();
            }
            letters::normalise(self.alphabet, piece, &mut self.replaced);
        }
        out.extend_from_slice(piece);
        Ok(self.unfinished)
    }

    /// The bytes taken from the files so far, and their total size unless one is a pipe.
    pub fn progress(&self) -> (u64, Option<u64>) {
        self.files.progress()
    }

    /// What reading has changed or noticed so far.
    pub fn notices(&self) -> Vec<Notice> {
        self.files.notice().into_iter().chain(self.replaced.notice()).collect()
    }
}

impl fmt::Debug for Texts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Texts").field("place", &self.record.place).finish_non_exhaustive()
    }
}

fn expected(format: Option<Format>) -> Expected {
    Expected { format, plain_is_one_text: true, may_be_empty: true }
}
