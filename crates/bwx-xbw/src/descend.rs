//! A parallel walk down the trie.

use std::ops::Range;

use bwx_core::{Rank, accelerated};

use crate::shape::Shape;

/// The nodes that take a step in turn, so that their cache misses overlap.
const BATCH: usize = 128;

/// Calls `visit` with the edges of the root, and of each node that it then pushes, with the value
/// pushed. Returns the number of visits.
pub(crate) fn descend<T: Send>(
    shape: &Shape,
    at_root: T,
    visit: impl Fn(Range<usize>, T, &mut Vec<(usize, T)>) + Sync,
) -> usize {
    let walk = Walk { shape, visit, visits: 0.into() };
    rayon::scope(|scope| walk.run(scope, vec![(0, at_root)]));
    walk.visits.into_inner()
}

struct Walk<'a, V> {
    shape: &'a Shape,
    visit: V,
    visits: std::sync::atomic::AtomicUsize,
}

impl<V: Sync> Walk<'_, V> {
    fn run<'s, T: Send + 's>(&'s self, scope: &rayon::Scope<'s>, mut nodes: Vec<(usize, T)>)
    where
        V: Fn(Range<usize>, T, &mut Vec<(usize, T)>),
    {
        let mut groups = Vec::new();
        let mut visits = 0;
        while !nodes.is_empty() {
            while nodes.len() > BATCH {
                let others = nodes.split_off(nodes.len() - BATCH.min(nodes.len() / 2));
                scope.spawn(|scope| self.run(scope, others));
            }
            visits += nodes.len();
            accelerated(
                #[inline(always)]
                || {
                    for (node, _) in &nodes {
                        self.shape.last.prefetch_one(*node);
                    }
                    for (node, value) in nodes.drain(..) {
                        let edges = self.shape.edges(node);
                        self.shape.labels.prefetch(edges.start);
                        groups.push((edges, value));
                    }
                    for (edges, value) in groups.drain(..) {
                        (self.visit)(edges, value, &mut nodes);
                    }
                },
            );
        }
        self.visits.fetch_add(visits, std::sync::atomic::Ordering::Relaxed);
    }
}
