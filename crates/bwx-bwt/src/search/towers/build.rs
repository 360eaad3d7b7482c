//! Finding the towers, and then their positions by walking the strings from gate to gate.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use bwx_core::internal::lanes::{interleave_in_stages, jobs_per_task};
use bwx_core::internal::{Meter, Stepper};
use bwx_core::{Rank, accelerated, prefetch};
use rayon::prelude::*;

use super::RunSamples;
use super::gates::{Bundle, Gates, Landing};
use crate::invert::WalkError;
use crate::invert::marks::Marks;
use crate::invert::survey::{Hop, Paths, Survey};
use crate::search::positions::Joined;

/// The gates whose towers are held twice at a time, for each thread.
const GATES_PER_TASK: usize = 256;
const TASKS_PER_WAVE: usize = 8;

/// Consecutive *nodes*, which lead to consecutive nodes or string starts. The nodes are the strings'
/// ends, and after them the gate rows.
#[derive(Clone, Copy)]
struct Tower {
    base: usize,
    /// The first node reached. Past the nodes and one more, the terminators count on by rank.
    top: usize,
    height: usize,
}

/// The towers of `bundles`, whose numbers are nodes. They are as wide as they can be within a
/// bundle, so the layout of the symbols does not show in them.
fn towers_of<R: Rank>(
    stepper: &Stepper<R>,
    gates: Gates,
    bundles: &[Bundle],
    are_gates: bool,
) -> Result<Vec<Tower>, WalkError> {
    let (strings, mut towers) = (stepper.strings(), Vec::new());
    gates.descend(stepper, bundles, are_gates, |bundle, landing| {
        let top = match landing {
            Landing::GateRow(gate_row) => strings + gate_row,
            Landing::Start(rank) => strings + gates.rows() + 1 + rank,
        };
        towers.push(Tower { base: bundle.number, top, height: bundle.steps });
    })?;
    towers.sort_unstable_by_key(|tower| tower.base);
    towers.dedup_by(|next, tower| {
        let opens_gate = are_gates && (next.base - strings).is_multiple_of(gates.width());
        !opens_gate && next.height == tower.height && next.top == tower.top + next.base - tower.base
    });
    Ok(towers)
}

fn gate_bundles(gates: Gates, strings: usize, chosen: impl Iterator<Item = usize>) -> Vec<Bundle> {
    let bundles = chosen.map(|gate| gates.bundle(gate));
    bundles.map(|bundle| Bundle { number: strings + bundle.number, ..bundle }).collect()
}

/// The gate rows to a tower, in some evenly spread gates.
pub(super) fn mean_tower_width<R: Rank>(bwt: &R, gates: Gates) -> usize {
    const SAMPLED_GATES: usize = 128;
    let stepper = Stepper::new(bwt);
    let chosen = (0..gates.len()).step_by(gates.len().div_ceil(SAMPLED_GATES).max(1));
    let bundles = gate_bundles(gates, stepper.strings(), chosen);
    let towers = towers_of(&stepper, gates, &bundles, true).map_or(0, |towers| towers.len());
    (bundles.len() * gates.width()).checked_div(towers).unwrap_or(0)
}

/// The map from each node to the next towards the start of its string.
struct Induced {
    towers: Vec<Tower>,
    /// For every 64 nodes, a bit for each base, and the number of bases before them.
    bases: Vec<(u64, usize)>,
    strings: usize,
    nodes: usize,
    rows: usize,
}

impl Induced {
    fn new<R: Rank>(stepper: &Stepper<R>, gates: Gates) -> Result<Self, WalkError> {
        let strings = stepper.strings();
        let ends: Vec<_> = gates.cover(0..strings, 0).collect();
        let mut towers = towers_of(stepper, gates, &ends, false)?;

        let meter = Meter::start(gates.len());
        let task_len = jobs_per_task(gates.len()).min(GATES_PER_TASK);
        let tasks: Vec<_> = (0..gates.len()).step_by(task_len).collect();
        for wave in tasks.chunks(TASKS_PER_WAVE * rayon::current_num_threads()) {
            let find = |&first: &usize| {
                let bundles =
                    gate_bundles(gates, strings, first..gates.len().min(first + task_len));
                meter.advance(bundles.len());
                towers_of(stepper, gates, &bundles, true)
            };
            let found: Vec<_> =
                wave.par_iter().with_max_len(1).map(find).collect::<Result<_, _>>()?;
            towers.extend(found.into_iter().flatten());
        }

        let nodes = strings + gates.rows();
        let mut bases = vec![(0u64, 0); nodes / 64 + 1];
        for base in towers.iter().map(|tower| tower.base).chain([nodes]) {
            bases[base / 64].0 |= 1 << (base % 64);
        }
        (1..bases.len()).for_each(|word| {
            bases[word].1 = bases[word - 1].1 + bases[word - 1].0.count_ones() as usize;
        });
        Ok(Self { towers, bases, strings, nodes, rows: stepper.bwt().len() })
    }

