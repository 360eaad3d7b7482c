//! Making and rewriting a [`SymbolVec`], block by block.

use std::convert::Infallible;
use std::ops::Range;

use rayon::prelude::*;

use super::dense::{Dense, PlaneSink, Shape};
use super::run_length::{EncodedBlock, RunList, Runs};
use super::select::Samples;
use super::{BLOCK, Layout, Store, SymbolVec, block_count, block_rows};
use crate::{Alphabet, Error, Symbol, accelerated};

/// Takes the runs of one block for [`SymbolVec::from_blocks`].
pub struct RunSink<'a> {
    target: Target<'a>,
    alphabet: Alphabet,
    filled: usize,
    len: usize,
    is_refused: bool,
}

enum Target<'a> {
    /// Only the change of code at each run's start is written, which takes no loop over its length.
    Dense {
        shape: &'a Shape,
        block: &'a mut [u64],
        last_code: u16,
    },
    Runs(&'a mut RunList),
}

impl<'a> RunSink<'a> {
    /// Appends `len` copies of `symbol`, in constant time. A run that does not fit the block or the
    /// declared counts makes [`SymbolVec::from_blocks`] fail.
    #[inline(always)]
    pub fn push(&mut self, symbol: Symbol, len: usize) {
        if len == 0 || len > self.len - self.filled || symbol.index() >= self.alphabet.size() {
            self.is_refused |= len > 0;
            return;
        }
        match &mut self.target {
            Target::Dense { shape, block, last_code } if self.alphabet == Alphabet::Dna => {
                shape.toggle::<3>(block, self.filled, symbol.code() ^ *last_code);
                *last_code = symbol.code();
            }
            Target::Dense { shape, block, last_code } => {
                let Some(code) = shape.code(symbol) else { return self.is_refused = true };
                shape.toggle::<0>(block, self.filled, code ^ *last_code);
                *last_code = code;
            }
            Target::Runs(runs) => runs.push(symbol, len),
        }
        self.filled += len;
    }

    fn fill<E: From<Error>>(
        target: Target<'a>,
        alphabet: Alphabet,
        rows: Range<usize>,
        fill: impl FnOnce(Range<usize>, &mut RunSink) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut sink = RunSink { target, alphabet, filled: 0, len: rows.len(), is_refused: false };
        if !rows.is_empty() {
            fill(rows, &mut sink)?;
        }
        if sink.is_refused || sink.filled != sink.len {
            return Err(Error::CountMismatch.into());
        }
        Ok(())
    }
}

/// Overwrites parts of one block for [`SymbolVec::rewrite_blocks`].
pub struct Editor<'a> {
    target: EditTarget<'a>,
    rows: Range<usize>,
}

enum EditTarget<'a> {
    Dense { shape: &'a Shape, block: &'a mut [u64] },
    Runs(&'a mut Vec<(Range<usize>, Symbol)>),
}

impl Editor<'_> {
    /// Writes `symbol` over the part of `rows` that lies in this block. Calls must come in row
    /// order without overlap, and the symbol must occur somewhere in the sequence.
    #[inline(always)]
    pub fn set(&mut self, rows: Range<usize>, symbol: Symbol) {
        let (start, end) = (rows.start.max(self.rows.start), rows.end.min(self.rows.end));
        if start >= end {
            return;
        }
        let inside = start - self.rows.start..end - self.rows.start;
        match &mut self.target {
            EditTarget::Dense { shape, block } if shape.is_dna => {
                shape.fill::<3>(block, inside, symbol.code());
            }
            EditTarget::Dense { shape, block } => {
                shape.fill::<0>(block, inside, shape.code_of[symbol.index()]);
            }
            EditTarget::Runs(edits) => edits.push((start..end, symbol)),
        }
    }
}

