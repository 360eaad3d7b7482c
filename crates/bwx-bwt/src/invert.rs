//! From a BWT back to its strings.
//!
//! Row `i` of a BWT of `m` strings, for `i < m`, is the empty suffix of the string at *place* `i`.
//! Each LF step from there yields one more letter, last to first, until a terminator. A step is a
//! cache miss that depends on the one before, so many walks advance in turn, and long strings are
//! cut into pieces that are walked side by side.
//!
//! ```
//! use bwx_bwt::invert::{WalkError, for_each_string};
//! use bwx_core::{Alphabet, Strings};
//!
//! let bwt = bwx_bwt::construct(Strings::from_letters(Alphabet::Dna, ["GAT", "", "TACA"])?)?;
//! let mut chosen = Vec::new();
//! for_each_string(&bwt, None, [2, 0], |letters| {
//!     chosen.push(letters.to_vec());
//!     Ok::<_, WalkError>(())
//! })?;
//! assert_eq!(chosen, [&b"TACA"[..], b"GAT"]);
//! # Ok::<_, Box<dyn std::error::Error>>(())
//! ```

mod extract;
pub(crate) mod marks;
pub(crate) mod survey;
#[cfg(test)]
pub(crate) mod tests;
mod whole_dna;

use bwx_core::Rank;

use crate::search::RunSamples;
pub use extract::{for_each_string, strings};
use marks::Marks;
use survey::Survey;

/// Why a walk over a BWT failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum WalkError {
    /// Some rows lie on a cycle of LF steps that has no terminator.
    #[error("not the BWT of any collection: some of its symbols belong to no string")]
    NotABwt,
    /// A string was asked for that the collection does not have.
    #[error("there is no string {place}: the collection has {strings}")]
    NoSuchString {
        /// The place asked for.
        place: u32,
        /// The number of strings.
        strings: usize,
    },
    /// A row was asked for that the BWT does not have.
    #[error("there is no row {row}: the BWT has {rows}")]
    NoSuchRow {
        /// The row asked for.
        row: usize,
        /// The number of rows.
        rows: usize,
    },
    /// The BWT has more terminators than string numbers can tell apart.
    #[error("the BWT holds {0} strings, and the limit is 4294967295")]
    TooManyStrings(usize),
    /// The position samples are damaged, or were made for another BWT.
    #[error("the position samples do not fit the BWT")]
    ForeignSamples,
}

/// Checks that `bwt` is the BWT of some collection.
///
/// It is one exactly if the walks from the strings' ends cover every row. Costs one LF step a
/// row, on all threads, and at most 64 MiB; or on long strings that repeat each other, what
/// [`RunSamples`] do. Ends on any input.
///
/// # Errors
///
/// If it is not.
pub fn validate<R: Rank>(bwt: &R) -> Result<(), WalkError> {
    if RunSamples::where_they_save_steps(bwt)?.is_some() {
        return Ok(());
    }
    let marks = Marks::at_most(1 << 22, 1024, bwt.len());
    Survey::of(bwt, marks, usize::MAX).map(drop)
}
