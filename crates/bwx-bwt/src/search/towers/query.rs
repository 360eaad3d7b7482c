//! From ranges of rows to positions: walk to the gates, and go from row to row in each tower.

use std::ops::Range;

use bwx_core::internal::Stepper;
use bwx_core::internal::lanes::{interleave_in_stages, jobs_per_task};
use bwx_core::{Buffer, Rank, prefetch};
use rayon::prelude::*;

use super::RunSamples;
use super::gates::{Bundle, Landing};
use crate::invert::WalkError;
use crate::search::Position;
use crate::search::positions::Buckets;

/// How many bundles ahead their towers are prefetched.
const AHEAD: usize = 8;

/// From the position of a gate row to that of the next (the inverse of the r-index's φ).
#[derive(Clone, Debug)]
pub(super) struct Successors {
    /// Ascending positions, each with its successor. The first is 0, and the last beyond all.
    pairs: Buffer<[usize; 2]>,
    buckets: Buckets,
}

impl Successors {
    /// It uses one thread: a parallel sort could steal a job that waits for this very table.
    fn new(samples: &RunSamples) -> Self {
        let RunSamples { strings, places_by_start, bases, positions, .. } = samples;
        let start = |rank: usize| strings.span(places_by_start[rank] as usize).start;
        let last_rank = places_by_start.len() - 1;
        let of_starts = (0..=last_rank).map(|rank| [start(rank), start(last_rank.min(rank + 1))]);
        let (firsts, lasts) = positions.split_at(samples.towers());
        let of_towers =
            firsts.windows(2).zip(bases.windows(2)).scan(lasts, |lasts, (firsts, at)| {
                let last = if at[1] - at[0] > 1 { *lasts.split_off_first()? } else { firsts[0] };
                Some([last, firsts[1]])
            });
        // Of equal positions the last counts, and a walk meets a tower's side before the start.
        let listed = [[0, 0]].into_iter().chain(of_starts).chain(of_towers);

        let buckets = Buckets::new(listed.clone().map(|pair| pair[0]), strings.total());
        let mut next_free = buckets.clone();
        let mut pairs = Buffer::zeroed(buckets.len() + 1);
        listed.for_each(|pair| pairs[next_free.take(pair[0])] = pair);
        buckets.ranges().for_each(|range| pairs[range].sort_by_key(|pair| pair[0]));
        pairs[buckets.len()] = [usize::MAX, 0];
        Self { pairs, buckets }
    }

    #[inline(always)]
    fn prefetch(&self, position: usize) {
        let range = self.buckets.range(position);
        prefetch(&self.pairs[range.start.saturating_sub(1)]);
        prefetch(&self.pairs[range.end]);
    }

    /// Wrong samples give a wrong position, which may lie beyond the strings.
    #[inline(always)]
    fn of(&self, position: usize) -> usize {
        let range = self.buckets.range(position);
        let after = self.pairs[range.clone()].partition_point(|pair| pair[0] <= position);
        let [from, to] = self.pairs[range.start + after - 1];
        to.wrapping_add(position - from)
    }
}

/// Rows of one tower that are wanted.
#[derive(Clone, Copy, Default)]
struct Climb {
    /// That of the row at hand.
    position: usize,
    /// The rows until the first wanted one, and the wanted ones.
    skipped: usize,
    left: usize,
    /// The number of the next wanted row, and the steps that it took to the tower.
    number: usize,
    steps: usize,
}

impl RunSamples {
    /// The position of each row of `ranges`, which are within the BWT, on all threads.
    pub(crate) fn locate<R: Rank>(
        &self,
        stepper: &Stepper<R>,
        ranges: &[Range<usize>],
    ) -> Result<Vec<Position>, WalkError> {
        let bundles: Vec<_> =
            ranges.iter().flat_map(|rows| self.gates.cover(rows.clone(), 0)).collect();
        let mut positions = vec![Position::default(); ranges.iter().map(Range::len).sum()];
        let mut rest = positions.as_mut_slice();
        let tasks = bundles.chunks(jobs_per_task(bundles.len())).map(|bundles| {
            let rows = bundles.iter().map(|bundle| bundle.len).sum();
            (bundles, rest.split_off_mut(..rows).expect("a position for each row"))
        });
        let tasks: Vec<_> = tasks.collect();
        tasks
            .into_par_iter()
            .try_for_each(|(bundles, out)| self.locate_task(stepper, bundles, out))?;
        Ok(positions)
    }

