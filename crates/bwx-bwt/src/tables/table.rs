//! A column of numbers in the narrowest integers that hold them.

use std::sync::atomic::{AtomicU8, AtomicU16, AtomicU32, AtomicU64, Ordering::Relaxed};

use bwx_core::{Buffer, prefetch};
use rayon::prelude::*;

/// A number for each row of a BWT, in 1, 2, 4 or 8 bytes as the largest requires.
#[derive(Debug)]
pub struct Table(Cells);

/// Atomic, so that threads can write to scattered rows.
#[derive(Debug)]
enum Cells {
    U8(Buffer<AtomicU8>),
    U16(Buffer<AtomicU16>),
    U32(Buffer<AtomicU32>),
    U64(Buffer<AtomicU64>),
}

macro_rules! with_cells {
    ($table:expr, $cells:ident => $body:expr) => {
        match &$table.0 {
            Cells::U8($cells) => $body,
            Cells::U16($cells) => $body,
            Cells::U32($cells) => $body,
            Cells::U64($cells) => $body,
        }
    };
}

impl Table {
    /// The number of rows. Constant time.
    #[inline(always)]
    pub fn len(&self) -> usize {
        with_cells!(self, cells => cells.len())
    }

    /// Whether there are no rows. Constant time.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The value of a row, or `None` past the end. Constant time.
    #[inline(always)]
    pub fn get(&self, row: usize) -> Option<u64> {
        (row < self.len()).then(|| self.load(row))
    }

    /// The values in row order, in constant time each.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = u64> + Clone {
        (0..self.len()).map(|row| self.load(row))
    }

    /// The largest value, or 0 without rows. One parallel pass.
    pub fn max(&self) -> u64 {
        (0..self.len()).into_par_iter().map(|row| self.load(row)).max().unwrap_or(0)
    }

    /// Zeros, with room for values up to `largest`.
    pub(super) fn zeros(len: usize, largest: usize) -> Table {
        Table(match largest {
            0..=0xff => Cells::U8(Buffer::zeroed(len)),
            0x100..=0xffff => Cells::U16(Buffer::zeroed(len)),
            0x1_0000..=0xffff_ffff => Cells::U32(Buffer::zeroed(len)),
            _ => Cells::U64(Buffer::zeroed(len)),
        })
    }

    /// Widens the cells if `value` would not fit them.
    #[inline(always)]
    pub(super) fn make_room_for(&mut self, value: usize) {
        let bits =
            with_cells!(self, cells => cells.first().map_or(64, |cell| 8 * size_of_val(cell)));
        if bits < 64 && value >> bits > 0 {
            let wider = Table::zeros(self.len(), value);
            (0..self.len())
                .into_par_iter()
                .for_each(|row| wider.store(row, self.load(row) as usize));
            *self = wider;
        }
    }

    #[inline(always)]
    pub(super) fn load(&self, row: usize) -> u64 {
        with_cells!(self, cells => widen(cells[row].load(Relaxed)))
    }

    #[inline(always)]
    pub(super) fn store(&self, row: usize, value: usize) {
        with_cells!(self, cells => cells[row].store(value as _, Relaxed));
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, row: usize) {
        with_cells!(self, cells => prefetch(&cells[row]));
    }
}

#[inline(always)]
fn widen(value: impl Into<u64>) -> u64 {
    value.into()
}
