//! An Aho-Corasick automaton with its catalog, and scanning texts with it.

use std::io::{self, Write};

use bwx_io::container::{Kind, Metadata, Sections};

use crate::{Catalog, Error, Index, Result, Summary, Trie};

/// An Aho-Corasick automaton, and what ties its patterns to the input.
#[derive(Clone, Debug)]
pub struct Dictionary {
    pub(crate) catalog: Catalog,
}

fn missing<T>() -> Result<T> {
    Err(Error::refused("automata are not implemented yet"))
}

impl Dictionary {
    pub(crate) fn from_index(_: Index) -> Result<Self> {
        missing()
    }
    pub(crate) fn from_trie(_: Trie) -> Result<Self> {
        missing()
    }
    pub(crate) fn to_index(&self) -> Result<Index> {
        missing()
    }
    pub(crate) fn verify(&self) -> Result<()> {
        missing()
    }
    pub(crate) fn write_to(&self, _: impl Write) -> Result<Summary> {
        missing()
    }
    pub(crate) fn metadata(&self) -> Metadata {
        self.catalog.metadata(Kind::Automaton)
    }
    pub(crate) fn read(_: Catalog, _: &Metadata, _: &Sections) -> Result<Self> {
        missing()
    }
    pub(crate) fn for_each_link(
        &self,
        _: impl FnMut(usize, usize, usize) -> io::Result<()>,
    ) -> Result<()> {
        missing()
    }
}
