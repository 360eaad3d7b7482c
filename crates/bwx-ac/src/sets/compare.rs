//! Compares 32 bytes with one, giving a bit for each.

#[cfg(not(target_arch = "x86_64"))]
pub(super) use portable_at_least as at_least;

/// Bit `i` says whether `bytes[i] >= bound`.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
#[allow(unsafe_code)]
pub(super) fn at_least(bytes: &[u8; 32], bound: u8) -> u32 {
    use std::arch::x86_64::*;
    let [low, high]: [__m128i; 2] = bytemuck::cast(*bytes);
    // SAFETY: every x86-64 processor has SSE2, and nothing here touches memory.
    unsafe {
        let bound = _mm_set1_epi8(bound as i8);
        let low = _mm_movemask_epi8(_mm_cmpeq_epi8(_mm_max_epu8(low, bound), low));
        let high = _mm_movemask_epi8(_mm_cmpeq_epi8(_mm_max_epu8(high, bound), high));
        low as u32 | (high as u32) << 16
    }
}

/// The same, eight bytes to a word.
#[cfg(any(test, not(target_arch = "x86_64")))]
#[inline(always)]
pub(super) fn portable_at_least(bytes: &[u8; 32], bound: u8) -> u32 {
    const TOPS: u64 = 0x8080_8080_8080_8080;
    let bound = u64::from_le_bytes([bound; 8]);
    let mut bits = 0;
    for (index, &word) in bytes.as_chunks().0.iter().enumerate() {
        let word = u64::from_le_bytes(word);
        // The top bits decide where they differ, and a subtraction of the rest where they do not.
        let by_rest = (word | TOPS) - (bound & !TOPS);
        let tops = (word & !bound | !(word ^ bound) & by_rest) & TOPS;
        bits |= u32::from(super::lowest_bits(tops >> 7)) << (8 * index);
    }
    bits
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_kernels_compare_every_pair_of_bytes() {
        for (first, bound) in (0..=u16::MAX).map(|pair| (pair as u8, (pair >> 8) as u8)) {
            let bytes = std::array::from_fn(|index| first.wrapping_add((index * 37) as u8));
            let expected =
                bytes.iter().rfold(0, |bits, &byte| bits << 1 | u32::from(byte >= bound));
            assert_eq!(at_least(&bytes, bound), expected);
            assert_eq!(portable_at_least(&bytes, bound), expected);
        }
    }
}
