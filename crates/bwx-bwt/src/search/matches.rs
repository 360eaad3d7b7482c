//! Super-maximal exact matches, by Gagie's algorithm for long ones.
//!
//! A match of at least `L` letters that starts at `x` holds the window `x..x + L`. That window is
//! searched backwards, and a failure moves `x` past the letter that failed. A window that occurs
//! is extended forwards as far as it goes, and the next match must hold the letter that stopped it.
//!
//! A BWT extends only backwards. With both strands, forwards is backwards on the other strand.
//! Without them, the end of a match is found by trying ends, each with a search of its own.

mod probes;

use std::ops::Range;

use bwx_core::Rank;
use bwx_core::internal::Stepper;
use bwx_core::internal::lanes::jobs_per_task;
use rayon::prelude::*;

use probes::{Probe, Prober};

/// Which strands of the strings a BWT holds, and so which are searched.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strands {
    /// Only what is stored counts.
    One,
    /// Each string is stored with its reverse complement.
    Both,
    /// One strand is stored, and both count.
    Either,
}

/// What a match must have. Both figures are 1 at least.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct MatchRule {
    pub min_len: usize,
    pub min_count: usize,
    pub strands: Strands,
}

/// A stretch of a query that occurs often enough, and lies in no longer one that does.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MatchRows {
    pub span: Range<usize>,
    /// Those of the stretch, and those of its reverse complement. Together they hold each
    /// occurrence once.
    pub rows: [Range<usize>; 2],
}

/// The matches of each query, by ascending start, on all threads.
#[doc(hidden)]
pub fn find_matches<R: Rank>(bwt: &R, queries: &[&[u8]], rule: MatchRule) -> Vec<Vec<MatchRows>> {
    let stepper = Stepper::new(bwt);
    let task = |queries: &[&[u8]]| {
        probes::run(&stepper, queries, async |prober, len| {
            Finder { prober, len, rule }.matches().await
        })
    };
    queries.par_chunks(jobs_per_task(queries.len())).flat_map_iter(task).collect()
}

/// The way in which a stretch grows from its fixed end.
#[derive(Clone, Copy, PartialEq)]
enum Growth {
    Backwards,
    Forwards,
}

impl Growth {
    /// The probe that starts at `anchor` and covers `len` letters.
    fn along(self, anchor: usize, len: usize, min_count: usize) -> Probe {
        match self {
            Self::Backwards => Probe { span: anchor - len..anchor, is_mirrored: false, min_count },
            Self::Forwards => Probe { span: anchor..anchor + len, is_mirrored: true, min_count },
        }
    }

    /// The probe of the same letters on the other strand, which ends at `anchor`.
    fn against(self, anchor: usize, len: usize) -> Probe {
        let along = self.along(anchor, len, 1);
        Probe { is_mirrored: !along.is_mirrored, ..along }
    }
}

struct Finder<'a> {
    prober: &'a Prober,
    len: usize,
    rule: MatchRule,
}

impl Finder<'_> {
    async fn matches(self) -> Vec<MatchRows> {
        let (min_len, mut start, mut found) = (self.rule.min_len, 0, Vec::new());
        while self.len - start >= min_len {
            let (reach, window_rows) =
                self.longest(Growth::Backwards, start + min_len, min_len).await;
            if reach < min_len {
                start += min_len - reach;
                continue;
            }
            let (span, rows) = self.whole_match(start, window_rows).await;
            let end = span.end;
            found.push(MatchRows { span, rows });
            if end == self.len {
                break;
            }
            start = end + 1 - self.longest(Growth::Backwards, end + 1, end - start).await.0;
        }
        found
    }

    /// Extends the window at `start`, which has these rows on one strand.
    async fn whole_match(
        &self,
        start: usize,
        rows: Range<usize>,
    ) -> (Range<usize>, [Range<usize>; 2]) {
        let (known, most) = (self.rule.min_len, self.len - start);
        if self.rule.strands == Strands::One {
            let (len, rows) = self.try_lengths(Growth::Forwards, start, (known, rows), most).await;
            return (start..start + len, [rows, 0..0]);
        }
        let (len, mirrored) = self.longest(Growth::Forwards, start, most).await;
        if self.rule.strands == Strands::Both {
            return (start..start + len, [0..0, mirrored]);
        }
        let plain = self.whole(Growth::Forwards.against(start, len)).await;
        let mirrored = self.whole(Growth::Forwards.along(start, len, 1)).await;
        (start..start + len, [plain, mirrored])
    }

    /// The longest stretch from `anchor` that occurs often enough, up to `most` letters. The rows
    /// are its own unless either strand counts.
    async fn longest(&self, growth: Growth, anchor: usize, most: usize) -> (usize, Range<usize>) {
        let direct = self.prober.search(growth.along(anchor, most, self.rule.min_count)).await;
        match self.rule.strands {
            Strands::Either => self.try_lengths(growth, anchor, direct, most).await,
            _ => direct,
        }
    }

    /// As [`longest`](Self::longest), by searches towards the anchor, from a length that occurs.
    async fn try_lengths(
        &self,
        growth: Growth,
        anchor: usize,
        mut best: (usize, Range<usize>),
        most: usize,
    ) -> (usize, Range<usize>) {
        /// Hints are mostly right at once. After so many, halving bounds the rest.
        const MOST_HINTS: usize = 4;
        let is_either = self.rule.strands == Strands::Either;
        // The direct search has mostly found all there is, and then one more letter fails at once.
        let mut hint = is_either.then_some(best.0 + 1);
        let (mut too_long, mut hints) = (most + 1, 0);
        while best.0 + 1 < too_long {
            let len = match hint.take() {
                Some(len) if hints < MOST_HINTS => {
                    hints += 1;
                    len
                }
                _ if too_long > most => 8 * best.0 + 128,
                _ => best.0.midpoint(too_long),
            };
            let len = len.clamp(best.0 + 1, too_long - 1);
            let mut probe = growth.against(anchor, len);
            if !is_either {
                probe.min_count = self.rule.min_count;
            }
            let (reach, rows) = self.prober.search(probe).await;
            let mut count = if reach == len { rows.len() } else { 0 };
            if is_either && (1..self.rule.min_count).contains(&count) {
                count += self.whole(growth.along(anchor, len, 1)).await.len();
            }
            if count >= self.rule.min_count {
                best = (len, rows);
                hint = (too_long <= most).then_some(len + 1);
            } else {
                // A search mostly fails at the very letter that differs.
                too_long = len;
                hint = len.checked_sub(reach + 1);
            }
        }
        best
    }

    /// The rows of all the probe's letters.
    async fn whole(&self, probe: Probe) -> Range<usize> {
        let len = probe.span.len();
        let (reach, rows) = self.prober.search(probe).await;
        if reach == len { rows } else { 0..0 }
    }
}
