//! A sequence of symbols with rank and select.
//!
//! The sequence is cut into blocks. This file adds up the blocks; a layout answers inside one.

mod build;
mod dense;
mod dna_lines;
mod interleave;
mod run_length;
mod select;
mod text;
mod wide_lines;

use std::ops::Range;

use rayon::prelude::*;

pub use build::{Editor, RunSink, SymbolVecBuilder};
pub use dense::PlaneSink;
pub use dna_lines::DnaLines;
pub(crate) use run_length::RunLines;
pub use select::select_in_word;

use crate::{Alphabet, Rank, Symbol, accelerated};
use dense::Dense;
use run_length::Runs;

const BLOCK: usize = SymbolVec::BLOCK;

/// How a [`SymbolVec`] holds its symbols. The answers are the same in each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// Bit planes beside their counts: the fastest queries. DNA takes 4 bits a symbol and one
    /// cache line a rank. With `s` distinct symbols, other alphabets take `log2(s) + s / 8` bits.
    Dense,
    /// Memory follows the runs, not the symbols. DNA takes 1.4 to 4.7 bytes a run, more for longer
    /// runs, and other alphabets about 8. A rank reads a table and one cache line; outside DNA, some
    /// lines more if no run of the symbol is near.
    RunLength,
}

impl Layout {
    /// Dense, unless the sequence is large and its runs so long that most of the memory is saved.
    pub fn choose(symbols: usize, runs: usize) -> Layout {
        const LONG_RUN: usize = 48;
        if symbols > BLOCK && symbols / LONG_RUN > runs { Layout::RunLength } else { Layout::Dense }
    }

    /// About the bytes that a sequence takes, if `distinct` symbols of its alphabet occur in it.
    /// Constant time.
    #[doc(hidden)]
    pub fn memory(self, alphabet: Alphabet, distinct: usize, symbols: usize, runs: usize) -> usize {
        let planes = distinct.max(1).ilog2() as usize + 1;
        let store = match self {
            Layout::Dense if alphabet == Alphabet::Dna => symbols / 2,
            Layout::Dense => (symbols / 64).saturating_mul(8 * planes + distinct + 2),
            Layout::RunLength => Runs::memory(alphabet, symbols, runs),
        };
        store.saturating_add(symbols / BLOCK * (128 + 12 * alphabet.size()))
    }
}

/// A sequence of symbols, such as a BWT, with [`Rank`] and [`Select`](crate::Select).
///
/// A rank takes constant time and a select logarithmic time. [`Layout`] gives the space.
#[derive(Clone)]
pub struct SymbolVec {
    alphabet: Alphabet,
    len: usize,
    /// A row of `alphabet.size()` counts before each block, and a last row of totals.
    block_ranks: Vec<usize>,
    store: Store,
    select_samples: select::Samples,
}

/// There is always a block for position `len`, so that a rank there is no special case.
#[derive(Clone)]
enum Store {
    Dna(Dense),
    Wide(Dense),
    Runs(Runs),
}

impl Store {
    fn dense(dense: Dense) -> Store {
        if dense.shape.is_dna { Store::Dna(dense) } else { Store::Wide(dense) }
    }
}

fn block_count(len: usize) -> usize {
    len / BLOCK + 1
}

fn block_rows(block: usize, len: usize) -> Range<usize> {
    block * BLOCK..len.min((block + 1) * BLOCK)
}

impl SymbolVec {
    /// The number of positions that one parallel task builds or rewrites.
    pub const BLOCK: usize = 1 << 20;

    /// The greatest length.
    pub const MAX_LEN: usize = 1 << 44;

    /// How the symbols are held.
    pub fn layout(&self) -> Layout {
        match self.store {
            Store::Runs(_) => Layout::RunLength,
            _ => Layout::Dense,
        }
    }

    /// The occurrences of each symbol of the alphabet, by code.
    #[inline(always)]
    pub fn counts(&self) -> &[usize] {
        &self.block_ranks[self.block_ranks.len() - self.alphabet.size()..]
    }

    #[inline(always)]
    fn rank_before_block(&self, symbol: Symbol, position: usize) -> usize {
        self.block_ranks[position / BLOCK * self.alphabet.size() + symbol.index()]
    }

    /// Calls `visit` with the symbol and length of each maximal run within `positions`. It takes a
    /// step for each run and, in the dense layout, for each 64 symbols.
    #[inline(always)]
    pub fn for_each_run(&self, positions: Range<usize>, mut visit: impl FnMut(Symbol, usize)) {
        let Store::Runs(runs) = &self.store else { return self.for_each_piece(positions, visit) };
        let mut open = (Symbol::TERMINATOR, 0);
        runs.for_each_piece(
            positions.start..positions.end.min(self.len),
            #[inline(always)]
            |symbol, len| {
                if symbol != open.0 && open.1 > 0 {
                    visit(open.0, std::mem::take(&mut open.1));
                }
                open = (symbol, open.1 + len);
            },
        );
        if open.1 > 0 {
            visit(open.0, open.1);
        }
    }

