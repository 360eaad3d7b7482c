//! The queries that a stepper makes.

use super::{Runs, long_runs};
use crate::{Symbol, SymbolVec};

/// A run-length sequence whose queries make no call among long runs of DNA, for walks that take one step a symbol.
#[derive(Clone, Copy)]
pub(crate) struct RunLines<'a> {
    pub(in crate::symbols) runs: &'a Runs,
    pub(in crate::symbols) symbols: &'a SymbolVec,
}

impl RunLines<'_> {
    /// For a symbol and a position within range.
    #[inline(always)]
    pub(crate) fn rank(&self, symbol: Symbol, position: usize) -> usize {
        self.symbols.rank_before_block(symbol, position)
            + match self.runs.long_line(position) {
                Some((line, in_block)) => long_runs::rank(line, symbol, in_block),
                None => self.runs.rank(symbol, position),
            }
    }

    /// The symbol, its rank, and how many rows from there on are known to hold it. The row after
    /// the last may be among them.
    #[inline(always)]
    pub(crate) fn run_at(&self, position: usize) -> Option<(Symbol, usize, usize)> {
        if position >= self.symbols.len {
            return None;
        }
        let (symbol, rank, known_len) = match self.runs.long_line(position) {
            Some((line, in_block)) => long_runs::run_at(line, in_block),
            None => self.runs.run_at(position),
        };
        Some((symbol, self.symbols.rank_before_block(symbol, position) + rank, known_len))
    }

    /// For a position within range.
    #[inline(always)]
    pub(crate) fn prefetch(&self, position: usize) {
        self.runs.prefetch_inlined(position);
    }

    /// Asks for what [`prefetch`](Self::prefetch) reads.
    #[inline(always)]
    pub(crate) fn prefetch_directory(&self, position: usize) {
        self.runs.prefetch_directory(position);
    }
}
