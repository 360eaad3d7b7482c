//! The lexicographic order of the strings of a BWT.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use bwx_core::walk::{Interval, Next, Visitor, walk};
use bwx_core::{Error, Rank, Symbol, SymbolVec, accelerated};
use rayon::prelude::*;

use crate::string_count;

/// Strings that one task steps through in turn, so that their cache misses overlap.
const MOST_LANES: usize = 64;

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

    let first_rows = bwt.first_rows();
    let mut ranks = vec![0; strings as usize];
    let lanes = ranks.len().div_ceil(rayon::current_num_threads()).clamp(1, MOST_LANES);
    ranks.par_chunks_mut(lanes).enumerate().for_each(|(task, ranks)| {
        let rows = (task * lanes..).zip(ranks).collect();
        accelerated(
            #[inline(always)]
            || follow_to_terminators(bwt, &first_rows, &first_copy, rows),
        );
    });
    Ok(ranks)
}

/// Whole strings stand in lexicographic order among the rows, and their rows hold the terminators.
#[inline(always)]
fn follow_to_terminators(
    bwt: &SymbolVec,
    first_rows: &[usize],
    first_copy: &[u32],
    mut lanes: Vec<(usize, &mut u32)>,
) {
    while !lanes.is_empty() {
        let mut lane = 0;
        while let Some((row, lex_rank)) = lanes.get_mut(lane) {
            let (symbol, rank) = bwt.symbol_and_rank(*row).expect("LF stays within the rows");
            if symbol == Symbol::TERMINATOR {
                **lex_rank = first_copy[rank];
                lanes.swap_remove(lane);
            } else {
                *row = first_rows[symbol.index()] + rank;
                bwt.prefetch(*row);
                lane += 1;
            }
        }
    }
}

/// Terminators in one interval belong to copies of one string.
struct CopyFinder<'a> {
    /// For each terminator by rank, the first in its interval.
    first_copy: &'a Mutex<Vec<u32>>,
}

impl Visitor for CopyFinder<'_> {
    type Payload = ();
    type Local = Vec<Range<usize>>;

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
