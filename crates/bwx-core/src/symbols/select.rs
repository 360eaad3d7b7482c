//! Select, by searching the ranks between two samples.

use std::ops::Range;
use std::sync::OnceLock;

use super::dense::{Dense, matches};
use super::{BLOCK, Store, SymbolVec, block_count, block_rows};
use crate::{Rank, Select, Symbol, accelerated, prefetch};

/// One in so many occurrences of each symbol is sampled.
const RATE: usize = 64;

/// The samples of a dense sequence, a quarter of a bit a symbol. A block gets its own at its first
/// select, so a sequence that is only ranked pays nothing.
#[derive(Clone)]
pub(super) struct Samples(Vec<OnceLock<BlockSamples>>);

#[derive(Clone)]
struct BlockSamples {
    /// Where each symbol's samples start in `words`.
    starts: Vec<u32>,
    /// For each symbol, the word of the block that holds each sampled occurrence, then the last.
    words: Vec<u16>,
}

impl Samples {
    pub(super) fn new(len: usize) -> Samples {
        Samples(vec![OnceLock::new(); block_count(len)])
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let built = self.0.iter().filter_map(OnceLock::get);
        let bytes = built.map(|block| size_of_val(&*block.starts) + size_of_val(&*block.words));
        size_of_val(&*self.0) + bytes.sum::<usize>()
    }
}

impl BlockSamples {
    #[cold]
    fn new(symbols: &SymbolVec, block: usize) -> BlockSamples {
        let rows = block_rows(block, symbols.len);
        let (mut starts, mut total) = (Vec::new(), 0);
        for symbol in (0..symbols.alphabet.size() as u16).map(Symbol::new) {
            starts.push(total as u32);
            let count = symbols.rank(symbol, rows.end) - symbols.rank(symbol, rows.start);
            total += count.div_ceil(RATE) + 1;
        }
        let mut words = vec![((rows.len() - 1) / 64) as u16; total];
        // Counting from here makes a symbol's count, divided by the rate, an index into `words`.
        let mut counts: Vec<usize> = starts.iter().map(|&start| start as usize * RATE).collect();
        let mut position = 0;
        symbols.for_each_run(rows, |symbol, len| {
            let before = counts[symbol.index()];
            for count in (before.next_multiple_of(RATE)..before + len).step_by(RATE) {
                words[count / RATE] = ((position + count - before) / 64) as u16;
            }
            counts[symbol.index()] += len;
            position += len;
        });
        BlockSamples { starts, words }
    }
}

impl SymbolVec {
    /// The first half of a select, for callers that overlap many: positions among which the
    /// occurrence lies, prefetched. `number` must be less than the symbol's count.
    #[doc(hidden)]
    #[inline(always)]
    pub fn select_span(&self, symbol: Symbol, number: usize) -> Range<usize> {
        let block = self.select_block(symbol, number);
        if matches!(self.store, Store::Runs(_)) {
            return block;
        }
        self.select_span_in(symbol, number, block)
    }

    /// The first half of [`select_span`](Self::select_span): the block, with its samples prefetched.
    #[doc(hidden)]
    #[inline(always)]
    pub fn select_block(&self, symbol: Symbol, number: usize) -> Range<usize> {
        let before = |block: usize| self.rank_before_block(symbol, block * BLOCK);
        let block = last_where(0..block_count(self.len), |block| before(block) <= number);
        if !matches!(self.store, Store::Runs(_)) {
            prefetch(&self.samples_around(symbol, number, block)[0]);
        }
        block_rows(block, self.len)
    }

    /// The words of the samples before and after the occurrence.
    #[inline(always)]
    fn samples_around(&self, symbol: Symbol, number: usize, block: usize) -> &[u16] {
        let samples = self.select_samples.0[block].get_or_init(|| BlockSamples::new(self, block));
        let in_block = number - self.rank_before_block(symbol, block * BLOCK);
        &samples.words[samples.starts[symbol.index()] as usize + in_block / RATE..][..2]
    }

    /// The second half, in the dense layout.
    #[doc(hidden)]
    #[inline(always)]
    pub fn select_span_in(
        &self,
        symbol: Symbol,
        number: usize,
        block: Range<usize>,
    ) -> Range<usize> {
        let words = self.samples_around(symbol, number, block.start / BLOCK);
        let [first, last] = [0, 1].map(|at| block.start + 64 * usize::from(words[at]));
        for position in [first, first.midpoint(last), last] {
            self.prefetch(position);
        }
        first..last + 64
    }

    /// The position of the `later`-th occurrence after that at `position`, which must exist, if it
    /// is within the next word or two of the dense layout.
    #[doc(hidden)]
    #[inline(always)]
    pub fn select_after(&self, symbol: Symbol, position: usize, mut later: usize) -> Option<usize> {
        let mut beyond = !1 << (position % 64);
        for word in position / 64..position / 64 + 2 {
            let mut found = beyond
                & match &self.store {
                    Store::Dna(dense) => matches(dense.word::<3>(word), symbol.code()),
                    Store::Wide(dense) => matches(dense.word::<0>(word), dense.shape.code(symbol)?),
                    Store::Runs(_) => return None,
                };
            while found != 0 {
                later -= 1;
                if later == 0 {
                    return Some(64 * word + found.trailing_zeros() as usize);
                }
                found &= found - 1;
            }
            beyond = !0;
        }
        None
    }

    /// The second half of a select, given what [`select_span`](Self::select_span) returned.
    #[doc(hidden)]
    #[inline(always)]
    pub fn select_within(&self, symbol: Symbol, number: usize, span: Range<usize>) -> usize {
        match &self.store {
            Store::Dna(dense) => self.select_in_words::<3>(dense, symbol, number, span),
            Store::Wide(dense) => self.select_in_words::<0>(dense, symbol, number, span),
            Store::Runs(_) => last_where(span, |position| self.rank(symbol, position) <= number),
        }
    }

    #[inline(always)]
    fn select_in_words<const P: usize>(
        &self,
        dense: &Dense,
        symbol: Symbol,
        number: usize,
        span: Range<usize>,
    ) -> usize {
        let word = last_where(
            span.start / 64..span.end / 64,
            #[inline(always)]
            |word| self.rank(symbol, 64 * word) <= number,
        );
        let found = matches(dense.word::<P>(word), dense.shape.code_of[symbol.index()]);
        64 * word + select_in_word(found, (number - self.rank(symbol, 64 * word)) as u32)
    }
}

impl Select for SymbolVec {
    fn select(&self, symbol: Symbol, number: usize) -> Option<usize> {
        (number < self.count(symbol)).then(|| {
            accelerated(
                #[inline(always)]
                || self.select_within(symbol, number, self.select_span(symbol, number)),
            )
        })
    }
}

/// The last value for which `holds` is true. It must be true up to there, and for the first.
#[inline(always)]
fn last_where(range: Range<usize>, holds: impl Fn(usize) -> bool) -> usize {
    let (mut last, mut len) = (range.start, range.len());
    while len > 1 {
        let half = len / 2;
        last = std::hint::select_unpredictable(holds(last + half), last + half, last);
        len -= half;
    }
    last
}

/// The position of the set bit that has `number` others below it.
#[inline(always)]
pub fn select_in_word(word: u64, mut number: u32) -> usize {
    let mut position = 0;
    for half in [32, 16, 8, 4, 2, 1] {
        let low = (word >> position & ((1 << half) - 1)).count_ones();
        let is_higher = u32::from(low <= number);
        position += half * is_higher;
        number -= low * is_higher;
    }
    position as usize
}
