//! Building with each record on the strand that agrees with the others.
//!
//! No strand is known before the last record has been seen, and a pipe cannot be read twice. So the
//! records wait in a spool while the evidence is gathered, and are built from there.

use bwx_core::{Alphabet, Names, Strings, return_freed_memory};
use bwx_io::sequences::BatchSize;
use bwx_order::{StrandEvidence, StrandTrial};

use super::source::{Records, Source};
use super::spool::Spool;
use super::{Builder, batches};
use crate::event::notify;
use crate::memory::default_budget;
use crate::memory::ledger::Ledger;
use crate::{Error, ErrorKind, Event, Index, Notice, Observer, Result, Stage};

/// The program, its buffers, and the samples that are on their way.
const FIXED_BYTES: usize = 18 << 20;
/// A chunk of input takes this fraction of the budget, within these sizes.
const CHUNK_SHARE: usize = 256;
const CHUNK_BYTES: [usize; 2] = [1 << 16, 1 << 22];
/// The spool stays in memory up to this fraction of the budget, and this size.
const SPOOL_SHARE: usize = 16;
const SPOOL_BYTES: usize = 1 << 28;

impl Builder {
    /// Refuses what cannot be oriented.
    fn expect_orientable(&self, alphabet: Alphabet) -> Result<()> {
        if self.both_strands {
            Err(Error::refused(
                "an index cannot both be oriented and hold both strands; \
                 an oriented one answers for both already",
            ))
        } else if alphabet != Alphabet::Dna {
            Err(Error::refused(format!(
                "only DNA has strands to choose from, and the alphabet is {alphabet}"
            )))
        } else {
            Ok(())
        }
    }

    /// Indexes strings that are in memory, under no budget.
    pub(super) fn orient_whole(&self, records: Records) -> Result<Index> {
        self.expect_orientable(records.strings.alphabet())?;
        let mut strings = self.stored_form(records.strings)?;
        let flips = bwx_order::orient(&mut strings)?;
        let index = self.for_stored_strings().build_records(Records { strings, ..records })?;
        Ok(self.with_flips(index, flips))
    }

    /// Indexes the records of a source, within the budget.
    pub(super) fn orient_source(
        &self,
        source: impl Source,
        observer: Observer<'_>,
    ) -> Result<Index> {
        self.expect_orientable(source.alphabet())?;
        let budget = self.memory.unwrap_or_else(default_budget);
        if self.memory.is_some() {
            return_freed_memory();
        }
        let most_held = SPOOL_BYTES.min(budget / SPOOL_SHARE);
        let spool = Spool::new(self.tmp_dir.as_deref(), most_held)?;
        let mut choice = Choice { builder: self, observer, budget, spool, has_names: false };
        let threads = Ledger::new(Alphabet::Dna, self.order, false, budget).threads();
        let flips = bwx_bwt::apart(threads, || {
            let evidence = choice.gather(source)?;
            observer(Event::Started(Stage::Orienting));
            choice.decide(evidence.weigh())
        })?;
        if !flips.contains(&true) {
            notify(observer, Notice::StrandsKept);
        }
        let replay = Replay::new(choice.spool, &flips, choice.has_names)?;
        let index = batches::build(&self.for_stored_strings(), replay, observer)?;
        Ok(self.with_flips(index, flips))
    }

    /// The builder of strings that are reversed and flipped already, and keep their numbers.
    fn for_stored_strings(&self) -> Builder {
        self.clone().orient(false).reverse(false).forget_order(false)
    }

    fn with_flips(&self, mut index: Index, flips: Vec<bool>) -> Index {
        (index.catalog.flips, index.catalog.reversed) = (Some(flips), self.reverse);
        if self.forget_order {
            index.forget_order();
        }
        index
    }
}

/// The passes that choose the strands.
struct Choice<'a> {
    builder: &'a Builder,
    observer: Observer<'a>,
    budget: usize,
    spool: Spool,
    has_names: bool,
}

