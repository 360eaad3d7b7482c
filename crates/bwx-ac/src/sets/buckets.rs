//! Rank on sparse sets: a byte for each member and 1/16 bit for each row and parenthesis, two cache
//! misses.

use std::hint::select_unpredictable;

use bwx_core::{Buffer, prefetch};

use super::compare::at_least;
use super::{ParenSet, Rows, ones_below, push_members};

const BUCKET_PARENS: usize = 256;
/// The bytes that a query reads: a bucket's bitmap, or its whole list.
const WINDOW: usize = BUCKET_PARENS / 8;
/// As many buckets as start fewer than 2^16 members apart.
const BUCKETS_PER_SUPERBLOCK: usize = 256;

/// A bucket owns one byte for each member, so the place of its bytes is also its rank. Up to
/// `WINDOW` members are listed by their low bytes; more leave room for a bitmap.
#[derive(Clone)]
pub(crate) struct Buckets {
    members: Buffer<u8>,
    /// The low 16 bits of the rank at each bucket, and after the last.
    bucket_ranks: Buffer<u16>,
    superblock_ranks: Vec<u32>,
    buckets_per_row: usize,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Probe {
    /// The bucket, and once it is located, the first of its bytes.
    start: u32,
    len: u16,
    offset: u8,
}

impl Buckets {
    /// About the bytes that so many rows and members take.
    pub(crate) fn bytes_for(rows: usize, members: usize, parens: usize) -> usize {
        members + rows * (parens / BUCKET_PARENS + 1) * size_of::<u16>()
    }

    pub(crate) fn new(rows: &[&ParenSet], parens: usize) -> Self {
        let buckets_per_row = parens / BUCKET_PARENS + 1;
        let total: usize = rows.iter().map(|set| set.len()).sum();
        let mut members = Buffer::<u8>::zeroed(total + WINDOW);
        let mut bucket_ranks = Buffer::zeroed(rows.len() * buckets_per_row + 1);
        let mut superblock_ranks = Vec::new();
        let mut rank = 0;
        for (row, set) in rows.iter().enumerate() {
            let list = set.list();
            let mut rest = &list[..];
            for bucket in 0..buckets_per_row {
                let index = row * buckets_per_row + bucket;
                if index.is_multiple_of(BUCKETS_PER_SUPERBLOCK) {
                    superblock_ranks.push(rank as u32);
                }
                let is_inside = |paren: &&u32| **paren as usize / BUCKET_PARENS == bucket;
                let inside;
                (inside, rest) = rest.split_at(rest.iter().take_while(is_inside).count());
                fill_bucket(inside, &mut members[rank..rank + inside.len()]);
                rank += inside.len();
                bucket_ranks[index + 1] = rank as u16;
            }
        }
        Self { members, bucket_ranks, superblock_ranks, buckets_per_row }
    }

    #[inline(always)]
    fn window(&self, probe: Probe) -> &[u8; WINDOW] {
        let start = probe.start as usize;
        self.members[start..start + WINDOW].try_into().expect("the length is right")
    }

    /// Whether the parenthesis after the probed gap is a member.
    #[inline(always)]
    pub(crate) fn holds(&self, probe: Probe) -> bool {
        let window = self.window(probe);
        let in_bitmap = window[usize::from(probe.offset / 8)] >> (probe.offset % 8) & 1;
        let next = listed_from(window, probe).trailing_zeros() as usize;
        let in_list = (next < WINDOW) & (window[next % WINDOW] == probe.offset);
        select_unpredictable(usize::from(probe.len) > WINDOW, in_bitmap == 1, in_list)
    }
}

fn fill_bucket(inside: &[u32], bytes: &mut [u8]) {
    let lows = inside.iter().map(|&paren| paren as u8);
    if inside.len() > WINDOW {
        lows.for_each(|low| bytes[usize::from(low / 8)] |= 1 << (low % 8));
    } else {
        bytes.iter_mut().zip(lows).for_each(|(byte, low)| *byte = low);
    }
}

/// A bit for each member of a listed bucket that is not before the probed gap.
#[inline(always)]
fn listed_from(window: &[u8; WINDOW], probe: Probe) -> u32 {
    at_least(window, probe.offset) & !u64::MAX.wrapping_shl(probe.len.into()) as u32
}

impl Rows for Buckets {
    type Probe = Probe;

    #[inline(always)]
    fn aim(&self, row: usize, gap: u32) -> Probe {
        let bucket = row * self.buckets_per_row + gap as usize / BUCKET_PARENS;
        prefetch(&self.bucket_ranks[bucket]);
        Probe { start: bucket as u32, len: 0, offset: gap as u8 }
    }

    #[inline(always)]
    fn locate(&self, Probe { start: bucket, offset, .. }: Probe) -> Probe {
        let bucket = bucket as usize;
        let ranks = &self.bucket_ranks[bucket..bucket + 2];
        let base = self.superblock_ranks[bucket / BUCKETS_PER_SUPERBLOCK];
        let start = base + u32::from(ranks[0].wrapping_sub(base as u16));
        let probe = Probe { start, len: ranks[1].wrapping_sub(ranks[0]), offset };
        let window = self.window(probe);
        prefetch(&window[0]);
        prefetch(&window[WINDOW - 1]);
        probe
    }

    #[inline(always)]
    fn count(&self, probe: Probe) -> u32 {
        let window = self.window(probe);
        let in_bitmap = ones_below(window, usize::from(probe.offset));
        let in_list = u32::from(probe.len) - listed_from(window, probe).count_ones();
        probe.start + select_unpredictable(usize::from(probe.len) > WINDOW, in_bitmap, in_list)
    }

    fn row(&self, row: usize, parens: usize) -> ParenSet {
        let mut list = Vec::new();
        for first in (0..parens as u32).step_by(BUCKET_PARENS) {
            let probe = self.locate(self.aim(row, first));
            let window = self.window(probe);
            match window.get(..usize::from(probe.len)) {
                Some(lows) => list.extend(lows.iter().map(|&low| first + u32::from(low))),
                None => push_members(window, first, &mut list),
            }
        }
        ParenSet::List(list)
    }

    fn heap_bytes(&self) -> usize {
        self.members.len()
            + size_of_val(&self.bucket_ranks[..])
            + size_of_val(&self.superblock_ranks[..])
    }
}
