//! The input as the engines see it: one text of small codes, cut into pieces.

use std::ops::Range;

use bwx_core::{Alphabet, PackedText, Strings, Symbol, prefetch};
use rayon::prelude::*;

/// All strings, each behind a slot for its terminator. A letter's *code* is its rank among the
/// letters in use, and a slot reads as code 0.
pub(super) struct Text {
    pub alphabet: Alphabet,
    pub len: usize,
    /// The place of each string's slot, and then `len`.
    pub starts: Vec<usize>,
    /// The symbol of each code.
    pub symbols: Vec<Symbol>,
    code_of: [u8; 256],
    packed: PackedText,
}

impl Text {
    pub(super) fn new(strings: Strings) -> Text {
        let (alphabet, len) = (strings.alphabet(), strings.symbol_count());
        let (packed, starts) = strings.into_text();
        let letters: Vec<u8> = match &packed {
            PackedText::Dna { unknown, .. } if unknown.is_empty() => b"ACGT".into(),
            PackedText::Dna { .. } => b"ACGTN".into(),
            PackedText::Bytes(bytes) => letters_in(bytes, starts.len() - 1),
        };
        let mut code_of = [0; 256];
        for (code, &letter) in letters.iter().enumerate() {
            code_of[usize::from(letter)] = code as u8;
        }
        let symbols = letters.iter().filter_map(|&letter| alphabet.encode(letter)).collect();
        Text { alphabet, len, starts, symbols, code_of, packed }
    }

    /// The bit planes that the column engine gives a code. It is compiled for these few.
    pub(super) fn planes(&self) -> usize {
        [2, 3, 5, 7].into_iter().find(|planes| self.symbols.len() <= 1 << planes).unwrap_or(8)
    }

    /// Whether a byte can hold a code plus 1.
    pub(super) fn fits_bytes(&self) -> bool {
        self.symbols.len() < 256
    }

    /// Fills `ranks` with the codes from `start` on, each plus 1 so that 0 is free for terminators.
    pub(super) fn copy_ranks<T: From<u8> + std::ops::Add<Output = T>>(
        &self,
        start: usize,
        ranks: &mut [T],
    ) {
        let mut letters = [0; 512];
        for (index, ranks) in ranks.chunks_mut(letters.len()).enumerate() {
            self.packed.copy_letters(start + index * letters.len(), &mut letters[..ranks.len()]);
            for (rank, &letter) in ranks.iter_mut().zip(&letters) {
                *rank = T::from(self.code_of[usize::from(letter)]) + T::from(1);
            }
        }
    }

    /// The ranks of a stretch of text, with 0 in each slot. Needs [`fits_bytes`](Self::fits_bytes).
    pub(super) fn copy_ranks_and_slots(&self, start: usize, ranks: &mut [u8]) {
        self.copy_ranks(start, ranks);
        let end = start + ranks.len();
        let slots = &self.starts[self.starts.partition_point(|&slot| slot < start)..];
        slots.iter().take_while(|&&slot| slot < end).for_each(|slot| ranks[slot - start] = 0);
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, position: usize) {
        match &self.packed {
            PackedText::Bytes(bytes) => bytes.get(position).into_iter().for_each(prefetch),
            PackedText::Dna { codes, unknown } => {
                codes.get(position / 32).into_iter().for_each(prefetch);
                unknown.get(position / 64).into_iter().for_each(prefetch);
            }
        }
    }

    /// `32 / P` codes of `P` bits from `start` on, the first in the lowest bits.
    #[inline(always)]
    pub(super) fn window<const P: usize>(&self, start: usize) -> u32 {
        match &self.packed {
            PackedText::Bytes(bytes) => {
                let letters = bytes[start..].iter().take(32 / P).enumerate();
                letters.fold(0, |all, (i, &l)| {
                    all | u32::from(self.code_of[usize::from(l)]) << (P * i)
                })
            }
            _ if P == 2 => self.packed.dna_at(start).0 as u32,
            _ => {
                let (codes, unknown) = self.packed.dna_at(start);
                let (codes, unknown) = (codes as usize, unknown as usize);
                let half = |codes: usize, unknown: usize| {
                    u32::from(PAIRS_AS_TRIPLES[codes % 1024] | BITS_AS_TRIPLES[unknown % 32] << 2)
                };
                half(codes, unknown) | half(codes >> 10, unknown >> 5) << 15
            }
        }
    }

