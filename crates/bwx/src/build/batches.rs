//! Building within a memory budget.
//!
//! The input is read in small chunks, each while the one before it is added to a batch. Input that
//! fits is one batch. Otherwise each batch is as large as the budget allows beside the BWT of those
//! before, into which it is then merged. That BWT is in input order, and is put in the wanted order
//! once, so the result does not depend on the batches.

use bwx_bwt::Intake;
use bwx_core::internal::checkpoint;
use bwx_core::{Layout, Names, Rank, SymbolVec, return_freed_memory};

use super::Builder;
use super::merge::merge_bwts;
use super::source::{Records, Source};
use crate::event::notify;
use crate::memory::default_budget;
use crate::memory::layouts::smallest_layout;
use crate::memory::ledger::{Ledger, Size, Unbuilt};
use crate::memory::spill::SpilledNames;
use crate::{Error, ErrorKind, Event, Index, Notice, Observer, Result, Stage};

/// What is read on, without being built, to tell in a refusal how much memory would do.
const SURVEY_BATCHES: usize = 64;
const SURVEY_BATCH_SYMBOLS: usize = 1 << 20;
/// The input from which the share that has been read says enough about the rest.
const BYTES_TO_FORETELL: u64 = 16 << 20;

pub(crate) fn build(
    builder: &Builder,
    mut source: impl Source,
    observer: Observer<'_>,
) -> Result<Index> {
    let budget = builder.memory.unwrap_or_else(default_budget);
    let names = SpilledNames::new(builder.tmp_dir.as_deref())?;
    let mut ledger = Ledger::new(source.alphabet(), builder.order, builder.both_strands, budget);
    ledger.set_source_bytes(source.reserve(budget));
    if builder.memory.is_some() {
        return_freed_memory();
    }
    let threads = ledger.threads();
    let build = Build { builder, observer, ledger, names, merged: None, has_warned: false };
    bwx_bwt::apart(threads, || build.run(source))
}

/// The records that will be constructed together.
struct Batch {
    intake: Intake,
    names: Option<Names>,
    size: Size,
}

impl Batch {
    fn new(source: &impl Source) -> Self {
        Batch { intake: Intake::new(source.alphabet()), names: None, size: Size::default() }
    }
}

struct Build<'a> {
    builder: &'a Builder,
    observer: Observer<'a>,
    ledger: Ledger,
    names: SpilledNames,
    /// The BWT of the batches so far.
    merged: Option<SymbolVec>,
    has_warned: bool,
}

