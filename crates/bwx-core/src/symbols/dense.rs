//! Symbols as bit planes: what the DNA lines and the wide lines have in common.
//!
//! A *word* is 64 symbols, held as one `u64` for each bit of their codes. A *line* is a few words
//! followed by the symbol counts from the start of the block to the middle of the line.

use std::ops::Range;

use super::{BLOCK, dna_lines, wide_lines};
use crate::{Alphabet, Buffer, Symbol, accelerated};

const MAX_PLANES: usize = 9;
pub(super) const ABSENT: u16 = u16::MAX;

/// Where words stand, and which code each symbol has.
#[derive(Clone)]
pub(super) struct Shape {
    pub is_dna: bool,
    pub planes: usize,
    /// The base-2 logarithm of the words in a line.
    line_shift: u32,
    /// The `u64`s in a line.
    pub stride: usize,
    /// Outside DNA, only the terminator and the symbols that occur get a code.
    pub code_of: Vec<u16>,
    pub symbol_of: Vec<Symbol>,
}

impl Shape {
    fn new(alphabet: Alphabet, counts: &[usize]) -> Shape {
        let is_dna = alphabet == Alphabet::Dna;
        let symbol_of: Vec<Symbol> = (0..alphabet.size() as u16)
            .map(Symbol::new)
            .filter(|&symbol| is_dna || symbol == Symbol::TERMINATOR || counts[symbol.index()] > 0)
            .collect();
        let mut code_of = vec![ABSENT; alphabet.size()];
        for (code, symbol) in symbol_of.iter().enumerate() {
            code_of[symbol.index()] = code as u16;
        }
        let planes = (symbol_of.len() - 1).max(1).ilog2() as usize + 1;
        let (line_shift, stride) =
            if is_dna { (1, 8) } else { (2, 4 * planes + symbol_of.len().div_ceil(2)) };
        Shape { is_dna, planes, line_shift, stride, code_of, symbol_of }
    }

    /// `P` is 3 for DNA, whose shape the compiler should know, and 0 for any shape.
    #[inline(always)]
    pub(super) fn word<const P: usize>(&self, word: usize) -> Range<usize> {
        let (planes, shift, stride) =
            if P == 3 { (3, 1, 8) } else { (self.planes, self.line_shift, self.stride) };
        let start = (word >> shift) * stride + (word & ((1 << shift) - 1)) * planes;
        start..start + planes
    }

    pub(super) fn block_len(&self) -> usize {
        ((BLOCK / 64) >> self.line_shift) * self.stride
    }

    #[inline(always)]
    pub(super) fn code(&self, symbol: Symbol) -> Option<u16> {
        self.code_of.get(symbol.index()).copied().filter(|&code| code != ABSENT)
    }

    /// Writes the counts of a block of `len` symbols, and returns its totals by symbol.
    pub(super) fn count_block(&self, block: &mut [u64], len: usize) -> Vec<usize> {
        let by_code = accelerated(
            #[inline(always)]
            || {
                if self.is_dna {
                    dna_lines::count_block(block)
                } else {
                    wide_lines::count_block(self, block)
                }
            },
        );
        let mut totals = vec![0; self.code_of.len()];
        for (symbol, count) in self.symbol_of.iter().zip(by_code) {
            totals[symbol.index()] = count;
        }
        // The zero bits after the last symbol were counted as terminators.
        totals[0] = len - totals[1..].iter().sum::<usize>();
        totals
    }

    /// Flips the bits of `code` at one position of a block.
    #[inline(always)]
    pub(super) fn toggle<const P: usize>(&self, block: &mut [u64], position: usize, code: u16) {
        for (bit, plane) in block[self.word::<P>(position / 64)].iter_mut().enumerate() {
            *plane ^= (u64::from(code) >> bit & 1) << (position % 64);
        }
    }

    /// Turns a block that holds the changes from each code to the next into the codes.
    pub(super) fn integrate<const P: usize>(&self, block: &mut [u64], len: usize) {
        let mut carries = [0; MAX_PLANES];
        for word in 0..len.div_ceil(64) {
            let valid = valid_bits(word, &(0..len));
            for (plane, carry) in block[self.word::<P>(word)].iter_mut().zip(&mut carries) {
                let codes = [1, 2, 4, 8, 16, 32].iter().fold(*plane, |x, by| x ^ x << by) ^ *carry;
                *carry = spread(codes >> 63);
                *plane = codes & valid;
            }
        }
    }

