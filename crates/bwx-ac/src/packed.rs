//! Integers of one width, back to back.

use bwx_core::{Buffer, prefetch};

/// The number of bits that `value` takes.
pub(crate) fn width_of(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}

/// A fixed number of integers of up to 64 bits each.
#[derive(Clone)]
pub(crate) struct Packed {
    /// Ends in a spare word, so that every integer is one unaligned load.
    bytes: Buffer<u8>,
    width: usize,
    mask: u64,
}

impl Packed {
    pub(crate) fn zeros(len: usize, width: u32) -> Self {
        // A wider integer would not fit a word together with the bits before it in its byte.
        let width = if width > 57 { 64 } else { width as usize };
        let mask = u64::MAX.checked_shr(64 - width as u32).unwrap_or(0);
        Self { bytes: Buffer::zeroed(len * width / 8 + 8), width, mask }
    }

    pub(crate) fn from_bytes(bytes: &[u8], len: usize, width: u32) -> Self {
        let mut packed = Self::zeros(len, width);
        packed.bytes[..bytes.len()].copy_from_slice(bytes);
        packed
    }

    /// The bytes that hold the first `len` integers, lowest bit first.
    pub(crate) fn bytes(&self, len: usize) -> &[u8] {
        &self.bytes[..(len * self.width).div_ceil(8)]
    }

    #[inline(always)]
    pub(crate) fn as_slice(&self) -> PackedSlice<'_> {
        PackedSlice { bytes: &self.bytes, width: self.width, mask: self.mask }
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> u64 {
        self.as_slice().get(index)
    }

    /// Fills a slot that still holds zero.
    #[inline]
    pub(crate) fn fill(&mut self, index: usize, value: u64) {
        debug_assert!(value <= self.mask);
        let bit = index * self.width;
        let word = self.as_slice().word(bit) | value << (bit % 8);
        self.bytes[bit / 8..bit / 8 + 8].copy_from_slice(&word.to_le_bytes());
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.bytes.len()
    }
}

/// The integers of a [`Packed`], borrowed.
#[derive(Clone, Copy)]
pub(crate) struct PackedSlice<'a> {
    bytes: &'a [u8],
    width: usize,
    mask: u64,
}

impl PackedSlice<'_> {
    #[inline(always)]
    fn word(self, bit: usize) -> u64 {
        u64::from_le_bytes(self.bytes[bit / 8..bit / 8 + 8].try_into().expect("eight bytes"))
    }

    #[inline(always)]
    pub(crate) fn get(self, index: usize) -> u64 {
        let bit = index * self.width;
        self.word(bit) >> (bit % 8) & self.mask
    }

    #[inline(always)]
    pub(crate) fn prefetch(self, index: usize) {
        prefetch(&self.bytes[index * self.width / 8]);
    }
}