    /// Calls `visit` with each symbol within `positions`. Where runs are short, this beats
    /// [`for_each_run`](Self::for_each_run), as it has no branch that depends on the symbols.
    #[doc(hidden)]
    #[inline(always)]
    pub fn for_each_symbol(&self, positions: Range<usize>, mut visit: impl FnMut(Symbol)) {
        let positions = positions.start..positions.end.min(self.len);
        match &self.store {
            Store::Dna(dense) => dense.for_each_symbol::<3>(positions, visit),
            Store::Wide(dense) => dense.for_each_symbol::<0>(positions, visit),
            Store::Runs(runs) => {
                runs.for_each_piece(positions, |symbol, len| (0..len).for_each(|_| visit(symbol)))
            }
        }
    }

    /// As [`Rank::for_each_symbol_in`], but with counts for ranks, which saves queries.
    #[doc(hidden)]
    #[inline(always)]
    pub fn for_each_count_in(&self, positions: Range<usize>, mut visit: impl FnMut(Symbol, usize)) {
        /// Reading so many rows takes about as long as two ranks.
        const ROWS_PER_SYMBOL: usize = 32;
        let positions = positions.start..positions.end.min(self.len);
        match &self.store {
            Store::Wide(dense)
                if (65..ROWS_PER_SYMBOL * dense.shape.symbol_of.len())
                    .contains(&positions.len()) =>
            {
                dense.for_each_count(positions, visit)
            }
            Store::Wide(dense) if (1..=64).contains(&positions.len()) => {
                let mut short = dense.short_range::<0>(positions);
                while let Some((symbol, count)) = short.take_smallest() {
                    visit(symbol, count);
                }
            }
            // Unlike `len`, a plain difference lets the compiler drop the rank queries.
            _ => self.for_each_symbol_in(
                positions,
                #[inline(always)]
                |symbol, ranks| visit(symbol, ranks.end - ranks.start),
            ),
        }
    }

    /// As [`for_each_run`](Self::for_each_run), but a run may come in several pieces.
    #[inline(always)]
    fn for_each_piece(&self, positions: Range<usize>, visit: impl FnMut(Symbol, usize)) {
        let positions = positions.start..positions.end.min(self.len);
        match &self.store {
            _ if positions.is_empty() => {}
            Store::Dna(dense) => dense.for_each_run::<3>(positions, visit),
            Store::Wide(dense) => dense.for_each_run::<0>(positions, visit),
            Store::Runs(runs) => runs.for_each_piece(positions, visit),
        }
    }

    /// The number of maximal runs, by one parallel pass.
    pub fn run_count(&self) -> usize {
        let runs_starting_in = |block: usize| {
            let rows = block_rows(block, self.len);
            let continues = rows.start > 0 && self.get(rows.start - 1) == self.get(rows.start);
            let runs = match &self.store {
                Store::Dna(dense) => accelerated(
                    #[inline(always)]
                    || dense.run_count::<3>(rows),
                ),
                Store::Wide(dense) => accelerated(
                    #[inline(always)]
                    || dense.run_count::<0>(rows),
                ),
                Store::Runs(runs) => {
                    let (mut count, mut last) = (0, None);
                    runs.for_each_piece(rows, |symbol, _| {
                        count += usize::from(last.replace(symbol) != Some(symbol))
                    });
                    count
                }
            };
            runs - usize::from(continues)
        };
        (0..self.len.div_ceil(BLOCK)).into_par_iter().map(runs_starting_in).sum()
    }

    /// The symbols in order, by one access each. [`for_each_run`](Self::for_each_run) is faster.
    pub fn iter(&self) -> impl Iterator<Item = Symbol> {
        (0..self.len).filter_map(|position| self.get(position))
    }

    /// The memory in use.
    pub fn heap_bytes(&self) -> usize {
        size_of_val(self.block_ranks.as_slice())
            + self.select_samples.heap_bytes()
            + match &self.store {
                Store::Dna(dense) | Store::Wide(dense) => dense.heap_bytes(),
                Store::Runs(runs) => runs.heap_bytes(),
            }
    }

    pub(crate) fn run_lines(&self) -> Option<RunLines<'_>> {
        let Store::Runs(runs) = &self.store else { return None };
        Some(RunLines { runs, symbols: self })
    }

    fn runs_in(&self, positions: Range<usize>) -> Vec<(Symbol, usize)> {
        let mut runs = Vec::new();
        self.for_each_run(positions, |symbol, len| runs.push((symbol, len)));
        runs
    }
}

impl Rank for SymbolVec {
    #[inline]
    fn as_symbol_vec(&self) -> Option<&SymbolVec> {
        Some(self)
    }

