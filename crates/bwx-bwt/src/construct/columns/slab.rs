//! A stretch of the partial BWT.

use std::ops::Range;

use bwx_core::{PlaneSink, SymbolVec, accelerated};

use crate::construct::Error;
use crate::construct::suffix_array::to_planes;
use crate::construct::text::Text;

/// Codes as `P` bit planes. They end at a word's end and grow towards the front, so that one
/// forward pass can rewrite them in place. Bits before `start` are zero.
#[derive(Clone)]
pub(super) struct Slab<const P: usize> {
    /// The planes one after another, each followed by a spare word for reading across words.
    pub words: Vec<u64>,
    /// The first bit in use, in each plane.
    pub start: usize,
    /// The occurrences of each code.
    pub counts: Vec<u32>,
    /// After the last round, the places whose code 0 stands for a terminator, in order.
    pub terminators: Vec<u32>,
}

impl<const P: usize> Slab<P> {
    pub(super) fn from_codes(codes: &[u16], distinct: usize) -> Self {
        let stride = codes.len().div_ceil(64) + 1;
        let mut words = vec![0; P * stride];
        for (index, codes) in codes.rchunks(64).rev().enumerate() {
            for (plane, bits) in to_planes::<P>(codes).into_iter().enumerate() {
                words[plane * stride + index] = bits << (64 - codes.len());
            }
        }
        Self::counted(words, codes.len().wrapping_neg() % 64, distinct.max(1))
    }

    fn counted(words: Vec<u64>, start: usize, distinct: usize) -> Self {
        let mut slab = Slab { words, start, counts: Vec::new(), terminators: Vec::new() };
        slab.counts = super::kernel::count_codes(&slab, distinct);
        slab
    }

    /// The words from one plane to the next.
    pub(super) fn stride(&self) -> usize {
        self.words.len() / P
    }

    pub(super) fn len(&self) -> usize {
        64 * (self.stride() - 1) - self.start
    }

    /// Some words of each plane, behind `room` zero words.
    fn copy_words(&self, range: Range<usize>, room: usize) -> Vec<u64> {
        let stride = room + range.len() + 1;
        let mut words = vec![0; P * stride];
        for (new, old) in words.chunks_mut(stride).zip(self.words.chunks(self.stride())) {
            new[room..stride - 1].copy_from_slice(&old[range.clone()]);
        }
        words
    }

    /// Makes room at the front for `insertions`, and for more to come.
    pub(super) fn reserve(&mut self, insertions: usize) {
        if insertions > self.start {
            let room = (insertions + self.len() / 4).div_ceil(64);
            self.words = self.copy_words(self.start / 64..self.stride() - 1, room);
            self.start = 64 * room + self.start % 64;
        }
    }

    pub(super) fn split(self, parts: usize) -> Vec<Self> {
        if parts <= 1 {
            return vec![self];
        }
        let (first, end) = (self.start / 64, self.stride() - 1);
        let part_len = (end - first).div_ceil(parts);
        let part = |word: usize| {
            let room = part_len / 4;
            let words = self.copy_words(word..end.min(word + part_len), room);
            Self::counted(
                words,
                64 * room + self.start.saturating_sub(64 * word),
                self.counts.len(),
            )
        };
        (first..end).step_by(part_len).map(part).collect()
    }

    /// Hands over some places as final codes: 0 for the terminator, and one more for the others.
    #[inline(always)]
    fn emit(&self, places: Range<usize>, sink: &mut PlaneSink) {
        let earlier = self.terminators.partition_point(|&place| (place as usize) < places.start);
        let mut terminators =
            self.terminators[earlier..].iter().map(|&place| place as usize).peekable();
        let stride = self.stride();
        for place in places.clone().step_by(64) {
            let count = (places.end - place).min(64);
            let mut letters = !0 >> (64 - count);
            while let Some(terminator) = terminators.next_if(|&next| next < place + count) {
                letters ^= 1 << (terminator - place);
            }
            let (word, shift) = ((self.start + place) / 64, (self.start + place) % 64);
            let (mut planes, mut carry) = ([0; 9], letters);
            for (plane, sum) in planes[..P].iter_mut().enumerate() {
                let pair = &self.words[plane * stride + word..][..2];
                let bits = (pair[0] >> shift | pair[1] << 1 << (63 - shift)) & letters;
                (*sum, carry) = (bits ^ carry, bits & carry);
            }
            planes[P] = carry;
            sink.push(&planes[..=P], count);
        }
    }
}

/// The finished BWT.
pub(super) fn join<const P: usize>(text: &Text, slabs: &[Slab<P>]) -> Result<SymbolVec, Error> {
    let (mut first_rows, mut by_code, mut strings) = (vec![0], vec![0; slabs[0].counts.len()], 0);
    for (index, slab) in slabs.iter().enumerate() {
        first_rows.push(first_rows[index] + slab.len());
        by_code.iter_mut().zip(&slab.counts).for_each(|(sum, &count)| *sum += count as usize);
        strings += slab.terminators.len();
    }
    by_code[0] -= strings;
    let counts = text.symbol_counts(strings, &by_code);
    Ok(SymbolVec::from_planes(text.alphabet, &counts, |rows, sink| {
        let first = first_rows.partition_point(|&row| row <= rows.start) - 1;
        let overlapping = slabs.iter().zip(&first_rows).skip(first);
        for (slab, &base) in overlapping.take_while(|&(_, &base)| base < rows.end) {
            let places = rows.start.saturating_sub(base)..slab.len().min(rows.end - base);
            accelerated(
                #[inline(always)]
                || slab.emit(places, sink),
            );
        }
    })?)
}
