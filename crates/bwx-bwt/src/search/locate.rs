//! From rows to positions in the strings, by the best samples at hand.

use std::ops::Range;
use std::sync::Arc;

use bwx_core::Rank;
use bwx_core::internal::Stepper;

use super::walks::{FORWARD_COST, Walks};
use super::{Position, RunSamples, Samples, Shortcuts};
use crate::invert::WalkError;

/// Turns rows of one BWT into positions.
///
/// With [`RunSamples`] a row costs a few steps and a look-up. Otherwise it costs about
/// [`Samples::rate`] steps if its string is sampled, and a few for each letter of the string if
/// not. Once the rows asked for add up to what better samples would cost, the locator makes its
/// own: by runs where those pay, and else dense ones in at most 320 MiB. So use one locator for
/// all queries.
pub struct Locator<'a, R> {
    stepper: Stepper<'a, R>,
    samples: Option<&'a Samples>,
    run_samples: Option<&'a RunSamples>,
    shortcuts: Arc<Shortcuts>,
    growth: usize,
}

impl<'a, R: Rank> Locator<'a, R> {
    /// A locator for `bwt`, with the samples that were made for it, if any. Constant time.
    ///
    /// # Errors
    ///
    /// If the samples are for another number of rows, or there are 2^32 strings or more.
    pub fn new(bwt: &'a R, samples: Option<&'a Samples>) -> Result<Self, WalkError> {
        let stepper = Stepper::new(bwt);
        let strings = stepper.strings();
        u32::try_from(strings).map_err(|_| WalkError::TooManyStrings(strings))?;
        samples.map(|samples| samples.check_rows(bwt.len())).transpose()?;
        Ok(Self { stepper, samples, run_samples: None, shortcuts: Arc::default(), growth: 1 })
    }

    /// The same locator, with the samples by runs that were made for its BWT, if any.
    ///
    /// # Errors
    ///
    /// If they are for other numbers of rows or strings.
    pub fn with_run_samples(self, run_samples: Option<&'a RunSamples>) -> Result<Self, WalkError> {
        run_samples.map(|samples| samples.check_fit(self.stepper.bwt())).transpose()?;
        Ok(Self { run_samples, ..self })
    }

    /// The same locator, sharing what it makes for itself with others of the same BWT.
    #[doc(hidden)]
    pub fn sharing(self, shortcuts: Arc<Shortcuts>) -> Self {
        Self { shortcuts, ..self }
    }

    /// Says that all the queries will be about `growth` times those up to the next.
    #[doc(hidden)]
    pub fn foresee(&mut self, growth: usize) {
        self.growth = growth.max(1);
    }

    /// The position of each of `rows`, on all threads. Pass many rows at once: their cache misses
    /// overlap. Ends on any input.
    ///
    /// # Errors
    ///
    /// If the BWT lacks a row, or turns out to be no BWT or not that of the samples.
    pub fn locate(&mut self, rows: &[usize]) -> Result<Vec<Position>, WalkError> {
        self.expect_rows(rows.iter().copied())?;
        self.locate_ranges(&ranges_of(rows))
    }

    /// As [`locate`](Self::locate), for the rows of one range after another.
    ///
    /// # Errors
    ///
    /// As for `locate`.
    pub fn locate_ranges(&mut self, ranges: &[Range<usize>]) -> Result<Vec<Position>, WalkError> {
        self.expect_rows(ranges.iter().filter_map(|rows| rows.clone().next_back()))?;
        if let Some(samples) = self.run_samples.or(self.shortcuts.by_runs()) {
            return samples.locate(&self.stepper, ranges);
        }
        let rows: Vec<_> = ranges.iter().cloned().flatten().collect();
        let (trial, rest) = rows.split_at(self.shortcuts.untried_rows().min(rows.len()));
        let mut positions = self.locate_unsampled(trial, 1)?;
        positions.append(&mut self.locate_unsampled(rest, self.growth)?);
        Ok(positions)
    }

    /// Locates without stored samples by runs, and first makes what samples will pay.
    fn locate_unsampled(&self, rows: &[usize], growth: usize) -> Result<Vec<Position>, WalkError> {
        if rows.is_empty() {
            return Ok(Vec::new());
        }
        let unsampled = (self.stepper.mean_len() / 2).saturating_mul(1 + FORWARD_COST);
        let cost = self.samples.map_or(unsampled, Samples::rate);
        self.shortcuts.expect(self.stepper.bwt(), rows.len(), cost, growth)?;
        if let Some(samples) = self.shortcuts.by_runs() {
            return samples.locate(&self.stepper, &ranges_of(rows));
        }
        let (samples, places_by_start) = match self.shortcuts.dense() {
            Some(own) => (Some(&own.samples), own.places_by_start.as_slice()),
            None => (self.samples, &[][..]),
        };
        let (positions, steps) =
            Walks { stepper: &self.stepper, samples, places_by_start }.locate(rows)?;
        self.shortcuts.record(rows.len(), steps);
        Ok(positions)
    }

    fn expect_rows(&self, mut rows: impl Iterator<Item = usize>) -> Result<(), WalkError> {
        let len = self.stepper.bwt().len();
        rows.find(|&row| row >= len)
            .map_or(Ok(()), |row| Err(WalkError::NoSuchRow { row, rows: len }))
    }
}

fn ranges_of(rows: &[usize]) -> Vec<Range<usize>> {
    let neighbours = rows.chunk_by(|row, next| row + 1 == *next);
    neighbours.map(|rows| rows[0]..rows[0] + rows.len()).collect()
}
