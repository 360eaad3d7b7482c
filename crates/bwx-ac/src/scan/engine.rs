//! The batch loop under every kind of search: fill, run, list the matches, and again.

use bwx_core::accelerated;
use bwx_core::internal::checkpoint;

use super::lanes::{PIECE, Pieces};
use super::leftmost::{Choice, Mirror};
use super::window::Window;
use crate::arcs::{NO_ROW, ROOT_GAP};
use crate::outputs::Listing;
use crate::{Automaton, Match, MatchKind, Search};

/// Enough to even out the threads' work, and to make the cost of waking them small.
const PIECES_PER_THREAD: usize = 16;

/// Finds matches in one endless text, by their positions in a [`Window`].
///
/// The matches of a run come in *parts*, which threads can list independently. They must be listed
/// before more text is pushed.
pub(super) struct Engine<'a> {
    automaton: &'a Automaton,
    search: Search,
    mirror: Option<&'a Mirror>,
    parallel: bool,
    batch: usize,
    window: Window,
    /// Where the last run began to read, and where the next will.
    began: usize,
    unread: usize,
    /// Every match that starts before this position is in the last run or an earlier one.
    horizon: usize,
    gap: u32,
    pieces: Pieces,
    leftmost: Choice,
}

/// How far a part has been listed.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub(super) part: usize,
    done: usize,
}

impl Place {
    pub(super) fn start_of(part: usize) -> Self {
        Self { part, done: 0 }
    }
}

impl<'a> Engine<'a> {
    pub(super) fn new(automaton: &'a Automaton, search: Search, threads: usize) -> Self {
        // The mirror names one winner at each start, which need not be a whole word.
        let may_mirror = search.kind != MatchKind::Overlapping && !search.whole_words;
        let mirror = may_mirror.then(|| Mirror::of(automaton)).flatten();
        let parallel = threads > 1;
        let pieces = if parallel { threads * PIECES_PER_THREAD } else { 1 };
        // A backward scan reads the last letters of a batch again, so they must be the lesser part.
        let least = mirror.map_or(0, |_| 2 * automaton.max_pattern_len());
        Self {
            automaton,
            search,
            mirror,
            parallel,
            batch: least.max(pieces * PIECE),
            window: Window::new(automaton.ignores_case(), search),
            began: 0,
            unread: 0,
            horizon: 0,
            gap: ROOT_GAP,
            pieces: Pieces::new(search.kind != MatchKind::Overlapping),
            leftmost: Choice::default(),
        }
    }

    /// How many more bytes the batch takes. After a run, at least one.
    pub(super) fn room(&self) -> usize {
        (self.unread + self.batch).saturating_sub(self.window.end())
    }

    pub(super) fn window(&self) -> &Window {
        &self.window
    }

    pub(super) fn horizon(&self) -> usize {
        self.horizon
    }

    /// Takes as much of `bytes` as there is room for, and returns the rest.
    pub(super) fn push<'b>(&mut self, bytes: &'b [u8]) -> &'b [u8] {
        let (taken, rest) = bytes.split_at(bytes.len().min(self.room()));
        self.forget_spent_text();
        self.window.push(taken);
        rest
    }

    /// Adds a position that no match crosses.
    pub(super) fn push_break(&mut self) {
        self.forget_spent_text();
        self.window.push_break();
    }

    fn forget_spent_text(&mut self) {
        let history = if self.window.is_plain() { 0 } else { self.automaton.max_pattern_len() + 1 };
        self.window.forget_before(self.unread.saturating_sub(history));
    }

    /// Scans the batch. `complete` says that no match goes on past it.
    pub(super) fn run(&mut self, complete: bool) {
        checkpoint();
        if complete {
            self.window.close();
        }
        // Whether a word ends with the last code is not known yet.
        let waiting = usize::from(self.search.whole_words && !complete);
        let end = self.window.end().saturating_sub(waiting).max(self.unread);
        let horizon = if complete { end } else { self.decided_before(end) };
        self.leftmost.retire();
        self.began = self.unread;
        let codes = self.window.codes(self.began..end);
        if let Some(mirror) = self.mirror {
            if horizon - self.began < end - horizon {
                return;
            }
            let reversed: Vec<u16> = codes.iter().rev().copied().collect();
            self.pieces.scan(&mirror.automaton, ROOT_GAP, &reversed, self.parallel);
            self.leftmost.pick(mirror, self.search.kind, self.pieces.all(), end, horizon);
            self.unread = horizon;
        } else {
            self.gap = self.pieces.scan(self.automaton, self.gap, codes, self.parallel);
            if self.search.kind != MatchKind::Overlapping {
                let Search { kind, whole_words, .. } = self.search;
                let is_clear = |position| !(whole_words && self.window.is_in_word(position));
                let (outputs, pieces) = (&self.automaton.outputs, self.pieces.all());
                self.leftmost.sift(outputs, kind, pieces, self.began, is_clear);
            }
            self.unread = end;
        }
        self.leftmost.settle(horizon);
        self.horizon = horizon;
    }

    /// A position before which no match starts that goes on past `end`.
    fn decided_before(&self, end: usize) -> usize {
        let longest = self.automaton.max_pattern_len();
        let by_length = (end + 1).saturating_sub(longest).clamp(self.horizon, end);
        // No match crosses a letter that no pattern has, such as the end of a line.
        let from = by_length.max(self.unread).max(end.saturating_sub(PIECE));
        let latest = self.window.codes(from..self.window.end());
        let foreign = latest.iter().rposition(|&code| self.automaton.arcs.row_of(code) == NO_ROW);
        foreign.map_or(by_length, |at| end.min(from + at + 1))
    }

    /// The number of parts of the last run.
    pub(super) fn parts(&self) -> usize {
        match self.search.kind {
            MatchKind::Overlapping => self.pieces.all().len(),
            _ => self.leftmost.settled().len().div_ceil(PIECE),
        }
    }

    /// Whether the last run has enough matches to be worth waking threads for.
    pub(super) fn is_worth_sharing(&self) -> bool {
        let places = match self.search.kind {
            MatchKind::Overlapping => self.pieces.all().iter().map(|p| p.hits().len()).sum(),
            _ => self.leftmost.settled().len(),
        };
        self.parallel && places > PIECE / 2
    }

    /// Replaces `listing` by the next matches of a part, which may be none. Returns false at the
    /// part's end.
    pub(super) fn list(&self, place: &mut Place, listing: &mut Listing) -> bool {
        let taken = match self.search.kind {
            MatchKind::Overlapping => self.list_overlapping(*place, listing),
            _ => {
                let part = self.leftmost.settled().chunks(PIECE).nth(place.part);
                listing.take_from(&part.unwrap_or_default()[place.done..])
            }
        };
        place.done += taken;
        taken > 0
    }

    fn list_overlapping(&self, place: Place, listing: &mut Listing) -> usize {
        let hits = &self.pieces.all()[place.part].hits()[place.done..];
        let first_end = self.began + place.part * PIECE + 1;
        let outputs = &self.automaton.outputs;
        if !self.search.whole_words {
            return accelerated(
                #[inline(always)]
                || outputs.list(hits, first_end, |_| true, listing),
            );
        }
        let taken = outputs.list(hits, first_end, |end| !self.window.is_in_word(end), listing);
        listing.retain(|found: &Match| !self.window.is_in_word(found.start.wrapping_sub(1)));
        taken
    }
}
