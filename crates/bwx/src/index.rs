//! The BWT of a collection, with its catalog.

mod arrange;
mod export;
mod extract;
pub mod query;
mod samples;

use std::io::{Read, Write};
use std::path::Path;

use bwx_bwt::invert;
use bwx_bwt::search::Samples;
use bwx_core::{Rank, Strings, Symbol, SymbolVec};
use bwx_io::container::{Kind, Metadata, Reader, Sections, Tag};

pub(crate) use arrange::unreachable_order;
pub(crate) use export::{has_n_and_t, strings_with_n_and_t_swapped};
pub use extract::Record;
pub use samples::SampleRate;

use crate::catalog::file;
use crate::memory::expect_room;
use crate::{Catalog, Error, Origins, Result, Summary};

const BWT: Tag = Tag::new(*b"BWT ");

/// The multi-dollar BWT of a collection, and what ties it to the input.
///
/// A [`Builder`](crate::Builder) makes one. In memory, DNA takes 4 bits a symbol, or less if it
/// is very repetitive, and the input order 4 bytes a string.
#[derive(Clone, Debug)]
pub struct Index {
    pub(crate) bwt: SymbolVec,
    pub(crate) catalog: Catalog,
    /// Those that came with the file, for as long as they fit `bwt` and `sample_rate`.
    pub(crate) samples: Option<Samples>,
    pub(crate) sample_rate: SampleRate,
    pub(crate) input_runs: Option<usize>,
}

impl Index {
    /// `catalog` must be for as many strings as `bwt` has terminators.
    pub(crate) fn new(bwt: SymbolVec, catalog: Catalog) -> Self {
        Self { bwt, catalog, samples: None, sample_rate: SampleRate::Auto, input_runs: None }
    }

    /// Opens a file of kind `bwt`, or standard input for `-`: see [`read_from`](Self::read_from).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        file::open(path.as_ref(), |reader| file::read_kind(reader, Kind::Bwt, Self::read))
    }

    /// Reads the bytes of a `.bwx` file from a reader or a slice, with the checks of
    /// [`Stored::read_from`](crate::Stored::read_from).
    ///
    /// # Errors
    ///
    /// If reading fails, or the bytes are damaged, of another kind, of a later release, or too
    /// many for the memory. [`Error::kind`] tells which.
    pub fn read_from(input: impl Read) -> Result<Self> {
        file::read_kind(Reader::new(input)?, Kind::Bwt, Self::read)
    }

    /// The BWT itself, with rank and select.
    pub fn bwt(&self) -> &SymbolVec {
        &self.bwt
    }

    /// The order, strands and names.
    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    /// Counts the runs of the BWT, in one parallel pass over it.
    pub fn run_count(&self) -> usize {
        self.bwt.run_count()
    }

    /// The runs that the BWT had in input order, if it left that order since it was built or
    /// opened. Constant time.
    pub fn input_run_count(&self) -> Option<usize> {
        self.input_runs
    }

    /// The record behind each place. Constant time, except with both strands and a forgotten
    /// order: then every string is extracted, to pair the strands again.
    pub fn origins(&self) -> Result<Origins<'_>> {
        self.catalog.origins(|| self.strings())
    }

    /// The stored strings, by place: reversed and on both strands if the index is. Costs one LF
    /// step a symbol, on all threads.
    pub fn strings(&self) -> Result<Strings> {
        strings_of(&self.bwt)
    }

    /// Numbers the records as they come in the index, so that a saved file need not hold their
    /// order: about log2(strings) bits a string. Names stay with their records. Linear in the
    /// number of strings.
    pub fn forget_order(&mut self) {
        self.catalog.forget_order();
    }

    /// Sets the position samples that are made when the index is saved, and drops any that it has.
    pub fn set_sample_rate(&mut self, rate: SampleRate) {
        self.sample_rate = rate;
        self.samples = None;
    }

    /// Checks that the BWT is that of a collection, and that the samples and the strands agree
    /// with it. Costs one or two LF steps a symbol, on all threads.
    pub fn verify(&self) -> Result<()> {
        if let Some(samples) = &self.samples {
            samples.verify(&self.bwt).map_err(Error::damaged)?;
        }
        if self.catalog.both_strands {
            self.catalog.verify_strands(&self.strings()?)?;
        } else if self.samples.is_none() {
            invert::validate(&self.bwt).map_err(Error::damaged)?;
        }
        Ok(())
    }

    /// Writes a `.bwx` file, whole or not at all: see [`write_to`](Self::write_to).
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Summary> {
        file::save(path.as_ref(), |output| self.write_to(output))
    }

    /// Writes the bytes of a `.bwx` file, in linear time on all threads. Making position samples
    /// adds one LF step a symbol.
    pub fn write_to(&self, output: impl Write) -> Result<Summary> {
        let mut is_sampled = false;
        let summary = file::write(output, &self.metadata(), &self.catalog, |writer| {
            let bwt_bytes = writer.symbols(BWT, &self.bwt)?;
            let fresh = match self.samples {
                Some(_) => None,
                None => self.sample_rate.sample(&self.bwt, bwt_bytes)?,
            };
            let samples = self.samples.as_ref().or(fresh.as_ref());
            is_sampled = samples.is_some();
            samples.map_or(Ok(()), |samples| samples::write(samples, writer))
        })?;
        Ok(Summary { samples: is_sampled, ..summary })
    }

    pub(crate) fn has_samples(&self) -> bool {
        self.samples.is_some()
    }

    pub(crate) fn metadata(&self) -> Metadata {
        let mut metadata = self.catalog.metadata(Kind::Bwt);
        metadata.symbols = self.bwt.len();
        metadata.runs = self.run_count();
        metadata
    }

    pub(crate) fn read(catalog: Catalog, metadata: &Metadata, sections: &Sections) -> Result<Self> {
        let bwt = sections.symbols(BWT)?;
        catalog.expect_strings(bwt.count(Symbol::TERMINATOR))?;
        file::expect_sizes(metadata, bwt.len(), 0)?;
        let samples = samples::read(sections, &bwt)?;
        Ok(Self { samples, ..Self::new(bwt, catalog) })
    }
}

pub(crate) fn strings_of(bwt: &SymbolVec) -> Result<Strings> {
    expect_room("holding the strings", bwt.len() / 4 + 8 * bwt.count(Symbol::TERMINATOR))?;
    invert::strings(bwt).map_err(Error::damaged)
}
