//! Overlapping matches: every pattern at each hit, a buffer at a time.

use bwx_core::accelerated;

use super::lanes::{PIECE, Piece};
use crate::outputs::{Ending, Hit, Outputs};
use crate::{Match, PatternId};

/// The hits whose output links are followed in step, so that their cache misses overlap.
const GROUP: usize = 64;
/// A group is smaller where it could otherwise give more matches than this.
const MOST_BUFFERED: usize = 4096;
/// This many links of each hit are followed, needed or not: how many patterns end in a place is hard
/// to predict, but seldom more.
const LINKS_AT_ONCE: usize = 4;

/// How far the matches of a run have been handed out.
#[derive(Default)]
pub(super) struct Overlapping<'a> {
    piece: usize,
    /// The position after the first letter of that piece.
    first_end: usize,
    next_hit: usize,
    buffer: Vec<Hit>,
    buffered: usize,
    taken: usize,
    /// The last match, and the copies of its pattern that are still to come.
    repeated: Option<(Match, &'a [u32])>,
}

impl<'a> Overlapping<'a> {
    /// Turns to the pieces of a run that began at `base`, once all earlier matches are taken.
    pub(super) fn restart(&mut self, base: usize) {
        (self.piece, self.first_end, self.next_hit) = (0, base + 1, 0);
    }

    #[inline(always)]
    pub(super) fn next(&mut self, outputs: &'a Outputs, pieces: &[Piece]) -> Option<Match> {
        if self.repeated.is_some() {
            return self.next_copy();
        }
        if self.taken == self.buffered {
            self.refill(outputs, pieces)?;
        }
        let Hit { offset, ending } = self.buffer[self.taken];
        self.taken += 1;
        let report = outputs.report(ending);
        let found = Match::ending_at(self.first_end + offset as usize, report.len, report.pattern);
        if !report.copies.is_empty() {
            self.repeated = Some((found, report.copies));
        }
        Some(found)
    }

    #[inline]
    fn next_copy(&mut self) -> Option<Match> {
        let (found, copies) = self.repeated.take()?;
        let (&pattern, rest) = copies.split_first()?;
        self.repeated = (!rest.is_empty()).then_some((found, rest));
        Some(Match { pattern: PatternId(pattern), ..found })
    }

    /// Gives `None` at the end of the run.
    fn refill(&mut self, outputs: &Outputs, pieces: &[Piece]) -> Option<()> {
        let mut hits = pieces.get(self.piece)?.hits();
        while self.next_hit == hits.len() {
            (self.piece, self.first_end, self.next_hit) =
                (self.piece + 1, self.first_end + PIECE, 0);
            hits = pieces.get(self.piece)?.hits();
        }
        let group = (MOST_BUFFERED / outputs.nesting.max(1)).clamp(1, GROUP);
        let hits = &hits[self.next_hit..hits.len().min(self.next_hit + group)];
        self.next_hit += hits.len();
        let most = hits.len() * outputs.nesting + 1;
        self.buffer.resize(most.max(self.buffer.len()), Hit::default());
        self.taken = 0;
        self.buffered = accelerated(
            #[inline(always)]
            || follow_links(outputs, hits, &mut self.buffer),
        );
        Some(())
    }
}

/// Lists all patterns of `hits` at the front of `buffer`, which has a slot to spare, and returns
/// their number.
#[inline(always)]
fn follow_links(outputs: &Outputs, hits: &[Hit], buffer: &mut [Hit]) -> usize {
    let mut chains = [[Ending::NONE; LINKS_AT_ONCE + 1]; GROUP];
    let chains = &mut chains[..hits.len()];
    chains.iter_mut().zip(hits).for_each(|(chain, hit)| chain[0] = hit.ending);
    for link in 0..LINKS_AT_ONCE {
        for chain in chains.iter_mut() {
            chain[link + 1] = outputs.shorter(chain[link]);
        }
    }
    let mut listed = 0;
    for (&[ref usual @ .., mut ending], &Hit { offset, .. }) in chains.iter().zip(hits) {
        for &ending in usual {
            buffer[listed] = Hit { offset, ending };
            listed += usize::from(ending != Ending::NONE);
        }
        while ending != Ending::NONE {
            buffer[listed] = Hit { offset, ending };
            listed += 1;
            ending = outputs.shorter(ending);
        }
    }
    listed
}
