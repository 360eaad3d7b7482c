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

// Each layer reads from the one before: source (decompression, by streams and codec), encoding
// (marks and UTF-16), lines, parser (records), files (one after another), reader or texts (letters
// of an alphabet). The parser asks sniff how to read a file, and that asks kinds, shape and table.
mod bgzf;
mod codec;
mod detect;
mod encoding;
mod error;
mod files;
mod kinds;
mod letters;
mod lines;
mod lookahead;
mod notice;
mod options;
mod parser;
mod reader;
mod record;
mod shape;
#[cfg(test)]
mod shortcut_tests;
mod sniff;
mod source;
mod streams;
mod table;
mod tally;
#[cfg(test)]
mod tests;
mod texts;
mod watch;

use bwx_core::Alphabet;

pub use error::{Error, ErrorKind};
pub use files::describe_sequence_file;
pub use notice::Notice;
pub use options::{Format, ReadOptions, Role, TextOptions};
pub use reader::{Batch, BatchSize, Reader};
pub use record::Record;
pub use source::open_decompressed;
pub use texts::Texts;

/// Changes `letters` as reading a query would: case is folded, and DNA's replacements are made.
/// A foreign letter stays. Linear time.
pub fn normalise(alphabet: Alphabet, letters: &mut [u8]) -> Option<Notice> {
    let mut replaced = letters::Census::default();
    letters::normalise(alphabet, letters, &mut replaced);
    replaced.notice(0)
}
