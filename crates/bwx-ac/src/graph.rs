//! The automaton as a graph of states and links.

use vers_vecs::{BitVec, BpTree, Tree};

use crate::error::{Error, Result};
use crate::packed::{Packed, width_of};
use crate::trie::for_each_level;
use crate::{Automaton, PatternId};

/// A state, which stands for a prefix of a pattern. States are numbered from 0 in the order of
/// their reversed strings, as the intervals of the BWT and the nodes of the XBW are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StateId(u32);

impl StateId {
    /// The state of the empty string.
    pub const ROOT: Self = Self(0);

    /// The number, for indexing.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A state's links upwards; see [`Graph::links`]. Those of the root lead to itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Links {
    /// The state without its last letter.
    pub parent: StateId,
    /// The longest proper suffix that is a state.
    pub failure: StateId,
    /// The length of the state's string.
    pub depth: usize,
}

/// The states, tree arcs, failure links and output links of an [`Automaton`].
///
/// Matching never asks whether a parenthesis of the failure tree opens or closes, so the automaton
/// does not keep that. A graph adds it, at about 3 bits a state, and the bits of each depth. A
/// state of another graph gets the answers of some state, or none.
pub struct Graph<'a> {
    automaton: &'a Automaton,
    failure_tree: BpTree,
    depths: Packed,
}

impl Automaton {
    /// The automaton as a graph, in linear time.
    ///
    /// # Errors
    ///
    /// Only for forged bytes that [`from_bytes`](Self::from_bytes) let through.
    pub fn graph(&self) -> Result<Graph<'_>> {
        let parens = self.arcs.parens();
        let width = width_of(self.max_pattern_len() as u64);
        let mut opens = BitVec::from_zeros(parens);
        let mut depth_by_paren = Packed::zeros(parens, width);
        for_each_level(&self.arcs, |depth, level| {
            for node in level {
                opens.set_unchecked(node.paren as usize, 1);
                depth_by_paren.fill(node.paren as usize, depth.min(self.max_pattern_len()) as u64);
            }
        });

        let unbalanced = Error::Damaged("the failure links do not form a tree");
        let mut depths = Packed::zeros(self.state_count(), width);
        let mut opened = 0;
        for paren in 0..parens {
            if opens.is_bit_set_unchecked(paren) {
                if opened == self.state_count() {
                    return Err(unbalanced);
                }
                depths.fill(opened, depth_by_paren.get(paren));
                opened += 1;
            } else if 2 * opened <= paren + 1 && paren + 1 < parens {
                return Err(unbalanced);
            }
        }
        Ok(Graph { automaton: self, failure_tree: BpTree::from_bit_vector(opens), depths })
    }
}

impl Graph<'_> {
    /// All states, in order.
    pub fn states(&self) -> impl ExactSizeIterator<Item = StateId> + use<> {
        (0..self.automaton.state_count() as u32).map(StateId)
    }

    /// The state with this number, if there is one. Constant time.
    pub fn state(&self, index: usize) -> Option<StateId> {
        (index < self.automaton.state_count()).then_some(StateId(index as u32))
    }

    /// The length of the state's string. Constant time.
    pub fn depth(&self, state: StateId) -> usize {
        self.depths.get(self.own(state)) as usize
    }

    /// The target of the tree arc labelled `letter`. A select and three ranks.
    pub fn child(&self, state: StateId, letter: u8) -> Option<StateId> {
        self.automaton.arcs.child(self.paren(state), letter).map(|paren| self.state_at(paren))
    }

    /// The tree arcs out of a state, in the alphabet's order. Two ranks for each letter in use.
    pub fn children(&self, state: StateId) -> impl Iterator<Item = (u8, StateId)> {
        let (arcs, paren) = (&self.automaton.arcs, self.paren(state));
        arcs.letters().filter_map(move |byte| Some((byte, self.state_at(arcs.child(paren, byte)?))))
    }

    /// The letter and the source of the tree arc into a state, or `None` for the root. Logarithmic
    /// time.
    pub fn parent(&self, state: StateId) -> Option<(u8, StateId)> {
        let (paren, letter) = self.automaton.arcs.parent(self.paren(state))?;
        Some((letter, self.state_at(paren)))
    }

    /// The failure link: the longest proper suffix that is a state, or `None` for the root.
    /// Logarithmic time.
    pub fn failure(&self, state: StateId) -> Option<StateId> {
        let above = self.failure_tree.parent(self.paren(state) as usize)?;
        Some(self.state_at(above as u32))
    }

    /// The output link: the longest proper suffix that is a pattern. Logarithmic time.
    pub fn output_link(&self, state: StateId) -> Option<StateId> {
        let Automaton { arcs, outputs, .. } = self.automaton;
        outputs.link_of(self.paren(state), arcs.parens()).map(|paren| self.state_at(paren))
    }

    /// The patterns that the state spells, ascending. Constant time for each.
    pub fn patterns(&self, state: StateId) -> impl Iterator<Item = PatternId> {
        self.automaton.patterns_at(self.paren(state))
    }

    /// The links of all states in order, in constant time for each and up to 8 bytes a state.
    pub fn links(&self) -> impl Iterator<Item = Links> {
        let arcs = &self.automaton.arcs;
        // The same parenthesis of the parent, for every parenthesis before the root's last.
        let sources = arcs.letters().flat_map(|letter| arcs.labelled(letter).list().into_owned());
        let mut opened = self.failure_tree.dfs_iter().zip(self.states()).peekable();
        let mut around = Vec::new();
        std::iter::once(0).chain(sources).enumerate().filter_map(move |(paren, source)| {
            let Some((_, state)) = opened.next_if(|&(open, _)| open == paren) else {
                around.pop();
                return None;
            };
            let failure = around.last().copied().unwrap_or(StateId::ROOT);
            around.push(state);
            Some(Links { parent: self.state_at(source), failure, depth: self.depth(state) })
        })
    }

    fn own(&self, state: StateId) -> usize {
        state.index().min(self.automaton.state_count() - 1)
    }

    fn paren(&self, state: StateId) -> u32 {
        self.failure_tree.node_handle(self.own(state)) as u32
    }

    /// The state that opens at `paren`. Only in a forged automaton can that one close instead.
    fn state_at(&self, paren: u32) -> StateId {
        let up_to = (self.failure_tree.excess(paren as usize) + i64::from(paren) + 1) / 2;
        StateId(up_to as u32 - 1)
    }
}
