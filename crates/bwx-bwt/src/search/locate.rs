//! From rows to positions in the strings.
//!
//! A walk goes backwards from the row until it meets a sample. If it reaches the start of the
//! string first, it has the offset but not the string: in a multi-dollar BWT only a string's end
//! tells its place. So it returns to the row and goes forwards to a sample or the end.
//! A step forwards is a select. It is made by bisection, one rank a turn, so that its cache misses
//! overlap with those of the other lanes.

use std::borrow::Cow;

use bwx_core::internal::Stepper;
use bwx_core::internal::lanes::{interleave, jobs_per_task};
use bwx_core::{Rank, Symbol, accelerated};
use rayon::prelude::*;

use super::Samples;
use super::samples::BEST_RATE;
use crate::invert::WalkError;
use crate::invert::marks::Marks;
use crate::invert::survey::Survey;

/// The most samples that a locator makes for itself, and the most strings that it lists in full.
const MAX_OWN_ENTRIES: usize = 1 << 22;
/// The time of a step forwards, in steps backwards.
const FORWARD_COST: usize = 16;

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

/// Turns rows of one BWT into positions.
///
/// A row costs about [`Samples::rate`] ranks if its string is sampled, and otherwise up to
/// `log2(rows)` ranks for each letter of the string. Once the rows asked for add up to more than a
/// pass over the BWT would cost, the locator makes that pass and keeps dense samples of its own,
/// in at most 320 MiB. So use one locator for all queries.
pub struct Locator<'a, R> {
    stepper: Stepper<'a, R>,
    samples: Option<Cow<'a, Samples>>,
    /// If not empty: for each terminator, the place of the string that follows it.
    places_by_start: Vec<u32>,
    rows_asked: usize,
}

#[derive(Default)]
struct Lane {
    job: usize,
    row: usize,
    /// Steps away from the job's row, in the present direction.
    steps: usize,
    /// Known once the walk has reached the start of the string and turned round.
    offset: Option<usize>,
    forward: Bisection,
}

/// A search for the row that holds occurrence `number` of `symbol`: one of `len` from `start` on.
#[derive(Default)]
struct Bisection {
    symbol: Symbol,
    number: usize,
    start: usize,
    len: usize,
}

impl<'a, R: Rank> Locator<'a, R> {
    /// A locator for `bwt`, with the samples that were made for it, if any. Constant time.
    pub fn new(bwt: &'a R, samples: Option<&'a Samples>) -> Result<Self, WalkError> {
        let stepper = Stepper::new(bwt);
        u32::try_from(stepper.strings())
            .map_err(|_| WalkError::TooManyStrings(stepper.strings()))?;
        samples.map(|samples| samples.check_rows(bwt.len())).transpose()?;
        let samples = samples.map(Cow::Borrowed);
        Ok(Self { stepper, samples, places_by_start: Vec::new(), rows_asked: 0 })
    }

