//! Reads FASTA, FASTQ and files of lines, plain or compressed, as people really have them.
//!
//! Compression, text encoding, format and alphabet are found from the contents, never from the
//! file's name. [`Reader`] yields a collection whole, in batches or record by record. [`Texts`]
//! yields records of any length in pieces. Neither holds a file in memory.
//!
//! ```
//! use bwx_io::sequences::{ReadOptions, Reader};
//!
//! let fasta = b">a first\r\nacgu\r\nAC\r\n>b\r\nGRT";
//! let mut reader = Reader::from_reader("example", &fasta[..], &ReadOptions::default())?;
//! let batch = reader.read_all()?;
//! assert_eq!(batch.strings.iter().collect::<Vec<_>>(), [&b"ACGTAC"[..], b"GNT"]);
//! assert_eq!(reader.notices().len(), 1);
//! # Ok::<(), bwx_io::sequences::Error>(())
//! ```

// Each layer reads from the one before: source (decompression), encoding (marks and UTF-16),
// lines, parser (records), files (one after another), reader or texts (letters of an alphabet).
mod detect;
mod encoding;
mod error;
mod files;
mod letters;
mod lines;
mod lookahead;
mod notice;
mod parser;
mod reader;
mod sniff;
mod source;
#[cfg(test)]
mod tests;
mod texts;
mod watch;

use std::fmt;

use bwx_core::Alphabet;

pub use error::Error;
pub use notice::Notice;
pub use reader::{Batch, BatchSize, Reader, Record};
pub use source::open_decompressed;
pub use texts::Texts;

/// How a file divides into records.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// A `>` header, then any number of lines of letters.
    Fasta,
    /// An `@` header, letters, a `+` line and as many qualities. Both parts may be wrapped.
    Fastq,
    /// One string a line.
    Lines,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Fasta => "FASTA",
            Self::Fastq => "FASTQ",
            Self::Lines => "lines",
        })
    }
}

/// What the strings are for, which decides how doubtful input is taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// Strings to index.
    #[default]
    Collection,
    /// A dictionary. Lines are DNA only if all are upper-case `ACGTN`, and bytes otherwise. An
    /// empty pattern is an error.
    Patterns,
    /// Strings to search for. A letter outside the alphabet stays in [`Record::letters`], where it
    /// matches nothing. A file may be empty.
    Queries,
}

/// How to read. The default finds the format and the alphabet, and keeps no names.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format of every file, or `None` to find that of each.
    pub format: Option<Format>,
    /// The alphabet, or `None` to find it from the first MiB of letters.
    pub alphabet: Option<Alphabet>,
    /// Whether a blank line in a file of lines is an empty string. Otherwise it is skipped.
    pub keep_empty: bool,
    /// Whether batches carry the records' names.
    pub names: bool,
    /// Whether records carry their [`text`](Record::text).
    pub keep_text: bool,
    /// What the strings are for.
    pub role: Role,
}

/// Changes `letters` as reading a record would: case is folded, and DNA's replacements are made.
/// A foreign letter stays. Linear time.
pub fn normalise(alphabet: Alphabet, letters: &mut [u8]) -> Option<Notice> {
    let mut replaced = letters::Census::default();
    letters::normalise(alphabet, letters, &mut replaced);
    replaced.notice()
}
