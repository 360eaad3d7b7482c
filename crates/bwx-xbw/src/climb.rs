//! Counts the strings below each node from the XBW tables alone.
//!
//! A node lies on two or more strings only if a *joint* is at or below it: a fork, or the end of a
//! string with copies. There are fewer joints than strings. From each one we climb to the fork
//! above it. These climbs never meet, and visit the shared nodes and no others. They leave a small
//! tree of the joints, on which the counts are added up.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use bwx_core::internal::checkpoint;
use bwx_core::{Select, Symbol, SymbolVec, accelerated};
use rayon::prelude::*;

use crate::Error;
use crate::leaf_counts::LeafCounts;
use crate::shape::Shape;

/// The bits that a node's number leaves free in a word.
const CLIMB_BITS: u32 = usize::BITS - SymbolVec::MAX_LEN.ilog2();
/// The climbs that advance together, level by level. They are kept sorted by node, so that each
/// level reads the tables from left to right.
const WAVE: usize = 1 << CLIMB_BITS;
/// The steps of one parallel task, and those whose cache misses overlap.
const TASK: usize = 1 << 12;
const BATCH: usize = 64;
const NO_JOINT: u32 = u32::MAX;

/// A node that a climb has reached, above the climb's number in its wave.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Step(usize);

impl Step {
    #[inline(always)]
    fn new(node: usize, climb: usize) -> Step {
        Step(node << CLIMB_BITS | climb)
    }

    #[inline(always)]
    fn node(self) -> usize {
        self.0 >> CLIMB_BITS
    }

    #[inline(always)]
    fn climb(self) -> usize {
        self.0 % WAVE
    }
}

/// `copies` must hold a number for each leaf, none zero, with a sum that fits 32 bits.
pub(crate) fn count_leaves(shape: &Shape, copies: &[u32]) -> Result<LeafCounts, Error> {
    let (joints, mut extras) = find_joints(shape, copies);
    let above: Vec<AtomicU32> = joints.iter().map(|_| NO_JOINT.into()).collect();
    let waves: Vec<Vec<Step>> = (joints.chunks(WAVE).zip(above.chunks(WAVE)))
        .map(|(starts, above)| Wave { shape, joints: &joints, above }.climb(starts))
        .collect();
    let above: Vec<u32> = above.into_iter().map(AtomicU32::into_inner).collect();
    add_upwards(&above, &mut extras)?;

    let shared = waves.iter().zip(extras.chunks(WAVE)).flat_map(|(steps, extras)| {
        steps.iter().map(|step| (step.node(), extras[step.climb()] + 1))
    });
    LeafCounts::new(shape.node_count(), shared)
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

struct Wave<'a> {
    shape: &'a Shape,
    joints: &'a [usize],
    /// For each climb, the number of the joint at which it ends.
    above: &'a [AtomicU32],
}

/// The selects that are under way, and the edges that they have found.
#[derive(Default)]
struct Scratch {
    searches: Vec<(usize, Symbol, usize, Range<usize>)>,
    edges: Vec<(usize, usize)>,
}

impl Wave<'_> {
    /// Every node from each of `starts` up to, but without, the next fork.
    ///
    /// A climb cannot circle, even in damaged tables: a path enters a cycle only through a fork.
    fn climb(&self, starts: &[usize]) -> Vec<Step> {
        let mut level: Vec<Step> =
            (0..).zip(starts).map(|(climb, &node)| Step::new(node, climb)).collect();
        let (mut passed, mut next, mut scratch) = (Vec::new(), Vec::new(), Scratch::default());
        while !level.is_empty() {
            if level.len() <= TASK {
                self.step_up(&level, &mut scratch, &mut next);
            } else {
                let tasks = level.par_chunks(TASK).map(|steps| {
                    let mut next = Vec::with_capacity(steps.len());
                    self.step_up(steps, &mut Scratch::default(), &mut next);
                    next
                });
                next = tasks.collect::<Vec<_>>().concat();
                // The steps by each letter are in order already, which the stable sort exploits.
                next.par_sort();
            }
            passed.append(&mut level);
            std::mem::swap(&mut level, &mut next);
        }
        passed
    }

    /// Adds to `next` the parents of `steps` that are not forks.
    fn step_up(
        &self,
        steps: &[Step],
        Scratch { searches, edges }: &mut Scratch,
        next: &mut Vec<Step>,
    ) {
        checkpoint();
        let shape = self.shape;
        accelerated(
            #[inline(always)]
            || {
                for batch in steps.chunks(BATCH) {
                    for step in batch.iter().filter(|step| step.node() != 0) {
                        let (letter, rank) = shape.label_and_rank(step.node());
                        let span = shape.labels.select_span(letter, rank);
                        searches.push((step.climb(), letter, rank, span));
                    }
                    for (climb, letter, rank, span) in searches.drain(..) {
                        let edge = shape.labels.select_within(letter, rank, span);
                        shape.last.prefetch(edge);
                        edges.push((climb, edge));
                    }
                    for (climb, edge) in edges.drain(..) {
                        let parent = shape.source(edge);
                        if shape.has_siblings(edge) {
                            let joint = self.joints.partition_point(|&joint| joint < parent);
                            self.above[climb].store(joint as u32, Relaxed);
                        } else {
                            next.push(Step::new(parent, climb));
                        }
                    }
                }
            },
        );
    }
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
