//! The positions of some rows, which shorten the walks in long strings.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use bwx_core::internal::Stepper;
use bwx_core::{Rank, Symbol, prefetch};
use rayon::prelude::*;

use super::positions::Joined;
use super::{Position, RunSamples};
use crate::invert::WalkError;
use crate::invert::marks::Marks;
use crate::invert::survey::{Survey, has_long_strings};

/// A string is sampled if it is at least this many times as long as the rate.
const STRIDES_WORTH_SAMPLING: usize = 2;
/// A handful of long strides would cost a nearly serial walk over all rows, and save little.
const LONG_STRIDE: usize = 1 << 16;
const FEWEST_LONG_STRIDES: usize = 64;
/// Denser samples than this save little time, and making them takes more memory than the BWT.
const BEST_RATE: usize = 32;
/// From this rate on, locating each sampled row by runs beats a walk over all rows.
const LEAST_RATE_BY_RUNS: usize = 1 << 10;

/// The position of one row in every `rate`, where that row lies in a long string.
///
/// A walk meets a sample after `rate` steps on average. Strings shorter than twice the rate get
/// none, since a walk soon reaches their ends. Takes 8 bytes for every `rate` rows and 12 for
/// each sampled string. Samples belong to one BWT: another string order needs new ones.
#[doc(alias = "SSA", alias = "sampled suffix array")]
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Samples {
    marks: Marks,
    rows: usize,
    places: Vec<u32>,
    strings: Joined,
    /// For each mark, 1 + its position in the joined strings, or 0 if it lies in no such string.
    positions: Vec<u64>,
}

impl Samples {
    /// Samples one row in `rate`, rounded down to a power of two from 1 to 2^30.
    ///
    /// Costs at most one LF step a row, on all threads, and up to 24 bytes a sample meanwhile.
    pub fn at_rate<R: Rank>(bwt: &R, rate: usize) -> Result<Self, WalkError> {
        Self::at_marks(bwt, Marks::new(rate, bwt.len()))
    }

    /// The densest samples whose three arrays fit in `max_bytes` when each is packed to the width
    /// of its largest value.
    ///
    /// `None` if nothing fits, or if the strings are short enough to need no samples: up to about
    /// 8,000 letters. A few short walks decide that; otherwise the cost is that of
    /// [`at_rate`](Self::at_rate). The result depends on the BWT and `max_bytes` alone.
    pub fn within<R: Rank>(bwt: &R, max_bytes: usize) -> Result<Option<Self>, WalkError> {
        Self::within_by(bwt, max_bytes, None)
    }

    /// As [`within`](Self::within), and faster with the BWT's samples by runs.
    #[doc(hidden)]
    pub fn within_by<R: Rank>(
        bwt: &R,
        max_bytes: usize,
        by_runs: Option<&RunSamples>,
    ) -> Result<Option<Self>, WalkError> {
        let stepper = Stepper::new(bwt);
        let rows = bwt.len();
        let width = |largest: usize| (usize::BITS - largest.leading_zeros()) as usize;
        let bytes_at = |rate: usize| {
            let strings = stepper.strings().min(rows / rate / STRIDES_WORTH_SAMPLING);
            let bits = (rows / rate + strings) * width(rows) + strings * width(stepper.strings());
            bits.div_ceil(8)
        };
        let rate = (BEST_RATE.ilog2()..=Marks::MAX_RATE.ilog2())
            .map(|shift| 1 << shift)
            .take_while(|rate| rate * STRIDES_WORTH_SAMPLING <= rows)
            .take_while(|&rate| rate <= LONG_STRIDE || rows / rate >= FEWEST_LONG_STRIDES)
            .find(|&rate| bytes_at(rate) <= max_bytes);
        match rate {
            Some(rate) if has_long_strings(&stepper) => {
                let samples = Self::at_marks_by(bwt, Marks::new(rate, rows), by_runs)?;
                Ok(Some(samples).filter(|samples| !samples.places.is_empty()))
            }
            _ => Ok(None),
        }
    }

    pub(crate) fn at_marks<R: Rank>(bwt: &R, marks: Marks) -> Result<Self, WalkError> {
        Self::at_marks_by(bwt, marks, None)
    }