    #[inline(always)]
    fn tower_of(&self, node: usize) -> usize {
        let (bits, before) = self.bases[node / 64];
        before + (bits << (63 - node % 64)).count_ones() as usize - 1
    }

    #[inline(always)]
    fn is_base(&self, node: usize) -> bool {
        self.bases[node / 64].0 >> (node % 64) & 1 == 1
    }

    /// Walks from each node, which has the position given, up to the next marked one.
    #[inline(always)]
    fn place_sides(&self, marks: Marks, walks: &[(usize, usize)], sides: &[[AtomicUsize; 2]]) {
        interleave_in_stages(
            walks.len(),
            #[inline(always)]
            |&(node, _)| self.prefetch_early(node),
            #[inline(always)]
            |&(node, _)| self.prefetch_late(node),
            #[inline(always)]
            |job, lane: &mut (usize, usize)| *lane = walks[job],
            #[inline(always)]
            |(node, position)| {
                for side in [0, 1].into_iter().filter(|side| self.is_base(*node + side)) {
                    sides[self.tower_of(*node)][side].store(*position, Relaxed);
                }
                let (letters, Hop::Node(next)) = self.hop(*node) else { return false };
                (*node, *position) = (next, *position - letters);
                marks.at(next).is_none()
            },
        );
    }
}

impl Paths for Induced {
    fn strings(&self) -> usize {
        self.strings
    }

    fn rows(&self) -> usize {
        self.rows
    }

    #[inline(always)]
    fn prefetch_early(&self, node: usize) {
        prefetch(&self.bases[node / 64]);
    }

    #[inline(always)]
    fn prefetch_late(&self, node: usize) {
        prefetch(&self.towers[self.tower_of(node)]);
    }

    #[inline(always)]
    fn hop(&self, node: usize) -> (usize, Hop) {
        let Tower { base, top, height } = self.towers[self.tower_of(node)];
        let next = top + (node - base);
        if next >= self.nodes {
            return (height, Hop::Start(next - self.nodes - 1));
        }
        (height, Hop::Node(next))
    }
}

pub(super) fn build<R: Rank>(bwt: &R, gates: Gates) -> Result<RunSamples, WalkError> {
    let stepper = Stepper::new(bwt);
    let count = stepper.strings();
    u32::try_from(count).map_err(|_| WalkError::TooManyStrings(count))?;
    let induced = Induced::new(&stepper, gates)?;
    let marks = Marks::at_most(1 << 20, 256, induced.nodes);
    let survey = Survey::over(&induced, marks, 0)?;

    let strings = Joined::new(survey.long_strings.iter().map(|string| string.len));
    let (mut places_by_start, mut walks) = (vec![0; count], Vec::new());
    for (place, string) in survey.long_strings.iter().enumerate() {
        places_by_start[string.start_rank as usize] = string.place;
        let span = strings.span(place);
        walks.push((place, span.end));
        survey.for_each_mark(string, |mark, at| walks.push((marks.row(mark), span.start + at)));
    }
    drop(survey);

    let sides: Vec<[AtomicUsize; 2]> = induced.towers.iter().map(|_| Default::default()).collect();
    walks.par_chunks(jobs_per_task(walks.len())).for_each(|walks| {
        accelerated(
            #[inline(always)]
            || induced.place_sides(marks, walks, &sides),
        );
    });

    let end_towers = induced.towers.partition_point(|tower| tower.base < count);
    let bases = induced.towers[end_towers..].iter().map(|tower| tower.base - count);
    let bases: Vec<_> = bases.chain([gates.rows()]).collect();
    drop(induced);
    let firsts = sides[end_towers..].iter().map(|sides| sides[0].load(Relaxed));
    let wide = sides[end_towers..].iter().zip(bases.windows(2)).filter(|(_, at)| at[1] - at[0] > 1);
    let positions = firsts.chain(wide.map(|(sides, _)| sides[1].load(Relaxed))).collect();
    Ok(RunSamples { gates, strings, places_by_start, bases, positions, tables: OnceLock::new() })
}
