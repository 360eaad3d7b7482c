//! Samples that a locator makes for itself, once walking has cost as much as making them.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use bwx_core::Rank;

use super::{RunSamples, Samples};
use crate::invert::WalkError;
use crate::invert::marks::Marks;

/// The most samples that are made, and the most strings that are listed in full.
const MAX_ENTRIES: usize = 1 << 22;
const BEST_RATE: usize = 32;
/// So many rows show what a row costs: far less than expected where the hits lie close together.
const TRIAL_ROWS: usize = 1 << 12;
/// Samples by runs cost at most about this fraction of a pass over the rows.
const RUN_SAMPLES_SHARE: usize = 64;

/// What the locators of one BWT have learnt.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Shortcuts {
    /// The rows that were located by walking, and their steps.
    rows: AtomicUsize,
    steps: AtomicUsize,
    by_runs: OnceLock<Option<RunSamples>>,
    dense: OnceLock<Dense>,
}

#[derive(Debug)]
pub(super) struct Dense {
    pub samples: Samples,
    /// If not empty: for each terminator, the place of the string that follows it.
    pub places_by_start: Vec<u32>,
}

impl Shortcuts {
    /// Notes that `rows` are wanted, at so many steps each unless walks have shown otherwise, and that all the
    /// queries will be `growth` times those so far.
    ///
    /// Two threads may both make the samples: one that waited for the other could be holding up a
    /// task of the other's.
    pub(super) fn expect<R: Rank>(
        &self,
        bwt: &R,
        rows: usize,
        cost: usize,
        growth: usize,
    ) -> Result<(), WalkError> {
        let (walked_rows, walked_steps) = (self.rows.load(Relaxed), self.steps.load(Relaxed));
        let cost = if walked_rows >= TRIAL_ROWS { walked_steps / walked_rows } else { cost };
        let steps = rows.saturating_mul(cost).saturating_add(walked_steps).saturating_mul(growth);
        if self.by_runs.get().is_none() && steps > bwt.len() / RUN_SAMPLES_SHARE {
            let _ = self.by_runs.set(RunSamples::where_they_pay(bwt)?);
        }
        let marks = Marks::at_most(MAX_ENTRIES, BEST_RATE, bwt.len());
        let is_sampled = self.by_runs().is_some() || self.dense().is_some();
        if !is_sampled && cost > 2 * marks.rate() && steps > bwt.len() {
            let _ = self.dense.set(Dense::new(bwt, marks)?);
        }
        Ok(())
    }

    pub(super) fn record(&self, rows: usize, steps: usize) {
        self.steps.fetch_add(steps, Relaxed);
        self.rows.fetch_add(rows, Relaxed);
    }

    /// The rows that are still to be walked before their cost is known.
    pub(super) fn untried_rows(&self) -> usize {
        TRIAL_ROWS.saturating_sub(self.rows.load(Relaxed))
    }

    pub(super) fn by_runs(&self) -> Option<&RunSamples> {
        self.by_runs.get()?.as_ref()
    }

    pub(super) fn dense(&self) -> Option<&Dense> {
        self.dense.get()
    }
}

impl Dense {
    fn new<R: Rank>(bwt: &R, marks: Marks) -> Result<Self, WalkError> {
        let strings = bwt.count(bwx_core::Symbol::TERMINATOR);
        let lists_all = strings <= MAX_ENTRIES;
        let (samples, survey) =
            Samples::surveyed(bwt, marks, if lists_all { 0 } else { marks.rate() })?;
        let mut places_by_start = vec![0; if lists_all { strings } else { 0 }];
        for string in survey.long_strings.iter().take(places_by_start.len()) {
            places_by_start[string.start_rank as usize] = string.place;
        }
        Ok(Self { samples, places_by_start })
    }
}
