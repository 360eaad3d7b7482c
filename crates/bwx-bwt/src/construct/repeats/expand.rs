//! From the BWT of the dictionary to that of the text.
//!
//! Each row stands for as many rows as its phrase has occurrences: its *weight*. The rows of a fork
//! together give way to that fork's runs.

use std::ops::Range;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use bwx_core::internal::{Stepper, checkpoint, lanes};
use bwx_core::{Buffer, Layout, Rank, Symbol, SymbolVec, accelerated, prefetch};
use rayon::prelude::*;

use super::phrases::{Header, WINDOW};
use super::trie::{Forks, Run};
use crate::construct::Error;

/// The rows of the dictionary that are expanded together, or more so as to end with a fork.
const STRETCH: usize = 1 << 11;
/// The code of a weight that has no code of its own.
const RARE: u8 = u8::MAX;

/// The weight of each row, in a byte.
struct Weights {
    codes: Buffer<AtomicU8>,
    of_code: [usize; 256],
    /// The rows with rare weights, in order.
    rare: Vec<(usize, usize)>,
}

/// A fork, in the BWT of the dictionary.
struct Patch {
    rows: Range<usize>,
    runs: Range<usize>,
}

pub(super) struct Expansion {
    dictionary: SymbolVec,
    weights: Weights,
    /// In row order.
    patches: Vec<Patch>,
    runs: Vec<Run>,
    /// How often the text has each symbol.
    counts: Vec<usize>,
}

/// A walk from the end of a phrase to its start.
#[derive(Default)]
struct Lane {
    row: usize,
    depth: usize,
    place: usize,
    /// Shorter suffixes lie within the last trigger, and belong to the next phrase.
    least_depth: usize,
    weight: usize,
    code: u8,
    /// The next fork that this phrase is the first of, and its depth.
    fork: usize,
    fork_depth: usize,
}

/// What the walks of one task find.
#[derive(Default)]
struct Findings {
    patches: Vec<Patch>,
    rare: Vec<(usize, usize)>,
    counts: Vec<usize>,
}

/// The weights that most rows have, after 0.
fn common_weights(headers: &[Header], weights: &[usize]) -> [usize; 256] {
    const COUNTED_DIRECTLY: usize = 1 << 12;
    let (mut small, mut large) = (vec![0; COUNTED_DIRECTLY], std::collections::HashMap::new());
    for (header, &weight) in headers.iter().zip(weights) {
        *small.get_mut(weight).unwrap_or_else(|| large.entry(weight).or_default()) +=
            header.len() + 1;
    }
    let mut by_rows: Vec<(usize, usize)> =
        small.into_iter().enumerate().skip(1).chain(large).collect();
    by_rows.sort_unstable_by_key(|&(weight, rows)| (std::cmp::Reverse(rows), weight));
    let mut of_code = [0; 256];
    let common = &mut of_code[1..usize::from(RARE)];
    common.iter_mut().zip(by_rows).for_each(|(common, (weight, _))| *common = weight);
    common.sort_unstable();
    of_code
}

impl Expansion {
    /// Walks through each phrase of the dictionary, whose strings are the phrases by place.
    pub(super) fn new(
        dictionary: SymbolVec,
        headers: &[Header],
        weights: &[usize],
        forks: Forks,
    ) -> Self {
        let (of_code, codes) =
            (common_weights(headers, weights), Buffer::<AtomicU8>::zeroed(dictionary.len()));
        let stepper = Stepper::new(&dictionary);
        let depth_of = |fork: usize, place: usize| {
            let own = forks.list.get(fork).filter(|fork| fork.places.start as usize == place);
            own.map_or(usize::MAX, |fork| fork.depth)
        };
        let walk = |places: Range<usize>| {
            let mut found =
                Findings { counts: vec![0; dictionary.alphabet().size()], ..Findings::default() };
            let mut fork =
                forks.list.partition_point(|fork| (fork.places.start as usize) < places.start);
            let start = |job: usize, lane: &mut Lane| {
                let (place, weight) = (places.start + job, weights[places.start + job]);
                while forks.list.get(fork).is_some_and(|fork| (fork.places.start as usize) < place)
                {
                    fork += 1;
                }
                let code = of_code[..usize::from(RARE)].binary_search(&weight);
                *lane = Lane {
                    row: place,
                    depth: 0,
                    place,
                    least_depth: if headers[place].ends_string() { 0 } else { WINDOW },
                    weight,
                    code: code.map_or(RARE, |code| code as u8),
                    fork,
                    fork_depth: depth_of(fork, place),
                };
            };
            accelerated(
                #[inline(always)]
                || {
                    lanes::interleave(
                        places.len(),
                        start,
                        #[inline(always)]
                        |lane| {
                            if lane.depth == lane.fork_depth {
                                let fork = &forks.list[lane.fork];
                                let rows = lane.row..lane.row + fork.places.len();
                                found.patches.push(Patch { rows, runs: fork.runs.clone() });
                                lane.fork += 1;
                                lane.fork_depth = depth_of(lane.fork, lane.place);
                            }
                            let (symbol, next) = stepper.follow(lane.row);
                            let goes_on = symbol != Symbol::TERMINATOR;
                            // A whole phrase is counted as the last trigger of the one before.
                            if !goes_on && !headers[lane.place].starts_string() {
                                return false;
                            }
                            let kept = usize::from(lane.depth >= lane.least_depth);
                            codes[lane.row].store(lane.code * kept as u8, Relaxed);
                            found.counts[symbol.index()] += lane.weight * kept;
                            if lane.code == RARE {
                                found.rare.push((lane.row, lane.weight * kept));
                            }
                            stepper.prefetch(next);
                            prefetch(&codes[next]);
                            (lane.row, lane.depth) = (next, lane.depth + 1);
                            goes_on
                        },
                    )
                },
            );
            found
        };
        let per_task = lanes::jobs_per_task(headers.len()).max(1);
        let tasks = (0..headers.len()).into_par_iter().step_by(per_task);
        let found: Vec<Findings> =
            tasks.map(|first| walk(first..headers.len().min(first + per_task))).collect();

        let mut patches = Vec::with_capacity(forks.list.len());
        drop(forks.list);
        let (mut rare, mut counts) = (Vec::new(), vec![0; dictionary.alphabet().size()]);
        for part in found {
            patches.extend(part.patches);
            rare.extend(part.rare);
            counts.iter_mut().zip(part.counts).for_each(|(sum, count)| *sum += count);
        }
        patches.par_sort_unstable_by_key(|patch| patch.rows.start);
        rare.par_sort_unstable();
        let weights = Weights { codes, of_code, rare };
        Expansion { dictionary, weights, patches, runs: forks.runs, counts }
    }

