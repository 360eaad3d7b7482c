//! Finding whole strings by their start or their end, in a trie or an automaton.
//!
//! ```
//! use bwx::lookup::Match;
//! use bwx::{Alphabet, Builder, Strings, Trie};
//!
//! let words = Strings::from_letters(Alphabet::Bytes, ["ten", "inn", "tea"])?;
//! let trie = Trie::from_index(Builder::new().reverse(true).build(words)?)?;
//! let mut found = Vec::new();
//! trie.keys()?.find(b"te", Match::Prefix, |key, origin| {
//!     found.push((key.to_vec(), origin.record));
//!     Ok(())
//! })?;
//! assert_eq!(found, [(b"tea".to_vec(), 2), (b"ten".to_vec(), 0)]);
//! # Ok::<(), bwx::Error>(())
//! ```

use std::iter::successors;

use bwx_ac::Automaton;
use bwx_xbw::Xbw;

use super::spellings::Spellings;
use crate::{Dictionary, Error, ErrorKind, Origin, Origins, Result, Trie};

/// Which part of a stored string a query must equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Match {
    /// All of it.
    Whole,
    /// Its start. The strings must have been stored [reversed](crate::Builder::reverse).
    Prefix,
    /// Its end. The strings must not have been stored reversed.
    Suffix,
    /// All of it, where the query may go on: the longest string with which the query starts. The
    /// strings must have been stored reversed.
    LongestPrefix,
}

/// The strings of a [`Trie`] or a [`Dictionary`], as keys to their records.
#[derive(Clone, Debug)]
pub struct Keys<'a> {
    tree: Tree<'a>,
    origins: Origins<'a>,
    /// Whether a path from the root spells the start of a key, and not its end backwards.
    reads_forwards: bool,
}

#[derive(Clone, Copy, Debug)]
enum Tree<'a> {
    Xbw(&'a Xbw),
    Automaton(&'a Automaton, &'a Spellings),
}

impl Trie {
    /// Prepares for lookups, at the cost of [`origins`](Self::origins).
    pub fn keys(&self) -> Result<Keys<'_>> {
        self.catalog.expect_given_strands("a lookup")?;
        let (tree, origins) = (Tree::Xbw(&self.xbw), self.origins()?);
        Ok(Keys { tree, origins, reads_forwards: self.catalog.reversed })
    }
}

impl Dictionary {
    /// Prepares for lookups, at the cost of [`origins`](Self::origins).
    pub fn keys(&self) -> Result<Keys<'_>> {
        let (tree, origins) = (Tree::Automaton(&self.automaton, &self.spellings), self.origins()?);
        Ok(Keys { tree, origins, reads_forwards: self.catalog.reversed })
    }
}

impl Keys<'_> {
    /// Calls `visit` with each key that matches `query`, once for each record that has it, and
    /// returns the number of calls.
    ///
    /// Keys come sorted, by their reversals for [`Match::Suffix`]. It takes a few ranks for each
    /// letter of the query and of the keys found. A dictionary that ignores case compares and sorts
    /// folded forms, and gives each key as its record has it.
    ///
    /// # Errors
    ///
    /// If the strings are not stored in the direction that `part` needs, or `visit` fails.
    pub fn find(
        &self,
        query: &[u8],
        part: Match,
        mut visit: impl FnMut(&[u8], Origin) -> Result<()>,
    ) -> Result<usize> {
        self.expect_support(part)?;
        let (mut path, mut key, mut found) = (Vec::new(), Vec::new(), 0);
        self.turn(query, &mut path);
        let report = |path: &[u8], place: u32| {
            self.turn(self.tree.spelling(place).unwrap_or(path), &mut key);
            found += 1;
            visit(&key, self.origins.get(place))
        };
        match part {
            Match::Whole => self.tree.for_each_at(&path, report)?,
            Match::Prefix | Match::Suffix => self.tree.for_each_below(&path, report)?,
            Match::LongestPrefix => {
                if let Some(prefix) = self.tree.longest_prefix_of(&path) {
                    self.tree.for_each_at(&prefix, report)?;
                }
            }
        }
        Ok(found)
    }

    fn expect_support(&self, part: Match) -> Result<()> {
        match (part, self.reads_forwards) {
            (Match::Prefix | Match::LongestPrefix, false) => {
                Err(Error::of_kind(ErrorKind::NotReversed, "so it holds suffixes, not prefixes"))
            }
            (Match::Suffix, true) => {
                Err(Error::of_kind(ErrorKind::Reversed, "so it holds prefixes, not suffixes"))
            }
            _ => Ok(()),
        }
    }

    /// Turns a key into a path, or a path into a key.
    fn turn(&self, letters: &[u8], turned: &mut Vec<u8>) {
        letters.clone_into(turned);
        if !self.reads_forwards {
            turned.reverse();
        }
    }
}

impl<'a> Tree<'a> {
    /// The path of the string at `place` as it was given, if the tree holds it in another form.
    fn spelling(self, place: u32) -> Option<&'a [u8]> {
        match self {
            Self::Xbw(_) => None,
            Self::Automaton(_, spellings) => spellings.get(place),
        }
    }

    /// The longest start of `path` at which a string ends.
    fn longest_prefix_of(self, path: &[u8]) -> Option<Vec<u8>> {
        match self {
            Self::Xbw(xbw) => {
                let mut letters = path.iter();
                let nodes = successors(Some(xbw.root()), |node| node.child(*letters.next()?));
                nodes.filter(|node| node.strings().len() > 0).last().map(|node| node.path())
            }
            Self::Automaton(automaton, _) => automaton.longest_prefix_of(path),
        }
    }

    /// Visits the places of the strings that end where `path` does.
    fn for_each_at(
        self,
        path: &[u8],
        mut visit: impl FnMut(&[u8], u32) -> Result<()>,
    ) -> Result<()> {
        match self {
            Self::Xbw(xbw) => {
                let mut places =
                    xbw.root().descend(path).into_iter().flat_map(|node| node.strings());
                places.try_for_each(|place| visit(path, place.get()))
            }
            Self::Automaton(automaton, _) => {
                let path = &*automaton.folded(path);
                automaton.patterns_equal_to(path).try_for_each(|id| visit(path, id.index() as u32))
            }
        }
    }

    /// Visits the paths and places of the strings that end there or below.
    fn for_each_below(
        self,
        path: &[u8],
        mut visit: impl FnMut(&[u8], u32) -> Result<()>,
    ) -> Result<()> {
        match self {
            Self::Xbw(xbw) => xbw.root().descend(path).map_or(Ok(()), |node| {
                node.try_for_each_leaf(|path, place| visit(path, place.get()))
            }),
            Self::Automaton(automaton, _) => {
                automaton.try_for_each_with_prefix(path, |path, id| visit(path, id.index() as u32))
            }
        }
    }
}
