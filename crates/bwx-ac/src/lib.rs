#![doc = include_str!("../README.md")]

mod arcs;
mod automaton;
mod build;
mod encoding;
mod error;
mod fold;
mod graph;
mod matches;
mod outputs;
mod packed;
mod scan;
mod sets;
mod table;
mod trie;

pub use automaton::Automaton;
pub use bwx_core::{self, Alphabet};
pub use error::Error;
pub use graph::{Graph, Links, StateId};
pub use matches::{Match, MatchKind, Offsets, PatternId, Search};
pub use scan::{FindIter, Printer, Report, Scanner, StreamFindIter};
