//! Sorting by a few codes with AVX2, which picks out the lanes of each by tables of shuffles.

use std::arch::x86_64::*;

use bwx_core::internal::prefetch_address;
use bytemuck::cast;

use super::Sorting;

/// The codes that one comparison takes.
const STEP: usize = 32;
/// The steps that stay in the first-level cache while each code has its pass.
const BLOCK: usize = 16;

/// For each set of eight lanes, the shuffles that bring them to the front.
#[repr(align(64))]
struct Shuffles {
    of_ranks: [[u32; 8]; 256],
    of_keys: [[u16; 8]; 256],
}

static SHUFFLES: Shuffles = {
    let (mut of_ranks, mut of_keys, mut index) = ([[0; 8]; 256], [[0; 8]; 256], 0usize);
    while index < 8 * 256 {
        let (lanes, lane) = (index / 8, index % 8);
        let place = (lanes % (1 << lane)).count_ones() as usize;
        of_ranks[lanes][place] = lane as u32;
        of_keys[lanes][place] = 0x100 + 0x202 * lane as u16;
        index += 1;
    }
    Shuffles { of_ranks, of_keys }
};

#[inline]
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub(super) fn sort(sorting: Sorting) {
    if sorting.keeps_keys { sort_with::<true>(sorting) } else { sort_with::<false>(sorting) }
}

#[inline(never)]
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
fn sort_with<const KEYS: bool>(sorting: Sorting) {
    let mut cursors = sorting.starts();
    let Sorting { placed, ranks, inserted, sorted, .. } = sorting;
    let (ends, whole) = (cursors, placed.len / STEP);
    for first in (0..whole).step_by(BLOCK) {
        let steps = first..whole.min(first + BLOCK);
        let codes = &placed.codes.as_chunks::<STEP>().0[steps.clone()];
        let ranks = &ranks.as_chunks::<STEP>().0[steps.clone()];
        let keys = &placed.keys.as_chunks::<STEP>().0[steps];
        for (code, &count) in inserted.iter().enumerate() {
            let (mut at, end) = (cursors[code] as usize, (ends[code] + count) as usize);
            let (to_ranks, to_keys) = (&mut sorted.ranks[..end], &mut sorted.keys[..end]);
            let is_rare = (count as usize) < whole;
            for ((&codes, ranks), keys) in codes.iter().zip(ranks).zip(keys) {
                let equal = _mm256_cmpeq_epi8(cast(codes), _mm256_set1_epi8(code as i8));
                let mut lanes = _mm256_movemask_epi8(equal) as u32;
                // Whole vectors are stored, which must not reach the next code's stretch.
                if is_rare || at + STEP > end {
                    while lanes != 0 {
                        let lane = lanes.trailing_zeros() as usize;
                        (to_ranks[at], to_keys[at]) = (ranks[lane], keys[lane]);
                        (at, lanes) = (at + 1, lanes & (lanes - 1));
                    }
                    continue;
                }
                prefetch_address(to_ranks.as_ptr().wrapping_add(at + 4 * STEP));
                if KEYS {
                    prefetch_address(to_keys.as_ptr().wrapping_add(at + 4 * STEP));
                }
                let eights = ranks.as_chunks::<8>().0.iter().zip(keys.as_chunks::<8>().0);
                for ((&ranks, &keys), lanes) in eights.zip(lanes.to_le_bytes().map(usize::from)) {
                    let ranks =
                        _mm256_permutevar8x32_epi32(cast(ranks), cast(SHUFFLES.of_ranks[lanes]));
                    let keys = _mm_shuffle_epi8(cast(keys), cast(SHUFFLES.of_keys[lanes]));
                    // SAFETY: there was room for a step, and each eight has taken at most eight.
                    unsafe {
                        _mm256_storeu_si256(to_ranks.as_mut_ptr().add(at).cast(), ranks);
                        if KEYS {
                            _mm_storeu_si128(to_keys.as_mut_ptr().add(at).cast(), keys);
                        }
                    }
                    at += lanes.count_ones() as usize;
                }
            }
            cursors[code] = at as u32;
        }
    }
    for index in whole * STEP..placed.len {
        let cursor = &mut cursors[usize::from(placed.codes[index])];
        sorted.ranks[*cursor as usize] = ranks[index];
        sorted.keys[*cursor as usize] = placed.keys[index];
        *cursor += 1;
    }
}
