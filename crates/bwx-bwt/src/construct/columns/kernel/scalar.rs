//! The kernel's steps a word or an insertion at a time, for any processor.
//!
//! A word takes about one insertion a round. A loop over each word's insertions would mispredict
//! its end, and `pdep` is slow on AMD before Zen 3. So one loop moves all the words, and a second
//! makes all the insertions.

use bwx_core::{accelerated, prefetch};

use super::{Aligned, CHUNK, Chunk, GroupCounts, LINE, Sorted, Steps, count_before};

/// For each place in a word, its bit and all bits from it on. A load fills a vector faster than a
/// shift does.
static AT: [u64; 64] = shifted(1);
static FROM: [u64; 64] = shifted(!0);

const fn shifted(bits: u64) -> [u64; 64] {
    let (mut table, mut shift) = ([0; 64], 0);
    while shift < 64 {
        table[shift] = bits << shift;
        shift += 1;
    }
    table
}

/// The tables of one chunk.
pub(super) struct Scalar<const P: usize> {
    /// The new words with their planes side by side, so that one vector takes an insertion.
    words: Aligned<[[u64; P]; CHUNK]>,
}

impl<const P: usize> Steps<P> for Scalar<P> {
    #[inline(always)]
    fn rewrite(&mut self, chunk: &mut Chunk<P>, ranks: &mut [u32], sorted: &mut Sorted) {
        sorted.prefetch(chunk);
        apart(
            #[inline(always)]
            || self.move_words(chunk),
        );
        apart(
            #[inline(always)]
            || self.insert(chunk),
        );
        let words = &self.words.0[..chunk.words];
        for (index, plane) in chunk.planes.iter_mut().enumerate() {
            plane.iter_mut().zip(words).for_each(|(stored, word)| *stored = word[index]);
        }
        apart(
            #[inline(always)]
            || count(words, chunk.counts, chunk.distinct),
        );
        apart(
            #[inline(always)]
            || rank(chunk, ranks),
        );
        apart(
            #[inline(always)]
            || sorted.push_each(chunk, ranks),
        );
    }
}

/// A step in a function of its own has all the registers to itself.
#[inline(never)]
fn apart(step: impl FnOnce()) {
    accelerated(step);
}

impl<const P: usize> Scalar<P> {
    /// A word full of each code.
    const FILLED: &[[u64; P]; 256] = &{
        let mut filled = [[0; P]; 256];
        let mut i = 0;
        while i < 256 * P {
            filled[i / P][i % P] = (((i / P) >> (i % P) & 1) as u64).wrapping_neg();
            i += 1;
        }
        filled
    };

    #[inline(always)]
    pub(super) fn new() -> Self {
        Scalar { words: Aligned([[0; P]; CHUNK]) }
    }

    /// Starts each word with its old bits, which stand as far ahead as there are insertions still
    /// to make.
    #[inline(always)]
    fn move_words(&mut self, chunk: &Chunk<P>) {
        let mut gaps = [0u32; CHUNK];
        chunk.places_and_codes().for_each(|(position, _)| gaps[position / 64 % CHUNK] += 1);
        let mut source = chunk.placed.len - chunk.insertions.start;
        let len = chunk.planes[0].len();
        let planes: [_; P] = std::array::from_fn(|plane| &chunk.planes[plane][..len]);
        let lines = self.words.0.as_chunks_mut::<LINE>().0.iter_mut();
        for (words, gaps) in lines.zip(gaps.as_chunks::<LINE>().0).take(chunk.words / LINE) {
            let first = source / 64;
            let old = planes.map(|plane| &plane[first..][..LINE + 1]);
            planes.iter().filter_map(|plane| plane.get(first + CHUNK)).for_each(prefetch);
            let mut offset = source % 64;
            for (word, gaps) in words.iter_mut().zip(gaps) {
                let (from, shift) = (offset / 64 % LINE, offset % 64);
                *word = old.map(|old| old[from] >> shift | old[from + 1] << 1 << (63 - shift));
                offset += 64 - *gaps as usize;
            }
            source = 64 * first + offset;
        }
    }

    #[inline(always)]
    fn insert(&mut self, chunk: &Chunk<P>) {
        for (position, code) in chunk.places_and_codes() {
            let word = &mut self.words.0[position / 64 % CHUNK];
            let (from, at, filled) = (FROM[position % 64], AT[position % 64], Self::FILLED[code]);
            // Adding the bits from the place on to themselves moves them up by one.
            *word = std::array::from_fn(|plane| {
                word[plane].wrapping_add(word[plane] & from) | filled[plane] & at
            });
        }
    }
}

/// Writes each insertion's rank in the chunk.
#[inline(always)]
fn rank<const P: usize>(chunk: &Chunk<P>, ranks: &mut [u32]) {
    let planes: [_; P] = std::array::from_fn(|plane| &chunk.planes[plane][..chunk.words]);
    let counts = &chunk.counts[..(1 << P) / 4];
    for ((position, code), rank) in chunk.places_and_codes().zip(ranks) {
        let (word, code) = (position / 64 % CHUNK, code % (1 << P));
        let pairs = planes.iter().zip(&Scalar::<P>::FILLED[code]);
        let others = pairs
            .fold(FROM[position % 64], |others, (plane, filled)| others | plane[word] ^ filled);
        *rank = count_before(counts, code, word) + others.count_zeros();
    }
}

#[inline(always)]
pub(super) fn count<const P: usize>(
    words: &[[u64; P]],
    counts: &mut [GroupCounts],
    distinct: usize,
) {
    // Each product moves a count out of the field that held it so far and into its own. Hidden from
    // the compiler, it stays one instruction, and the zero keeps the running sum out of the terms.
    let [zero, to_one, to_two, to_three] = std::hint::black_box([
        0,
        (1 << 16) - 1,
        (1 << 32) - 1,
        (1 << 48) + 1 - (1 << 16) - (1 << 32),
    ]);
    let ones = |bits: u64| u64::from(bits.count_ones());
    let fields = |all: u64, low: u64, high: u64| {
        (all + ones(low) * to_one + ones(high) * to_two + ones(low & high) * to_three) ^ zero
    };
    match counts {
        [first, second, ..] if P == 3 && distinct == 5 => {
            let (mut letters, mut unknown) = (0u64, 0);
            let counts = first.0[LINE..].iter_mut().zip(&mut second.0[LINE..]);
            for (word, (first, second)) in words.iter().zip(counts) {
                letters += fields(64, word[0], word[1]);
                unknown += ones(word[P - 1]);
                (*first, *second) = (letters - unknown, unknown);
            }
        }
        _ => {
            for (group, counts) in counts[..distinct.div_ceil(4)].iter_mut().enumerate() {
                let (filled, mut sum) = (Scalar::<P>::FILLED[4 * group], 0u64);
                for (word, count) in words.iter().zip(&mut counts.0[LINE..]) {
                    let ours =
                        !(2..P).fold(0, |others, plane| others | word[plane] ^ filled[plane]);
                    sum += fields(ones(ours), word[0] & ours, word[1] & ours);
                    *count = sum;
                }
            }
        }
    }
}
