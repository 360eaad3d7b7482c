//! Texts to search, in pieces, so that their length does not matter.

use std::io::Read;
use std::path::Path;
use std::{fmt, mem};

use bwx_core::Alphabet;

use super::error::Error;
use super::files::Files;
use super::letters::{self, Census};
use super::notice::Notice;
use super::options::{Expected, Format, TextOptions};
use super::record::RawRecord;

/// Streams texts for matching against an index or automaton of a known alphabet.
///
/// Each FASTA or FASTQ record is a text, and so is each line under [`Format::Lines`]. Their letters
/// are read as a [`Reader`](super::Reader) reads them, but a foreign letter is no error: it stays,
/// and matches nothing. Any other file is one text with the file's name and exactly its bytes.
///
/// Memory is a few buffers, or the longest FASTQ record if that is more.
///
/// ```
/// use bwx_io::bwx_core::Alphabet;
/// use bwx_io::sequences::Texts;
///
/// let mut texts = Texts::from_reader("example", &b">a\nacgu\nAC\n"[..], None, Alphabet::Dna)?;
/// assert_eq!(texts.next_text()?.unwrap(), b"a");
/// let mut letters = Vec::new();
/// while texts.read_letters(&mut letters, 4096)? {}
/// assert_eq!(letters, b"ACGTAC");
/// # Ok::<(), bwx_io::sequences::Error>(())
/// ```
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
    ///
    /// # Errors
    ///
    /// If a path is missing or a folder, or the first file is of a known other kind, such as BAM.
    pub fn open(
        paths: &[impl AsRef<Path>],
        format: Option<Format>,
        alphabet: Alphabet,
    ) -> Result<Self, Error> {
        Self::open_with(paths, alphabet, &TextOptions { format, ..TextOptions::default() })
    }

    /// Like [`open`](Self::open), with more options.
    pub fn open_with(
        paths: &[impl AsRef<Path>],
        alphabet: Alphabet,
        options: &TextOptions,
    ) -> Result<Self, Error> {
        Ok(Self::new(Files::open(paths, Expected::texts(options, alphabet))?, alphabet))
    }

    /// Reads from `source`, which goes by `name` in errors and as a plain text.
    pub fn from_reader(
        name: &str,
        source: impl Read + Send + 'static,
        format: Option<Format>,
        alphabet: Alphabet,
    ) -> Result<Self, Error> {
        let options = TextOptions { format, ..TextOptions::default() };
        Self::from_reader_with(name, source, alphabet, &options)
    }

    /// Like [`from_reader`](Self::from_reader), with more options.
    pub fn from_reader_with(
        name: &str,
        source: impl Read + Send + 'static,
        alphabet: Alphabet,
        options: &TextOptions,
    ) -> Result<Self, Error> {
        let expected = Expected::texts(options, alphabet);
        Ok(Self::new(Files::from_reader(name, source, expected)?, alphabet))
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
    ///
    /// # Errors
    ///
    /// If a read fails, a stream is damaged or a record is malformed.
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

    /// Whether the next call may have to wait for a pipe, which is the time to pass on what has been
    /// found. Always false without [`TextOptions::line_buffered`].
    pub fn may_wait(&self) -> bool {
        self.files.may_wait()
    }

    /// The bytes taken from the files so far, and their total size unless one is a pipe.
    pub fn progress(&self) -> (u64, Option<u64>) {
        self.files.progress()
    }

    /// What reading has changed or noticed so far.
    pub fn notices(&self) -> Vec<Notice> {
        self.files.notices().chain(self.replaced.notice(0)).collect()
    }
}

impl fmt::Debug for Texts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Texts").field("place", &self.record.place).finish_non_exhaustive()
    }
}
