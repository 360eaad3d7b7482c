//! The kernel's steps on eight words or sixteen insertions at a time. `scalar` is the plain twin.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::scatter::{NO_WORDS, NewBits, Words};
use super::{CHUNK, COUNTS, Chunk, LANES, LINE, SPARE, Sorting, Steps, Task, scalar, sparse};

/// The tables of one chunk. Only [`run`] makes them, so they prove that the processor has AVX-512.
struct Avx512<const P: usize> {
    /// Those of [`weave`], which most slabs of DNA never need.
    dense: Option<Box<(NewBits<P>, [Words; P])>>,
    pairs: sparse::Pairs,
}

impl<const P: usize> Steps<P> for Avx512<P> {
    #[inline(always)]
    fn rewrite(&mut self, chunk: &mut Chunk<P>, before: &[u32; 256], ranks: &mut [u32]) {
        // SAFETY: `self` exists only inside `run`, which needs the same features.
        unsafe {
            if P <= 3 && chunk.insertions.len() <= sparse::MOST_INSERTIONS {
                sparse::weave(chunk, &mut self.pairs);
            } else {
                let (new, old) = &mut **self
                    .dense
                    .get_or_insert_with(|| Box::new((NewBits::new(), [NO_WORDS; P])));
                new.scatter(chunk);
                weave(chunk, new, old);
            }
            count(chunk);
            rank(chunk, before, ranks);
        }
    }

    #[inline(always)]
    fn sort(&self, sorting: Sorting) {
        // SAFETY: as above.
        if P <= 3 { unsafe { sort::<P>(sorting) } } else { scalar::sort(sorting) }
    }
}

#[target_feature(
    enable = "avx512bw,avx512vl,avx512vbmi,avx512vbmi2,avx512vpopcntdq,bmi1,bmi2,popcnt"
)]
pub(super) fn run<const P: usize>(task: Task<P>) -> Vec<u32> {
    task.run(&mut Avx512 { dense: None, pairs: bytemuck::Zeroable::zeroed() })
}

/// Each lane plus those below it.
#[inline]
#[target_feature(
    enable = "avx512bw,avx512vl,avx512vbmi,avx512vbmi2,avx512vpopcntdq,bmi1,bmi2,popcnt"
)]
fn running_sum(lanes: __m512i) -> __m512i {
    let zero = _mm512_setzero_si512();
    let lanes = _mm512_add_epi64(lanes, _mm512_alignr_epi64::<7>(lanes, zero));
    let lanes = _mm512_add_epi64(lanes, _mm512_alignr_epi64::<6>(lanes, zero));
    _mm512_add_epi64(lanes, _mm512_alignr_epi64::<4>(lanes, zero))
}

#[inline]
#[target_feature(
    enable = "avx512bw,avx512vl,avx512vbmi,avx512vbmi2,avx512vpopcntdq,bmi1,bmi2,popcnt"
)]
fn last_lane(lanes: __m512i) -> __m512i {
    _mm512_permutexvar_epi64(_mm512_set1_epi64(7), lanes)
}

#[inline]
#[target_feature(
    enable = "avx512bw,avx512vl,avx512vbmi,avx512vbmi2,avx512vpopcntdq,bmi1,bmi2,popcnt"
)]
pub(super) fn load<T: bytemuck::Pod, const N: usize>(values: &[T]) -> __m512i {
    cast::<[T; N], _>(*values.first_chunk().expect("arrays are padded"))
}

