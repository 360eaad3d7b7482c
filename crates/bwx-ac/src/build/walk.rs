//! Follows every string through the BWT, a letter of each at a time, to find where states end.
//!
//! The strings stay sorted by row, so each level reads the BWT and writes the marks from left to
//! right, and threads take stretches of rows.

use bwx_core::internal::checkpoint;
use bwx_core::{Buffer, Rank, Symbol, SymbolVec, accelerated, prefetch};
use rayon::prelude::*;

use crate::error::{Error, Result};

/// In a row's mark: the row is the last of its state.
pub(super) const LAST_ROW: u8 = 0x80;
/// In a row's mark: how many subtrees of the failure tree end with the row.
pub(super) const CLOSES: u8 = 0x7f;

const CURSORS_PER_TASK: usize = 1 << 14;
/// Fewer cursors than this are sorted by comparison, which needs no pass over the alphabet.
const FEW_CURSORS: usize = 64;
const PREFETCH_DISTANCE: usize = 24;

pub(super) struct Walked {
    pub(super) marks: Buffer<u8>,
    /// Ascending rows; each entry stands for [`CLOSES`] more subtrees than the mark holds.
    pub(super) overflows: Vec<u32>,
    pub(super) states: usize,
    /// By the rank of their terminators, which is the order of their states.
    pub(super) strings: Vec<WholeString>,
    pub(super) longest: usize,
}

#[derive(Clone, Copy, Default)]
pub(super) struct WholeString {
    pub(super) number: u32,
    pub(super) len: u32,
    end: u32,
}

impl WholeString {
    pub(super) fn is_copy_of(&self, other: &Self) -> bool {
        (self.len, self.end) == (other.len, other.end)
    }
}

/// A suffix of one string.
#[derive(Clone, Copy, Default)]
struct Cursor {
    row: u32,
    /// The end of the rows that start with the suffix. In a level, it tells the states apart.
    end: u32,
    number: u32,
}

/// What a stretch of cursors found in one step.
#[derive(Default)]
struct Tally {
    states: usize,
    overflows: Vec<u32>,
}

pub(super) fn walk(bwt: &SymbolVec, numbers: Option<&[u32]>) -> Result<Walked> {
    let (rows, strings) = (bwt.len() as u32, bwt.count(Symbol::TERMINATOR));
    let number = |place: u32| numbers.map_or(place, |numbers| numbers[place as usize]);
    let mut cursors: Vec<_> =
        (0..strings as u32).map(|row| Cursor { row, end: rows, number: number(row) }).collect();
    let mut spare = vec![Cursor::default(); strings];
    let mut symbols = vec![Symbol::TERMINATOR; strings];
    let mut marks = Buffer::zeroed(bwt.len());
    let mut whole = vec![WholeString::default(); strings];
    let mut tally = Tally::default();
    let lf = Lf { bwt, first_rows: bwt.first_rows() };

    // The strings that have ended gather at the front, and stay there.
    let (mut ended, mut len, mut visited) = (0, 0, 0);
    while ended < strings {
        let level = &mut cursors[ended..];
        visited += level.len();
        if level.len() < FEW_CURSORS {
            lf.step(level, 0, &mut marks, 0, &mut symbols, &mut tally);
            level.sort_unstable_by_key(|cursor| cursor.row);
        } else {
            let symbols = &mut symbols[ended..];
            let counts = lf.step_in_parallel(level, &mut marks, symbols, &mut tally);
            distribute(level, symbols, &counts, &mut spare[ended..]);
            std::mem::swap(&mut cursors, &mut spare);
        }
        let level = &cursors[ended..];
        let finished = &level[..level.partition_point(|cursor| (cursor.row as usize) < strings)];
        if let (0, Some(first)) = (len, finished.iter().map(|cursor| cursor.number).min()) {
            return Err(Error::EmptyPattern { pattern: first as usize });
        }
        for &Cursor { row, end, number } in finished {
            whole[row as usize] = WholeString { number, len, end };
        }
        ended += finished.len();
        len += 1;
    }
    if visited != bwt.len() {
        return Err(Error::NotABwt);
    }
    let Tally { states, mut overflows } = tally;
    overflows.sort_unstable();
    Ok(Walked { marks, overflows, states, strings: whole, longest: len as usize })
}

