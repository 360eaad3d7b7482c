//! Arranging the intervals of a BWT, and reading off the string order that results.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use bwx_core::{Error, Permutation, SymbolVec};

use crate::arrangement::{Arrangement, arrange_sequence};
use crate::mixed::{Mixed, find_mixed};
use crate::string_count;

/// Rewrites `bwt` as the BWT of the same strings in the order `arrangement`, and returns that
/// order: entry `i` is the former place of the string now at place `i`.
///
/// The new BWT depends only on the strings, not on their former order. Copies of a string keep
/// their relative order.
///
/// It does not check that `bwt` is a BWT, which would take a step for every symbol. Any other sequence
/// still gets a permutation and keeps its counts, but the result means nothing.
///
/// It takes a prefetched rank query for each suffix that two or more strings share, a step for each
/// row of an interval with several distinct symbols, and one counting pass over `bwt`. Beside
/// `bwt` it needs at most about 40 bytes a string.
///
/// # Errors
///
/// If there are more than `u32::MAX` strings. Nothing is changed then.
#[doc(alias = "Min-Permutation-BWT")]
pub fn arrange(bwt: &mut SymbolVec, arrangement: Arrangement) -> Result<Permutation, Error> {
    let (mixed, colex) = find_mixed(bwt, string_count(bwt)?);
    let shifts = Shifts::new(colex.len());
    let on_move = |interval: &Mixed, sorted: Range<usize>, arranged: usize| {
        let base = interval.colex_place as usize;
        shifts.add(
            base + sorted.start..base + sorted.end,
            arranged.wrapping_sub(sorted.start) as u32,
        );
    };
    let patches = arrange_sequence(bwt, &mixed, arrangement, &on_move);
    drop(mixed);
    let ((), order) = rayon::join(|| patches.apply(bwt), || Permutation::new(shifts.apply(colex)));
    order
}

/// How far each string moves from its place in colex order, modulo 2^32.
///
/// The strings below a trie node are consecutive in colex order, and moving the node among its
/// siblings moves them all. So a string moves by the sum over its ancestors, and this holds the
/// difference of each string's sum from the one before.
struct Shifts(Vec<AtomicU32>);

impl Shifts {
    fn new(strings: usize) -> Self {
        Shifts((0..=strings).map(|_| AtomicU32::new(0)).collect())
    }

    #[inline(always)]
    fn add(&self, places: Range<usize>, shift: u32) {
        if shift != 0 {
            self.0[places.start].fetch_add(shift, Relaxed);
            self.0[places.end].fetch_sub(shift, Relaxed);
        }
    }

    fn apply(self, colex: Vec<u32>) -> Vec<u32> {
        let mut order = vec![0; colex.len()];
        let mut shift = 0u32;
        for (place, (string, step)) in colex.into_iter().zip(self.0).enumerate() {
            shift = shift.wrapping_add(step.into_inner());
            order[shift.wrapping_add(place as u32) as usize] = string;
        }
        order
    }
}