/// The old bits stand as far ahead as there are insertions still to make.
#[inline]
#[target_feature(
    enable = "avx512bw,avx512vl,avx512vbmi,avx512vbmi2,avx512vpopcntdq,bmi1,bmi2,popcnt"
)]
fn weave<const P: usize>(chunk: &mut Chunk<P>, new: &NewBits<P>, old: &mut [Words; P]) {
    let lines = (chunk.words / LINE).min(CHUNK / LINE);
    let mut next_source = _mm512_set1_epi64((chunk.placed.len - chunk.insertions.start) as i64);
    for line in 0..lines {
        let kept = _mm512_popcnt_epi64(load::<_, LINE>(&new.kept.0[LINE * line..]));
        let ends = running_sum(kept);
        let sources = _mm512_add_epi64(next_source, _mm512_sub_epi64(ends, kept));
        let source_words = _mm512_srli_epi64::<6>(next_source);
        let first = _mm_cvtsi128_si64(_mm512_castsi512_si128(source_words)) as usize;
        let offsets = _mm512_sub_epi64(_mm512_srli_epi64::<6>(sources), source_words);
        next_source = _mm512_add_epi64(next_source, last_lane(ends));
        for (old, plane) in old.iter_mut().zip(&chunk.planes) {
            let words = &plane[first..first + LINE + 1];
            let low = _mm512_permutexvar_epi64(offsets, load::<_, LINE>(words));
            let high = _mm512_permutexvar_epi64(offsets, load::<_, LINE>(&words[1..]));
            old.0.as_chunks_mut::<LINE>().0[line] = cast(_mm512_shrdv_epi64(low, high, sources));
        }
    }
    let ahead = CHUNK + (chunk.placed.len - chunk.insertions.start) / 64;
    let kept = &new.kept.0.as_chunks::<LINE>().0[..lines];
    for (plane, (old, new)) in chunk.planes.iter_mut().zip(old.iter().zip(&new.planes)) {
        let (old, new) = (old.0.as_chunks::<LINE>().0, new.0.as_chunks::<LINE>().0);
        for (line, words) in plane.as_chunks_mut::<LINE>().0[..lines].iter_mut().enumerate() {
            // Here the next chunk's lines are asked for at an even pace.
            _mm_prefetch::<_MM_HINT_T0>(words.as_ptr().wrapping_add(ahead).cast());
            for word in 0..LINE {
                // Without the fence the compiler gathers the words into a vector, which is slower.
                std::sync::atomic::compiler_fence(std::sync::atomic::Ordering::SeqCst);
                words[word] = _pdep_u64(old[line][word], kept[line][word]) | new[line][word];
            }
        }
    }
}

#[inline]
#[target_feature(
    enable = "avx512bw,avx512vl,avx512vbmi,avx512vbmi2,avx512vpopcntdq,bmi1,bmi2,popcnt"
)]
fn count<const P: usize>(chunk: &mut Chunk<P>) {
    let lines = chunk.words / LINE;
    let mut planes: [&[[u64; LINE]]; P] = [&[]; P];
    for (by_line, plane) in planes.iter_mut().zip(&chunk.planes) {
        *by_line = &plane.as_chunks().0[..lines];
    }
    for (group, counts) in chunk.counts[..chunk.distinct.div_ceil(4)].iter_mut().enumerate() {
        let (counts, mut before) = (counts.0.as_chunks_mut::<LINE>().0, _mm512_setzero_si512());
        for (line, counts) in counts[..lines].iter_mut().enumerate() {
            let mut ours = _mm512_set1_epi64(-1);
            for (bit, plane) in planes[2..].iter().enumerate() {
                let unless = _mm512_set1_epi64((group >> bit & 1) as i64 - 1);
                ours = _mm512_and_si512(ours, _mm512_xor_si512(cast(plane[line]), unless));
            }
            let (low, high) = (cast(planes[0][line]), cast(planes[1][line]));
            // Each truth table picks the one case in which `ours` holds and the planes spell a code.
            let zeros = _mm512_popcnt_epi64(_mm512_ternarylogic_epi64::<0x10>(ours, high, low));
            let ones = _mm512_popcnt_epi64(_mm512_ternarylogic_epi64::<0x20>(ours, high, low));
            let twos = _mm512_popcnt_epi64(_mm512_ternarylogic_epi64::<0x40>(ours, high, low));
            let threes = _mm512_popcnt_epi64(_mm512_ternarylogic_epi64::<0x80>(ours, high, low));
            let own = _mm512_or_si512(
                _mm512_or_si512(zeros, _mm512_slli_epi64::<16>(ones)),
                _mm512_or_si512(_mm512_slli_epi64::<32>(twos), _mm512_slli_epi64::<48>(threes)),
            );
            let sums = running_sum(own);
            *counts = cast(_mm512_add_epi64(_mm512_sub_epi64(before, own), sums));
            before = _mm512_add_epi64(before, last_lane(sums));
        }
        counts[lines] = cast(before);
    }
}

