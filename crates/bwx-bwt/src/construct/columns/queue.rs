//! The insertions of a round, and their division among the slabs.

use std::ops::Range;

use bwx_core::Buffer;

use super::slab::Slab;

/// The next symbol of each piece, as two arrays so that vector code can move them.
pub(super) struct Insertions<Ranks, Keys> {
    /// The row once the round is over, less the base of the segment.
    pub ranks: Ranks,
    /// The codes of the [stage](super::keys). Nothing is kept here for its first round.
    pub keys: Keys,
}

pub(super) type Queue = Insertions<Buffer<u32>, Buffer<u16>>;
pub(super) type Stretch<'a> = Insertions<&'a mut [u32], &'a mut [u16]>;

impl Queue {
    pub(super) fn zeroed(len: usize) -> Queue {
        Insertions { ranks: Buffer::zeroed(len), keys: Buffer::zeroed(len) }
    }

    pub(super) fn as_mut(&mut self) -> Stretch<'_> {
        Insertions { ranks: &mut self.ranks, keys: &mut self.keys }
    }
}

impl Stretch<'_> {
    /// Splits off the first `len` entries.
    pub(super) fn take(&mut self, len: usize) -> Self {
        let both = self.ranks.split_off_mut(..len).zip(self.keys.split_off_mut(..len));
        let (ranks, keys) = both.expect("the queue holds every piece");
        Insertions { ranks, keys }
    }
}

/// A stretch of the queue. Segments are listed in row order, and so are the entries of each.
pub(super) struct Segment {
    pub entries: Range<usize>,
    /// The row of rank 0, not counting the pieces that join in this round.
    pub base: usize,
}

/// The insertions of one slab.
#[derive(Default)]
pub(super) struct Share {
    /// Entries, and what to add to their ranks, wrapping, for their places in the slab.
    pub parts: Vec<(Range<usize>, u32)>,
    pub len: usize,
    /// The insertions of all slabs before this one.
    pub earlier: usize,
}

/// Divides the insertions among the slabs. The first segment holds the pieces that join, whose
/// rows come before all others.
pub(super) fn share<const P: usize>(
    ranks: &[u32],
    segments: &[Segment],
    slabs: &mut Vec<Slab<P>>,
    mut quota: usize,
) -> Vec<Share> {
    let joining = segments[0].entries.len();
    // An empty BWT has no slab to follow, so the first column is spread over new ones, `quota` each.
    match slabs.as_slice() {
        [only] if only.len() == 0 => {
            let insertions: usize = segments.iter().map(|segment| segment.entries.len()).sum();
            *slabs = vec![only.clone(); insertions.div_ceil(quota).max(1)];
        }
        _ => quota = usize::MAX,
    }

    let mut shares: Vec<Share> = slabs.iter().map(|_| Share::default()).collect();
    let (mut slab, mut first_row, mut old_end, mut earlier) = (0, 0, slabs[0].len(), 0);
    for (index, segment) in segments.iter().enumerate() {
        let base = segment.base + if index > 0 { joining } else { 0 };
        let mut entries = segment.entries.clone();
        while !entries.is_empty() {
            let old_rows_before =
                |i: usize| base + ranks[entries.start + i] as usize - (earlier + i);
            let most = entries.len().min(quota - shares[slab].len);
            let taken = count_while(most, |i| old_rows_before(i) <= old_end);
            let part = entries.start..entries.start + taken;
            entries.start = part.end;
            shares[slab].parts.push((part, base.wrapping_sub(first_row) as u32));
            shares[slab].len += taken;
            earlier += taken;
            if !entries.is_empty() {
                slab += 1;
                shares[slab].earlier = earlier;
                first_row = old_end + earlier;
                old_end += slabs[slab].len();
            }
        }
    }
    shares
}

/// For how many of `0..len` a condition holds that stays false once it is false.
fn count_while(len: usize, holds: impl Fn(usize) -> bool) -> usize {
    if len == 0 || holds(len - 1) {
        return len;
    }
    let (mut low, mut high) = (0, len - 1);
    while low < high {
        let middle = (low + high) / 2;
        if holds(middle) { low = middle + 1 } else { high = middle }
    }
    low
}

/// Where the slabs left their insertions, by code and then by slab: the LF mapping.
pub(super) fn next_segments<const P: usize>(
    slabs: &[Slab<P>],
    inserted: &[Vec<u32>],
    joined: usize,
) -> Vec<Segment> {
    let mut filled = 0;
    let mut cursors: Vec<usize> = (inserted.iter())
        .map(|counts| {
            let start = filled;
            filled += counts.iter().sum::<u32>() as usize;
            start
        })
        .collect();
    let (mut segments, mut base) = (Vec::new(), joined);
    for code in 0..inserted[0].len() {
        for ((slab, counts), cursor) in slabs.iter().zip(inserted).zip(&mut cursors) {
            if counts[code] > 0 {
                let start = std::mem::replace(cursor, *cursor + counts[code] as usize);
                segments.push(Segment { entries: start..*cursor, base });
            }
            base += slab.counts[code] as usize;
        }
    }
    segments
}
