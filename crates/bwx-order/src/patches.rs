//! Changes to a sequence, kept compactly until nothing reads the old symbols any more.

use std::ops::Range;

use bwx_core::internal::varint;
use bwx_core::{Editor, Symbol, SymbolVec, accelerated};
use rayon::prelude::*;

/// A step is one number: a length, and below it a symbol's code plus one, or this for rows to keep.
const KEEP: usize = 0;
/// Keeping no rows ends a patch.
const END: usize = 0;

/// Runs to write over a sequence, in a byte or two each. A *patch* is a list of steps that moves
/// forward within one block of the sequence.
pub(crate) struct Patches {
    /// The first row of each patch, and where its steps start.
    starts: Vec<(usize, usize)>,
    steps: Vec<u8>,
    code_bits: u32,
    /// The row that the open patch has reached, and the end of its block. Empty if none is open.
    room: Range<usize>,
}

impl Patches {
    pub(crate) fn new(alphabet_size: usize) -> Self {
        let code_bits = alphabet_size.ilog2() + 1;
        Patches { starts: Vec::new(), steps: Vec::new(), code_bits, room: 0..0 }
    }

    /// Notes that `rows` become `symbol`. Rows must ascend until [`close`](Self::close) is called,
    /// and no other patch may touch the rows skipped meanwhile.
    #[inline(always)]
    pub(crate) fn set(&mut self, mut rows: Range<usize>, symbol: Symbol) {
        while !rows.is_empty() {
            if rows.start >= self.room.end {
                self.open(rows.start);
            } else if rows.start > self.room.start {
                self.push((rows.start - self.room.start) << self.code_bits | KEEP);
            }
            let end = rows.end.min(self.room.end);
            self.push((end - rows.start) << self.code_bits | (symbol.index() + 1));
            (rows.start, self.room.start) = (end, end);
        }
    }

    fn open(&mut self, row: usize) {
        self.close();
        self.starts.push((row, self.steps.len()));
        self.room = row..(row + 1).next_multiple_of(SymbolVec::BLOCK);
    }

    /// Ends the open patch, so that the next rows may lie anywhere.
    pub(crate) fn close(&mut self) {
        if std::mem::take(&mut self.room).end > 0 {
            self.push(END);
        }
    }

    #[inline(always)]
    fn push(&mut self, step: usize) {
        varint::put(&mut self.steps, step);
    }

    /// Takes over the patches of `other`.
    pub(crate) fn append(&mut self, mut other: Patches) {
        self.close();
        other.close();
        let base = self.steps.len();
        self.starts.extend(other.starts.iter().map(|&(row, step)| (row, base + step)));
        self.steps.extend_from_slice(&other.steps);
    }

    /// Writes the runs, block by block in parallel.
    pub(crate) fn apply(mut self, symbols: &mut SymbolVec) {
        if self.starts.is_empty() {
            return;
        }
        self.close();
        self.starts.par_sort_unstable_by_key(|&(row, _)| row);
        symbols.rewrite_blocks(|rows, editor| {
            let first = self.starts.partition_point(|&(row, _)| row < rows.start);
            accelerated(
                #[inline(always)]
                || {
                    for &(row, step) in self.starts[first..].iter().take_while(|s| s.0 < rows.end) {
                        self.replay(row, step, editor);
                    }
                },
            );
        });
    }

    #[inline(always)]
    fn replay(&self, mut row: usize, first_step: usize, editor: &mut Editor) {
        let mut steps = &self.steps[first_step..];
        while let Ok(step) = varint::take(&mut steps)
            && step != END
        {
            let (len, code) = (step >> self.code_bits, step & ((1 << self.code_bits) - 1));
            if code != KEEP {
                editor.set(row..row + len, Symbol::new(code as u16 - 1));
            }
            row += len;
        }
    }
}
