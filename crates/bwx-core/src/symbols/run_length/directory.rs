//! Finds the line that holds a row of a block, where lines span any number of rows.
//!
//! The rows are cut into *cells* about as long as a line. A cell's entry has its first line and the
//! offsets at which up to three more start, so one word gives the answer with no branch to
//! mispredict. Only a crowded cell needs a search.

/// An offset in a cell, under a guard bit.
const FIELD_BITS: u32 = 15;
const FIELDS: usize = 3;
const ONES: u64 = 1 | 1 << FIELD_BITS | 1 << (2 * FIELD_BITS);
const GUARDS: u64 = ONES << (FIELD_BITS - 1);
const LINE_SHIFT: u32 = FIELDS as u32 * FIELD_BITS;
const WIDEST_CELL_SHIFT: u32 = FIELD_BITS - 1;

/// About the bytes for so many rows and lines.
pub(super) fn memory(rows: usize, lines: usize) -> usize {
    size_of::<u64>().saturating_mul(lines.max(rows >> WIDEST_CELL_SHIFT))
}

#[derive(Clone)]
pub(super) struct Directory {
    entries: Box<[u64]>,
    shift: u32,
}

impl Directory {
    /// `ends` has the row at which each line ends.
    pub(super) fn new(ends: &[u32]) -> Self {
        let (last, rows) = (ends.len() - 1, ends[ends.len() - 1] as usize);
        let shift = (3 * rows / (2 * ends.len())).ilog2().min(WIDEST_CELL_SHIFT);
        let mut line = 0;
        let entry = |cell: usize| {
            let start = cell << shift;
            while line < last && ends[line] as usize <= start {
                line += 1;
            }
            let offset = |field: usize| match ends.get(line + field) {
                Some(&end) if line + field < last => (end as usize - start).min(1 << shift),
                _ => 1 << shift,
            };
            (0..FIELDS).rfold(line as u64, |entry, at| entry << FIELD_BITS | offset(at) as u64)
        };
        Directory { entries: (0..(rows >> shift) + 2).map(entry).collect(), shift }
    }

    /// The line of `position`, given the first row of each line.
    #[inline(always)]
    pub(super) fn line(&self, position: usize, start_of: impl Fn(usize) -> usize) -> usize {
        let (line, is_sure) = self.guess(position);
        if is_sure { line } else { self.search(position, line, start_of) }
    }

    /// The line of `position` and true, or in a crowded cell some line up to it and false.
    #[inline(always)]
    pub(super) fn guess(&self, position: usize) -> (usize, bool) {
        let entry = self.entries[position >> self.shift];
        let offset = (position & ((1 << self.shift) - 1)) as u64;
        let started = (((offset * ONES) | GUARDS).wrapping_sub(entry) & GUARDS).count_ones();
        ((entry >> LINE_SHIFT) as usize + started as usize, started < FIELDS as u32)
    }

    #[cold]
    fn search(&self, position: usize, mut line: usize, start_of: impl Fn(usize) -> usize) -> usize {
        let mut last = (self.entries[(position >> self.shift) + 1] >> LINE_SHIFT) as usize;
        while line < last {
            let middle = (line + last).div_ceil(2);
            if start_of(middle) <= position { line = middle } else { last = middle - 1 }
        }
        line
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.entries)
    }
}
