//! An Aho-Corasick automaton with its catalog, and scanning texts with it.

mod lines;
pub mod lookup;
mod matcher;
mod misfit;
mod scan;
mod spellings;

use std::io::{self, Read, Write};
use std::path::Path;

use bwx_ac::Automaton;
pub use bwx_ac::{MatchKind, Offsets, Search};
use bwx_core::{Alphabet, Strings, SymbolVec};
use bwx_io::container::{Kind, Metadata, Order, Reader, Sections, Tag};
pub use lines::Columns;
pub use matcher::{Matcher, Matches, Occurrence, Outcome};
pub use misfit::Misfit;
use spellings::Spellings;

use crate::catalog::file;
use crate::{Catalog, Error, Index, Origins, Result, Summary, Trie};

/// What [`Automaton::to_bytes`] gives.
const AUTOMATON: Tag = Tag::new(*b"AHOC");

/// The Aho-Corasick automaton of a collection, and what ties it to the input.
///
/// It matches the reverses of the stored strings, so build with
/// [`reverse`](crate::Builder::reverse) to find the records as they were given.
///
/// ```
/// use bwx::dictionary::MatchKind;
/// use bwx::sequences::Texts;
/// use bwx::{Alphabet, Builder, Dictionary, Order, Strings};
///
/// let patterns = Strings::from_letters(Alphabet::Dna, ["GATC", "AT"])?;
/// let index = Builder::new().order(Order::Input).reverse(true).build(patterns)?;
/// let dictionary = Dictionary::from_index(index)?;
/// let fasta = &b">read\nATGA\nTC\n"[..];
/// let mut texts = Texts::from_reader("reads", fasta, None, Alphabet::Dna)?;
/// assert_eq!(dictionary.count(&mut texts, MatchKind::Overlapping)?, [1, 2]);
/// # Ok::<_, bwx::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Dictionary {
    /// A pattern's number is its place.
    pub(crate) automaton: Automaton,
    pub(crate) catalog: Catalog,
    /// Those of the BWT that [`Self::to_index`] gives.
    runs: usize,
    spellings: Spellings,
}

impl Dictionary {
    /// The automaton of `patterns`, which are its records in their order. Costs a BWT construction
    /// and [`from_index`](Self::from_index). [`matcher`](Self::matcher) has an example.
    ///
    /// # Errors
    ///
    /// Those of `from_index`.
    pub fn new(patterns: Strings) -> Result<Self> {
        let catalog =
            Catalog { reversed: true, ..Catalog::new(patterns.alphabet(), patterns.len()) };
        let reversed = patterns.reversed();
        drop(patterns);
        Self::from_index(Index::new(bwx_bwt::construct(reversed)?, catalog))
    }

    /// The same records in an automaton that ignores case, as [`Automaton::ignoring_case`] does.
    /// DNA and protein do so already. Otherwise it is built a second time.
    ///
    /// Lookups ignore case too. They and [`to_index`](Self::to_index) give the patterns as they were.
    ///
    /// # Errors
    ///
    /// That of [`check_direction`](Self::check_direction), or if the folded patterns are too large.
    pub fn ignoring_case(self) -> Result<Self> {
        if self.catalog.alphabet() != Alphabet::Bytes || self.ignores_case() {
            return Ok(self);
        }
        self.check_direction()?;
        let patterns = self.automaton.patterns()?;
        let automaton = Automaton::ignoring_case(patterns.iter())?;
        Ok(Self { spellings: Spellings::of(&patterns, &automaton), automaton, ..self })
    }

    /// Whether it holds bytes, and [ignores their case](Self::ignoring_case).
    pub fn ignores_case(&self) -> bool {
        self.automaton.ignores_case()
    }

    /// Whether the patterns look like nucleotides that will not match as such. Takes a step for each
    /// letter in use.
    pub fn misfit(&self) -> Option<Misfit> {
        misfit::of_patterns(&self.automaton)
    }

    /// The automaton of an index, at the cost of [`Automaton::from_bwt`].
    ///
    /// The strings first return to input order if that is stored, since an automaton gains nothing
    /// from few runs, and [`MatchKind::LeftmostFirst`] goes by the order.
    ///
    /// # Errors
    ///
    /// If a string is empty, or they are too many for an automaton.
    pub fn from_index(mut index: Index) -> Result<Self> {
        index.catalog.expect_given_strands("an automaton")?;
        if index.catalog.has_input_order() {
            index.arrange(Order::Input)?;
        }
        let automaton = match Automaton::from_bwt(&index.bwt, None) {
            Err(bwx_ac::Error::EmptyPattern { pattern }) => {
                let name = index.catalog.name(index.origins()?.get(pattern as u32).record);
                let why =
                    format!("record {name} is empty, and as a pattern would match everywhere");
                return Err(Error::refused(why));
            }
            built => built?,
        };
        let runs = index.run_count();
        let mut catalog = index.catalog;
        // Lines have no names, and a million empty ones would still have to be stored and loaded.
        catalog.names.take_if(|names| names.iter().all(<[u8]>::is_empty));
        Ok(Self { automaton, catalog, runs, spellings: Spellings::default() })
    }

