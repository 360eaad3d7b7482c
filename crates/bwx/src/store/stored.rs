//! A `.bwx` file of any kind.

use std::io::{Read, Write};
use std::path::Path;

use bwx_io::container::{Kind, Metadata, Order, Reader};

use crate::catalog::file;
use crate::lookup::Keys;
use crate::{Catalog, Dictionary, Error, ErrorKind, Index, Result, Summary, Trie};

/// Whichever structure a `.bwx` file holds. Each can be converted to the others.
///
/// ```
/// use bwx::{Alphabet, Builder, Kind, Stored, Strings};
///
/// let index = Builder::new().build(Strings::from_letters(Alphabet::Dna, ["GAT", "CAT"])?)?;
/// let mut file = Vec::new();
/// Stored::Index(index).convert(Kind::Xbw)?.write_to(&mut file)?;
///
/// let stored = Stored::read_from(file.as_slice())?;
/// assert_eq!((stored.kind(), stored.catalog().record_count()), (Kind::Xbw, 2));
/// # Ok::<(), bwx::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Stored {
    /// A BWT.
    Index(Index),
    /// An XBW.
    Trie(Trie),
    /// An Aho-Corasick automaton.
    Dictionary(Dictionary),
}

impl Stored {
    /// Opens a file, or standard input for `-`: see [`read_from`](Self::read_from).
    ///
    /// # Errors
    ///
    /// Those of `read_from`, with the name of the file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        file::open(path.as_ref(), Self::read)
    }

    /// Reads the bytes of a `.bwx` file, in linear time on all threads.
    ///
    /// Every checksum is checked, and whatever else keeps later calls safe and finite.
    /// [`verify_file`] makes the other checks.
    ///
    /// # Errors
    ///
    /// If the input cannot be read, is no `.bwx` file, is damaged, needs a later release or would
    /// not fit in memory. [`Error::kind`] tells which.
    pub fn read_from(input: impl Read) -> Result<Self> {
        Self::read(Reader::new(input)?)
    }

    fn read(reader: Reader<impl Read>) -> Result<Self> {
        Ok(Self::read_with_size(reader)?.0)
    }

    fn read_with_size(reader: Reader<impl Read>) -> Result<(Self, u64)> {
        file::read(reader, |catalog, metadata, sections| {
            let stored = match metadata.kind {
                Kind::Bwt => Self::Index(Index::read(catalog, metadata, sections)?),
                Kind::Xbw => Self::Trie(Trie::read(catalog, metadata, sections)?),
                Kind::Automaton => Self::Dictionary(Dictionary::read(catalog, metadata, sections)?),
                kind => return Err(unknown_kind(kind)),
            };
            Ok((stored, sections.file_bytes()))
        })
    }

    /// Which structure this is.
    pub fn kind(&self) -> Kind {
        match self {
            Self::Index(_) => Kind::Bwt,
            Self::Trie(_) => Kind::Xbw,
            Self::Dictionary(_) => Kind::Automaton,
        }
    }

    /// The order, strands and names.
    pub fn catalog(&self) -> &Catalog {
        match self {
            Self::Index(index) => &index.catalog,
            Self::Trie(trie) => &trie.catalog,
            Self::Dictionary(dictionary) => &dictionary.catalog,
        }
    }

    pub(super) fn catalog_mut(&mut self) -> &mut Catalog {
        match self {
            Self::Index(index) => &mut index.catalog,
            Self::Trie(trie) => &mut trie.catalog,
            Self::Dictionary(dictionary) => &mut dictionary.catalog,
        }
    }

    /// [`Trie::keys`] or [`Dictionary::keys`]. A BWT is refused.
    pub fn keys(&self) -> Result<Keys<'_>> {
        match self {
            Self::Trie(trie) => trie.keys(),
            Self::Dictionary(dictionary) => dictionary.keys(),
            Self::Index(_) => {
                Err(Error::of_kind(ErrorKind::WrongKind, "a BWT, not an XBW or an automaton"))
            }
        }
    }

    /// Counts the runs that [`Summary::runs`] reports, in linear time.
    pub fn run_count(&self) -> usize {
        self.metadata().runs
    }

    /// The BWT of the strings, in linear time; free if this is one.
    pub fn into_index(self) -> Result<Index> {
        match self {
            Self::Index(index) => Ok(index),
            Self::Trie(trie) => trie.into_index(),
            Self::Dictionary(dictionary) => dictionary.to_index(),
        }
    }

    /// The XBW of the strings, in linear time; free if this is one.
    pub fn into_trie(self) -> Result<Trie> {
        match self {
            Self::Trie(trie) => Ok(trie),
            other => Trie::from_index(other.into_index()?),
        }
    }

    /// The automaton of the strings, in linear time; free if this is one.
    pub fn into_dictionary(self) -> Result<Dictionary> {
        self.catalog().expect_given_strands("an automaton")?;
        match self {
            Self::Index(index) => Dictionary::from_index(index),
            Self::Trie(trie) => Dictionary::from_trie(trie),
            Self::Dictionary(dictionary) => Ok(dictionary),
        }
    }

    /// The structure of that kind for the same strings, in linear time.
    ///
    /// # Errors
    ///
    /// If the result would not fit in memory, or an automaton is asked of an empty string or an
    /// oriented index.
    pub fn convert(self, kind: Kind) -> Result<Self> {
        match kind {
            Kind::Bwt => self.into_index().map(Self::Index),
            Kind::Xbw => self.into_trie().map(Self::Trie),
            Kind::Automaton => self.into_dictionary().map(Self::Dictionary),
            _ => Err(unknown_kind(kind)),
        }
    }

    /// The same kind of structure with the fewest runs: see [`Index::optimize`] and
    /// [`Trie::optimized`].
    ///
    /// # Errors
    ///
    /// For an automaton, which gains nothing from fewer runs, or if the work would not fit in
    /// memory.
    pub fn optimized(self) -> Result<Self> {
        match self {
            Self::Index(mut index) => index.optimize().map(|()| Self::Index(index)),
            Self::Trie(trie) => trie.optimized().map(Self::Trie),
            Self::Dictionary(_) => Err(Error::refused(
                "an automaton is not stored as runs, so there is nothing to optimize",
            )),
        }
    }

    /// Drops the input order: see [`Index::forget_order`].
    pub fn forget_order(&mut self) {
        self.catalog_mut().forget_order();
    }

    /// Writes a `.bwx` file, whole or not at all: see [`write_to`](Self::write_to).
    ///
    /// # Errors
    ///
    /// If the file cannot be written. What `path` held is then unchanged.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Summary> {
        file::save(path.as_ref(), |output| self.write_to(output))
    }

    /// Writes the bytes of a `.bwx` file, in linear time.
    ///
    /// # Errors
    ///
    /// If writing fails.
    pub fn write_to(&self, output: impl Write) -> Result<Summary> {
        match self {
            Self::Index(index) => index.write_to(output),
            Self::Trie(trie) => trie.write_to(output),
            Self::Dictionary(dictionary) => dictionary.write_to(output),
        }
    }

    fn metadata(&self) -> Metadata {
        match self {
            Self::Index(index) => index.metadata(),
            Self::Trie(trie) => trie.metadata(),
            Self::Dictionary(dictionary) => dictionary.metadata(),
        }
    }

    fn verify(&self) -> Result<()> {
        match self {
            Self::Index(index) => index.verify(),
            Self::Trie(trie) => trie.verify(),
            Self::Dictionary(dictionary) => dictionary.verify(),
        }
    }
}

/// Makes every check of a file, or of standard input for `-`: its checksums, that its structure
/// is that of a collection, that the header's counts are true, and that an order called optimal
/// has the fewest runs. Costs a few LF steps a symbol, on all threads.
///
/// # Errors
///
/// Those of [`Stored::open`], and [`ErrorKind::Damaged`] if a check fails.
pub fn verify_file(path: impl AsRef<Path>) -> Result<Summary> {
    file::open(path.as_ref(), |reader| {
        let declared = reader.metadata().clone();
        let (stored, bytes) = Stored::read_with_size(reader)?;
        stored.verify()?;
        if stored.metadata() != declared {
            return Err(file::false_header());
        }
        let mut summary = Summary::new(&declared).completed(stored.catalog(), bytes);
        summary.samples = matches!(&stored, Stored::Index(index) if index.has_samples());
        let claims_fewest = declared.order == Order::Optimal && declared.kind != Kind::Automaton;
        if claims_fewest && stored.optimized()?.run_count() != declared.runs {
            return Err(Error::damaged("its order is called optimal, but another has fewer runs"));
        }
        Ok(summary)
    })
}

fn unknown_kind(kind: Kind) -> Error {
    Error::refused(format!("this release cannot work with the kind {}", kind.name()))
}
