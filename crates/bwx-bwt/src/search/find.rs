//! Backward search, for many patterns in turn.

use std::ops::Range;

use bwx_core::internal::Stepper;
use bwx_core::internal::lanes::jobs_per_task;
use bwx_core::{Rank, Symbol, accelerated};
use rayon::prelude::*;

/// For each pattern, the rows whose suffixes start with it: one row for each occurrence.
///
/// Letters are read as [`Alphabet::encode`](bwx_core::Alphabet::encode) does. A pattern that is
/// empty or has a letter outside the alphabet occurs nowhere, and gets `0..0` like any absent
/// one. Costs at most two ranks a letter, on all threads. The patterns' cache misses overlap, so
/// pass many at once.
#[doc(alias = "count", alias = "backward_search")]
pub fn find<R: Rank, P: AsRef<[u8]> + Sync>(bwt: &R, patterns: &[P]) -> Vec<Range<usize>> {
    let stepper = Stepper::new(bwt);
    let symbols: [Option<Symbol>; 256] =
        std::array::from_fn(|byte| bwt.alphabet().encode(byte as u8));
    let mut found = vec![0..0; patterns.len()];
    let task_len = jobs_per_task(patterns.len());
    patterns.par_chunks(task_len).zip(found.par_chunks_mut(task_len)).for_each(
        |(patterns, found)| {
            accelerated(
                #[inline(always)]
                || find_in_turn(&stepper, &symbols, patterns, found),
            );
        },
    );
    found
}

#[derive(Default)]
struct Lane<'a> {
    job: usize,
    unmatched: &'a [u8],
    rows: Range<usize>,
}

/// Leaves the entries of absent patterns in `found` as they are.
#[inline(always)]
fn find_in_turn<'a, R: Rank, P: AsRef<[u8]>>(
    stepper: &Stepper<R>,
    symbols: &[Option<Symbol>; 256],
    patterns: &'a [P],
    found: &mut [Range<usize>],
) {
    let bwt = stepper.bwt();
    stepper.interleave(
        patterns.len(),
        #[inline(always)]
        |lane: &Lane<'a>| [lane.rows.start, lane.rows.end],
        #[inline(always)]
        |job, lane: &mut Lane<'a>| {
            *lane = Lane { job, unmatched: patterns[job].as_ref(), rows: 0..bwt.len() };
        },
        #[inline(always)]
        |lane| {
            let Some((&letter, rest)) = lane.unmatched.split_last() else { return false };
            let Some(symbol) = symbols[usize::from(letter)] else { return false };
            let Range { start, end } = stepper.extend(symbol, &lane.rows);
            if start == end {
                return false;
            }
            if rest.is_empty() {
                found[lane.job] = start..end;
                return false;
            }
            lane.unmatched = rest;
            lane.rows = start..end;
            true
        },
    );
}
