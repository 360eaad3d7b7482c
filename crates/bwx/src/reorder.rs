//! Rewriting sequence files with their records in another order, so that other BWT tools reach
//! the fewest runs from them.

mod store;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use bwx_core::{Alphabet, Permutation};
use bwx_io::output::Output;
use bwx_io::sequences::{Format, ReadOptions, Reader, Record};
use bwx_order::concat::join_cycles;

use crate::{Builder, Error, ErrorKind, Event, Index, Observer, Order, Result, Stage, memory};
use store::Store;

/// The program itself, and its threads.
const PROGRAM_BYTES: usize = 16 << 20;
/// What each input holds that a build does not: the text of records read ahead, or all its buffers.
const READER_BYTES: usize = 4 << 20;
/// What joining cycles takes, with the order that it starts from.
const JOINING_BYTES_A_STRING: usize = 32;

/// The kind of BWT that will be built from the reordered records.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// One terminator a string, ordered as the strings are: BCR, ropebwt and this library.
    #[default]
    MultiDollar,
    /// One text with the same separator after each string.
    Concat,
}

/// Writes the records of sequence files in another order; by default the optimal one.
///
/// Headers, letters, wrapping and qualities stay as they are. Lines end in LF, and comments and
/// stray blank lines are left out. The cost is that of [`Builder::read`] and a copy of the records,
/// which goes to a temporary file if the memory budget has no room for it.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Reorder {
    builder: Builder,
    target: Target,
}

/// What a [`Reorder`] has reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The records written to each output.
    pub records: usize,
    /// The runs of the target's BWT of the first output.
    pub runs: usize,
    /// The runs of the multi-dollar BWT in the order asked for. For the optimal order this is a
    /// lower bound on `runs`.
    pub multi_dollar_runs: usize,
    /// The runs of the multi-dollar BWT in input order, where they were counted.
    pub input_runs: Option<usize>,
}

impl Reorder {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the order. For [`Target::Concat`] it is the order that the result comes close to.
    pub fn order(self, order: Order) -> Self {
        Self { builder: self.builder.order(order), ..self }
    }

    /// Sets the kind of BWT that the output is for.
    pub fn target(self, target: Target) -> Self {
        Self { target, ..self }
    }

    /// As [`Builder::memory`].
    pub fn memory(self, memory: Option<usize>) -> Self {
        Self { builder: self.builder.memory(memory), ..self }
    }

    /// As [`Builder::tmp_dir`].
    pub fn tmp_dir(self, tmp_dir: Option<PathBuf>) -> Self {
        Self { builder: self.builder.tmp_dir(tmp_dir), ..self }
    }

    /// Writes the records of all `inputs`, which must have one format, to `output` and finishes it.
    pub fn write(
        &self,
        inputs: &[impl AsRef<Path>],
        options: &ReadOptions,
        output: Output,
        observer: Observer<'_>,
    ) -> Result<Report> {
        let reader = Reader::open(inputs, &with_text(options))?;
        self.run(reader, Vec::new(), vec![output], observer)
    }

    /// Writes each input to its own output, all in the order of the first, and finishes them.
    ///
    /// The inputs must have equally many records. A blank line in a file of lines counts as one,
    /// since skipping it would part the mates.
    pub fn write_paired(
        &self,
        files: Vec<(PathBuf, Output)>,
        options: &ReadOptions,
        observer: Observer<'_>,
    ) -> Result<Report> {
        let (inputs, outputs): (Vec<_>, Vec<_>) = files.into_iter().unzip();
        let collides = |at: usize| outputs[..at].iter().any(|o| o.collides_with(&outputs[at]));
        if (0..outputs.len()).any(collides) {
            return Err(Error::refused("paired files need a different output each"));
        }
        if inputs.iter().filter(|path| *path == Path::new("-")).count() > 1 {
            return Err(Error::refused("only one of the paired files can be standard input"));
        }
        let (first, others) = inputs.split_at(inputs.len().min(1));
        let mut options = with_text(options);
        options.keep_empty = true;
        let reader = Reader::open(first, &options)?;
        // The other files are only copied, so any letter will do.
        options.alphabet = Some(Alphabet::Bytes);
        let open = |path: &PathBuf| Ok((path.clone(), Reader::open(&[path], &options)?));
        self.run(reader, others.iter().map(open).collect::<Result<_>>()?, outputs, observer)
    }

