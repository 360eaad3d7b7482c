//! Select, by searching the ranks.

use std::ops::Range;

use super::{BLOCK, SymbolVec, block_count, block_rows};
use crate::{Rank, Select, Symbol, accelerated};

impl Select for SymbolVec {
    fn select(&self, symbol: Symbol, number: usize) -> Option<usize> {
        if number >= self.count(symbol) {
            return None;
        }
        let block = last_where(0..block_count(self.len), |block| {
            self.rank_before_block(symbol, block * BLOCK) <= number
        });
        Some(accelerated(
            #[inline(always)]
            || {
                last_where(
                    block_rows(block, self.len),
                    #[inline(always)]
                    |position| self.rank(symbol, position) <= number,
                )
            },
        ))
    }
}

/// The last value for which `holds` is true. It must be true up to there, and for the first.
#[inline(always)]
fn last_where(range: Range<usize>, holds: impl Fn(usize) -> bool) -> usize {
    let (mut last, mut len) = (range.start, range.len());
    while len > 1 {
        let half = len / 2;
        last += if holds(last + half) { half } else { 0 };
        len -= half;
    }
    last
}