fn checked_len(alphabet: Alphabet, counts: &[usize]) -> Result<usize, Error> {
    if counts.len() != alphabet.size() {
        return Err(Error::LengthMismatch { expected: alphabet.size(), found: counts.len() });
    }
    let len = counts.iter().fold(0usize, |sum, &count| sum.saturating_add(count));
    (len <= SymbolVec::MAX_LEN).then_some(len).ok_or(Error::TooManySymbols)
}

fn running_totals(alphabet: Alphabet, block_totals: &[Vec<usize>]) -> Vec<usize> {
    let mut ranks = Vec::with_capacity((block_totals.len() + 1) * alphabet.size());
    ranks.resize(alphabet.size(), 0);
    for (index, count) in block_totals.iter().flatten().enumerate() {
        ranks.push(ranks[index] + count);
    }
    ranks
}

/// The blocks of a sequence, in groups large enough to busy the threads and small enough that a
/// group's memory does not matter.
pub(super) fn waves(len: usize) -> impl Iterator<Item = Range<usize>> {
    let (blocks, wave) = (block_count(len), 8 * rayon::current_num_threads());
    (0..blocks).step_by(wave).map(move |first| first..blocks.min(first + wave))
}

/// Lets `write` at each of `blocks` in parallel, then counts it.
fn write_dense<E: Send>(
    Dense { shape, lines }: &mut Dense,
    len: usize,
    blocks: Range<usize>,
    write: impl Fn(&Shape, &mut [u64], Range<usize>) -> Result<(), E> + Sync,
) -> Result<Vec<Vec<usize>>, E> {
    let words = lines[blocks.start * shape.block_len()..].par_chunks_mut(shape.block_len());
    (blocks.into_par_iter().zip(words).with_max_len(1))
        .map(|(index, block)| {
            let rows = block_rows(index, len);
            write(shape, block, rows.clone())?;
            Ok(shape.count_block(block, rows.len()))
        })
        .collect()
}

/// A sequence of known counts whose blocks are written in order, several at a time.
pub(super) struct BlockWriter {
    alphabet: Alphabet,
    len: usize,
    store: Store,
    totals: Vec<Vec<usize>>,
}

impl BlockWriter {
    pub(super) fn new(alphabet: Alphabet, counts: &[usize], layout: Layout) -> Result<Self, Error> {
        let len = checked_len(alphabet, counts)?;
        let store = match layout {
            Layout::Dense => Store::dense(Dense::zeroed(alphabet, counts, len)),
            Layout::RunLength => Store::Runs(Runs::default()),
        };
        Ok(BlockWriter { alphabet, len, store, totals: Vec::new() })
    }

    pub(super) fn write<E: From<Error> + Send>(
        &mut self,
        blocks: Range<usize>,
        fill: impl Fn(Range<usize>, &mut RunSink) -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        let (alphabet, len) = (self.alphabet, self.len);
        match &mut self.store {
            Store::Dna(dense) | Store::Wide(dense) => {
                self.totals.extend(write_dense(dense, len, blocks, |shape, block, rows| {
                    let (len, target) = (rows.len(), Target::Dense { shape, block, last_code: 0 });
                    RunSink::fill(target, alphabet, rows, &fill)?;
                    if shape.is_dna {
                        shape.integrate::<3>(block, len);
                    } else {
                        shape.integrate::<0>(block, len);
                    }
                    Ok::<(), E>(())
                })?);
            }
            Store::Runs(runs) => {
                let encoded = EncodedBlock::in_parallel(alphabet, blocks, |block, list| {
                    RunSink::fill(Target::Runs(list), alphabet, block_rows(block, len), &fill)
                })?;
                self.totals.extend(encoded.into_iter().map(|block| runs.push(block)));
            }
        }
        Ok(())
    }

    pub(super) fn finish(self, counts: &[usize]) -> Result<SymbolVec, Error> {
        SymbolVec::assemble(self.alphabet, self.len, &self.totals, self.store).expect_counts(counts)
    }
}

