//! Reordering the edges of each node, and following the strings to their new places.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use bwx_core::{Permutation, Rank, Symbol, SymbolVec};
use rayon::prelude::*;

use crate::descend::descend;
use crate::{Error, Xbw};

/// The place of the first string below a node, before and after the reordering.
#[derive(Clone, Copy, Default)]
struct Move {
    from: usize,
    to: usize,
}

impl Xbw {
    /// The same trie with each node's edges in the order that `arrange` gives them, and for each
    /// new place the string's old place. Nodes keep their numbers.
    ///
    /// `arrange` gets XBWT and XBWL, as `bwx_order::arrange_xbwt` takes them.
    ///
    /// It takes a copy of XBWT, a parallel pass over its runs, and a rank and a select for each node
    /// that lies on two or more strings.
    ///
    /// # Errors
    ///
    /// [`Error::ChildrenChanged`] if `arrange` moves a label out of its node, and [`Error::Core`]
    /// with its own error if it fails.
    pub fn reorder_children(
        mut self,
        arrange: impl FnOnce(&mut SymbolVec, &[u64]) -> Result<(), bwx_core::Error>,
    ) -> Result<(Xbw, Permutation), Error> {
        let mut labels = self.labels().clone();
        arrange(&mut labels, self.last_words())?;
        if !self.has_the_children_of(&labels) {
            return Err(Error::ChildrenChanged);
        }
        let order = self.follow_strings(&labels)?;
        self.shape.labels = labels;
        Ok((self, order))
    }

    fn has_the_children_of(&self, labels: &SymbolVec) -> bool {
        let shape = &self.shape;
        let sorted_by_node = |labels: &SymbolVec, nodes: Range<usize>| {
            let edges = shape.first_edge(nodes.start)..shape.first_edge(nodes.end);
            let mut symbols = Vec::with_capacity(edges.len());
            labels.for_each_run(edges.clone(), |symbol, len| {
                symbols.resize(symbols.len() + len, symbol.code());
            });
            for fork in shape.forks(nodes) {
                symbols[fork.edges.start - edges.start..][..fork.edges.len()].sort_unstable();
            }
            symbols
        };
        (labels.alphabet(), labels.counts()) == (self.alphabet(), shape.labels.counts())
            && shape.stretches().into_par_iter().all(|nodes| {
                sorted_by_node(labels, nodes.clone()) == sorted_by_node(&shape.labels, nodes)
            })
    }

    fn follow_strings(&self, labels: &SymbolVec) -> Result<Permutation, Error> {
        let order: Vec<AtomicU32> = (0..self.string_count() as u32).map(AtomicU32::new).collect();
        let settle = |Move { from, to }, strings: usize| {
            for (slot, place) in order[to..to + strings].iter().zip(from..) {
                slot.store(place as u32, Relaxed);
            }
        };
        descend(
            &self.shape,
            Move::default(),
            #[inline(always)]
            |edges, first, next| {
                if edges.len() == 1 {
                    match self.shape.follow(edges.start) {
                        (Symbol::TERMINATOR, leaf) => settle(first, self.copies[leaf] as usize),
                        (_, child) => next.push((child, first)),
                    }
                    return;
                }
                self.for_each_move(labels, edges, first, |(symbol, target), moved, strings| {
                    if symbol == Symbol::TERMINATOR || strings == 1 {
                        settle(moved, strings);
                    } else {
                        next.push((target, moved));
                    }
                });
            },
        );
        Ok(Permutation::new(order.into_iter().map(AtomicU32::into_inner).collect())?)
    }

    /// Calls `visit` with each edge of a fork, how its strings move, and their number.
    #[inline(always)]
    fn for_each_move(
        &self,
        labels: &SymbolVec,
        edges: Range<usize>,
        mut first: Move,
        mut visit: impl FnMut((Symbol, usize), Move, usize),
    ) {
        let mut old_edges = Vec::with_capacity(edges.len());
        for edge in edges.clone() {
            let step = self.shape.follow(edge);
            let strings = self.strings_below(step);
            old_edges.push((step, first.from, strings));
            first.from += strings;
        }
        for symbol in edges.filter_map(|edge| labels.get(edge)) {
            if let Some(&(step, from, strings)) = old_edges.iter().find(|old| old.0.0 == symbol) {
                visit(step, Move { from, to: first.to }, strings);
                first.to += strings;
            }
        }
    }
}
