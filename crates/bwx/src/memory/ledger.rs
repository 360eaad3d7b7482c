//! The memory that each step of a build will need, from the sizes of its input.

use bwx_bwt::Forecast;
use bwx_bwt::search::RunSamples;
use bwx_core::{Alphabet, Layout, SymbolVec};
use bwx_io::container::Order;
use bwx_io::sequences::BatchSize;

use super::layouts::distinct_symbols;

/// The program, the buffers of its input and output, and pages that are only partly used.
const FIXED_BYTES: usize = 12 << 20;
/// The blocks that one thread has in hand, and those it merges before their sources are freed.
const THREAD_BYTES: usize = 6 << 20;
/// Threads may take this fraction of the budget; beyond it, fewer are used.
const THREADS_SHARE: usize = 8;
/// A batch has at least this many symbols...
const SMALLEST_BATCH: usize = 1 << 18;
/// ...and this fraction of those before it, as each merge rewrites them all.
const SMALLEST_GROWTH: usize = 32;
/// A chunk of input takes at most this fraction of the budget, and so many bytes for each thread.
const CHUNK_SHARE: usize = 256;
const CHUNK_BYTES_PER_THREAD: usize = 2 << 20;
/// Runs of this mean length are sure to count as long.
const LONG_MEAN_RUN: usize = 32;

/// The size of some records, as they are in the input.
#[derive(Clone, Copy, Default)]
pub(crate) struct Size {
    pub(crate) records: usize,
    pub(crate) symbols: usize,
    name_bytes: usize,
    longest: usize,
}

impl Size {
    /// The size with one more record, which brings the totals to `next`.
    #[inline]
    pub(crate) fn with_record(self, next: &BatchSize) -> Size {
        let longest = self.longest.max(next.symbols.saturating_sub(self.symbols + 1));
        Size { records: next.strings, symbols: next.symbols, name_bytes: next.name_bytes, longest }
    }

    #[inline]
    pub(crate) fn is_within(self, bound: Size) -> bool {
        self.records <= bound.records
            && self.symbols <= bound.symbols
            && self.name_bytes <= bound.name_bytes
            && self.longest <= bound.longest
    }

    pub(crate) fn with_headroom(self) -> Size {
        self.scaled(1.01)
    }

    /// More or fewer records of the same kind.
    fn scaled(self, factor: f64) -> Size {
        let [records, symbols, name_bytes] =
            [self.records, self.symbols, self.name_bytes].map(|count| scale(count, factor));
        Size { records, symbols, name_bytes, ..self }
    }

    pub(crate) fn plus(self, other: Size) -> Size {
        Size {
            records: self.records + other.records,
            symbols: self.symbols + other.symbols,
            name_bytes: self.name_bytes + other.name_bytes,
            longest: self.longest.max(other.longest),
        }
    }

    fn names_memory(self) -> usize {
        if self.name_bytes == 0 { 0 } else { self.name_bytes + self.records * size_of::<usize>() }
    }
}

fn scale(count: usize, factor: f64) -> usize {
    (count as f64 * factor).ceil().min(SymbolVec::MAX_LEN as f64) as usize
}

/// Records that wait to be constructed together.
#[derive(Clone, Copy, Default)]
pub(crate) struct Unbuilt {
    pub(crate) size: Size,
    /// Present if they repeat each other, and only their parse is held.
    pub(crate) parsed: Option<Forecast>,
}

/// The BWT of some records.
#[derive(Clone, Copy, Default)]
struct Built {
    size: Size,
    runs: usize,
    bytes: usize,
}

/// A budget, and what the batches so far hold of it.
pub(crate) struct Ledger {
    budget: usize,
    offered_threads: usize,
    alphabet: Alphabet,
    /// The symbols seen so far, or before the first batch all of the alphabet.
    distinct_symbols: usize,
    order: Order,
    strands: usize,
    /// What the source of the records holds, such as the window of a decompressor.
    source_bytes: usize,
    built: Built,
}

impl Ledger {
    pub(crate) fn new(alphabet: Alphabet, order: Order, both_strands: bool, budget: usize) -> Self {
        Ledger {
            budget,
            offered_threads: rayon::current_num_threads(),
            alphabet,
            distinct_symbols: alphabet.size(),
            order,
            strands: 1 + usize::from(both_strands),
            source_bytes: 0,
            built: Built::default(),
        }
    }

    /// The threads that the budget can afford.
    pub(crate) fn threads(&self) -> usize {
        (self.budget / THREADS_SHARE / THREAD_BYTES).clamp(1, self.offered_threads)
    }

