//! Rows that are known by arithmetic alone: where walks start, stop and find their position.

/// One marked row in each whole block of `rate` rows.
///
/// A hash of the block's number picks the row, so telling whether a row is marked reads no
/// memory. A fixed choice would not do: among `rate` copies of a string, one copy would own every
/// mark. Stored samples depend on the hash, so it can never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Marks {
    shift: u32,
    len: usize,
}

impl Marks {
    pub(crate) const MAX_RATE: usize = 1 << 30;

    /// Marks among `rows` rows, with `rate` rounded down to a power of two.
    pub(crate) fn new(rate: usize, rows: usize) -> Self {
        let shift = rate.clamp(1, Self::MAX_RATE).ilog2();
        Self { shift, len: rows >> shift }
    }

    /// Marks at `best_rate`, or further apart if there would be more than `limit` of them.
    pub(crate) fn at_most(limit: usize, best_rate: usize, rows: usize) -> Self {
        Self::new(rows.div_ceil(limit).next_power_of_two().max(best_rate), rows)
    }

    #[inline(always)]
    pub(crate) fn rate(self) -> usize {
        1 << self.shift
    }

    pub(crate) fn len(self) -> usize {
        self.len
    }

    #[inline(always)]
    pub(crate) fn row(self, mark: usize) -> usize {
        const ODD: u64 = 0x9E37_79B9_7F4A_7C15;
        let spread = (mark as u64).wrapping_mul(ODD);
        let hash = (spread ^ (spread >> 32)).wrapping_mul(ODD) >> 32;
        (mark << self.shift) | (hash as usize & (self.rate() - 1))
    }

    /// The number of the mark on `row`, if there is one.
    #[inline(always)]
    pub(crate) fn at(self, row: usize) -> Option<usize> {
        let mark = row >> self.shift;
        (self.row(mark) == row && mark < self.len).then_some(mark)
    }
}
