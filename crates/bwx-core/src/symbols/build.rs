//! Making and rewriting a [`SymbolVec`], block by block.

use std::ops::Range;

use rayon::prelude::*;

use super::dense::{Dense, PlaneSink, Shape};
use super::run_length::RunBlock;
use super::{BLOCK, Layout, Store, SymbolVec, block_count, block_rows};
use crate::{Alphabet, Error, Symbol, accelerated};

/// The maximal runs of one block.
#[derive(Default)]
struct RunList(Vec<(Symbol, u32)>);

impl RunList {
    #[inline(always)]
    fn push(&mut self, symbol: Symbol, len: usize) {
        match self.0.last_mut() {
            Some(last) if last.0 == symbol => last.1 += len as u32,
            _ => self.0.push((symbol, len as u32)),
        }
    }
}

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
            EditTarget::Runs(edits) => edits.push((inside, symbol)),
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

/// Lets `write` at each block in parallel, then counts it.
fn write_dense<E: Send>(
    Dense { shape, lines }: &mut Dense,
    len: usize,
    write: impl Fn(&Shape, &mut [u64], Range<usize>) -> Result<(), E> + Sync,
) -> Result<Vec<Vec<usize>>, E> {
    let blocks = lines.par_chunks_mut(shape.block_len()).with_max_len(1).enumerate();
    blocks
        .map(|(index, block)| {
            let rows = block_rows(index, len);
            write(shape, block, rows.clone())?;
            Ok(shape.count_block(block, rows.len()))
        })
        .collect()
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
        if layout == Layout::Dense {
            return Self::from_dense_blocks(alphabet, counts, |shape, block, rows| {
                let len = rows.len();
                RunSink::fill(Target::Dense { shape, block, last_code: 0 }, alphabet, rows, &fill)?;
                if shape.is_dna {
                    shape.integrate::<3>(block, len);
                } else {
                    shape.integrate::<0>(block, len);
                }
                Ok(())
            });
        }
        let len = checked_len(alphabet, counts)?;
        let (blocks, totals): (Vec<_>, Vec<_>) = (0..block_count(len))
            .into_par_iter()
            .map(|block| {
                let mut runs = RunList::default();
                RunSink::fill(Target::Runs(&mut runs), alphabet, block_rows(block, len), &fill)?;
                Ok(RunBlock::new(alphabet, &runs.0))
            })
            .collect::<Result<_, E>>()?;
        Ok(Self::assemble(alphabet, len, &totals, Store::Runs(blocks)).expect_counts(counts)?)
    }

    /// As [`from_blocks`](Self::from_blocks), from bit planes and into the dense layout.
    #[doc(hidden)]
    pub fn from_planes(
        alphabet: Alphabet,
        counts: &[usize],
        fill: impl Fn(Range<usize>, &mut PlaneSink) + Sync,
    ) -> Result<SymbolVec, Error> {
        Self::from_dense_blocks(alphabet, counts, |shape, block, rows| {
            fill(rows, &mut PlaneSink { shape, block, len: 0 });
            Ok(())
        })
    }

    fn from_dense_blocks<E: From<Error> + Send>(
        alphabet: Alphabet,
        counts: &[usize],
        write: impl Fn(&Shape, &mut [u64], Range<usize>) -> Result<(), E> + Sync,
    ) -> Result<SymbolVec, E> {
        let len = checked_len(alphabet, counts)?;
        let mut dense = Dense::zeroed(alphabet, counts, len);
        let totals = write_dense(&mut dense, len, write)?;
        let store = if dense.shape.is_dna { Store::Dna(dense) } else { Store::Wide(dense) };
        Ok(Self::assemble(alphabet, len, &totals, store).expect_counts(counts)?)
    }

    fn assemble(alphabet: Alphabet, len: usize, totals: &[Vec<usize>], store: Store) -> SymbolVec {
        SymbolVec { alphabet, len, block_ranks: running_totals(alphabet, totals), store }
    }

    fn expect_counts(self, counts: &[usize]) -> Result<SymbolVec, Error> {
        if self.counts() == counts { Ok(self) } else { Err(Error::CountMismatch) }
    }

    /// The same symbols in the given layout, by one parallel pass over the runs if it differs.
    pub fn into_layout(self, layout: Layout) -> SymbolVec {
        if layout == self.layout() {
            return self;
        }
        Self::from_blocks(self.alphabet, self.counts(), layout, |rows, sink| {
            accelerated(
                #[inline(always)]
                || self.for_each_run(rows, |symbol, len| sink.push(symbol, len)),
            );
            Ok::<(), Error>(())
        })
        .expect("a copy has the counts of its original")
    }

    /// Calls `edit` for each block in parallel, and brings the ranks up to date.
    #[doc(hidden)]
    pub fn rewrite_blocks(&mut self, edit: impl Fn(Range<usize>, &mut Editor) + Sync) {
        let (alphabet, len) = (self.alphabet, self.len);
        let totals = match &mut self.store {
            Store::Dna(dense) | Store::Wide(dense) => {
                let Ok(totals) = write_dense(dense, len, |shape, block, rows| {
                    let target = EditTarget::Dense { shape, block };
                    edit(rows.clone(), &mut Editor { target, rows });
                    Ok::<(), std::convert::Infallible>(())
                });
                totals
            }
            Store::Runs(blocks) => (blocks.par_iter_mut().enumerate())
                .map(|(index, block)| {
                    let (rows, mut edits) = (block_rows(index, len), Vec::new());
                    let target = EditTarget::Runs(&mut edits);
                    edit(rows.clone(), &mut Editor { target, rows: rows.clone() });
                    let totals;
                    (*block, totals) =
                        RunBlock::new(alphabet, &overlay(block, rows.len(), edits).0);
                    totals
                })
                .collect(),
        };
        self.block_ranks = running_totals(alphabet, &totals);
    }
}

/// The runs of a block of `len` symbols with `edits` written over them.
fn overlay(block: &RunBlock, len: usize, edits: Vec<(Range<usize>, Symbol)>) -> RunList {
    let (mut runs, mut done) = (RunList::default(), 0);
    for (range, symbol) in edits {
        if done < range.start {
            block.for_each_run(done..range.start, |symbol, len| runs.push(symbol, len));
        }
        runs.push(symbol, range.len());
        done = range.end;
    }
    if done < len {
        block.for_each_run(done..len, |symbol, len| runs.push(symbol, len));
    }
    runs
}

/// Builds a [`SymbolVec`] from first run to last, in memory that follows the runs.
pub struct SymbolVecBuilder {
    alphabet: Alphabet,
    len: usize,
    run_count: usize,
    open: RunList,
    blocks: Vec<RunBlock>,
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
        let (block, totals) = RunBlock::new(self.alphabet, &self.open.0);
        self.blocks.push(block);
        self.totals.push(totals);
        self.run_count += self.open.0.len();
        self.open.0.clear();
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
