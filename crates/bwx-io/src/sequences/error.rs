//! One line that names the file, the line or record, and the cause.

use std::sync::Arc;
use std::{fmt, io};

use bwx_core::Alphabet;

use super::options::Format;

pub(super) type ObserverError = Box<dyn std::error::Error + Send + Sync>;

/// Why input could not be read. It displays as one line: where, and what is wrong.
///
/// ```
/// use bwx_io::sequences::{ErrorKind, ReadOptions, Reader};
///
/// let error = Reader::open(&["absent.fa"], &ReadOptions::default()).unwrap_err();
/// assert_eq!((error.kind(), error.file()), (ErrorKind::Io, "absent.fa"));
/// assert_eq!(error.io_error().unwrap().kind(), std::io::ErrorKind::NotFound);
/// ```
#[derive(Debug)]
pub struct Error(Box<(Place, Cause)>);

/// What is wrong with the input, for a program to act on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be opened, read, unpacked or decoded: see [`Error::io_error`].
    Io,
    /// A decompressor needs more than [`limit_window`](super::Reader::limit_window) allows.
    Memory,
    /// There is no path, or one is a folder, or standard input is given twice.
    Path,
    /// No file holds a record.
    Empty,
    /// The file is a `.bwx` index.
    Index,
    /// The file is another tool's BWT, which [`exchange`](crate::exchange) reads.
    OtherBwt,
    /// The file is of a kind that another program must unpack or convert, such as BAM or zip.
    OtherFile,
    /// The file is binary or of a known other kind, but [`Format::Lines`] would read it.
    NotSequences,
    /// The file may be FASTA or lines, and the format must be given.
    AmbiguousFormat,
    /// Text stands before the first record. [`Format::Lines`] would read the file.
    TextBeforeRecords,
    /// A record is malformed.
    #[non_exhaustive]
    Syntax {
        /// Whether it is the first of a file whose format was guessed.
        may_be_lines: bool,
    },
    /// A header starts inside a line of letters. [`Alphabet::Bytes`] would take it for letters.
    JoinedHeader,
    /// A record does not fit the alphabet.
    #[non_exhaustive]
    OutsideAlphabet {
        /// Whether the alphabet was found from the first records.
        was_guessed: bool,
        /// The smallest alphabet that the record fits.
        fits: Alphabet,
    },
    /// The only record is neither DNA nor protein, and the alphabet or the format must be given.
    AmbiguousRecord,
    /// A pattern is empty.
    #[non_exhaustive]
    EmptyPattern {
        /// Whether it is a FASTA header with no line under it.
        may_be_lines: bool,
    },
    /// The strings do not fit a [`Strings`](bwx_core::Strings).
    Collection,
    /// The [observer](super::Reader::observe) failed. Its error is the `source`.
    Observer,
}

/// A place in the input. Lines and records count from 1, and 0 stands for none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Place {
    pub(super) file: Arc<str>,
    pub(super) line: u64,
    pub(super) record: u64,
    pub(super) name: Vec<u8>,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Cause {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("{0}")]
    Collection(#[from] bwx_core::Error),
    #[error("{0}")]
    Observer(ObserverError),
    #[error("the pattern is empty, and would match everywhere")]
    EmptyPattern { may_be_lines: bool },
    #[error("no file was given")]
    NoFiles,
    #[error("it is given twice, but can be read only once")]
    StdinTwice,
    #[error("this is a folder; give the FASTA, FASTQ or line files in it")]
    Folder,
    #[error("the input is empty; give FASTA, FASTQ or one string a line")]
    Empty,
    #[error("this is {what}, not FASTA, FASTQ or lines{remedy}")]
    OtherKind { what: &'static str, remedy: &'static str, kind: ErrorKind },
    #[error("it starts with '>' but reads like a list of words")]
    WordsOrFasta,
    #[error("text stands before what looks like the first record")]
    TextBeforeRecords,
    #[error("{problem}")]
    Syntax { problem: Syntax, may_be_lines: bool },
    #[error(
        "{} starts a header among the letters, as when files are joined and the first has no \
         last line end or another format",
        quoted(*.0)
    )]
    JoinedHeader(u8),
    #[error(
        "{what} does not fit the {alphabet} alphabet{}",
        if *.was_guessed { " of the first records" } else { "" }
    )]
    OutsideAlphabet { what: String, alphabet: Alphabet, was_guessed: bool, fits: Alphabet },
    #[error("{0} is neither DNA nor protein")]
    LoneOddRecord(String),
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Syntax {
    #[error("expected a {format} header, which starts with '{marker}'")]
    NoHeader { format: Format, marker: char },
    #[error("the FASTQ record is cut short: it has no '+' line")]
    NoPlusLine,
    #[error("the FASTQ record is cut short: it has no quality line")]
    NoQualities,
    #[error("the quality line has {qualities} values for a sequence of {letters} letters")]
    QualityLength { letters: usize, qualities: usize },
    #[error(
        "a header follows the qualities on their line, as when files are joined and the first \
         has no last line end"
    )]
    HeaderAfterQualities,
}

