//! Many queries at once.

use std::collections::BTreeMap;
use std::{fmt, io};

use bwx_bwt::search::Strands;
use bwx_core::{Rank, SymbolVec};

use super::hits::{Gatherer, Visit, Wanted};
use super::patterns::{Rows, exact_rows, near_rows};
use super::{Hit, MatchOptions, MaximalMatch, Options, matches};
use crate::{Index, Result};

/// Near patterns that are searched together for each thread, and the variants kept of each. One
/// that has more is searched again alone, so that memory stays bounded.
const NEAR_PATTERNS_PER_THREAD: usize = 256;
const VARIANTS_IN_COMPANY: usize = 1 << 10;

/// Answers queries on an [`Index`].
///
/// Lower case matches upper case, except in the bytes alphabet, and `N` matches only `N`. A
/// pattern that is empty or has a letter outside the alphabet occurs nowhere. Patterns advance in
/// turn and on all threads, so pass thousands at once where there are that many.
pub struct Searcher<'a, R = SymbolVec> {
    index: &'a Index,
    bwt: &'a R,
    /// Made by the first call that locates, since counting does not need it.
    gatherer: Option<Gatherer<'a, R>>,
    growth: usize,
}

impl<'a, R: Rank> Searcher<'a, R> {
    pub(super) fn new(index: &'a Index, bwt: &'a R) -> Self {
        Self { index, bwt, gatherer: None, growth: 1 }
    }

    /// Says that all the queries will be about `growth` times those up to the next call's, so that
    /// samples which will pay are made at once.
    #[doc(hidden)]
    pub fn foresee(&mut self, growth: usize) {
        self.growth = growth;
    }

    /// The number of occurrences of each pattern, overlaps included. Two ranks a letter.
    pub fn count(&self, patterns: &[impl AsRef<[u8]> + Sync]) -> Vec<usize> {
        let found = exact_rows(self.bwt, &self.index.catalog, patterns);
        found.iter().map(|[plain, mirrored]| plain.len() + mirrored.len()).collect()
    }

    /// As [`count`](Self::count), with mismatches or degenerate letters. Each place counts once on
    /// each strand.
    ///
    /// # Errors
    ///
    /// [`TooBroad`](crate::ErrorKind::TooBroad) if a pattern takes over 33 million tries.
    pub fn count_with(
        &self,
        patterns: &[impl AsRef<[u8]> + Sync],
        options: Options,
    ) -> Result<Vec<usize>> {
        if options.tolerance.is_exact() {
            return Ok(self.count(patterns));
        }
        let mut counts = Vec::with_capacity(patterns.len());
        for patterns in patterns.chunks(near_patterns()) {
            let found = near_rows(self.bwt, &self.index.catalog, patterns, options.tolerance, 0)?;
            counts.extend(found.into_iter().map(|(count, _)| count));
        }
        Ok(counts)
    }

    /// Calls `visit` with every occurrence, pattern by pattern, until it fails.
    ///
    /// A pattern's hits come in ascending order if there are at most 2^20, and otherwise in sorted
    /// stretches of that many. The memory is about 100 MiB at most, and a hit costs what
    /// [`Locator`](bwx_bwt::search::Locator) says. The first call adds the cost of
    /// [`Index::origins`].
    ///
    /// # Errors
    ///
    /// If `visit` fails, or the index turns out to be damaged.
    pub fn locate(
        &mut self,
        patterns: &[impl AsRef<[u8]> + Sync],
        visit: impl FnMut(Hit) -> io::Result<()>,
    ) -> Result<()> {
        self.locate_with(patterns, Options::new(), visit).map(drop)
    }

    /// As [`locate`](Self::locate), with options. Returns the number of patterns that have more
    /// occurrences than [`Options::max_hits`].
    ///
    /// # Errors
    ///
    /// Those of [`locate`](Self::locate) and of [`count_with`](Self::count_with).
    pub fn locate_with(
        &mut self,
        patterns: &[impl AsRef<[u8]> + Sync],
        options: Options,
        mut visit: impl FnMut(Hit) -> io::Result<()>,
    ) -> Result<usize> {
        let visit = &mut |hits: &[Hit]| Ok(hits.iter().copied().try_for_each(&mut visit)?);
        let (catalog, bwt) = (&self.index.catalog, self.bwt);
        let (Options { tolerance, max_hits }, mut cut) = (options, 0);
        let max_hits = max_hits.unwrap_or(usize::MAX);
        let len = |pattern: usize| patterns[pattern].as_ref().len();
        if tolerance.is_exact() {
            let found = exact_rows(bwt, catalog, patterns).into_iter().enumerate();
            let wanted = found.map(|(pattern, rows)| Wanted {
                pattern,
                len: len(pattern),
                rows: Rows::of_strands(rows),
                max_hits,
            });
            return self.gather(wanted, visit);
        }
        let group = near_patterns();
        for (first, company) in (0..).step_by(group).zip(patterns.chunks(group)) {
            let found = near_rows(bwt, catalog, company, tolerance, VARIANTS_IN_COMPANY)?;
            let gatherer = self.gatherer()?;
            for (pattern, (count, mut rows)) in (first..).zip(found) {
                if rows.iter().map(|rows| rows.rows.len()).sum::<usize>() < count {
                    let alone = &patterns[pattern..=pattern];
                    rows = near_rows(bwt, catalog, alone, tolerance, usize::MAX)?.remove(0).1;
                }
                rows.sort_by_key(|rows| rows.mismatches);
                let wanted =
                    Wanted { pattern, len: len(pattern), rows: rows.iter().cloned(), max_hits };
                cut += usize::from(gatherer.add(wanted, visit)?);
            }
            gatherer.flush(visit)?;
        }
        Ok(cut)
    }

