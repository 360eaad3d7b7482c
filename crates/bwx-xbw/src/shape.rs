//! The trie that XBWT and XBWL spell, and single steps in it.
//!
//! An *edge* is a position in the two tables. The edges that leave one node stand together, and
//! nodes are numbered in the order of those groups. The k-th edge labelled `c` leads to the k-th
//! node whose path ends in `c`; a `$` edge leads to a leaf, which is not a node.

use std::ops::Range;

use bwx_core::internal::checkpoint;
use bwx_core::{Rank, Select, Symbol, SymbolVec};

use crate::bits::Bits;

#[derive(Clone)]
pub(crate) struct Shape {
    pub labels: SymbolVec,
    pub last: Bits,
    /// For each letter, the first node that it leads to, and then the number of nodes. The
    /// terminator's entry is 0: its edges lead to leaves, which are counted apart.
    first_targets: Vec<usize>,
}

/// A node with two or more edges.
#[derive(Clone)]
pub(crate) struct Fork {
    pub node: usize,
    pub edges: Range<usize>,
}

impl Shape {
    pub(crate) fn new(labels: SymbolVec, last: Bits) -> Shape {
        let leaves = labels.count(Symbol::TERMINATOR);
        let mut first_targets = labels.first_rows();
        first_targets[1..].iter_mut().for_each(|first| *first = *first - leaves + 1);
        Shape { labels, last, first_targets }
    }

    /// The root and a node for each edge with a letter.
    pub(crate) fn node_count(&self) -> usize {
        self.first_targets[self.first_targets.len() - 1]
    }

    /// The nodes that a letter leads to.
    pub(crate) fn targets(&self, letter: Symbol) -> Range<usize> {
        self.first_targets[letter.index()]..self.first_targets[letter.index() + 1]
    }

    /// Where the first `symbol` at or after `edge` leads: a node, or a leaf for the terminator.
    #[inline(always)]
    pub(crate) fn next_target(&self, symbol: Symbol, edge: usize) -> usize {
        self.first_targets[symbol.index()] + self.labels.rank(symbol, edge)
    }

    /// The label of an edge, and the node or leaf that it leads to.
    #[inline(always)]
    pub(crate) fn follow(&self, edge: usize) -> (Symbol, usize) {
        let (symbol, rank) = self.labels.symbol_and_rank(edge).unwrap_or_default();
        (symbol, self.first_targets[symbol.index()] + rank)
    }

    /// `node` may be the number of nodes.
    #[inline(always)]
    pub(crate) fn first_edge(&self, node: usize) -> usize {
        if node == 0 { 0 } else { self.last.select(node - 1) + 1 }
    }

    #[inline(always)]
    pub(crate) fn edges(&self, node: usize) -> Range<usize> {
        let first = self.first_edge(node);
        first..self.last.next(true, first, self.last.len()) + 1
    }

    /// The node that an edge leaves.
    #[inline(always)]
    pub(crate) fn source(&self, edge: usize) -> usize {
        self.last.rank(edge)
    }

    #[inline(always)]
    pub(crate) fn has_siblings(&self, edge: usize) -> bool {
        !(self.last.get(edge) && self.last.get(edge.saturating_sub(1)))
    }

    /// The last letter on the path to a node; the terminator for the root.
    #[inline(always)]
    pub(crate) fn label(&self, node: usize) -> Symbol {
        Symbol::new(self.first_targets[1..].partition_point(|&first| first <= node) as u16)
    }

    /// The [`label`](Self::label) of the edge into a node, and the edges before it with that label.
    #[inline(always)]
    pub(crate) fn label_and_rank(&self, node: usize) -> (Symbol, usize) {
        let letter = self.label(node);
        (letter, node - self.first_targets[letter.index()])
    }

    /// The edge that leads to a node, unless it is the root.
    pub(crate) fn edge_into(&self, node: usize) -> Option<usize> {
        let (letter, number) = self.label_and_rank(node);
        if node == 0 { None } else { self.labels.select(letter, number) }
    }

    /// The forks among `nodes`, in order. Every pass over the [`stretches`](Self::stretches) asks
    /// for them, and can be cancelled here.
    pub(crate) fn forks(&self, nodes: Range<usize>) -> impl Iterator<Item = Fork> {
        checkpoint();
        let gaps = self.last.gaps(self.first_edge(nodes.start), self.first_edge(nodes.end));
        gaps.map(|(first, zeros)| Fork {
            node: self.source(first),
            edges: first..first + zeros + 1,
        })
    }

    /// The nodes in stretches that are each worth a parallel task.
    pub(crate) fn stretches(&self) -> Vec<Range<usize>> {
        const NODES: usize = 1 << 16;
        let count = self.node_count();
        (0..count).step_by(NODES).map(|first| first..count.min(first + NODES)).collect()
    }
}
