//! From strings to an index.

use std::path::PathBuf;

use bwx_bwt::Intake;
use bwx_core::{Alphabet, Names, Rank, Strings, Symbol, SymbolVec};
use bwx_io::container::Order;
use bwx_io::sequences::Reader;
use bwx_order::concat::concat_order;

use super::batches;
use super::source::{Lists, Records, Source};
use crate::index::unreachable_order;
use crate::{Catalog, Event, Index, Observer, Result, Stage};

/// Builds an [`Index`]; by default in optimal order, on one strand, with the input order kept.
///
/// The engine is chosen from the input. A build starts as many threads as rayon's current pool has,
/// and the result depends neither on them nor on the memory budget.
///
/// ```
/// use bwx::{Alphabet, Builder, Order, Strings};
///
/// let strings = Strings::from_letters(Alphabet::Dna, ["ACAA", "ACCA", "CACA", "CCAA"])?;
/// assert_eq!(Builder::new().build(strings.clone())?.run_count(), 9);
/// assert_eq!(Builder::new().order(Order::Input).build(strings)?.run_count(), 11);
/// # Ok::<(), bwx::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    pub(crate) order: Order,
    pub(crate) both_strands: bool,
    pub(crate) orient: bool,
    pub(crate) reverse: bool,
    pub(crate) forget_order: bool,
    pub(crate) memory: Option<usize>,
    pub(crate) tmp_dir: Option<PathBuf>,
}

impl Default for Builder {
    fn default() -> Self {
        Self {
            order: Order::Optimal,
            both_strands: false,
            orient: false,
            reverse: false,
            forget_order: false,
            memory: None,
            tmp_dir: None,
        }
    }
}

impl Builder {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the order of the strings in the index.
    pub fn order(self, order: Order) -> Self {
        Self { order, ..self }
    }

    /// Makes record `i` string `2i`, and its reverse complement string `2i + 1`. DNA only.
    pub fn both_strands(self, both_strands: bool) -> Self {
        Self { both_strands, ..self }
    }

    /// Stores each record as itself or as its reverse complement, so that those that overlap agree:
    /// see [`bwx_order::orient`], which is a heuristic. The index gives the records back as they
    /// were, and answers for both strands. DNA only, and not with
    /// [`both_strands`](Self::both_strands).
    ///
    /// ```
    /// use bwx::{Alphabet, Builder, Strings};
    ///
    /// let forward = "GATTACAGGCTTCAATCGGCATAGCCTGAAGTCCATTGACGGTTAACTCGAGTACCATGC";
    /// let reverse = "GCATGGTACTCGAGTTAACCGTCAATGGACTTCAGGCTATGCCGATTGAAGCCTGTAATC";
    /// let reads = Strings::from_letters(Alphabet::Dna, [forward, reverse])?;
    /// let index = Builder::new().orient(true).build(reads.clone())?;
    /// assert_eq!(index.catalog().flips(), Some(&[false, true][..]));
    /// assert!(index.run_count() < Builder::new().build(reads)?.run_count());
    /// # Ok::<(), bwx::Error>(())
    /// ```
    pub fn orient(self, orient: bool) -> Self {
        Self { orient, ..self }
    }

    /// Stores each string reversed, as a trie of prefixes and an automaton need them.
    pub fn reverse(self, reverse: bool) -> Self {
        Self { reverse, ..self }
    }

    /// Ends with [`Index::forget_order`].
    pub fn forget_order(self, forget_order: bool) -> Self {
        Self { forget_order, ..self }
    }

    /// Limits the bytes of memory that a build uses, with the strings that it is handed. `None`, the
    /// default, is a safe share of what the machine allows, and no limit for strings in memory.
    ///
    /// A limit that is given or reached also sets glibc's allocator, for the whole process, to give
    /// large freed blocks back to the system.
    pub fn memory(self, memory: Option<usize>) -> Self {
        Self { memory, ..self }
    }

    /// Sets the folder for what does not fit in memory. `None`, the default, is the system's.
    pub fn tmp_dir(self, tmp_dir: Option<PathBuf>) -> Self {
        Self { tmp_dir, ..self }
    }

    /// Indexes strings that are in memory, and frees them on the way. The cost is that of
    /// [`bwx_bwt::construct`] and [`Index::arrange`].
    ///
    /// # Errors
    ///
    /// If the order is [`Order::Unknown`], both strands or oriented ones are asked of strings that
    /// are not DNA or together, the memory budget is too small, or the folder for temporary files cannot be written.
    pub fn build(&self, strings: Strings) -> Result<Index> {
        self.build_records(Records { strings, names: None })
    }

