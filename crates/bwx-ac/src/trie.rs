//! The patterns as a set: walking the tree arcs from the root.
//!
//! A state is named here by its opening parenthesis. Each parenthesis but the root's is the target
//! of exactly one arc, so a walk from the root ends, whatever a file held.

use bwx_core::internal::checkpoint;
use bwx_core::{Strings, accelerated};

use crate::arcs::Arcs;
use crate::error::{Error, Result};
use crate::outputs::Report;
use crate::{Automaton, PatternId};

pub(crate) const ROOT: u32 = 0;

impl Automaton {
    /// The numbers of the patterns that equal `key`, ascending. Two rank queries a letter.
    pub fn patterns_equal_to(&self, key: &[u8]) -> impl Iterator<Item = PatternId> + use<'_> {
        self.descend(&self.folded(key)).into_iter().flat_map(|state| self.patterns_at(state))
    }

    /// The longest pattern with which `key` starts, as the automaton holds it. Give that to
    /// [`patterns_equal_to`](Self::patterns_equal_to) for its numbers. Four rank queries a letter.
    pub fn longest_prefix_of(&self, key: &[u8]) -> Option<Vec<u8>> {
        let key = self.folded(key);
        let path = key.iter().scan(ROOT, |state, &byte| {
            *state = self.arcs.child(*state, byte)?;
            Some(*state)
        });
        let (_, len) =
            path.zip(1..).filter(|&(state, _)| self.report_at(state).is_some()).last()?;
        Some(self.stored(&key[..len]))
    }

    /// The bytes that occur in the patterns, in the alphabet's order.
    #[doc(hidden)]
    pub fn letters(&self) -> impl Iterator<Item = u8> {
        self.arcs.letters()
    }

    /// Whether some pattern has only letters that are `allowed`.
    #[doc(hidden)]
    pub fn has_pattern_within(&self, allowed: impl Fn(u8) -> bool) -> bool {
        let letters: Vec<u8> = self.arcs.letters().filter(|&letter| allowed(letter)).collect();
        let mut waiting = vec![ROOT];
        while let Some(state) = waiting.pop() {
            if self.report_at(state).is_some() {
                return true;
            }
            waiting.extend(letters.iter().filter_map(|&letter| self.arcs.child(state, letter)));
        }
        false
    }

    /// Calls `visit` with each pattern that starts with `prefix`, in the alphabet's order, until it
    /// fails. Each state below the prefix costs two rank queries for each letter in use.
    pub fn try_for_each_with_prefix<E>(
        &self,
        prefix: &[u8],
        mut visit: impl FnMut(&[u8], PatternId) -> Result<(), E>,
    ) -> Result<(), E> {
        let prefix = &*self.folded(prefix);
        let mut key = self.stored(prefix);
        let mut waiting =
            Vec::from_iter(self.descend(prefix).map(|state| (state, key.len(), None)));
        while let Some((state, kept, letter)) = waiting.pop() {
            checkpoint();
            key.truncate(kept);
            key.extend::<Option<u8>>(letter);
            self.patterns_at(state).try_for_each(|pattern| visit(&key, pattern))?;
            for byte in self.arcs.letters().rev() {
                waiting.extend(self.arcs.child(state, byte).map(|to| (to, key.len(), Some(byte))));
            }
        }
        Ok(())
    }

    /// The patterns, by number. Linear time, and for a while 5 bytes a state and one a letter.
    ///
    /// # Errors
    ///
    /// Only for forged bytes that [`from_bytes`](Self::from_bytes) let through.
    pub fn patterns(&self) -> Result<Strings> {
        // For each state by level: the place of its parent, and its letter.
        let (mut parents, mut letters) = (Vec::new(), Vec::new());
        // Ascending by length: a pattern's number, its length, and the place of its state.
        let mut ends = Vec::with_capacity(self.patterns_len());
        let (mut above, mut lengths_agree) = (0, true);
        for_each_level(&self.arcs, |depth, level| {
            let first = parents.len() as u32;
            for (node, place) in level.iter().zip(first..) {
                parents.push(above + node.parent);
                letters.push(node.letter);
                if let Some(report) = self.report_at(node.paren) {
                    lengths_agree &= report.len == depth;
                    ends.extend(report.patterns().map(|id| (id.index(), depth, place)));
                }
            }
            above = first;
        });
        if !lengths_agree || ends.len() != self.patterns_len() {
            return Err(Error::Damaged("the patterns do not end where their arcs do"));
        }

        let mut starts = vec![0; ends.len() + 1];
        ends.iter().for_each(|&(pattern, len, _)| starts[pattern + 1] = len);
        (1..starts.len()).for_each(|pattern| starts[pattern] += starts[pattern - 1]);
        let mut text = vec![0; starts[ends.len()]];
        // A group climbs in step, so that its cache misses overlap.
        for group in ends.chunks_mut(32) {
            checkpoint();
            for climbed in 1..=group[group.len() - 1].1 {
                for (pattern, len, place) in group.iter_mut().filter(|end| end.1 >= climbed) {
                    text[starts[*pattern] + *len - climbed] = letters[*place as usize];
                    *place = parents[*place as usize];
                }
            }
        }
        let patterns = starts.windows(2).map(|bounds| &text[bounds[0]..bounds[1]]);
        Strings::from_letters(self.alphabet(), patterns)
            .map_err(|_| Error::Damaged("a letter is outside the alphabet"))
    }

    /// The letters of `key`, in the case that the alphabet gives them.
    fn stored(&self, key: &[u8]) -> Vec<u8> {
        let alphabet = self.alphabet();
        key.iter().filter_map(|&byte| alphabet.decode(alphabet.encode(byte)?)).collect()
    }

    fn descend(&self, key: &[u8]) -> Option<u32> {
        key.iter().try_fold(ROOT, |state, &byte| self.arcs.child(state, byte))
    }

    #[inline(always)]
    fn report_at(&self, state: u32) -> Option<Report<'_>> {
        self.outputs.opening_at(state).map(|ending| self.outputs.report(ending))
    }

    pub(crate) fn patterns_at(&self, state: u32) -> impl Iterator<Item = PatternId> + use<'_> {
        self.report_at(state).into_iter().flat_map(Report::patterns)
    }
}

