//! The XBW of a collection, with its catalog.

use std::io::{Read, Write};
use std::path::Path;

use bwx_core::{Layout, Rank, Strings, SymbolVec};
use bwx_io::container::{Kind, Metadata, Order, Reader, Sections, Tag};
use bwx_order::Arrangement;
use bwx_xbw::Xbw;

use crate::catalog::file;
use crate::index::strings_of;
use crate::memory::expect_room;
use crate::{Catalog, Error, Index, Origins, Result, Summary};

const LABELS: Tag = Tag::new(*b"XBWT");
const LAST: Tag = Tag::new(*b"XBWL");
/// For each terminator among the labels, the copies of its string beyond the first.
const COPIES: Tag = Tag::new(*b"COPY");

/// The trie of a collection's reversed strings as an XBW, and what ties it to the input.
///
/// It is the BWT with every shared suffix stored once. Build with
/// [`reverse`](crate::Builder::reverse) for a trie that reads forwards.
///
/// ```
/// use bwx::{Alphabet, Builder, Strings, Trie};
///
/// let words = Strings::from_letters(Alphabet::Bytes, ["tea", "ten"])?;
/// let trie = Trie::from_index(Builder::new().reverse(true).build(words)?)?;
/// // The root, t, te, tea and ten.
/// assert_eq!(trie.xbw().node_count(), 5);
/// # Ok::<(), bwx::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias = "XBW")]
pub struct Trie {
    pub(crate) xbw: Xbw,
    /// A string's place is its rank among the leaves, depth first.
    pub(crate) catalog: Catalog,
}

impl Trie {
    /// The trie of an index, at the cost of [`Xbw::from_bwt`].
    ///
    /// A trie keeps the strings below each node together. The optimal, colex and rclo orders do
    /// so already; another is regrouped, and then counts as [`Order::Unknown`].
    ///
    /// # Errors
    ///
    /// If the trie would not fit in memory.
    pub fn from_index(index: Index) -> Result<Self> {
        let Index { bwt, mut catalog, .. } = index;
        expect_room("making the XBW", bwt.len() / 8 * 3 + 4 * catalog.strings)?;
        let (xbw, moves) = Xbw::from_bwt(&bwt)?;
        drop(bwt);
        if !moves.is_identity() {
            catalog.follow(moves, Order::Unknown)?;
        }
        Ok(Self { xbw, catalog })
    }

    /// The index of the same strings in the same order, at the cost of [`Xbw::to_bwt`].
    ///
    /// # Errors
    ///
    /// If the BWT would not fit in memory. It can be far larger than a trie of many copies.
    pub fn into_index(self) -> Result<Index> {
        Ok(Index::new(self.bwt()?, self.catalog))
    }

    /// Opens a file of kind `xbw`, or standard input for `-`: see [`read_from`](Self::read_from).
    ///
    /// # Errors
    ///
    /// Those of [`Stored::open`](crate::Stored::open), and if the file is of another kind.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        file::open(path.as_ref(), |reader| file::read_kind(reader, Kind::Xbw, Self::read))
    }

    /// Reads the bytes of a `.bwx` file from a reader or a slice, with the checks of
    /// [`Stored::read_from`](crate::Stored::read_from).
    ///
    /// # Errors
    ///
    /// If reading fails, or the bytes are damaged, of another kind, of a later release, or too
    /// many for the memory. [`Error::kind`] tells which.
    pub fn read_from(input: impl Read) -> Result<Self> {
        file::read_kind(Reader::new(input)?, Kind::Xbw, Self::read)
    }

    /// The XBW itself, with navigation.
    pub fn xbw(&self) -> &Xbw {
        &self.xbw
    }

    /// The order, strands and names.
    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    /// The record behind each place, at the cost of [`Index::origins`].
    pub fn origins(&self) -> Result<Origins<'_>> {
        self.catalog.origins(|| self.strings())
    }

    /// The trie with each node's children in an order that gives its labels the fewest runs.
    /// Linear time.
    ///
    /// # Errors
    ///
    /// If the work would not fit in memory.
    pub fn optimized(self) -> Result<Self> {
        let Self { xbw, mut catalog } = self;
        expect_room("ordering the strings", 4 * catalog.strings)?;
        let (xbw, moves) = xbw.reorder_children(|labels, last| {
            bwx_order::arrange_xbwt(labels, last, Arrangement::Optimal)
        })?;
        catalog.follow(moves, Order::Optimal)?;
        Ok(Self { xbw, catalog })
    }

    /// Checks that the tables describe one tree, and that the strands agree with it. Linear time.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Damaged`](crate::ErrorKind::Damaged) if they do not.
    pub fn verify(&self) -> Result<()> {
        self.xbw.verify().map_err(Error::damaged)?;
        if self.catalog.both_strands {
            self.catalog.verify_strands(&self.strings()?)?;
        }
        Ok(())
    }

    /// Writes a `.bwx` file, whole or not at all: see [`write_to`](Self::write_to).
    ///
    /// # Errors
    ///
    /// If the file cannot be written. What `path` held is then unchanged.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Summary> {
        file::save(path.as_ref(), |output| self.write_to(output))
    }

    /// Writes the bytes of a `.bwx` file, in linear time on all threads.
    ///
    /// # Errors
    ///
    /// If writing fails.
    pub fn write_to(&self, output: impl Write) -> Result<Summary> {
        file::write(output, &self.metadata(), &self.catalog, |writer| {
            writer.symbols(LABELS, self.xbw.labels())?;
            writer.bits(LAST, self.xbw.last_words(), self.xbw.labels().len())?;
            writer.integers(COPIES, self.xbw.copies().iter().map(|copies| copies - 1))?;
            Ok(())
        })
    }

    fn strings(&self) -> Result<Strings> {
        strings_of(&self.bwt()?)
    }

    /// Copies cost a trie nothing, so its BWT can be far larger than it is.
    fn bwt(&self) -> Result<SymbolVec> {
        let labels = self.xbw.labels();
        let distinct = labels.counts().iter().filter(|&&count| count > 0).count();
        let (symbols, runs) = (self.xbw.symbol_count(), labels.run_count());
        let bytes =
            Layout::choose(symbols, runs).memory(labels.alphabet(), distinct, symbols, runs);
        expect_room("making the BWT", bytes)?;
        Ok(self.xbw.to_bwt()?)
    }

    pub(crate) fn metadata(&self) -> Metadata {
        let mut metadata = self.catalog.metadata(Kind::Xbw);
        metadata.symbols = self.xbw.symbol_count();
        metadata.runs = self.xbw.labels().run_count();
        metadata.nodes = self.xbw.node_count();
        metadata
    }

    pub(crate) fn read(catalog: Catalog, metadata: &Metadata, sections: &Sections) -> Result<Self> {
        let labels = sections.symbols(LABELS)?;
        let (last, len) = sections.bits(LAST)?;
        if len != labels.len() {
            return Err(Error::damaged("XBWT and XBWL differ in length"));
        }
        let mut copies: Vec<u32> = sections.integers(COPIES)?;
        // An overflow gives 0 copies, which no XBW has.
        copies.iter_mut().for_each(|copies| *copies = copies.wrapping_add(1));
        let xbw = Xbw::from_parts(labels, last, copies).map_err(Error::damaged)?;
        catalog.expect_strings(xbw.string_count())?;
        file::expect_sizes(metadata, xbw.symbol_count(), xbw.node_count())?;
        Ok(Self { xbw, catalog })
    }
}