    #[inline]
    fn dna_lines(&self) -> Option<DnaLines<'_>> {
        let Store::Dna(dense) = &self.store else { return None };
        Some(DnaLines::new(dense, &self.block_ranks, self.len))
    }

    #[inline(always)]
    fn alphabet(&self) -> Alphabet {
        self.alphabet
    }

    #[inline(always)]
    fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    fn count(&self, symbol: Symbol) -> usize {
        self.counts().get(symbol.index()).copied().unwrap_or(0)
    }

    #[inline(always)]
    fn rank(&self, symbol: Symbol, position: usize) -> usize {
        if symbol.index() >= self.alphabet.size() {
            return 0;
        }
        let position = position.min(self.len);
        self.rank_before_block(symbol, position)
            + match &self.store {
                Store::Dna(dense) => dna_lines::rank(dense, symbol, position),
                Store::Wide(dense) => wide_lines::rank(dense, symbol, position),
                Store::Runs(runs) => runs.rank(symbol, position),
            }
    }

    #[inline(always)]
    fn get(&self, position: usize) -> Option<Symbol> {
        if position >= self.len {
            return None;
        }
        Some(match &self.store {
            Store::Dna(dense) => dna_lines::get(dense, position),
            Store::Wide(dense) => wide_lines::get(dense, position),
            Store::Runs(runs) => runs.run_at(position).0,
        })
    }

    #[inline(always)]
    fn symbol_and_rank(&self, position: usize) -> Option<(Symbol, usize)> {
        if position >= self.len {
            return None;
        }
        let (symbol, rank) = match &self.store {
            Store::Dna(dense) => {
                let symbol = dna_lines::get(dense, position);
                (symbol, dna_lines::rank(dense, symbol, position))
            }
            Store::Wide(dense) => {
                let symbol = wide_lines::get(dense, position);
                (symbol, wide_lines::rank(dense, symbol, position))
            }
            Store::Runs(runs) => {
                let (symbol, rank, _) = runs.run_at(position);
                (symbol, rank)
            }
        };
        Some((symbol, rank + self.rank_before_block(symbol, position)))
    }

    /// A range of one symbol takes two ranks. In the dense layout a short range takes one rank
    /// for each symbol in it, and a long one two for each symbol of the alphabet.
    #[inline(always)]
    fn for_each_symbol_in(
        &self,
        positions: Range<usize>,
        mut visit: impl FnMut(Symbol, Range<usize>),
    ) {
        let (start, end) = (positions.start, positions.end.min(self.len));
        if start >= end {
            return;
        }
        let short = match &self.store {
            _ if end - start > 64 => None,
            Store::Dna(dense) => Some(dense.short_range::<3>(start..end)),
            Store::Wide(dense) => Some(dense.short_range::<0>(start..end)),
            Store::Runs(_) => None,
        };
        if let Some(mut short) = short {
            while let Some((symbol, count)) = short.take_smallest() {
                let rank = self.rank(symbol, start);
                visit(symbol, rank..rank + count);
            }
            return;
        }
        let (first, rank, known_len) = match &self.store {
            Store::Runs(runs) => {
                let (first, rank, known_len) = runs.run_at(start);
                (first, rank + self.rank_before_block(first, start), known_len)
            }
            _ => {
                let Some((first, rank)) = self.symbol_and_rank(start) else { return };
                (first, rank, 1)
            }
        };
        if known_len >= end - start || self.rank(first, end) - rank == end - start {
            return visit(first, rank..rank + (end - start));
        }
        // Outside DNA, a rank among runs is slow enough that it pays to see first what is there.
        let present = match &self.store {
            Store::Runs(runs) if self.alphabet != Alphabet::Dna => runs.symbols_within(start..end),
            _ => None,
        };
        let mut unseen = end - start;
        for symbol in (0..self.alphabet.size() as u16).map(Symbol::new) {
            if self.count(symbol) == 0 || present.as_ref().is_some_and(|set| !set[symbol.index()]) {
                continue;
            }
            let ranks = self.rank(symbol, start)..self.rank(symbol, end);
            if !ranks.is_empty() {
                unseen -= ranks.len();
                visit(symbol, ranks);
            }
            if unseen == 0 {
                return;
            }
        }
    }

    #[inline(always)]
    fn prefetch(&self, position: usize) {
        let position = position.min(self.len);
        match &self.store {
            Store::Dna(dense) => dna_lines::prefetch(dense, position),
            Store::Wide(dense) => wide_lines::prefetch(dense, position),
            Store::Runs(runs) => runs.prefetch(position),
        }
    }
}

/// Compares the alphabets and the symbols, whatever the layouts, in one parallel pass.
impl PartialEq for SymbolVec {
    fn eq(&self, other: &Self) -> bool {
        (self.alphabet, self.len) == (other.alphabet, other.len)
            && (0..block_count(self.len)).into_par_iter().all(|block| {
                let rows = block_rows(block, self.len);
                self.runs_in(rows.clone()) == other.runs_in(rows)
            })
    }
}

impl Eq for SymbolVec {}

impl std::fmt::Debug for SymbolVec {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let letter = |symbol| self.alphabet.decode(symbol).unwrap_or(b'$');
        let start: Vec<u8> = self.iter().take(200).map(letter).collect();
        write!(
            f,
            "SymbolVec({}, {} symbols, \"{}\")",
            self.alphabet,
            self.len,
            start.escape_ascii()
        )
    }
}
