//! From letters to the places where patterns end, with many cache misses in flight.
//!
//! A gap depends only on the last letters read, no more of them than the longest pattern has. So a
//! text is cut into pieces for threads, and a piece into lanes that advance in turn; each guesses
//! its first gap from the few letters before it. The guesses are checked from left to right and a
//! wrong one is redone, so the result is that of one plain pass, at a few times its steps at worst.

use bwx_core::accelerated;
use rayon::prelude::*;

use crate::Automaton;
use crate::arcs::{ROOT_GAP, StepTask, Stepper};
use crate::outputs::Hit;

const LANES: usize = 32;
/// The letters of a piece. A lane's share is no power of two, to spread the lanes over cache sets.
pub(super) const PIECE: usize = LANES * 1040;
/// The most letters on which a guess is based.
const LONGEST_RUN_UP: usize = 128;

/// The result for up to [`PIECE`] letters, and the room to compute it.
#[derive(Default)]
pub(super) struct Piece {
    gaps: Vec<u32>,
    hits: Vec<Hit>,
    hit_count: usize,
    first_gap: u32,
    last_gap: u32,
}

impl Piece {
    #[inline(always)]
    pub(super) fn hits(&self) -> &[Hit] {
        &self.hits[..self.hit_count]
    }

    /// Scans `codes` from the gap that `run_up` leads to from `gap`.
    fn scan(&mut self, automaton: &Automaton, gap: u32, run_up: &[u16], codes: &[u16]) {
        self.gaps.resize(codes.len(), 0);
        self.hits.resize(codes.len(), Hit::default());
        accelerated(
            #[inline(always)]
            || {
                let (gaps, run_up_len) = (&mut self.gaps[..], run_up_len(automaton));
                (self.first_gap, self.last_gap) =
                    automaton.arcs.with_stepper(Walk { gap, run_up, codes, gaps, run_up_len });
                self.hit_count = automaton.outputs.find_hits(&self.gaps, &mut self.hits);
            },
        );
    }
}

fn run_up_len(automaton: &Automaton) -> usize {
    automaton.max_pattern_len().clamp(1, LONGEST_RUN_UP)
}

/// Scans `codes` from `gap` into one of `pieces` for each [`PIECE`] letters; returns the last gap.
pub(super) fn scan_pieces(
    automaton: &Automaton,
    mut gap: u32,
    codes: &[u16],
    pieces: &mut Vec<Piece>,
    parallel: bool,
) -> u32 {
    pieces.resize_with(codes.len().div_ceil(PIECE), Piece::default);
    let guessed = parallel && pieces.len() > 1;
    if guessed {
        let tasks = pieces.par_iter_mut().zip(codes.par_chunks(PIECE)).enumerate();
        tasks.for_each(|(index, (piece, own))| match index * PIECE {
            0 => piece.scan(automaton, gap, &[], own),
            at => piece.scan(automaton, ROOT_GAP, &codes[at - run_up_len(automaton)..at], own),
        });
    }
    for (piece, own) in pieces.iter_mut().zip(codes.chunks(PIECE)) {
        if !guessed || piece.first_gap != gap {
            piece.scan(automaton, gap, &[], own);
        }
        gap = piece.last_gap;
    }
    gap
}

/// Writes the gap after each of `codes` to `gaps`.
struct Walk<'a> {
    gap: u32,
    run_up: &'a [u16],
    codes: &'a [u16],
    gaps: &'a mut [u32],
    run_up_len: usize,
}

impl StepTask for Walk<'_> {
    /// The gaps before and after the codes.
    type Output = (u32, u32);

    #[inline(always)]
    fn run(mut self, stepper: impl Stepper) -> (u32, u32) {
        let mut gap = self.gap;
        for &code in self.run_up {
            gap = stepper.step(code, gap);
        }
        let first_gap = gap;
        let mut done = 0;
        let lane_len = self.codes.len() / LANES;
        if lane_len >= self.run_up_len {
            gap = self.run_lanes(stepper, gap, lane_len);
            done = lane_len * LANES;
        }
        for (&code, slot) in self.codes[done..].iter().zip(&mut self.gaps[done..]) {
            gap = stepper.step(code, gap);
            *slot = gap;
        }
        (first_gap, gap)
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
                gap = stepper.step(self.codes[at], gap);
                guess = std::mem::replace(&mut self.gaps[at], gap);
            }
            gap = self.gaps[end - 1];
        }
        gap
    }

    /// Takes every lane from its offset `from` to its end, a letter of each in turn.
    #[inline(always)]
    fn advance(&mut self, stepper: impl Stepper, start: [u32; LANES], from: usize, len: usize) {
        let codes = self.codes;
        let gaps = &mut self.gaps[..codes.len()];
        let mut pending = [stepper.begin(codes[from], start[0]); LANES];
        for lane in 1..LANES {
            pending[lane] = stepper.begin(codes[lane * len + from], start[lane]);
        }
        for offset in from..len {
            let mut at = offset;
            for pending in &mut pending {
                let gap = stepper.finish(*pending);
                gaps[at] = gap;
                *pending = stepper.begin(codes.get(at + 1).copied().unwrap_or(0), gap);
                at += len;
            }
        }
    }
}
