//! Reads a collection: whole, in batches or record by record.

use std::io::Read;
use std::path::Path;
use std::{fmt, vec};

use bwx_core::{Alphabet, Names, Strings};

use super::detect::{self, SAMPLE_BYTES, SAMPLE_RECORDS};
use super::error::{Cause, Error, ObserverError};
use super::files::Files;
use super::letters;
use super::lines::Taken;
use super::notice::Notice;
use super::options::{Expected, Format, ReadOptions, Role};
use super::record::{RawRecord, Record};
use super::tally::Tally;

/// Reads the records of one or more files as strings of one alphabet, in linear time.
///
/// Beyond what it returns it holds a few MiB of buffers (at first up to 15, to find the alphabet
/// of short strings), and the longest record at a byte a letter.
/// The strings and the notices do not depend on how they are fetched. Stop at the first error.
///
/// ```
/// use bwx_io::sequences::{ReadOptions, Reader};
///
/// let fastq = &b"@r1\nACGT\n+\nIIII\n@r2\nGG\n+\nII\n"[..];
/// let mut reader = Reader::from_reader("example", fastq, &ReadOptions::default())?;
/// let record = reader.next_record()?.unwrap();
/// assert_eq!((record.name(), record.letters()), (&b"r1"[..], &b"ACGT"[..]));
/// assert_eq!(reader.read_all()?.strings.len(), 1);
/// # Ok::<(), bwx_io::sequences::Error>(())
/// ```
///
/// # Errors
///
/// Each call that reads fails if a read does, if a file is of another kind, or if a record is
/// malformed or does not fit the alphabet. [`Error::kind`] tells which.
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
    /// Whether batches leave out every second record.
    skips_mates: bool,
    tally: Tally,
    surprise: Option<Notice>,
    observer: Option<Observer>,
}

type Observer = Box<dyn FnMut(Record<'_>) -> Result<(), ObserverError> + Send>;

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

impl Reader {
    /// Checks that all of `paths` are there, and reads enough to know the alphabet. `-` is standard
    /// input.
    ///
    /// # Errors
    ///
    /// Beside those of any read: if a path is missing or a folder, or no file holds a record.
    pub fn open(paths: &[impl AsRef<Path>], options: &ReadOptions) -> Result<Self, Error> {
        Self::new(Files::open(paths, Expected::strings(options))?, options)
    }

    /// Reads from `source`, which goes by `name` in errors.
    pub fn from_reader(
        name: &str,
        source: impl Read + Send + 'static,
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        Self::new(Files::from_reader(name, source, Expected::strings(options))?, options)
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
            skips_mates: false,
            tally: Tally::new(options),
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
            if self.skips_mates {
                if self.look_ahead()? {
                    self.hand_out()?;
                }
            } else if self.sample.len() == 0 && !self.options.names && self.observer.is_none() {
                match self.files.format() {
                    Some(Format::Lines) => self.push_usual_lines(&mut batch.strings, &mut fits),
                    Some(Format::Fastq) => self.push_usual_fastq(&mut batch.strings, &mut fits),
                    _ => {}
                }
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
        self.tally.count_case(self.alphabet, &self.record.letters);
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

    /// Whether the next batch may still change the [`alphabet`](Self::alphabet).
    #[doc(hidden)]
    pub fn may_change_alphabet(&self) -> bool {
        self.may_widen
    }

    /// Leaves every second record out of the batches. The observer sees those with their letters
    /// as the file has them.
    #[doc(hidden)]
    pub fn skip_mates(&mut self) {
        self.skips_mates = true;
    }

    /// The most memory that a decompressor of the remaining input may come to hold: the window of
    /// zstd or the dictionary of xz, as the header of each file states it.
    ///
    /// A stream that is shorter than its window takes less. A pipe counts once its turn has come.
    pub fn window_bytes(&self) -> usize {
        self.files.window().try_into().unwrap_or(usize::MAX)
    }

    /// Makes reading fail with [`ErrorKind::Memory`](super::ErrorKind::Memory) once a decompressor
    /// has filled more of its window than `bytes`.
    pub fn limit_window(&mut self, bytes: usize) {
        self.files.limit_window(bytes as u64);
    }

    /// The bytes taken from the files so far, and their total size unless one is a pipe.
    pub fn progress(&self) -> (u64, Option<u64>) {
        self.files.progress()
    }

    /// What reading has changed, skipped or decided so far.
    pub fn notices(&self) -> Vec<Notice> {
        let of_letters = self.tally.notices(self.alphabet);
        self.files.notices().chain(self.surprise.clone()).chain(of_letters).collect()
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
            let looks_blank = self.record.is_line()
                && !self.options.keep_empty
                && self.record.letters.trim_ascii_start().is_empty();
            let is_blank = looks_blank && self.alphabet != Alphabet::Bytes;
            self.tally.lines_of_spaces +=
                u64::from(looks_blank && !is_blank && self.options.role != Role::Collection);
            self.tally.blank_lines += u64::from(is_blank);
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
            self.tally.blank_lines += 1;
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
        let guessed = self.options.alphabet.is_none();
        let mut fits = |strings, symbols| fits(&BatchSize { strings, symbols, name_bytes: 0 });
        self.handed_out += self.files.take_buffered_lines(|buffered| {
            let (mut taken, before) = (Taken::default(), strings.len());
            // Among patterns, a line in lower case may be a word.
            if !guessed || self.options.role != Role::Patterns {
                taken.bytes = strings.push_lines(buffered, &mut fits);
                taken.lines = (strings.len() - before) as u64;
            }
            let taken = taken.and_while(buffered, |line| {
                let doubtful =
                    guessed && detect::needs_a_closer_look(line, self.alphabet, self.options.role);
                !line.is_empty()
                    && !doubtful
                    && fits(strings.len() + 1, strings.symbol_count() + line.len() + 1)
                    && strings.push(line).is_ok()
            });
            self.tally.count_case(self.alphabet, &buffered[..taken.bytes]);
            taken
        });
    }

    /// The same shortcut for FASTQ. Whatever packs as DNA holds no space and needs no change.
    #[inline]
    fn push_usual_fastq(
        &mut self,
        strings: &mut Strings,
        mut fits: impl FnMut(&BatchSize) -> bool,
    ) {
        if self.alphabet != Alphabet::Dna {
            return;
        }
        self.handed_out += self.files.take_buffered_lines(|buffered| {
            Taken::of_fastq(buffered, |letters| {
                let symbols = strings.symbol_count() + letters.len() + 1;
                let size = BatchSize { strings: strings.len() + 1, symbols, name_bytes: 0 };
                let is_pushed = fits(&size) && strings.push(letters).is_ok();
                if is_pushed {
                    self.tally.count_case(Alphabet::Dna, letters);
                }
                is_pushed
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
            self.tally.count_case(self.alphabet, &self.record.letters);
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
        self.tally.count_case(self.alphabet, &self.record.letters);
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
        self.tally.normalise(self.alphabet, &mut self.record);
        Ok(())
    }

    #[inline]
    fn hand_out(&mut self) -> Result<(), Error> {
        if self.options.role == Role::Patterns && self.record.letters.is_empty() {
            let may_be_lines =
                self.options.format.is_none() && self.record.format == Some(Format::Fasta);
            return Err(self.error_here(Cause::EmptyPattern { may_be_lines }));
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

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("place", &self.record.place).finish_non_exhaustive()
    }
}
