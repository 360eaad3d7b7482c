//! From letters to the places where patterns end, with many cache misses in flight.
//!
//! A gap depends only on the last letters read, no more of them than the longest pattern has. So a
//! text is cut into pieces for threads, and a piece into lanes that advance in turn; each guesses
//! its first gap from the few letters before it. The guesses are checked from left to right and a
//! wrong one is redone, so the result is that of one plain pass, at a few times its steps at worst.

use std::hint::select_unpredictable;

use bwx_core::accelerated;
use rayon::prelude::*;

use crate::Automaton;
use crate::arcs::{Arcs, NO_ROW, ROOT_GAP, StepTask, Stepper};
use crate::outputs::Hit;
use crate::table::Table;

const LANES: usize = 32;
/// The codes of a piece: few enough for its buffers to leave most of the L2 cache alone.
pub(super) const PIECE: usize = 1 << 14;
/// The most letters on which a guess is based.
const LONGEST_RUN_UP: usize = 128;

/// A letter of the text that labels some arc. Any other only leads to the root, and takes no step.
#[derive(Clone, Copy, Default)]
struct Letter(u32);

impl Letter {
    #[inline(always)]
    fn row(self) -> u8 {
        self.0 as u8
    }

    /// The gap from which the letter is read, given the one after the letter before it.
    #[inline(always)]
    fn source(self, gap: u32) -> u32 {
        select_unpredictable(self.0 & u32::from(NO_ROW) != 0, ROOT_GAP, gap)
    }

    #[inline(always)]
    fn offset(self) -> u32 {
        self.0 >> 16
    }

    /// Lists the letters of `codes` at the front of `letters`, and returns their number.
    #[inline(always)]
    fn gather(arcs: &Arcs, codes: &[u16], letters: &mut [Self]) -> usize {
        let (mut count, mut after_other) = (0, 0);
        for (offset, &code) in codes.iter().enumerate() {
            let row = arcs.row_of(code);
            letters[count] = Self((offset as u32) << 16 | u32::from(after_other | row));
            after_other = row & NO_ROW;
            count += usize::from(after_other == 0);
        }
        count
    }
}

/// The result for up to [`PIECE`] codes, and the room to compute it.
#[derive(Default)]
pub(super) struct Piece {
    letters: Vec<Letter>,
    gaps: Vec<u32>,
    /// What stands for both where the automaton has a table. Its states then stand for gaps.
    states: Vec<u16>,
    hits: Vec<Hit>,
    hit_count: usize,
    /// Whether each hit must name its pattern.
    resolves: bool,
    first_gap: u32,
    last_gap: u32,
}

impl Piece {
    #[inline(always)]
    pub(super) fn hits(&self) -> &[Hit] {
        &self.hits[..self.hit_count]
    }

    /// Scans `codes` from the gap that `run_up` leads to from `gap`.
    fn scan(&mut self, automaton: &Automaton, mut gap: u32, run_up: &[u16], codes: &[u16]) {
        let Automaton { arcs, outputs, table, .. } = automaton;
        self.hits.resize(codes.len(), Hit::default());
        if let Some(table) = table {
            return self.scan_table(table, gap as u16, run_up, codes);
        }
        self.letters.resize(codes.len(), Letter::default());
        self.gaps.resize(codes.len(), 0);
        // A lane that guesses wrongly costs a few steps more, so a long pattern need not count.
        let usual_len = 2 * outputs.letter_count / outputs.pattern_count.max(1);
        let run_up_len = run_up_len(automaton).min(usual_len.max(1));
        accelerated(
            #[inline(always)]
            || {
                for &code in run_up {
                    gap = arcs.next_gap(gap, code);
                }
                self.first_gap = gap;
                let count = Letter::gather(arcs, codes, &mut self.letters);
                let (letters, gaps) = (&self.letters[..count], &mut self.gaps[..count]);
                gap = arcs.with_stepper(Walk { gap, letters, gaps, run_up_len });
                let ends_in_other = codes.last().is_some_and(|&code| arcs.row_of(code) == NO_ROW);
                self.last_gap = if ends_in_other { ROOT_GAP } else { gap };
                self.hit_count = outputs.find_hits(gaps, |at| letters[at].offset(), &mut self.hits);
                if self.resolves {
                    self.hit_count = outputs.resolve(&mut self.hits[..self.hit_count]);
                }
            },
        );
    }

    fn scan_table(&mut self, table: &Table, state: u16, run_up: &[u16], codes: &[u16]) {
        self.states.resize(codes.len(), 0);
        accelerated(
            #[inline(always)]
            || {
                let state = run_up.iter().fold(state, |state, &code| table.step(state, code));
                self.first_gap = state.into();
                self.last_gap = table.walk(state, codes, &mut self.states).into();
                self.hit_count = table.find_hits(&self.states, &mut self.hits);
            },
        );
    }
}

fn run_up_len(automaton: &Automaton) -> usize {
    automaton.max_pattern_len().clamp(1, LONGEST_RUN_UP)
}

