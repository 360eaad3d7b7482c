//! Which rows of a union come from the *guest*, the BWT that is walked, and not from the *host*.
//!
//! A walk holds a guest row and the number of host rows that sort before it. Their sum is the row in
//! the union, and one LF step in each BWT gives the pair for the next longer suffix. Walks start at
//! the ends of the strings, and also at *seeds* anywhere, so that a few long strings still give
//! every thread many walks. A seed knows only a range for its host rows, which narrows with each
//! step as in a backward search. Each walk stops at a row that another has marked.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use bwx_core::internal::Stepper;
use bwx_core::{Buffer, Rank, Symbol, SymbolVec, accelerated, prefetch};
use rayon::prelude::*;

use super::rounds::{Walker, run_rounds};

/// Where the guest's strings stand in the order of the union.
#[derive(Clone, Copy)]
pub(super) enum Side {
    Before,
    After,
}

/// Where walks leave their marks.
pub(super) trait Picks: Sync {
    fn prefetch(&self, walk: &Walk);

    /// Notes where the walk stands, and tells whether it is the first there.
    fn mark(&self, walk: &Walk) -> bool;
}

/// A bit for each row of the union, set if the row is the guest's.
impl Picks for Buffer<AtomicU64> {
    #[inline(always)]
    fn prefetch(&self, walk: &Walk) {
        prefetch(&self[(walk.guest_row + walk.host_rows) / 64]);
    }

    #[inline(always)]
    fn mark(&self, walk: &Walk) -> bool {
        let row = walk.guest_row + walk.host_rows;
        self[row / 64].fetch_or(1 << (row % 64), Relaxed) >> (row % 64) & 1 == 0
    }
}

/// For each row of the guest, one more than its row in the union.
impl Picks for Buffer<AtomicUsize> {
    #[inline(always)]
    fn prefetch(&self, walk: &Walk) {
        prefetch(&self[walk.guest_row]);
    }

    #[inline(always)]
    fn mark(&self, walk: &Walk) -> bool {
        // Two walks that meet here at once write the same, and only repeat some work.
        let is_first = self[walk.guest_row].load(Relaxed) == 0;
        self[walk.guest_row].store(walk.guest_row + walk.host_rows + 1, Relaxed);
        is_first
    }
}

/// How walks are started and shared out. It affects only time and memory.
#[derive(Clone, Copy, Debug)]
pub(super) struct Search {
    pub rows_per_seed: usize,
    /// The steps after which a seed is dropped if the host still has the letters it has read.
    pub patience: usize,
    /// The guest's rows for each walk under way, at 34 bytes a walk. Closer walks share more memory
    /// traffic.
    pub rows_per_walk: usize,
    /// The walks that a task may have however small the guest.
    pub walks_per_task: usize,
    /// From so many rows of the host for each of the guest, the marks are a list and not bits.
    pub rows_to_list: usize,
}

impl Default for Search {
    fn default() -> Self {
        Search {
            rows_per_seed: 1 << 13,
            patience: 1 << 11,
            rows_per_walk: 272,
            walks_per_task: 1 << 15,
            rows_to_list: usize::BITS as usize,
        }
    }
}

impl Search {
    /// Marks every row of the guest.
    pub(super) fn mark(self, guest: &SymbolVec, host: &SymbolVec, side: Side, picks: &impl Picks) {
        let (guest, host) = (Bwt::new(guest), Bwt::new(host));
        let host_rows = match side {
            Side::Before => 0,
            Side::After => host.strings(),
        };
        let (threads, strings) = (rayon::current_num_threads(), guest.strings());
        let walks_per_task =
            (guest.bwt().len() / self.rows_per_walk / threads).max(self.walks_per_task);
        let tasks = strings.div_ceil(walks_per_task).max(1).next_multiple_of(threads);
        let (seeds, alphabet_size) =
            (guest.bwt().len() / self.rows_per_seed, guest.bwt().alphabet().size());

        (0..tasks).into_par_iter().with_max_len(1).for_each(|task| {
            let ends = strings * task / tasks..strings * (task + 1) / tasks;
            let walks = ends.map(|guest_row| Walk { guest_row, host_rows }).collect();
            let seeds =
                (task..seeds).step_by(tasks).map(|number| self.seed(number, &host)).collect();
            let mut seeder = Seeder { guest: &guest, host: &host, walks };
            let mut marker = Marker { guest: &guest, host: &host, picks };
            accelerated(
                #[inline(always)]
                || {
                    run_rounds(&mut seeder, seeds, alphabet_size, self.patience);
                    run_rounds(&mut marker, seeder.walks, alphabet_size, usize::MAX);
                },
            );
        });
    }

    fn seed(self, number: usize, host: &Bwt) -> Seed {
        // Evenly spaced rows could all belong to one of several similar strings.
        let jitter = (number.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) % self.rows_per_seed;
        Seed { guest_row: number * self.rows_per_seed + jitter, host_rows: [0, host.bwt().len()] }
    }
}

type Bwt<'a> = Stepper<'a, SymbolVec>;

#[derive(Clone, Copy, Default)]
pub(super) struct Walk {
    guest_row: usize,
    host_rows: usize,
}

struct Marker<'a, P> {
    guest: &'a Bwt<'a>,
    host: &'a Bwt<'a>,
    picks: &'a P,
}

impl<P: Picks> Walker for Marker<'_, P> {
    type Walk = Walk;

    #[inline(always)]
    fn prefetch(&self, walk: &Walk) {
        self.picks.prefetch(walk);
        self.guest.prefetch_early(walk.guest_row);
        self.host.prefetch_early(walk.host_rows);
    }

    #[inline(always)]
    fn prefetch_late(&self, walk: &Walk) {
        self.guest.prefetch_late(walk.guest_row);
        self.host.prefetch_late(walk.host_rows);
    }

    #[inline(always)]
    fn step(&mut self, walk: &mut Walk) -> Symbol {
        if !self.picks.mark(walk) {
            return Symbol::TERMINATOR;
        }
        let symbol;
        (symbol, walk.guest_row) = self.guest.follow(walk.guest_row);
        walk.host_rows = self.host.prepend(symbol, walk.host_rows);
        symbol
    }
}

#[derive(Clone, Copy, Default)]
struct Seed {
    guest_row: usize,
    /// The least and the most that can sort before it.
    host_rows: [usize; 2],
}

/// Turns seeds into walks.
struct Seeder<'a> {
    guest: &'a Bwt<'a>,
    host: &'a Bwt<'a>,
    walks: Vec<Walk>,
}

impl Walker for Seeder<'_> {
    type Walk = Seed;

    #[inline(always)]
    fn prefetch(&self, seed: &Seed) {
        self.guest.prefetch_early(seed.guest_row);
        self.host.prefetch_early(seed.host_rows[0]);
        self.host.prefetch_early(seed.host_rows[1]);
    }

    #[inline(always)]
    fn prefetch_late(&self, seed: &Seed) {
        self.guest.prefetch_late(seed.guest_row);
        self.host.prefetch_late(seed.host_rows[0]);
        self.host.prefetch_late(seed.host_rows[1]);
    }

    #[inline(always)]
    fn step(&mut self, seed: &mut Seed) -> Symbol {
        let Seed { guest_row, host_rows: [least, most] } = *seed;
        if least == most {
            self.walks.push(Walk { guest_row, host_rows: least });
            return Symbol::TERMINATOR;
        }
        let symbol;
        (symbol, seed.guest_row) = self.guest.follow(seed.guest_row);
        seed.host_rows = [self.host.prepend(symbol, least), self.host.prepend(symbol, most)];
        symbol
    }
}
