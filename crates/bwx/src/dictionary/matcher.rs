//! Searching slices and sequence files for a dictionary's records.

use std::convert::Infallible;
use std::io::{self, Write};
use std::iter::FusedIterator;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use bwx_ac::{Automaton, FindIter, Match, Printer, Report, Scanner, Search};
use bwx_io::sequences::Texts;

use super::lines::{self, Columns};
use super::misfit::{Census, Misfit};
use crate::{Catalog, Name, Origin, Origins, Result};

const LETTERS_PER_READ: usize = 1 << 16;

/// A pattern's occurrence in a text.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Occurrence<'a> {
    /// The name of the text.
    pub text: &'a [u8],
    /// The offsets of the letters in the text.
    pub range: Range<usize>,
    /// The pattern's record, and which of its strands occurs.
    pub origin: Origin,
    /// The record's stored name, or its number.
    pub name: Name<'a>,
}

/// A dictionary with the options of a search: see [`Dictionary::matcher`](super::Dictionary::matcher).
///
/// Every search takes time linear in its texts plus their matches. Those of many texts use all
/// threads, and the memory of a [`Scanner`].
#[derive(Clone, Debug)]
pub struct Matcher<'a> {
    pub(super) automaton: &'a Automaton,
    pub(super) catalog: &'a Catalog,
    pub(super) origins: Origins<'a>,
    pub(super) search: Search,
}

/// What a search of [`Texts`] came to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// The number of occurrences.
    pub occurrences: usize,
    /// Why there may be fewer than the user expects.
    pub misfit: Option<Misfit>,
}

impl<'a> Matcher<'a> {
    /// The record and the offsets of each match in `text`, found on this thread as they are asked for.
    pub fn find_iter<'t>(&self, text: &'t (impl AsRef<[u8]> + ?Sized)) -> Matches<'a, 't> {
        Matches { found: self.automaton.search(text, self.search), origins: self.origins.clone() }
    }

    /// The matches of each record in all of `texts`, on both strands if they are stored.
    pub fn count_in(&self, texts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Vec<u64> {
        let mut counts = vec![0; self.catalog.record_count()];
        let mut scanner = Scanner::with(self.automaton, self.search, |(): &(), found: Match| {
            counts[self.origin(found).record as usize] += 1;
            Ok::<_, Infallible>(())
        });
        for text in texts {
            let Ok(()) = scanner.start_text(());
            let Ok(()) = scanner.feed(text.as_ref());
        }
        let Ok(()) = scanner.finish();
        counts
    }

    /// Calls `visit` with each occurrence in `texts`, text by text and in the order of the search.
    ///
    /// # Errors
    ///
    /// If a text cannot be read, or `visit` fails.
    pub fn scan(
        &self,
        texts: &mut Texts,
        mut visit: impl FnMut(Occurrence<'_>) -> io::Result<()>,
    ) -> Result<Outcome> {
        let occurrences = AtomicUsize::new(0);
        self.read(texts, &occurrences, |text: &Vec<u8>, found: Match| {
            // Only this thread counts, so it needs no locked addition.
            occurrences.store(occurrences.load(Relaxed) + 1, Relaxed);
            let origin = self.origin(found);
            let name = self.catalog.name(origin.record);
            visit(Occurrence { text, range: found.range(), origin, name })
        })
    }

    /// [`count_in`](Self::count_in) for sequence files.
    ///
    /// # Errors
    ///
    /// If a text cannot be read.
    pub fn count(&self, texts: &mut Texts) -> Result<(Vec<u64>, Outcome)> {
        let mut counts = vec![0; self.catalog.record_count()];
        let outcome = self.scan(texts, |occurrence| {
            counts[occurrence.origin.record as usize] += 1;
            Ok(())
        })?;
        Ok((counts, outcome))
    }

    /// Writes a line for each occurrence that [`scan`](Self::scan) finds. Whenever line-buffered
    /// `texts` have to wait, `output` is brought up to date and flushed.
    ///
    /// # Errors
    ///
    /// If a text cannot be read, or `output` written.
    pub fn write(
        &self,
        texts: &mut Texts,
        columns: Columns,
        output: impl Write,
    ) -> Result<Outcome> {
        let occurrences = AtomicUsize::new(0);
        let print = |text: &Vec<u8>, matches: &[Match], lines: &mut Vec<u8>| {
            occurrences.fetch_add(matches.len(), Relaxed);
            lines::append((self.catalog, &self.origins), columns, text, matches, lines);
        };
        self.read(texts, &occurrences, Printer::new(print, output))
    }

    #[inline(always)]
    fn origin(&self, found: Match) -> Origin {
        self.origins.get(found.pattern().index() as u32)
    }

    /// Scans `texts` for `report`, which counts their `occurrences`.
    fn read(
        &self,
        texts: &mut Texts,
        occurrences: &AtomicUsize,
        report: impl Report<Vec<u8>, Error = io::Error>,
    ) -> Result<Outcome> {
        let mut scanner = Scanner::with(self.automaton, self.search, report);
        let (mut letters, mut census) = (Vec::new(), Census::new());
        while let Some(name) = texts.next_text()? {
            scanner.start_text(name)?;
            let mut has_more = true;
            while has_more {
                letters.clear();
                has_more = texts.read_letters(&mut letters, LETTERS_PER_READ)?;
                census.add(&letters, occurrences.load(Relaxed) > 0);
                scanner.feed(&letters)?;
                if texts.may_wait() {
                    if !has_more {
                        // The last matches of a text are known only once another follows.
                        scanner.start_text(Vec::new())?;
                    }
                    scanner.flush()?;
                }
            }
        }
        scanner.finish()?;
        let occurrences = occurrences.load(Relaxed);
        Ok(Outcome { occurrences, misfit: census.misfit(self.automaton, occurrences > 0) })
    }
}

/// The matches in a slice: see [`Matcher::find_iter`].
pub struct Matches<'a, 't> {
    found: FindIter<'a, 't>,
    origins: Origins<'a>,
}

#[inline]
fn described(found: Match, origins: &Origins<'_>) -> (Origin, Range<usize>) {
    (origins.get(found.pattern().index() as u32), found.range())
}

impl Iterator for Matches<'_, '_> {
    type Item = (Origin, Range<usize>);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.found.next().map(|found| described(found, &self.origins))
    }

    #[inline]
    fn fold<B, F: FnMut(B, Self::Item) -> B>(self, first: B, add: F) -> B {
        self.found.map(|found| described(found, &self.origins)).fold(first, add)
    }
}

impl FusedIterator for Matches<'_, '_> {}
