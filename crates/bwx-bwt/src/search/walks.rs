//! Locating rows one by one, by walking to a sample or to both ends of the string.
//!
//! A walk goes backwards from the row until it meets a sample or another hit. If it reaches the start of the
//! string first, it has the offset but not the string: in a multi-dollar BWT only a string's end
//! tells its place. So it returns to the row and goes forwards to a sample or the end.

use bwx_core::internal::{Stepper, checkpoint};
use bwx_core::{Rank, Symbol, accelerated};
use rayon::prelude::*;

use super::asked::Asked;
use super::forwards::Forwards;
use super::{Position, Samples};
use crate::invert::WalkError;

/// The time of a step forwards, in steps backwards.
pub(super) const FORWARD_COST: usize = 3;
/// Its table of rows stays in the second-level cache.
const LARGEST_TASK: usize = 1 << 12;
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
    /// The row of another job.
    Job(usize),
    /// The start of the string that follows the terminator of this rank.
    Start(usize),
}

impl<R: Rank> Walks<'_, R> {
    /// The position of each row, and what they cost in steps backwards.
    pub(super) fn locate(&self, rows: &[usize]) -> Result<(Vec<Position>, usize), WalkError> {
        let mut positions = vec![Position::default(); rows.len()];
        // The larger a task, the more of its hits meet.
        let task_len = rows.len().div_ceil(rayon::current_num_threads()).clamp(1, LARGEST_TASK);
        let tasks = rows.par_chunks(task_len).zip(positions.par_chunks_mut(task_len));
        let costs = tasks.map(|(rows, positions)| self.locate_task(rows, positions));
        let cost = costs.try_reduce(|| 0, |a, b| Ok(a + b))?;
        Ok((positions, cost))
    }

    fn locate_task(&self, rows: &[usize], positions: &mut [Position]) -> Result<usize, WalkError> {
        let (stops, mut unplaced) = (self.walk_backwards(rows)?, Vec::new());
        for (job, &(stop, steps)) in stops.iter().enumerate() {
            let known = match stop {
                Stop::Job(_) => continue,
                Stop::Mark(mark) => {
                    let sample = self.samples.and_then(|samples| samples.position_of(mark));
                    Some(sample.ok_or(WalkError::ForeignSamples)?)
                }
                Stop::Start(rank) => self.string_after(rank),
            };
            match known {
                Some(at) => positions[job] = moved(at, at.offset() + steps)?,
                None => unplaced.push((job, steps)),
            }
        }
        let mut cost = stops.iter().map(|&(_, steps)| steps).sum();
        for jobs in unplaced.chunks(FORWARD_GROUP) {
            cost += FORWARD_COST * self.walk_forwards(jobs, rows, positions)?;
        }
        place_followers(stops, positions).map(|()| cost)
    }

    /// The start of the string that follows a terminator, if all strings are listed.
    fn string_after(&self, rank: usize) -> Option<Position> {
        let place = *self.places_by_start.get(rank)?;
        Some(Position::new(place, 0, self.samples?.span(place as usize).len()))
    }

    fn walk_backwards(&self, rows: &[usize]) -> Result<Vec<(Stop, usize)>, WalkError> {
        let (mut stops, mut outcome) = (vec![(Stop::Start(0), 0); rows.len()], Ok(()));
        let (most_steps, asked) = (self.stepper.bwt().len(), Asked::new(rows));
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
                        if let Some(job) = asked.job_of(next) {
                            stops[lane.job] = (Stop::Job(job), lane.steps);
                            return false;
                        }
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

    /// Finds the strings of `jobs`, whose offsets are known. Returns the steps taken.
    fn walk_forwards(
        &self,
        jobs: &[(usize, usize)],
        rows: &[usize],
        positions: &mut [Position],
    ) -> Result<usize, WalkError> {
        let mut rows: Vec<_> = jobs.iter().map(|&(job, _)| rows[job]).collect();
        let (mut jobs, mut forwards) = (jobs.to_vec(), Forwards::new(self.stepper));
        let mut all_steps = 0;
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
                return Ok(all_steps);
            }
            all_steps += kept;
            rows.truncate(kept);
            forwards.step(&mut rows);
            checkpoint();
        }
        Err(WalkError::NotABwt)
    }
}

/// Gives each job that stopped at another's row its position, once that one has its own.
fn place_followers(
    mut stops: Vec<(Stop, usize)>,
    positions: &mut [Position],
) -> Result<(), WalkError> {
    let mut waiting = Vec::new();
    for first in 0..stops.len() {
        let mut job = first;
        while let (Stop::Job(leader), steps) = stops[job] {
            waiting.push((job, leader, steps));
            if waiting.len() > stops.len() {
                return Err(WalkError::NotABwt);
            }
            job = leader;
        }
        while let Some((job, leader, steps)) = waiting.pop() {
            positions[job] = moved(positions[leader], positions[leader].offset() + steps)?;
            stops[job] = stops[leader];
        }
    }
    Ok(())
}

/// Another offset in the same string.
fn moved(position: Position, offset: usize) -> Result<Position, WalkError> {
    let moved = Position::new(position.place(), offset, position.string_len());
    (offset <= position.string_len()).then_some(moved).ok_or(WalkError::ForeignSamples)
}
