//! Bit vectors in independent blocks: as they are, or as Rice-coded gaps between the rarer bits.

use bwx_core::accelerated;
use bwx_core::internal::varint;
use rayon::prelude::*;

use super::Result;
use super::bit_stream::{BitReader, BitWriter};
use super::payload::Payload;

const BLOCK_BITS: usize = 1 << 20;
const BLOCK_WORDS: usize = BLOCK_BITS / 64;

const PLAIN: u8 = 0;
const RARE_ONES: u8 = 1;
const RARE_ZEROS: u8 = 2;

/// Gaps are listed when at most one bit in this many is the rarer one, which about halves a block.
const SPARSE_RATIO: usize = 8;

/// Long unary numbers are written and read in pieces of this many zeros.
const UNARY_STEP: u32 = 32;

/// Needs a word for every 64 of the `len` bits. Bits past `len` are ignored.
pub(super) fn encode(words: &[u64], len: usize) -> Vec<Vec<u8>> {
    let mut head = Vec::new();
    varint::put(&mut head, len);
    let blocks =
        words[..len.div_ceil(64)].par_chunks(BLOCK_WORDS).enumerate().map(|(block, words)| {
            let body = accelerated(
                #[inline(always)]
                || encode_block(words, bits_in_block(block, len)),
            );
            let mut part = Vec::with_capacity(body.len() + 3);
            varint::put(&mut part, body.len());
            part.extend(body);
            part
        });
    rayon::iter::once(head).chain(blocks).collect()
}

fn bits_in_block(block: usize, len: usize) -> usize {
    BLOCK_BITS.min(len - block * BLOCK_BITS)
}

/// The bits of the last word that lie within `len`, which is not 0.
#[inline(always)]
fn last_word_mask(len: usize) -> u64 {
    u64::MAX >> (len.wrapping_neg() % 64)
}

/// The words of a block of `len` bits, XORed with `flip`, and zero past the end.
#[inline(always)]
fn flipped(words: &[u64], len: usize, flip: u64) -> impl Iterator<Item = u64> {
    let last = words.len() - 1;
    words
        .iter()
        .enumerate()
        .map(move |(i, word)| (word ^ flip) & if i == last { last_word_mask(len) } else { !0 })
}

#[inline(always)]
fn encode_block(words: &[u64], len: usize) -> Vec<u8> {
    let mut ones = 0;
    for word in flipped(words, len, 0) {
        ones += word.count_ones() as usize;
    }
    let (mode, flip, rare) =
        if ones <= len - ones { (RARE_ONES, 0, ones) } else { (RARE_ZEROS, !0, len - ones) };
    if rare * SPARSE_RATIO > len {
        let mut out = vec![PLAIN];
        flipped(words, len, 0).for_each(|word| out.extend(word.to_le_bytes()));
        out.truncate(1 + len.div_ceil(8));
        return out;
    }

    let low_bits = (len / rare.max(1)).ilog2();
    let mut out = vec![mode, low_bits as u8];
    varint::put(&mut out, rare);
    BitWriter::append(&mut out, rare * (low_bits as usize + 1) + (len >> low_bits), |writer| {
        let mut next = 0;
        for (i, mut word) in flipped(words, len, flip).enumerate() {
            while word != 0 {
                let position = i as u32 * 64 + word.trailing_zeros();
                put_rice(writer, position - next, low_bits);
                next = position + 1;
                word &= word - 1;
            }
        }
    });
    out
}

#[inline(always)]
fn put_rice(writer: &mut BitWriter, value: u32, low_bits: u32) {
    let mut zeros = value >> low_bits;
    while zeros >= UNARY_STEP {
        writer.put(0, UNARY_STEP);
        zeros -= UNARY_STEP;
    }
    let marker = 1 << low_bits;
    writer.put(u64::from(marker | value & (marker - 1)), zeros + 1 + low_bits);
}

/// Gives up, with some value of at least `bound`, once the code cannot be below that.
#[inline(always)]
fn take_rice(reader: &mut BitReader, low_bits: u32, bound: usize) -> usize {
    let mut high = 0;
    while high < bound {
        let zeros = reader.peek().leading_zeros();
        if zeros < UNARY_STEP {
            reader.skip(zeros + 1);
            return high + ((zeros as usize) << low_bits) + reader.take(low_bits) as usize;
        }
        reader.skip(UNARY_STEP);
        high += (UNARY_STEP as usize) << low_bits;
    }
    high
}

pub(super) fn decode(mut payload: Payload) -> Result<(Vec<u64>, usize)> {
    let len = payload.varint()?;
    let blocks =
        (0..len.div_ceil(BLOCK_BITS)).map(|_| payload.part()).collect::<Result<Vec<_>>>()?;
    payload.expect_end()?;
    payload.expect_memory(len.div_ceil(64) * 8)?;
    let mut words = vec![0; len.div_ceil(64)];
    let decoded = words.par_chunks_mut(BLOCK_WORDS).zip(blocks).enumerate();
    decoded.try_for_each(|(block, (words, part))| {
        decode_block(part, words, bits_in_block(block, len))
    })?;
    Ok((words, len))
}

fn decode_block(mut block: Payload, words: &mut [u64], len: usize) -> Result<()> {
    match block.byte()? {
        PLAIN => {
            let (whole, tail) = block.take(len.div_ceil(8))?.as_chunks();
            words
                .iter_mut()
                .zip(whole)
                .for_each(|(word, &bytes)| *word = u64::from_le_bytes(bytes));
            if let Some(last) = words.get_mut(whole.len()) {
                *last = tail.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte));
            }
            block.expect_end()?;
        }
        RARE_ONES => flip_listed(block, words, len)?,
        RARE_ZEROS => {
            words.fill(!0);
            flip_listed(block, words, len)?;
        }
        _ => return Err(block.damaged("holds a block of an unknown form")),
    }
    words[words.len() - 1] &= last_word_mask(len);
    Ok(())
}

fn flip_listed(mut block: Payload, words: &mut [u64], len: usize) -> Result<()> {
    let low_bits = u32::from(block.byte()?);
    let count = block.varint()?;
    if low_bits > BLOCK_BITS.ilog2() {
        return Err(block.damaged("holds gaps of an impossible width"));
    }
    let mut reader = BitReader::new(block.rest());
    let mut next = 0;
    for _ in 0..count {
        let position = next + take_rice(&mut reader, low_bits, len);
        if position >= len {
            return Err(block.damaged("lists a bit outside its block"));
        }
        words[position / 64] ^= 1 << (position % 64);
        next = position + 1;
    }
    if reader.is_at_end() { Ok(()) } else { Err(block.damaged("holds a block of the wrong size")) }
}
