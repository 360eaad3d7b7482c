//! Counts, hits and maximal matches.

use std::sync::Arc;

use bwx::bwx_core::Rank;
use bwx::query::{Hit, MatchOptions, MaximalMatch, Options};
use bwx::{Alphabet, Index, Strand};
use pyo3::prelude::*;
use pyo3::types::PyList;

use super::records::mean_len;
use crate::arguments::{at_least, refusal};
use crate::batches::Batches;
use crate::results::{self, Column, NamedTuple, Table};
use crate::text::{Characters, Text};
use crate::threads::{self, LONG};

/// What finding maximal matches costs for each letter of a query.
const MEM_STEPS: usize = 4;

/// An index, with what counts as an occurrence in it.
#[derive(Clone)]
pub(super) struct Query {
    index: Arc<Index>,
    options: Options,
    max_hits: usize,
    steps_per_letter: usize,
}

impl Query {
    pub(super) fn new(
        index: &Arc<Index>,
        mismatches: i64,
        degenerate: bool,
        max_hits: Option<i64>,
    ) -> PyResult<Self> {
        let mismatches = u8::try_from(mismatches)
            .map_err(|_| refusal(format_args!("mismatches must be 0 to 255, not {mismatches}")))?;
        let max_hits = max_hits.map_or(Ok(usize::MAX), |most| at_least(0, "max_hits", most))?;
        let options =
            Options::new().mismatches(mismatches).degenerate(degenerate).max_hits(max_hits);
        // A few codes can stand for most of the index.
        let steps_per_letter =
            if degenerate { LONG } else { 16usize.saturating_pow(mismatches.into()) };
        Ok(Self { index: index.clone(), options, max_hits, steps_per_letter })
    }

    fn steps(&self, pattern: &Text) -> usize {
        pattern.len().saturating_mul(self.steps_per_letter)
    }

    fn count_one(&self, pattern: &Text) -> bwx::Result<usize> {
        Ok(self.index.searcher().count_with(&[pattern], self.options)?[0])
    }

    pub(super) fn count(self, py: Python<'_>, pattern: Text) -> PyResult<usize> {
        threads::run(py, self.steps(&pattern), move || self.count_one(&pattern))
    }

    pub(super) fn count_many(self, patterns: Batches<'_>) -> PyResult<Column> {
        patterns.run(self.steps_per_letter, move |batches| {
            let (searcher, mut counts) = (self.index.searcher(), Column::default());
            for batch in batches {
                let found = searcher.count_with(&batch.to_vec(), self.options)?;
                found.into_iter().try_for_each(|count| counts.push(count))?;
            }
            Ok(counts)
        })
    }

