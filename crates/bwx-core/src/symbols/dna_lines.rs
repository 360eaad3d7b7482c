//! Rank on DNA in one cache line: two words of three planes, then six counts of 21 bits.
//!
//! The counts reach to the middle of the line, so a rank counts within one word: forwards in the
//! second, backwards in the first.

use super::dense::{Dense, code_at, matches};
use crate::Symbol;

const SYMBOLS: usize = 6;
const COUNT_BITS: usize = 21;

#[inline(always)]
fn line(dense: &Dense, position: usize) -> &[u64; 8] {
    &dense.lines.as_chunks().0[position / 128]
}

#[inline(always)]
fn word(line: &[u64; 8], position: usize) -> &[u64] {
    &line[position / 64 % 2 * 3..][..3]
}

#[inline(always)]
pub(super) fn prefetch(dense: &Dense, position: usize) {
    crate::prefetch(line(dense, position));
}

#[inline(always)]
pub(super) fn get(dense: &Dense, position: usize) -> Symbol {
    Symbol::new(code_at(word(line(dense, position), position), position % 64) as u16)
}

/// The rank within the position's block.
#[inline(always)]
pub(super) fn rank(dense: &Dense, symbol: Symbol, position: usize) -> usize {
    let line = line(dense, position);
    let counts = line[6 + symbol.index() % 2];
    let middle = (counts >> (symbol.index() / 2 * COUNT_BITS)) as usize % (1 << COUNT_BITS);
    let backwards = (position / 64 % 2).wrapping_sub(1);
    let between = ((1 << (position % 64)) - 1) ^ backwards as u64;
    let found = (matches(word(line, position), symbol.code()) & between).count_ones() as usize;
    middle.wrapping_add((found ^ backwards).wrapping_sub(backwards))
}

#[inline(always)]
pub(super) fn count_block(block: &mut [u64]) -> Vec<usize> {
    let mut counts = [0u64; 2];
    for line in block.as_chunks_mut::<8>().0 {
        add_word(&mut counts, &line[..3]);
        line[6..].copy_from_slice(&counts);
        add_word(&mut counts, &line[3..6]);
    }
    let field = |code: usize| (counts[code % 2] >> (code / 2 * COUNT_BITS)) as usize;
    (0..SYMBOLS).map(|code| field(code) % (1 << COUNT_BITS)).collect()
}

#[inline(always)]
fn add_word(counts: &mut [u64; 2], planes: &[u64]) {
    for code in 0..SYMBOLS {
        let found = u64::from(matches(planes, code as u16).count_ones());
        counts[code % 2] += found << (code / 2 * COUNT_BITS);
    }
}
