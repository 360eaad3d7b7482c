//! One line that names the file, the line or record, and the cause.

use std::sync::Arc;
use std::{fmt, io};

use super::Format;
use super::reader::ObserverError;

/// Why input could not be read. It displays as one line: where, what is wrong, and what to do.
#[derive(Debug)]
pub struct Error(Box<(Place, Cause)>);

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
    EmptyPattern,
    #[error("no file was given")]
    NoFiles,
    #[error("it is given twice, but can be read only once")]
    StdinTwice,
    #[error("this is a folder; give the FASTA, FASTQ or line files in it")]
    Folder,
    #[error("the input is empty; give FASTA, FASTQ or one string a line")]
    Empty,
    #[error("this is {what}, not FASTA, FASTQ or lines; {remedy}")]
    OtherKind { what: &'static str, remedy: &'static str },
    #[error(
        "it starts with '>' but reads like a list of words; \
         say which with --format lines or --format fasta"
    )]
    WordsOrFasta,
    #[error(
        "text stands before what looks like the first record; \
         remove it, or read each line as a string with --format lines"
    )]
    TextBeforeRecords,
    #[error("{problem}{}", if *.maybe_lines { LINES_HINT } else { "" })]
    Syntax { problem: Syntax, maybe_lines: bool },
    #[error("{what} does not fit the {alphabet} alphabet{remedy}")]
    OutsideAlphabet { what: String, alphabet: &'static str, remedy: &'static str },
    #[error(
        "{} is neither DNA nor protein; store the record exactly with --alphabet bytes{LINES_HINT}",
        .0
    )]
    LoneOddRecord(String),
}

const LINES_HINT: &str = "; if the file holds one string a line, use --format lines";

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
}

impl Error {
    pub(super) fn new(place: Place, cause: impl Into<Cause>) -> Self {
        Self(Box::new((place, cause.into())))
    }

    pub(super) fn in_file(file: &Arc<str>, cause: impl Into<Cause>) -> Self {
        Self::new(Place { file: file.clone(), ..Place::default() }, cause)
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

impl std::error::Error for Error {}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LONGEST_NAME: usize = 60;
        f.write_str(&self.file)?;
        if self.line > 0 {
            write!(f, ", line {}", self.line)?;
        }
        if self.record > 0 {
            write!(f, ", record {}", self.record)?;
        }
        if !self.name.is_empty() {
            let name = String::from_utf8_lossy(&self.name[..self.name.len().min(LONGEST_NAME)]);
            write!(f, " ({})", name.replace(char::is_control, "?"))?;
        }
        Ok(())
    }
}

/// A byte as a message shows it.
pub(super) fn quoted(byte: u8) -> String {
    format!("'{}'", byte.escape_ascii())
}
