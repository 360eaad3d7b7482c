//! Advances many walks through a BWT, a step of each in every round, in row order.
//!
//! LF keeps the order of the rows that hold one symbol, so a counting sort by symbol keeps the walks
//! sorted by row. Neighbours in the list then share cache lines, and the tables that find them.

use bwx_core::Symbol;

/// How many walks ahead memory is prefetched.
const AHEAD: usize = 16;
/// Fewer walks than this are too far apart to gain from their order.
const FEWEST_SORTED: usize = 1 << 12;
const STEPS_PER_CHECKPOINT: usize = 1 << 16;

/// A kind of walk.
pub(super) trait Walker {
    type Walk: Copy + Default;

    /// Asks for the memory that the walk's next step reads.
    fn prefetch(&self, walk: &Self::Walk);

    /// Asks for what can be found only once that has arrived.
    fn prefetch_late(&self, walk: &Self::Walk);

    /// Makes a step, and returns its symbol. The terminator ends the walk.
    fn step(&mut self, walk: &mut Self::Walk) -> Symbol;
}

/// Advances `walks` until all have ended, or for `most_rounds`.
#[inline(always)]
pub(super) fn run_rounds<S: Walker>(
    walker: &mut S,
    mut walks: Vec<S::Walk>,
    alphabet_size: usize,
    most_rounds: usize,
) {
    let (mut symbols, mut sorted) = (vec![Symbol::TERMINATOR; walks.len()], Vec::new());
    let mut unchecked_steps = 0;
    for _ in 0..most_rounds {
        let len = walks.len();
        unchecked_steps += len;
        if unchecked_steps >= STEPS_PER_CHECKPOINT {
            unchecked_steps = 0;
            bwx_core::internal::checkpoint();
        }
        if len == 0 {
            return;
        }
        let mut ahead = [AHEAD, AHEAD / 2].map(|ahead| ahead.min(len - 1));
        for (turn, symbol) in symbols[..len].iter_mut().enumerate() {
            walker.prefetch(&walks[ahead[0]]);
            walker.prefetch_late(&walks[ahead[1]]);
            for ahead in &mut ahead {
                *ahead = if *ahead + 1 < len { *ahead + 1 } else { 0 };
            }
            *symbol = walker.step(&mut walks[turn]);
        }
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
