//! Writes the cells of the accepting states from left to right, and checks that the states nest.

use super::Accepting;
use crate::error::{Error, Result};
use crate::packed::{Packed, width_of};

const MISPLACED: Error = Error::Damaged("the accepting states do not nest");

pub(super) struct Cells {
    cells: Packed,
    /// The parenthesis of each cell but the first.
    marked: Vec<u32>,
    /// The closing parenthesis and the cell of each state that is still open.
    around: Vec<(u32, u32)>,
    /// If the states nest, by cell: the patterns of its state and of those around it.
    matches: Vec<u32>,
    next_paren: u32,
    /// Whether closing parentheses get cells.
    nested: bool,
}

impl Cells {
    pub(super) fn new(count: usize, width: u32, nested: bool) -> Self {
        let (cells, marked) = (Packed::zeros(count, width), Vec::with_capacity(count));
        let matches = vec![0; if nested { count } else { 0 }];
        Self { cells, marked, around: Vec::new(), matches, next_paren: 1, nested }
    }

    pub(super) fn open(&mut self, state: &Accepting, report: u64) -> Result<()> {
        self.close_before(state.open)?;
        self.pass(state.open)?;
        self.push(state.open, report << 1 | 1);
        if self.nested {
            let outer = self.around.last().map_or(0, |&(_, cell)| self.matches[cell as usize]);
            self.matches[self.marked.len()] = outer + state.copies;
        }
        self.around.push((state.close, self.marked.len() as u32));
        Ok(())
    }

    pub(super) fn open_states(&self) -> usize {
        self.around.len()
    }

    /// The cells, their parentheses, and if the states nest their further matches.
    pub(super) fn finish(mut self, parens: usize) -> Result<(Packed, Vec<u32>, Packed)> {
        self.close_before(u32::MAX)?;
        if !self.around.is_empty() || self.next_paren as usize >= parens {
            return Err(MISPLACED);
        }
        let further = self.matches.iter().map(|&matches| u64::from(matches.saturating_sub(1)));
        let width = width_of(further.clone().max().unwrap_or(0));
        let mut packed = Packed::zeros(self.matches.len(), width);
        further.enumerate().for_each(|(cell, further)| packed.fill(cell, further));
        Ok((self.cells, self.marked, packed))
    }

    fn close_before(&mut self, paren: u32) -> Result<()> {
        while let Some((close, _)) = self.around.pop_if(|(close, _)| *close < paren) {
            self.pass(close)?;
            if self.nested {
                self.push(close, self.around.last().map_or(0, |&(_, cell)| u64::from(cell) << 1));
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