/// Picks each lane from the 64 half words at the start of `words`. A gather takes many times longer.
#[inline]
#[target_feature(
    enable = "avx512bw,avx512vl,avx512vbmi,avx512vbmi2,avx512vpopcntdq,bmi1,bmi2,popcnt"
)]
fn pick(words: &[u64], halves: __m512i) -> __m512i {
    let [a, b, c, d] =
        cast::<[u64; SPARE], [__m512i; 4]>(*words.first_chunk().expect("arrays are padded"));
    let is_late = _mm512_test_epi32_mask(halves, _mm512_set1_epi32(32));
    let (early, late) =
        (_mm512_permutex2var_epi32(a, halves, b), _mm512_permutex2var_epi32(c, halves, d));
    _mm512_mask_blend_epi32(is_late, early, late)
}

#[inline]
#[target_feature(
    enable = "avx512bw,avx512vl,avx512vbmi,avx512vbmi2,avx512vpopcntdq,bmi1,bmi2,popcnt"
)]
fn load_codes(codes: &[u8]) -> __m512i {
    _mm512_cvtepu8_epi32(cast::<[u8; LANES], _>(*codes.first_chunk().expect("arrays are padded")))
}

/// Writes each insertion's rank in the slab. A step takes those that lie within `SPARE - 1` words.
/// It works on half words: the lower counts on from the word's start, the upper back from its end.
#[inline]
#[target_feature(
    enable = "avx512bw,avx512vl,avx512vbmi,avx512vbmi2,avx512vpopcntdq,bmi1,bmi2,popcnt"
)]
fn rank<const P: usize>(chunk: &Chunk<P>, before: &[u32; 256], ranks: &mut [u32]) {
    let insertions = chunk.insertions.len();
    let splat = |value: usize| _mm512_set1_epi32(value as i32);
    let all_positions = &chunk.placed.positions[chunk.insertions.start..][..insertions + LANES];
    let all_codes = &chunk.placed.codes[chunk.insertions.start..][..insertions + LANES];
    let counts = &chunk.counts[..(1 << P) / 4];
    let mut done = 0;
    while done < insertions {
        let (positions, codes) =
            (load::<_, LANES>(&all_positions[done..]), load_codes(&all_codes[done..]));
        // Loads from half a line on are no slower than aligned ones.
        let first_word = all_positions[done] as usize / 256 * 4;
        let halves = _mm512_sub_epi32(_mm512_srli_epi32::<5>(positions), splat(2 * first_word));
        let near = _mm512_cmplt_epu32_mask(halves, splat(2 * (SPARE - 1)));
        let first_word = first_word % CHUNK;

        let is_upper = _mm512_test_epi32_mask(halves, splat(1));
        let from_here = _mm512_sllv_epi32(splat(!0), _mm512_and_si512(positions, splat(31)));
        let mut same = _mm512_mask_xor_epi32(from_here, !is_upper, from_here, splat(!0));
        for (bit, plane) in chunk.planes.iter().enumerate() {
            let wanted = _mm512_srai_epi32::<31>(_mm512_sllv_epi32(codes, splat(31 - bit)));
            same = _mm512_andnot_si512(
                _mm512_xor_si512(pick(&plane[first_word..], halves), wanted),
                same,
            );
        }

        // The half of a count entry that holds the code's field, at the nearer end of the word.
        let boundaries = _mm512_andnot_si512(splat(1), _mm512_add_epi32(halves, splat(1)));
        let pairs =
            _mm512_or_si512(boundaries, _mm512_and_si512(_mm512_srli_epi32::<1>(codes), splat(1)));
        let groups = _mm512_and_si512(_mm512_srli_epi32::<2>(codes), splat(counts.len() - 1));
        let pairs = if P == 2 || P == 3 && _mm512_test_epi32_mask(groups, groups) == 0 {
            pick(&counts[0].0[first_word..], pairs)
        } else {
            let rows = _mm512_add_epi32(
                _mm512_mullo_epi16(groups, splat(2 * COUNTS)),
                splat(2 * first_word),
            );
            let pairs = _mm512_add_epi32(rows, pairs);
            // SAFETY: each group was masked to the length of `counts`. In a lane that is `near`, the
            // entry is at most `CHUNK - 1 + SPARE - 1`, which is below `COUNTS`.
            unsafe {
                _mm512_mask_i32gather_epi32::<4>(splat(0), near, pairs, counts.as_ptr().cast())
            }
        };
        let field = _mm512_and_si512(_mm512_slli_epi32::<4>(codes), splat(16));
        let at_boundary = _mm512_and_si512(_mm512_srlv_epi32(pairs, field), splat(0xffff));
        let found = _mm512_popcnt_epi32(same);
        let found = _mm512_mask_sub_epi32(
            _mm512_add_epi32(at_boundary, found),
            is_upper,
            at_boundary,
            found,
        );
        let found = match P {
            ..=3 => {
                _mm512_add_epi32(found, _mm512_permutexvar_epi32(codes, load::<_, LANES>(before)))
            }
            _ => found,
        };
        ranks[done..done + LANES].copy_from_slice(&cast::<_, [u32; LANES]>(found));
        done += near.trailing_ones() as usize;
    }
    if P > 3 {
        for (rank, &code) in ranks[..insertions].iter_mut().zip(all_codes) {
            *rank = rank.wrapping_add(before[usize::from(code)]);
        }
    }
}