    fn at_marks_by<R: Rank>(
        bwt: &R,
        marks: Marks,
        by_runs: Option<&RunSamples>,
    ) -> Result<Self, WalkError> {
        let long = STRIDES_WORTH_SAMPLING * marks.rate();
        let is_sparse = marks.rate() >= LEAST_RATE_BY_RUNS;
        let own = if is_sparse && by_runs.is_none() {
            RunSamples::where_they_save_steps(bwt)?
        } else {
            None
        };
        let Some(by_runs) = by_runs.or(own.as_ref()).filter(|_| is_sparse) else {
            return Ok(Self::surveyed(bwt, marks, long)?.0);
        };
        by_runs.check_fit(bwt)?;
        let sampled = (0..).zip(by_runs.strings().lengths()).filter(|&(_, len)| len >= long);
        let (places, lengths): (Vec<u32>, Vec<usize>) = sampled.unzip();
        let strings = Joined::new(lengths.into_iter());
        let rows: Vec<_> =
            (0..marks.len()).map(|mark| marks.row(mark)..marks.row(mark) + 1).collect();
        let position = |at: Position| match places.binary_search(&at.place()) {
            Ok(string) => (strings.span(string).start + at.offset() + 1) as u64,
            Err(_) => 0,
        };
        let positions =
            by_runs.locate(&Stepper::new(bwt), &rows)?.into_iter().map(position).collect();
        Ok(Self { marks, rows: bwt.len(), places, strings, positions })
    }

    /// Samples the strings of at least `long` letters in one pass, whose survey is also returned.
    ///
    /// Following a string from mark to mark waits for memory at each. So where marks are close,
    /// only sparser ones are followed, and the others are noted on the way as a walk and a distance.
    pub(super) fn surveyed<R: Rank>(
        bwt: &R,
        marks: Marks,
        long: usize,
    ) -> Result<(Self, Survey), WalkError> {
        const FOLLOWED_RATE: usize = 256;
        const DISTANCE_BITS: u32 = 24;
        if marks.rate() >= FOLLOWED_RATE {
            let survey = Survey::of(bwt, marks, long)?;
            return Ok((Self::from_survey(&survey), survey));
        }
        let followed = Marks::new(FOLLOWED_RATE, bwt.len());
        let notes: Vec<AtomicU64> = (0..marks.len()).map(|_| AtomicU64::new(0)).collect();
        let is_too_far = AtomicBool::new(false);
        let survey = Survey::passing(
            &Stepper::new(bwt),
            followed,
            long,
            #[inline(always)]
            |walk, row, distance| {
                if let Some(mark) = marks.at(row) {
                    notes[mark].store((walk << DISTANCE_BITS | distance) as u64, Ordering::Relaxed);
                    if distance >> DISTANCE_BITS > 0 {
                        is_too_far.store(true, Ordering::Relaxed);
                    }
                }
            },
        )?;
        if is_too_far.into_inner() {
            let survey = Survey::of(bwt, marks, long)?;
            return Ok((Self::from_survey(&survey), survey));
        }

        let sparse = Self::from_survey(&survey);
        let end_of = |place: usize| sparse.span_of(place as u32).map_or(0, |span| span.end + 1);
        let mut positions: Vec<u64> = notes.into_iter().map(AtomicU64::into_inner).collect();
        positions.par_iter_mut().enumerate().for_each(|(mark, value)| {
            let (walk, distance) =
                (*value as usize >> DISTANCE_BITS, *value % (1 << DISTANCE_BITS));
            // No walk reaches the end of a string.
            *value = match walk.checked_sub(followed.len()) {
                _ if distance == 0 => end_of(marks.row(mark)) as u64,
                Some(place) => (end_of(place) as u64).saturating_sub(distance),
                None => sparse.positions[walk].saturating_sub(distance),
            };
        });
        Ok((Self { marks, positions, ..sparse }, survey))
    }

    fn from_survey(survey: &Survey) -> Self {
        let (marks, strings) = (survey.marks, &survey.long_strings);
        let joined = Joined::new(strings.iter().map(|string| string.len));
        let positions: Vec<AtomicU64> = (0..marks.len()).map(|_| AtomicU64::new(0)).collect();
        strings.par_iter().enumerate().for_each(|(number, string)| {
            let start = joined.span(number).start;
            survey.for_each_mark(string, |mark, offset| {
                positions[mark].store((start + offset + 1) as u64, Ordering::Relaxed);
            });
        });
        Self {
            marks,
            rows: survey.rows,
            places: strings.iter().map(|string| string.place).collect(),
            strings: joined,
            positions: positions.into_iter().map(AtomicU64::into_inner).collect(),
        }
    }

