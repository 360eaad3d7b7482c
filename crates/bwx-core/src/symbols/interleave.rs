//! Making one sequence of two, as a bit for each position directs, or a list of positions.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::build::{BlockWriter, RunSink, waves};
use super::{BLOCK, Layout, SymbolVec};
use crate::internal::checkpoint;
use crate::{Buffer, Error, Rank, Symbol, accelerated};

/// The rows that are decoded and blended at a time, within the first-level cache.
const CHUNK: usize = 4096;
/// Runs are written this many symbols at a time, and the next run overwrites the excess.
const STRIDE: usize = 32;
/// A block in which the second sequence has less than one row in so many is written run by run.
const SPARSE: usize = 16;
const SECOND: usize = CHUNK + STRIDE;

impl SymbolVec {
    /// The sequence whose position `i` holds the next symbol of `second` if bit `i` of `picks` is
    /// set, and else the next of `first`.
    ///
    /// It takes one parallel pass, and frees its arguments as it reads them. Fails if the alphabets
    /// differ, or the bits do not add up to the two lengths.
    #[doc(hidden)]
    pub fn interleave(
        first: SymbolVec,
        second: SymbolVec,
        picks: Buffer<AtomicU64>,
        layout: Layout,
    ) -> Result<SymbolVec, Error> {
        let len = first.len() + second.len();
        if picks.len() != len.div_ceil(64) {
            return Err(Error::CountMismatch);
        }
        let picked_before = picked_before_blocks(&picks, len);
        join([first, second], Picks::Bits(picks), &picked_before, layout)
    }

    /// As [`interleave`](Self::interleave), where `ends` has for each symbol of `second` the position
    /// after its own. It takes a step for each of those, and for each run of `first`.
    #[doc(hidden)]
    pub fn insert_each(
        first: SymbolVec,
        second: SymbolVec,
        ends: Buffer<AtomicUsize>,
        layout: Layout,
    ) -> Result<SymbolVec, Error> {
        let (len, end) = (first.len() + second.len(), |end: &AtomicUsize| end.load(Relaxed));
        let ascend = ends.par_windows(2).all(|pair| end(&pair[0]) < end(&pair[1]));
        if !ascend
            || ends.first().is_some_and(|first| end(first) == 0)
            || ends.len() != second.len()
        {
            return Err(Error::CountMismatch);
        }
        let picked_before =
            |block: usize| ends.partition_point(|at| end(at) <= len.min(block * BLOCK));
        let picked_before: Vec<usize> = (0..=len.div_ceil(BLOCK)).map(picked_before).collect();
        join([first, second], Picks::Ends(ends), &picked_before, layout)
    }
}

/// The positions that the second sequence takes.
enum Picks {
    Bits(Buffer<AtomicU64>),
    Ends(Buffer<AtomicUsize>),
}

fn join(
    [mut first, mut second]: [SymbolVec; 2],
    mut picks: Picks,
    picked_before: &[usize],
    layout: Layout,
) -> Result<SymbolVec, Error> {
    let len = first.len() + second.len();
    if first.alphabet != second.alphabet || picked_before.last() != Some(&second.len()) {
        return Err(Error::CountMismatch);
    }
    let counts: Vec<usize> =
        first.counts().iter().zip(second.counts()).map(|(a, b)| a + b).collect();
    let mut writer = BlockWriter::new(first.alphabet, &counts, layout)?;
    for blocks in waves(len) {
        checkpoint();
        writer.write(blocks.clone(), |rows, sink| {
            let picked = picked_before[rows.start / BLOCK]..picked_before[rows.start / BLOCK + 1];
            let sources = [&first, &second];
            accelerated(
                #[inline(always)]
                || match &picks {
                    Picks::Bits(bits) if picked.len() * SPARSE > rows.len() => {
                        let positions = [rows.start - picked.start, picked.start];
                        Blender::new(sources, positions).blend(bits, rows, sink);
                    }
                    Picks::Bits(bits) => {
                        splice(sources, &rows, picked, &set_bits(bits, &rows), sink)
                    }
                    Picks::Ends(ends) => {
                        let offset =
                            |end: &AtomicUsize| (end.load(Relaxed) - 1 - rows.start) as u32;
                        let offsets: Vec<u32> = ends[picked.clone()].iter().map(offset).collect();
                        splice(sources, &rows, picked, &offsets, sink);
                    }
                },
            );
            Ok::<(), Error>(())
        })?;
        if blocks.end * BLOCK < len {
            let (done, picked) = (blocks.end * BLOCK, picked_before[blocks.end]);
            first.release(done - picked);
            second.release(picked);
            match &mut picks {
                Picks::Bits(bits) => bits.release(done / 64),
                Picks::Ends(ends) => ends.release(picked),
            }
        }
    }
    writer.finish(&counts)
}

/// The offsets of the set bits within `rows`, which must start on a word.
#[inline(always)]
fn set_bits(picks: &[AtomicU64], rows: &Range<usize>) -> Vec<u32> {
    let mut offsets = Vec::new();
    for (start, word) in (0..rows.len()).step_by(64).zip(&picks[rows.start / 64..]) {
        let mut bits = word.load(Relaxed) & !0 >> (start + 64).saturating_sub(rows.len());
        while bits != 0 {
            offsets.push(start as u32 + bits.trailing_zeros());
            bits &= bits - 1;
        }
    }
    offsets
}

