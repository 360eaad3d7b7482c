//! Counts the strings below each node from the XBW tables alone.
//!
//! A node lies on two or more strings only if a *joint* is at or below it: a fork, or the end of a
//! string with copies. There are fewer joints than strings. From each one we climb to the fork
//! above it. These climbs never meet, and visit the shared nodes and no others. They leave a small
//! tree of the joints, on which the counts are added up.

use bwx_core::{Select, Symbol, accelerated};
use rayon::prelude::*;

use crate::Error;
use crate::leaf_counts::LeafCounts;
use crate::shape::Shape;

/// The joints that one task climbs from, a step each in turn so that their cache misses overlap.
const TASK_BITS: u32 = 9;
const TASK: usize = 1 << TASK_BITS;
const NO_JOINT: u32 = u32::MAX;

/// What the climbs of one task found.
struct Climbs {
    /// The number of the joint above each, or [`NO_JOINT`].
    above: Vec<u32>,
    /// The nodes passed on the way, each with its climb's number in the low [`TASK_BITS`].
    passed: Vec<usize>,
}

/// `copies` must hold a number for each leaf, none zero, with a sum that fits 32 bits.
pub(crate) fn count_leaves(shape: &Shape, copies: &[u32]) -> Result<LeafCounts, Error> {
    let (joints, mut counts) = find_joints(shape, copies);
    let tasks: Vec<Climbs> = joints
        .par_chunks(TASK)
        .map(|starts| {
            accelerated(
                #[inline(always)]
                || climb(shape, &joints, starts),
            )
        })
        .collect();
    let above: Vec<u32> = tasks.iter().flat_map(|task| &task.above).copied().collect();
    add_upwards(&above, &mut counts)?;

    let passed = tasks.iter().zip(counts.chunks(TASK)).flat_map(|(task, counts)| {
        task.passed.iter().map(|step| (step >> TASK_BITS, counts[step % TASK] + 1))
    });
    let own = joints.iter().zip(&counts).map(|(&node, extra)| (node, extra + 1));
    LeafCounts::new(shape.node_count(), own.chain(passed))
}

/// The joints in order, and the strings that each adds to the one that any node has.
fn find_joints(shape: &Shape, copies: &[u32]) -> (Vec<usize>, Vec<u32>) {
    let forks = shape.stretches().into_par_iter().flat_map_iter(|nodes| shape.forks(nodes));
    let repeated = copies.par_iter().enumerate().filter(|&(_, &copies)| copies > 1);
    let mut joints: Vec<(usize, u32)> = forks
        .map(|fork| (fork.node, fork.edges.len() as u32 - 1))
        .chain(repeated.filter_map(|(leaf, copies)| {
            Some((shape.source(shape.labels.select(Symbol::TERMINATOR, leaf)?), copies - 1))
        }))
        .collect();
    // Two sorted lists, which the stable sort merges in linear time.
    joints.sort();
    joints.dedup_by(|later, kept| {
        kept.1 += if later.0 == kept.0 { later.1 } else { 0 };
        later.0 == kept.0
    });
    joints.into_iter().unzip()
}

/// A climb cannot circle, even in damaged tables: a path enters a cycle only through a fork.
#[inline(always)]
fn climb(shape: &Shape, joints: &[usize], starts: &[usize]) -> Climbs {
    let mut climbs = Climbs { above: vec![NO_JOINT; starts.len()], passed: Vec::new() };
    let mut active: Vec<(usize, usize)> = starts.iter().copied().enumerate().collect();
    let (mut searches, mut edges) = (Vec::new(), Vec::new());
    while !active.is_empty() {
        for (number, node) in active.drain(..).filter(|&(_, node)| node != 0) {
            let (letter, rank) = shape.label_and_rank(node);
            searches.push((number, letter, rank, shape.labels.select_span(letter, rank)));
        }
        for (number, letter, rank, span) in searches.drain(..) {
            let edge = shape.labels.select_within(letter, rank, span);
            shape.last.prefetch(edge);
            edges.push((number, edge));
        }
        for (number, edge) in edges.drain(..) {
            let parent = shape.source(edge);
            if shape.has_siblings(edge) {
                climbs.above[number] = joints.partition_point(|&joint| joint < parent) as u32;
            } else {
                climbs.passed.push(parent << TASK_BITS | number);
                active.push((number, parent));
            }
        }
    }
    climbs.passed.shrink_to_fit();
    climbs
}

/// Adds each joint's count to the one above it, once those below it are in.
fn add_upwards(above: &[u32], counts: &mut [u32]) -> Result<(), Error> {
    let mut waiting = vec![0u16; above.len()];
    for &joint in above.iter().filter(|&&joint| joint != NO_JOINT) {
        waiting[joint as usize] += 1;
    }
    let mut ready: Vec<u32> =
        (0..above.len() as u32).filter(|&j| waiting[j as usize] == 0).collect();
    let mut done = 0;
    while let Some(&joint) = ready.get(done) {
        done += 1;
        let parent = above[joint as usize];
        if parent != NO_JOINT {
            counts[parent as usize] += counts[joint as usize];
            waiting[parent as usize] -= 1;
            if waiting[parent as usize] == 0 {
                ready.push(parent);
            }
        }
    }
    if done == above.len() { Ok(()) } else { Err(Error::NotATrie("some edges form a cycle")) }
}