    /// Calls `visit` with each pattern's number, a record that holds it and how often, by pattern
    /// and then by record. The cost is that of [`locate_with`](Self::locate_with).
    ///
    /// # Errors
    ///
    /// Those of `locate_with`.
    pub fn records(
        &mut self,
        patterns: &[impl AsRef<[u8]> + Sync],
        options: Options,
        mut visit: impl FnMut(usize, u32, usize) -> io::Result<()>,
    ) -> Result<()> {
        let mut report = |pattern, counts: BTreeMap<u32, usize>| {
            counts.into_iter().try_for_each(|(record, count)| visit(pattern, record, count))
        };
        let (mut pattern, mut counts) = (0, BTreeMap::new());
        self.locate_with(patterns, options, |hit| {
            if hit.pattern != pattern {
                report(std::mem::replace(&mut pattern, hit.pattern), std::mem::take(&mut counts))?;
            }
            *counts.entry(hit.record).or_default() += 1;
            Ok(())
        })?;
        Ok(report(pattern, counts)?)
    }

    /// The super-maximal exact matches of each query, by ascending start.
    ///
    /// With both strands a query takes about two steps a letter. Any other index takes several
    /// times that, as it must try out where a match ends.
    ///
    /// ```
    /// use bwx::query::MatchOptions;
    /// # use bwx::{Alphabet, Builder, Strings};
    /// let index = Builder::new().build(Strings::from_letters(Alphabet::Dna, ["GATTACA", "CAGG"])?)?;
    /// let found = index.searcher().maximal_matches(&["TTACAGGT"], MatchOptions::new().min_len(3));
    /// assert!(found[0].iter().map(|found| found.start..found.end).eq([0..5, 3..7]));
    /// # Ok::<(), bwx::Error>(())
    /// ```
    #[doc(alias("mem", "smem"))]
    pub fn maximal_matches(
        &self,
        queries: &[impl AsRef<[u8]> + Sync],
        options: MatchOptions,
    ) -> Vec<Vec<MaximalMatch>> {
        let catalog = &self.index.catalog;
        let strands = match (catalog.has_both_strands(), catalog.is_oriented()) {
            (true, _) => Strands::Both,
            (_, true) => Strands::Either,
            _ => Strands::One,
        };
        matches::find(self.bwt, queries, options, strands, catalog.is_reversed())
    }

    /// As [`locate`](Self::locate), for up to `max_hits` occurrences of each of `matches`, which
    /// must be this index's. [`Hit::pattern`] is the match's number among them.
    ///
    /// # Errors
    ///
    /// Those of `locate`.
    pub fn locate_matches<'m>(
        &mut self,
        matches: impl IntoIterator<Item = &'m MaximalMatch>,
        max_hits: usize,
        mut visit: impl FnMut(Hit) -> io::Result<()>,
    ) -> Result<()> {
        let wanted = matches.into_iter().enumerate().map(|(pattern, found)| {
            let rows = Rows::of_strands(found.rows.clone());
            Wanted { pattern, len: found.end.saturating_sub(found.start), rows, max_hits }
        });
        self.gather(wanted, &mut |hits| Ok(hits.iter().copied().try_for_each(&mut visit)?))
            .map(drop)
    }

    /// Returns the number of patterns that have more rows than are wanted.
    fn gather(
        &mut self,
        wanted: impl Iterator<Item = Wanted<impl Iterator<Item = Rows> + Clone>>,
        visit: &mut Visit,
    ) -> Result<usize> {
        let mut wanted =
            wanted.filter(|w| w.rows.clone().any(|rows| !rows.rows.is_empty())).peekable();
        if wanted.peek().is_none() {
            return Ok(0);
        }
        let (gatherer, mut cut) = (self.gatherer()?, 0);
        for wanted in wanted {
            cut += usize::from(gatherer.add(wanted, visit)?);
        }
        gatherer.flush(visit).map(|()| cut)
    }

    fn gatherer(&mut self) -> Result<&mut Gatherer<'a, R>> {
        let gatherer = match &mut self.gatherer {
            Some(made) => made,
            none => none.insert(Gatherer::new(self.index, self.bwt)?),
        };
        gatherer.begin(self.growth);
        Ok(gatherer)
    }
}

fn near_patterns() -> usize {
    NEAR_PATTERNS_PER_THREAD * rayon::current_num_threads()
}

impl<R> fmt::Debug for Searcher<'_, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Searcher").finish_non_exhaustive()
    }
}
