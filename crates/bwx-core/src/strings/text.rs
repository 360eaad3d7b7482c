//! The letters of all strings, end to end.

use crate::alphabet::DNA_LETTERS;
use crate::internal::kernel::{PACKED_LETTERS, PackedDna, pack_dna, pack_dna_block};
use crate::{Alphabet, accelerated};

/// All strings, each behind one slot for its terminator. A slot holds zero bits, so only the list
/// of string starts tells it from a letter.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PackedText {
    /// The first letter is in the lowest bits. Words past the end of a vector are zero.
    Dna {
        /// Two bits a letter: `ACGT` are 0 to 3, and `N` is 0.
        codes: Vec<u64>,
        /// A bit for each `N`. Empty if there is none.
        unknown: Vec<u64>,
    },
    /// The letters themselves.
    Bytes(Vec<u8>),
}

/// The 64 bits from `bit` on.
#[inline(always)]
pub(super) fn bits_at(words: &[u64], bit: usize) -> u64 {
    let word = |index: usize| words.get(index).copied().unwrap_or(0);
    word(bit / 64) >> (bit % 64) | word(bit / 64 + 1) << 1 << (63 - bit % 64)
}

/// `words` must reach one word past that of `bit`.
#[inline(always)]
pub(super) fn or_bits_at(words: &mut [u64], bit: usize, bits: u64) {
    words[bit / 64] |= bits << (bit % 64);
    words[bit / 64 + 1] |= bits >> 1 >> (63 - bit % 64);
}

/// Clears everything from `bit` on, and keeps at most `len` words.
fn truncate(words: &mut Vec<u64>, bit: usize, len: usize) {
    words.truncate(len);
    for (index, word) in words.iter_mut().enumerate().skip(bit / 64) {
        *word &= if index == bit / 64 { (1 << (bit % 64)) - 1 } else { 0 };
    }
}

/// The letters of every byte of packed codes.
static LETTERS_OF_BYTE: [[u8; 4]; 256] = {
    let mut table = [[0; 4]; 256];
    let mut i = 0;
    while i < 1024 {
        table[i / 4][i % 4] = DNA_LETTERS[(i / 4) >> (i % 4 * 2) & 3];
        i += 1;
    }
    table
};

impl PackedText {
    pub(super) fn new(alphabet: Alphabet) -> Self {
        match alphabet {
            Alphabet::Dna => PackedText::Dna { codes: Vec::new(), unknown: Vec::new() },
            _ => PackedText::Bytes(Vec::new()),
        }
    }

    /// Appends a terminator slot at `start`, and the letters. The error is a foreign byte's offset.
    #[inline]
    pub(super) fn push(
        &mut self,
        alphabet: Alphabet,
        start: usize,
        letters: &[u8],
    ) -> Result<(), usize> {
        match self {
            PackedText::Dna { codes, unknown } => {
                let lens = (codes.len(), unknown.len());
                accelerated(
                    #[inline(always)]
                    || push_dna(codes, unknown, start + 1, letters),
                )
                .inspect_err(|_| {
                    truncate(codes, 2 * start, lens.0);
                    truncate(unknown, start, lens.1);
                })
            }
            PackedText::Bytes(bytes) => {
                if let Some(offset) = letters.iter().position(|&l| alphabet.encode(l).is_none()) {
                    return Err(offset);
                }
                bytes.push(0);
                bytes.extend_from_slice(letters);
                if alphabet == Alphabet::Protein {
                    bytes[start..].make_ascii_uppercase();
                }
                Ok(())
            }
        }
    }

    /// Fills `letters` from `start` on. The range must lie in the text.
    pub fn copy_letters(&self, start: usize, letters: &mut [u8]) {
        let (codes, unknown) = match self {
            PackedText::Dna { codes, unknown } => (codes, unknown),
            PackedText::Bytes(bytes) => {
                return letters.copy_from_slice(&bytes[start..][..letters.len()]);
            }
        };
        let unpack = |position: usize, letters: &mut [u8; PACKED_LETTERS]| {
            let bytes = bits_at(codes, 2 * position).to_le_bytes();
            for (four, byte) in letters.as_chunks_mut::<4>().0.iter_mut().zip(bytes) {
                *four = LETTERS_OF_BYTE[usize::from(byte)];
            }
            let mut unknown = bits_at(unknown, position) as u32;
            while unknown != 0 {
                letters[unknown.trailing_zeros() as usize] = b'N';
                unknown &= unknown - 1;
            }
        };
        let (chunks, rest) = letters.as_chunks_mut();
        for (index, chunk) in chunks.iter_mut().enumerate() {
            unpack(start + index * PACKED_LETTERS, chunk);
        }
        let mut last = [0; PACKED_LETTERS];
        unpack(start + chunks.len() * PACKED_LETTERS, &mut last);
        rest.copy_from_slice(&last[..rest.len()]);
    }

