//! Integers of one width, back to back.

/// The number of bits that `value` takes.
pub(crate) fn width_of(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}

/// A fixed number of integers of up to 64 bits each.
#[derive(Clone, Debug)]
pub(crate) struct Packed {
    /// Ends in a spare word, so that every read may take two.
    words: Vec<u64>,
    width: usize,
    mask: u64,
}

impl Packed {
    pub(crate) fn zeros(len: usize, width: u32) -> Self {
        let mask = u64::MAX.checked_shr(u64::BITS - width).unwrap_or(0);
        let width = width as usize;
        Self { words: vec![0; len * width / 64 + 2], width, mask }
    }

    pub(crate) fn from_bytes(bytes: &[u8], len: usize, width: u32) -> Self {
        let mut packed = Self::zeros(len, width);
        for (word, chunk) in packed.words.iter_mut().zip(bytes.chunks(8)) {
            *word = chunk.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
        }
        packed
    }

    /// The bytes that hold the first `len` integers, lowest bit first.
    pub(crate) fn bytes(&self, len: usize) -> impl Iterator<Item = u8> {
        self.words.iter().flat_map(|word| word.to_le_bytes()).take((len * self.width).div_ceil(8))
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> u64 {
        let bit = index * self.width;
        let pair = &self.words[bit / 64..bit / 64 + 2];
        ((u128::from(pair[1]) << 64 | u128::from(pair[0])) >> (bit % 64)) as u64 & self.mask
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, index: usize) {
        bwx_core::prefetch(&self.words[index * self.width / 64]);
    }

    /// Fills a slot that still holds zero.
    #[inline]
    pub(crate) fn fill(&mut self, index: usize, value: u64) {
        debug_assert!(value <= self.mask);
        let bit = index * self.width;
        let shifted = u128::from(value) << (bit % 64);
        self.words[bit / 64] |= shifted as u64;
        self.words[bit / 64 + 1] |= (shifted >> 64) as u64;
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&self.words[..])
    }
}
