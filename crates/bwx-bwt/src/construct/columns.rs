//! The engine for short pieces: insertion by columns, after Bauer, Cox and Rosone.
//!
//! Pieces are aligned at their starts, and each round inserts their symbols at one offset, from the
//! greatest down to 0. A long piece thus does its extra rounds while the BWT is still small, and
//! terminators arrive only in the last round, so that they need no code.
//!
//! The partial BWT is a list of slabs, which take their insertions in parallel. Each sorts them by
//! symbol and notes their ranks; in that order they are next round's insertions, sorted by row.

mod kernel;
mod keys;
mod queue;
mod schedule;
mod seed;
mod slab;
mod team;
mod windows;

use bwx_core::SymbolVec;
use rayon::prelude::*;

use super::Error;
use super::plan::Plan;
use super::text::{Pieces, Text};
use kernel::{Round, Terminators};
use keys::{Keys, stage_len};
use queue::{Queue, Segment, Share};
use schedule::Schedule;
use slab::Slab;
use team::Team;
use windows::Windows;

/// Below this many symbols rewritten, a round is over before threads would have woken.
const PARALLEL_WORK: usize = 1 << 19;
/// An insertion takes about as long as rewriting this many symbols.
const INSERTION_WORK: usize = 32;

pub(super) fn construct(
    text: Text,
    pieces: Pieces,
    rounds: usize,
    plan: &Plan,
    progress: &mut dyn FnMut(f64),
) -> Result<SymbolVec, Error> {
    let construct = match text.planes() {
        2 => construct_in_planes::<2>,
        3 => construct_in_planes::<3>,
        5 => construct_in_planes::<5>,
        7 => construct_in_planes::<7>,
        _ => construct_in_planes::<8>,
    };
    construct(text, pieces, rounds, plan, progress)
}

fn construct_in_planes<const P: usize>(
    mut text: Text,
    pieces: Pieces,
    rounds: usize,
    plan: &Plan,
    progress: &mut dyn FnMut(f64),
) -> Result<SymbolVec, Error> {
    let (mut schedule, tails) = Schedule::new(&pieces, rounds);
    let mut queue = Queue::zeroed(schedule.len());
    let (mut slabs, mut segments, seeded) = seed::sort_tails::<P>(&text, &tails, plan, &mut queue)?;
    let windows = Windows::<P>::new(&text, &pieces, &schedule, rounds);
    drop(pieces);
    text.drop_letters();
    let mut keys = Keys::new(windows, schedule.len(), &seeded);
    let mut next_queue = Queue::zeroed(schedule.len());

    let slabs = team::lead(|team| {
        for offset in (0..rounds).rev() {
            bwx_core::internal::checkpoint();
            let field = offset % stage_len(P);
            let starts_stage = field + 1 == stage_len(P) || offset + 1 == rounds;
            if starts_stage {
                keys.start_stage(offset, &schedule, team);
            }
            let joining = schedule.join(offset + 1, &mut queue.ranks, team);
            let stage_keys = keys.at(offset, &schedule);
            if !starts_stage {
                stage_keys.copy(0, &mut queue.keys[joining.clone()]);
            }
            segments.insert(0, Segment { entries: joining, base: 0 });

            let round = Round {
                queue: &queue,
                shift: (field * P) as u32,
                new_keys: starts_stage.then_some(stage_keys),
                terminators: match (offset, schedule.starts_string()) {
                    (0, None) => Terminators::All,
                    (0, Some(_)) => Terminators::Flagged,
                    _ => Terminators::None,
                },
                instructions: plan.instructions,
            };
            let quota = plan.slab_limit.div_ceil(INSERTION_WORK);
            let shares = queue::share(&queue.ranks, &segments, &mut slabs, quota);
            let inserted = insert(&mut slabs, &shares, &mut next_queue, &round, team);
            segments = queue::next_segments(&slabs, &inserted, schedule.len_joined());
            std::mem::swap(&mut queue, &mut next_queue);

            if offset > 0 {
                slabs = split_large(slabs, &inserted, plan.slab_limit);
            }
            progress(slabs.iter().map(Slab::len).sum::<usize>() as f64 / text.len as f64);
        }
        slabs
    });
    drop((queue, next_queue, keys, schedule));
    slab::join(&text, slabs)
}

/// Gives each slab its share, and returns how many of each code it took.
fn insert<const P: usize>(
    slabs: &mut [Slab<P>],
    shares: &[Share],
    next_queue: &mut Queue,
    round: &Round,
    team: &Team,
) -> Vec<Vec<u32>> {
    let mut sorted = next_queue.as_mut();
    let tasks =
        slabs.iter_mut().zip(shares).map(|(slab, share)| (slab, share, sorted.take(share.len)));
    let tasks: Vec<_> = tasks.collect();
    let work: usize =
        tasks.iter().map(|(slab, share, _)| slab.len() + INSERTION_WORK * share.len).sum();
    let run = |(slab, share, sorted)| kernel::insert(slab, share, sorted, round);
    if work < PARALLEL_WORK {
        tasks.into_iter().map(run).collect()
    } else {
        let mut inserted = vec![Vec::new(); tasks.len()];
        team.for_each(tasks.into_iter().zip(&mut inserted), |(task, counts)| *counts = run(task));
        inserted
    }
}

fn split_large<const P: usize>(
    slabs: Vec<Slab<P>>,
    inserted: &[Vec<u32>],
    limit: usize,
) -> Vec<Slab<P>> {
    let parts = |slab: &Slab<P>, inserted: &[u32]| {
        let insertions = inserted.iter().map(|&count| count as usize).sum::<usize>();
        (slab.len() + INSERTION_WORK * insertions).div_ceil(limit).min(slab.len() / 64)
    };
    if slabs.iter().zip(inserted).all(|(slab, inserted)| parts(slab, inserted) <= 1) {
        return slabs;
    }
    let split = |(slab, inserted): (Slab<P>, &Vec<u32>)| {
        let parts = parts(&slab, inserted);
        slab.split(parts)
    };
    slabs.into_par_iter().zip(inserted).flat_map_iter(split).collect()
}
