//! Arranging the intervals of a BWT, and reading off the string order that results.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use bwx_core::{Buffer, Error, Permutation, SymbolVec, prefetch};
use rayon::prelude::*;

use crate::arrangement::{Arrangement, Group, OnMove, arrange_sequence};
use crate::mixed::{Mixed, find_mixed};
use crate::string_count;

/// The strings of one parallel task.
const TASK: usize = 1 << 15;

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
    let patches = arrange_sequence(bwt, &mixed, arrangement, &shifts);
    drop(mixed);
    let ((), order) = rayon::join(|| patches.apply(bwt), || Permutation::new(shifts.apply(colex)));
    order
}

/// How far each string moves from its place in colex order, modulo 2^32.
///
/// The strings below a trie node are consecutive in colex order, and moving the node among its
/// siblings moves them all. So a string moves by the sum over its ancestors, and this holds the
/// difference of each string's sum from the one before.
struct Shifts(Buffer<AtomicU32>);

impl Shifts {
    fn new(strings: usize) -> Self {
        Shifts(Buffer::zeroed(strings + 1))
    }

    fn apply(self, colex: Vec<u32>) -> Vec<u32> {
        let sum = |shift: u32, step: &AtomicU32| shift.wrapping_add(step.load(Relaxed));
        let mut shifts: Vec<u32> =
            self.0.par_chunks(TASK).map(|steps| steps.iter().fold(0, sum)).collect();
        shifts
            .iter_mut()
            .fold(0, |before, own| std::mem::replace(own, before).wrapping_add(before));

        let order: Vec<_> =
            colex.par_iter().with_min_len(TASK).map(|_| AtomicU32::new(0)).collect();
        let tasks = colex.par_chunks(TASK).zip(self.0.par_chunks(TASK)).zip(shifts);
        tasks.enumerate().for_each(|(task, ((strings, steps), mut shift))| {
            for (place, (&string, step)) in (task * TASK..).zip(strings.iter().zip(steps)) {
                shift = sum(shift, step);
                order[shift.wrapping_add(place as u32) as usize].store(string, Relaxed);
            }
        });
        order.into_iter().map(AtomicU32::into_inner).collect()
    }
}

impl OnMove<Mixed> for Shifts {
    #[inline(always)]
    fn moved(&self, interval: &Mixed, sorted: Range<usize>, arranged: usize) {
        let (base, shift) =
            (interval.colex_place as usize, arranged.wrapping_sub(sorted.start) as u32);
        if shift != 0 {
            self.0[base + sorted.start].fetch_add(shift, Relaxed);
            self.0[base + sorted.end].fetch_sub(shift, Relaxed);
        }
    }

    #[inline(always)]
    fn prefetch(&self, interval: &Mixed) {
        prefetch(&self.0[interval.colex_place as usize]);
        prefetch(&self.0[interval.colex_place as usize + interval.rows().len()]);
    }
}