    fn run(
        &self,
        mut reader: Reader,
        mates: Vec<(PathBuf, Reader)>,
        mut outputs: Vec<Output>,
        observer: Observer<'_>,
    ) -> Result<Report> {
        let memory = self.builder.memory.unwrap_or_else(memory::default_budget);
        let for_records = memory_for_records(memory, &reader);
        let held = for_records + (1 + mates.len()) * READER_BYTES;
        let store = Store::new(for_records, self.builder.tmp_dir.clone())?;
        let copier =
            Arc::new(Mutex::new(Copier { store, mates, format: None, file: String::new() }));
        let shared = Arc::clone(&copier);
        reader.observe(move |record| {
            Ok(shared.lock().unwrap_or_else(PoisonError::into_inner).copy(record)?)
        });

        let for_index = memory.saturating_sub(held);
        let built = self.builder.clone().memory(Some(for_index)).read(reader, observer);
        let index = built.map_err(|error| match error {
            _ if error.kind() == ErrorKind::OverBudget => Error::refused(format!(
                "{error}, and {}M more to reorder",
                held.div_ceil(1_000_000)
            )),
            other => other,
        })?;
        let mut copier = copier.lock().unwrap_or_else(PoisonError::into_inner);
        copier.expect_no_more_mates()?;
        let (order, report) = self.choose_order(index, memory, held)?;

        observer(Event::Started(Stage::Writing));
        // The allocator may keep most of what the build has freed, so little more is asked for.
        let share = memory / 16;
        let for_each_output = share / outputs.len();
        outputs.iter_mut().for_each(|output| output.limit_memory(for_each_output));
        copier.store.write(&order, &mut outputs, share)?;
        Output::finish_all(outputs)?;
        Ok(report)
    }

    /// The input number of the record at each place of the output.
    fn choose_order(
        &self,
        index: Index,
        memory: usize,
        held: usize,
    ) -> Result<(Permutation, Report)> {
        let (records, runs) = (index.catalog.record_count(), index.run_count());
        let input_runs = index.input_run_count();
        let report = Report { records, runs, multi_dollar_runs: runs, input_runs };
        let order = Permutation::new(index.catalog.input_numbers()?.collect())?;
        if self.target == Target::MultiDollar {
            return Ok((order, report));
        }
        let Index { bwt, .. } = index;
        let needed = PROGRAM_BYTES + held + bwt.heap_bytes() + records * JOINING_BYTES_A_STRING;
        if needed > memory {
            let megabytes = needed.div_ceil(1_000_000);
            return Err(Error::of_kind(
                ErrorKind::OverBudget,
                format_args!(
                    "is too small: ordering for a concatenation needs {megabytes}M or more"
                ),
            ));
        }
        let concatenation = join_cycles(&bwt)?;
        let runs = concatenation.runs();
        Ok((concatenation.into_order().after(&order)?, Report { runs, ..report }))
    }
}

/// Records stay in memory only where the BWT is unlikely to miss it, even for compressed input.
fn memory_for_records(memory: usize, reader: &Reader) -> usize {
    const FOR_THE_BWT_ALONE: usize = 512 << 20;
    let spare = memory.saturating_sub(FOR_THE_BWT_ALONE);
    let (_, file_bytes) = reader.progress();
    if file_bytes.is_some_and(|bytes| bytes <= spare as u64 / 16) { spare / 3 } else { 0 }
}

fn with_text(options: &ReadOptions) -> ReadOptions {
    let mut options = options.clone();
    (options.keep_text, options.names) = (true, false);
    options
}

/// Keeps each record as the builder reads it, and its mates with it.
struct Copier {
    store: Store,
    mates: Vec<(PathBuf, Reader)>,
    /// The format and the file of the first record.
    format: Option<Format>,
    file: String,
}

impl Copier {
    fn copy(&mut self, record: Record<'_>) -> Result<()> {
        let format = *self.format.get_or_insert_with(|| {
            self.file = record.file().to_owned();
            record.format()
        });
        if record.format() != format {
            return Err(Error::refused(format!(
                "{} holds {format} and {} holds {}, but the output can have only one format",
                self.file,
                record.file(),
                record.format()
            )));
        }
        self.store.push(record.text())?;
        for (path, reader) in &mut self.mates {
            let Some(mate) = reader.next_record()? else {
                return Err(unequal(&path.to_string_lossy(), record.number(), &self.file));
            };
            self.store.push(mate.text())?;
        }
        Ok(())
    }

    fn expect_no_more_mates(&mut self) -> Result<()> {
        for (_, mut reader) in self.mates.drain(..) {
            if let Some(surplus) = reader.next_record()? {
                return Err(unequal(&self.file, surplus.number(), surplus.file()));
            }
        }
        Ok(())
    }
}

fn unequal(shorter: &str, records: u64, longer: &str) -> Error {
    Error::refused(format!(
        "paired files need equally many records, but {shorter} ends after {records} \
         and {longer} has more"
    ))
}
