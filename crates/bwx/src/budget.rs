//! Building within a memory budget.
//!
//! Input that fits is built at once. Other input is read in batches, each as large as the budget
//! allows beside the BWT of those before, into which it is then merged. That BWT is in input order,
//! and is put in the wanted order once, so the result does not depend on the batches.

mod ledger;
mod machine;
mod spill;

use bwx_core::{Layout, Rank, SymbolVec};
use bwx_io::sequences::{Batch, Reader};

pub(crate) use machine::{available_memory, default_budget};

use crate::merge::{merge_bwts, smallest_layout};
use crate::{Builder, Error, Event, Index, Observer, Result, Stage};
use ledger::{Ledger, Size};
use spill::SpilledNames;

pub(crate) fn build(builder: &Builder, reader: Reader, observer: Observer<'_>) -> Result<Index> {
    let budget = builder.memory.unwrap_or_else(default_budget);
    let names = SpilledNames::new(builder.tmp_dir.as_deref())?;
    let ledger = Ledger::new(builder, reader.alphabet(), budget);
    let threads = ledger.threads();
    let build = Build { builder, observer, ledger, names, has_warned: false };
    if threads == rayon::current_num_threads() {
        return build.run(reader);
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(std::io::Error::other)?.install(|| build.run(reader))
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
        while let Some((batch, size)) = self.read_batch(&mut reader)? {
            if merged.is_none() && reader.is_finished() && self.ledger.fits_whole(size) {
                self.close(reader);
                return self.builder.build_whole(batch.strings, batch.names, self.observer);
            }
            self.check(size, &reader)?;
            merged = Some(self.add(merged, batch, size)?);
            self.report(&reader);
        }
        let Some(bwt) = merged else {
            let nothing = reader.read_all()?;
            self.close(reader);
            return self.builder.build_whole(nothing.strings, nothing.names, self.observer);
        };
        self.check(Size::default(), &reader)?;
        self.close(reader);
        self.finish(bwt)
    }

    fn read_batch(&mut self, reader: &mut Reader) -> Result<Option<(Batch, Size)>> {
        let (mut size, mut known_to_fit) = (Size::default(), Size::default());
        let batch = reader.next_batch(|next| {
            let next = size.with_record(next);
            // Asking for a little more than needed keeps the ledger out of the loop over records.
            if !next.is_within(known_to_fit) {
                known_to_fit = next.with_headroom();
                if size.records > 0 && !self.ledger.admits(known_to_fit) {
                    return false;
                }
            }
            size = next;
            true
        })?;
        self.ledger.set_alphabet(reader.alphabet());
        Ok(batch.map(|batch| (batch, size)))
    }

    /// Refuses once the input seen so far cannot be indexed, and warns of what is likely to come.
    fn check(&mut self, batch: Size, reader: &Reader) -> Result<()> {
        let ledger = &self.ledger;
        let growth = match reader.progress() {
            _ if reader.is_finished() => Some(1.0),
            (read, total) => total.map(|total| (total as f64 / read.max(1) as f64).max(1.0)),
        };
        let amount = || {
            let needed = megabytes(ledger.enough(batch, growth.unwrap_or(1.0)));
            format!("{} {needed}", if growth.is_some() { "about" } else { "more than" })
        };
        let budget = match self.builder.memory {
            Some(_) => "the memory budget",
            None => "the default memory budget, a share of what the system allows,",
        };
        if !ledger.fits_batch(batch) {
            return Err(Error::refused(format!(
                "{budget} is too small: this input needs --memory of {}",
                amount()
            )));
        }
        if !self.has_warned
            && growth.is_some_and(|growth| ledger.is_likely_to_run_out(batch, growth))
        {
            self.has_warned = true;
            let notice =
                format!("{budget} is likely to run out: this input needs --memory of {}", amount());
            (self.observer)(Event::Notice(&notice));
        }
        Ok(())
    }

    /// The BWT of the batches so far and this one.
    fn add(&mut self, earlier: Option<SymbolVec>, batch: Batch, size: Size) -> Result<SymbolVec> {
        if let Some(names) = batch.names {
            self.names.append(names)?;
        }
        let bwt = bwx_bwt::construct(self.builder.stored_form(batch.strings)?)?;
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
        reader.notices().iter().for_each(|notice| (self.observer)(Event::Notice(notice)));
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

/// A size as `--memory` takes it, rounded up.
fn megabytes(bytes: usize) -> String {
    format!("{}M", bytes.div_ceil(1_000_000))
}
