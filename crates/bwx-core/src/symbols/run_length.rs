//! The run-length layout. Ranks count from the start of the block.
//!
//! Each block takes the encoding that suits it. DNA is packed into cache lines, of short runs or of
//! long ones; other alphabets have lines of their own.

mod directory;
mod lines;
mod long_runs;
mod short_runs;
mod view;
mod wide_runs;

use std::ops::Range;

use rayon::prelude::*;

use super::BLOCK;
use crate::{Alphabet, Symbol, accelerated};
use directory::Directory;
use lines::{Line, LineStore};
pub(crate) use view::RunLines;
use wide_runs::WideRuns;

/// The mean run length from which lines of long runs are used. They are the faster, and from twice
/// this length on the smaller too.
const LONG_MEAN_RUN: usize = 32;
/// The first line of a block that was freed: reading it is out of bounds.
const RELEASED: usize = usize::MAX / 2;

/// The maximal runs of one block.
#[derive(Default)]
pub(super) struct RunList(pub Vec<(Symbol, u32)>);

impl RunList {
    #[inline(always)]
    pub(super) fn push(&mut self, symbol: Symbol, len: usize) {
        match self.0.last_mut() {
            Some(last) if last.0 == symbol => last.1 += len as u32,
            _ => self.0.push((symbol, len as u32)),
        }
    }
}

#[derive(Clone)]
enum Encoding {
    Short,
    Long(Directory),
    Wide(Box<WideRuns>),
}

impl Encoding {
    #[inline(always)]
    fn directory(&self) -> Option<Directory> {
        match self {
            Encoding::Short => None,
            Encoding::Long(directory) => Some(*directory),
            Encoding::Wide(wide) => Some(wide.directory),
        }
    }
}

#[derive(Clone)]
struct Block {
    first_line: usize,
    encoding: Encoding,
}

/// A block that is not yet part of a sequence.
pub(super) struct EncodedBlock {
    encoding: Encoding,
    lines: Vec<Line>,
    totals: Vec<usize>,
}

impl EncodedBlock {
    /// Encodes `runs`, which must be within the alphabet, and empties the list for reuse.
    pub(super) fn new(alphabet: Alphabet, runs: &mut RunList) -> Self {
        let mut totals = vec![0; alphabet.size()];
        runs.0.iter().for_each(|&(symbol, len)| totals[symbol.index()] += len as usize);
        let len: usize = totals.iter().sum();
        if len < BLOCK {
            // One more row, so that a rank at the very end is no special case.
            runs.push(Symbol::TERMINATOR, 1);
        }
        let mut lines = Vec::new();
        let encoding = if alphabet != Alphabet::Dna {
            Encoding::Wide(Box::new(WideRuns::encode(alphabet, &runs.0, &mut lines)))
        } else if len / runs.0.len() >= LONG_MEAN_RUN {
            Encoding::Long(long_runs::encode(&runs.0, &mut lines))
        } else {
            accelerated(
                #[inline(always)]
                || short_runs::encode(&runs.0, &mut lines),
            );
            Encoding::Short
        };
        runs.0.clear();
        EncodedBlock { encoding, lines, totals }
    }

    /// Encodes the runs that `list` gives for each of `blocks`, in parallel.
    pub(super) fn in_parallel<E: Send>(
        alphabet: Alphabet,
        blocks: Range<usize>,
        list: impl Fn(usize, &mut RunList) -> Result<(), E> + Sync,
    ) -> Result<Vec<Self>, E> {
        let encode = |runs: &mut RunList, block| {
            runs.0.clear();
            list(block, runs).map(|()| Self::new(alphabet, runs))
        };
        blocks.into_par_iter().map_init(RunList::default, encode).collect()
    }
}

/// The blocks of a run-length sequence.
#[derive(Clone, Default)]
pub(super) struct Runs {
    blocks: Vec<Block>,
    lines: LineStore,
    released_blocks: usize,
}

impl Runs {
    /// About the memory of so many runs.
    pub(super) fn memory(alphabet: Alphabet, symbols: usize, runs: usize) -> usize {
        match alphabet {
            Alphabet::Dna if symbols / LONG_MEAN_RUN >= runs => long_runs::memory(symbols, runs),
            Alphabet::Dna => short_runs::memory(symbols, runs),
            _ => wide_runs::memory(symbols, runs),
        }
    }

    /// Appends a block, and returns its count of each symbol.
    pub(super) fn push(&mut self, block: EncodedBlock) -> Vec<usize> {
        self.blocks.push(Block { first_line: self.lines.len(), encoding: block.encoding });
        self.lines.extend(&block.lines);
        block.totals
    }

    /// Frees the first `blocks`, which must not be read again.
    pub(super) fn release(&mut self, blocks: usize) {
        for block in &mut self.blocks[self.released_blocks..blocks] {
            *block = Block { first_line: RELEASED, encoding: Encoding::Short };
        }
        self.released_blocks = blocks;
        self.lines
            .release(self.blocks.get(blocks).map_or(self.lines.len(), |next| next.first_line));
    }

    // These queries are not inlined, to keep their callers' loops small.

    pub(super) fn rank(&self, symbol: Symbol, position: usize) -> usize {
        accelerated(
            #[inline(always)]
            || {
                let (Block { first_line, encoding }, position) = self.block_at(position);
                let line = |number| self.lines.get(first_line + number);
                match encoding {
                    Encoding::Short => short_runs::rank(
                        line(short_runs::find_line(line, position)),
                        symbol,
                        position,
                    ),
                    Encoding::Long(directory) => {
                        let number = long_runs::find_line(directory, line, position);
                        long_runs::rank(line(number), symbol, position)
                    }
                    Encoding::Wide(wide) => wide.rank(line, symbol, position),
                }
            },
        )
    }

