//! Position samples whose number follows the runs.
//!
//! One block of rows in every few is a *gate*, so a walk by LF reaches a gate after a few steps.
//! Rows that pass from one gate to the next side by side, never parted by the end of a run, form a
//! *tower*. In a repetitive collection towers are wide, and their number follows the runs.
//!
//! Only the first and the last row of each tower have their positions stored. The distance in the
//! text from one row of a tower to the next stays the same from gate to gate, until the row is the
//! last of its tower. So the stored position nearest before a row's tells the next row's. This is
//! the r-index of Gagie, Navarro and Prezza, for the map from gate to gate and not for LF.

mod build;
mod gates;
mod query;
#[cfg(test)]
mod tests;

use std::sync::OnceLock;

use bwx_core::{Rank, Symbol};

use super::positions::{Buckets, Joined};
use crate::invert::WalkError;
use gates::Gates;
use query::Successors;

/// Samples that locate each hit in a few steps and one look-up, in space that follows the runs.
///
/// They pay on long strings that repeat each other, and take about 8 bytes for every ten runs
/// there, or 24 in memory. Making them takes about `sqrt(rows × runs)` steps and not one a row.
/// Samples belong to one BWT: another string order needs new ones.
///
/// ```
/// use bwx_bwt::search::{Locator, RunSamples, find};
/// use bwx_core::{Alphabet, Strings};
///
/// let genome: Vec<u8> = (0..2000u32).map(|i| b"ACGT"[(i.pow(2) % 1999 % 4) as usize]).collect();
/// let bwt = bwx_bwt::construct(Strings::from_letters(Alphabet::Dna, vec![&genome; 100])?)?;
/// let samples = RunSamples::where_they_pay(&bwt)?;
/// assert!(samples.is_some());
///
/// let mut locator = Locator::new(&bwt, None)?.with_run_samples(samples.as_ref())?;
/// let hits = locator.locate_ranges(&find(&bwt, &[&genome[70..99]]))?;
/// assert!(hits.len() == 100 && hits.iter().all(|hit| hit.offset() == 70));
/// # Ok::<_, Box<dyn std::error::Error>>(())
/// ```
#[doc(alias = "r-index")]
#[derive(Clone, Debug)]
pub struct RunSamples {
    gates: Gates,
    strings: Joined,
    /// For each terminator, the place of the string that follows it.
    places_by_start: Vec<u32>,
    /// Each tower's first gate row, and then the number of gate rows.
    bases: Vec<usize>,
    /// The position of each tower's first row, and then of the last row of each that has several.
    positions: Vec<usize>,
    /// Made by the first query, since counting needs neither.
    tables: OnceLock<(Buckets, Successors)>,
}

/// [`RunSamples`] as a file holds them.
#[doc(hidden)]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RunSampleParts {
    /// The rate, the rows of a gate, each string's length, and the place after each terminator.
    pub strings: Vec<usize>,
    /// The rows of each tower, less one.
    pub widths: Vec<usize>,
    /// The position of each tower's first row, and then of the last row of each that has several.
    pub positions: Vec<usize>,
}

/// How repetitive a BWT must be.
#[derive(Clone, Copy)]
struct Worth {
    /// Shorter runs leave too few rows side by side to try.
    mean_run: usize,
    mean_tower: usize,
}

/// Such towers take half the space of a position for each gate row.
const WORTH_STORING: Worth = Worth { mean_run: 16, mean_tower: 4 };
/// Such towers take half the steps of a walk over all rows.
const WORTH_WALKING: Worth = Worth { mean_run: 10, mean_tower: 2 };
/// In shorter strings a walk soon meets both ends.
const SHORTEST_MEAN_STRING: usize = 1 << 10;
const FEWEST_ROWS: usize = 1 << 16;

impl RunSamples {
    /// The samples of `bwt` if its strings are long and repeat each other, and otherwise `None`.
    /// The result depends on the symbols alone. It takes a pass over the runs, and all threads.
    ///
    /// # Errors
    ///
    /// If the samples would pay, and `bwt` is not the BWT of a collection.
    pub fn where_they_pay<R: Rank>(bwt: &R) -> Result<Option<Self>, WalkError> {
        paying_gates(bwt, WORTH_STORING).map(|gates| build::build(bwt, gates)).transpose()
    }

    /// As [`where_they_pay`](Self::where_they_pay), for samples that only stand in for one walk.
    pub(crate) fn where_they_save_steps<R: Rank>(bwt: &R) -> Result<Option<Self>, WalkError> {
        paying_gates(bwt, WORTH_WALKING).map(|gates| build::build(bwt, gates)).transpose()
    }

    /// Whether [`where_they_pay`](Self::where_they_pay) would give samples, in a fraction of its time.
    #[doc(hidden)]
    pub fn would_pay<R: Rank>(bwt: &R) -> bool {
        paying_gates(bwt, WORTH_STORING).is_some()
    }

