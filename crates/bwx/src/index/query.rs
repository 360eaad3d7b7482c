//! Counting and locating patterns in an index.
//!
//! Patterns and results are in terms of the records as they were given, whatever the order of the
//! index and whether it is reversed. An index of both strands finds a pattern on either; one that
//! is its own reverse complement is found twice at each site.
//!
//! ```
//! use bwx::{Alphabet, Builder, Strand, Strings};
//!
//! let records = Strings::from_letters(Alphabet::Dna, ["GATTACA", "CCTGT"])?;
//! let index = Builder::new().both_strands(true).build(records)?;
//! let mut searcher = index.searcher();
//! assert_eq!(searcher.count(&["ACA", "GGG"]), [2, 0]);
//!
//! let mut hits = Vec::new();
//! searcher.locate(&["ACA"], |hit| Ok(hits.push((hit.record, hit.start, hit.end, hit.strand))))?;
//! assert_eq!(hits, [(0, 4, 7, Strand::Forward), (1, 2, 5, Strand::Reverse)]);
//! # Ok::<(), bwx::Error>(())
//! ```

use std::ops::Range;
use std::{fmt, io};

use bwx_bwt::invert::WalkError;
use bwx_bwt::search::{Locator, Position, find};
use bwx_core::{Rank, SymbolVec};
use rayon::prelude::*;

use crate::{Error, Index, Origins, Result, Strand};

/// The most hits that are in memory at once.
const BATCH_HITS: usize = 1 << 20;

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
}

/// Answers queries on an [`Index`].
///
/// Lower case matches upper case, except in the bytes alphabet, and `N` matches only `N`. A
/// pattern that is empty or has a letter outside the alphabet occurs nowhere. Patterns advance in
/// turn and on all threads, so pass thousands at once where there are that many.
pub struct Searcher<'a, R = SymbolVec> {
    index: &'a Index,
    bwt: &'a R,
    /// Made by the first `locate`, since counting needs neither.
    locator: Option<(Locator<'a, R>, Origins<'a>)>,
}

impl Index {
    /// A searcher on the index's own rank structure. Constant time.
    pub fn searcher(&self) -> Searcher<'_> {
        Searcher { index: self, bwt: &self.bwt, locator: None }
    }

    /// A searcher on another rank structure, which must hold the symbols of [`bwt`](Self::bwt).
    /// Only its symbol counts are checked, in time linear in the alphabet.
    pub fn searcher_on<'a, R: Rank>(&'a self, bwt: &'a R) -> Result<Searcher<'a, R>> {
        if bwt.first_rows() != self.bwt.first_rows() {
            return Err(Error::refused("the rank structure does not hold the BWT of this index"));
        }
        Ok(Searcher { index: self, bwt, locator: None })
    }
}

impl<R: Rank> Searcher<'_, R> {
    /// The number of occurrences of each pattern, overlaps included. Two ranks a letter.
    pub fn count(&self, patterns: &[impl AsRef<[u8]> + Sync]) -> Vec<usize> {
        self.find(patterns).iter().map(Range::len).collect()
    }

    /// Calls `visit` with every occurrence, pattern by pattern, until it fails.
    ///
    /// A pattern's hits come in ascending order if there are at most 2^20, and otherwise in sorted
    /// stretches of that many. The memory is about 100 MiB at most, and a hit costs what
    /// [`Locator`] says. The first call adds the cost of [`Index::origins`].
    pub fn locate(
        &mut self,
        patterns: &[impl AsRef<[u8]> + Sync],
        mut visit: impl FnMut(Hit) -> io::Result<()>,
    ) -> Result<()> {
        let mut batch = Batch::default();
        for (pattern, rows) in self.find(patterns).into_iter().enumerate() {
            for first in rows.clone().step_by(BATCH_HITS) {
                let rows = first..rows.end.min(first + BATCH_HITS);
                if batch.rows.len() + rows.len() > BATCH_HITS {
                    self.hits(&std::mem::take(&mut batch))?.into_iter().try_for_each(&mut visit)?;
                }
                batch.rows.extend(rows);
                batch
                    .patterns
                    .resize(batch.rows.len(), (pattern, patterns[pattern].as_ref().len()));
            }
        }
        if !batch.rows.is_empty() {
            self.hits(&batch)?.into_iter().try_for_each(visit)?;
        }
        Ok(())
    }

    fn find(&self, patterns: &[impl AsRef<[u8]> + Sync]) -> Vec<Range<usize>> {
        if !self.index.catalog.reversed {
            return find(self.bwt, patterns);
        }
        let reversed = |pattern: &[u8]| pattern.iter().rev().copied().collect();
        let patterns: Vec<Vec<u8>> =
            patterns.par_iter().map(|pattern| reversed(pattern.as_ref())).collect();
        find(self.bwt, &patterns)
    }

    fn hits(&mut self, batch: &Batch) -> Result<Vec<Hit>> {
        let index = self.index;
        let (locator, origins) = match &mut self.locator {
            Some(made) => made,
            none => {
                none.insert((Locator::new(self.bwt, index.samples.as_ref())?, index.origins()?))
            }
        };
        let positions = locator.locate(&batch.rows).map_err(Error::damaged)?;
        let hit = |(position, &(pattern, len)): (Position, &(usize, usize))| {
            let origin = origins.get(position.place());
            let letters_after = position.string_len().checked_sub(position.offset() + len)?;
            // Reversal and the other strand each turn the record round.
            let is_turned = index.catalog.reversed != (origin.strand == Strand::Reverse);
            let start = if is_turned { letters_after } else { position.offset() };
            Some(Hit {
                pattern,
                record: origin.record,
                start,
                end: start + len,
                strand: origin.strand,
            })
        };
        let hits: Option<Vec<Hit>> = positions.into_iter().zip(&batch.patterns).map(hit).collect();
        let mut hits = hits.ok_or_else(|| Error::damaged(WalkError::ForeignSamples))?;
        hits.par_chunk_by_mut(|a, b| a.pattern == b.pattern).for_each(|hits| hits.sort_unstable());
        Ok(hits)
    }
}

impl<R> fmt::Debug for Searcher<'_, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Searcher").finish_non_exhaustive()
    }
}

/// Rows that wait to be located together.
#[derive(Default)]
struct Batch {
    rows: Vec<usize>,
    /// For each row, the number and the length of its pattern.
    patterns: Vec<(usize, usize)>,
}