struct Lf<'a> {
    bwt: &'a SymbolVec,
    first_rows: Vec<usize>,
}

impl Lf<'_> {
    /// Marks the states of `cursors`, and moves each back by a letter, which goes to `symbols`.
    /// `marks` begins at `first_row`, and `next_end` belongs to the cursor after these, or is 0.
    fn step(
        &self,
        cursors: &mut [Cursor],
        next_end: u32,
        marks: &mut [u8],
        first_row: usize,
        symbols: &mut [Symbol],
        tally: &mut Tally,
    ) {
        checkpoint();
        accelerated(
            #[inline(always)]
            || {
                for index in 0..cursors.len() {
                    if let Some(ahead) = cursors.get(index + PREFETCH_DISTANCE) {
                        self.bwt.prefetch(ahead.row as usize);
                        marks.get(ahead.row as usize - first_row).map(prefetch);
                    }
                    let (row, end) = (cursors[index].row as usize, cursors[index].end as usize);
                    if cursors.get(index + 1).map_or(next_end, |next| next.end) != end as u32 {
                        tally.states += 1;
                        marks[row - first_row] |= LAST_ROW;
                        let mark = &mut marks[end - 1 - first_row];
                        if *mark & CLOSES == CLOSES {
                            *mark &= LAST_ROW;
                            tally.overflows.push(end as u32 - 1);
                        }
                        *mark += 1;
                    }
                    let (symbol, rank) = self.bwt.symbol_and_rank(row).unwrap_or_default();
                    let first = self.first_rows[symbol.index()];
                    cursors[index].row = (first + rank) as u32;
                    cursors[index].end = (first + self.bwt.rank(symbol, end)) as u32;
                    symbols[index] = symbol;
                }
            },
        );
    }

    /// Returns how often each task met each symbol.
    fn step_in_parallel(
        &self,
        level: &mut [Cursor],
        marks: &mut [u8],
        symbols: &mut [Symbol],
        tally: &mut Tally,
    ) -> Vec<Vec<usize>> {
        // A state is marked by its last cursor, at rows before that of the next cursor.
        let mut tasks = Vec::new();
        let (mut unclaimed, mut next_end) = (marks, 0);
        let stretches =
            level.chunks_mut(CURSORS_PER_TASK).zip(symbols.chunks_mut(CURSORS_PER_TASK));
        for (cursors, symbols) in stretches.rev() {
            let Cursor { row, end, .. } = cursors[0];
            let marks;
            (unclaimed, marks) = unclaimed.split_at_mut(row as usize);
            tasks.push((cursors, next_end, marks, row as usize, symbols));
            next_end = end;
        }
        tasks.reverse();
        let run = |(cursors, next_end, marks, first_row, symbols): (_, _, _, _, &mut [Symbol])| {
            let (mut tally, mut counts) = (Tally::default(), vec![0; self.bwt.alphabet().size()]);
            self.step(cursors, next_end, marks, first_row, symbols, &mut tally);
            symbols.iter().for_each(|symbol| counts[symbol.index()] += 1);
            (tally, counts)
        };
        let (tallies, counts): (Vec<_>, _) = tasks.into_par_iter().map(run).unzip();
        for Tally { states, overflows } in tallies {
            tally.states += states;
            tally.overflows.extend(overflows);
        }
        counts
    }
}

/// Sorts the cursors by their symbols, keeping their order otherwise, which sorts them by row.
fn distribute(level: &[Cursor], symbols: &[Symbol], counts: &[Vec<usize>], mut to: &mut [Cursor]) {
    let mut queues: Vec<Vec<_>> = counts.iter().map(|row| Vec::with_capacity(row.len())).collect();
    for symbol in 0..counts[0].len() {
        for (queues, counts) in queues.iter_mut().zip(counts) {
            let queue;
            (queue, to) = to.split_at_mut(counts[symbol]);
            queues.push(queue.iter_mut());
        }
    }
    let stretches = level.par_chunks(CURSORS_PER_TASK).zip(symbols.par_chunks(CURSORS_PER_TASK));
    stretches.zip(queues).for_each(|((cursors, symbols), mut queues)| {
        for (cursor, symbol) in cursors.iter().zip(symbols) {
            *queues[symbol.index()].next().expect("each symbol was counted") = *cursor;
        }
    });
}