/// Writes `rows` run by run, with the `picked` symbols of the second source at these offsets.
#[inline(always)]
fn splice(
    [first, second]: [&SymbolVec; 2],
    rows: &Range<usize>,
    picked: Range<usize>,
    offsets: &[u32],
    sink: &mut RunSink,
) {
    let mut symbols = Vec::with_capacity(picked.len());
    second.for_each_symbol(picked.clone(), |symbol| symbols.push(symbol));
    let (mut next, mut written) = (0, 0);
    first.for_each_piece(
        rows.start - picked.start..rows.end - picked.end,
        #[inline(always)]
        |symbol, mut len| {
            while let Some(&offset) = offsets.get(next).filter(|&&at| at as usize <= written + len)
            {
                // In similar strings, most picks only lengthen the run that they fall into.
                if symbols[next] == symbol {
                    len += 1;
                } else {
                    let before = offset as usize - written;
                    sink.push(symbol, before);
                    sink.push(symbols[next], 1);
                    (written, len) = (written + before + 1, len - before);
                }
                next += 1;
            }
            sink.push(symbol, len);
            written += len;
        },
    );
    symbols[next..].iter().for_each(|&symbol| sink.push(symbol, 1));
}

/// The set bits before each block, and then all those below `len`.
fn picked_before_blocks(picks: &[AtomicU64], len: usize) -> Vec<usize> {
    let in_block = |block: usize| {
        accelerated(
            #[inline(always)]
            || count_picked(picks, super::block_rows(block, len)),
        )
    };
    let mut picked = vec![0];
    picked.par_extend((0..len.div_ceil(BLOCK)).into_par_iter().map(in_block));
    (1..picked.len()).for_each(|block| picked[block] += picked[block - 1]);
    picked
}

/// `rows` must start on a word.
#[inline(always)]
fn count_picked(picks: &[AtomicU64], rows: Range<usize>) -> usize {
    let mut count = 0;
    for (start, word) in rows.clone().step_by(64).zip(&picks[rows.start / 64..]) {
        count +=
            (word.load(Relaxed) << (start + 64).saturating_sub(rows.end)).count_ones() as usize;
    }
    count
}

struct Blender<'a> {
    sources: [&'a SymbolVec; 2],
    /// The next position of each source.
    positions: [usize; 2],
    /// A chunk's symbols from the first source, and from [`SECOND`] on those from the second.
    symbols: Box<[Symbol; 2 * SECOND]>,
    /// The symbol and first row of each run in the chunk.
    runs: Box<[(Symbol, u16); CHUNK + 1]>,
}

impl<'a> Blender<'a> {
    fn new(sources: [&'a SymbolVec; 2], positions: [usize; 2]) -> Self {
        let symbols = Box::new([Symbol::TERMINATOR; _]);
        Blender { sources, positions, symbols, runs: Box::new([Default::default(); _]) }
    }

    #[inline(always)]
    fn blend(&mut self, picks: &[AtomicU64], rows: Range<usize>, sink: &mut RunSink) {
        for start in rows.clone().step_by(CHUNK) {
            let len = CHUNK.min(rows.end - start);
            let picked = count_picked(picks, start..start + len);
            for (source, count) in [len - picked, picked].into_iter().enumerate() {
                self.decode(source, count);
            }
            let runs = self.find_runs(&picks[start / 64..], len);
            self.runs[runs].1 = len as u16;
            for pair in self.runs[..=runs].windows(2) {
                sink.push(pair[0].0, (pair[1].1 - pair[0].1).into());
            }
        }
    }

    #[inline(always)]
    fn decode(&mut self, source: usize, count: usize) {
        let start = self.positions[source];
        self.positions[source] += count;
        let mut end = source * SECOND;
        self.sources[source].for_each_piece(
            start..start + count,
            #[inline(always)]
            |symbol, len| {
                let mut at = end;
                end += len;
                loop {
                    self.symbols[at..at + STRIDE].fill(symbol);
                    at += STRIDE;
                    if at >= end {
                        break;
                    }
                }
            },
        );
    }

    /// Notes where runs start, and returns their number. Neither the bits nor the symbols can be
    /// predicted, so every row writes an entry, and only a change of symbol keeps it.
    #[inline(always)]
    fn find_runs(&mut self, picks: &[AtomicU64], len: usize) -> usize {
        let (mut next_second, mut runs, mut last) = (SECOND, 0, Symbol::new(u16::MAX));
        for (start, word) in (0..len).step_by(64).zip(picks) {
            let mut bits = word.load(Relaxed);
            for row in start..len.min(start + 64) {
                let next_first = row + SECOND - next_second;
                let at = std::hint::select_unpredictable(bits & 1 == 1, next_second, next_first);
                let symbol = self.symbols[at];
                self.runs[runs] = (symbol, row as u16);
                runs += usize::from(symbol != last);
                next_second += (bits & 1) as usize;
                (last, bits) = (symbol, bits >> 1);
            }
        }
        runs
    }
}
