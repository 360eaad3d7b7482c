//! Cache lines of DNA runs, and the memory that holds them.

use crate::{Buffer, Symbol};

pub(super) const DNA_SYMBOLS: usize = 6;
pub(super) const BODY_BYTES: usize = 48;
const COUNT_BITS: usize = 21;

/// The counts of the symbols from the start of the block to the line, then the line's runs.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Line {
    pub before: Counts,
    pub body: [u8; BODY_BYTES],
}

impl Line {
    /// The rows of the line before `position`, which is in it.
    #[inline(always)]
    pub(super) fn offset(&self, position: usize) -> u16 {
        (position - self.before.total()) as u16
    }
}

/// A count for each DNA symbol, three to a word.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Counts([u64; 2]);

impl Counts {
    #[inline(always)]
    pub(super) fn add(&mut self, symbol: Symbol, count: usize) {
        self.0[symbol.index() % 2] += (count as u64) << (symbol.index() / 2 * COUNT_BITS);
    }

    #[inline(always)]
    pub(super) fn of(&self, symbol: Symbol) -> usize {
        (self.0[symbol.index() % 2] >> (symbol.index() / 2 * COUNT_BITS)) as usize
            % (1 << COUNT_BITS)
    }

    /// The sum of the counts. The multiplication adds a word's three fields into its top one.
    #[inline(always)]
    pub(super) fn total(&self) -> usize {
        let sums =
            (self.0[0] + self.0[1]).wrapping_mul(1 | 1 << COUNT_BITS | 1 << (2 * COUNT_BITS));
        (sums >> (2 * COUNT_BITS)) as usize % (1 << COUNT_BITS)
    }
}

/// A list of lines in one piece, which grows at the back and can be freed from the front.
pub(super) struct LineStore {
    lines: Buffer<Line>,
    len: usize,
}

impl Default for LineStore {
    fn default() -> Self {
        LineStore { lines: Buffer::zeroed(0), len: 0 }
    }
}

impl Clone for LineStore {
    fn clone(&self) -> Self {
        let mut copy = Self::default();
        copy.extend(&self.lines[..self.len]);
        copy
    }
}

impl LineStore {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub(super) fn get(&self, line: usize) -> &Line {
        &self.lines[line]
    }

    /// Asks for the next few lines, among which a search is about to be made.
    #[cold]
    pub(super) fn prefetch_after(&self, line: usize) {
        self.lines[line + 1..].iter().take(4).for_each(crate::prefetch);
    }

    pub(super) fn extend(&mut self, lines: &[Line]) {
        let start = self.len;
        self.len += lines.len();
        if self.len > self.lines.len() {
            self.lines.grow(self.len + self.len / 8);
        }
        self.lines[start..self.len].copy_from_slice(lines);
    }

    /// Frees the memory of the lines before `line`, where the system can take it.
    pub(super) fn release(&mut self, line: usize) {
        self.lines.release(line);
    }

    /// Room that was never written costs nothing.
    pub(super) fn heap_bytes(&self) -> usize {
        self.len * size_of::<Line>()
    }
}
