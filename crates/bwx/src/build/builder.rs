//! From strings to an index.

use std::path::PathBuf;

use bwx_core::{Names, Rank, Strings, Symbol, SymbolVec};
use bwx_io::container::Order;
use bwx_io::sequences::Reader;
use bwx_order::concat::concat_order;

use crate::index::unreachable_order;
use crate::{Catalog, Event, Index, Observer, Result, Stage};

/// Builds an [`Index`]; by default in optimal order, on one strand, with the input order kept.
///
/// The engine is chosen from the input. Threads come from rayon's current pool, and the result
/// depends neither on them nor on the memory budget.
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    pub(crate) order: Order,
    pub(crate) both_strands: bool,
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

    /// Stores each string reversed, as a trie of prefixes and an automaton need them.
    pub fn reverse(self, reverse: bool) -> Self {
        Self { reverse, ..self }
    }

    /// Ends with [`Index::forget_order`].
    pub fn forget_order(self, forget_order: bool) -> Self {
        Self { forget_order, ..self }
    }

    /// Limits the bytes of memory that [`read`](Self::read) uses. `None`, the default, is a safe
    /// share of what the machine allows.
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
    pub fn build(&self, strings: Strings) -> Result<Index> {
        self.build_whole(strings, None, &|_| ())
    }

    /// Like [`build`](Self::build), with a name for each string.
    pub fn build_named(&self, strings: Strings, names: Names) -> Result<Index> {
        let (expected, found) = (strings.len(), names.len());
        if expected != found {
            return Err(bwx_core::Error::LengthMismatch { expected, found }.into());
        }
        self.build_whole(strings, Some(names), &|_| ())
    }

    /// Indexes the records of sequence files, with their names if the reader keeps them. What
    /// does not fit the memory budget at once is built in batches, which are merged.
    pub fn read(&self, reader: Reader, observer: Observer<'_>) -> Result<Index> {
        // Refuse at once what would otherwise fail after the work.
        if self.order == Order::Unknown {
            return Err(unreachable_order(self.order));
        }
        if self.both_strands {
            Strings::new(reader.alphabet()).with_both_strands()?;
        }
        super::batches::build(self, reader, observer)
    }

    /// Indexes all the records at once.
    pub(crate) fn build_whole(
        &self,
        records: Strings,
        names: Option<Names>,
        observer: Observer<'_>,
    ) -> Result<Index> {
        let strings = self.stored_form(records)?;
        // Sorting the strings while they are at hand saves a walk through them later.
        let moves = match self.order {
            Order::Lex => strings.lex_order(),
            Order::Concat => concat_order(&strings),
            _ => return self.finish(construct(strings, observer)?, names, observer),
        };
        let bwt = construct(strings, observer)?;
        self.finish_with(bwt, names, observer, |index| index.permute(moves, self.order))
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

fn construct(strings: Strings, observer: Observer<'_>) -> Result<SymbolVec> {
    observer(Event::Started(Stage::Constructing));
    Ok(bwx_bwt::construct_with_progress(strings, |share| {
        observer(Event::Progress {
            stage: Stage::Constructing,
            done: (share * 1e3) as u64,
            total: 1000,
        });
    })?)
}
