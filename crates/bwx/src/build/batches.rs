//! Building within a memory budget.
//!
//! Input that fits is built at once. Other input is read in batches, each as large as the budget
//! allows beside the BWT of those before, into which it is then merged. That BWT is in input order,
//! and is put in the wanted order once, so the result does not depend on the batches.

use bwx_core::{Layout, Rank, SymbolVec, return_freed_memory};
use bwx_io::sequences::{Batch, Reader};

use super::Builder;
use super::merge::merge_bwts;
use crate::event::notify;
use crate::memory::default_budget;
use crate::memory::layouts::smallest_layout;
use crate::memory::ledger::{Ledger, Size};
use crate::memory::spill::SpilledNames;
use crate::{Error, ErrorKind, Event, Index, Notice, Observer, Result, Stage};

/// What is read on, without being built, to tell in a refusal how much memory would do.
const SURVEY_BATCHES: usize = 64;
const SURVEY_BATCH_SYMBOLS: usize = 1 << 20;
/// The input from which the share that has been read says enough about the rest.
const BYTES_TO_FORETELL: u64 = 16 << 20;

pub(crate) fn build(builder: &Builder, reader: Reader, observer: Observer<'_>) -> Result<Index> {
    let budget = builder.memory.unwrap_or_else(default_budget);
    let names = SpilledNames::new(builder.tmp_dir.as_deref())?;
    let ledger = Ledger::new(reader.alphabet(), builder.order, builder.both_strands, budget);
    if builder.memory.is_some() {
        return_freed_memory();
    }
    let threads = ledger.threads();
    let build = Build { builder, observer, ledger, names, has_warned: false };
    if threads == rayon::current_num_threads() {
        return build.run(reader);
    }
    bwx_core::internal::pool(threads)?.install(|| build.run(reader))
}

struct Build<'a> {
    builder: &'a Builder,
    observer: Observer<'a>,
    ledger: Ledger,
    names: SpilledNames,
    has_warned: bool,
}

impl Build<'_> {
    fn run(mut self, mut reader: Reader) -> Result<Index> {
        (self.observer)(Event::Started(Stage::Reading));
        let mut merged = None;
        while let Some((batch, size)) = read_batch(&mut reader, |size| self.ledger.admits(size))? {
            self.ledger.set_alphabet(reader.alphabet());
            if merged.is_none() && reader.is_finished() && self.ledger.fits_whole(size) {
                self.close(reader);
                return self.builder.build_whole(batch.strings, batch.names, self.observer);
            }
            self.check(size, &mut reader)?;
            return_freed_memory();
            merged = Some(self.add(merged, batch, size)?);
            self.report(&reader);
        }
        let Some(bwt) = merged else {
            let nothing = reader.read_all()?;
            self.close(reader);
            return self.builder.build_whole(nothing.strings, nothing.names, self.observer);
        };
        self.check(Size::default(), &mut reader)?;
        self.close(reader);
        self.finish(bwt)
    }

    /// Refuses once the input seen so far cannot be indexed, and warns of what is likely to come.
    fn check(&mut self, mut unbuilt: Size, reader: &mut Reader) -> Result<()> {
        if !self.ledger.fits_batch(unbuilt) {
            // The reader is ahead by its buffers, so only a longer stretch tells the input's size.
            for _ in 0..SURVEY_BATCHES {
                match read_batch(reader, |size| size.symbols <= SURVEY_BATCH_SYMBOLS)? {
                    Some((_, size)) => unbuilt = unbuilt.plus(size),
                    None => break,
                }
            }
            return Err(self.too_small(unbuilt, growth(reader)));
        }
        let growth = growth(reader).filter(|_| reader.progress().0 >= BYTES_TO_FORETELL);
        if !self.has_warned
            && growth.is_some_and(|by| self.ledger.is_likely_to_run_out(unbuilt, by))
        {
            self.has_warned = true;
            let needed = self.ledger.enough(unbuilt, growth.unwrap_or(1.0));
            notify(self.observer, Notice::BudgetRunningOut { needed });
        }
        Ok(())
    }

    fn too_small(&self, unbuilt: Size, growth: Option<f64>) -> Error {
        let which = match self.builder.memory {
            Some(_) => "",
            None => "(by default a share of what the system allows) ",
        };
        let how = if growth.is_some() { "about" } else { "more than" };
        let megabytes = self.ledger.enough(unbuilt, growth.unwrap_or(1.0)).div_ceil(1_000_000);
        let rest = format_args!("{which}is too small: this input needs {how} {megabytes}M");
        Error::of_kind(ErrorKind::OverBudget, rest)
    }

    /// The BWT of the batches so far and this one.
    fn add(&mut self, earlier: Option<SymbolVec>, batch: Batch, size: Size) -> Result<SymbolVec> {
        if let Some(names) = batch.names {
            self.names.append(names)?;
        }
        let bwt = bwx_bwt::construct(self.builder.stored_form(batch.strings)?)?;
        return_freed_memory();
        let runs = self.ledger.runs() + bwt.run_count();
        let merged = match earlier {
            None => {
                let layout = smallest_layout(&[&bwt], runs);
                bwt.into_layout(layout)
            }
            Some(earlier) => {
                let layout = smallest_layout(&[&earlier, &bwt], runs);
                merge_bwts(earlier, bwt, layout)?
            }
        };
        return_freed_memory();
        self.ledger.record(size, &merged);
        Ok(merged)
    }

    fn report(&self, reader: &Reader) {
        (self.observer)(match reader.progress() {
            (done, Some(total)) => Event::Progress { stage: Stage::Merging, done, total },
            _ => Event::Started(Stage::Merging),
        });
    }

    /// Passes on the reader's notices, and frees its buffers.
    fn close(&self, reader: Reader) {
        reader
            .notices()
            .into_iter()
            .for_each(|notice| notify(self.observer, Notice::Input(notice)));
    }

    /// The names come back only after the ordering has freed its memory.
    fn finish(self, mut bwt: SymbolVec) -> Result<Index> {
        if self.ledger.can_finish_dense() {
            let layout = Layout::choose(bwt.len(), self.ledger.runs());
            bwt = bwt.into_layout(layout);
        }
        let mut index =
            self.builder.clone().forget_order(false).finish(bwt, None, self.observer)?;
        index.catalog.names = self.names.read_back()?;
        if self.builder.forget_order {
            index.forget_order();
        }
        Ok(index)
    }
}

/// Reads records while `admits` accepts their size, and at least one.
fn read_batch(reader: &mut Reader, admits: impl Fn(Size) -> bool) -> Result<Option<(Batch, Size)>> {
    let (mut size, mut admitted) = (Size::default(), Size::default());
    let batch = reader.next_batch(|next| {
        let next = size.with_record(next);
        // Asking for a little more than needed keeps `admits` out of the loop over records.
        if !next.is_within(admitted) {
            if admits(next.with_headroom()) {
                admitted = next.with_headroom();
            } else if size.records > 0 {
                return false;
            }
        }
        size = next;
        true
    })?;
    Ok(batch.map(|batch| (batch, size)))
}

/// The whole input as a multiple of what has been read, unless its size is unknown.
fn growth(reader: &Reader) -> Option<f64> {
    match reader.progress() {
        _ if reader.is_finished() => Some(1.0),
        (read, total) => total.map(|total| (total as f64 / read.max(1) as f64).max(1.0)),
    }
}
