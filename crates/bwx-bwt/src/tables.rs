//! The tables that go with a BWT, each computed from the BWT alone in linear time.
//!
//! ```
//! use bwx_bwt::bwx_core::{Alphabet, Strings};
//! use bwx_bwt::tables;
//!
//! // The rows are the suffixes "", "", "ab", "b", "b".
//! let bwt = bwx_bwt::construct(Strings::from_letters(Alphabet::Bytes, ["ab", "b"])?)?;
//! assert!(tables::suffix_lengths(&bwt)?.iter().eq([0, 0, 2, 1, 1]));
//! assert!(tables::lcp(&bwt)?.iter().eq([0, 0, 0, 0, 1]));
//! assert!(tables::document_array(&bwt)?.iter().eq([0, 1, 0, 0, 1]));
//! assert!(tables::interval_starts(&bwt).sizes().eq([2, 1, 2]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod intervals;
mod lcp;
mod lf;
mod suffixes;
mod table;
#[cfg(test)]
mod tests;

pub use intervals::{IntervalStarts, interval_starts};
pub use lcp::lcp;
pub use lf::Lf;
pub use suffixes::{document_array, suffix_lengths};
pub use table::Table;

/// Why a table could not be computed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Some rows belong to no string.
    #[error("the symbols are not the BWT of any collection")]
    NotABwt,
}
