//! The batch loop under every kind of search: fill, run, take the matches, and again.

use super::lanes::{PIECE, Piece, scan_pieces};
use super::leftmost::{Choice, Mirror};
use super::overlapping::Overlapping;
use crate::arcs::{BREAK, ROOT_GAP};
use crate::{Automaton, Match, MatchKind};

/// Enough to even out the threads' work, and to make the cost of waking them small.
const PIECES_PER_THREAD: usize = 16;

/// Finds matches in one endless text, whose positions count breaks as well as letters.
pub(super) struct Engine<'a> {
    automaton: &'a Automaton,
    kind: MatchKind,
    mirror: Option<&'a Mirror>,
    parallel: bool,
    batch: usize,
    /// The letters that wait for a run.
    codes: Vec<u16>,
    /// The position of the first of them.
    base: usize,
    gap: u32,
    pieces: Vec<Piece>,
    overlapping: Overlapping<'a>,
    leftmost: Choice,
}

impl<'a> Engine<'a> {
    pub(super) fn new(automaton: &'a Automaton, kind: MatchKind, threads: usize) -> Self {
        let mirror = (kind != MatchKind::Overlapping).then(|| Mirror::of(automaton)).flatten();
        let parallel = threads > 1;
        let pieces = if parallel { threads * PIECES_PER_THREAD } else { 1 };
        // A backward scan reads the last letters of a batch again, so they must be the lesser part.
        let least = mirror.map_or(0, |_| 2 * automaton.max_pattern_len());
        Self {
            automaton,
            kind,
            mirror,
            parallel,
            batch: least.max(pieces * PIECE),
            codes: Vec::new(),
            base: 0,
            gap: ROOT_GAP,
            pieces: Vec::new(),
            overlapping: Overlapping::default(),
            leftmost: Choice::default(),
        }
    }

    /// How many more letters the batch takes. After a run, at least one.
    pub(super) fn room(&self) -> usize {
        self.batch - self.codes.len()
    }

    /// The position of the next letter.
    pub(super) fn position(&self) -> usize {
        self.base + self.codes.len()
    }

    /// Takes as much of `bytes` as there is room for, and returns the rest.
    pub(super) fn push<'b>(&mut self, bytes: &'b [u8]) -> &'b [u8] {
        let (taken, rest) = bytes.split_at(bytes.len().min(self.room()));
        self.codes.extend(taken.iter().map(|&byte| u16::from(byte)));
        rest
    }

    /// Adds a position that no match crosses. There must be room.
    pub(super) fn push_break(&mut self) {
        self.codes.push(BREAK);
    }

    /// Scans the batch, once the matches of the one before are taken. `complete` says that no match
    /// goes on past it. Returns a position before which every match that starts is now ready.
    pub(super) fn run(&mut self, complete: bool) -> usize {
        let end = self.position();
        let undecided =
            if complete { 0 } else { self.automaton.max_pattern_len().saturating_sub(1) };
        let horizon = end.saturating_sub(undecided);
        if let Some(mirror) = self.mirror {
            if !complete && self.room() > 0 {
                return self.base;
            }
            self.codes.reverse();
            scan_pieces(&mirror.automaton, ROOT_GAP, &self.codes, &mut self.pieces, self.parallel);
            self.codes.truncate(undecided);
            self.codes.reverse();
            self.leftmost.pick(mirror, self.kind, &self.pieces, end, horizon);
        } else {
            let automaton = self.automaton;
            self.gap =
                scan_pieces(automaton, self.gap, &self.codes, &mut self.pieces, self.parallel);
            self.codes.clear();
            match self.kind {
                MatchKind::Overlapping => self.overlapping.restart(self.base),
                kind => self.leftmost.sift(&automaton.outputs, kind, &self.pieces, self.base),
            }
        }
        self.leftmost.settle(horizon);
        self.base = end - self.codes.len();
        horizon
    }

    /// The next match that is ready.
    #[inline(always)]
    pub(super) fn next(&mut self) -> Option<Match> {
        match self.kind {
            MatchKind::Overlapping => self.overlapping.next(&self.automaton.outputs, &self.pieces),
            _ => self.leftmost.next(),
        }
    }
}
