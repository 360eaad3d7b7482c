//! Reads a collection: whole, in batches or record by record.

use std::io::Read;
use std::path::Path;
use std::{fmt, vec};

use bwx_core::{Alphabet, Names, Strings};

use super::detect::{self, SAMPLE_BYTES, SAMPLE_RECORDS};
use super::error::{Cause, Error};
use super::files::Files;
use super::letters::{self, Census};
use super::lines::Taken;
use super::parser::{Expected, RawRecord};
use super::{Format, Notice, ReadOptions, Role};

/// Reads the records of one or more files as strings of one alphabet, in linear time.
///
/// Beyond what it returns it holds a few MiB of buffers (at first up to 15, to find the alphabet
/// of short strings), and the longest record at a byte a letter.
/// The strings and the notices do not depend on how they are fetched. Stop at the first error.
pub struct Reader {
    files: Files,
    options: ReadOptions,
    alphabet: Alphabet,
    /// Records that were read ahead to choose the alphabet.
    sample: vec::IntoIter<RawRecord>,
    record: RawRecord,
    /// Whether `record` still waits to be handed out.
    pending: bool,
    files_ended: bool,
    handed_out: u64,
    /// Whether the strings so far are exactly the lines of the input, and all still in one batch.
    may_widen: bool,
    replaced: Census,
    blank_lines: u64,
    surprise: Option<Notice>,
    observer: Option<Observer>,
}

type Observer = Box<dyn FnMut(Record<'_>) -> Result<(), ObserverError> + Send>;
pub(super) type ObserverError = Box<dyn std::error::Error + Send + Sync>;

/// Consecutive strings of the input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Batch {
    /// The strings.
    pub strings: Strings,
    /// Their names, if [`ReadOptions::names`] is set. A record without a name has an empty one.
    pub names: Option<Names>,
}

/// The size that a batch would have with one more record.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct BatchSize {
    /// The number of strings.
    pub strings: usize,
    /// The letters, and one terminator a string.
    pub symbols: usize,
    /// The total length of the names that are kept.
    pub name_bytes: usize,
}

/// One record, borrowed from its [`Reader`]. Each accessor takes constant time.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    raw: &'a RawRecord,
    number: u64,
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
    /// Empty unless [`ReadOptions::keep_text`] is set.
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

impl Reader {
    /// Checks that all of `paths` are there, and reads enough to know the alphabet. `-` is standard
    /// input.
    pub fn open(paths: &[impl AsRef<Path>], options: &ReadOptions) -> Result<Self, Error> {
        Self::new(Files::open(paths, expected(options))?, options)
    }

    /// Reads from `source`, which goes by `name` in errors.
    pub fn from_reader(
        name: &str,
        source: impl Read + Send + 'static,
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        Self::new(Files::from_reader(name, source, expected(options))?, options)
    }

    fn new(files: Files, options: &ReadOptions) -> Result<Self, Error> {
        let mut reader = Self {
            files,
            options: options.clone(),
            alphabet: options.alphabet.unwrap_or(Alphabet::Bytes),
            sample: Vec::new().into_iter(),
            record: RawRecord::new(options.keep_text),
            pending: false,
            files_ended: false,
            handed_out: 0,
            may_widen: options.alphabet.is_none() && options.role == Role::Patterns,
            replaced: Census::default(),
            blank_lines: 0,
            surprise: None,
            observer: None,
        };
        if options.alphabet.is_none() {
            reader.choose_alphabet()?;
        }
        if !reader.look_ahead()? && options.role != Role::Queries {
            return Err(reader.files.empty());
        }
        Ok(reader)
    }

    fn choose_alphabet(&mut self) -> Result<(), Error> {
        let (mut sample, mut bytes) = (Vec::new(), 0);
        while bytes < SAMPLE_BYTES && sample.len() < SAMPLE_RECORDS && self.parse_record()? {
            bytes += self.record.letters.len();
            let fresh = RawRecord::new(self.options.keep_text);
            sample.push(std::mem::replace(&mut self.record, fresh));
        }
        (self.alphabet, self.surprise) =
            detect::choose(&sample, self.options.role, self.options.format.is_some())?;
        self.sample = sample.into_iter();
        Ok(())
    }

    /// The alphabet that was given or found.
    ///
    /// Under [`Role::Patterns`] the first batch turns it from DNA to bytes if it meets a word.
    pub fn alphabet(&self) -> Alphabet {
        self.alphabet
    }