/// The pieces of the last scan, and spare ones after them.
pub(super) struct Pieces {
    pieces: Vec<Piece>,
    len: usize,
    resolves: bool,
}

impl Pieces {
    /// `resolves` asks for hits that have been through [`Outputs::resolve`](crate::outputs::Outputs::resolve).
    pub(super) fn new(resolves: bool) -> Self {
        Self { pieces: Vec::new(), len: 0, resolves }
    }

    pub(super) fn all(&self) -> &[Piece] {
        &self.pieces[..self.len]
    }

    /// Scans `codes` from `gap` into a piece for each [`PIECE`] of them, and returns the last gap.
    pub(super) fn scan(
        &mut self,
        automaton: &Automaton,
        mut gap: u32,
        codes: &[u16],
        parallel: bool,
    ) -> u32 {
        self.len = codes.len().div_ceil(PIECE);
        let piece = || Piece { resolves: self.resolves, ..Piece::default() };
        self.pieces.resize_with(self.len.max(self.pieces.len()), piece);
        let guessed = parallel && self.len > 1;
        if guessed {
            let tasks = self.pieces.par_iter_mut().zip(codes.par_chunks(PIECE)).enumerate();
            tasks.with_max_len(1).for_each(|(index, (piece, own))| match index * PIECE {
                0 => piece.scan(automaton, gap, &[], own),
                at => piece.scan(automaton, ROOT_GAP, &codes[at - run_up_len(automaton)..at], own),
            });
        }
        for (piece, own) in self.pieces.iter_mut().zip(codes.chunks(PIECE)) {
            if !guessed || piece.first_gap != gap {
                piece.scan(automaton, gap, &[], own);
            }
            gap = piece.last_gap;
        }
        gap
    }
}

/// Writes the gap after each of `letters` to `gaps`.
struct Walk<'a> {
    gap: u32,
    letters: &'a [Letter],
    gaps: &'a mut [u32],
    run_up_len: usize,
}

impl StepTask for Walk<'_> {
    /// The last gap.
    type Output = u32;

    #[inline(always)]
    fn run(mut self, stepper: impl Stepper) -> u32 {
        let (mut gap, mut done) = (self.gap, 0);
        let lane_len = self.letters.len() / LANES;
        if lane_len > self.run_up_len {
            // Lanes that lie a power of two apart would crowd a few cache sets.
            let lane_len = lane_len - usize::from(lane_len.is_multiple_of(128));
            gap = self.run_lanes(stepper, gap, lane_len);
            done = lane_len * LANES;
        }
        for (letter, slot) in self.letters[done..].iter().zip(&mut self.gaps[done..]) {
            gap = stepper.step(letter.row(), letter.source(gap));
            *slot = gap;
        }
        gap
    }
}

impl Walk<'_> {
    #[inline(always)]
    fn run_lanes(&mut self, stepper: impl Stepper, mut gap: u32, lane_len: usize) -> u32 {
        // The end of each lane is the run-up of the next.
        self.advance(stepper, [ROOT_GAP; LANES], lane_len - self.run_up_len, lane_len);
        let mut guesses = [gap; LANES];
        for (lane, guess) in guesses.iter_mut().enumerate().skip(1) {
            *guess = self.gaps[lane * lane_len - 1];
        }
        self.advance(stepper, guesses, 0, lane_len);

        for (lane, mut guess) in guesses.into_iter().enumerate() {
            let end = (lane + 1) * lane_len;
            for at in lane * lane_len..end {
                if gap == guess {
                    break;
                }
                gap = stepper.step(self.letters[at].row(), self.letters[at].source(gap));
                guess = std::mem::replace(&mut self.gaps[at], gap);
            }
            gap = self.gaps[end - 1];
        }
        gap
    }

    /// Takes every lane from its offset `from` to its end, a letter of each in turn. The middle
    /// stage of a step comes half a round after its beginning, so memory is asked at an even pace.
    #[inline(always)]
    fn advance<S: Stepper>(&mut self, stepper: S, start: [u32; LANES], from: usize, len: usize) {
        let letters = self.letters;
        let gaps = &mut self.gaps[..letters.len()];
        let mut pending = [S::Pending::default(); LANES];
        for (lane, gap) in start.into_iter().enumerate() {
            let letter = letters[lane * len + from];
            pending[lane] = stepper.begin(letter.row(), letter.source(gap));
            if lane < LANES / 2 {
                stepper.proceed(&mut pending[lane]);
            }
        }
        for offset in from..len {
            for lane in 0..LANES {
                let at = lane * len + offset;
                let gap = stepper.finish(pending[lane]);
                gaps[at] = gap;
                let letter = letters.get(at + 1).unwrap_or(&letters[at]);
                pending[lane] = stepper.begin(letter.row(), letter.source(gap));
                stepper.proceed(&mut pending[(lane + LANES / 2) % LANES]);
            }
        }
    }
}
