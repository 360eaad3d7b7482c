//! An index's position samples, in memory and in its file. They speed up `locate` and `extract`.

use std::borrow::Cow;
use std::io::Write;
use std::sync::Arc;

use bwx_bwt::invert::WalkError;
use bwx_bwt::search::{Locator, RunSampleParts, RunSamples, Samples, Shortcuts};
use bwx_core::{Rank, SymbolVec};
use bwx_io::container::{Sections, Tag, Writer};

use crate::catalog::file::{RUN_POSITIONS, SAMPLED_POSITIONS};
use crate::{Error, Result};

/// The rows to a sample, the places of the sampled strings, and then their lengths.
const SAMPLED_STRINGS: Tag = Tag::new(*b"SSTR");
const RUN_STRINGS: Tag = Tag::new(*b"RSTR");
const RUN_WIDTHS: Tag = Tag::new(*b"RWID");
/// The rate that was asked for, or 0 for no samples. Left out for the default.
const CHOSEN_RATE: Tag = Tag::new(*b"RATE");

/// How many position samples a saved index has. The file remembers the choice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SampleRate {
    /// None for short strings; for long ones, as many as fit in 5% of the index. Long strings that
    /// repeat each other also get [`RunSamples`].
    #[default]
    Auto,
    /// One in this many rows, rounded down to a power of two.
    Every(usize),
    /// None.
    Off,
}

/// The choice of samples, and those that are at hand for the present order of the strings.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sampling {
    pub(super) rate: SampleRate,
    pub(super) fixed: Option<Samples>,
    pub(super) by_runs: Option<RunSamples>,
    /// Kept here so that many small queries do not each pay for them.
    shortcuts: Arc<Shortcuts>,
}

impl Sampling {
    pub(super) fn none_yet(rate: SampleRate) -> Self {
        Self { rate, ..Self::default() }
    }

    pub(super) fn locator<'a, R: Rank>(&'a self, bwt: &'a R) -> Result<Locator<'a, R>, WalkError> {
        let locator = Locator::new(bwt, self.fixed.as_ref())?.sharing(Arc::clone(&self.shortcuts));
        locator.with_run_samples(self.by_runs.as_ref())
    }

    /// Checks the samples, and with them that `bwt` is a BWT. Tells whether there were any.
    pub(super) fn verify(&self, bwt: &SymbolVec) -> Result<bool, WalkError> {
        self.by_runs.iter().try_for_each(|samples| samples.verify(bwt))?;
        self.fixed.iter().try_for_each(|samples| samples.verify_by(bwt, self.by_runs.as_ref()))?;
        Ok(self.fixed.is_some() || self.by_runs.is_some())
    }

    /// Writes the samples of a BWT that takes `bwt_bytes` in its file, making those that are not at
    /// hand. Tells whether there are any.
    pub(super) fn write(
        &self,
        bwt: &SymbolVec,
        bwt_bytes: u64,
        writer: &mut Writer<impl Write>,
    ) -> Result<bool> {
        let by_runs = match (&self.by_runs, self.rate) {
            (None, SampleRate::Auto) => RunSamples::where_they_pay(bwt)?.map(Cow::Owned),
            (at_hand, _) => at_hand.as_ref().map(Cow::Borrowed),
        };
        let fixed = match (&self.fixed, self.rate) {
            (None, SampleRate::Auto) => {
                Samples::within_by(bwt, bwt_bytes as usize / 20, by_runs.as_deref())?
                    .map(Cow::Owned)
            }
            (None, SampleRate::Every(rows)) => Some(Cow::Owned(Samples::at_rate(bwt, rows)?)),
            (at_hand, _) => at_hand.as_ref().map(Cow::Borrowed),
        };
        if let Some(samples) = &fixed {
            let places = samples.places().iter().map(|&place| u64::from(place));
            let head = [samples.rate() as u64].into_iter();
            writer.integers(SAMPLED_STRINGS, head.chain(places).chain(samples.lengths()))?;
            writer.integers(SAMPLED_POSITIONS, samples.positions().iter().copied())?;
        }
        let is_sampled = fixed.is_some() || by_runs.is_some();
        if let Some(RunSampleParts { strings, widths, positions }) = by_runs.map(|s| s.to_parts()) {
            for (tag, values) in
                [(RUN_STRINGS, strings), (RUN_WIDTHS, widths), (RUN_POSITIONS, positions)]
            {
                writer.integers(tag, values.into_iter().map(|value| value as u64))?;
            }
        }
        match self.rate {
            SampleRate::Auto => 0,
            SampleRate::Every(rows) => writer.integers(CHOSEN_RATE, [rows.max(1) as u64])?,
            SampleRate::Off => writer.integers(CHOSEN_RATE, [0u64])?,
        };
        Ok(is_sampled)
    }

    pub(super) fn read(sections: &Sections, bwt: &SymbolVec) -> Result<Self> {
        let has = |tag| sections.contains(tag);
        Ok(Self {
            rate: if has(CHOSEN_RATE) { read_rate(sections)? } else { SampleRate::Auto },
            fixed: has(SAMPLED_POSITIONS).then(|| read_fixed(sections, bwt)).transpose()?,
            by_runs: has(RUN_POSITIONS).then(|| read_by_runs(sections, bwt)).transpose()?,
            shortcuts: Arc::default(),
        })
    }
}

fn malformed() -> Error {
    Error::damaged("its position samples are malformed")
}

fn read_rate(sections: &Sections) -> Result<SampleRate> {
    match sections.integers(CHOSEN_RATE)?[..] {
        [0] => Ok(SampleRate::Off),
        [rows] => Ok(SampleRate::Every(rows)),
        _ => Err(malformed()),
    }
}

fn read_fixed(sections: &Sections, bwt: &SymbolVec) -> Result<Samples> {
    let values: Vec<u64> = sections.integers(SAMPLED_STRINGS)?;
    let (&rate, strings) = values.split_first().ok_or_else(malformed)?;
    let (places, lengths) = strings.split_at(strings.len() / 2);
    let places = places.iter().map(|&place| u32::try_from(place).map_err(|_| malformed()));
    let places = places.collect::<Result<_>>()?;
    let positions = sections.integers(SAMPLED_POSITIONS)?;
    Samples::from_parts(bwt, rate as usize, places, lengths, positions).map_err(Error::damaged)
}

fn read_by_runs(sections: &Sections, bwt: &SymbolVec) -> Result<RunSamples> {
    let parts = RunSampleParts {
        strings: sections.integers(RUN_STRINGS)?,
        widths: sections.integers(RUN_WIDTHS)?,
        positions: sections.integers(RUN_POSITIONS)?,
    };
    RunSamples::from_parts(bwt, parts).map_err(Error::damaged)
}