    /// Reads all that is left.
    pub fn read_all(&mut self) -> Result<Batch, Error> {
        Ok(self.next_batch(|_| true)?.unwrap_or_else(|| self.empty_batch()))
    }

    /// Reads records for as long as `fits` accepts the size that the next would give the batch.
    ///
    /// A batch has at least one record, whatever `fits` says of it, and `fits` may be asked about
    /// a record twice. `None` means that none is left.
    pub fn next_batch(
        &mut self,
        mut fits: impl FnMut(&BatchSize) -> bool,
    ) -> Result<Option<Batch>, Error> {
        let mut batch = self.empty_batch();
        let mut name_bytes = 0;
        while self.look_ahead()? {
            if self.options.names {
                name_bytes += self.record.place.name.len();
            }
            let strings = batch.strings.len() + 1;
            let symbols = batch.strings.symbol_count() + self.record.letters.len() + 1;
            if !fits(&BatchSize { strings, symbols, name_bytes }) && strings > 1 {
                break;
            }
            self.push_record(&mut batch.strings)?;
            if let Some(names) = &mut batch.names {
                names.push(&self.record.place.name);
            }
            self.hand_out()?;
            if self.record.is_line() {
                self.push_usual_lines(&mut batch.strings, &mut fits);
            }
        }
        self.may_widen = false;
        if self.is_finished() {
            // This buffer may hold a chromosome, and the caller now needs the memory.
            self.record = RawRecord::default();
        }
        Ok((!batch.strings.is_empty()).then_some(batch))
    }

