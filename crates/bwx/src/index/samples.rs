//! Position samples in a `.bwx` file. They speed up `locate` and `extract` on long strings.

use std::io::Write;

use bwx_bwt::search::Samples;
use bwx_core::SymbolVec;
use bwx_io::container::{Sections, Tag, Writer};

use crate::catalog::file::SAMPLED_POSITIONS;
use crate::{Error, Result};

/// The rows to a sample, the places of the sampled strings, and then their lengths.
const STRINGS: Tag = Tag::new(*b"SSTR");

/// How many position samples a saved index has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SampleRate {
    /// None for short strings; for long ones, as many as fit in 5% of the index.
    #[default]
    Auto,
    /// One in this many rows, rounded down to a power of two.
    Every(usize),
    /// None.
    Off,
}

impl SampleRate {
    /// The samples of a BWT that takes `bwt_bytes` in its file.
    pub(crate) fn sample(self, bwt: &SymbolVec, bwt_bytes: u64) -> Result<Option<Samples>> {
        Ok(match self {
            Self::Auto => Samples::within(bwt, bwt_bytes as usize / 20)?,
            Self::Every(rows) => Some(Samples::at_rate(bwt, rows)?),
            Self::Off => None,
        })
    }
}

pub(crate) fn write(samples: &Samples, writer: &mut Writer<impl Write>) -> Result<()> {
    let places = samples.places().iter().map(|&place| u64::from(place));
    let rate = [samples.rate() as u64];
    writer.integers(STRINGS, rate.into_iter().chain(places).chain(samples.lengths()))?;
    writer.integers(SAMPLED_POSITIONS, samples.positions().iter().copied())?;
    Ok(())
}

pub(crate) fn read(sections: &Sections, bwt: &SymbolVec) -> Result<Option<Samples>> {
    if !sections.contains(SAMPLED_POSITIONS) {
        return Ok(None);
    }
    let malformed = || Error::damaged("its position samples are malformed");
    let values: Vec<u64> = sections.integers(STRINGS)?;
    let (&rate, strings) = values.split_first().ok_or_else(malformed)?;
    let (places, lengths) = strings.split_at(strings.len() / 2);
    let places = places.iter().map(|&place| u32::try_from(place).map_err(|_| malformed()));
    let places = places.collect::<Result<_>>()?;
    let positions = sections.integers(SAMPLED_POSITIONS)?;
    let samples = Samples::from_parts(bwt, rate as usize, places, lengths, positions);
    samples.map(Some).map_err(Error::damaged)
}