    /// The runs of the batches so far.
    pub(crate) fn runs(&self) -> usize {
        self.built.runs
    }

    /// The first batch may turn the alphabet of patterns from DNA to bytes.
    pub(crate) fn set_alphabet(&mut self, alphabet: Alphabet) {
        if alphabet != self.alphabet {
            (self.alphabet, self.distinct_symbols) = (alphabet, alphabet.size());
        }
    }

    /// Notes that `batch` has been merged, giving `bwt`.
    pub(crate) fn record(&mut self, batch: Size, bwt: &SymbolVec) {
        self.distinct_symbols = distinct_symbols(&[bwt]);
        self.built = Built {
            size: self.built.size.plus(batch),
            runs: bwt.run_count(),
            bytes: bwt.heap_bytes(),
        };
    }

    pub(crate) fn set_source_bytes(&mut self, bytes: usize) {
        self.source_bytes = bytes;
    }

    /// The strings and the symbols that stand for these records in the index.
    pub(crate) fn stored(&self, size: Size) -> (usize, usize) {
        (size.records * self.strands, size.symbols * self.strands)
    }

    /// Whether these records are few enough to be read ahead.
    pub(crate) fn is_chunk(&self, size: Size) -> bool {
        size.symbols + size.records * size_of::<usize>() + size.names_memory() <= self.chunk_bytes()
    }

    fn chunk_bytes(&self) -> usize {
        let most = self.threads().min(8) * CHUNK_BYTES_PER_THREAD;
        (self.budget / CHUNK_SHARE).clamp(SMALLEST_BATCH / 4, most)
    }

    /// Whether to let a batch grow to this.
    pub(crate) fn admits(&self, batch: Unbuilt) -> bool {
        batch.size.symbols <= smallest_batch(self.built.size)
            || self.holds(self.to_add(self.built, batch))
    }

    /// What the budget leaves for constructing a batch of this size.
    pub(crate) fn room_to_construct(&self, batch: Size) -> usize {
        let taken = self.to_read(self.built, batch) + self.built.bytes + batch.names_memory();
        self.budget.saturating_sub(self.overhead() + taken)
    }

    /// Whether these records, if they are all, can be indexed at once, and if so, whether their BWT
    /// may be dense.
    pub(crate) fn fits_whole(&self, all: Unbuilt) -> Option<bool> {
        let runs = all.parsed.map_or(all.size.symbols * self.strands, |parsed| parsed.runs);
        let fits = |layout, beside_construction: usize| {
            let bytes = self.layout_memory(layout, all.size, runs);
            // There may be far fewer runs, and only then are they sampled.
            let finishing = [runs, runs.min(all.size.symbols * self.strands / LONG_MEAN_RUN)]
                .map(|runs| self.to_finish(Built { size: all.size, runs, bytes }));
            let finishing = finishing[0].max(finishing[1]);
            let adding = self.to_add(Built::default(), all) + beside_construction;
            self.holds(adding.max(finishing + all.size.names_memory()))
        };
        match all.parsed {
            None => fits(Layout::Dense, 0).then_some(true),
            Some(_) if fits(Layout::Dense, self.layout_memory(Layout::Dense, all.size, 0)) => {
                Some(true)
            }
            Some(_) => fits(Layout::RunLength, 0).then_some(false),
        }
    }

    /// Whether the batches so far can be finished in the dense layout, where ordering is faster.
    pub(crate) fn can_finish_dense(&self) -> bool {
        let bytes = self.layout_memory(Layout::Dense, self.built.size, 0);
        self.holds(self.to_finish(Built { bytes, ..self.built }))
    }

    /// Whether the batch can be added, and the index then finished even if it adds no run.
    pub(crate) fn fits_batch(&self, batch: Unbuilt) -> bool {
        let after = Built { size: self.built.size.plus(batch.size), ..self.built };
        let adding = if batch.size.records == 0 { 0 } else { self.to_add(self.built, batch) };
        self.holds(adding.max(self.to_finish(after)))
    }

    /// Whether input of `growth` times what has been seen would not fit, even with no more runs.
    pub(crate) fn is_likely_to_run_out(&self, batch: Size, growth: f64, repeats: bool) -> bool {
        let all = Built { size: self.built.size.plus(batch).scaled(growth), ..self.built };
        // The size of a batch that `repeats` says little of its memory.
        !self.holds(if repeats { self.to_finish(all) } else { self.to_build(all) })
    }

