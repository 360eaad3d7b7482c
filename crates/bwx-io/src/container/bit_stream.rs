//! Fields of any width packed into bytes, most significant bit first, without a branch a field.

/// The most bits that one step writes or reads.
pub(super) const MAX_FIELD: u32 = 56;

/// Fills a buffer whose size is known beforehand.
pub(super) struct BitWriter<'a> {
    buffer: &'a mut [u8],
    whole_bytes: usize,
    /// The low `pending_bits` bits belong to the byte at `whole_bytes`.
    pending: u64,
    pending_bits: u32,
}

impl BitWriter<'_> {
    /// Appends to `out` the at most `bits` bits that `write` puts, padded with zeros to a byte.
    #[inline(always)]
    pub(super) fn append(out: &mut Vec<u8>, bits: usize, write: impl FnOnce(&mut BitWriter)) {
        let start = out.len();
        // Each step stores a whole word.
        out.resize(start + bits / 8 + 8, 0);
        let mut writer =
            BitWriter { buffer: &mut out[start..], whole_bytes: 0, pending: 0, pending_bits: 0 };
        write(&mut writer);
        let written = writer.whole_bytes + usize::from(writer.pending_bits > 0);
        out.truncate(start + written);
    }

    /// Needs `width <= MAX_FIELD` and `value < 2^width`.
    #[inline(always)]
    pub(super) fn put(&mut self, value: u64, width: u32) {
        self.pending = self.pending << width | value;
        self.pending_bits += width;
        let word = self.pending.rotate_right(self.pending_bits) & !(u64::MAX >> self.pending_bits);
        self.buffer[self.whole_bytes..self.whole_bytes + 8].copy_from_slice(&word.to_be_bytes());
        self.whole_bytes += (self.pending_bits / 8) as usize;
        self.pending_bits %= 8;
    }
}

/// Reads zeros past the end; [`BitReader::is_at_end`] tells afterwards whether it did.
pub(super) struct BitReader<'a> {
    bytes: &'a [u8],
    loaded_bytes: usize,
    /// The next bits, from the top; the first `window_bits` come from the loaded bytes.
    window: u64,
    window_bits: u32,
}

impl<'a> BitReader<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, loaded_bytes: 0, window: 0, window_bits: 0 }
    }

    /// The next bits, from the top of the word. At least `MAX_FIELD` of them are right.
    #[inline(always)]
    pub(super) fn peek(&mut self) -> u64 {
        let word = match self.bytes.get(self.loaded_bytes..).and_then(<[u8]>::first_chunk) {
            Some(&word) => word,
            None => padded_word(self.bytes, self.loaded_bytes),
        };
        self.window |= u64::from_be_bytes(word) >> self.window_bits;
        self.loaded_bytes += ((63 - self.window_bits) / 8) as usize;
        self.window_bits |= MAX_FIELD;
        self.window
    }

    /// Drops up to `MAX_FIELD` of the bits last peeked at.
    #[inline(always)]
    pub(super) fn skip(&mut self, width: u32) {
        self.window <<= width;
        self.window_bits -= width;
    }

    /// Needs `width <= MAX_FIELD`.
    #[inline(always)]
    pub(super) fn take(&mut self, width: u32) -> u64 {
        let value = top_bits(self.peek(), width);
        self.skip(width);
        value
    }

    /// Whether the last bit read lies in the last byte.
    pub(super) fn is_at_end(&self) -> bool {
        self.loaded_bytes - (self.window_bits / 8) as usize == self.bytes.len()
    }
}

/// The first `width` bits of `word`, for `width` from 0 to 63.
#[inline(always)]
pub(super) fn top_bits(word: u64, width: u32) -> u64 {
    word >> 1 >> (63 - width)
}

#[cold]
fn padded_word(bytes: &[u8], start: usize) -> [u8; 8] {
    std::array::from_fn(|i| bytes.get(start + i).copied().unwrap_or(0))
}
