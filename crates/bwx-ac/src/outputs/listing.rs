//! From hits to matches: every pattern that ends at each, with no branch on how many there are.
//!
//! That number is stored, so each hit's matches have their slots from the start. One pass then
//! writes the longest match of every hit, the next the second longest of those that have one, and
//! so on. The steps of a pass are independent, and their cache misses overlap.

use super::hits::AHEAD;
use super::reader::CellReader;
use super::{Ending, Hit, Outputs};
use crate::Match;

/// A listing closes at this many hits or matches, so that it stays in the first cache.
const MOST_HITS: usize = 256;
const MOST_MATCHES: usize = 512;

/// Some consecutive matches, and the room to find them.
#[derive(Default)]
pub(crate) struct Listing {
    /// The first `len` count.
    slots: Vec<Match>,
    len: usize,
    chains: Vec<Chain>,
}

/// The matches of a hit that are yet to be written.
#[derive(Clone, Copy, Default)]
struct Chain {
    offset: u32,
    ending: Ending,
    slot: u32,
    /// The slot after its last.
    stop: u32,
}

impl Listing {
    #[inline(always)]
    pub(crate) fn matches(&self) -> &[Match] {
        &self.slots[..self.len]
    }

    #[inline(always)]
    pub(crate) fn matches_mut(&mut self) -> &mut [Match] {
        &mut self.slots[..self.len]
    }

    /// Becomes a copy of the first of `matches`, and returns how many.
    pub(crate) fn take_from(&mut self, matches: &[Match]) -> usize {
        self.set_len(matches.len().min(MOST_MATCHES));
        self.slots[..self.len].copy_from_slice(&matches[..self.len]);
        self.len
    }

    pub(crate) fn retain(&mut self, keeps: impl Fn(&Match) -> bool) {
        let mut kept = 0;
        for index in 0..self.len {
            let found = self.slots[index];
            self.slots[kept] = found;
            kept += usize::from(keeps(&found));
        }
        self.len = kept;
    }

    #[inline(always)]
    fn set_len(&mut self, len: usize) {
        self.len = len;
        if len > self.slots.len() {
            self.slots.resize(len, Match::ending_at(0, 0, 0));
        }
    }
}

impl Outputs {
    /// Replaces `listing` by the matches of the first of `hits`, and returns how many hits that
    /// took. A hit ends at `first_end` plus its offset, and is skipped unless `may_end` there.
    #[inline(always)]
    pub(crate) fn list(
        &self,
        hits: &[Hit],
        first_end: usize,
        may_end: impl Fn(usize) -> bool,
        listing: &mut Listing,
    ) -> usize {
        let (cells, most) = (self.reader(), hits.len().min(MOST_HITS));
        if !cells.nested {
            return list_unnested(cells, hits, first_end, may_end, listing);
        }
        listing.chains.resize(most.max(listing.chains.len()), Chain::default());
        let chains = &mut listing.chains[..most];
        let (mut taken, mut open, mut slots) = (0, 0, 0);
        while taken < most && slots < MOST_MATCHES {
            hits.get(taken + AHEAD).inspect(|ahead| cells.prefetch(ahead.ending.0));
            let Hit { offset, ending: Ending(cell) } = hits[taken];
            let count = usize::from(may_end(first_end + offset as usize)) * cells.match_count(cell);
            let ending = cells.innermost(cell);
            cells.prefetch(ending.0);
            chains[open] =
                Chain { offset, ending, slot: slots as u32, stop: (slots + count) as u32 };
            slots += count;
            open += usize::from(count > 0);
            taken += 1;
        }
        listing.set_len(slots);
        while open > 0 {
            open = write_next(cells, first_end, &mut listing.chains[..open], &mut listing.slots);
        }
        taken
    }
}

/// As [`Outputs::list`], where a hit has one pattern and its copies, and so needs no chain.
#[inline(always)]
fn list_unnested(
    cells: CellReader<'_>,
    hits: &[Hit],
    first_end: usize,
    may_end: impl Fn(usize) -> bool,
    listing: &mut Listing,
) -> usize {
    listing.slots.clear();
    let mut taken = 0;
    while taken < hits.len() && listing.slots.len() < MOST_MATCHES {
        hits.get(taken + AHEAD).inspect(|ahead| cells.prefetch(ahead.ending.0));
        let Hit { offset, ending: Ending(cell) } = hits[taken];
        let (end, ending) = (first_end + offset as usize, cells.innermost(cell));
        if ending != Ending::NONE && may_end(end) {
            let report = cells.report(ending);
            let of_pattern = |&pattern| Match::ending_at(end, report.len, pattern);
            listing.slots.push(of_pattern(&report.pattern));
            listing.slots.extend(report.copies.iter().map(of_pattern));
        }
        taken += 1;
    }
    listing.len = listing.slots.len();
    taken
}

/// Writes the next pattern of each chain, moves those that go on to the front, and counts them.
#[inline(always)]
fn write_next(
    cells: CellReader<'_>,
    first_end: usize,
    chains: &mut [Chain],
    slots: &mut [Match],
) -> usize {
    let mut open = 0;
    for index in 0..chains.len() {
        let Chain { offset, ending, mut slot, stop } = chains[index];
        let (end, report) = (first_end + offset as usize, cells.report(ending));
        slots[slot as usize] = Match::ending_at(end, report.len, report.pattern);
        for &copy in report.copies {
            slot += 1;
            slots[slot as usize] = Match::ending_at(end, report.len, copy);
        }
        let ending = cells.shorter(ending);
        cells.prefetch(ending.0);
        chains[open] = Chain { offset, ending, slot: slot + 1, stop };
        open += usize::from(slot + 1 < stop);
    }
    open
}
