//! A stretch of the partial BWT.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::AcqRel};
use std::sync::{PoisonError, RwLock};

use bwx_core::{Buffer, PlaneSink, SymbolVec, accelerated};

use crate::construct::Error;
use crate::construct::planes::to_planes;
use crate::construct::text::Text;

/// Planes start on a cache line of this many words.
pub(super) const LINE: usize = 8;
/// Zero words after each plane, so that whole lines can be read and written across its end.
pub(super) const SPARE: usize = 4 * LINE;

/// Codes as `P` bit planes. They end at a word's end and grow towards the front, so that one
/// forward pass can rewrite them in place. Bits before `start` are zero.
#[derive(Clone)]
pub(super) struct Slab<const P: usize> {
    /// The planes one after another, each followed by its spare words.
    pub words: Buffer<u64>,
    /// The first bit in use, in each plane.
    pub start: usize,
    /// The occurrences of each code.
    pub counts: Vec<u32>,
    /// After the last round, the places whose code 0 stands for a terminator, in order.
    pub terminators: Vec<u32>,
}

impl<const P: usize> Slab<P> {
    pub(super) fn from_codes(codes: &[u16], distinct: usize) -> Self {
        let end = codes.len().div_ceil(64).next_multiple_of(LINE);
        let mut words = Buffer::zeroed(P * (end + SPARE));
        for (index, codes) in codes.rchunks(64).enumerate() {
            for (plane, bits) in to_planes::<P>(codes).into_iter().enumerate() {
                words[plane * (end + SPARE) + end - 1 - index] = bits << (64 - codes.len());
            }
        }
        Self::counted(words, 64 * end - codes.len(), distinct.max(1))
    }

    fn counted(words: Buffer<u64>, start: usize, distinct: usize) -> Self {
        let mut slab = Slab { words, start, counts: Vec::new(), terminators: Vec::new() };
        slab.counts = super::kernel::count_codes(&slab, distinct);
        slab
    }

    /// The words from one plane to the next.
    pub(super) fn stride(&self) -> usize {
        self.words.len() / P
    }

    /// The words of a plane that hold codes.
    pub(super) fn used_words(&self) -> Range<usize> {
        self.start / 64..self.stride() - SPARE
    }

    pub(super) fn len(&self) -> usize {
        64 * self.used_words().end - self.start
    }

    /// Some words of each plane behind room for `more` codes, and the first bit in use there.
    fn copy_words(&self, range: Range<usize>, more: usize) -> (Buffer<u64>, usize) {
        let end = (more.div_ceil(64) + range.len()).next_multiple_of(LINE);
        let mut words = Buffer::zeroed(P * (end + SPARE));
        for (new, old) in words.chunks_mut(end + SPARE).zip(self.words.chunks(self.stride())) {
            new[end - range.len()..end].copy_from_slice(&old[range.clone()]);
        }
        (words, 64 * (end - range.len()) + self.start.saturating_sub(64 * range.start))
    }

    /// Makes room at the front for `insertions`, and for more to come.
    pub(super) fn reserve(&mut self, insertions: usize) {
        if insertions > self.start {
            (self.words, self.start) =
                self.copy_words(self.used_words(), insertions + self.len() / 4);
        }
    }

    pub(super) fn split(self, parts: usize) -> Vec<Self> {
        if parts <= 1 {
            return vec![self];
        }
        let used = self.used_words();
        let part_len = used.len().div_ceil(parts);
        let part = |word: usize| {
            let (words, start) =
                self.copy_words(word..used.end.min(word + part_len), 64 * part_len / 4);
            Self::counted(words, start, self.counts.len())
        };
        used.clone().step_by(part_len).map(part).collect()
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

/// The finished BWT. Each slab is freed by its last reader, so none waits for another.
pub(super) fn join<const P: usize>(text: &Text, slabs: Vec<Slab<P>>) -> Result<SymbolVec, Error> {
    let (mut first_rows, mut by_code, mut strings) = (vec![0], vec![0; slabs[0].counts.len()], 0);
    for (index, slab) in slabs.iter().enumerate() {
        first_rows.push(first_rows[index] + slab.len());
        by_code.iter_mut().zip(&slab.counts).for_each(|(sum, &count)| *sum += count as usize);
        strings += slab.terminators.len();
    }
    by_code[0] -= strings;
    let counts = text.symbol_counts(strings, &by_code);
    let unread: Vec<_> =
        slabs.into_iter().map(|slab| (AtomicUsize::new(slab.len()), RwLock::new(slab))).collect();
    Ok(SymbolVec::from_planes(text.alphabet, &counts, |rows, sink| {
        let first = first_rows.partition_point(|&row| row <= rows.start) - 1;
        let overlapping = unread.iter().zip(first_rows.array_windows()).skip(first);
        for ((left, slab), &[base, end]) in
            overlapping.take_while(|(_, [base, _])| *base < rows.end)
        {
            let places = rows.start.saturating_sub(base)..end.min(rows.end) - base;
            let (count, shared) =
                (places.len(), slab.read().unwrap_or_else(PoisonError::into_inner));
            accelerated(
                #[inline(always)]
                || shared.emit(places, sink),
            );
            drop(shared);
            if left.fetch_sub(count, AcqRel) == count {
                slab.write().unwrap_or_else(PoisonError::into_inner).words = Buffer::zeroed(0);
            }
        }
    })?)
}
