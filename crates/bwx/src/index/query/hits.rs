//! From rows to hits in the records, a bounded batch at a time.

use std::ops::Range;

use bwx_bwt::invert::WalkError;
use bwx_bwt::search::{Locator, Position};
use bwx_core::Rank;
use rayon::prelude::*;

use super::patterns::Rows;
use crate::{Error, Index, Origins, Result, Strand};

/// The most hits that are in memory at once.
const MOST_HITS: usize = 1 << 20;
/// Batches of about this many hits for each thread stay in its cache.
const HITS_PER_THREAD: usize = 1 << 15;

/// One occurrence of a pattern. Hits compare by their fields, in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Hit {
    /// The pattern's number among those of the call.
    pub pattern: usize,
    /// The record's number; [`Catalog::name`](crate::Catalog::name) gives its name.
    pub record: u32,
    /// The letters before the occurrence, in the record as it was given, for either strand.
    pub start: usize,
    /// `start` plus the length of the pattern.
    pub end: usize,
    /// `Reverse` if `start..end` holds the pattern's reverse complement.
    pub strand: Strand,
    /// The letters that differ from the pattern's.
    pub mismatches: u8,
}

/// The rows of one pattern, and how many of them to locate.
pub(super) struct Wanted<I> {
    pub pattern: usize,
    pub len: usize,
    pub rows: I,
    pub max_hits: usize,
}

/// Rows that wait to be located.
struct Waiting {
    pattern: usize,
    len: usize,
    rows: Rows,
    /// The rows of the batch before them.
    first: usize,
}

/// Gathers rows, and gives out their hits pattern by pattern.
pub(super) struct Gatherer<'a, R> {
    locator: Locator<'a, R>,
    origins: Origins<'a>,
    is_reversed: bool,
    waiting: Vec<Waiting>,
    waiting_rows: usize,
}

pub(super) type Visit<'v> = dyn FnMut(&[Hit]) -> Result<()> + 'v;

impl<'a, R: Rank> Gatherer<'a, R> {
    pub(super) fn new(index: &'a Index, bwt: &'a R) -> Result<Self> {
        Ok(Self {
            locator: index.sampling.locator(bwt)?,
            origins: index.origins()?,
            is_reversed: index.catalog.is_reversed(),
            waiting: Vec::new(),
            waiting_rows: 0,
        })
    }

    /// Forgets what a call that failed has left: see also [`Locator::foresee`].
    pub(super) fn begin(&mut self, growth: usize) {
        self.locator.foresee(growth);
        self.clear();
    }

    fn clear(&mut self) {
        self.waiting.clear();
        self.waiting_rows = 0;
    }

    /// Tells whether the pattern has more rows than are wanted.
    pub(super) fn add(
        &mut self,
        wanted: Wanted<impl Iterator<Item = Rows> + Clone>,
        visit: &mut Visit,
    ) -> Result<bool> {
        let Wanted { pattern, len, rows, max_hits } = wanted;
        let count: usize = rows.clone().map(|rows| rows.rows.len()).sum();
        let mut left = count.min(max_hits);
        let enough = MOST_HITS.min(HITS_PER_THREAD * rayon::current_num_threads());
        if self.waiting_rows >= enough || self.waiting_rows + left > MOST_HITS {
            self.flush(visit)?;
        }
        for mut rest in rows {
            while left > 0 && !rest.rows.is_empty() {
                if self.waiting_rows == MOST_HITS {
                    self.flush(visit)?;
                }
                let (first, start) = (self.waiting_rows, rest.rows.start);
                let taken = rest.rows.len().min(left).min(MOST_HITS - first);
                let rows = Rows { rows: start..start + taken, ..rest };
                self.waiting.push(Waiting { pattern, len, rows, first });
                (rest.rows.start, self.waiting_rows, left) =
                    (start + taken, first + taken, left - taken);
            }
        }
        Ok(count > max_hits)
    }

    pub(super) fn flush(&mut self, visit: &mut Visit) -> Result<()> {
        let ranges: Vec<Range<usize>> = self.waiting.iter().map(|w| w.rows.rows.clone()).collect();
        if ranges.is_empty() {
            return Ok(());
        }
        let positions = self.locator.locate_ranges(&ranges).map_err(Error::damaged)?;
        let patterns: Vec<_> = self.waiting.chunk_by(|a, b| a.pattern == b.pattern).collect();
        let task_len = patterns.len().div_ceil(4 * rayon::current_num_threads()).max(16);
        let tasks = patterns.par_chunks(task_len).map(|patterns| self.hits(patterns, &positions));
        let hits: Option<Vec<_>> = tasks.collect();
        self.clear();
        let hits = hits.ok_or_else(|| Error::damaged(WalkError::ForeignSamples))?;
        hits.iter().try_for_each(|hits| visit(hits))
    }

    /// `None` if a hit would reach beyond its string.
    fn hits(&self, patterns: &[&[Waiting]], positions: &[Position]) -> Option<Vec<Hit>> {
        let count = patterns.iter().copied().flatten().map(|waiting| waiting.rows.rows.len()).sum();
        let mut hits = Vec::with_capacity(count);
        for &pattern in patterns {
            let first = hits.len();
            for waiting in pattern {
                for position in &positions[waiting.first..][..waiting.rows.rows.len()] {
                    hits.push(self.hit(waiting, position)?);
                }
            }
            hits[first..].sort_unstable_by_key(|hit| {
                u128::from(hit.record) << 64 | (hit.start << 1 | hit.strand as usize) as u128
            });
        }
        Some(hits)
    }

    #[inline]
    fn hit(&self, waiting: &Waiting, position: &Position) -> Option<Hit> {
        let &Waiting { pattern, len, rows: Rows { is_mirrored, mismatches, .. }, .. } = waiting;
        let origin = self.origins.get(position.place());
        let letters_after = position.string_len().checked_sub(position.offset() + len)?;
        // Reversal and the other strand each turn the record round.
        let is_flipped = origin.strand == Strand::Reverse;
        let start = if self.is_reversed != is_flipped { letters_after } else { position.offset() };
        let strand = if is_flipped != is_mirrored { Strand::Reverse } else { Strand::Forward };
        Some(Hit { pattern, record: origin.record, start, end: start + len, strand, mismatches })
    }
}

impl Rows {
    /// Those of an exact occurrence, and those of its reverse complement.
    pub(super) fn of_strands(
        [plain, mirrored]: [Range<usize>; 2],
    ) -> impl Iterator<Item = Self> + Clone {
        let on = |rows, is_mirrored| Self { rows, is_mirrored, mismatches: 0 };
        [on(plain, false), on(mirrored, true)].into_iter()
    }
}
