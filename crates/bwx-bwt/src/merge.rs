//! The BWT of a union of collections.
//!
//! The rows of each BWT keep their order in the union, so it is enough to know how they interleave.
//! A backward search of each suffix of the smaller collection in the larger one tells that.

mod picks;
mod rounds;
#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicU64, AtomicUsize};

use bwx_core::{Alphabet, Buffer, Layout, Rank, Symbol, SymbolVec};

use picks::{Search, Side};

/// Why two BWTs could not be merged.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The two have different alphabets.
    #[error("a BWT over {0} cannot be merged with one over {1}")]
    Alphabets(Alphabet, Alphabet),
    /// Some rows belong to no string.
    #[error("the symbols to merge are not the BWT of a collection")]
    NotABwt,
    /// The union has too many strings or symbols.
    #[error(transparent)]
    Core(#[from] bwx_core::Error),
}

/// The BWT, in `layout`, of the strings of `first` followed by those of `second`.
///
/// It takes two prefetched rank queries for each symbol of the smaller one, and then a pass over
/// both, on all threads. Where one is far smaller, that pass follows the runs of the other. Beside the
/// two it needs a bit a symbol or 8 bytes for each symbol of the smaller one, whichever is less, and
/// another bit for each of those. It frees all three while it writes the result.
///
/// ```
/// use bwx_bwt::bwx_core::{Alphabet, Layout, Strings};
///
/// let bwt = |strings: &[&str]| bwx_bwt::construct(Strings::from_letters(Alphabet::Dna, strings)?);
/// let merged = bwx_bwt::merge::merge(bwt(&["GATTACA"])?, bwt(&["TACA", "CAT"])?, Layout::Dense)?;
/// assert_eq!(merged, bwt(&["GATTACA", "TACA", "CAT"])?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If the alphabets differ, or the union is too large. Sequences that are not BWTs give
/// [`Error::NotABwt`] or another such sequence.
pub fn merge(first: SymbolVec, second: SymbolVec, layout: Layout) -> Result<SymbolVec, Error> {
    merge_by(first, second, layout, Search::default())
}

fn merge_by(
    first: SymbolVec,
    second: SymbolVec,
    layout: Layout,
    search: Search,
) -> Result<SymbolVec, Error> {
    if first.alphabet() != second.alphabet() {
        return Err(Error::Alphabets(first.alphabet(), second.alphabet()));
    }
    if first.count(Symbol::TERMINATOR) + second.count(Symbol::TERMINATOR) > u32::MAX as usize {
        return Err(bwx_core::Error::TooManyStrings.into());
    }
    if first.len() + second.len() > SymbolVec::MAX_LEN {
        return Err(bwx_core::Error::TooManySymbols.into());
    }
    let (guest, host, side) = if first.len() < second.len() {
        (first, second, Side::Before)
    } else {
        (second, first, Side::After)
    };
    let merged = if guest.len() * search.rows_to_list <= host.len() {
        let ends = Buffer::<AtomicUsize>::zeroed(guest.len());
        search.mark(&guest, &host, side, &ends);
        SymbolVec::insert_each(host, guest, ends, layout)
    } else {
        let bits = Buffer::<AtomicU64>::zeroed((guest.len() + host.len()).div_ceil(64));
        search.mark(&guest, &host, side, &bits);
        SymbolVec::interleave(host, guest, bits, layout)
    };
    merged.map_err(|_| Error::NotABwt)
}