    fn locate_task<R: Rank>(
        &self,
        stepper: &Stepper<R>,
        bundles: &[Bundle],
        out: &mut [Position],
    ) -> Result<(), WalkError> {
        let (towers, successors) = self.tables.get_or_init(|| {
            let bases = self.bases[..self.towers()].iter().copied();
            (Buckets::new(bases, self.gates.rows()), Successors::new(self))
        });
        let numbered = bundles.iter().scan(0, |next, bundle| {
            Some(Bundle { number: std::mem::replace(next, *next + bundle.len), ..*bundle })
        });
        let mut landed = Vec::new();
        let numbered: Vec<_> = numbered.collect();
        self.gates.descend(stepper, &numbered, false, |bundle, at| landed.push((bundle, at)))?;

        let (mut joined, mut climbs) = (vec![0; out.len()], Vec::new());
        for (turn, &(bundle, landing)) in landed.iter().enumerate() {
            if let Some(&(_, Landing::GateRow(later))) = landed.get(turn + 2 * AHEAD) {
                towers.prefetch(later);
            }
            if let Some(&(_, Landing::GateRow(later))) = landed.get(turn + AHEAD) {
                let tower = towers.range(later).start.min(self.towers() - 1);
                [&self.bases[tower], &self.positions[tower]].into_iter().for_each(prefetch);
            }
            match landing {
                Landing::GateRow(first) => self.add_climbs(towers, first, bundle, &mut climbs),
                Landing::Start(rank) => {
                    let places = &self.places_by_start[rank..][..bundle.len];
                    for (position, &place) in joined[bundle.number..].iter_mut().zip(places) {
                        *position = self.strings.span(place as usize).start + bundle.steps;
                    }
                }
            }
        }
        climb(successors, &climbs, self.strings.total() - 1, &mut joined);
        for (position, joined) in out.iter_mut().zip(joined) {
            let (place, offset, len) =
                self.strings.find(joined).ok_or(WalkError::ForeignSamples)?;
            *position = Position::new(place as u32, offset, len);
        }
        Ok(())
    }

    /// Adds a climb for each tower under the gate rows from `first` on.
    fn add_climbs(&self, towers: &Buckets, first: usize, bundle: Bundle, climbs: &mut Vec<Climb>) {
        let near = towers.range(first);
        let mut tower = near.start + self.bases[near].partition_point(|&base| base <= first) - 1;
        let (mut row, end) = (first, first + bundle.len);
        while row < end {
            let (base, next_base) = (self.bases[tower], self.bases[tower + 1]);
            climbs.push(Climb {
                position: self.positions[tower],
                skipped: row - base,
                left: end.min(next_base) - row,
                number: bundle.number + (row - first),
                steps: bundle.steps,
            });
            (row, tower) = (next_base, tower + 1);
        }
    }
}

/// Writes the position of each wanted row. A lane's first turn only asks for memory.
fn climb(successors: &Successors, climbs: &[Climb], last_position: usize, joined: &mut [usize]) {
    interleave_in_stages(
        climbs.len(),
        #[inline(always)]
        |(climb, _): &(Climb, _)| successors.buckets.prefetch(climb.position),
        #[inline(always)]
        |(climb, _)| successors.prefetch(climb.position),
        #[inline(always)]
        |job, lane: &mut (Climb, bool)| *lane = (climbs[job], false),
        #[inline(always)]
        |(climb, has_started)| {
            if std::mem::replace(has_started, true) {
                climb.position = successors.of(climb.position).min(last_position);
            }
            if climb.skipped > 0 {
                climb.skipped -= 1;
            } else {
                joined[climb.number] = climb.position + climb.steps;
                (climb.number, climb.left) = (climb.number + 1, climb.left - 1);
            }
            climb.left > 0
        },
    );
}