impl Error {
    pub(super) fn new(place: Place, cause: impl Into<Cause>) -> Self {
        Self(Box::new((place, cause.into())))
    }

    pub(super) fn in_file(file: &Arc<str>, cause: impl Into<Cause>) -> Self {
        Self::new(Place { file: file.clone(), ..Place::default() }, cause)
    }

    /// What is wrong, for a program to act on.
    pub fn kind(&self) -> ErrorKind {
        match self.0.1 {
            Cause::Io(ref error) if error.kind() == io::ErrorKind::OutOfMemory => ErrorKind::Memory,
            Cause::Io(_) => ErrorKind::Io,
            Cause::Collection(_) => ErrorKind::Collection,
            Cause::Observer(_) => ErrorKind::Observer,
            Cause::EmptyPattern { may_be_lines } => ErrorKind::EmptyPattern { may_be_lines },
            Cause::NoFiles | Cause::StdinTwice | Cause::Folder => ErrorKind::Path,
            Cause::Empty => ErrorKind::Empty,
            Cause::OtherKind { kind, .. } => kind,
            Cause::WordsOrFasta => ErrorKind::AmbiguousFormat,
            Cause::TextBeforeRecords => ErrorKind::TextBeforeRecords,
            Cause::Syntax { may_be_lines, .. } => ErrorKind::Syntax { may_be_lines },
            Cause::JoinedHeader(_) => ErrorKind::JoinedHeader,
            Cause::OutsideAlphabet { was_guessed, fits, .. } => {
                ErrorKind::OutsideAlphabet { was_guessed, fits }
            }
            Cause::LoneOddRecord(_) => ErrorKind::AmbiguousRecord,
        }
    }

    /// The error of the system or of a decompressor, if that is the cause.
    pub fn io_error(&self) -> Option<&io::Error> {
        match &self.0.1 {
            Cause::Io(error) => Some(error),
            _ => None,
        }
    }

    /// The file, as it was given.
    pub fn file(&self) -> &str {
        &self.0.0.file
    }

    /// The line, counted from 1, unless the error is about the whole file.
    pub fn line(&self) -> Option<u64> {
        Some(self.0.0.line).filter(|&line| line > 0)
    }

    /// The FASTA or FASTQ record, counted from 1 within its file.
    pub fn record(&self) -> Option<u64> {
        Some(self.0.0.record).filter(|&record| record > 0)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.0 {
            (_, Cause::Observer(error)) => error.fmt(f),
            (place, cause) => write!(f, "{place}: {cause}"),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match &self.0.1 {
            Cause::Io(error) => Some(error),
            Cause::Collection(error) => Some(error),
            Cause::Observer(error) => Some(&**error),
            _ => None,
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file)?;
        if self.line > 0 {
            write!(f, ", line {}", self.line)?;
        }
        if self.record > 0 {
            write!(f, ", record {}", self.record)?;
        }
        if !self.name.is_empty() {
            write!(f, " ({})", excerpt(&self.name))?;
        }
        Ok(())
    }
}

/// The start of a user's text, fit for a message of one line.
pub(super) fn excerpt(text: &[u8]) -> String {
    const LONGEST: usize = 60;
    String::from_utf8_lossy(&text[..text.len().min(LONGEST)]).replace(char::is_control, "?")
}

/// A byte as a message shows it.
pub(super) fn quoted(byte: u8) -> String {
    format!("'{}'", byte.escape_ascii())
}
