//! Super-maximal exact matches of queries.

use std::ops::Range;

use bwx_bwt::search::{MatchRows, MatchRule, Strands, find_matches};
use bwx_core::Rank;

/// Which maximal matches are wanted: by default those of 19 letters or more, as in ropebwt3.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct MatchOptions {
    min_len: usize,
    min_count: usize,
}

impl Default for MatchOptions {
    fn default() -> Self {
        Self { min_len: 19, min_count: 1 }
    }
}

impl MatchOptions {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Leaves out matches of fewer letters. A larger figure is faster.
    pub fn min_len(self, min_len: usize) -> Self {
        Self { min_len: min_len.max(1), ..self }
    }

    /// Takes a stretch for a match only if it occurs at least so often.
    pub fn min_count(self, min_count: usize) -> Self {
        Self { min_count: min_count.max(1), ..self }
    }
}

/// A stretch of a query that occurs often enough, and lies in no longer one that does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[doc(alias("MEM", "SMEM"))]
pub struct MaximalMatch {
    /// The letters of the query before it.
    pub start: usize,
    /// `start` plus its length.
    pub end: usize,
    /// Its occurrences.
    pub count: usize,
    pub(super) rows: [Range<usize>; 2],
}

/// The stretches of a query of `len` letters that none of its `matches` covers, in order.
pub fn uncovered(matches: &[MaximalMatch], len: usize) -> impl Iterator<Item = Range<usize>> {
    let starts = [0].into_iter().chain(matches.iter().map(|found| found.end));
    let ends = matches.iter().map(|found| found.start).chain([len]);
    starts.zip(ends).map(|(start, end)| start..end).filter(|gap| !gap.is_empty())
}

pub(crate) fn find<R: Rank>(
    bwt: &R,
    queries: &[impl AsRef<[u8]>],
    MatchOptions { min_len, min_count }: MatchOptions,
    strands: Strands,
    is_reversed: bool,
) -> Vec<Vec<MaximalMatch>> {
    let turn = |query: &[u8]| query.iter().rev().copied().collect();
    let mut queries: Vec<&[u8]> = queries.iter().map(AsRef::as_ref).collect();
    let turned: Vec<Vec<u8>> =
        queries.iter().copied().take_while(|_| is_reversed).map(turn).collect();
    queries.iter_mut().zip(&turned).for_each(|(query, turned)| *query = turned);

    let found = find_matches(bwt, &queries, MatchRule { min_len, min_count, strands });
    let as_given = |(mut matches, query): (Vec<MatchRows>, &[u8])| {
        if is_reversed {
            matches.reverse();
        }
        let as_given = |MatchRows { span, rows }| {
            let start = if is_reversed { query.len() - span.end } else { span.start };
            MaximalMatch {
                start,
                end: start + span.len(),
                count: rows[0].len() + rows[1].len(),
                rows,
            }
        };
        matches.into_iter().map(as_given).collect()
    };
    found.into_iter().zip(queries).map(as_given).collect()
}
