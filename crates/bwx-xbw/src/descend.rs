//! A parallel walk down the trie, level by level.

use std::ops::Range;

use bwx_core::internal::checkpoint;
use bwx_core::{Rank, accelerated};
use rayon::prelude::*;

use crate::shape::Shape;

/// The nodes of one parallel task, and those whose cache misses overlap.
const TASK: usize = 1 << 12;
const BATCH: usize = 64;

/// Calls `visit` with the edges of the root, and of each child that it then pushes, with the value
/// pushed. Returns the number of visits.
pub(crate) fn descend<T: Copy + Send + Sync>(
    shape: &Shape,
    at_root: T,
    visit: impl Fn(Range<usize>, T, &mut Vec<(usize, T)>) + Sync,
) -> usize {
    let (mut level, mut next, mut groups) = (vec![(0, at_root)], Vec::new(), Vec::new());
    let mut visits = 0;
    while !level.is_empty() {
        visits += level.len();
        next.clear();
        if level.len() <= TASK {
            visit_all(shape, &level, &visit, &mut groups, &mut next);
        } else {
            let tasks = level.par_chunks(TASK).map(|nodes| {
                let mut children = Vec::with_capacity(nodes.len());
                visit_all(shape, nodes, &visit, &mut Vec::new(), &mut children);
                by_letter(shape, children)
            });
            let tasks: Vec<_> = tasks.collect();
            for letter in 0..shape.labels.alphabet().size() {
                tasks.iter().for_each(|task| next.extend_from_slice(&task[letter]));
            }
        }
        std::mem::swap(&mut level, &mut next);
    }
    visits
}

/// The children by one letter come in the order of their parents, so this keeps a level sorted,
/// and it reads the tables from left to right.
fn by_letter<T>(shape: &Shape, children: Vec<(usize, T)>) -> Vec<Vec<(usize, T)>> {
    let mut lists: Vec<_> = (0..shape.labels.alphabet().size()).map(|_| Vec::new()).collect();
    for child in children {
        lists[shape.label(child.0).index()].push(child);
    }
    lists
}

fn visit_all<T: Copy>(
    shape: &Shape,
    nodes: &[(usize, T)],
    visit: &impl Fn(Range<usize>, T, &mut Vec<(usize, T)>),
    groups: &mut Vec<(Range<usize>, T)>,
    children: &mut Vec<(usize, T)>,
) {
    checkpoint();
    accelerated(
        #[inline(always)]
        || {
            for batch in nodes.chunks(BATCH) {
                for &(node, _) in batch {
                    shape.last.prefetch_one(node);
                }
                for &(node, value) in batch {
                    let edges = shape.edges(node);
                    shape.labels.prefetch(edges.start);
                    groups.push((edges, value));
                }
                for (edges, value) in groups.drain(..) {
                    visit(edges, value, children);
                }
            }
        },
    );
}