    /// Puts stored samples of `bwt` together again, in time linear in their size.
    ///
    /// The checks made here keep every query finite and within its string. Only
    /// [`verify`](Self::verify) shows that the positions are true.
    pub fn from_parts(
        bwt: &impl Rank,
        rate: usize,
        places: Vec<u32>,
        lengths: &[u64],
        positions: Vec<u64>,
    ) -> Result<Self, WalkError> {
        let rows = bwt.len();
        let marks = Marks::new(rate, rows);
        let joined_len: u128 = lengths.iter().map(|&len| u128::from(len) + 1).sum();
        let sound = marks.rate() == rate
            && positions.len() == marks.len()
            && places.len() == lengths.len()
            && places.is_sorted_by(|a, b| a < b)
            && places.last().is_none_or(|&last| (last as usize) < bwt.count(Symbol::TERMINATOR))
            && joined_len <= rows as u128
            && positions.iter().all(|&position| u128::from(position) <= joined_len);
        if !sound {
            return Err(WalkError::ForeignSamples);
        }
        let strings = Joined::new(lengths.iter().map(|&len| len as usize));
        Ok(Self { marks, rows, places, strings, positions })
    }

    /// Checks that `bwt` is a BWT and that these are its samples, at the cost of making them.
    pub fn verify<R: Rank>(&self, bwt: &R) -> Result<(), WalkError> {
        self.verify_by(bwt, None)
    }

    /// As [`verify`](Self::verify), and faster with verified samples by runs.
    #[doc(hidden)]
    pub fn verify_by<R: Rank>(
        &self,
        bwt: &R,
        by_runs: Option<&RunSamples>,
    ) -> Result<(), WalkError> {
        if *self == Self::at_marks_by(bwt, Marks::new(self.rate(), bwt.len()), by_runs)? {
            Ok(())
        } else {
            Err(WalkError::ForeignSamples)
        }
    }

    /// The number of rows to a sample: a power of two. Constant time.
    pub fn rate(&self) -> usize {
        self.marks.rate()
    }

    /// The places of the sampled strings, ascending. Constant time.
    pub fn places(&self) -> &[u32] {
        &self.places
    }

    /// The lengths of the sampled strings. Constant time each.
    pub fn lengths(&self) -> impl ExactSizeIterator<Item = u64> {
        self.strings.lengths().map(|len| len as u64)
    }

    /// One value for each whole block of `rate` rows. Constant time.
    ///
    /// It is 0 if the block's sampled row lies in no sampled string. Otherwise it is 1 + the
    /// position of that row's suffix in the sampled strings, joined with their terminators.
    pub fn positions(&self) -> &[u64] {
        &self.positions
    }

    pub(crate) fn check_rows(&self, rows: usize) -> Result<(), WalkError> {
        if self.rows == rows { Ok(()) } else { Err(WalkError::ForeignSamples) }
    }

    pub(super) fn covers_all_rows(&self) -> bool {
        self.strings.total() == self.rows
    }

    /// The number of the sample at `row`, if there is one.
    #[inline(always)]
    pub(super) fn mark_at(&self, row: usize) -> Option<usize> {
        self.marks.at(row)
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, mark: usize) {
        prefetch(&self.positions[mark]);
    }

    /// The position of a sample, if it lies in a sampled string.
    #[inline(always)]
    pub(super) fn position_of(&self, mark: usize) -> Option<Position> {
        let (string, offset, len) =
            self.strings.find(self.positions[mark].checked_sub(1)? as usize)?;
        Some(Position::new(self.places[string], offset, len))
    }

    /// Each sample's position in the joined strings, and its row.
    pub(crate) fn positions_and_rows(&self) -> impl Iterator<Item = (usize, usize)> {
        let sampled = self.positions.iter().enumerate().filter(|&(_, &position)| position != 0);
        sampled.map(|(mark, &position)| (position as usize - 1, self.marks.row(mark)))
    }

    /// Where the letters of the string at `place` lie in the joined strings, if it is sampled.
    pub(crate) fn span_of(&self, place: u32) -> Option<Range<usize>> {
        self.places.binary_search(&place).ok().map(|string| self.span(string))
    }

    /// Where the letters of the sampled string with this number lie in the joined strings.
    pub(super) fn span(&self, string: usize) -> Range<usize> {
        self.strings.span(string)
    }
}