    /// The symbol at `position`, its rank, and how many rows from there on are known to hold it.
    pub(super) fn run_at(&self, position: usize) -> (Symbol, usize, usize) {
        accelerated(
            #[inline(always)]
            || {
                let (Block { first_line, encoding }, position) = self.block_at(position);
                let line = |number| self.lines.get(first_line + number);
                match encoding {
                    Encoding::Short => {
                        short_runs::run_at(line(short_runs::find_line(line, position)), position)
                    }
                    Encoding::Long(directory) => long_runs::run_at(
                        line(long_runs::find_line(directory, line, position)),
                        position,
                    ),
                    Encoding::Wide(wide) => {
                        wide_runs::run_at(line(wide.find_line(line, position)), position)
                    }
                }
            },
        )
    }

    pub(super) fn prefetch(&self, position: usize) {
        accelerated(
            #[inline(always)]
            || self.prefetch_inlined(position),
        )
    }

    #[inline(always)]
    fn prefetch_inlined(&self, position: usize) {
        let (Block { first_line, encoding }, position) = self.block_at(position);
        let line = |number| self.lines.get(first_line + number);
        let (number, is_sure) = match encoding.directory() {
            Some(directory) => directory.guess(line, position),
            None => (short_runs::find_line(line, position), true),
        };
        crate::prefetch(line(number));
        if !is_sure {
            self.lines.prefetch_after(first_line + number);
        }
    }

    #[inline(always)]
    fn prefetch_directory(&self, position: usize) {
        let (Block { first_line, encoding }, position) = self.block_at(position);
        let line = |number| self.lines.get(first_line + number);
        match encoding.directory() {
            Some(directory) => crate::prefetch(directory.entry(line, position)),
            None => crate::prefetch(line(short_runs::directory_line(position))),
        }
    }

    /// The line of `position` and its offset in the block, if that block has long runs of DNA.
    #[inline(always)]
    fn long_line(&self, position: usize) -> Option<(&Line, usize)> {
        let (Block { first_line, encoding }, position) = self.block_at(position);
        let Encoding::Long(directory) = encoding else { return None };
        let line = |number| self.lines.get(first_line + number);
        Some((line(long_runs::find_line(directory, line, position)), position))
    }

    #[inline(always)]
    fn block_at(&self, position: usize) -> (&Block, usize) {
        (&self.blocks[position / BLOCK], position % BLOCK)
    }

    /// For each symbol, whether it occurs in `positions`, if they are few enough to look.
    pub(super) fn symbols_within(&self, positions: Range<usize>) -> Option<Vec<bool>> {
        const MOST_SCANNED: usize = 1 << 12;
        (positions.len() <= MOST_SCANNED).then(|| {
            let mut present = vec![false; Alphabet::Bytes.size()];
            self.for_each_piece(positions, |symbol, _| present[symbol.index()] = true);
            present
        })
    }

    /// Calls `visit` for the runs within `positions`. A run may come in several pieces.
    #[inline(always)]
    pub(super) fn for_each_piece(
        &self,
        positions: Range<usize>,
        mut visit: impl FnMut(Symbol, usize),
    ) {
        let (mut position, mut pieces) = (positions.start, [Default::default(); MOST_PIECES]);
        let mut cursor = None;
        while position < positions.end {
            let count = self.decode(position, &mut cursor, &mut pieces);
            for &(symbol, len) in &pieces[..count] {
                let len = (len as usize).min(positions.end - position);
                visit(symbol, len);
                position += len;
                if position == positions.end {
                    return;
                }
            }
        }
    }

    /// Writes some pieces from `position` on, and returns their number. `cursor` saves the next call
    /// in the same block its search.
    fn decode(&self, position: usize, cursor: &mut Option<usize>, pieces: &mut Pieces) -> usize {
        let (Block { first_line, encoding }, position) = self.block_at(position);
        let known = cursor.filter(|_| position > 0);
        let line = |number| self.lines.get(first_line + number);
        let (count, next) = match encoding {
            Encoding::Short => {
                let number = known.unwrap_or_else(|| short_runs::find_line(line, position));
                (short_runs::decode(line(number), position, pieces), number + 1)
            }
            Encoding::Long(directory) => {
                let number =
                    known.unwrap_or_else(|| long_runs::find_line(directory, line, position));
                (long_runs::decode(line(number), position, pieces), number + 1)
            }
            Encoding::Wide(wide) => {
                let number = known.unwrap_or_else(|| wide.find_line(line, position));
                (wide_runs::decode(line(number), position, pieces), number + 1)
            }
        };
        *cursor = Some(next);
        count
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let own_bytes = |block: &Block| match &block.encoding {
            Encoding::Wide(wide) => wide.heap_bytes(),
            _ => 0,
        };
        size_of_val(self.blocks.as_slice())
            + self.blocks.iter().map(own_bytes).sum::<usize>()
            + self.lines.heap_bytes()
    }
}

/// Runs, or parts of runs, as they are decoded: at most those of one line.
type Pieces = [(Symbol, u32); MOST_PIECES];
const MOST_PIECES: usize = lines::BODY_BYTES;