    /// Reads one record. `None` means that none is left.
    pub fn next_record(&mut self) -> Result<Option<Record<'_>>, Error> {
        if !self.look_ahead()? {
            return Ok(None);
        }
        self.may_widen = false;
        self.clean_record()?;
        self.hand_out()?;
        Ok(Some(Record { raw: &self.record, number: self.handed_out - 1 }))
    }

    /// Whether the input is known to have no more records. Exact after each batch.
    pub fn is_finished(&self) -> bool {
        self.files_ended && !self.pending && self.sample.len() == 0
    }

    /// Shows `observer` every record from now on, also those that go into batches.
    ///
    /// An error that it returns ends the reading, and becomes the message of the reader's error.
    pub fn observe(
        &mut self,
        observer: impl FnMut(Record<'_>) -> Result<(), Box<dyn std::error::Error + Send + Sync>>
        + Send
        + 'static,
    ) {
        self.observer = Some(Box::new(observer));
    }

    /// The bytes taken from the files so far, and their total size unless one is a pipe.
    pub fn progress(&self) -> (u64, Option<u64>) {
        self.files.progress()
    }

    /// What reading has changed, skipped or decided so far.
    pub fn notices(&self) -> Vec<Notice> {
        let blank_lines = (self.blank_lines > 0).then_some(Notice::BlankLines(self.blank_lines));
        [self.files.notice(), self.surprise.clone(), self.replaced.notice(), blank_lines]
            .into_iter()
            .flatten()
            .collect()
    }

    fn empty_batch(&self) -> Batch {
        Batch { strings: Strings::new(self.alphabet), names: self.options.names.then(Names::new) }
    }

    /// Makes `record` the next one to hand out. Returns false if there is none.
    #[inline]
    fn look_ahead(&mut self) -> Result<bool, Error> {
        while !self.pending {
            if let Some(record) = self.sample.next() {
                self.record = record;
                if self.sample.len() == 0 {
                    self.sample = Vec::new().into_iter();
                }
            } else if !self.parse_record()? {
                return Ok(false);
            }
            // Whether a line of spaces is blank is known only with the alphabet.
            let is_blank = self.alphabet != Alphabet::Bytes
                && self.record.is_line()
                && !self.options.keep_empty
                && self.record.letters.trim_ascii_start().is_empty();
            self.blank_lines += u64::from(is_blank);
            self.may_widen &= self.record.is_line() && !is_blank;
            self.pending = !is_blank;
        }
        Ok(true)
    }

    #[inline]
    fn parse_record(&mut self) -> Result<bool, Error> {
        while !self.files_ended && self.files.begin(&mut self.record)? {
            self.files.fill(&mut self.record, usize::MAX)?;
            if !self.record.letters.is_empty() || !self.record.is_line() || self.options.keep_empty
            {
                return Ok(true);
            }
            self.blank_lines += 1;
        }
        self.files_ended = true;
        Ok(false)
    }

    /// A shortcut for files of lines: packs them straight from the read buffer, up to the first
    /// that needs any attention.
    #[inline]
    fn push_usual_lines(
        &mut self,
        strings: &mut Strings,
        mut fits: impl FnMut(&BatchSize) -> bool,
    ) {
        if self.sample.len() > 0 || self.options.names || self.observer.is_some() {
            return;
        }
        let guessed = self.options.alphabet.is_none();
        let mut fits = |strings, symbols| fits(&BatchSize { strings, symbols, name_bytes: 0 });
        self.handed_out += self.files.take_buffered_lines(|buffered| {
            let (mut taken, before) = (Taken::default(), strings.len());
            // Among patterns, a line in lower case may be a word.
            if !guessed || self.options.role != Role::Patterns {
                taken.bytes = strings.push_lines(buffered, &mut fits);
                taken.lines = (strings.len() - before) as u64;
            }
            taken.and_while(buffered, |line| {
                let doubtful =
                    guessed && detect::needs_a_closer_look(line, self.alphabet, self.options.role);
                !line.is_empty()
                    && !doubtful
                    && fits(strings.len() + 1, strings.symbol_count() + line.len() + 1)
                    && strings.push(line).is_ok()
            })
        });
    }

    #[inline]
    fn push_record(&mut self, strings: &mut Strings) -> Result<(), Error> {
        // Nearly every record needs no change, and packing it is the cheapest way to find out.
        let doubtful = self.options.alphabet.is_none()
            && self.record.is_line()
            && detect::needs_a_closer_look(&self.record.letters, self.alphabet, self.options.role);
        if !doubtful && strings.push(&self.record.letters).is_ok() {
            if self.observer.is_some() && self.alphabet != Alphabet::Bytes {
                self.record.letters.make_ascii_uppercase();
            }
            return Ok(());
        }
        self.push_unusual_record(strings)
    }

    fn push_unusual_record(&mut self, strings: &mut Strings) -> Result<(), Error> {
        if self.may_widen && !letters::is_plain_dna(self.record.letters.trim_ascii()) {
            self.alphabet = Alphabet::Bytes;
            let widened = Strings::from_letters(self.alphabet, strings.iter());
            *strings = widened.map_err(|error| self.error_here(error))?;
        }
        self.may_widen = false;
        self.clean_record()?;
        strings.push(&self.record.letters).map_err(|error| self.error_here(error))
    }

    /// Brings the letters of `record` into the alphabet, or says why that would be wrong.
    fn clean_record(&mut self) -> Result<(), Error> {
        if self.alphabet == Alphabet::Bytes {
            return Ok(());
        }
        let role = self.options.role;
        let guessed_for = self.options.alphabet.is_none().then_some(role);
        if role != Role::Queries {
            detect::objection(&self.record, self.alphabet, guessed_for).map_or(Ok(()), Err)?;
        }
        if self.record.is_line() {
            letters::trim(&mut self.record.letters);
        } else {
            letters::remove_spaces(&mut self.record.letters);
        }
        letters::normalise(self.alphabet, &mut self.record.letters, &mut self.replaced);
        Ok(())
    }

    #[inline]
    fn hand_out(&mut self) -> Result<(), Error> {
        if self.options.role == Role::Patterns && self.record.letters.is_empty() {
            return Err(self.error_here(Cause::EmptyPattern));
        }
        if let Some(observer) = &mut self.observer {
            observer(Record { raw: &self.record, number: self.handed_out })
                .map_err(|error| self.error_here(Cause::Observer(error)))?;
        }
        self.pending = false;
        self.handed_out += 1;
        Ok(())
    }

    fn error_here(&self, cause: impl Into<Cause>) -> Error {
        Error::new(self.record.place.clone(), cause)
    }
}

fn expected(options: &ReadOptions) -> Expected {
    Expected {
        format: options.format,
        plain_is_one_text: false,
        may_be_empty: options.role == Role::Queries,
    }
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("place", &self.record.place).finish_non_exhaustive()
    }
}

impl fmt::Debug for Record<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Record").field("place", &self.raw.place).finish_non_exhaustive()
    }
}