    /// Counts by symbol, from the number of strings and the counts by code.
    pub(super) fn symbol_counts(&self, strings: usize, by_code: &[usize]) -> Vec<usize> {
        let mut counts = vec![0; self.alphabet.size()];
        counts[0] = strings;
        self.symbols
            .iter()
            .zip(by_code)
            .for_each(|(symbol, &count)| counts[symbol.index()] = count);
        counts
    }

    /// Frees the letters, once an engine has read them all.
    pub(super) fn drop_letters(&mut self) {
        self.packed = PackedText::Bytes(Vec::new());
    }
}

/// Five fields of `width` bits, each widened to three bits.
const fn as_triples<const N: usize>(width: usize) -> [u16; N] {
    let mut table = [0; N];
    let mut i = 0;
    while i < 5 * N {
        table[i / 5] |= (((i / 5) >> (i % 5 * width) & ((1 << width) - 1)) << (i % 5 * 3)) as u16;
        i += 1;
    }
    table
}

static PAIRS_AS_TRIPLES: [u16; 1024] = as_triples(2);
static BITS_AS_TRIPLES: [u16; 32] = as_triples(1);

/// How often each value below 257 occurs.
pub(super) fn histogram<T: Copy + Into<usize> + Sync>(values: &[T]) -> Vec<usize> {
    let count = |chunk: &[T]| {
        let mut counts = vec![0; 257];
        chunk.iter().for_each(|&value| counts[value.into()] += 1);
        counts
    };
    let add = |a: Vec<usize>, b: Vec<usize>| a.iter().zip(b).map(|(a, b)| a + b).collect();
    values.par_chunks(1 << 18).map(count).reduce(|| vec![0; 257], add)
}

fn letters_in(bytes: &[u8], slots: usize) -> Vec<u8> {
    let mut counts = histogram(bytes);
    counts[0] -= slots;
    (0..=255).filter(|&letter| counts[usize::from(letter)] > 0).collect()
}

/// Stretches that cover the text. A piece gives the BWT symbols of the suffixes that start inside
/// it or at its end. The suffixes at the ends are the smallest of all: they take the first rows.
pub(super) struct Pieces {
    /// Where each piece starts, and then the text's length.
    bounds: Vec<usize>,
    /// The piece that ends at each of the first rows, unless it is the row's own number.
    by_row: Option<Vec<u32>>,
    /// Whether each piece starts with a terminator slot, unless all do.
    starts_string: Option<Vec<bool>>,
}

impl Pieces {
    pub(super) fn whole_strings(starts: Vec<usize>) -> Pieces {
        Pieces { bounds: starts, by_row: None, starts_string: None }
    }

    pub(super) fn cut(bounds: Vec<usize>, by_row: Vec<u32>, starts_string: Vec<bool>) -> Pieces {
        Pieces { bounds, by_row: Some(by_row), starts_string: Some(starts_string) }
    }

    pub(super) fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    #[inline]
    fn number(&self, row: usize) -> usize {
        self.by_row.as_ref().map_or(row, |pieces| pieces[row] as usize)
    }

    /// The piece that ends at `row`.
    #[inline]
    pub(super) fn range(&self, row: usize) -> Range<usize> {
        let number = self.number(row);
        self.bounds[number]..self.bounds[number + 1]
    }

    pub(super) fn are_cut(&self) -> bool {
        self.starts_string.is_some()
    }

    #[inline]
    pub(super) fn starts_string(&self, row: usize) -> bool {
        self.starts_string.as_ref().is_none_or(|flags| flags[self.number(row)])
    }
}