impl SymbolVec {
    /// Collects symbols, in linear time.
    pub fn from_symbols(
        alphabet: Alphabet,
        symbols: impl IntoIterator<Item = Symbol>,
    ) -> Result<SymbolVec, Error> {
        let mut builder = SymbolVecBuilder::new(alphabet);
        symbols.into_iter().for_each(|symbol| builder.push(symbol, 1));
        builder.finish()
    }

    /// Builds a sequence with `counts[code]` of each symbol, in parallel.
    ///
    /// `fill` is called once for every [`BLOCK`](Self::BLOCK) positions, and pushes their runs.
    /// The memory for the declared length is reserved first, so bound counts that you do not trust.
    pub fn from_blocks<E: From<Error> + Send>(
        alphabet: Alphabet,
        counts: &[usize],
        layout: Layout,
        fill: impl Fn(Range<usize>, &mut RunSink) -> Result<(), E> + Sync,
    ) -> Result<SymbolVec, E> {
        let mut writer = BlockWriter::new(alphabet, counts, layout)?;
        match layout {
            Layout::Dense => writer.write(0..block_count(writer.len), fill)?,
            Layout::RunLength => {
                waves(writer.len).try_for_each(|wave| writer.write(wave, &fill))?
            }
        }
        Ok(writer.finish(counts)?)
    }

    /// As [`from_blocks`](Self::from_blocks), from bit planes and into the dense layout.
    #[doc(hidden)]
    pub fn from_planes(
        alphabet: Alphabet,
        counts: &[usize],
        fill: impl Fn(Range<usize>, &mut PlaneSink) + Sync,
    ) -> Result<SymbolVec, Error> {
        let len = checked_len(alphabet, counts)?;
        let mut dense = Dense::zeroed(alphabet, counts, len);
        let Ok(totals) = write_dense(&mut dense, len, 0..block_count(len), |shape, block, rows| {
            fill(rows, &mut PlaneSink { shape, block, len: 0 });
            Ok::<(), Infallible>(())
        });
        Self::assemble(alphabet, len, &totals, Store::dense(dense)).expect_counts(counts)
    }

    fn assemble(alphabet: Alphabet, len: usize, totals: &[Vec<usize>], store: Store) -> SymbolVec {
        let block_ranks = running_totals(alphabet, totals);
        SymbolVec { alphabet, len, block_ranks, store, select_samples: Samples::new(len) }
    }

    fn expect_counts(self, counts: &[usize]) -> Result<SymbolVec, Error> {
        if self.counts() == counts { Ok(self) } else { Err(Error::CountMismatch) }
    }

    /// The same symbols in the given layout. If it differs, that takes one parallel pass over the
    /// runs, which frees the old layout as it goes.
    pub fn into_layout(mut self, layout: Layout) -> SymbolVec {
        if layout == self.layout() {
            return self;
        }
        self.drain_into(layout).expect("a copy has the counts of its original")
    }

    fn drain_into(&mut self, layout: Layout) -> Result<SymbolVec, Error> {
        let mut writer = BlockWriter::new(self.alphabet, self.counts(), layout)?;
        for blocks in waves(self.len) {
            writer.write(blocks.clone(), |rows, sink| {
                accelerated(
                    #[inline(always)]
                    || self.for_each_piece(rows, |symbol, len| sink.push(symbol, len)),
                );
                Ok::<(), Error>(())
            })?;
            self.release(self.len.min(blocks.end * BLOCK));
        }
        writer.finish(self.counts())
    }

    /// Frees the blocks before the one that holds `position`. They must not be read again.
    pub(super) fn release(&mut self, position: usize) {
        let blocks = position / BLOCK;
        match &mut self.store {
            // Finding where runs start reads one word back, but discards what it finds there.
            Store::Dna(dense) | Store::Wide(dense) => {
                dense.lines.release(blocks * dense.shape.block_len())
            }
            Store::Runs(runs) => runs.release(blocks),
        }
    }

