//! An index to and from the files of other tools.
//!
//! Such a file holds a BWT and nothing else: no names, input numbers, strands or direction. An
//! export writes the stored strings in the order of the index, and an import numbers the strings
//! as they come in the file.
//!
//! DNA sorts as `ACGTN` here and in ropebwt, but as `ACGNT` in npy files and in the text of tools
//! that sort by ASCII. Where both `N` and `T` occur the two BWTs have different rows, so the
//! strings are extracted and sorted again, at the cost of a build.
//!
//! ```
//! use bwx::exchange::{Format, Importer};
//!
//! let index = Importer::text().read(&b"TN$$AC\n"[..], &|_| ())?;
//! let mut npy = Vec::new();
//! index.export(Format::Npy, &mut npy)?;
//!
//! let back = Importer::new(Format::Npy).read(npy.as_slice(), &|_| ())?;
//! assert_eq!(back.strings()?.iter().collect::<Vec<_>>(), [b"AT", b"CN"]);
//! # Ok::<(), bwx::Error>(())
//! ```

mod foreign;
mod names;

use std::io::Read;
use std::path::{Path, PathBuf};

use bwx_bwt::invert::{self, WalkError};
use bwx_core::{Alphabet, Rank, Symbol, SymbolVec};
pub use bwx_io::exchange::Format;
use bwx_io::exchange::{self, swap_n_and_t};
use bwx_io::sequences::open_decompressed;

pub use foreign::Fmd;
use names::NameList;

use crate::event::notify;
use crate::index::{has_n_and_t, strings_with_n_and_t_swapped};
use crate::{
    Catalog, Error, ErrorKind, Event, Index, Notice, Observer, Order, Result, Stage, memory,
};

/// Makes an [`Index`] of another tool's BWT, after checking that it is that of a collection.
#[derive(Clone, Debug)]
#[must_use]
pub struct Importer {
    /// `None` for text.
    format: Option<Format>,
    alphabet: Option<Alphabet>,
    terminator: u8,
    ascii_order: bool,
    both_strands: bool,
    names: Option<PathBuf>,
}

impl Importer {
    /// For a file in a binary format.
    pub fn new(format: Format) -> Self {
        Self { format: Some(format), ..Self::text() }
    }

    /// For a text with a byte for each symbol. A final newline is not a symbol.
    pub fn text() -> Self {
        Self {
            format: None,
            alphabet: None,
            terminator: b'$',
            ascii_order: false,
            both_strands: false,
            names: None,
        }
    }

    /// Sets the alphabet of a text. With `None`, the default, `ACGTN` is DNA and all else bytes.
    pub fn alphabet(self, alphabet: Option<Alphabet>) -> Self {
        Self { alphabet, ..self }
    }

    /// Sets the byte that ends a string in a text; by default `$`. It sorts before every letter.
    pub fn terminator(self, terminator: u8) -> Self {
        Self { terminator, ..self }
    }

    /// Says that a DNA text was sorted with `N` before `T`, and not in ropebwt's order.
    pub fn ascii_order(self, ascii_order: bool) -> Self {
        Self { ascii_order, ..self }
    }

    /// Says that string `2i + 1` is the reverse complement of string `2i`, as in ropebwt's default
    /// order. That is checked, with all strings in memory, and the index then has both strands.
    pub fn both_strands(self, both_strands: bool) -> Self {
        Self { both_strands, ..self }
    }

    /// Names the records from a file, plain or compressed, with a name and perhaps a length on each
    /// line, as ropebwt3's `.len.gz`. The lengths are checked. A name for every other string
    /// implies [`both_strands`](Self::both_strands).
    pub fn names(self, list: Option<PathBuf>) -> Self {
        Self { names: list, ..self }
    }

    /// Like [`read`](Self::read), for a file that may be compressed, or standard input for `-`.
    pub fn open(&self, path: impl AsRef<Path>, observer: Observer<'_>) -> Result<Index> {
        let input = open_decompressed(&path).map_err(Error::from);
        input.and_then(|input| self.read(input, observer)).map_err(|error| error.in_file(path))
    }

    /// Reads a BWT, in linear time; the check adds one LF step a symbol, on all threads.
    ///
    /// # Errors
    ///
    /// If reading fails, the file is not of the format, holds no BWT of a collection or would not
    /// fit in the machine's memory, or the strands or the names are not as they were said to be.
    pub fn read(&self, input: impl Read, observer: Observer<'_>) -> Result<Index> {
        observer(Event::Started(Stage::Reading));
        let names = self.names.as_deref().map(NameList::open).transpose()?;
        let mut bwt = self.read_letters(input)?;
        if bwt.count(Symbol::TERMINATOR) == 0 {
            return Err(self.without_strings(&bwt));
        }
        let is_text = self.format.is_none();
        let is_ascii = if is_text { self.ascii_order } else { self.format == Some(Format::Npy) };
        if is_ascii && has_n_and_t(&bwt) {
            observer(Event::Started(Stage::Constructing));
            bwt = swap_n_and_t(&bwt);
            let strings = strings_with_n_and_t_swapped(&bwt, None)?;
            drop(bwt);
            bwt = bwx_bwt::construct(strings)?;
        } else {
            if is_text && has_n_and_t(&bwt) {
                notify(observer, Notice::AssumedLetterOrder);
            }
            invert::validate(&bwt)?;
        }
        let catalog = Catalog::new(bwt.alphabet(), bwt.count(Symbol::TERMINATOR));
        let mut index = Index::new(bwt, Catalog { order: Order::Unknown, ..catalog });
        let names_pairs =
            names.as_ref().is_some_and(|list| 2 * list.len() == index.catalog.strings);
        if self.both_strands || names_pairs {
            index = match with_paired_strands(index) {
                Err(error) if !self.both_strands && error.kind() == ErrorKind::UnpairedStrands => {
                    let why = format!("the list has a name for every other string, but {error}");
                    return Err(Error::refused(why));
                }
                paired => paired?,
            };
        }
        names.map(|list| list.name(&mut index)).transpose()?;
        Ok(index)
    }

    fn read_letters(&self, input: impl Read) -> Result<SymbolVec> {
        // A text is held whole while it is packed; the other formats take half a byte a symbol.
        let memory = memory::available_memory();
        Ok(match self.format {
            None => exchange::read_text(input, self.alphabet, self.terminator, memory / 2)?,
            Some(format) => exchange::read(format, input, memory.saturating_mul(2))?,
        })
    }

    fn without_strings(&self, bwt: &SymbolVec) -> Error {
        match self.format {
            _ if bwt.is_empty() => Error::refused("the BWT is empty"),
            None => Error::of_kind(
                ErrorKind::NoTerminator,
                format_args!("'{}' to end a string", self.terminator.escape_ascii()),
            ),
            Some(_) => WalkError::NotABwt.into(),
        }
    }
}

fn with_paired_strands(mut index: Index) -> Result<Index> {
    let strings = index.strings()?;
    index.catalog.both_strands = true;
    let can_pair = strings.alphabet() == Alphabet::Dna && strings.len().is_multiple_of(2);
    if !can_pair || index.catalog.verify_strands(&strings).is_err() {
        return Err(Error::of_kind(
            ErrorKind::UnpairedStrands,
            "of a strand and its reverse complement",
        ));
    }
    Ok(index)
}