/// With few codes it is faster to pick out the lanes of each.
#[inline]
#[target_feature(
    enable = "avx512bw,avx512vl,avx512vbmi,avx512vbmi2,avx512vpopcntdq,bmi1,bmi2,popcnt"
)]
fn sort<const P: usize>(sorting: Sorting) {
    const STEP: usize = 2 * LANES;
    let starts = sorting.starts();
    let Sorting { placed, ranks, keeps_keys, sorted, .. } = sorting;
    let (len, mut cursors) = (placed.len, [0; 8]);
    cursors.iter_mut().zip(starts).for_each(|(cursor, start)| *cursor = start as usize);
    let (sorted_ranks, sorted_keys) = (&mut sorted.ranks[..len], &mut sorted.keys[..len]);
    let whole = len / STEP;
    let steps = placed.codes.as_chunks::<STEP>().0[..whole].iter();
    let steps = steps.zip(ranks.as_chunks::<STEP>().0).zip(placed.keys.as_chunks::<STEP>().0);
    for ((&codes, &ranks), &keys) in steps {
        let (codes, [low, high]) = (cast(codes), cast::<_, [__m512i; 2]>(ranks));
        let mut push = |code: usize| {
            let lanes = _mm256_cmpeq_epi8_mask(codes, _mm256_set1_epi8(code as i8));
            let (at, count, in_low) =
                (cursors[code], lanes.count_ones(), (lanes as u16).count_ones());
            cursors[code] += count as usize;
            assert!(cursors[code] <= len);
            // Compressing straight into memory is microcoded on AMD.
            // SAFETY: the masks select `count` entries from `at`, and each array holds `len`.
            unsafe {
                let target = sorted_ranks.as_mut_ptr().add(at);
                let packed = _mm512_maskz_compress_epi32(lanes as u16, low);
                _mm512_mask_storeu_epi32(target.cast(), _bzhi_u32(!0, in_low) as u16, packed);
                let packed = _mm512_maskz_compress_epi32((lanes >> LANES) as u16, high);
                let filled = _bzhi_u32(!0, count - in_low) as u16;
                _mm512_mask_storeu_epi32(target.add(in_low as usize).cast(), filled, packed);
                _mm_prefetch::<_MM_HINT_T0>(target.wrapping_add(4 * STEP).cast());
                if keeps_keys {
                    let target = sorted_keys.as_mut_ptr().add(at);
                    let packed = _mm512_maskz_compress_epi16(lanes, cast(keys));
                    _mm512_mask_storeu_epi16(target.cast(), _bzhi_u32(!0, count), packed);
                    _mm_prefetch::<_MM_HINT_T0>(target.wrapping_add(4 * STEP).cast());
                }
            }
        };
        for code in 0..4 {
            push(code);
        }
        if P == 3 && _mm256_test_epi8_mask(codes, _mm256_set1_epi8(4)) != 0 {
            for code in 4..8 {
                push(code);
            }
        }
    }
    for index in whole * STEP..len {
        let cursor = &mut cursors[usize::from(placed.codes[index])];
        sorted_ranks[*cursor] = ranks[index];
        if keeps_keys {
            sorted_keys[*cursor] = placed.keys[index];
        }
        *cursor += 1;
    }
}
