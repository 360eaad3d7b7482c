//! Which rows of a union come from the *guest*, the BWT that is walked, and not from the *host*.
//!
//! A walk holds a guest row and the number of host rows that sort before it. Their sum is the row in
//! the union, and one LF step in each BWT gives the pair for the next longer suffix. Walks start at
//! the ends of the strings, and also at *seeds* anywhere, so that a few long strings still give
//! every thread many walks. A seed knows only a range for its host rows, which narrows with each
//! step as in a backward search. Each walk stops at a row that another has marked.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use bwx_core::{Buffer, Rank, Symbol, SymbolVec, accelerated, prefetch};
use rayon::prelude::*;

/// Walks that one thread advances in turn, so that their cache misses overlap.
const LANES: usize = 32;
/// Walks that a thread claims at a time.
const CLAIM: usize = 16;

/// Where the guest's strings stand in the order of the union.
#[derive(Clone, Copy)]
pub(super) enum Side {
    Before,
    After,
}

/// How walks are seeded. It affects the time only.
#[derive(Clone, Copy, Debug)]
pub(super) struct Search {
    pub rows_per_seed: usize,
    /// The steps after which a seed is dropped if the host still has the letters it has read.
    pub patience: usize,
}

impl Default for Search {
    fn default() -> Self {
        Search { rows_per_seed: 1 << 14, patience: 1 << 12 }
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
        let walks = Walks {
            search: self,
            guest,
            host,
            guest_first_rows: guest.first_rows(),
            host_first_rows: host.first_rows(),
            host_rows_before_ends: match side {
                Side::Before => 0,
                Side::After => host.count(Symbol::TERMINATOR),
            },
            seeds: guest.len() / self.rows_per_seed,
            claimed: AtomicUsize::new(0),
            picks: &picks,
        };
        (0..rayon::current_num_threads()).into_par_iter().for_each(|_| {
            accelerated(
                #[inline(always)]
                || walks.run(),
            );
        });
        picks
    }
}

struct Walk {
    guest_row: usize,
    /// Bounds on the number of host rows before it, both included.
    at_least: usize,
    at_most: usize,
    patience: usize,
}

struct Walks<'a> {
    search: Search,
    guest: &'a SymbolVec,
    host: &'a SymbolVec,
    guest_first_rows: Vec<usize>,
    host_first_rows: Vec<usize>,
    host_rows_before_ends: usize,
    /// Seeds are numbered first, or a long string would be walked whole before they start.
    seeds: usize,
    claimed: AtomicUsize,
    picks: &'a [AtomicU64],
}

impl Walks<'_> {
    /// Keeps the lanes full until no walk is left to start, and then ends those in them.
    #[inline(always)]
    fn run(&self) {
        let mut lanes = Vec::with_capacity(LANES + CLAIM);
        let mut has_more = true;
        while has_more || !lanes.is_empty() {
            while has_more && lanes.len() < LANES {
                let numbers = self.claim();
                has_more = !numbers.is_empty();
                lanes.extend(numbers.map(|number| self.start(number)));
            }
            let mut lane = 0;
            while let Some(walk) = lanes.get_mut(lane) {
                if self.advance(walk) {
                    lane += 1;
                } else {
                    lanes.swap_remove(lane);
                }
            }
        }
    }

    fn claim(&self) -> Range<usize> {
        let first = self.claimed.fetch_add(CLAIM, Relaxed);
        first..(first + CLAIM).min(self.seeds + self.guest.count(Symbol::TERMINATOR))
    }

    fn start(&self, number: usize) -> Walk {
        let Search { rows_per_seed, patience } = self.search;
        if let Some(string) = number.checked_sub(self.seeds) {
            let before = self.host_rows_before_ends;
            return Walk { guest_row: string, at_least: before, at_most: before, patience };
        }
        // Evenly spaced rows could all belong to one of several similar strings.
        let jitter = (number.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) % rows_per_seed;
        Walk {
            guest_row: number * rows_per_seed + jitter,
            at_least: 0,
            at_most: self.host.len(),
            patience,
        }
    }

    /// Marks the walk's row if it is known, steps on, and returns whether the walk continues.
    #[inline(always)]
    fn advance(&self, walk: &mut Walk) -> bool {
        let is_known = walk.at_least == walk.at_most;
        if is_known && !self.mark(walk.guest_row + walk.at_least) {
            return false;
        }
        let Some((symbol, rank)) = self.guest.symbol_and_rank(walk.guest_row) else { return false };
        if symbol == Symbol::TERMINATOR {
            return false;
        }
        walk.guest_row = self.guest_first_rows[symbol.index()] + rank;
        self.guest.prefetch(walk.guest_row);
        walk.at_least = self.step_in_host(symbol, walk.at_least);
        if is_known {
            walk.at_most = walk.at_least;
            prefetch(&self.picks[(walk.guest_row + walk.at_least) / 64]);
            return true;
        }
        walk.at_most = self.step_in_host(symbol, walk.at_most);
        walk.patience -= 1;
        walk.patience > 0
    }

    #[inline(always)]
    fn step_in_host(&self, symbol: Symbol, rows_before: usize) -> usize {
        let rows_before =
            self.host_first_rows[symbol.index()] + self.host.rank(symbol, rows_before);
        self.host.prefetch(rows_before);
        rows_before
    }

    /// Returns whether the row was unmarked.
    #[inline(always)]
    fn mark(&self, row: usize) -> bool {
        let bit = 1 << (row % 64);
        self.picks[row / 64].fetch_or(bit, Relaxed) & bit == 0
    }
}
