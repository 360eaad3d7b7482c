//! The lexicographic order of the strings of a BWT.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use bwx_core::internal::lanes::jobs_per_task;
use bwx_core::internal::{Meter, Stepper};
use bwx_core::walk::{Interval, Next, Visitor, walk};
use bwx_core::{Error, Symbol, SymbolVec, accelerated};
use rayon::prelude::*;

use crate::string_count;

/// For the string at each place of a BWT, the number of strings that are lexicographically smaller.
/// Copies share a rank, so a stable sort by rank gives the lexicographic order.
///
/// It takes a prefetched rank query a symbol, and 8 bytes a string. Fails on more than `u32::MAX`
/// strings.
pub fn lex_ranks(bwt: &SymbolVec) -> Result<Vec<u32>, Error> {
    let strings = string_count(bwt)?;
    let first_copy = Mutex::new((0..strings).collect());
    walk(bwt, &CopyFinder { first_copy: &first_copy }, ());
    let first_copy = first_copy.into_inner().unwrap_or_else(PoisonError::into_inner);

    let (stepper, meter) = (Stepper::new(bwt), Meter::start(strings as usize));
    let mut ranks = vec![0; strings as usize];
    let task_len = jobs_per_task(ranks.len());
    ranks.par_chunks_mut(task_len).enumerate().for_each(|(task, ranks)| {
        accelerated(
            #[inline(always)]
            || follow_to_terminators(&stepper, &first_copy, task * task_len, ranks),
        );
        meter.advance(ranks.len());
    });
    Ok(ranks)
}

/// Whole strings stand in lexicographic order among the rows, and their rows hold the terminators.
#[inline(always)]
fn follow_to_terminators(
    stepper: &Stepper<SymbolVec>,
    first_copy: &[u32],
    first_place: usize,
    ranks: &mut [u32],
) {
    stepper.interleave(
        ranks.len(),
        #[inline(always)]
        |&(_, row)| [row],
        #[inline(always)]
        |job, lane: &mut (usize, usize)| *lane = (job, first_place + job),
        #[inline(always)]
        |(job, row)| {
            let symbol;
            (symbol, *row) = stepper.follow(*row);
            if symbol == Symbol::TERMINATOR {
                ranks[*job] = first_copy[*row];
            }
            symbol != Symbol::TERMINATOR
        },
    );
}

/// Terminators in one interval belong to copies of one string.
struct CopyFinder<'a> {
    /// For each terminator by rank, the first in its interval.
    first_copy: &'a Mutex<Vec<u32>>,
}

impl Visitor for CopyFinder<'_> {
    type Payload = ();
    type Local = Vec<Range<usize>>;

    const PASSES_SINGLE_LETTERS: bool = true;

    #[inline(always)]
    fn visit(&self, copies: &mut Self::Local, interval: &Interval, (): (), next: &mut Next<()>) {
        for child in interval.children() {
            if child.symbol() == Symbol::TERMINATOR && child.size() > 1 {
                copies.push(child.rows());
            }
            next.follow(child, ());
        }
    }

    fn finish(&self, copies: Self::Local) {
        let mut first_copy = self.first_copy.lock().unwrap_or_else(PoisonError::into_inner);
        for ranks in copies {
            first_copy[ranks.clone()].fill(ranks.start as u32);
        }
    }
}
