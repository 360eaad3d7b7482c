//! Reading the cells.

use std::hint::select_unpredictable;

use super::cells::Fields;
use super::{Ending, Report};
use crate::packed::PackedSlice;

/// All that reading a cell takes. A loop holds it by value, and so in registers.
#[derive(Clone, Copy)]
pub(crate) struct CellReader<'a> {
    pub(super) cells: PackedSlice<'a>,
    pub(super) fields: Fields,
    pub(super) nested: bool,
    pub(super) pattern_bits: u32,
    pub(super) pattern_count: usize,
    pub(super) shortest: usize,
    pub(super) duplicates: &'a [u32],
}

impl<'a> CellReader<'a> {
    #[inline(always)]
    pub(super) fn prefetch(self, cell: u32) {
        self.cells.prefetch(cell as usize);
    }

    /// The accepting state that encloses the gap after a cell's parenthesis.
    #[inline(always)]
    pub(super) fn innermost(self, cell: u32) -> Ending {
        let value = self.cells.get(cell as usize);
        let around = self.fields.content(value) as u32;
        Ending(select_unpredictable(self.fields.opens(value), cell, around))
    }

    /// How many matches end in that gap.
    #[inline(always)]
    pub(super) fn match_count(self, cell: u32) -> usize {
        match self.fields.count(self.cells.get(cell as usize)) {
            count if count < self.fields.most_counted => count,
            _ => {
                let (mut ending, mut count) = (self.innermost(cell), 0);
                while ending != Ending::NONE {
                    count += 1 + self.report(ending).copies.len();
                    ending = self.shorter(ending);
                }
                count
            }
        }
    }

    /// The next shorter pattern that ends where this one does. None follows none.
    #[inline(always)]
    pub(crate) fn shorter(self, ending: Ending) -> Ending {
        if self.nested { self.innermost(ending.0.saturating_sub(1)) } else { Ending::NONE }
    }

    #[inline(always)]
    pub(crate) fn report(self, ending: Ending) -> Report<'a> {
        let value = self.fields.content(self.cells.get(ending.index()));
        let len = self.shortest + (value >> self.pattern_bits) as usize;
        let pattern = (value & ((1 << self.pattern_bits) - 1)) as usize;
        match pattern.checked_sub(self.pattern_count) {
            None => Report { len, pattern: pattern as u32, copies: &[] },
            Some(place) => {
                let all = &self.duplicates[place + 1..][..self.duplicates[place] as usize];
                Report { len, pattern: all[0], copies: &all[1..] }
            }
        }
    }
}
