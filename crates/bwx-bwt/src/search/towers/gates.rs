//! The gates, and walking ranges of rows until they reach one.

use std::ops::Range;

use bwx_core::internal::Stepper;
use bwx_core::{Rank, Symbol, accelerated};

use crate::invert::WalkError;
use crate::invert::marks::Marks;

/// One block of `width` rows in every `rate` blocks. *Gate rows* number their rows in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Gates {
    blocks: Marks,
    shift: u32,
}

/// Rows that have walked side by side so far.
#[derive(Clone, Copy, Default)]
pub(super) struct Bundle {
    pub row: usize,
    pub len: usize,
    /// The caller's number for the first of them. The others count on from it.
    pub number: usize,
    pub steps: usize,
}

/// Where the first row of a bundle has come to.
#[derive(Clone, Copy)]
pub(super) enum Landing {
    GateRow(usize),
    /// The start of the string that follows the terminator of this rank.
    Start(usize),
}

impl Gates {
    const MAX_WIDTH: usize = 1 << 16;

    /// Both figures are rounded down to a power of two.
    pub(super) fn new(rate: usize, width: usize, rows: usize) -> Self {
        let shift = width.clamp(1, Self::MAX_WIDTH).ilog2();
        Self { blocks: Marks::new(rate, rows >> shift), shift }
    }

    /// The rate balances the steps to a gate with the gate rows, each of which takes a step too.
    /// A gate spans a few runs, so that its edges add few towers.
    pub(super) fn suiting(rows: usize, runs: usize) -> Self {
        let mean_run = rows / runs.max(1);
        let width = (8 * mean_run).clamp(256, 4096);
        let rate = (4 * mean_run.isqrt()).min(rows / width / 16).clamp(64, 1024);
        Self::new(rate, width.min(rows / rate / 16), rows)
    }

    pub(super) fn rate(self) -> usize {
        self.blocks.rate()
    }

    pub(super) fn width(self) -> usize {
        1 << self.shift
    }

    pub(super) fn len(self) -> usize {
        self.blocks.len()
    }

    pub(super) fn rows(self) -> usize {
        self.len() << self.shift
    }

    /// The rows of a gate, numbered as gate rows.
    pub(super) fn bundle(self, gate: usize) -> Bundle {
        let row = self.blocks.row(gate) << self.shift;
        Bundle { row, len: self.width(), number: gate << self.shift, steps: 0 }
    }

    /// Bundles of at most a gate's width that cover `rows`, numbered from `number` on.
    pub(super) fn cover(self, rows: Range<usize>, number: usize) -> impl Iterator<Item = Bundle> {
        rows.clone().step_by(self.width()).map(move |row| Bundle {
            row,
            len: self.width().min(rows.end - row),
            number: number + (row - rows.start),
            steps: 0,
        })
    }

    #[inline(always)]
    fn gate_of(self, row: usize) -> Option<usize> {
        self.blocks.at(row >> self.shift)
    }

    /// Walks each row to the next gate row or to the start of its string, and reports the bundles
    /// that land. With `leave_first`, a row that is in a gate already does not land there.
    pub(super) fn descend<R: Rank>(
        self,
        stepper: &Stepper<R>,
        bundles: &[Bundle],
        leave_first: bool,
        mut land: impl FnMut(Bundle, Landing),
    ) -> Result<(), WalkError> {
        let (fewest_steps, most_steps) = (usize::from(leave_first), stepper.bwt().len());
        let mut outcome = Ok(());
        accelerated(
            #[inline(always)]
            || {
                stepper.interleave(
                    bundles.len(),
                    #[inline(always)]
                    |lane: &Lane| [lane.bundle.row],
                    #[inline(always)]
                    |job, lane: &mut Lane| {
                        lane.bundle = bundles[job];
                    },
                    #[inline(always)]
                    |lane| {
                        if let Some(landing) = lane.advance(self, stepper, fewest_steps) {
                            land(lane.bundle, landing);
                            let Some(next) = lane.parted.pop() else { return false };
                            lane.bundle = next;
                        } else if lane.bundle.steps > most_steps || outcome.is_err() {
                            outcome = Err(WalkError::NotABwt);
                            lane.parted.clear();
                            return false;
                        }
                        true
                    },
                );
            },
        );
        outcome
    }
}

#[derive(Default)]
struct Lane {
    bundle: Bundle,
    /// Rows that have parted from it, the nearest last.
    parted: Vec<Bundle>,
}

impl Lane {
    #[inline(always)]
    fn keep(&mut self, len: usize) {
        let Bundle { row, number, steps, len: all } = self.bundle;
        if len < all {
            self.parted.push(Bundle {
                row: row + len,
                len: all - len,
                number: number + len,
                steps,
            });
            self.bundle.len = len;
        }
    }

    /// Makes one step, unless the bundle or its first part lands.
    #[inline(always)]
    fn advance<R: Rank>(
        &mut self,
        gates: Gates,
        stepper: &Stepper<R>,
        fewest_steps: usize,
    ) -> Option<Landing> {
        let Bundle { row, len, steps, .. } = self.bundle;
        let (first, last) = (gates.gate_of(row), gates.gate_of(row + len - 1));
        if (first.is_some() | last.is_some()) && steps >= fewest_steps {
            let offset = row & (gates.width() - 1);
            self.keep(gates.width() - offset);
            if let Some(gate) = first {
                return Some(Landing::GateRow(gate << gates.shift | offset));
            }
        }
        let (symbol, next, known_len) = stepper.follow_run(row);
        let len = self.bundle.len;
        // The run may go on beyond what its line tells.
        if known_len < len && stepper.prepend(symbol, row + len) != next + len {
            self.keep(known_len);
        }
        if symbol == Symbol::TERMINATOR {
            return Some(Landing::Start(next));
        }
        (self.bundle.row, self.bundle.steps) = (next, steps + 1);
        None
    }
}
