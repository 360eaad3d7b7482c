//! Construction of the BWT.
//!
//! Two engines give the same symbols. `columns` inserts one column of letters at a time, and is
//! fast on short strings; `cuts` makes long strings short for it. `suffix_array` calls libsais, and
//! takes whatever cannot be cut. `plan` chooses among them.

mod columns;
mod cuts;
mod plan;
mod planes;
mod suffix_array;
#[cfg(test)]
mod tests;
mod text;

use bwx_core::{Alphabet, Strings, SymbolVec};

use cuts::Cuts;
use plan::Plan;
use text::{Pieces, Text};

/// Why a BWT could not be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// libsais failed with this status; -2 means that it ran out of memory.
    #[error("suffix sorting failed with status {0}")]
    SuffixSorting(i64),
    /// The result does not fit a [`SymbolVec`].
    #[error(transparent)]
    Core(#[from] bwx_core::Error),
}

/// The multi-dollar BWT of the strings, in the order given.
///
/// Time is linear in the symbols, and [`construct_memory`] bounds the memory. The strings are taken
/// by value so that they are freed before the result is laid out.
pub fn construct(strings: Strings) -> Result<SymbolVec, Error> {
    construct_with_progress(strings, |_| {})
}

/// As [`construct`], and tells `progress` now and then the share done, from 0 to 1.
pub fn construct_with_progress(
    strings: Strings,
    mut progress: impl FnMut(f64) + Send,
) -> Result<SymbolVec, Error> {
    // On a thread of the pool, a round starts and ends without waking the caller.
    let bwt = rayon::scope(|_| {
        let text = Text::new(strings);
        let plan = Plan::choose(&text);
        run(text, plan, &mut progress)
    })?;
    progress(1.0);
    Ok(bwt)
}

fn run(mut text: Text, plan: Plan, progress: &mut dyn FnMut(f64)) -> Result<SymbolVec, Error> {
    let cuts = plan.cut_below.map(|threshold| Cuts::find(&text, threshold));
    let bounds = cuts.as_ref().map_or(text.starts.as_slice(), Cuts::bounds);
    let Some(rounds) = plan.rounds(&text, bounds) else {
        drop(cuts);
        return suffix_array::construct(text, plan.widest_narrow_text);
    };
    let pieces = match cuts {
        Some(cuts) => cuts.rank(&text)?,
        None => Pieces::whole_strings(std::mem::take(&mut text.starts)),
    };
    columns::construct(text, pieces, rounds, &plan, progress)
}

/// An upper estimate of the bytes that [`construct`] holds at its peak, its input and its result
/// included, in constant time. `longest` is the length of the longest string.
///
/// Short DNA strings need about 0.9 bytes a symbol. For long strings the figure is that of the worst
/// case, in which they cannot be cut; most need a third of it.
pub fn construct_memory(
    alphabet: Alphabet,
    strings: usize,
    symbols: usize,
    longest: usize,
) -> usize {
    // In eighths of a bit a symbol, with every letter of the alphabet in use. Slabs keep room to grow.
    let (text, windows, slabs, result, codes) = match alphabet {
        Alphabet::Dna => (24, 26, 32, 32, 64),
        Alphabet::Protein => (64, 43, 56, 72, 64),
        _ => (64, 64, 88, 336, 128),
    };
    let bytes = |eighths: usize, per_string: usize| {
        (symbols / 64).saturating_mul(eighths).saturating_add(strings.saturating_mul(per_string))
    };
    let data = if longest <= plan::always_short(alphabet) {
        // The text becomes windows, these give way to slabs, and those to the result.
        bytes(text + windows, 18).max(bytes(slabs, 44)).max(bytes(slabs / 2 + result, 8))
    } else {
        let index = if symbols > suffix_array::WIDEST_NARROW_TEXT { 512 } else { 256 };
        bytes(text + codes + index + result.max(slabs), 64)
    };
    data.saturating_add((4 + rayon::current_num_threads()) << 20)
}
