//! Finds the line that holds a row of a block, where lines span any number of rows.
//!
//! The rows are cut into *cells* about as long as a line. A cell's entry has its first line and the
//! offsets at which up to three more start, so one word gives the answer with no branch to
//! mispredict. Only a crowded cell needs a search.
//!
//! The entries follow the block's lines, and so share their huge pages.

use super::lines::Line;

const ENTRIES_PER_LINE: usize = size_of::<Line>() / size_of::<u64>();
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

#[derive(Clone, Copy)]
pub(super) struct Directory {
    first_line: u32,
    shift: u32,
}

impl Directory {
    /// Appends the entries to `lines`. `ends` has the row at which each of those ends.
    pub(super) fn append(ends: &[u32], lines: &mut Vec<Line>) -> Self {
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
        let cells = ((rows >> shift) + 2).next_multiple_of(ENTRIES_PER_LINE);
        let entries: Vec<u64> = (0..cells).map(entry).collect();
        lines.extend_from_slice(bytemuck::cast_slice(&entries));
        Directory { first_line: ends.len() as u32, shift }
    }

    /// The entry of the cell that holds `position`, given the block's lines by number.
    #[inline(always)]
    pub(super) fn entry<'a>(self, line: impl Fn(usize) -> &'a Line, position: usize) -> &'a u64 {
        let cell = position >> self.shift;
        let entries: &[u64; ENTRIES_PER_LINE] =
            bytemuck::cast_ref(line(self.first_line as usize + cell / ENTRIES_PER_LINE));
        &entries[cell % ENTRIES_PER_LINE]
    }

    /// The number of the line of `position`, given how to read a line's first row.
    #[inline(always)]
    pub(super) fn find<'a>(
        self,
        line: impl Fn(usize) -> &'a Line + Copy,
        position: usize,
        start_of: fn(&Line) -> usize,
    ) -> usize {
        let (number, is_sure) = self.guess(line, position);
        if is_sure { number } else { self.search(line, position, number, start_of) }
    }

    /// The line of `position` and true, or in a crowded cell some line up to it and false.
    #[inline(always)]
    pub(super) fn guess<'a>(
        self,
        line: impl Fn(usize) -> &'a Line,
        position: usize,
    ) -> (usize, bool) {
        let entry = *self.entry(line, position);
        let offset = (position & ((1 << self.shift) - 1)) as u64;
        let started = (((offset * ONES) | GUARDS).wrapping_sub(entry) & GUARDS).count_ones();
        ((entry >> LINE_SHIFT) as usize + started as usize, started < FIELDS as u32)
    }

    #[cold]
    fn search<'a>(
        self,
        line: impl Fn(usize) -> &'a Line + Copy,
        position: usize,
        mut first: usize,
        start_of: fn(&Line) -> usize,
    ) -> usize {
        let mut last = (self.entry(line, position + (1 << self.shift)) >> LINE_SHIFT) as usize;
        while first < last {
            let middle = (first + last).div_ceil(2);
            if start_of(line(middle)) <= position { first = middle } else { last = middle - 1 }
        }
        first
    }
}