    /// The BWT of the text, as runs unless it may be dense and that suits it better.
    pub(super) fn finish(self, may_be_dense: bool) -> Result<SymbolVec, Error> {
        let len = self.dictionary.len();
        let beyond_patch = |row: usize| {
            let before =
                &self.patches[..self.patches.partition_point(|patch| patch.rows.start < row)];
            before.last().map_or(row, |patch| patch.rows.end.max(row))
        };
        let mut bounds: Vec<usize> =
            (0..len).step_by(STRETCH).chain([len]).map(beyond_patch).collect();
        bounds.dedup();
        let size = |sums: &mut Vec<usize>, rows: &[usize]| {
            self.weights.running_sums(rows[0]..rows[1], sums);
            sums[rows[1] - rows[0]]
        };
        let mut starts = vec![0];
        starts.par_extend(bounds.par_windows(2).map_init(Vec::new, size));
        (1..starts.len()).for_each(|stretch| starts[stretch] += starts[stretch - 1]);

        let layout = match may_be_dense {
            true => Layout::choose(starts[starts.len() - 1], self.estimate_runs(&bounds)),
            false => Layout::RunLength,
        };
        Ok(SymbolVec::from_blocks(
            self.dictionary.alphabet(),
            &self.counts,
            layout,
            |rows, sink| {
                checkpoint();
                let mut stretch = starts.partition_point(|&start| start <= rows.start) - 1;
                let (mut row, mut sums) = (starts[stretch], Vec::new());
                accelerated(
                    #[inline(always)]
                    || {
                        while row < rows.end {
                            self.expand(
                                bounds[stretch]..bounds[stretch + 1],
                                &mut sums,
                                #[inline(always)]
                                |symbol, len| {
                                    let start = row.max(rows.start);
                                    row += len;
                                    sink.push(symbol, row.min(rows.end).saturating_sub(start));
                                },
                            );
                            stretch += 1;
                        }
                    },
                );
                Ok::<(), bwx_core::Error>(())
            },
        )?)
    }

    /// From one stretch in so many.
    fn estimate_runs(&self, bounds: &[usize]) -> usize {
        const SAMPLED: usize = 61;
        let runs_in = |sums: &mut Vec<usize>, rows: &[usize]| {
            let (mut runs, mut last) = (0, None);
            self.expand(rows[0]..rows[1], sums, |symbol, len| {
                runs += usize::from(len > 0 && last.replace(symbol) != Some(symbol));
            });
            runs
        };
        let sample = bounds.par_windows(2).step_by(SAMPLED);
        let stretches = sample.len().max(1);
        sample.map_init(Vec::new, runs_in).sum::<usize>() * (bounds.len() - 1) / stretches
    }

    /// Calls `visit` with the pieces, empty ones too, that some rows of the dictionary stand for.
    #[inline(always)]
    fn expand(
        &self,
        rows: Range<usize>,
        sums: &mut Vec<usize>,
        mut visit: impl FnMut(Symbol, usize),
    ) {
        self.weights.running_sums(rows.clone(), sums);
        let first = self.patches.partition_point(|patch| patch.rows.start < rows.start);
        let mut patches =
            self.patches[first..].iter().take_while(|patch| patch.rows.start < rows.end);
        let mut done = rows.start;
        loop {
            let patch = patches.next();
            patch.iter().for_each(|patch| prefetch(&self.runs[patch.runs.start]));
            let mut offset = done - rows.start;
            self.dictionary.for_each_run(
                done..patch.map_or(rows.end, |patch| patch.rows.start),
                #[inline(always)]
                |symbol, len| {
                    visit(symbol, sums[offset + len] - sums[offset]);
                    offset += len;
                },
            );
            let Some(patch) = patch else { return };
            for run in &self.runs[patch.runs.clone()] {
                visit(Symbol::new(run.symbol as u16), run.len as usize);
            }
            done = patch.rows.end;
        }
    }
}

impl Weights {
    /// Makes `sums[i]` the weight of the first `i` of `rows`.
    #[inline(always)]
    fn running_sums(&self, rows: Range<usize>, sums: &mut Vec<usize>) {
        sums.resize(rows.len() + 1, 0);
        let (mut sum, mut done) = (0, 0);
        let rare = &self.rare[self.rare.partition_point(|&(row, _)| row < rows.start)..];
        let rare = rare.iter().copied().take_while(|&(row, _)| row < rows.end);
        for (row, weight) in rare.chain([(rows.end, 0)]) {
            let codes = &self.codes[rows.start + done..row];
            for (total, code) in sums[done + 1..].iter_mut().zip(codes) {
                sum += self.of_code[usize::from(code.load(Relaxed))];
                *total = sum;
            }
            // The rare row's own code adds nothing.
            (sum, done) = (sum + weight, row - rows.start);
        }
    }
}