    pub(super) fn locate(self, py: Python<'_>, pattern: Text) -> PyResult<Bound<'_, PyList>> {
        let (pattern, mut steps) = (Arc::new(pattern), LONG);
        if self.steps(&pattern) < LONG {
            // Only the count tells how long locating will take.
            let (query, shared) = (self.clone(), pattern.clone());
            let count = threads::run(py, self.steps(&pattern), move || query.count_one(&shared))?;
            if count == 0 {
                return Ok(PyList::empty(py));
            }
            let locating = count.min(self.max_hits).saturating_mul(mean_len(&self.index));
            steps = locating.saturating_add(self.steps(&pattern));
        }
        let in_characters = pattern.is_str() && has_wide_characters(&self.index);
        let hits = threads::run(py, steps, move || {
            let mut hits = Vec::new();
            let mut searcher = self.index.searcher();
            searcher
                .locate_with(&[&*pattern], self.options, |hit| results::push(&mut hits, hit))?;
            hits.sort_unstable();
            if in_characters {
                count_characters(&self.index, &mut hits)?;
            }
            Ok(hits)
        })?;
        let class = NamedTuple::called(py, "Hit")?;
        results::list(py, hits, |hit| {
            class.of((hit.record, hit.start, hit.end, hit.strand.sign(), hit.mismatches))
        })
    }

    pub(super) fn locate_many(self, patterns: Batches<'_>) -> PyResult<Table<6>> {
        patterns.of_one_type().run(LONG, move |batches| {
            let (mut searcher, mut table, mut done) = (self.index.searcher(), Table::new(), 0);
            let mut hits = Vec::new();
            for batch in batches {
                let keep = |hit| results::push(&mut hits, hit);
                searcher.locate_with(&batch.to_vec(), self.options, keep)?;
                // Only a pattern with very many hits has them out of order.
                hits.sort_unstable();
                if batch.is_str && has_wide_characters(&self.index) {
                    count_characters(&self.index, &mut hits)?;
                }
                for Hit { pattern, record, start, end, strand, mismatches, .. } in hits.drain(..) {
                    let [pattern, start, end] = [done + pattern, start, end].map(|it| it as i64);
                    let strand = if strand == Strand::Forward { 1 } else { -1 };
                    table.push([pattern, record.into(), start, end, strand, mismatches.into()])?;
                }
                done += batch.len();
            }
            Ok(table)
        })
    }
}

/// Whether a record may have a character of several bytes.
fn has_wide_characters(index: &Index) -> bool {
    let alphabet = index.catalog().alphabet();
    let mut first_bytes = (0xc2..=0xf4).filter_map(|byte| alphabet.encode(byte));
    alphabet == Alphabet::Bytes && first_bytes.any(|symbol| index.bwt().count(symbol) > 0)
}

/// Turns the offsets of `hits` into characters, for which their records are extracted.
fn count_characters(index: &Index, hits: &mut [Hit]) -> bwx::Result<()> {
    let mut hits: Vec<_> = hits.iter_mut().collect();
    hits.sort_by_key(|hit| hit.record);
    let mut numbers: Vec<_> = hits.iter().map(|hit| hit.record).collect();
    numbers.dedup();
    let mut by_record = hits.chunk_by_mut(|hit, next| hit.record == next.record);
    index.extract_chosen(&numbers, |record| {
        let characters = Characters::of(record.letters);
        for hit in by_record.next().into_iter().flatten() {
            (hit.start, hit.end) = characters.within(hit.start, hit.end);
        }
        Ok(())
    })
}

pub(super) fn match_options(min_length: i64, min_count: i64) -> PyResult<MatchOptions> {
    Ok(MatchOptions::new().min_len(at_least(1, "min_length", min_length)?).min_count(at_least(
        1,
        "min_count",
        min_count,
    )?))
}

/// The start, end and count of each match. In a `str` each is cut down to its whole characters.
fn spans(found: Vec<MaximalMatch>, query: &[u8], is_str: bool) -> impl Iterator<Item = [usize; 3]> {
    let characters = Characters::of(if is_str { query } else { &[] });
    found.into_iter().filter_map(move |found| {
        let (start, end) = characters.within(found.start, found.end);
        (start < end).then_some([start, end, found.count])
    })
}

pub(super) fn mems(
    py: Python<'_>,
    index: Arc<Index>,
    query: Text,
    options: MatchOptions,
) -> PyResult<Bound<'_, PyList>> {
    let found: Vec<_> = threads::run(py, query.len().saturating_mul(MEM_STEPS), move || {
        Ok(spans(index.maximal_matches(&query, options), query.as_ref(), query.is_str()).collect())
    })?;
    let class = NamedTuple::called(py, "Mem")?;
    results::list(py, found, |[start, end, count]| class.of((start, end, count)))
}

pub(super) fn mems_many(
    index: Arc<Index>,
    queries: Batches<'_>,
    options: MatchOptions,
) -> PyResult<Table<4>> {
    queries.of_one_type().run(MEM_STEPS, move |batches| {
        let (searcher, mut table, mut number) = (index.searcher(), Table::new(), 0);
        for batch in batches {
            let found = searcher.maximal_matches(&batch.to_vec(), options);
            for (found, query) in found.into_iter().zip(batch.iter()) {
                for [start, end, count] in spans(found, query, batch.is_str) {
                    table.push([number, start, end, count].map(|it| it as i64))?;
                }
                number += 1;
            }
        }
        Ok(table)
    })
}
