//! Finding and counting the patterns in texts.

use std::io;
use std::sync::{Arc, Mutex, PoisonError};

use bwx::bwx_ac::{Match, Scanner};
use bwx::dictionary::{MatchKind, Offsets, Search};
use pyo3::prelude::*;
use pyo3::types::PyList;

use super::Ready;
use super::tuples::{self, Found};
use crate::arguments::choice;
use crate::batches::{Batch, Batches};
use crate::results::{self, Column, Table};
use crate::text::Text;
use crate::threads;

/// An iterator reads this much of its text at a time.
const PIECE: usize = 1 << 14;

pub(super) fn search(mode: &str, whole_words: bool) -> PyResult<Search> {
    let modes = [
        ("overlapping", MatchKind::Overlapping),
        ("leftmost-longest", MatchKind::LeftmostLongest),
        ("leftmost-first", MatchKind::LeftmostFirst),
    ];
    Ok(Search::new().kind(choice("mode", mode, &modes)?).whole_words(whole_words))
}

fn with_offsets(search: Search, in_characters: bool) -> Search {
    search.offsets(if in_characters { Offsets::Characters } else { Offsets::Bytes })
}

impl Ready {
    #[inline]
    fn described(&self, found: Match) -> Found {
        let origin = self.borrow_dependent().origins.get(found.pattern().index() as u32);
        (origin.record, found.start(), found.end())
    }

    /// Calls `visit` with each match in `batches`, and the number of its text.
    fn scan(
        &self,
        batches: impl Iterator<Item = Batch>,
        search: Search,
        mut visit: impl FnMut(usize, Found) -> io::Result<()>,
    ) -> io::Result<()> {
        let report = |&text: &usize, found: Match| visit(text, self.described(found));
        let mut scanner = Scanner::with(self.borrow_owner().automaton(), search, report);
        let mut number = 0;
        for batch in batches {
            for text in batch.iter() {
                scanner.start_text(number)?;
                scanner.feed(text)?;
                number += 1;
            }
        }
        scanner.finish()
    }

    fn find_all(&self, text: &Text, search: Search) -> io::Result<Vec<Found>> {
        let mut all = Vec::new();
        let report = |(): &(), found: Match| results::push(&mut all, self.described(found));
        let mut scanner = Scanner::with(self.borrow_owner().automaton(), search, report);
        scanner.start_text(())?;
        scanner.feed(text.as_ref())?;
        scanner.finish().map(|()| all)
    }
}

pub(super) fn find_all(
    py: Python<'_>,
    ready: Arc<Ready>,
    text: Text,
    search: Search,
) -> PyResult<Bound<'_, PyList>> {
    let search = with_offsets(search, text.has_wide_characters());
    tuples::list(py, &threads::run(py, text.len(), move || Ok(ready.find_all(&text, search)?))?)
}

pub(super) fn find_many(
    ready: Arc<Ready>,
    texts: Batches<'_>,
    search: Search,
) -> PyResult<Table<4>> {
    texts.of_one_type().run(1, move |batches| {
        let (mut batches, mut table) = (batches.peekable(), Table::new());
        let search = with_offsets(search, batches.peek().is_some_and(|batch| batch.is_str));
        ready.scan(batches, search, |text, (pattern, start, end)| {
            table.push([text, pattern as usize, start, end].map(|it| it as i64))
        })?;
        Ok(table)
    })
}

pub(super) fn count(ready: Arc<Ready>, texts: Batches<'_>, search: Search) -> PyResult<Column> {
    texts.run(1, move |batches| {
        let mut counts = vec![0; ready.borrow_owner().catalog().record_count()];
        ready.scan(batches, search, |_, (pattern, _, _)| {
            counts[pattern as usize] += 1;
            Ok(())
        })?;
        Ok(counts.into_iter().collect())
    })
}

pub(super) fn find_iter(
    py: Python<'_>,
    ready: Arc<Ready>,
    text: Text,
    search: Search,
) -> PyResult<Bound<'_, PyAny>> {
    if text.len() <= PIECE {
        return Ok(find_all(py, ready, text, search)?.try_iter()?.into_any());
    }
    let search = with_offsets(search, text.has_wide_characters());
    let scan = threads::run(py, PIECE, move || Ok(Scan::start(ready, text, search)?))?;
    results::flattened(py, Pieces(Mutex::new(Some(scan))))
}

type Report<'a> = Box<dyn FnMut(&(), Match) -> io::Result<()> + Send + 'a>;
type Unfinished<'a> = Option<Scanner<'a, (), Report<'a>>>;

self_cell::self_cell!(
    struct OwnedScanner {
        owner: Arc<Ready>,
        #[not_covariant]
        dependent: Unfinished,
    }
);

/// The search of one text, which goes on a piece at a time.
struct Scan {
    scanner: OwnedScanner,
    text: Text,
    read: usize,
    found: Arc<Mutex<Vec<Found>>>,
}

fn take<T: Default>(shared: &Mutex<T>) -> T {
    std::mem::take(&mut shared.lock().unwrap_or_else(PoisonError::into_inner))
}

impl Scan {
    fn start(ready: Arc<Ready>, text: Text, search: Search) -> io::Result<Self> {
        let found = Arc::new(Mutex::new(Vec::new()));
        let shared = Arc::clone(&found);
        let scanner = OwnedScanner::try_new(ready, |ready| {
            let report: Report<'_> = Box::new(move |(), found| {
                let mut all = shared.lock().unwrap_or_else(PoisonError::into_inner);
                results::push(&mut all, ready.described(found))
            });
            let mut scanner = Scanner::with(ready.borrow_owner().automaton(), search, report);
            scanner.start_text(()).map(|()| Some(scanner))
        })?;
        Ok(Self { scanner, text, read: 0, found })
    }

    /// The matches that the next piece settles, and the scan unless that was the last.
    fn advance(mut self) -> io::Result<(Vec<Found>, Option<Self>)> {
        let piece = self.read..self.text.len().min(self.read + PIECE);
        self.read = piece.end;
        let is_last = self.read == self.text.len();
        self.scanner.with_dependent_mut(|_, scanner| {
            scanner.as_mut().map_or(Ok(()), |scanner| scanner.feed(&self.text.as_ref()[piece]))?;
            scanner.take_if(|_| is_last).map_or(Ok(()), Scanner::finish)
        })?;
        Ok((take(&self.found), (!is_last).then_some(self)))
    }
}

/// Yields the matches of a [`Scan`] in lists. The mutex is only there to make it `Sync`.
#[pyclass(module = "bwx")]
struct Pieces(Mutex<Option<Scan>>);

#[pymethods]
impl Pieces {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyList>>> {
        // No Python code runs between pieces that have no match.
        py.check_signals()?;
        let Some(scan) = take(&self.0) else { return Ok(None) };
        let (found, rest) = threads::run(py, PIECE, || Ok(scan.advance()?))?;
        self.0 = Mutex::new(rest);
        tuples::list(py, &found).map(Some)
    }
}
