//! An XBW with its catalog.

use std::io::Write;

use bwx_io::container::{Kind, Metadata, Sections};

use crate::{Catalog, Error, Index, Result, Summary};

/// An XBW, and what ties its patterns to the input.
#[derive(Clone, Debug)]
pub struct Trie {
    pub(crate) catalog: Catalog,
}

fn missing<T>() -> Result<T> {
    Err(Error::refused("tries are not implemented yet"))
}

impl Trie {
    pub(crate) fn from_index(_: Index) -> Result<Self> {
        missing()
    }
    pub(crate) fn optimized(self) -> Result<Self> {
        missing()
    }
    pub(crate) fn into_index(self) -> Result<Index> {
        missing()
    }
    pub(crate) fn verify(&self) -> Result<()> {
        missing()
    }
    pub(crate) fn write_to(&self, _: impl Write) -> Result<Summary> {
        missing()
    }
    pub(crate) fn metadata(&self) -> Metadata {
        self.catalog.metadata(Kind::Xbw)
    }
    pub(crate) fn read(_: Catalog, _: &Sections) -> Result<Self> {
        missing()
    }
}
