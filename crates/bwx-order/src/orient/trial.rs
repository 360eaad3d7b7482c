//! Whether the chosen flips save runs.
//!
//! Shared k-mers do not settle that: adapters, or errors that depend on the strand, can cost more
//! runs than the overlaps save. So some ranges of the BWT's rows are made both ways, and their runs
//! counted. A range holds the suffixes that start with one window. Each pass over the strings takes
//! other windows, until the outcome is clear.

use std::ops::Range;

use bwx_core::internal::checkpoint;
use bwx_core::{Strings, accelerated};
use rayon::prelude::*;

use super::rows::{Row, Rows, SPAN};
use super::windows::{self, Sampler};

/// The largest inputs have one window in 1,024 sampled in each pass.
const SAMPLER: Sampler<5> = Sampler {
    span: SPAN,
    sums: [&[0, 1], &[1, 2], &[2, 3], &[3, 4], &[4]],
    wanted: 0b01_11_10_11_01,
    bits: 10,
    fills_gaps: false,
};
/// Smaller ones have more, so as to give a pass this many rows.
const FEWEST_ROWS: usize = 1 << 16;
const MOST_PASSES: usize = 16;
/// The standard errors by which a gain must show after the last pass, and after an earlier one.
const LAST_ERRORS: f64 = 2.0;
const EARLY_ERRORS: f64 = 3.0;
/// To end the trial early, the flipped strings must also save this part of their share of the runs.
/// Less could be undone by a few crowded windows, such as an adapter's, that the sample has missed.
const EARLY_SAVING: f64 = 1.0 / 8.0;
const ROUND_PIECES: usize = 16;

/// The later passes of [`orient`](crate::orient), each over the same strings as the first.
pub struct StrandTrial {
    flips: Vec<bool>,
    bits: u32,
    passes: usize,
    /// Whether the flips stand, once that is known.
    outcome: Option<bool>,
    /// The strings that this pass has seen.
    seen: usize,
    given: Rows,
    oriented: Rows,
    tally: Tally,
}

/// What the passes have found. A window and its reverse complement are one observation.
#[derive(Default)]
struct Tally {
    symbols: usize,
    flipped_symbols: usize,
    given_runs: usize,
    gain: i64,
    squared_gains: f64,
}

impl StrandTrial {
    pub(super) fn new(flips: Vec<bool>, symbols: usize) -> Self {
        Self {
            outcome: (!flips.contains(&true)).then_some(false),
            flips,
            bits: SAMPLER.bits.min((symbols / FEWEST_ROWS).max(1).ilog2()),
            passes: 0,
            seen: 0,
            given: Rows::default(),
            oriented: Rows::default(),
            tally: Tally::default(),
        }
    }

    /// Whether to [`add`](Self::add) all the strings once more, and then [end](Self::end_pass) that.
    pub fn needs_pass(&self) -> bool {
        self.outcome.is_none()
    }

    /// Takes the next strings.
    pub fn add(&mut self, strings: &Strings) {
        for round in windows::pieces(strings).chunks(ROUND_PIECES) {
            checkpoint();
            let (given, oriented): (Vec<_>, Vec<_>) =
                round.par_iter().map(|piece| self.sample(strings, piece.clone())).unzip();
            given.into_iter().for_each(|rows| self.given.append(rows));
            oriented.into_iter().for_each(|rows| self.oriented.append(rows));
        }
        let flipped = (0..strings.len()).filter(|number| self.is_flipped(*number));
        self.tally.flipped_symbols += flipped.map(|at| strings.string_len(at) + 1).sum::<usize>();
        self.tally.symbols += strings.symbol_count();
        self.seen += strings.len();
    }

    /// Counts the runs of the pass, and decides if it can.
    pub fn end_pass(&mut self) {
        let [given, oriented] = [&mut self.given, &mut self.oriented].map(std::mem::take);
        let runs = rayon::join(|| given.runs_by_window(), || oriented.runs_by_window());
        self.tally.count(runs.0, runs.1);
        (self.passes, self.seen) = (self.passes + 1, 0);

        let Tally { symbols, flipped_symbols, given_runs, gain, squared_gains } = self.tally;
        let all_passes = 1 << self.bits;
        let unsampled = 1.0 - self.passes as f64 / all_passes as f64;
        let (gain, error) = (gain as f64, (unsampled * squared_gains).sqrt());
        let flipped_runs = given_runs as f64 * flipped_symbols as f64 / symbols as f64;
        if self.passes == MOST_PASSES.min(all_passes) {
            self.outcome = Some(gain > LAST_ERRORS * error);
        } else if gain > EARLY_ERRORS * error && gain > EARLY_SAVING * flipped_runs {
            self.outcome = Some(true);
        } else if gain < -EARLY_ERRORS * error {
            self.outcome = Some(false);
        }
    }

    /// The memory in use.
    pub fn heap_bytes(&self) -> usize {
        self.flips.len() + self.given.heap_bytes() + self.oriented.heap_bytes()
    }

    /// For each string, whether to flip it.
    pub fn into_flips(mut self) -> Vec<bool> {
        if self.outcome != Some(true) {
            self.flips.fill(false);
        }
        self.flips
    }

    fn is_flipped(&self, number: usize) -> bool {
        self.flips.get(self.seen + number) == Some(&true)
    }

    /// The rows of this pass's windows as they are given, and once their strings are oriented.
    fn sample(&self, strings: &Strings, piece: Range<usize>) -> (Rows, Rows) {
        let (text, _) = strings.text();
        // The multiples of an odd number differ in their low bits, so no window comes twice.
        let wanted = SAMPLER.wanted * (self.passes as u64 + 1);
        let sampler = Sampler { wanted, bits: self.bits, ..SAMPLER };
        let (mut given, mut oriented) = (Rows::default(), Rows::default());
        accelerated(
            #[inline(always)]
            || {
                for stretch in windows::stretches(strings, piece, SPAN) {
                    sampler.sample(text, &stretch, |start, _| {
                        let row = Row::forward(text, &stretch.letters, start);
                        given.push(row);
                        oriented.push(match self.is_flipped(stretch.number) {
                            true => Row::reverse(text, &stretch.letters, start + SPAN),
                            false => row,
                        });
                    });
                }
            },
        );
        (given.compacted(), oriented.compacted())
    }
}

impl Tally {
    fn count(&mut self, given: Vec<(u32, u32)>, oriented: Vec<(u32, u32)>) {
        self.given_runs += given.iter().map(|&(_, runs)| runs as usize).sum::<usize>();
        let signed = |sign: i64| move |(window, runs)| (window, sign * i64::from(runs));
        let mut terms: Vec<_> =
            given.into_iter().map(signed(1)).chain(oriented.into_iter().map(signed(-1))).collect();
        terms.sort_unstable();
        for window in terms.chunk_by(|term, next| term.0 == next.0) {
            let gain: i64 = window.iter().map(|term| term.1).sum();
            self.gain += gain;
            self.squared_gains += gain as f64 * gain as f64;
        }
    }
}
