//! A bit vector with rank and select.
//!
//! It is our own because the walks ask in batches: these queries can be prefetched, and are inlined
//! into code compiled for the processor at hand. Those of vers-vecs allow neither.
//! `cargo xtask bench --only bits` compares the two.

use bwx_core::{Buffer, prefetch, select_in_word};

/// The words under one rank sample: a cache line.
const LINE_WORDS: usize = 8;
const LINE_BITS: usize = 64 * LINE_WORDS;
const ONES_PER_SAMPLE: usize = 512;

/// Bits that can still be changed.
#[derive(Clone)]
pub(crate) struct RawBits {
    /// Padded with zeros to whole lines that include position `len`.
    words: Buffer<u64>,
    len: usize,
}

impl RawBits {
    pub(crate) fn zeros(len: usize) -> Self {
        RawBits { words: Buffer::zeroed((len / LINE_BITS + 1) * LINE_WORDS), len }
    }

    /// The first `len` bits of `words`.
    pub(crate) fn from_words(words: impl IntoIterator<Item = u64>, len: usize) -> Self {
        let mut bits = RawBits::zeros(len);
        for (target, word) in bits.words[..len.div_ceil(64)].iter_mut().zip(words) {
            *target = word;
        }
        bits.words[len / 64] &= (1 << (len % 64)) - 1;
        bits
    }

    #[inline(always)]
    pub(crate) fn flip(&mut self, position: usize) {
        self.words[position / 64] ^= 1 << (position % 64);
    }
}

/// Bits with constant-time rank and select, at up to a quarter more space.
#[derive(Clone)]
pub(crate) struct Bits {
    raw: RawBits,
    /// The ones before each line, and then the total.
    line_ranks: Vec<usize>,
    /// The line of every [`ONES_PER_SAMPLE`]th one, and then the last line.
    sampled_lines: Vec<usize>,
}

impl From<RawBits> for Bits {
    fn from(raw: RawBits) -> Bits {
        let lines = raw.words.as_chunks::<LINE_WORDS>().0;
        let mut line_ranks = Vec::with_capacity(lines.len() + 1);
        let mut sampled_lines = Vec::new();
        let mut ones = 0;
        for (number, line) in lines.iter().enumerate() {
            line_ranks.push(ones);
            ones += line.iter().map(|word| word.count_ones() as usize).sum::<usize>();
            sampled_lines.resize(ones.div_ceil(ONES_PER_SAMPLE), number);
        }
        line_ranks.push(ones);
        sampled_lines.push(lines.len() - 1);
        Bits { raw, line_ranks, sampled_lines }
    }
}

impl Bits {
    pub(crate) fn len(&self) -> usize {
        self.raw.len
    }

    pub(crate) fn ones(&self) -> usize {
        self.line_ranks[self.line_ranks.len() - 1]
    }

    pub(crate) fn words(&self) -> &[u64] {
        &self.raw.words[..self.len().div_ceil(64)]
    }

    pub(crate) fn into_raw(self) -> RawBits {
        self.raw
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        8 * (self.raw.words.len() + self.line_ranks.len() + self.sampled_lines.len())
    }

    #[inline(always)]
    pub(crate) fn get(&self, position: usize) -> bool {
        self.raw.words[position / 64] >> (position % 64) & 1 == 1
    }

    #[inline(always)]
    fn line(&self, line: usize) -> &[u64; LINE_WORDS] {
        &self.raw.words.as_chunks().0[line]
    }

    /// Prepares for [`get`](Self::get) or [`rank`](Self::rank).
    #[inline(always)]
    pub(crate) fn prefetch(&self, position: usize) {
        prefetch(self.line(position / LINE_BITS));
        prefetch(&self.line_ranks[position / LINE_BITS]);
    }

    /// The ones before `position`, which may be the length.
    #[inline(always)]
    pub(crate) fn rank(&self, position: usize) -> usize {
        let (line, word) = (self.line(position / LINE_BITS), position / 64 % LINE_WORDS);
        // Counting all of the line spares a loop of unpredictable length.
        let mut before = [0; LINE_WORDS];
        for index in 1..LINE_WORDS {
            before[index] = before[index - 1] + line[index - 1].count_ones();
        }
        let inside = (line[word] & ((1 << (position % 64)) - 1)).count_ones();
        self.line_ranks[position / LINE_BITS] + (before[word] + inside) as usize
    }

    /// The line where [`select`](Self::select) will find this one.
    #[inline(always)]
    fn line_of_one(&self, number: usize) -> usize {
        let sample = number / ONES_PER_SAMPLE;
        let (first, last) = (self.sampled_lines[sample], self.sampled_lines[sample + 1]);
        first + self.line_ranks[first + 1..=last].partition_point(|&ones| ones <= number)
    }

    /// Prepares for [`select`](Self::select).
    #[inline(always)]
    pub(crate) fn prefetch_one(&self, number: usize) {
        if number < self.ones() {
            prefetch(self.line(self.line_of_one(number)));
        }
    }

    /// The position of the one that has `number` ones before it, or the length if there is none.
    #[inline(always)]
    pub(crate) fn select(&self, number: usize) -> usize {
        if number >= self.ones() {
            return self.len();
        }
        let line = self.line_of_one(number);
        let wanted = (number - self.line_ranks[line]) as u32;
        let (mut word, mut before, mut through) = (0, 0, 0);
        for bits in &self.line(line)[..LINE_WORDS - 1] {
            through += bits.count_ones();
            word += usize::from(through <= wanted);
            before = std::hint::select_unpredictable(through <= wanted, through, before);
        }
        line * LINE_BITS + word * 64 + select_in_word(self.line(line)[word], wanted - before)
    }

    /// Each maximal stretch of zeros within `start..end`, as the position of its first and their
    /// number.
    pub(crate) fn gaps(
        &self,
        mut start: usize,
        end: usize,
    ) -> impl Iterator<Item = (usize, usize)> + Clone {
        std::iter::from_fn(move || {
            let first = self.next(false, start, end);
            start = self.next(true, first, end);
            (first < end).then_some((first, start - first))
        })
    }

    /// The first position in `start..end` that holds `bit`, or else `end`.
    #[inline(always)]
    pub(crate) fn next(&self, bit: bool, mut start: usize, end: usize) -> usize {
        let invert = u64::from(bit).wrapping_sub(1);
        while start < end {
            let found = (self.raw.words[start / 64] ^ invert) >> (start % 64);
            if found != 0 {
                return end.min(start + found.trailing_zeros() as usize);
            }
            start = (start / 64 + 1) * 64;
        }
        end
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn queries_agree_with_a_list_of_the_ones() {
        for (len, period) in [(0, 1), (512, 1), (1500, 1), (5000, 3), (700_000, 1301)] {
            let holds = |position: &usize| position.is_multiple_of(period) && position % 700 != 9;
            let ones: Vec<usize> = (0..len).filter(holds).collect();
            let mut raw = RawBits::zeros(len);
            ones.iter().for_each(|&position| raw.flip(position));
            let bits = Bits::from(raw);

            for position in 0..=len {
                assert_eq!(bits.rank(position), ones.partition_point(|&one| one < position));
            }
            for number in 0..=ones.len() {
                assert_eq!(bits.select(number), ones.get(number).copied().unwrap_or(len));
            }
            let zeros = bits.gaps(0, len).flat_map(|(first, count)| first..first + count);
            assert!(zeros.eq((0..len).filter(|position| !holds(position))));
        }
    }
}