    /// The automaton of a trie: [`Trie::into_index`], then [`from_index`](Self::from_index).
    pub fn from_trie(trie: Trie) -> Result<Self> {
        Self::from_index(trie.into_index()?)
    }

    /// The index of the same strings, at the cost of [`Automaton::patterns`] and a construction.
    pub fn to_index(&self) -> Result<Index> {
        Ok(Index::new(self.bwt()?, self.catalog.clone()))
    }

    /// Opens a file of kind `ac`, or standard input for `-`: see [`read_from`](Self::read_from).
    ///
    /// # Errors
    ///
    /// Those of `read_from`, with the file's name.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        file::open(path.as_ref(), |reader| file::read_kind(reader, Kind::Automaton, Self::read))
    }

    /// Reads the bytes of a `.bwx` file from a reader or a slice, with the checks of
    /// [`Stored::read_from`](crate::Stored::read_from).
    ///
    /// # Errors
    ///
    /// If reading fails, or the bytes are damaged, of another kind, of a later release, or too
    /// many for the memory. [`Error::kind`] tells which.
    pub fn read_from(input: impl Read) -> Result<Self> {
        file::read_kind(Reader::new(input)?, Kind::Automaton, Self::read)
    }

    /// The automaton itself, whose pattern numbers are places.
    pub fn automaton(&self) -> &Automaton {
        &self.automaton
    }

    /// The order, strands and names.
    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    /// The record behind each place, at the cost of [`Index::origins`].
    pub fn origins(&self) -> Result<Origins<'_>> {
        self.catalog.origins(|| self.strings())
    }

    /// Checks that this is the automaton of its own patterns, by building it again, and that the
    /// strands agree with it.
    ///
    /// # Errors
    ///
    /// Of kind [`Damaged`](crate::ErrorKind::Damaged) if not.
    pub fn verify(&self) -> Result<()> {
        let index = self.to_index()?;
        let again = if self.ignores_case() {
            Automaton::ignoring_case(self.spellings.patterns(&self.automaton)?.iter())?
        } else {
            Automaton::from_bwt(&index.bwt, None)?
        };
        if again.to_bytes() != self.automaton.to_bytes() {
            return Err(Error::damaged("it is not the automaton of its patterns"));
        }
        if index.run_count() != self.runs {
            return Err(Error::damaged("its patterns have other runs than it declares"));
        }
        if self.catalog.both_strands { index.verify() } else { Ok(()) }
    }

    /// Writes a `.bwx` file, whole or not at all: see [`write_to`](Self::write_to).
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Summary> {
        file::save(path.as_ref(), |output| self.write_to(output))
    }

    /// Writes the bytes of a `.bwx` file, in linear time.
    pub fn write_to(&self, output: impl Write) -> Result<Summary> {
        file::write(output, &self.metadata(), &self.catalog, |writer| {
            writer.bytes(AUTOMATON, &self.automaton.to_bytes())?;
            if self.ignores_case() { self.spellings.write(writer) } else { Ok(()) }
        })
    }

    /// Calls `visit` with the parent, the failure link and the depth of each state, in order.
    pub(crate) fn for_each_link(
        &self,
        mut visit: impl FnMut(usize, usize, usize) -> io::Result<()>,
    ) -> Result<()> {
        for links in self.automaton.graph()?.links() {
            visit(links.parent.index(), links.failure.index(), links.depth)?;
        }
        Ok(())
    }

    /// The stored strings, by place.
    pub(crate) fn strings(&self) -> Result<Strings> {
        Ok(self.spellings.patterns(&self.automaton)?.reversed())
    }

    fn bwt(&self) -> Result<SymbolVec> {
        Ok(bwx_bwt::construct(self.strings()?)?)
    }

    pub(crate) fn metadata(&self) -> Metadata {
        let mut metadata = self.catalog.metadata(Kind::Automaton);
        metadata.ignore_case = self.ignores_case();
        metadata.symbols = self.spellings.symbol_count(&self.automaton);
        metadata.runs = self.runs;
        metadata.nodes = self.automaton.state_count();
        metadata
    }

    pub(crate) fn read(catalog: Catalog, metadata: &Metadata, sections: &Sections) -> Result<Self> {
        let automaton = Automaton::from_bytes(sections.bytes(AUTOMATON)?)?;
        catalog.expect_strings(automaton.patterns_len())?;
        let spellings = if automaton.ignores_case() {
            Spellings::read(sections, automaton.patterns_len())?
        } else {
            Spellings::default()
        };
        let dictionary = Self { automaton, catalog, runs: metadata.runs, spellings };
        if dictionary.metadata() != *metadata
            || dictionary.automaton.alphabet() != metadata.alphabet
        {
            return Err(Error::damaged("its header does not describe its automaton"));
        }
        Ok(dictionary)
    }
}
