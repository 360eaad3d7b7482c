//! Writes the cells of the accepting states from left to right, and checks that the states nest.

use super::Accepting;
use crate::error::{Error, Result};
use crate::packed::Packed;

const MISPLACED: Error = Error::Damaged("the accepting states do not nest");

/// The fields of a cell, from its lowest bit: whether its parenthesis opens; how many matches end
/// in the gap after it; and the *content*. That is a report for an opening parenthesis, and for a
/// closing one the cell of the accepting state around it.
#[derive(Clone, Copy)]
pub(super) struct Fields {
    content_shift: u32,
    /// All bits of the count. It stands for this many matches or more.
    pub(super) most_counted: usize,
}

impl Fields {
    pub(super) fn new(count_bits: u32) -> Self {
        Self { content_shift: 1 + count_bits, most_counted: (1 << count_bits) - 1 }
    }

    fn cell(self, opens: bool, count: u32, content: u64) -> u64 {
        let count = u64::from(count).min(self.most_counted as u64);
        content << self.content_shift | count << 1 | u64::from(opens)
    }

    #[inline(always)]
    pub(super) fn opens(self, cell: u64) -> bool {
        cell & 1 == 1
    }

    #[inline(always)]
    pub(super) fn count(self, cell: u64) -> usize {
        (cell >> 1) as usize & self.most_counted
    }

    #[inline(always)]
    pub(super) fn content(self, cell: u64) -> u64 {
        cell >> self.content_shift
    }
}

/// An accepting state that is still open.
#[derive(Clone, Copy, Default)]
struct Open {
    close: u32,
    cell: u32,
    /// Its patterns and those of the states around it.
    matches: u32,
}

pub(super) struct Cells {
    cells: Packed,
    fields: Fields,
    /// The parenthesis of each cell but the first.
    marked: Vec<u32>,
    around: Vec<Open>,
    next_paren: u32,
    /// Whether closing parentheses get cells.
    nested: bool,
}

impl Cells {
    pub(super) fn new(count: usize, fields: Fields, content_bits: u32, nested: bool) -> Self {
        let cells = Packed::zeros(count, fields.content_shift + content_bits);
        let marked = Vec::with_capacity(count);
        Self { cells, fields, marked, around: Vec::new(), next_paren: 1, nested }
    }

    pub(super) fn open(&mut self, state: &Accepting, report: u64) -> Result<()> {
        self.close_before(state.open)?;
        self.pass(state.open)?;
        let matches = self.innermost().matches + state.copies;
        self.push(state.open, self.fields.cell(true, matches, report));
        self.around.push(Open { close: state.close, cell: self.marked.len() as u32, matches });
        Ok(())
    }

    pub(super) fn open_states(&self) -> usize {
        self.around.len()
    }

    /// The cells, and their parentheses.
    pub(super) fn finish(mut self, parens: usize) -> Result<(Packed, Vec<u32>)> {
        self.close_before(u32::MAX)?;
        if !self.around.is_empty() || self.next_paren as usize >= parens {
            return Err(MISPLACED);
        }
        Ok((self.cells, self.marked))
    }

    fn innermost(&self) -> Open {
        self.around.last().copied().unwrap_or_default()
    }

    fn close_before(&mut self, paren: u32) -> Result<()> {
        while let Some(Open { close, .. }) = self.around.pop_if(|open| open.close < paren) {
            self.pass(close)?;
            if self.nested {
                let Open { cell, matches, .. } = self.innermost();
                self.push(close, self.fields.cell(false, matches, cell.into()));
            }
        }
        Ok(())
    }

    fn pass(&mut self, paren: u32) -> Result<()> {
        if paren < self.next_paren {
            return Err(MISPLACED);
        }
        self.next_paren = paren.saturating_add(1);
        Ok(())
    }

    fn push(&mut self, paren: u32, cell: u64) {
        self.marked.push(paren);
        self.cells.fill(self.marked.len(), cell);
    }
}
