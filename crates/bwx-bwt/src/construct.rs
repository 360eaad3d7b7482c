//! Construction of the BWT.
//!
//! Three engines give the same symbols. `repeats` sorts only the distinct phrases of input that
//! repeats, and `intake` tells whether it does. `columns` inserts one column of letters at a time, and
//! is fast on short strings; `cuts` makes long strings short for it. `suffix_array` calls libsais, and
//! takes whatever cannot be cut. `plan` chooses among these last.

mod apart;
mod chance;
mod columns;
mod cuts;
mod intake;
mod plan;
mod planes;
mod repeats;
mod suffix_array;
#[cfg(test)]
mod tests;
mod text;

use bwx_core::{Alphabet, Strings, SymbolVec};

pub use apart::apart;
pub use chance::construct_by_chance;
use cuts::Cuts;
pub use intake::Intake;
use plan::Plan;
pub use repeats::Forecast;
use text::{Pieces, Text};

/// Input gets one thread for so many symbols, as a thread takes time to start.
const SYMBOLS_PER_THREAD: usize = 1 << 14;

/// Why a BWT could not be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// libsais refused its arguments with this status, which would be a fault of this crate.
    #[error("suffix sorting failed with status {0}")]
    SuffixSorting(i64),
    /// The result does not fit a [`SymbolVec`].
    #[error(transparent)]
    Core(#[from] bwx_core::Error),
}

/// The multi-dollar BWT of the strings, in the order given.
///
/// Time is linear in the symbols, and [`construct_memory`] bounds the memory. The strings are taken
/// by value so that they are freed before the result is laid out. It starts as many threads as
/// rayon's current pool has, and neither waits for that pool's other jobs nor runs them.
///
/// ```
/// use bwx_bwt::bwx_core::{Alphabet, Strings};
///
/// let bwt = bwx_bwt::construct(Strings::from_letters(Alphabet::Dna, ["GAT", "ACA"])?)?;
/// let letters = bwt.iter().map(|symbol| Alphabet::Dna.decode(symbol).unwrap_or(b'$'));
/// assert!(letters.eq(*b"TAC$GA$A"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If there are more than [`SymbolVec::MAX_LEN`] symbols. Like `Vec`, it aborts if the system has
/// no memory left.
pub fn construct(strings: Strings) -> Result<SymbolVec, Error> {
    construct_with_progress(strings, |_| {})
}

/// As [`construct`], and tells `progress` now and then the share done, from 0 to 1.
///
/// # Errors
///
/// Those of [`construct`].
pub fn construct_with_progress(
    strings: Strings,
    mut progress: impl FnMut(f64) + Send,
) -> Result<SymbolVec, Error> {
    let threads = rayon::current_num_threads().min(1 + strings.symbol_count() / SYMBOLS_PER_THREAD);
    apart(threads, || {
        let mut intake = Intake::new(strings.alphabet());
        intake.push(strings, usize::MAX)?;
        intake.finish(true, &mut progress)
    })
}

/// The BWT by the engines that sort every suffix, in the dense layout.
fn sort_all(
    strings: Strings,
    may_cut: bool,
    progress: &mut dyn FnMut(f64),
) -> Result<SymbolVec, Error> {
    let text = Text::new(strings);
    let plan = Plan::choose(&text, may_cut);
    run(text, plan, progress)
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
/// Short DNA strings need just under a byte a symbol. For long strings the figure is that of the worst
/// case, in which they cannot be cut; most need a third of it, and those that repeat far less.
pub fn construct_memory(
    alphabet: Alphabet,
    strings: usize,
    symbols: usize,
    longest: usize,
) -> usize {
    // In eighths of a bit a symbol, with every letter of the alphabet in use. Slabs keep room to grow.
    let (text, windows, slabs, result, codes) = match alphabet {
        Alphabet::Dna => (24, 29, 32, 32, 64),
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
        let sorting =
            if symbols > suffix_array::WIDEST_NARROW_TEXT { 128 + 512 } else { codes + 256 };
        bytes(text + sorting + result.max(slabs), 64)
    };
    data.saturating_add((4 + rayon::current_num_threads()) << 20)
}
