//! The last string that held each sampled k-mer.

use bwx_core::internal::checkpoint;
use bwx_core::{Buffer, prefetch};

/// The bits of a hash that tell k-mers apart. A slot keeps the low 31, and its bucket the others.
pub(super) const HASH_BITS: u32 = 42;
const KEPT: u64 = (1 << 31) - 1;
/// A bucket is one cache line.
const SLOTS: usize = 8;
/// Buckets that are split between two returns of memory.
const SPLIT_STEP: usize = 1 << 15;

/// A string, and the strand on which it has a k-mer.
#[derive(Clone, Copy)]
pub(super) struct Holder {
    pub(super) string: u32,
    pub(super) is_reverse: bool,
}

/// A hash table that grows with the distinct k-mers. A full bucket forgets the k-mer that it has not
/// met for longest, which is most often a sequencing error.
pub(super) struct Holders {
    /// The string's number plus one, its strand, and the kept bits; most recent first, then zeros.
    buckets: Buffer<[u64; SLOTS]>,
    /// Takes a hash to its bucket.
    shift: u32,
    filled: usize,
}

impl Default for Holders {
    fn default() -> Self {
        let shift = KEPT.count_ones();
        Self { buckets: Buffer::zeroed(1 << (HASH_BITS - shift)), shift, filled: 0 }
    }
}

impl Holders {
    #[inline(always)]
    pub(super) fn prefetch(&self, hash: u64) {
        prefetch(&self.buckets[(hash >> self.shift) as usize]);
    }

    /// Makes `holder` the last of a k-mer, and returns the one before.
    #[inline(always)]
    pub(super) fn replace(&mut self, hash: u64, holder: Holder) -> Option<Holder> {
        let kept = hash & KEPT;
        let mut carried =
            (u64::from(holder.string) + 1) << 32 | u64::from(holder.is_reverse) << 31 | kept;
        for slot in &mut self.buckets[(hash >> self.shift) as usize] {
            carried = std::mem::replace(slot, carried);
            if carried == 0 {
                self.filled += 1;
                if self.filled > self.buckets.len() * SLOTS / 4 * 3 && self.shift > 0 {
                    self.double();
                }
                return None;
            }
            if carried & KEPT == kept {
                let string = (carried >> 32) as u32 - 1;
                return Some(Holder { string, is_reverse: carried >> 31 & 1 == 1 });
            }
        }
        None
    }

    #[cold]
    fn double(&mut self) {
        self.shift -= 1;
        let mut halves = Buffer::<[u64; SLOTS]>::zeroed(2 * self.buckets.len());
        for bucket in 0..self.buckets.len() {
            let mut lens = [0, 0];
            for slot in self.buckets[bucket].into_iter().take_while(|&slot| slot != 0) {
                let half = (slot >> self.shift & 1) as usize;
                halves[2 * bucket + half][lens[half]] = slot;
                lens[half] += 1;
            }
            if bucket % SPLIT_STEP == 0 {
                checkpoint();
                self.buckets.release(bucket);
            }
        }
        self.buckets = halves;
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.buckets)
    }
}
