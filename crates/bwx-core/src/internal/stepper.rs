//! The LF step: from a suffix's row to that of the suffix which is one letter longer.

use std::ops::Range;

use super::lanes::interleave_in_stages;
use crate::symbols::RunLines;
use crate::{DnaLines, Rank, Symbol};

/// A BWT with the table that turns ranks into rows. Rows must be within it.
///
/// The terminator's "rows" are its ranks: the strings in lexicographic order.
pub struct Stepper<'a, R> {
    bwt: &'a R,
    lines: Lines<'a>,
    first_rows: Vec<usize>,
}

/// The layout, found out once and not at every step.
enum Lines<'a> {
    Dna(DnaLines<'a>),
    Runs(RunLines<'a>),
    Other,
}

impl<'a, R: Rank> Stepper<'a, R> {
    /// Takes a step for each symbol of the alphabet.
    pub fn new(bwt: &'a R) -> Self {
        let runs = || bwt.as_symbol_vec()?.run_lines().map(Lines::Runs);
        let lines = bwt.dna_lines().map(Lines::Dna).or_else(runs).unwrap_or(Lines::Other);
        Self { bwt, lines, first_rows: bwt.first_rows() }
    }

    /// The BWT.
    #[inline(always)]
    pub fn bwt(&self) -> &'a R {
        self.bwt
    }

    /// The number of strings.
    #[inline(always)]
    pub fn strings(&self) -> usize {
        self.first_rows[1]
    }

    /// The mean length of a string, its terminator included.
    pub fn mean_len(&self) -> usize {
        self.bwt.len().div_ceil(self.strings().max(1)).max(1)
    }

    /// The first row whose suffix starts with `symbol`.
    #[inline(always)]
    pub fn first_row(&self, symbol: Symbol) -> usize {
        self.first_rows[symbol.index()]
    }

    /// The symbol with which the suffix at `row` starts.
    #[inline(always)]
    pub fn first_symbol(&self, row: usize) -> Symbol {
        Symbol::new(self.first_rows[1..].partition_point(|&first| first <= row) as u16)
    }

    /// Runs jobs as [`interleave`](super::lanes::interleave) does, and prefetches for each lane the
    /// `rows` that its next step reads.
    #[inline(always)]
    pub fn interleave<Lane: Default, const N: usize>(
        &self,
        jobs: usize,
        rows: impl Fn(&Lane) -> [usize; N],
        start: impl FnMut(usize, &mut Lane),
        advance: impl FnMut(&mut Lane) -> bool,
    ) {
        interleave_in_stages(
            jobs,
            #[inline(always)]
            |lane| {
                for row in rows(lane) {
                    self.prefetch_early(row);
                }
            },
            #[inline(always)]
            |lane| {
                for row in rows(lane) {
                    self.prefetch_late(row);
                }
            },
            start,
            advance,
        );
    }

    /// The first half of a prefetch. It waits for no memory.
    #[inline(always)]
    pub fn prefetch_early(&self, row: usize) {
        match &self.lines {
            Lines::Dna(dna) => dna.prefetch(row),
            Lines::Runs(runs) => runs.prefetch_directory(row),
            Lines::Other => self.bwt.prefetch(row),
        }
    }

    /// The second half, once the first has arrived.
    #[inline(always)]
    pub fn prefetch_late(&self, row: usize) {
        if let Lines::Runs(runs) = &self.lines {
            runs.prefetch(row);
        }
    }

    /// Asks for what a step from `row` reads. Among runs it waits for their directory.
    #[inline(always)]
    pub fn prefetch(&self, row: usize) {
        match &self.lines {
            Lines::Dna(dna) => dna.prefetch(row),
            Lines::Runs(runs) => runs.prefetch(row),
            Lines::Other => self.bwt.prefetch(row),
        }
    }

    /// The symbol at `row`, the row that it leads to, and how many rows from `row` on are known to
    /// hold it: one at least. Past the end there are terminators.
    #[inline(always)]
    pub fn follow_run(&self, row: usize) -> (Symbol, usize, usize) {
        let found = match &self.lines {
            Lines::Dna(dna) => dna.run_at(row),
            Lines::Runs(runs) => runs.run_at(row),
            Lines::Other => self.bwt.symbol_and_rank(row).map(|(symbol, rank)| (symbol, rank, 1)),
        };
        let (symbol, rank, len) = found.unwrap_or((Symbol::TERMINATOR, 0, 1));
        (symbol, self.first_row(symbol) + rank, len)
    }

    /// The symbol at `row`, and the row that it leads to.
    #[inline(always)]
    pub fn follow(&self, row: usize) -> (Symbol, usize) {
        let (symbol, next, _) = self.follow_run(row);
        (symbol, next)
    }

    /// As [`follow`](Self::follow), but `None` for a whole string.
    #[inline(always)]
    pub fn step(&self, row: usize) -> Option<(Symbol, usize)> {
        let (symbol, next) = self.follow(row);
        (symbol != Symbol::TERMINATOR).then_some((symbol, next))
    }

    /// From the `rows` that sort before a string, those that do once `symbol` is put before it.
    #[inline(always)]
    pub fn prepend(&self, symbol: Symbol, rows: usize) -> usize {
        self.first_row(symbol)
            + match &self.lines {
                Lines::Dna(dna) => dna.rank(symbol, rows),
                Lines::Runs(runs) => runs.rank(symbol, rows),
                Lines::Other => self.bwt.rank(symbol, rows),
            }
    }

    /// From the rows that start with a string, those that start with `symbol` and that string.
    #[inline(always)]
    pub fn extend(&self, symbol: Symbol, rows: &Range<usize>) -> Range<usize> {
        if let Lines::Dna(dna) = &self.lines {
            let (first, ranks) = (self.first_row(symbol), dna.ranks(symbol, rows));
            return first + ranks.start..first + ranks.end;
        }
        self.prepend(symbol, rows.start)..self.prepend(symbol, rows.end)
    }

    /// The symbol that fills `rows` and the row that the first leads to, if there is only one.
    #[inline(always)]
    pub fn only_symbol(&self, rows: &Range<usize>) -> Option<(Symbol, usize)> {
        let (symbol, next, known_len) = self.follow_run(rows.start);
        let is_filled =
            known_len >= rows.len() || self.prepend(symbol, rows.end) == next + rows.len();
        is_filled.then_some((symbol, next))
    }
}