    /// Overwrites a range of a block, which must not be empty.
    #[inline(always)]
    pub(super) fn fill<const P: usize>(&self, block: &mut [u64], range: Range<usize>, code: u16) {
        for word in range.start / 64..range.end.div_ceil(64) {
            let inside = valid_bits(word, &range);
            for (bit, plane) in block[self.word::<P>(word)].iter_mut().enumerate() {
                *plane = *plane & !inside | spread(u64::from(code) >> bit) & inside;
            }
        }
    }
}

/// Each bit of a byte as the lowest of a byte of its own.
static BIT_PER_BYTE: [u64; 256] = {
    let (mut table, mut i) = ([0; 256], 0);
    while i < 8 * 256 {
        table[i / 8] |= ((i / 8) >> (i % 8) & 1) as u64 * (1 << (i % 8 * 8));
        i += 1;
    }
    table
};

/// All ones if the lowest bit is set.
#[inline(always)]
fn spread(bit: u64) -> u64 {
    (bit & 1).wrapping_neg()
}

/// The bits of a word that lie in `range`. The two must overlap.
#[inline(always)]
fn valid_bits(word: usize, range: &Range<usize>) -> u64 {
    let below = range.start.saturating_sub(64 * word);
    let above = (64 * word + 64).saturating_sub(range.end);
    !0 << below & !0 >> above
}

/// The positions of a word that hold `code`.
#[inline(always)]
pub(super) fn matches(planes: &[u64], code: u16) -> u64 {
    let differences = planes.iter().enumerate().map(|(bit, p)| p ^ spread(u64::from(code) >> bit));
    !differences.fold(0, |all, difference| all | difference)
}

#[inline(always)]
pub(super) fn code_at(planes: &[u64], bit: usize) -> usize {
    planes.iter().rev().fold(0, |code, plane| code << 1 | (plane >> bit & 1) as usize)
}

#[derive(Clone)]
pub(super) struct Dense {
    pub shape: Shape,
    pub lines: Buffer<u64>,
}

impl Dense {
    pub(super) fn zeroed(alphabet: Alphabet, counts: &[usize], len: usize) -> Dense {
        let shape = Shape::new(alphabet, counts);
        let lines = Buffer::zeroed((((len / 64) >> shape.line_shift) + 1) * shape.stride);
        Dense { shape, lines }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.lines)
    }

    #[inline(always)]
    pub(super) fn word<const P: usize>(&self, word: usize) -> &[u64] {
        &self.lines[self.shape.word::<P>(word)]
    }

    /// The positions of a word, within `range` and past its first, where the symbol changes.
    #[inline(always)]
    fn run_starts<const P: usize>(&self, word: usize, range: &Range<usize>) -> u64 {
        let planes = self.word::<P>(word).iter().zip(self.word::<P>(word.saturating_sub(1)));
        let changes =
            planes.fold(0, |all, (plane, before)| all | plane ^ (plane << 1 | before >> 63));
        let first = u64::from(word == range.start / 64) << (range.start % 64);
        changes & valid_bits(word, range) & !first
    }

    #[inline(always)]
    pub(super) fn run_count<const P: usize>(&self, range: Range<usize>) -> usize {
        let mut runs = 1;
        for word in range.start / 64..range.end.div_ceil(64) {
            runs += self.run_starts::<P>(word, &range).count_ones() as usize;
        }
        runs
    }

    #[inline(always)]
    fn symbol<const P: usize>(&self, code: usize) -> Symbol {
        if P == 3 { Symbol::new(code as u16) } else { self.shape.symbol_of[code] }
    }

    #[inline(always)]
    pub(super) fn for_each_run<const P: usize>(
        &self,
        range: Range<usize>,
        mut visit: impl FnMut(Symbol, usize),
    ) {
        let mut start = range.start;
        let mut code = code_at(self.word::<P>(start / 64), start % 64);
        for word in range.start / 64..range.end.div_ceil(64) {
            let planes = self.word::<P>(word);
            let mut starts = self.run_starts::<P>(word, &range);
            while starts != 0 {
                let bit = starts.trailing_zeros() as usize;
                visit(self.symbol::<P>(code), 64 * word + bit - start);
                (start, code) = (64 * word + bit, code_at(planes, bit));
                starts &= starts - 1;
            }
        }
        visit(self.symbol::<P>(code), range.end - start);
    }

    #[inline(always)]
    pub(super) fn for_each_symbol<const P: usize>(
        &self,
        range: Range<usize>,
        mut visit: impl FnMut(Symbol),
    ) {
        let mut position = range.start;
        while position < range.end {
            let (planes, end) = (self.word::<P>(position / 64), range.end.min((position | 63) + 1));
            if planes.len() > 8 {
                (position..end).for_each(|at| visit(self.symbol::<P>(code_at(planes, at % 64))));
            }
            while planes.len() <= 8 && position < end {
                let mut codes = planes.iter().rev().fold(0, |codes, plane| {
                    codes << 1 | BIT_PER_BYTE[(plane >> (position % 64)) as usize % 256]
                });
                for _ in position..end.min(position + 8) {
                    visit(self.symbol::<P>(codes as usize % 256));
                    codes >>= 8;
                }
                position += 8;
            }
            position = end;
        }
    }

    /// Visits each symbol of a range with its count there, the smallest first. It takes a step for
    /// each distinct symbol of each word.
    #[inline(always)]
    pub(super) fn for_each_count(&self, range: Range<usize>, mut visit: impl FnMut(Symbol, usize)) {
        const CODES: usize = (u8::MAX as usize + 2).next_multiple_of(64);
        let (mut counts, mut present) = ([0u32; CODES], [0u64; CODES / 64]);
        for word in range.start / 64..range.end.div_ceil(64) {
            let (planes, mut left) = (self.word::<0>(word), valid_bits(word, &range));
            while left != 0 {
                let (first, mut code, mut others) = (left.trailing_zeros(), 0, 0);
                for plane in planes.iter().rev() {
                    code = code << 1 | (plane >> first & 1) as usize;
                    others |= plane ^ spread(plane >> first);
                }
                counts[code] += (left & !others).count_ones();
                present[code / 64] |= 1 << (code % 64);
                left &= others;
            }
        }
        for (group, mut codes) in present.into_iter().enumerate() {
            while codes != 0 {
                let code = 64 * group + codes.trailing_zeros() as usize;
                visit(self.shape.symbol_of[code], counts[code] as usize);
                codes &= codes - 1;
            }
        }
    }

    /// A range of 1 to 64 symbols.
    #[inline(always)]
    pub(super) fn short_range<const P: usize>(&self, range: Range<usize>) -> ShortRange<'_> {
        let (low, high) = (self.word::<P>(range.start / 64), self.word::<P>((range.end - 1) / 64));
        let mut planes = [0; MAX_PLANES];
        let shift = range.start % 64;
        for (plane, (low, high)) in planes.iter_mut().zip(low.iter().zip(high)) {
            *plane = low >> shift | high << 1 << (63 - shift);
        }
        ShortRange { shape: &self.shape, planes, left: !0 >> (64 - range.len()) }
    }
}

