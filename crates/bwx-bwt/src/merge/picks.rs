//! Which rows of a union come from the *guest*, the BWT that is walked, and not from the *host*.
//!
//! A walk holds a guest row and the number of host rows that sort before it. Their sum is the row in
//! the union, and one LF step in each BWT gives the pair for the next longer suffix. Walks start at
//! the ends of the strings, and also at *seeds* anywhere, so that a few long strings still give
//! every thread many walks. A seed knows only a range for its host rows, which narrows with each
//! step as in a backward search. Each walk stops at a row that another has marked.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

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
}

impl Default for Search {
    fn default() -> Self {
        Search {
            rows_per_seed: 1 << 13,
            patience: 1 << 11,
            rows_per_walk: 272,
            walks_per_task: 1 << 15,
        }
    }
}

impl Search {
    /// A bit for each row of the union, set if the row is the guest's.
    pub(super) fn guest_rows(
        self,
        guest: &SymbolVec,
        host: &SymbolVec,
        side: Side,
    ) -> Buffer<AtomicU64> {
        let picks = Buffer::zeroed((guest.len() + host.len()).div_ceil(64));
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
            let mut marker = Marker { guest: &guest, host: &host, picks: &picks };
            accelerated(
                #[inline(always)]
                || {
                    run_rounds(&mut seeder, seeds, alphabet_size, self.patience);
                    run_rounds(&mut marker, seeder.walks, alphabet_size, usize::MAX);
                },
            );
        });
        picks
    }

    fn seed(self, number: usize, host: &Bwt) -> Seed {
        // Evenly spaced rows could all belong to one of several similar strings.
        let jitter = (number.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) % self.rows_per_seed;
        Seed { guest_row: number * self.rows_per_seed + jitter, host_rows: [0, host.bwt().len()] }
    }
}

type Bwt<'a> = Stepper<'a, SymbolVec>;

#[derive(Clone, Copy, Default)]
struct Walk {
    guest_row: usize,
    host_rows: usize,
}

struct Marker<'a> {
    guest: &'a Bwt<'a>,
    host: &'a Bwt<'a>,
    picks: &'a [AtomicU64],
}

impl Walker for Marker<'_> {
    type Walk = Walk;

    #[inline(always)]
    fn prefetch(&self, walk: &Walk) {
        prefetch(&self.picks[(walk.guest_row + walk.host_rows) / 64]);
        self.guest.prefetch(walk.guest_row);
        self.host.prefetch(walk.host_rows);
    }

    #[inline(always)]
    fn step(&mut self, walk: &mut Walk) -> Symbol {
        let row = walk.guest_row + walk.host_rows;
        let bit = 1 << (row % 64);
        if self.picks[row / 64].fetch_or(bit, Relaxed) & bit != 0 {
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
        self.guest.prefetch(seed.guest_row);
        self.host.prefetch(seed.host_rows[0]);
        self.host.prefetch(seed.host_rows[1]);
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