impl Choice<'_> {
    /// Reads all the input, each chunk while the one before it is weighed.
    fn gather(&mut self, mut source: impl Source) -> Result<StrandEvidence> {
        (self.observer)(Event::Started(Stage::Reading));
        let source_bytes = source.reserve(self.budget);
        let most = (self.budget / CHUNK_SHARE).clamp(CHUNK_BYTES[0], CHUNK_BYTES[1]);
        let fits = |size: &BatchSize| size.symbols + 16 * size.strings + size.name_bytes <= most;

        let mut evidence = StrandEvidence::default();
        let mut next = source.next_batch(fits)?;
        self.has_names = next.is_none() && source.would_have_names();
        let mut largest = 0;
        while let Some(chunk) = next {
            largest = chunk.strings.symbol_count().max(largest);
            let weigh = || {
                let strings = self.builder.stored_form(chunk.strings)?;
                evidence.add(&strings)?;
                self.spool.push(Records { strings, ..chunk })
            };
            let (read, weighed) = rayon::join(|| source.next_batch(fits), weigh);
            next = weighed.and(read)?;

            let (done, total) = source.progress();
            if let Some(total) = total {
                (self.observer)(Event::Progress { stage: Stage::Reading, done, total });
            }
            let growth = match total {
                _ if source.is_finished() => Some(1.0),
                total => total.map(|total| (total as f64 / done.max(1) as f64).max(1.0)),
            };
            // A record is read at a byte a letter into a buffer that doubles, and then packed.
            self.expect_room(source_bytes + 3 * largest, evidence.peak_bytes(), growth)?;
        }
        source.notices().into_iter().for_each(|notice| notify(self.observer, notice));
        Ok(evidence)
    }

    fn decide(&mut self, mut trial: StrandTrial) -> Result<Vec<bool>> {
        while trial.needs_pass() {
            let mut most_bytes = 0;
            self.spool.for_each(|strings| {
                trial.add(strings);
                most_bytes = trial.heap_bytes().max(most_bytes);
            })?;
            self.expect_room(0, most_bytes, Some(1.0))?;
            trial.end_pass();
        }
        Ok(trial.into_flips())
    }

    /// Using less would change the choice, so too small a budget is refused. The whole input is
    /// `growth` times what `growing` is for.
    fn expect_room(&self, steady: usize, growing: usize, growth: Option<f64>) -> Result<()> {
        if FIXED_BYTES + steady + growing + self.spool.heap_bytes() <= self.budget {
            return Ok(());
        }
        let how = if growth.is_some() { "about" } else { "more than" };
        let needed = FIXED_BYTES + steady + (growing as f64 * growth.unwrap_or(1.0)) as usize;
        // A larger budget has a larger spool and larger chunks, and the estimate gets a margin.
        let megabytes = (needed + needed / 6).div_ceil(1_000_000);
        let rest =
            format_args!("is too small to choose strands: this input needs {how} {megabytes}M");
        Err(Error::of_kind(ErrorKind::OverBudget, rest))
    }
}

/// The spooled records, each on its chosen strand.
struct Replay<'a> {
    spool: Spool,
    /// The first chunk that has records left, and how many of them were taken.
    chunk: Option<Records>,
    taken: usize,
    /// Those of the records that are left.
    flips: &'a [bool],
    symbols_taken: usize,
    has_names: bool,
}

impl<'a> Replay<'a> {
    fn new(mut spool: Spool, flips: &'a [bool], has_names: bool) -> Result<Self> {
        let chunk = spool.pop()?;
        Ok(Replay { spool, chunk, taken: 0, flips, symbols_taken: 0, has_names })
    }
}

impl Source for Replay<'_> {
    fn alphabet(&self) -> Alphabet {
        Alphabet::Dna
    }

    fn next_batch(&mut self, mut fits: impl FnMut(&BatchSize) -> bool) -> Result<Option<Records>> {
        let Some(chunk) = &self.chunk else { return Ok(None) };
        let names = chunk.names.is_some().then(Names::new);
        let mut batch = Records { strings: Strings::new(Alphabet::Dna), names };
        let mut size = BatchSize::default();
        for (number, &flip) in (self.taken..chunk.strings.len()).zip(self.flips) {
            let name = chunk.names.as_ref().and_then(|names| names.get(number)).unwrap_or_default();
            size.strings += 1;
            size.symbols += chunk.strings.string_len(number) + 1;
            size.name_bytes += name.len();
            if !fits(&size) && size.strings > 1 {
                break;
            }
            batch.strings.push_strand(&chunk.strings, number, flip)?;
            batch.names.iter_mut().for_each(|names| names.push(name));
        }
        self.taken += batch.strings.len();
        self.flips = &self.flips[batch.strings.len()..];
        self.symbols_taken += batch.strings.symbol_count();
        if self.taken == chunk.strings.len() {
            (self.chunk, self.taken) = (self.spool.pop()?, 0);
        }
        Ok(Some(batch))
    }

    fn is_finished(&self) -> bool {
        self.chunk.is_none()
    }

    fn progress(&self) -> (u64, Option<u64>) {
        (self.symbols_taken as u64, Some(self.spool.symbols() as u64))
    }

    fn reserve(&mut self, _budget: usize) -> usize {
        self.spool.heap_bytes() + self.spool.largest_chunk_bytes() + self.flips.len()
    }

    fn would_have_names(&mut self) -> bool {
        self.has_names
    }
}
