//! Locating rows one by one, by walking to a sample or to both ends of the string.
//!
//! A walk goes backwards from the row until it meets a sample. If it reaches the start of the
//! string first, it has the offset but not the string: in a multi-dollar BWT only a string's end
//! tells its place. So it returns to the row and goes forwards to a sample or the end.

use bwx_core::internal::lanes::jobs_per_task;
use bwx_core::internal::{Stepper, checkpoint};
use bwx_core::{Rank, Symbol, accelerated};
use rayon::prelude::*;

use super::forwards::Forwards;
use super::{Position, Samples};
use crate::invert::WalkError;

/// The time of a step forwards, in steps backwards.
pub(super) const FORWARD_COST: usize = 3;
/// The rows that step forwards together. What they prefetch stays in the first-level cache.
const FORWARD_GROUP: usize = 128;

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
    steps: usize,
}

/// Where a walk backwards stopped.
#[derive(Clone, Copy)]
enum Stop {
    Mark(usize),
    /// The start of the string that follows the terminator of this rank.
    Start(usize),
}

impl<R: Rank> Walks<'_, R> {
    pub(super) fn locate(&self, rows: &[usize]) -> Result<Vec<Position>, WalkError> {
        let mut positions = vec![Position::default(); rows.len()];
        let task_len = jobs_per_task(rows.len());
        let tasks = rows.par_chunks(task_len).zip(positions.par_chunks_mut(task_len));
        tasks.try_for_each(|(rows, positions)| self.locate_task(rows, positions))?;
        Ok(positions)
    }

    fn locate_task(&self, rows: &[usize], positions: &mut [Position]) -> Result<(), WalkError> {
        let mut unplaced = Vec::new();
        for (job, (stop, steps)) in self.walk_backwards(rows)?.into_iter().enumerate() {
            let known = self.samples.and_then(|samples| match stop {
                Stop::Mark(mark) => samples.position_of(mark),
                Stop::Start(rank) => self
                    .places_by_start
                    .get(rank)
                    .map(|&place| Position::new(place, 0, samples.span(place as usize).len())),
            });
            match known {
                Some(at) => positions[job] = moved(at, at.offset() + steps)?,
                None if matches!(stop, Stop::Mark(_)) => return Err(WalkError::ForeignSamples),
                None => unplaced.push((job, steps)),
            }
        }
        unplaced
            .chunks(FORWARD_GROUP)
            .try_for_each(|jobs| self.walk_forwards(jobs, rows, positions))
    }

    fn walk_backwards(&self, rows: &[usize]) -> Result<Vec<(Stop, usize)>, WalkError> {
        let (mut stops, mut outcome) = (vec![(Stop::Start(0), 0); rows.len()], Ok(()));
        let most_steps = self.stepper.bwt().len();
        // If every mark is a sample, its value can be fetched while other walks go on.
        let has_gaps = self.samples.is_some_and(|samples| !samples.covers_all_rows());
        accelerated(
            #[inline(always)]
            || {
                self.stepper.interleave(
                    rows.len(),
                    #[inline(always)]
                    |lane: &Lane| [lane.row],
                    #[inline(always)]
                    |job, lane| *lane = Lane { job, row: rows[job], steps: 0 },
                    #[inline(always)]
                    |lane| {
                        if let Some(samples) = self.samples
                            && let Some(mark) = samples.mark_at(lane.row)
                            && (!has_gaps || samples.position_of(mark).is_some())
                        {
                            samples.prefetch(mark);
                            stops[lane.job] = (Stop::Mark(mark), lane.steps);
                            return false;
                        }
                        let (symbol, next) = self.stepper.follow(lane.row);
                        if symbol == Symbol::TERMINATOR {
                            stops[lane.job] = (Stop::Start(next), lane.steps);
                            return false;
                        }
                        (lane.row, lane.steps) = (next, lane.steps + 1);
                        if lane.steps > most_steps {
                            outcome = Err(WalkError::NotABwt);
                        }
                        outcome.is_ok()
                    },
                );
            },
        );
        outcome.map(|()| stops)
    }

    /// Finds the strings of `jobs`, whose offsets are known.
    fn walk_forwards(
        &self,
        jobs: &[(usize, usize)],
        rows: &[usize],
        positions: &mut [Position],
    ) -> Result<(), WalkError> {
        let mut rows: Vec<_> = jobs.iter().map(|&(job, _)| rows[job]).collect();
        let (mut jobs, mut forwards) = (jobs.to_vec(), Forwards::new(self.stepper));
        for steps in 0..=self.stepper.bwt().len() {
            let mut kept = 0;
            for walk in 0..rows.len() {
                let (row, (job, offset)) = (rows[walk], jobs[walk]);
                let sample = self.samples.and_then(|all| all.position_of(all.mark_at(row)?));
                if let Some(sample) = sample {
                    positions[job] = moved(sample, offset)?;
                } else if row < self.stepper.strings() {
                    positions[job] = Position::new(row as u32, offset, offset + steps);
                } else {
                    (rows[kept], jobs[kept]) = (row, (job, offset));
                    kept += 1;
                }
            }
            if kept == 0 {
                return Ok(());
            }
            rows.truncate(kept);
            forwards.step(&mut rows);
            checkpoint();
        }
        Err(WalkError::NotABwt)
    }
}

/// Another offset in the same string.
fn moved(position: Position, offset: usize) -> Result<Position, WalkError> {
    let moved = Position::new(position.place(), offset, position.string_len());
    (offset <= position.string_len()).then_some(moved).ok_or(WalkError::ForeignSamples)
}