    /// Like [`build`](Self::build), with a name for each string.
    ///
    /// # Errors
    ///
    /// Those of `build`, and if the numbers of strings and names differ.
    pub fn build_named(&self, strings: Strings, names: Names) -> Result<Index> {
        self.build_records(Records::checked(strings, Some(names))?)
    }

    /// Indexes the records of sequence files, with their names if the reader keeps them. Records that
    /// repeat each other are never held whole. What does not fit the memory budget at once is built
    /// in batches, which are merged.
    ///
    /// ```
    /// use bwx::sequences::{ReadOptions, Reader};
    ///
    /// let reader = Reader::from_reader("example", &b">a\nGATTACA\n"[..], &ReadOptions::default())?;
    /// let index = bwx::Builder::new().memory(Some(100 << 20)).read(reader, &|_| ())?;
    /// assert_eq!(index.run_count(), 8);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`build`](Self::build), and if the input cannot be read or is malformed.
    pub fn read(&self, reader: Reader, observer: Observer<'_>) -> Result<Index> {
        self.index(reader, observer)
    }

    /// As [`read`](Self::read), from lists of a few MB each that are made as they are needed, on any
    /// thread. All have this alphabet, and either all or none have names.
    #[doc(hidden)]
    pub fn read_lists(
        &self,
        alphabet: Alphabet,
        lists: impl Iterator<Item = (Strings, Option<Names>)> + Send,
        observer: Observer<'_>,
    ) -> Result<Index> {
        let lists = lists.map(|(strings, names)| Records { strings, names });
        self.index(Lists::new(alphabet, lists), observer)
    }

    fn index(&self, source: impl Source, observer: Observer<'_>) -> Result<Index> {
        // Refuse at once what would otherwise fail after the work.
        if self.order == Order::Unknown {
            return Err(unreachable_order(self.order));
        }
        if self.orient {
            return self.orient_source(source, observer);
        }
        if self.both_strands {
            Strings::new(source.alphabet()).with_both_strands()?;
        }
        batches::build(self, source, observer)
    }

    pub(super) fn build_records(&self, records: Records) -> Result<Index> {
        if self.memory.is_some() {
            return self.index(Lists::only(records), &|_| ());
        }
        if self.orient {
            return self.orient_whole(records);
        }
        bwx_bwt::apart(rayon::current_num_threads(), || {
            let mut intake = Intake::new(records.strings.alphabet());
            intake.push(self.stored_form(records.strings)?, usize::MAX)?;
            self.build_whole(intake, true, records.names, &|_| ())
        })
    }

    /// Indexes all the stored strings at once.
    pub(crate) fn build_whole(
        &self,
        intake: Intake,
        may_be_dense: bool,
        names: Option<Names>,
        observer: Observer<'_>,
    ) -> Result<Index> {
        // Sorting the strings while they are at hand saves a walk through them later.
        let moves = match (self.order, intake.held()) {
            (Order::Lex, Some(strings)) => Some(strings.lex_order()),
            (Order::Concat, Some(strings)) => Some(concat_order(strings)),
            _ => None,
        };
        let stage = Stage::Constructing;
        observer(Event::Started(stage));
        let bwt = intake.finish(may_be_dense, &mut |share| {
            observer(Event::Progress { stage, done: (share * 1e3) as u64, total: 1000 });
        })?;
        self.finish_with(bwt, names, observer, |index| match moves {
            Some(moves) => index.permute(moves, self.order),
            None => index.arrange(self.order),
        })
    }

    /// The strings that stand for `records` in the index.
    pub(crate) fn stored_form(&self, mut records: Strings) -> Result<Strings> {
        if self.reverse {
            records = records.reversed();
        }
        Ok(if self.both_strands { records.with_both_strands()? } else { records })
    }

    /// Makes the index from the BWT of all the stored strings in input order.
    pub(crate) fn finish(
        &self,
        bwt: SymbolVec,
        names: Option<Names>,
        observer: Observer<'_>,
    ) -> Result<Index> {
        self.finish_with(bwt, names, observer, |index| index.arrange(self.order))
    }

    fn finish_with(
        &self,
        bwt: SymbolVec,
        names: Option<Names>,
        observer: Observer<'_>,
        put_in_order: impl FnOnce(&mut Index) -> Result<()>,
    ) -> Result<Index> {
        let catalog = Catalog {
            both_strands: self.both_strands,
            reversed: self.reverse,
            names,
            ..Catalog::new(bwt.alphabet(), bwt.count(Symbol::TERMINATOR))
        };
        let mut index = Index::new(bwt, catalog);
        observer(Event::Started(Stage::Ordering));
        put_in_order(&mut index)?;
        if self.forget_order {
            index.forget_order();
        }
        Ok(index)
    }
}
