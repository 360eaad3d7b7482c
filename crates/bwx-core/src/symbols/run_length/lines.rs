//! Cache lines of DNA runs, and the memory that holds them.

use crate::{Buffer, Symbol};

pub(super) const DNA_SYMBOLS: usize = 6;
pub(super) const BODY_BYTES: usize = 48;
const COUNT_BITS: usize = 21;
/// A huge page.
const PAGE_LINES: usize = (2 << 20) / size_of::<Line>();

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

/// A list of lines that grows at the back without moving, and can be freed from the front.
#[derive(Clone, Default)]
pub(super) struct LineStore {
    /// Only a single page may be smaller than [`PAGE_LINES`].
    pages: Vec<Buffer<Line>>,
    len: usize,
}

impl LineStore {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub(super) fn get(&self, line: usize) -> &Line {
        &self.pages[line / PAGE_LINES][line % PAGE_LINES]
    }

    pub(super) fn extend(&mut self, mut lines: &[Line]) {
        while !lines.is_empty() {
            let (page, used) = (self.len / PAGE_LINES, self.len % PAGE_LINES);
            let part;
            (part, lines) = lines.split_at(lines.len().min(PAGE_LINES - used));
            self.len += part.len();
            let size = (self.len + self.len / 4).min(PAGE_LINES);
            if page == self.pages.len() {
                self.pages.push(Buffer::zeroed(size));
            } else if self.pages[page].len() < used + part.len() {
                let old = std::mem::replace(&mut self.pages[page], Buffer::zeroed(size));
                self.pages[page][..used].copy_from_slice(&old[..used]);
            }
            self.pages[page][used..][..part.len()].copy_from_slice(part);
        }
    }

    /// Frees the pages that hold only lines before `line`.
    pub(super) fn release(&mut self, line: usize) {
        let unused = self.pages[..line / PAGE_LINES].iter_mut().rev();
        unused.take_while(|page| !page.is_empty()).for_each(|page| *page = Buffer::zeroed(0));
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.pages.iter().map(|page| size_of_val(&**page)).sum()
    }
}
