//! Advances many walks through a BWT, a step of each in every round, in row order.
//!
//! LF keeps the order of the rows that hold one symbol, so a counting sort by symbol keeps the walks
//! sorted by row. Neighbours in the list then share cache lines, and the tables that find them.

use bwx_core::Symbol;

/// How many walks ahead memory is prefetched.
const AHEAD: usize = 24;
/// Fewer walks than this are too far apart to gain from their order.
const FEWEST_SORTED: usize = 1 << 12;

/// A kind of walk.
pub(super) trait Stepper {
    type Walk: Copy + Default;

    /// Makes a step of each walk, and notes its symbol. The terminator ends a walk.
    fn step_all(&mut self, walks: &mut [Self::Walk], symbols: &mut [Symbol]);
}

/// Calls `work` on each walk, and `prefetch` on it some turns earlier.
///
/// A step is best made in several such passes: the shorter the loop, the more walks the processor
/// overlaps.
#[inline(always)]
pub(super) fn pass<W>(
    walks: &mut [W],
    symbols: &mut [Symbol],
    prefetch: impl Fn(&W),
    mut work: impl FnMut(&mut W, &mut Symbol),
) {
    for walk in walks.iter().take(AHEAD) {
        prefetch(walk);
    }
    for (turn, symbol) in symbols.iter_mut().enumerate() {
        if let Some(ahead) = walks.get(turn + AHEAD) {
            prefetch(ahead);
        }
        work(&mut walks[turn], symbol);
    }
}

/// Advances `walks` until all have ended, or for `most_rounds`.
#[inline(always)]
pub(super) fn run_rounds<S: Stepper>(
    stepper: &mut S,
    mut walks: Vec<S::Walk>,
    alphabet_size: usize,
    most_rounds: usize,
) {
    let (mut symbols, mut sorted) = (vec![Symbol::TERMINATOR; walks.len()], Vec::new());
    for _ in 0..most_rounds {
        let len = walks.len();
        if len == 0 {
            return;
        }
        stepper.step_all(&mut walks, &mut symbols[..len]);
        if len < FEWEST_SORTED {
            let mut symbols = symbols.iter();
            walks.retain(|_| symbols.next() != Some(&Symbol::TERMINATOR));
        } else {
            sort_survivors(&walks, &symbols[..len], alphabet_size, &mut sorted);
            std::mem::swap(&mut walks, &mut sorted);
        }
    }
}

#[inline(always)]
fn sort_survivors<W: Copy + Default>(
    walks: &[W],
    symbols: &[Symbol],
    alphabet_size: usize,
    sorted: &mut Vec<W>,
) {
    let mut cursors = vec![0; alphabet_size];
    symbols.iter().for_each(|symbol| cursors[symbol.index()] += 1);
    // Walks that have ended go last, to be cut off.
    let mut survivors = 0;
    for cursor in &mut cursors[1..] {
        survivors += std::mem::replace(cursor, survivors);
    }
    cursors[0] = survivors;
    sorted.resize(walks.len(), W::default());
    for (walk, symbol) in walks.iter().zip(symbols) {
        sorted[cursors[symbol.index()]] = *walk;
        cursors[symbol.index()] += 1;
    }
    sorted.truncate(survivors);
}
