//! What reading and writing a `.bwx` file has in common for every kind.

use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::path::Path;

use bwx_core::Alphabet;
use bwx_io::container::{Kind, Metadata, Order, Reader, Sections, Tag, Writer};
use bwx_io::output::Output;

use super::sections::{FORGOTTEN, NAMES};
use crate::{Catalog, Error, ErrorKind, Result, memory};

/// The positions of rows at a fixed rate.
pub(crate) const SAMPLED_POSITIONS: Tag = Tag::new(*b"SPOS");
/// The positions of rows at the ends of runs.
pub(crate) const RUN_POSITIONS: Tag = Tag::new(*b"RPOS");

/// What a `.bwx` file holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// A BWT, an XBW or an automaton.
    pub kind: Kind,
    /// The alphabet of the strings.
    pub alphabet: Alphabet,
    /// The rule by which the strings were ordered.
    pub order: Order,
    /// The number of stored strings, counting each strand.
    pub strings: usize,
    /// Their letters and terminators: the length of the BWT.
    pub symbols: usize,
    /// The runs of the BWT, of an XBW's labels, or of the BWT that an automaton converts to.
    pub runs: usize,
    /// The nodes of the trie; `None` for a BWT.
    pub nodes: Option<usize>,
    /// The size of the file.
    pub bytes: u64,
    /// Whether each record is stored with its reverse complement.
    pub both_strands: bool,
    /// Whether the strings are stored reversed.
    pub reversed: bool,
    /// Whether each record is stored on the one strand that was chosen for it.
    pub oriented: bool,
    /// Whether an automaton matches without regard to case.
    pub ignore_case: bool,
    /// Whether records have their input numbers.
    pub input_order: bool,
    /// Whether the records' names are stored.
    pub names: bool,
    /// Whether position samples are stored.
    pub samples: bool,
}

impl Summary {
    /// Reads a file, or standard input for `-`, and checks its checksums. Nothing is decoded, so
    /// this takes the time of reading and constant memory.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is no `.bwx` file, fails a checksum or needs a later release.
    pub fn of_file(path: impl AsRef<Path>) -> Result<Self> {
        open(path.as_ref(), |reader| {
            let mut summary = Self::new(reader.metadata());
            let sections = reader.sections(0, |tag| {
                summary.input_order &= tag != FORGOTTEN;
                summary.names |= tag == NAMES;
                summary.samples |= tag == SAMPLED_POSITIONS || tag == RUN_POSITIONS;
                false
            })?;
            Ok(Self { bytes: sections.file_bytes(), ..summary })
        })
    }

    /// The summary of a header, as if no optional section followed.
    pub(crate) fn new(metadata: &Metadata) -> Self {
        let &Metadata {
            kind, alphabet, order, strings, symbols, runs, both_strands, reversed, ..
        } = metadata;
        Self {
            kind,
            alphabet,
            order,
            strings,
            symbols,
            runs,
            nodes: (kind != Kind::Bwt).then_some(metadata.nodes),
            bytes: 0,
            both_strands,
            reversed,
            oriented: metadata.oriented,
            ignore_case: metadata.ignore_case,
            input_order: true,
            names: false,
            samples: false,
        }
    }

    /// Adds what the catalog's sections and the end of the file tell.
    pub(crate) fn completed(self, catalog: &Catalog, bytes: u64) -> Self {
        let (input_order, names) = (catalog.has_input_order(), catalog.names().is_some());
        Self { bytes, input_order, names, ..self }
    }
}

/// Opens `path`, or standard input for `-`, and names it in any error from `read`.
pub(crate) fn open<T>(
    path: &Path,
    read: impl FnOnce(Reader<Box<dyn Read>>) -> Result<T>,
) -> Result<T> {
    let open_and_read = || {
        let input: Box<dyn Read> = if path == Path::new("-") {
            Box::new(io::stdin())
        } else if path.is_dir() {
            return Err(Error::refused("this is a folder, not a .bwx index"));
        } else {
            Box::new(BufReader::new(File::open(path)?))
        };
        read(Reader::new(input)?)
    };
    open_and_read().map_err(|error| error.in_file(path))
}

/// Reads a file's sections and its catalog, and has `structure` make the rest of them.
pub(crate) fn read<T>(
    reader: Reader<impl Read>,
    structure: impl FnOnce(Catalog, &Metadata, &Sections) -> Result<T>,
) -> Result<T> {
    let metadata = reader.metadata().clone();
    let sections = reader.sections(memory::available_memory(), |_| true)?;
    structure(Catalog::read(&metadata, &sections)?, &metadata, &sections)
}

/// As [`read`], but refuses a file of another kind on its header.
pub(crate) fn read_kind<T>(
    reader: Reader<impl Read>,
    kind: Kind,
    structure: impl FnOnce(Catalog, &Metadata, &Sections) -> Result<T>,
) -> Result<T> {
    let &Metadata { kind: found, reversed, .. } = reader.metadata();
    let (its, wanted) = (described(found), described(kind));
    match kind {
        _ if found == kind => read(reader, structure),
        // Converting an index of forward strings would give an automaton that matches backwards.
        Kind::Automaton if !reversed => Err(Error::of_kind(
            ErrorKind::NotReversed,
            format_args!("and this is {its}, not an automaton"),
        )),
        _ => Err(Error::of_kind(ErrorKind::WrongKind, format_args!("{its}, not {wanted}"))),
    }
}

fn described(kind: Kind) -> &'static str {
    match kind {
        Kind::Bwt => "a BWT",
        Kind::Xbw => "an XBW",
        Kind::Automaton => "an automaton",
        _ => kind.name(),
    }
}

/// Checks the header's counts of symbols and nodes.
pub(crate) fn expect_sizes(metadata: &Metadata, symbols: usize, nodes: usize) -> Result<()> {
    if (symbols, nodes) == (metadata.symbols, metadata.nodes) {
        Ok(())
    } else {
        Err(false_header())
    }
}

pub(crate) fn false_header() -> Error {
    Error::damaged("the counts in its header are not those of its contents")
}

/// Gives `path` what `write` writes, whole or not at all.
pub(crate) fn save(
    path: &Path,
    write: impl FnOnce(&mut Output) -> Result<Summary>,
) -> Result<Summary> {
    let mut output = Output::create(path, &[] as &[&Path])?;
    let summary = write(&mut output)?;
    output.finish()?;
    Ok(summary)
}

/// Writes a whole file: the header, the sections of the structure, and those of the catalog.
pub(crate) fn write<W: Write>(
    output: W,
    metadata: &Metadata,
    catalog: &Catalog,
    write_structure: impl FnOnce(&mut Writer<W>) -> Result<()>,
) -> Result<Summary> {
    let mut writer = Writer::new(output, metadata)?;
    write_structure(&mut writer)?;
    catalog.write_sections(&mut writer)?;
    Ok(Summary::new(metadata).completed(catalog, writer.finish()?))
}