    /// The position of each of `rows`, on all threads. Pass many rows at once: their cache misses
    /// overlap. Ends on any input.
    pub fn locate(&mut self, rows: &[usize]) -> Result<Vec<Position>, WalkError> {
        let len = self.stepper.bwt().len();
        if let Some(&row) = rows.iter().find(|&&row| row >= len) {
            return Err(WalkError::NoSuchRow { row, rows: len });
        }
        self.rows_asked = self.rows_asked.saturating_add(rows.len());
        self.sample_if_cheaper()?;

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

    fn sample_if_cheaper(&mut self) -> Result<(), WalkError> {
        let (bwt, strings) = (self.stepper.bwt(), self.stepper.strings());
        let steps_a_row = match &self.samples {
            Some(Cow::Owned(_)) => return Ok(()),
            Some(stored) => stored.rate(),
            None => (self.stepper.mean_len() / 2).saturating_mul(1 + FORWARD_COST),
        };
        let dense = Marks::at_most(MAX_OWN_ENTRIES, BEST_RATE, bwt.len());
        if steps_a_row <= 2 * dense.rate()
            || self.rows_asked.saturating_mul(steps_a_row) <= bwt.len()
        {
            return Ok(());
        }
        let lists_all = strings <= MAX_OWN_ENTRIES;
        let survey = Survey::of(bwt, dense, if lists_all { 0 } else { dense.rate() })?;
        if lists_all {
            self.places_by_start = vec![0; strings];
            for string in &survey.long_strings {
                self.places_by_start[string.start_rank as usize] = string.place;
            }
        }
        self.samples = Some(Cow::Owned(Samples::from_survey(&survey)));
        Ok(())
    }

    #[inline(always)]
    fn locate_in_turn(&self, rows: &[usize], positions: &mut [Position]) -> Result<(), WalkError> {
        let mut outcome = Ok(());
        interleave(
            rows.len(),
            #[inline(always)]
            |job, lane: &mut Lane| {
                *lane = Lane { job, row: rows[job], ..Lane::default() };
                self.stepper.prefetch(lane.row);
            },
            #[inline(always)]
            |lane| {
                if outcome.is_err() {
                    return false;
                }
                match self.advance(lane, rows) {
                    Ok(None) => return true,
                    Ok(Some(position)) => positions[lane.job] = position,
                    Err(error) => outcome = Err(error),
                }
                false
            },
        );
        outcome
    }

    /// Makes one rank query, unless the lane's row tells the position.
    #[inline(always)]
    fn advance(&self, lane: &mut Lane, rows: &[usize]) -> Result<Option<Position>, WalkError> {
        if lane.forward.len > 1 {
            lane.row = lane.forward.halve(self.stepper.bwt());
            return Ok(None);
        }
        if let Some(samples) = &self.samples
            && let Some(sample) = samples.position_of(lane.row)
        {
            let offset = lane.offset.unwrap_or(sample.offset + lane.steps);
            if offset > sample.string_len {
                return Err(WalkError::ForeignSamples);
            }
            return Ok(Some(Position { offset, ..sample }));
        }
        if lane.steps > self.stepper.bwt().len() {
            return Err(WalkError::NotABwt);
        }
        if let Some(offset) = lane.offset {
            if lane.row < self.stepper.strings() {
                return Ok(Some(Position::new(lane.row as u32, offset, offset + lane.steps)));
            }
            lane.forward = Bisection::for_shorter_suffix(&self.stepper, lane.row);
            lane.steps += 1;
        } else if let Some((_, row)) = self.stepper.step(lane.row) {
            lane.row = row;
            lane.steps += 1;
        } else if let Some((place, len)) = self.string_starting_at(lane.row) {
            return Ok(Some(Position::new(place, lane.steps, len)));
        } else {
            (lane.row, lane.offset, lane.steps) = (rows[lane.job], Some(lane.steps), 0);
        }
        Ok(None)
    }

    /// The place and length of the string that is the suffix of `row`, if all strings are listed.
    #[inline(always)]
    fn string_starting_at(&self, row: usize) -> Option<(u32, usize)> {
        let place = *self.places_by_start.get(self.stepper.bwt().rank(Symbol::TERMINATOR, row))?;
        Some((place, self.samples.as_ref()?.span(place as usize).len()))
    }
}

impl Bisection {
    /// Looks for the row whose suffix is that of `row` less its first letter (Ψ, the inverse of LF).
    #[inline(always)]
    fn for_shorter_suffix<R: Rank>(stepper: &Stepper<R>, row: usize) -> Self {
        let symbol = stepper.first_symbol(row);
        Self { symbol, number: row - stepper.first_row(symbol), start: 0, len: stepper.bwt().len() }
    }

    /// Drops half of the rows, and returns the first that is left.
    #[inline(always)]
    fn halve(&mut self, bwt: &impl Rank) -> usize {
        let half = self.len / 2;
        let is_in_upper_half = bwt.rank(self.symbol, self.start + half) <= self.number;
        self.start += std::hint::select_unpredictable(is_in_upper_half, half, 0);
        self.len -= half;
        bwt.prefetch(self.start + self.len / 2);
        self.start
    }
}