    /// A budget for input of `growth` times what has been seen, if runs grow as the symbols do.
    pub(crate) fn enough(&self, batch: Size, growth: f64) -> usize {
        let data =
            self.to_build(self.grown(self.built, self.built.size.plus(batch).scaled(growth)));
        // The estimate gets a margin, and a larger budget affords more threads.
        let all_threads = self.offered_threads * THREAD_BYTES;
        let rest = FIXED_BYTES + data + data / 16 + THREAD_BYTES;
        rest + all_threads.min(rest / (THREADS_SHARE - 1)).max(THREAD_BYTES)
    }

    fn holds(&self, data: usize) -> bool {
        self.overhead() + data <= self.budget
    }

    fn overhead(&self) -> usize {
        FIXED_BYTES + self.threads() * THREAD_BYTES
    }

    /// The peak of a build that ends in `built`, with the smallest batches.
    fn to_build(&self, built: Built) -> usize {
        let Size { symbols, longest, .. } = built.size;
        let share = (smallest_batch(built.size) + longest) as f64 / symbols.max(1) as f64;
        let last_batch = built.size.scaled(share.min(1.0)).with_headroom();
        let before = if share < 1.0 { built } else { Built::default() };
        self.to_add(before, Unbuilt { size: last_batch, parsed: None }).max(self.to_finish(built))
    }

    /// The peak of constructing a batch beside `built`, and of merging the two.
    fn to_add(&self, built: Built, Unbuilt { size: batch, parsed }: Unbuilt) -> usize {
        let (strings, symbols) = self.stored(batch);
        let (constructing, constructed) = match parsed {
            Some(Forecast { peak, runs }) => {
                (peak, self.layout_memory(Layout::RunLength, batch, runs))
            }
            // What construction needs for no input is within the fixed and the threads' bytes.
            None => (
                bwx_bwt::construct_memory(self.alphabet, strings, symbols, batch.longest)
                    - bwx_bwt::construct_memory(self.alphabet, 0, 0, 0),
                self.layout_memory(Layout::Dense, batch, 0),
            ),
        };
        let merging = if built.size.records == 0 {
            0
        } else {
            let all = built.size.plus(batch);
            let inputs = built.bytes + constructed;
            // The inputs are freed as the result grows.
            let marks = (all.symbols * self.strands / 8).min(symbols * size_of::<usize>());
            (inputs + marks + symbols / 8).max(self.grown(built, all).bytes)
        };
        self.to_read(built, batch) + merging.max(built.bytes + batch.names_memory() + constructing)
    }

    /// The source, which holds a record at a byte a letter in a buffer that doubles, and the chunk
    /// that has been read ahead.
    fn to_read(&self, built: Built, batch: Size) -> usize {
        let longest = batch.longest.max(built.size.longest);
        let has_several_records = built.size.records + batch.records > 1;
        let ahead = if has_several_records { self.chunk_bytes().max(longest) } else { 0 };
        self.source_bytes + 2 * longest + ahead
    }

    /// The peak of ordering the strings, and of writing the index with its names.
    fn to_finish(&self, built: Built) -> usize {
        let strings = built.size.records * self.strands;
        let ordering = match self.order {
            Order::Input => 0,
            Order::Lex | Order::Concat => 56 * strings + built.runs / 2,
            _ => 36 * strings,
        };
        // The file is encoded in memory, in less than a byte a run and less than the BWT takes.
        let writing = built.runs.min(built.bytes) + 12 * strings + 2 * built.size.names_memory();
        let sampling = RunSamples::memory(built.size.symbols * self.strands, built.runs, strings);
        built.bytes + ordering.max(writing + sampling)
    }

    /// What `built` would be at another size. With nothing to go by, every symbol is a run.
    fn grown(&self, built: Built, size: Size) -> Built {
        let runs = match built.size.symbols {
            0 => size.symbols * self.strands,
            symbols => scale(built.runs, size.symbols as f64 / symbols as f64),
        };
        let [dense, run_length] =
            [Layout::Dense, Layout::RunLength].map(|layout| self.layout_memory(layout, size, runs));
        Built { size, runs, bytes: dense.min(run_length).max(built.bytes) }
    }

    fn layout_memory(&self, layout: Layout, size: Size, runs: usize) -> usize {
        layout.memory(self.alphabet, self.distinct_symbols, size.symbols * self.strands, runs)
    }
}

fn smallest_batch(before: Size) -> usize {
    SMALLEST_BATCH.max(before.symbols / SMALLEST_GROWTH)
}