impl Build<'_> {
    fn run(mut self, mut source: impl Source) -> Result<Index> {
        (self.observer)(Event::Started(Stage::Reading));
        let mut next = self.read_chunk(&mut source)?;
        self.ledger.set_alphabet(source.alphabet());
        let mut batch = Batch::new(&source);
        batch.names = (next.is_none() && source.would_have_names()).then(Names::new);
        while let Some((chunk, size)) = next {
            checkpoint();
            if !self.ledger.admits(self.unbuilt(&batch, size)) && batch.size.records > 0 {
                let repeats = batch.intake.held().is_none();
                self.merge_in(std::mem::replace(&mut batch, Batch::new(&source)), &source)?;
                self.warn(size, repeats, &source);
            }
            self.check(self.unbuilt(&batch, size), &mut source)?;
            let (read, pushed) =
                rayon::join(|| self.read_chunk(&mut source), || self.push(&mut batch, chunk, size));
            next = pushed.and(read)?;
            if let (done, Some(total)) = source.progress()
                && self.merged.is_none()
            {
                (self.observer)(Event::Progress { stage: Stage::Reading, done, total });
            }
        }
        let all = self.unbuilt(&batch, Size::default());
        if self.merged.is_none()
            && let Some(may_be_dense) = self.ledger.fits_whole(all)
        {
            self.close(source);
            let Batch { intake, names, .. } = batch;
            return self.builder.build_whole(intake, may_be_dense, names, self.observer);
        }
        self.merge_in(batch, &source)?;
        self.check(Unbuilt::default(), &mut source)?;
        self.close(source);
        self.finish()
    }

    fn read_chunk(&self, source: &mut impl Source) -> Result<Option<(Records, Size)>> {
        if source.may_change_alphabet() {
            return read_batch(source, |size| self.ledger.admits(Unbuilt { size, parsed: None }));
        }
        read_batch(source, |size| self.ledger.is_chunk(size))
    }

    /// What `batch` would be with `more` records.
    fn unbuilt(&self, batch: &Batch, more: Size) -> Unbuilt {
        let (strings, symbols) = self.ledger.stored(more);
        Unbuilt { size: batch.size.plus(more), parsed: batch.intake.forecast(strings, symbols) }
    }

    fn push(&self, batch: &mut Batch, chunk: Records, size: Size) -> Result<()> {
        batch.size = batch.size.plus(size);
        if let Some(names) = chunk.names {
            batch.names.get_or_insert_default().extend(names.iter());
        }
        let strings = self.builder.stored_form(chunk.strings)?;
        Ok(batch.intake.push(strings, self.ledger.room_to_construct(batch.size))?)
    }

    /// Refuses once the input seen so far cannot be indexed.
    fn check(&self, unbuilt: Unbuilt, source: &mut impl Source) -> Result<()> {
        if self.ledger.fits_batch(unbuilt) {
            return Ok(());
        }
        // The reader is ahead by its buffers, so only a longer stretch tells the input's size.
        let mut seen = unbuilt.size;
        for _ in 0..SURVEY_BATCHES {
            match read_batch(source, |size| size.symbols <= SURVEY_BATCH_SYMBOLS)? {
                Some((_, size)) => seen = seen.plus(size),
                None => break,
            }
        }
        Err(self.too_small(seen, growth(source)))
    }

    /// Tells, once, of a refusal that is likely to come.
    fn warn(&mut self, unbuilt: Size, repeats: bool, source: &impl Source) {
        let growth = growth(source).filter(|_| source.progress().0 >= BYTES_TO_FORETELL);
        if !self.has_warned
            && let Some(growth) = growth
            && self.ledger.is_likely_to_run_out(unbuilt, growth, repeats)
        {
            self.has_warned = true;
            let needed = self.ledger.enough(unbuilt, growth);
            notify(self.observer, Notice::BudgetRunningOut { needed });
        }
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

    fn merge_in(&mut self, batch: Batch, source: &impl Source) -> Result<()> {
        if let Some(names) = batch.names {
            self.names.append(names)?;
        }
        return_freed_memory();
        let bwt = batch.intake.finish(false, &mut |_| ())?;
        return_freed_memory();
        let runs = self.ledger.runs() + bwt.run_count();
        let merged = match self.merged.take() {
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
        self.ledger.record(batch.size, &merged);
        self.merged = Some(merged);
        (self.observer)(match source.progress() {
            (done, Some(total)) => Event::Progress { stage: Stage::Merging, done, total },
            _ => Event::Started(Stage::Merging),
        });
        Ok(())
    }

    /// Passes on the source's notices, and frees its buffers.
    fn close(&self, source: impl Source) {
        source.notices().into_iter().for_each(|notice| notify(self.observer, notice));
    }

    /// The names come back only after the ordering has freed its memory.
    fn finish(self) -> Result<Index> {
        let mut bwt = self.merged.expect("a batch has been merged");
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
fn read_batch(
    source: &mut impl Source,
    admits: impl Fn(Size) -> bool,
) -> Result<Option<(Records, Size)>> {
    let (mut size, mut admitted) = (Size::default(), Size::default());
    let batch = source.next_batch(|next| {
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
fn growth(source: &impl Source) -> Option<f64> {
    match source.progress() {
        _ if source.is_finished() => Some(1.0),
        (read, total) => total.map(|total| (total as f64 / read.max(1) as f64).max(1.0)),
    }
}
