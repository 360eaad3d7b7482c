//! Locating rows one by one, by walking to a sample or to both ends of the string.
//!
//! A walk goes backwards from the row until it meets a sample. If it reaches the start of the
//! string first, it has the offset but not the string: in a multi-dollar BWT only a string's end
//! tells its place. So it returns to the row and goes forwards to a sample or the end.
//! A step forwards is a select. It is made in turns, so that its cache misses overlap with those of
//! the other lanes: two in the dense layout, and otherwise one for each halving of the rows.

use std::ops::Range;

use bwx_core::internal::Stepper;
use bwx_core::internal::lanes::jobs_per_task;
use bwx_core::{Layout, Rank, Symbol, SymbolVec, accelerated};
use rayon::prelude::*;

use super::{Position, Samples};
use crate::invert::WalkError;

/// The time of a step forwards, in steps backwards.
pub(super) const FORWARD_COST: usize = 4;

pub(super) struct Walks<'a, R> {
    pub stepper: &'a Stepper<'a, R>,
    pub samples: Option<&'a Samples>,
    /// If not empty: for each terminator, the place of the string that follows it.
    pub places_by_start: &'a [u32],
}

#[derive(Default)]
struct Lane {
    job: usize,
    row: usize,
    /// Steps away from the job's row, in the present direction.
    steps: usize,
    /// Known once the walk has reached the start of the string and turned round.
    offset: Option<usize>,
    forward: Selection,
    /// Whether the row's sample has been asked for.
    awaits_sample: bool,
}

/// A search for the row that holds occurrence `number` of `symbol`. It is over when `rows` is empty.
#[derive(Default)]
struct Selection {
    symbol: Symbol,
    number: usize,
    rows: Range<usize>,
}

impl<R: Rank> Walks<'_, R> {
    pub(super) fn locate(&self, rows: &[usize]) -> Result<Vec<Position>, WalkError> {
        let mut positions = vec![Position::default(); rows.len()];
        let task_len = jobs_per_task(rows.len());
        rows.par_chunks(task_len).zip(positions.par_chunks_mut(task_len)).try_for_each(
            |(rows, positions)| {
                accelerated(
                    #[inline(always)]
                    || self.locate_in_turn(rows, positions),
                )
            },
        )?;
        Ok(positions)
    }

    #[inline(always)]
    fn locate_in_turn(&self, rows: &[usize], positions: &mut [Position]) -> Result<(), WalkError> {
        let dense = self.stepper.bwt().as_symbol_vec().filter(|bwt| bwt.layout() == Layout::Dense);
        let mut outcome = Ok(());
        self.stepper.interleave(
            rows.len(),
            #[inline(always)]
            |lane: &Lane| [lane.row],
            #[inline(always)]
            |job, lane: &mut Lane| {
                *lane = Lane { job, row: rows[job], ..Lane::default() };
            },
            #[inline(always)]
            |lane| {
                if outcome.is_err() {
                    return false;
                }
                match self.advance(lane, rows, dense) {
                    Ok(None) => return true,
                    Ok(Some(position)) => positions[lane.job] = position,
                    Err(error) => outcome = Err(error),
                }
                false
            },
        );
        outcome
    }

    /// Takes one turn, unless the lane's row tells the position.
    #[inline(always)]
    fn advance(
        &self,
        lane: &mut Lane,
        rows: &[usize],
        dense: Option<&SymbolVec>,
    ) -> Result<Option<Position>, WalkError> {
        if !lane.forward.rows.is_empty() {
            let Some(row) = lane.forward.narrow(self.stepper.bwt(), dense) else { return Ok(None) };
            lane.row = row;
        }
        if let Some(samples) = self.samples
            && let Some(mark) = samples.mark_at(lane.row)
        {
            lane.awaits_sample ^= true;
            if lane.awaits_sample {
                samples.prefetch(mark);
                return Ok(None);
            }
            if let Some(sample) = samples.position_of(mark) {
                let offset = lane.offset.unwrap_or(sample.offset() + lane.steps);
                if offset > sample.string_len() {
                    return Err(WalkError::ForeignSamples);
                }
                return Ok(Some(Position::new(sample.place(), offset, sample.string_len())));
            }
        }
        if lane.steps > self.stepper.bwt().len() {
            return Err(WalkError::NotABwt);
        }
        if let Some(offset) = lane.offset {
            if lane.row < self.stepper.strings() {
                return Ok(Some(Position::new(lane.row as u32, offset, offset + lane.steps)));
            }
            lane.forward = Selection::of_shorter_suffix(self.stepper, dense, lane.row);
            lane.steps += 1;
            return Ok(None);
        }
        let (symbol, next) = self.stepper.follow(lane.row);
        if symbol != Symbol::TERMINATOR {
            (lane.row, lane.steps) = (next, lane.steps + 1);
        } else if let (Some(&place), Some(samples)) = (self.places_by_start.get(next), self.samples)
        {
            let len = samples.span(place as usize).len();
            return Ok(Some(Position::new(place, lane.steps, len)));
        } else {
            (lane.row, lane.offset, lane.steps) = (rows[lane.job], Some(lane.steps), 0);
        }
        Ok(None)
    }
}

impl Selection {
    /// Looks for the row whose suffix is that of `row` less its first letter (Ψ, the inverse of LF).
    #[inline(always)]
    fn of_shorter_suffix<R: Rank>(
        stepper: &Stepper<R>,
        dense: Option<&SymbolVec>,
        row: usize,
    ) -> Self {
        let symbol = stepper.first_symbol(row);
        let number = row - stepper.first_row(symbol);
        let rows = match dense {
            Some(bwt) => bwt.select_span(symbol, number),
            None => 0..stepper.bwt().len(),
        };
        Self { symbol, number, rows }
    }

    /// Drops half of the rows or more, and returns the row once it is found.
    #[inline(always)]
    fn narrow(&mut self, bwt: &impl Rank, dense: Option<&SymbolVec>) -> Option<usize> {
        if let Some(bwt) = dense {
            return Some(bwt.select_within(
                self.symbol,
                self.number,
                std::mem::take(&mut self.rows),
            ));
        }
        let (half, Range { start, end }) = (self.rows.len() / 2, self.rows.clone());
        if half == 0 {
            return Some(std::mem::take(&mut self.rows).start);
        }
        let is_in_upper_half = bwt.rank(self.symbol, start + half) <= self.number;
        self.rows =
            std::hint::select_unpredictable(is_in_upper_half, start + half..end, start..end - half);
        bwt.prefetch(self.rows.start + self.rows.len() / 2);
        None
    }
}