/// A state within its level.
#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub(crate) paren: u32,
    /// The parent's place in the level above.
    pub(crate) parent: u32,
    pub(crate) letter: u8,
}

/// Calls `visit` with each depth and its states, in linear time.
pub(crate) fn for_each_level(arcs: &Arcs, mut visit: impl FnMut(usize, &[Node])) {
    let candidates = Candidates::new(arcs);
    let mut level = vec![Node { paren: ROOT, parent: 0, letter: 0 }];
    let mut next = Vec::new();
    for depth in 0.. {
        if level.is_empty() {
            break;
        }
        checkpoint();
        visit(depth, &level);
        accelerated(
            #[inline(always)]
            || {
                for (node, parent) in level.iter().zip(0..) {
                    for letter in candidates.near(node.paren) {
                        if let Some(paren) = arcs.child(node.paren, *letter) {
                            next.push(Node { paren, parent, letter: *letter });
                        }
                    }
                }
            },
        );
        // Grouped by letter, each letter's parentheses ascend, and memory is read in order.
        next.sort_by_key(|node| node.letter);
        std::mem::swap(&mut level, &mut next);
        next.clear();
    }
}

/// The letters that label each block of parentheses, to spare trying the whole alphabet.
struct Candidates {
    starts: Vec<u32>,
    letters: Vec<u8>,
}

impl Candidates {
    const BLOCK: u32 = 16;

    fn new(arcs: &Arcs) -> Self {
        let for_each_pair = |visit: &mut dyn FnMut(usize, u8)| {
            for letter in arcs.letters() {
                let set = arcs.labelled(letter);
                let bits = set.bits(arcs.parens());
                for (block, bits) in bits.chunks(Self::BLOCK as usize / 8).enumerate() {
                    if bits.iter().any(|&byte| byte != 0) {
                        visit(block, letter);
                    }
                }
            }
        };
        let mut starts = vec![0; arcs.parens() / Self::BLOCK as usize + 2];
        for_each_pair(&mut |block, _| starts[block] += 1);
        (1..starts.len()).for_each(|block| starts[block] += starts[block - 1]);
        let mut letters = vec![0; starts[starts.len() - 1] as usize];
        for_each_pair(&mut |block, letter| {
            starts[block] -= 1;
            letters[starts[block] as usize] = letter;
        });
        Self { starts, letters }
    }

    #[inline(always)]
    fn near(&self, paren: u32) -> &[u8] {
        let block = (paren / Self::BLOCK) as usize;
        &self.letters[self.starts[block] as usize..self.starts[block + 1] as usize]
    }
}