/// A few symbols, to be taken out by value.
pub(super) struct ShortRange<'a> {
    shape: &'a Shape,
    planes: [u64; MAX_PLANES],
    left: u64,
}

impl ShortRange<'_> {
    /// Removes the smallest symbol, and returns it with its count.
    #[inline(always)]
    pub(super) fn take_smallest(&mut self) -> Option<(Symbol, usize)> {
        if self.left == 0 {
            return None;
        }
        let (mut code, mut places) = (0, self.left);
        let mut narrow = |plane: &u64| {
            let zeros = places & !plane;
            code = code << 1 | usize::from(zeros == 0);
            places = std::hint::select_unpredictable(zeros == 0, places, zeros);
        };
        if self.shape.is_dna {
            self.planes[..3].iter().rev().for_each(&mut narrow);
        } else {
            self.planes[..self.shape.planes].iter().rev().for_each(&mut narrow);
        }
        self.left &= !places;
        Some((self.shape.symbol_of[code], places.count_ones() as usize))
    }
}

/// Takes the symbols of one block as bit planes, for the construction engines.
pub struct PlaneSink<'a> {
    pub(super) shape: &'a Shape,
    pub(super) block: &'a mut [u64],
    pub(super) len: usize,
}

impl PlaneSink<'_> {
    /// Appends `count` symbols, 1 to 64, from the low bits of the planes; higher bits must be zero.
    ///
    /// A DNA code is the symbol's own. In other alphabets the terminator is 0, and the symbols
    /// that occur count up from 1. Planes beyond those that the codes need are ignored.
    #[inline(always)]
    pub fn push(&mut self, planes: &[u64], count: usize) {
        let (word, shift) = (self.len / 64, self.len % 64);
        for (target, plane) in self.block[self.shape.word::<0>(word)].iter_mut().zip(planes) {
            *target |= plane << shift;
        }
        if shift + count > 64 {
            for (target, plane) in self.block[self.shape.word::<0>(word + 1)].iter_mut().zip(planes)
            {
                *target = plane >> (64 - shift);
            }
        }
        self.len += count;
    }
}
