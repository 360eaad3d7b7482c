//! Rank on DNA in one cache line: two words of three planes, then six counts of 21 bits.
//!
//! The counts reach to the middle of the line, so a rank counts within one word: forwards in the
//! second, backwards in the first.

use std::ops::Range;

use super::BLOCK;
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
    rank_in_line(line, symbol.index(), matches(word(line, position), symbol.code()), position)
}

/// `same` holds the places of the position's word that have the code.
#[inline(always)]
fn rank_in_line(line: &[u64; 8], code: usize, same: u64, position: usize) -> usize {
    let middle = (line[6 + code % 2] >> (code / 2 * COUNT_BITS)) as usize % (1 << COUNT_BITS);
    let backwards = (position / 64 % 2).wrapping_sub(1);
    let between = ((1 << (position % 64)) - 1) ^ backwards as u64;
    let found = (same & between).count_ones() as usize;
    middle.wrapping_add((found ^ backwards).wrapping_sub(backwards))
}

/// Dense DNA with no choice of layout left to make, for walks that take one step a symbol.
#[derive(Clone, Copy)]
pub struct DnaLines<'a> {
    lines: &'a [[u64; 8]],
    block_ranks: &'a [usize],
    len: usize,
}

impl<'a> DnaLines<'a> {
    pub(super) fn new(dense: &'a Dense, block_ranks: &'a [usize], len: usize) -> Self {
        DnaLines { lines: dense.lines.as_chunks().0, block_ranks, len }
    }

    /// As [`Rank::rank`](crate::Rank::rank), for a symbol and a position within range.
    #[inline(always)]
    pub(crate) fn rank(&self, symbol: Symbol, position: usize) -> usize {
        let line = &self.lines[position / 128];
        let same = matches(word(line, position), symbol.code());
        self.block_ranks[position / BLOCK * SYMBOLS + symbol.index()]
            + rank_in_line(line, symbol.index(), same, position)
    }

    /// The ranks of all symbols, with no branch.
    #[inline(always)]
    pub(crate) fn all_ranks(&self, position: usize) -> [usize; SYMBOLS] {
        let line = &self.lines[position / 128];
        let (planes, mut ranks) = (word(line, position), [0; SYMBOLS]);
        ranks.copy_from_slice(&self.block_ranks[position / BLOCK * SYMBOLS..][..SYMBOLS]);
        for (code, rank) in ranks.iter_mut().enumerate() {
            *rank += rank_in_line(line, code, matches(planes, code as u16), position);
        }
        ranks
    }

    /// The ranks at both ends of `positions`. Within one word, the second costs next to nothing.
    #[inline(always)]
    pub(crate) fn ranks(&self, symbol: Symbol, positions: &Range<usize>) -> Range<usize> {
        let &Range { start, end } = positions;
        let first = self.rank(symbol, start);
        if start / 64 != end / 64 {
            return first..self.rank(symbol, end);
        }
        let same = matches(word(&self.lines[start / 128], start), symbol.code());
        let between = (1 << (end % 64)) - (1 << (start % 64));
        first..first + (same & between).count_ones() as usize
    }

    /// As [`Rank::symbol_and_rank`](crate::Rank::symbol_and_rank).
    #[inline(always)]
    pub fn symbol_and_rank(&self, position: usize) -> Option<(Symbol, usize)> {
        self.run_at(position).map(|(symbol, rank, _)| (symbol, rank))
    }

    /// The symbol, its rank, and how far its run goes on within the word.
    #[inline(always)]
    pub(crate) fn run_at(&self, position: usize) -> Option<(Symbol, usize, usize)> {
        let line = self.lines.get(position / 128).filter(|_| position < self.len)?;
        let (mut code, mut differences) = (0, 0);
        for (bit, &plane) in word(line, position).iter().enumerate() {
            let own = ((plane << (63 - position % 64)) as i64 >> 63) as u64;
            code |= own as usize & 1 << bit;
            differences |= plane ^ own;
        }
        let before_block = self.block_ranks[position / BLOCK * SYMBOLS + code];
        Some((
            Symbol::new(code as u16),
            before_block + rank_in_line(line, code, !differences, position),
            (!differences >> (position % 64)).trailing_ones() as usize,
        ))
    }

    /// As [`Rank::prefetch`](crate::Rank::prefetch).
    #[inline(always)]
    pub fn prefetch(&self, position: usize) {
        if let Some(line) = self.lines.get(position / 128) {
            crate::prefetch(line);
        }
    }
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