    /// Samples with a gate of `gate_rows` in every `rate` such blocks, whether they pay or not.
    #[doc(hidden)]
    pub fn with_gates<R: Rank>(bwt: &R, rate: usize, gate_rows: usize) -> Result<Self, WalkError> {
        build::build(bwt, Gates::new(rate, gate_rows, bwt.len()))
    }

    /// About the most memory that making samples of either kind takes by way of towers.
    #[doc(hidden)]
    pub fn memory(symbols: usize, runs: usize, strings: usize) -> usize {
        if !may_pay(symbols, strings) || symbols / WORTH_WALKING.mean_run < runs {
            return 0;
        }
        let gates = Gates::suiting(symbols, runs);
        let towers = (runs / 4).min(gates.rows() / WORTH_WALKING.mean_tower) + 3 * gates.len();
        64 * towers + 128 * strings + gates.rows() / 2
    }

    /// Checks that `bwt` is a BWT and that these are its samples, at the cost of making them.
    ///
    /// # Errors
    ///
    /// If either is not so.
    pub fn verify<R: Rank>(&self, bwt: &R) -> Result<(), WalkError> {
        self.check_fit(bwt)?;
        if *self == build::build(bwt, self.gates)? {
            Ok(())
        } else {
            Err(WalkError::ForeignSamples)
        }
    }

    #[doc(hidden)]
    pub fn to_parts(&self) -> RunSampleParts {
        let places = self.places_by_start.iter().map(|&place| place as usize);
        let head = [self.gates.rate(), self.gates.width()].into_iter();
        RunSampleParts {
            strings: head.chain(self.strings.lengths()).chain(places).collect(),
            widths: self.bases.windows(2).map(|pair| pair[1] - pair[0] - 1).collect(),
            positions: self.positions.clone(),
        }
    }

    /// The checks made here keep every query finite and within its string. Only
    /// [`verify`](Self::verify) shows that the positions are true.
    #[doc(hidden)]
    pub fn from_parts(bwt: &impl Rank, parts: RunSampleParts) -> Result<Self, WalkError> {
        Self::assemble(bwt.len(), bwt.count(Symbol::TERMINATOR), parts)
            .ok_or(WalkError::ForeignSamples)
    }

    fn assemble(rows: usize, count: usize, parts: RunSampleParts) -> Option<Self> {
        let (&[rate, width], strings) = parts.strings.split_first_chunk()?;
        let (lengths, places) = strings.split_at_checked(count)?;
        let gates = Gates::new(rate, width, rows);
        let total = |sizes: &[usize]| sizes.iter().map(|&size| size as u128 + 1).sum::<u128>();
        let is_sound = (gates.rate(), gates.width()) == (rate, width)
            && total(lengths) == rows as u128
            && total(&parts.widths) == gates.rows() as u128
            && parts.widths.iter().all(|&more| more < width)
            && places.len() == count
            && u32::try_from(count).is_ok()
            && places.iter().all(|&place| place < count)
            && parts.positions.iter().all(|&position| position < rows)
            && parts.positions.len() == parts.widths.iter().map(|&more| 1 + more.min(1)).sum();
        if !is_sound {
            return None;
        }
        let (mut bases, mut next) = (parts.widths, 0);
        bases.iter_mut().for_each(|base| next += 1 + std::mem::replace(base, next));
        bases.push(next);
        Some(Self {
            gates,
            strings: Joined::new(lengths.iter().copied()),
            places_by_start: places.iter().map(|&place| place as u32).collect(),
            bases,
            positions: parts.positions,
            tables: OnceLock::new(),
        })
    }

    pub(crate) fn check_fit(&self, bwt: &impl Rank) -> Result<(), WalkError> {
        let sizes = (self.strings.total(), self.places_by_start.len());
        if sizes == (bwt.len(), bwt.count(Symbol::TERMINATOR)) {
            Ok(())
        } else {
            Err(WalkError::ForeignSamples)
        }
    }

    fn towers(&self) -> usize {
        self.bases.len() - 1
    }

    pub(super) fn strings(&self) -> &Joined {
        &self.strings
    }
}

impl PartialEq for RunSamples {
    fn eq(&self, other: &Self) -> bool {
        (self.gates, &self.strings, &self.places_by_start, &self.bases, &self.positions)
            == (other.gates, &other.strings, &other.places_by_start, &other.bases, &other.positions)
    }
}

impl Eq for RunSamples {}

fn may_pay(rows: usize, strings: usize) -> bool {
    rows >= FEWEST_ROWS && strings > 0 && rows / SHORTEST_MEAN_STRING >= strings
}

fn paying_gates<R: Rank>(bwt: &R, worth: Worth) -> Option<Gates> {
    if !may_pay(bwt.len(), bwt.count(Symbol::TERMINATOR)) {
        return None;
    }
    let runs = bwt.as_symbol_vec()?.run_count();
    let gates = Gates::suiting(bwt.len(), runs);
    let pays = bwt.len() / worth.mean_run >= runs
        && build::mean_tower_width(bwt, gates) >= worth.mean_tower;
    pays.then_some(gates)
}
