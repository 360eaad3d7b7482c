//! Checks and packs DNA letters, 32 at a time.

use crate::Alphabet;

pub(crate) const PACKED_LETTERS: usize = 32;

/// 32 letters, the first in the lowest bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct PackedDna {
    /// Two bits a letter: `ACGT` are 0 to 3, and anything else is 0.
    pub codes: u64,
    /// A bit for each `N`.
    pub unknown: u32,
    /// A bit for each byte that is not DNA.
    pub foreign: u32,
}

#[inline(always)]
pub(crate) fn pack_dna(letters: &[u8; PACKED_LETTERS]) -> PackedDna {
    #[cfg(target_arch = "x86_64")]
    if super::InstructionSet::current() >= super::InstructionSet::Avx2 {
        // SAFETY: the processor has AVX2.
        return unsafe { pack_avx2(letters) };
    }
    pack_portable(letters)
}

/// Packs up to 32 chunks, and returns a bit for each that holds anything but `ACGT`.
#[inline(always)]
pub(crate) fn pack_dna_block(chunks: &[[u8; PACKED_LETTERS]], block: &mut [PackedDna]) -> u32 {
    #[inline(always)]
    fn with(pack: impl Fn(usize) -> PackedDna, block: &mut [PackedDna]) -> u32 {
        let mut odd = 0;
        for (index, packed) in block.iter_mut().enumerate().rev() {
            *packed = pack(index);
            odd = 2 * odd + u32::from(packed.unknown | packed.foreign != 0);
        }
        odd
    }
    let block = &mut block[..chunks.len()];
    #[cfg(target_arch = "x86_64")]
    if super::InstructionSet::current() >= super::InstructionSet::Avx2 {
        return with(
            // SAFETY: the processor has AVX2.
            #[inline(always)]
            |index| unsafe { pack_avx2(&chunks[index]) },
            block,
        );
    }
    with(|index| pack_portable(&chunks[index]), block)
}

fn pack_portable(letters: &[u8; PACKED_LETTERS]) -> PackedDna {
    let mut packed = PackedDna::default();
    for (i, &letter) in letters.iter().enumerate() {
        let code = Alphabet::Dna.encode(letter).map_or(0, |symbol| symbol.code());
        packed.codes |= u64::from(code.saturating_sub(1) & 3) << (2 * i);
        packed.unknown |= u32::from(code == 5) << i;
        packed.foreign |= u32::from(code == 0) << i;
    }
    packed
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
#[inline]
fn pack_avx2(letters: &[u8; PACKED_LETTERS]) -> PackedDna {
    use std::arch::x86_64::*;
    // The five letters differ in their low four bits, so a shuffle can look them up.
    const LETTER_BY_NIBBLE: [u8; 16] = *b"\xffA\xffCT\xff\xffG\xff\xff\xff\xff\xff\xffN\xff";
    const CODE_BY_NIBBLE: [u8; 16] = [0, 0, 0, 1, 3, 0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0];
    let table = |entries: [u8; 16]| _mm256_broadcastsi128_si256(bytemuck::cast(entries));

    let upper = _mm256_and_si256(bytemuck::cast(*letters), _mm256_set1_epi8(!0x20));
    let known = _mm256_cmpeq_epi8(_mm256_shuffle_epi8(table(LETTER_BY_NIBBLE), upper), upper);
    let unknown = _mm256_cmpeq_epi8(upper, _mm256_set1_epi8(b'N' as i8));
    let codes = _mm256_and_si256(_mm256_shuffle_epi8(table(CODE_BY_NIBBLE), upper), known);

    let pairs = _mm256_maddubs_epi16(codes, _mm256_set1_epi16(0x0401));
    let quads = _mm256_madd_epi16(pairs, _mm256_set1_epi32(0x0010_0001));
    let halves = _mm256_shuffle_epi8(quads, _mm256_set1_epi32(0x0c08_0400));
    let (low, high) = (_mm256_extract_epi32::<0>(halves), _mm256_extract_epi32::<4>(halves));
    PackedDna {
        codes: u64::from(low as u32) | u64::from(high as u32) << 32,
        unknown: _mm256_movemask_epi8(unknown) as u32,
        foreign: !_mm256_movemask_epi8(known) as u32,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_at_every_place_packs_as_in_the_portable_twin() {
        for place in 0..PACKED_LETTERS {
            for byte in 0..=255 {
                let mut letters = *b"ACGTNacgtnTTGGCCAAGATTACAgattaca";
                letters[place] = byte;
                assert_eq!(pack_dna(&letters), pack_portable(&letters));
            }
        }
    }
}