    /// Calls `edit` for each block in parallel, and brings the ranks up to date.
    #[doc(hidden)]
    pub fn rewrite_blocks(&mut self, edit: impl Fn(Range<usize>, &mut Editor) + Sync) {
        let (alphabet, len) = (self.alphabet, self.len);
        let totals = match &mut self.store {
            Store::Dna(dense) | Store::Wide(dense) => {
                let Ok(totals) =
                    write_dense(dense, len, 0..block_count(len), |shape, block, rows| {
                        let target = EditTarget::Dense { shape, block };
                        edit(rows.clone(), &mut Editor { target, rows });
                        Ok::<(), Infallible>(())
                    });
                totals
            }
            Store::Runs(old) => {
                let (mut new, mut totals) = (Runs::default(), Vec::new());
                for blocks in waves(len) {
                    let Ok(encoded) =
                        EncodedBlock::in_parallel(alphabet, blocks.clone(), |block, list| {
                            let (rows, mut edits) = (block_rows(block, len), Vec::new());
                            let target = EditTarget::Runs(&mut edits);
                            edit(rows.clone(), &mut Editor { target, rows: rows.clone() });
                            overlay(old, rows, edits, list);
                            Ok::<(), Infallible>(())
                        });
                    old.release(blocks.end);
                    totals.extend(encoded.into_iter().map(|block| new.push(block)));
                }
                *old = new;
                totals
            }
        };
        self.block_ranks = running_totals(alphabet, &totals);
        self.select_samples = Samples::new(len);
    }
}

/// Lists the runs of `rows` with `edits` written over them.
fn overlay(old: &Runs, rows: Range<usize>, edits: Vec<(Range<usize>, Symbol)>, list: &mut RunList) {
    let mut done = rows.start;
    for (range, symbol) in edits {
        old.for_each_piece(done..range.start, |symbol, len| list.push(symbol, len));
        list.push(symbol, range.len());
        done = range.end;
    }
    old.for_each_piece(done..rows.end, |symbol, len| list.push(symbol, len));
}

/// Builds a [`SymbolVec`] from first run to last, in memory that follows the runs.
pub struct SymbolVecBuilder {
    alphabet: Alphabet,
    len: usize,
    run_count: usize,
    open: RunList,
    blocks: Runs,
    totals: Vec<Vec<usize>>,
    error: Option<Error>,
}

impl SymbolVecBuilder {
    /// An empty builder.
    pub fn new(alphabet: Alphabet) -> Self {
        let (open, blocks, totals) = Default::default();
        SymbolVecBuilder { alphabet, len: 0, run_count: 0, open, blocks, totals, error: None }
    }

    /// Appends `len` copies of `symbol`, in a step for each block that they touch. A symbol outside
    /// the alphabet, or too many, makes [`finish`](Self::finish) fail.
    #[inline]
    pub fn push(&mut self, symbol: Symbol, mut len: usize) {
        if symbol.index() >= self.alphabet.size() {
            return self.error = Some(Error::ForeignSymbol(symbol, self.alphabet));
        }
        if len > SymbolVec::MAX_LEN - self.len {
            return self.error = Some(Error::TooManySymbols);
        }
        while len > 0 {
            let part = len.min(BLOCK - self.len % BLOCK);
            self.open.push(symbol, part);
            self.len += part;
            len -= part;
            if self.len.is_multiple_of(BLOCK) {
                self.close_block();
            }
        }
    }

    fn close_block(&mut self) {
        self.run_count += self.open.0.len();
        self.totals.push(self.blocks.push(EncodedBlock::new(self.alphabet, &mut self.open)));
    }

    /// The sequence, in the layout that [`Layout::choose`] picks.
    pub fn finish(mut self) -> Result<SymbolVec, Error> {
        if let Some(error) = self.error {
            return Err(error);
        }
        self.close_block();
        let store = Store::Runs(self.blocks);
        let symbols = SymbolVec::assemble(self.alphabet, self.len, &self.totals, store);
        Ok(symbols.into_layout(Layout::choose(self.len, self.run_count)))
    }
}
