//! Positions in the strings, and in the text that joins them.

use std::ops::Range;

/// Where the suffix of a row starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    place: u32,
    offset: usize,
    string_len: usize,
}

impl Position {
    pub(super) fn new(place: u32, offset: usize, string_len: usize) -> Self {
        Self { place, offset, string_len }
    }

    /// The string's place in the order of the BWT. Constant time.
    pub fn place(&self) -> u32 {
        self.place
    }

    /// The number of letters before the suffix. Constant time.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The length of the whole string. Constant time.
    pub fn string_len(&self) -> usize {
        self.string_len
    }
}

/// Strings end to end, each with its terminator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Joined {
    /// Where each starts, and then the total.
    starts: Vec<usize>,
    buckets: Buckets,
}

impl Joined {
    pub(super) fn new(lengths: impl Iterator<Item = usize>) -> Self {
        let mut starts = vec![0];
        lengths.for_each(|len| starts.push(starts[starts.len() - 1] + len + 1));
        let count = starts.len() - 1;
        Self { buckets: Buckets::new(starts[..count].iter().copied(), starts[count]), starts }
    }

    pub(super) fn total(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    pub(super) fn lengths(&self) -> impl ExactSizeIterator<Item = usize> {
        self.starts.windows(2).map(|pair| pair[1] - pair[0] - 1)
    }

    /// Where the letters of the string with this number lie.
    #[inline(always)]
    pub(super) fn span(&self, string: usize) -> Range<usize> {
        self.starts[string]..self.starts[string + 1] - 1
    }

    /// The number of the string at `position`, the offset there, and its length.
    #[inline(always)]
    pub(super) fn find(&self, position: usize) -> Option<(usize, usize, usize)> {
        let near = (position < self.total()).then(|| self.buckets.range(position))?;
        let string = near.start + self.starts[near].partition_point(|&start| start <= position) - 1;
        let span = self.span(string);
        Some((string, position - span.start, span.len()))
    }
}

/// Narrows a search among sorted values to the few that share the high bits of the one sought.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Buckets {
    /// The values before each bucket, and then all.
    before: Vec<usize>,
    shift: u32,
}

impl Buckets {
    /// For values below `bound`, in any order.
    pub(super) fn new(values: impl Iterator<Item = usize> + Clone, bound: usize) -> Self {
        const VALUES_PER_BUCKET: usize = 4;
        let shift = (VALUES_PER_BUCKET * bound / values.clone().count().max(1)).max(1).ilog2();
        let mut before = vec![0; (bound >> shift) + 2];
        values.for_each(|value| before[(value >> shift) + 1] += 1);
        (1..before.len()).for_each(|bucket| before[bucket] += before[bucket - 1]);
        Self { before, shift }
    }

    /// The number of values.
    pub(super) fn len(&self) -> usize {
        self.before[self.before.len() - 1]
    }

    /// Where the bucket of `value` lies among the sorted values.
    #[inline(always)]
    pub(super) fn range(&self, value: usize) -> Range<usize> {
        self.before[value >> self.shift]..self.before[(value >> self.shift) + 1]
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, value: usize) {
        bwx_core::prefetch(&self.before[value >> self.shift]);
    }

    pub(super) fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        self.before.windows(2).map(|pair| pair[0]..pair[1])
    }

    /// Takes the first slot off the bucket of `value`, as a counting sort does.
    #[inline(always)]
    pub(super) fn take(&mut self, value: usize) -> usize {
        let slot = &mut self.before[value >> self.shift];
        std::mem::replace(slot, *slot + 1)
    }
}
