//! Rewriting sequence files with their records in another order, so that other BWT tools reach
//! the fewest runs from them.

mod copier;
mod mates;
mod store;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use bwx_core::{Alphabet, Permutation};
use bwx_io::output::Output;
use bwx_io::sequences::{ReadOptions, Reader};
use bwx_order::concat::join_cycles;

use crate::event::notify;
use crate::{
    Builder, Error, ErrorKind, Event, Index, Notice, Observer, Order, Result, Stage, memory,
};
use copier::{Copier, Mates};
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
///
/// ```
/// use bwx::output::Output;
/// use bwx::reorder::Reorder;
/// use bwx::sequences::ReadOptions;
///
/// let folder = tempfile::tempdir()?;
/// let inputs = [folder.path().join("words.txt")];
/// std::fs::write(&inputs[0], "abaa\nabba\nbaba\nbbaa\n")?;
/// let output = Output::create(folder.path().join("sorted.txt"), &inputs)?;
/// let report = Reorder::new().write(&inputs, &ReadOptions::default(), output, &|_| ())?;
/// assert_eq!((report.input_runs, report.runs), (Some(11), 9));
/// # Ok::<_, bwx::Error>(())
/// ```
///
/// # Errors
///
/// Each way to write fails as [`Builder::read`] does, and if a write fails, the inputs differ in
/// format, or a record lacks its mate. No output file is then made or replaced.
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
    /// The records written to each output, or the pairs if they are interleaved.
    pub records: usize,
    /// The runs of the target's BWT of the first output, or of the first mates if interleaved.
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
        self.run(reader, Mates::Unknown(Default::default()), vec![output], observer)
    }

    /// Like [`write`](Self::write) for records that come in pairs, which stay together and take the
    /// order of their first mates. A blank line in a file of lines counts as a record.
    pub fn write_interleaved(
        &self,
        inputs: &[impl AsRef<Path>],
        options: &ReadOptions,
        output: Output,
        observer: Observer<'_>,
    ) -> Result<Report> {
        let mut options = with_text(options);
        options.keep_empty = true;
        let mut reader = Reader::open(inputs, &options)?;
        reader.skip_mates();
        self.run(reader, Mates::Interleaved(Default::default()), vec![output], observer)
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
        let mates = others.iter().map(open).collect::<Result<_>>()?;
        self.run(reader, Mates::InFiles(mates), outputs, observer)
    }

    fn run(
        &self,
        mut reader: Reader,
        mut mates: Mates,
        mut outputs: Vec<Output>,
        observer: Observer<'_>,
    ) -> Result<Report> {
        let memory = self.builder.memory.unwrap_or_else(memory::default_budget);
        let for_records = memory_for_records(memory, &reader);
        let mut held = for_records + READER_BYTES;
        if let Mates::InFiles(files) = &mut mates {
            // A window that is larger than its share can still do for a short stream.
            let share = memory / (2 * outputs.len());
            for (_, mate) in files {
                mate.limit_window(share);
                held += READER_BYTES + mate.window_bytes().min(share);
            }
        }
        let store = Store::new(for_records, self.builder.tmp_dir.clone())?;
        let copier = Arc::new(Mutex::new(Some(Copier::new(store, mates))));
        let shared = Arc::clone(&copier);
        reader.observe(move |record| {
            let mut copier = shared.lock().unwrap_or_else(PoisonError::into_inner);
            Ok(copier.as_mut().map_or(Ok(()), |copier| copier.copy(record))?)
        });

        let for_index = memory.saturating_sub(held);
        let built = self.builder.clone().memory(Some(for_index)).read(reader, observer);
        let index = built.map_err(|error| match error {
            Error::Refused(_) if error.kind() == ErrorKind::OverBudget => Error::refused(format!(
                "{error}, and {}M more to reorder",
                held.div_ceil(1_000_000)
            )),
            other => other,
        })?;
        let copier = copier.lock().unwrap_or_else(PoisonError::into_inner).take();
        let (mut store, notices) = copier.expect("it is taken only here").finish()?;
        for notice in notices {
            // In input order no pair is parted.
            if self.builder.order != Order::Input
                || self.target != Target::MultiDollar
                || !matches!(notice, Notice::InterleavedPairs { .. })
            {
                notify(observer, notice);
            }
        }
        let (order, report) = self.choose_order(index, memory, held)?;

        observer(Event::Started(Stage::Writing));
        // The allocator may keep most of what the build has freed, so little more is asked for.
        let share = memory / 16;
        let for_each_output = share / outputs.len();
        outputs.iter_mut().for_each(|output| output.limit_memory(for_each_output));
        store.write(&order, &mut outputs, share)?;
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
