//! Leftmost matches, in time linear in the text.
//!
//! Where few patterns end in one place, the overlapping matches are sifted as they come. Where
//! many can (`a`, `aa`, `aaa`, ...), that would cost a step for each, so the text is read backwards
//! with the automaton of the reversed patterns, which names the winner at each start at once.

use super::lanes::{PIECE, Piece};
use crate::outputs::{Ending, Outputs};
use crate::{Automaton, Match, MatchKind};

/// With more distinct patterns than this ending in one place, the mirror is used.
const DEEPEST_SIFTED: usize = 32;

/// The automaton of the reversed patterns.
#[derive(Clone)]
pub(crate) struct Mirror {
    pub(super) automaton: Automaton,
    lowest_numbered: Vec<Ending>,
}

impl Mirror {
    /// The mirror of `automaton` if it needs one, built at the first call.
    pub(super) fn of(automaton: &Automaton) -> Option<&Self> {
        if automaton.outputs.nesting <= DEEPEST_SIFTED {
            return None;
        }
        // Not `get_or_init`: a thread that waits in rayon may take up a task that comes here again.
        if automaton.mirror.get().is_none() {
            // Only a damaged automaton fails, and sifting still serves for it.
            let reversed = automaton.patterns().ok()?.reversed();
            let mirrored = Automaton::from_strings(&reversed).ok()?;
            let lowest_numbered = mirrored.outputs.lowest_numbered();
            automaton.mirror.set(Box::new(Self { automaton: mirrored, lowest_numbered })).ok();
        }
        automaton.mirror.get().map(Box::as_ref)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.automaton.memory_usage() + size_of_val(&self.lowest_numbered[..])
    }
}

/// The leftmost matches of the text so far. Those near its end may still be displaced.
#[derive(Default)]
pub(super) struct Choice {
    matches: Vec<Match>,
    /// How many of `matches` were handed out.
    taken: usize,
    /// How many of `matches` are final.
    settled: usize,
    /// The end of the last match that was handed out.
    floor: usize,
}

impl Choice {
    /// The matches that the last [`settle`](Self::settle) made final.
    pub(super) fn settled(&self) -> &[Match] {
        &self.matches[self.taken..self.settled]
    }

    /// Makes the matches that start before `horizon` final.
    pub(super) fn settle(&mut self, horizon: usize) {
        self.settled = self.matches.partition_point(|found| found.start < horizon);
    }

    /// Takes the final matches for handed out.
    pub(super) fn retire(&mut self) {
        self.floor = self.settled().last().map_or(self.floor, |found| found.end);
        self.taken = self.settled;
        // Moving the rest only when it is the smaller part keeps the cost linear.
        if self.taken * 2 > self.matches.len() {
            self.matches.drain(..self.taken);
            (self.taken, self.settled) = (0, 0);
        }
    }

    /// Takes in the hits of a forward scan that began at `base`. A match counts only if the
    /// position on each side of it `is_clear`.
    pub(super) fn sift(
        &mut self,
        outputs: &Outputs,
        kind: MatchKind,
        pieces: &[Piece],
        base: usize,
        is_clear: impl Fn(usize) -> bool,
    ) {
        let cells = outputs.reader();
        for (index, piece) in pieces.iter().enumerate() {
            for hit in piece.hits() {
                let end = base + index * PIECE + hit.offset as usize + 1;
                let mut ending = if is_clear(end) { hit.ending } else { Ending::NONE };
                while ending != Ending::NONE {
                    let report = cells.report(ending);
                    let found = Match::ending_at(end, report.len, report.pattern);
                    if is_clear(found.start.wrapping_sub(1)) && self.offer(found, kind) {
                        break;
                    }
                    ending = cells.shorter(ending);
                }
            }
        }
    }

    /// Keeps a match that ends after all the others, if it beats the first one that it overlaps.
    #[inline(always)]
    fn offer(&mut self, new: Match, kind: MatchKind) -> bool {
        if new.start < self.floor {
            return false;
        }
        let near = self.matches.len().saturating_sub(new.end - new.start);
        let clear = near + self.matches[near..].partition_point(|old| old.end <= new.start);
        if let Some(old) = self.matches.get(clear) {
            let wins_tie = kind == MatchKind::LeftmostLongest || new.pattern < old.pattern;
            if new.start > old.start || (new.start == old.start && !wins_tie) {
                return false;
            }
        }
        self.matches.truncate(clear);
        self.matches.push(new);
        true
    }

    /// Takes in the hits before `horizon` of a backward scan that began at `end`.
    pub(super) fn pick(
        &mut self,
        mirror: &Mirror,
        kind: MatchKind,
        pieces: &[Piece],
        end: usize,
        horizon: usize,
    ) {
        let mut free = self.floor;
        for (index, piece) in pieces.iter().enumerate().rev() {
            for hit in piece.hits().iter().rev() {
                let start = end - 1 - (index * PIECE + hit.offset as usize);
                if (free..horizon).contains(&start) {
                    let report = mirror.automaton.outputs.report(match kind {
                        MatchKind::LeftmostFirst => mirror.lowest_numbered[hit.ending.index()],
                        _ => hit.ending,
                    });
                    free = start + report.len;
                    self.matches.push(Match::ending_at(free, report.len, report.pattern));
                }
            }
        }
    }
}
