//! Rank on plain bitmaps, in one cache miss.

use bwx_core::{Buffer, accelerated, prefetch};

use super::{ParenSet, Rows, ones_below};

/// This many lines hold fewer than 2^16 bits.
const LINES_PER_SUPERBLOCK: usize = 128;

/// A line holds a piece of bitmap, and then the low 16 bits of the rank at its start.
const LINE: usize = 64;

#[derive(Clone)]
pub(crate) struct Bitmaps {
    lines: Buffer<u8>,
    superblock_ranks: Vec<u32>,
    lines_per_row: usize,
}

impl Bitmaps {
    const BYTES: usize = LINE - 2;
    const BITS: u32 = Self::BYTES as u32 * 8;

    pub(crate) fn new(rows: &[&ParenSet], parens: usize) -> Self {
        let lines_per_row = parens / Self::BITS as usize + 1;
        let mut lines = Buffer::zeroed((rows.len() * lines_per_row).max(1) * LINE);
        let mut superblock_ranks = vec![0];
        let mut rank = 0u32;
        for (row, set) in rows.iter().enumerate() {
            let bits = set.bits(parens);
            let mut pieces = bits.chunks(Self::BYTES);
            accelerated(
                #[inline(always)]
                || {
                    for index in row * lines_per_row..(row + 1) * lines_per_row {
                        if index / LINES_PER_SUPERBLOCK == superblock_ranks.len() {
                            superblock_ranks.push(rank);
                        }
                        let piece = pieces.next().unwrap_or_default();
                        let line: &mut [u8; LINE] = &mut lines.as_chunks_mut().0[index];
                        line[..piece.len()].copy_from_slice(piece);
                        line[Self::BYTES..].copy_from_slice(&(rank as u16).to_le_bytes());
                        rank += ones_below(line, Self::BITS as usize);
                    }
                },
            );
        }
        Self { lines, superblock_ranks, lines_per_row }
    }

    #[inline(always)]
    fn lines(&self) -> &[[u8; LINE]] {
        self.lines.as_chunks().0
    }
}

impl Rows for Bitmaps {
    /// The line, and the gap's place in it.
    type Probe = (u32, u32);

    #[inline(always)]
    fn aim(&self, row: usize, gap: u32) -> Self::Probe {
        let line = row * self.lines_per_row + (gap / Self::BITS) as usize;
        prefetch(&self.lines()[line]);
        (line as u32, gap % Self::BITS)
    }

    #[inline(always)]
    fn count(&self, (index, offset): Self::Probe) -> u32 {
        let line = &self.lines()[index as usize];
        let base = self.superblock_ranks[index as usize / LINES_PER_SUPERBLOCK];
        let low = u16::from_le_bytes([line[Self::BYTES], line[Self::BYTES + 1]]);
        base + u32::from(low.wrapping_sub(base as u16)) + ones_below(line, offset as usize)
    }

    fn row(&self, row: usize, parens: usize) -> ParenSet {
        let mut bits = Vec::with_capacity(self.lines_per_row * Self::BYTES);
        for line in &self.lines()[row * self.lines_per_row..][..self.lines_per_row] {
            bits.extend_from_slice(&line[..Self::BYTES]);
        }
        bits.truncate(parens.div_ceil(8));
        ParenSet::Bits(bits)
    }

    fn heap_bytes(&self) -> usize {
        self.lines.len() + size_of_val(&self.superblock_ranks[..])
    }
}
