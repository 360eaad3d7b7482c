//! The BWT of a collection, with its catalog.

mod arrange;
mod export;
mod extract;
pub mod query;
mod samples;

use std::io::{Read, Write};
use std::path::Path;

use bwx_bwt::invert;
use bwx_bwt::search::{Position, RunSamples};
use bwx_core::{Rank, Strings, Symbol, SymbolVec};
use bwx_io::container::{Kind, Metadata, Reader, Sections, Tag};

pub(crate) use arrange::unreachable_order;
pub(crate) use export::{has_n_and_t, strings_with_n_and_t_swapped};
pub use extract::Record;
pub use samples::SampleRate;
use samples::Sampling;

use crate::catalog::file;
use crate::memory::expect_room;
use crate::{Catalog, Error, Origins, Result, Summary};

const BWT: Tag = Tag::new(*b"BWT ");

/// The multi-dollar BWT of a collection, and what ties it to the input.
///
/// A [`Builder`](crate::Builder) makes one. In memory, DNA takes 4 bits a symbol, or less if it
/// is very repetitive, and the input order 4 bytes a string.
///
/// ```
/// use bwx::{Alphabet, Builder, Index, Strings};
///
/// let reads = Strings::from_letters(Alphabet::Dna, ["GATTACA", "TACAG"])?;
/// let mut file = Vec::new();
/// Builder::new().build(reads)?.write_to(&mut file)?;
///
/// let index = Index::read_from(file.as_slice())?;
/// index.verify()?;
/// assert_eq!((index.catalog().record_count(), index.count("TACA")), (2, 2));
/// # Ok::<(), bwx::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Index {
    pub(crate) bwt: SymbolVec,
    pub(crate) catalog: Catalog,
    sampling: Sampling,
    pub(crate) input_runs: Option<usize>,
}

impl Index {
    /// `catalog` must be for as many strings as `bwt` has terminators.
    pub(crate) fn new(bwt: SymbolVec, catalog: Catalog) -> Self {
        Self { bwt, catalog, sampling: Sampling::default(), input_runs: None }
    }

    /// Opens a file of kind `bwt`, or standard input for `-`: see [`read_from`](Self::read_from).
    ///
    /// # Errors
    ///
    /// Those of `read_from`, with the file's name.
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

    /// As [`read_from`](Self::read_from), for a caller that wants no positions.
    #[doc(hidden)]
    pub fn read_without_samples(input: impl Read) -> Result<Self> {
        file::read_kind(Reader::new(input)?, Kind::Bwt, Self::read_bwt)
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
        self.sampling = Sampling::none_yet(rate);
    }

    /// The choice of position samples, which a file keeps.
    pub fn sample_rate(&self) -> SampleRate {
        self.sampling.rate
    }

    /// Whether the strings repeat each other so much that samples by runs would pay, and the index
    /// came without them. Saving it with [`SampleRate::Auto`] adds them. One pass over the runs.
    pub fn lacks_run_samples(&self) -> bool {
        self.sampling.by_runs.is_none() && RunSamples::would_pay(&self.bwt)
    }

    /// Checks that the BWT is that of a collection, and that the samples and the strands agree
    /// with it. Costs one or two LF steps a symbol, on all threads; on one strand with samples by
    /// runs, far fewer.
    ///
    /// # Errors
    ///
    /// [`Damaged`](crate::ErrorKind::Damaged), with what is wrong.
    pub fn verify(&self) -> Result<()> {
        let is_checked = self.sampling.verify(&self.bwt).map_err(Error::damaged)?;
        if self.catalog.both_strands {
            self.catalog.verify_strands(&self.strings()?)?;
        } else if !is_checked {
            invert::validate(&self.bwt).map_err(Error::damaged)?;
        }
        Ok(())
    }

    /// Writes a `.bwx` file, whole or not at all: see [`write_to`](Self::write_to).
    ///
    /// # Errors
    ///
    /// If the file cannot be created or written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Summary> {
        file::save(path.as_ref(), |output| self.write_to(output))
    }

    /// Writes the bytes of a `.bwx` file, in linear time on all threads. Making position samples
    /// adds up to one LF step a symbol.
    ///
    /// # Errors
    ///
    /// If writing fails.
    pub fn write_to(&self, output: impl Write) -> Result<Summary> {
        let mut is_sampled = false;
        let summary = file::write(output, &self.metadata(), &self.catalog, |writer| {
            let bwt_bytes = writer.symbols(BWT, &self.bwt)?;
            is_sampled = self.sampling.write(&self.bwt, bwt_bytes, writer)?;
            Ok(())
        })?;
        Ok(Summary { samples: is_sampled, ..summary })
    }

    pub(crate) fn has_samples(&self) -> bool {
        self.sampling.fixed.is_some() || self.sampling.by_runs.is_some()
    }

    /// The number of letters at each place.
    pub(crate) fn string_lengths(&self) -> Result<Vec<usize>> {
        let ends: Vec<_> = (0..self.catalog.strings).collect();
        let positions = self.sampling.locator(&self.bwt)?.locate(&ends)?;
        Ok(positions.iter().map(Position::string_len).collect())
    }

    pub(crate) fn metadata(&self) -> Metadata {
        let mut metadata = self.catalog.metadata(Kind::Bwt);
        metadata.symbols = self.bwt.len();
        metadata.runs = self.run_count();
        metadata
    }

    pub(crate) fn read(catalog: Catalog, metadata: &Metadata, sections: &Sections) -> Result<Self> {
        let index = Self::read_bwt(catalog, metadata, sections)?;
        Ok(Self { sampling: Sampling::read(sections, &index.bwt)?, ..index })
    }

    fn read_bwt(catalog: Catalog, metadata: &Metadata, sections: &Sections) -> Result<Self> {
        let bwt = sections.symbols(BWT)?;
        catalog.expect_strings(bwt.count(Symbol::TERMINATOR))?;
        file::expect_sizes(metadata, bwt.len(), 0)?;
        Ok(Self::new(bwt, catalog))
    }
}

pub(crate) fn strings_of(bwt: &SymbolVec) -> Result<Strings> {
    expect_room("holding the strings", bwt.len() / 4 + 8 * bwt.count(Symbol::TERMINATOR))?;
    invert::strings(bwt).map_err(Error::damaged)
}
