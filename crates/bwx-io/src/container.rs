//! The `.bwx` file: a header that says what the index is, then tagged sections.
//!
//! A section holds a symbol vector, a bit vector, integers, names or plain bytes. What the tags
//! mean is up to the caller; `docs/format.md` gives the bytes, and the tags that `bwx` uses.
//! Every byte is under a checksum, and neither reading nor writing seeks, so pipes work.
//!
//! ```
//! use bwx_core::Alphabet;
//! use bwx_io::container::{Kind, Metadata, Reader, Tag, Writer};
//!
//! const ORDER: Tag = Tag::new(*b"ORDR");
//!
//! let mut file = Vec::new();
//! let mut writer = Writer::new(&mut file, &Metadata::new(Kind::Bwt, Alphabet::Dna))?;
//! writer.integers(ORDER, [2u32, 0, 1])?;
//! writer.finish()?;
//!
//! let reader = Reader::new(file.as_slice())?;
//! assert_eq!(reader.metadata().kind, Kind::Bwt);
//! let sections = reader.sections(1 << 20, |_| true)?;
//! assert_eq!(sections.integers::<u32>(ORDER)?, [2, 0, 1]);
//! # Ok::<(), bwx_io::container::Error>(())
//! ```

mod bit_stream;
mod bit_vector;
mod error;
mod frame;
mod header;
mod huffman;
mod integers;
mod metadata;
mod names;
mod payload;
mod reader;
mod run_block;
mod symbols;
#[cfg(test)]
mod tests;
mod writer;

pub use error::Error;
pub use frame::Tag;
pub use header::MAGIC;
pub use metadata::{Kind, Metadata, Order};
pub use reader::{Reader, Sections};
pub use writer::Writer;

type Result<T> = std::result::Result<T, Error>;
