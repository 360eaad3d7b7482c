//! The queries that a stepper makes.

use super::Runs;
use crate::{Symbol, SymbolVec};

/// A run-length sequence whose queries make no call, for walks that take one step a symbol.
#[derive(Clone, Copy)]
pub(crate) struct RunLines<'a> {
    pub(in crate::symbols) runs: &'a Runs,
    pub(in crate::symbols) symbols: &'a SymbolVec,
}

impl RunLines<'_> {
    /// For a symbol and a position within range.
    #[inline(always)]
    pub(crate) fn rank(&self, symbol: Symbol, position: usize) -> usize {
        self.symbols.rank_before_block(symbol, position) + self.runs.rank_inlined(symbol, position)
    }

    /// The symbol, its rank, and how many rows from there on are known to hold it. The row after
    /// the last may be among them.
    #[inline(always)]
    pub(crate) fn run_at(&self, position: usize) -> Option<(Symbol, usize, usize)> {
        if position >= self.symbols.len {
            return None;
        }
        let (symbol, rank, known_len) = self.runs.run_at_inlined(position);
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
