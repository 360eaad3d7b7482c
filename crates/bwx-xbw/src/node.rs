//! Navigation.

use std::ops::Range;

use bwx_core::{StringId, Symbol};

use crate::Xbw;

/// A node of an [`Xbw`]. Its *path* is the letters from the root down to it.
///
/// Nodes are numbered by their paths read backwards, the root first.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    xbw: &'a Xbw,
    index: usize,
}

impl Xbw {
    /// The node with the empty path. Constant time.
    pub fn root(&self) -> Node<'_> {
        Node { xbw: self, index: 0 }
    }

    /// The node with this number, if there is one. Constant time.
    pub fn node(&self, index: usize) -> Option<Node<'_>> {
        (index < self.node_count()).then_some(Node { xbw: self, index })
    }

    /// All nodes whose path ends in `letters`, in order. Two ranks and two selects a letter.
    pub fn subpath<'a>(
        &'a self,
        letters: &[u8],
    ) -> impl ExactSizeIterator<Item = Node<'a>> + use<'a> {
        let nodes = self.extend(0..self.node_count(), letters);
        nodes.map(|index| Node { xbw: self, index })
    }

    /// The nodes that `letters` lead to from `nodes`.
    fn extend(&self, nodes: Range<usize>, letters: &[u8]) -> Range<usize> {
        let reached = letters.iter().try_fold(nodes, |nodes, &letter| {
            let symbol = self.alphabet().encode(letter)?;
            let step = |node| self.shape.next_target(symbol, self.shape.first_edge(node));
            Some(step(nodes.start)..step(nodes.end)).filter(|nodes| !nodes.is_empty())
        });
        reached.unwrap_or(0..0)
    }
}

impl<'a> Node<'a> {
    fn at(self, index: usize) -> Node<'a> {
        Node { index, ..self }
    }

    /// The node's number, which is also that of its interval in the BWT. Constant time.
    pub fn index(self) -> usize {
        self.index
    }

    /// The last letter of the path, or `None` at the root. A search of the alphabet.
    pub fn letter(self) -> Option<u8> {
        self.xbw.alphabet().decode(self.xbw.shape.label(self.index))
    }

    /// The node above, or `None` at the root. One select.
    pub fn parent(self) -> Option<Node<'a>> {
        let shape = &self.xbw.shape;
        Some(self.at(shape.source(shape.edge_into(self.index)?)))
    }

    /// The nodes below, in the order of XBWT. One rank each.
    pub fn children(self) -> impl Iterator<Item = Node<'a>> {
        let shape = &self.xbw.shape;
        let steps = shape.edges(self.index).map(|edge| shape.follow(edge));
        steps.filter(|step| step.0 != Symbol::TERMINATOR).map(move |step| self.at(step.1))
    }

    /// The child by a letter, if there is one. Two ranks and two selects.
    pub fn child(self, letter: u8) -> Option<Node<'a>> {
        self.descend(&[letter])
    }

    /// The node that `letters` lead to from here, if there is one. A [`child`](Self::child) each.
    pub fn descend(self, letters: &[u8]) -> Option<Node<'a>> {
        self.xbw.extend(self.index..self.index + 1, letters).next().map(|index| self.at(index))
    }

    /// This node and those above it, without the root. Unverified tables may hold a ring, so the
    /// length is bounded.
    fn lineage(self) -> impl Iterator<Item = Node<'a>> {
        let nodes = std::iter::successors(Some(self), |node| node.parent());
        nodes.take_while(|node| node.index != 0).take(self.xbw.node_count())
    }

    /// The length of the path, which is the LRS of the node's rows. One select a level.
    pub fn depth(self) -> usize {
        self.lineage().count()
    }

    /// The letters from the root: the reverse of the suffix that the node's rows share in the BWT.
    /// One select a level.
    pub fn path(self) -> Vec<u8> {
        let mut letters: Vec<u8> = self.lineage().filter_map(Node::letter).collect();
        letters.reverse();
        letters
    }

    /// The number of strings that end here or below, copies included. Constant time.
    pub fn leaf_count(self) -> usize {
        self.xbw.leaves.get(self.index)
    }

    /// The places of the strings that end here or below, which are consecutive. For each level
    /// above, a select and a rank for each sibling.
    pub fn leaves(self) -> impl ExactSizeIterator<Item = StringId> + use<> {
        let first = self.first_place();
        ids(first..first + self.leaf_count())
    }

    /// The places of the strings that end here. It costs as much as [`leaves`](Self::leaves).
    pub fn strings(self) -> impl ExactSizeIterator<Item = StringId> + use<> {
        let mut branches = self.branches(self.first_place());
        let ending = branches.find(|branch| branch.symbol == Symbol::TERMINATOR);
        ids(ending.map_or(0..0, |branch| branch.places))
    }

    /// Calls `visit` with the whole path and the place of each string that ends here or below, in
    /// the order of the alphabet, until it fails. A rank and a select for each node below.
    pub fn try_for_each_leaf<E>(
        self,
        mut visit: impl FnMut(&[u8], StringId) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut path = self.path();
        let mut pending = Vec::new();
        let open = |pending: &mut Vec<(Branch, usize)>, node: Node, place, depth| {
            let first = pending.len();
            pending.extend(node.branches(place).map(|branch| (branch, depth)));
            pending[first..].sort_unstable_by_key(|(branch, _)| std::cmp::Reverse(branch.symbol));
        };
        open(&mut pending, self, self.first_place(), path.len());
        while let Some((branch, depth)) = pending.pop() {
            path.truncate(depth);
            match self.xbw.alphabet().decode(branch.symbol) {
                None => ids(branch.places).try_for_each(|place| visit(&path, place))?,
                // Only in a ring of unverified tables does a node lie below itself.
                Some(_) if branch.target == self.index => {}
                Some(letter) => {
                    path.push(letter);
                    open(&mut pending, self.at(branch.target), branch.places.start, depth + 1);
                }
            }
        }
        Ok(())
    }

    /// The strings below the edges that stand left of the way up to the root.
    fn first_place(self) -> usize {
        let shape = &self.xbw.shape;
        let way_up = self.lineage().filter_map(|node| shape.edge_into(node.index));
        let to_the_left = way_up.flat_map(|edge| shape.first_edge(shape.source(edge))..edge);
        to_the_left.map(|edge| self.xbw.strings_below(shape.follow(edge))).sum()
    }

    fn branches(self, mut place: usize) -> impl Iterator<Item = Branch> {
        self.xbw.shape.edges(self.index).map(move |edge| {
            let (symbol, target) = self.xbw.shape.follow(edge);
            let places = place..place + self.xbw.strings_below((symbol, target));
            place = places.end;
            Branch { symbol, target, places }
        })
    }
}

/// An edge, with the places of the strings below it.
struct Branch {
    symbol: Symbol,
    target: usize,
    places: Range<usize>,
}

fn ids(places: Range<usize>) -> impl ExactSizeIterator<Item = StringId> {
    places.map(|place| StringId::new(place as u32))
}

/// Nodes are equal if they are the same node of the same [`Xbw`] value.
impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.xbw, other.xbw) && self.index == other.index
    }
}

impl Eq for Node<'_> {}

impl std::fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Node").field(&self.index).finish()
    }
}
