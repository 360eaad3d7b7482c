//! Weaving with AVX-512 where a word takes few insertions.
//!
//! `pdep` needs a mask and new bits for every word. Here a word only moves, eight at a time, and
//! each insertion then opens its own gap, in two planes at once.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::avx512::load;
use super::scalar::FILLED;
use super::{Aligned, CHUNK, Chunk, LINE};

/// With more insertions, each would wait for the one before it in its word.
pub(super) const MOST_INSERTIONS: usize = 4 * CHUNK;
/// The insertions that one binary search of seven steps can count.
const SEARCHED: usize = 127;

/// The bits from a place on, by the lowest byte of its position.
static FROM_PLACE: [u64; 256] = {
    let (mut table, mut place) = ([0; 256], 0);
    while place < 256 {
        table[place] = !0 << (place % 64);
        place += 1;
    }
    table
};

static BYTE_RAMP: [u8; 64] = {
    let (mut ramp, mut lane) = ([0; 64], 0);
    while lane < 64 {
        ramp[lane] = lane as u8;
        lane += 1;
    }
    ramp
};

/// The first two planes of each word, side by side.
pub(super) type Pairs = [[__m512i; 2]; CHUNK / LINE];

/// For each word, the bit at which its old bits start, given that of the first.
#[inline]
#[target_feature(
    enable = "avx512bw,avx512vl,avx512vbmi,avx512vbmi2,avx512vpopcntdq,bmi1,bmi2,popcnt"
)]
fn sources(words: &[u8], first: usize) -> Aligned<[u16; CHUNK]> {
    let ramp: __m512i = cast(BYTE_RAMP);
    let widened = |bytes: __m512i| cast::<_, [__m256i; 2]>(bytes).map(|b| _mm512_cvtepu8_epi16(b));
    let mut sources = [[_mm512_setzero_si512(); 2]; CHUNK / 64];
    let numbers = |part: usize| _mm512_add_epi8(ramp, _mm512_set1_epi8((64 * part) as i8));
    for (part, sources) in sources.iter_mut().enumerate() {
        for (sources, numbers) in sources.iter_mut().zip(widened(numbers(part))) {
            let first = _mm512_set1_epi16(first as i16);
            *sources = _mm512_add_epi16(_mm512_slli_epi16::<6>(numbers), first);
        }
    }
    for words in words.chunks(SEARCHED) {
        let table = |half: usize| {
            let words = &words[words.len().min(64 * half)..];
            let lanes = _bzhi_u64(!0, words.len() as u32);
            // SAFETY: the mask selects no more bytes than the slice has.
            unsafe { _mm512_mask_loadu_epi8(_mm512_set1_epi8(-1), lanes, words.as_ptr().cast()) }
        };
        let (low, high) = (table(0), table(1));
        for (part, sources) in sources.iter_mut().enumerate() {
            let mut earlier = _mm512_setzero_si512();
            for step in [64, 32, 16, 8, 4, 2, 1] {
                let probe = _mm512_add_epi8(earlier, _mm512_set1_epi8(step - 1));
                let probed = _mm512_permutex2var_epi8(low, probe, high);
                let is_earlier = _mm512_cmplt_epu8_mask(probed, numbers(part));
                earlier =
                    _mm512_mask_add_epi8(earlier, is_earlier, earlier, _mm512_set1_epi8(step));
            }
            for (sources, earlier) in sources.iter_mut().zip(widened(earlier)) {
                *sources = _mm512_sub_epi16(*sources, earlier);
            }
        }
    }
    Aligned(cast(sources))
}

/// The old bits stand as far ahead as there are insertions still to make. For two or three planes.
#[inline]
#[target_feature(
    enable = "avx512bw,avx512vl,avx512vbmi,avx512vbmi2,avx512vpopcntdq,bmi1,bmi2,popcnt"
)]
pub(super) fn weave<const P: usize>(chunk: &mut Chunk<P>, by_line: &mut Pairs) {
    let (placed, insertions) = (chunk.placed, chunk.insertions.clone());
    let (to_make, words) = (placed.len - insertions.start, &placed.words[insertions.clone()]);
    let sources = sources(words, to_make % 64);
    let lines = (chunk.words / LINE).min(CHUNK / LINE);

    let [even_lanes, odd_lanes, first_words, last_words] = [
        [0, 2, 4, 6, 8, 10, 12, 14u64],
        [1, 3, 5, 7, 9, 11, 13, 15],
        [0, 8, 1, 9, 2, 10, 3, 11],
        [4, 12, 5, 13, 6, 14, 7, 15],
    ]
    .map(cast::<_, __m512i>);
    for (line, sources) in sources.0.as_chunks::<LINE>().0[..lines].iter().enumerate() {
        let first = usize::from(sources[0] / 64);
        let sources = _mm512_cvtepu16_epi64(cast(*sources));
        let offsets =
            _mm512_sub_epi64(_mm512_srli_epi64::<6>(sources), _mm512_set1_epi64(first as i64));
        let mut moved = [offsets; P];
        for (moved, plane) in moved.iter_mut().zip(&chunk.planes) {
            let words = &plane[to_make / 64 + first..][..LINE + 1];
            // Here the next chunk's lines are asked for at an even pace.
            _mm_prefetch::<_MM_HINT_T0>(words.as_ptr().wrapping_add(CHUNK).cast());
            let low = _mm512_permutexvar_epi64(offsets, load::<_, LINE>(words));
            let high = _mm512_permutexvar_epi64(offsets, load::<_, LINE>(&words[1..]));
            *moved = _mm512_shrdv_epi64(low, high, sources);
        }
        by_line[line] = [
            _mm512_permutex2var_epi64(moved[0], first_words, moved[1]),
            _mm512_permutex2var_epi64(moved[0], last_words, moved[1]),
        ];
        if P == 3 {
            chunk.planes[P - 1].as_chunks_mut::<LINE>().0[line] = cast(moved[P - 1]);
        }
    }

    // Adding the bits from the place on moves them up, and subtracting their mask sets its first.
    let pairs: &mut [__m128i; CHUNK] = bytemuck::cast_mut(by_line);
    let places = placed.positions[insertions.clone()].iter().zip(&placed.codes[insertions]);
    for (&word, (&position, &code)) in words.iter().zip(places) {
        let (word, filled) = (usize::from(word) % CHUNK, &FILLED[usize::from(code)]);
        let from_place = FROM_PLACE[position as usize % 256];
        let (old, mask) = (pairs[word], _mm_set1_epi64x(from_place as i64));
        let with_code = _mm_sub_epi64(old, _mm_and_si128(mask, cast([filled[0], filled[1]])));
        pairs[word] = _mm_add_epi64(with_code, _mm_and_si128(old, mask));
        if P == 3 {
            let bits = &mut chunk.planes[P - 1][word];
            *bits = bits.wrapping_add(*bits & from_place).wrapping_sub(from_place & filled[2]);
        }
    }

    for (plane, lanes) in chunk.planes.iter_mut().zip([even_lanes, odd_lanes]) {
        for (words, &[first, last]) in
            plane.as_chunks_mut::<LINE>().0[..lines].iter_mut().zip(&*by_line)
        {
            *words = cast(_mm512_permutex2var_epi64(first, lanes, last));
        }
    }
}