    /// The two-bit codes of 32 DNA letters from `start` on, and the `N` bits of 64.
    #[inline(always)]
    pub fn dna_at(&self, start: usize) -> (u64, u64) {
        match self {
            PackedText::Dna { codes, unknown } => {
                (bits_at(codes, 2 * start), bits_at(unknown, start))
            }
            PackedText::Bytes(_) => (0, 0),
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        match self {
            PackedText::Dna { codes, unknown } => 8 * (codes.len() + unknown.len()),
            PackedText::Bytes(bytes) => bytes.len(),
        }
    }
}

/// Adds `N` bits, and keeps no zero word at the end, so that equal texts are equal vectors.
#[inline(always)]
pub(super) fn mark_unknown(unknown: &mut Vec<u64>, start: usize, bits: u32) {
    unknown.resize(start / 64 + 2, 0);
    or_bits_at(unknown, start, bits.into());
    trim(unknown);
}

pub(super) fn trim(words: &mut Vec<u64>) {
    while words.pop_if(|word| *word == 0).is_some() {}
}

/// Appends the first of `lines` behind a slot at `start`, for as long as they hold letters of DNA
/// and nothing else, and `accept` takes the text's new length. Returns the bytes used.
///
/// A line feed stands where the next slot does, so the bytes are packed with no regard for lines.
#[inline(always)]
pub(super) fn push_dna_lines(
    (codes, unknown): (&mut Vec<u64>, &mut Vec<u64>),
    start: usize,
    lines: &[u8],
    mut accept: impl FnMut(usize) -> bool,
) -> usize {
    let (shift, words_before) = (2 * (start + 1) % 64, codes.len());
    codes.resize((start + 1) / PACKED_LETTERS + 1, 0);
    let (mut unfinished, mut used) = (codes.pop().unwrap_or(0), 0);
    // Packing a block first keeps that loop free of branches.
    const BLOCK: usize = 32;
    let mut block = [PackedDna::default(); BLOCK];
    'chunks: for (number, chunks) in lines.as_chunks().0.chunks(BLOCK).enumerate() {
        let block = &mut block[..chunks.len()];
        let mut odd = pack_dna_block(chunks, block);
        codes.extend(block.iter().map(|packed| {
            let rest = packed.codes >> 1 >> (63 - shift);
            std::mem::replace(&mut unfinished, rest) | packed.codes << shift
        }));
        while odd != 0 {
            let index = odd.trailing_zeros() as usize;
            let (packed, offset) = (block[index], (number * BLOCK + index) * PACKED_LETTERS);
            odd &= odd - 1;
            if packed.unknown != 0 {
                mark_unknown(unknown, start + 1 + offset, packed.unknown);
            }
            let mut foreign = packed.foreign;
            while foreign != 0 {
                let end = offset + foreign.trailing_zeros() as usize;
                if lines[end] != b'\n' || end == used || !accept(start + end + 1) {
                    break 'chunks;
                }
                (used, foreign) = (end + 1, foreign & (foreign - 1));
            }
        }
    }
    codes.push(unfinished);
    let words = if used == 0 { words_before } else { (start + used) / PACKED_LETTERS + 2 };
    codes.resize(words, 0);
    truncate(codes, 2 * (start + used), words);
    truncate(unknown, start + used, (start + used).div_ceil(64));
    trim(unknown);
    used
}

/// As [`push_dna_lines`], for lines of any bytes that do not end in CR.
#[inline(always)]
pub(super) fn push_byte_lines(
    bytes: &mut Vec<u8>,
    lines: &[u8],
    mut accept: impl FnMut(usize) -> bool,
) -> usize {
    let (start, mut used) = (bytes.len(), 0);
    'chunks: for (index, chunk) in lines.as_chunks::<32>().0.iter().enumerate() {
        let mut ends = (0..32).fold(0, |ends, at| ends | u32::from(chunk[at] == b'\n') << at);
        while ends != 0 {
            let end = 32 * index + ends.trailing_zeros() as usize;
            if end == used || lines[end - 1] == b'\r' || !accept(start + end + 1) {
                break 'chunks;
            }
            (used, ends) = (end + 1, ends & (ends - 1));
        }
    }
    if used > 0 {
        bytes.push(0);
        bytes.extend(lines[..used - 1].iter().map(|&byte| if byte == b'\n' { 0 } else { byte }));
    }
    used
}

#[inline(always)]
fn push_dna(
    codes: &mut Vec<u64>,
    unknown: &mut Vec<u64>,
    start: usize,
    letters: &[u8],
) -> Result<(), usize> {
    codes.resize((start + letters.len()) / PACKED_LETTERS + 2, 0);
    let mut offset = 0;
    while offset < letters.len() {
        // The last chunk overlaps the one before it, which is cheaper than padding it.
        offset = offset.min(letters.len().saturating_sub(PACKED_LETTERS));
        let packed: PackedDna = match letters[offset..].first_chunk() {
            Some(chunk) => pack_dna(chunk),
            None => {
                let mut padded = [b'A'; PACKED_LETTERS];
                padded[..letters.len()].copy_from_slice(letters);
                pack_dna(&padded)
            }
        };
        if packed.foreign != 0 {
            return Err(offset + packed.foreign.trailing_zeros() as usize);
        }
        or_bits_at(codes, 2 * (start + offset), packed.codes);
        if packed.unknown != 0 {
            mark_unknown(unknown, start + offset, packed.unknown);
        }
        offset += PACKED_LETTERS;
    }
    Ok(())
}
