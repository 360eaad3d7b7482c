//! The kernel's steps for DNA with AVX2. `scalar` is the plain twin.
//!
//! AVX2 has no quick gather, so each insertion still takes turns of its own in plain loops. Vectors
//! prepare tables and indexes, which leave those loops a few instructions each.

use std::arch::x86_64::*;

use bwx_core::internal::prefetch_address;
use bytemuck::{Zeroable, cast, cast_mut, cast_slice, pod_read_unaligned};

use super::scalar::{bits_from, with_bit};
use super::{CHUNK, Chunk, LANES, LINE, Sorting, Steps, Task, compress};

/// The four letters and `N`, the one code that has the third bit.
pub(super) const CODES: usize = 5;
/// Room for an entry for each code and word. As a power of two it needs no bounds check.
const SLOTS: usize = (CODES * CHUNK).next_power_of_two();

/// For a code's first two bits and a place: the bits from the place on, and the code at the place.
static OPENINGS: [[__m128i; 256]; 2] = {
    let (mut table, mut mark) = ([[[0u64; 2]; 256]; 2], 0);
    while mark < 256 {
        let (code, place) = (mark as u64 / 64, mark % 64);
        table[0][mark] = [!0 << place; 2];
        table[1][mark] = [(code % 2) << place, (code / 2) << place];
        mark += 1;
    }
    // SAFETY: the sizes are equal, and any bits make a vector.
    unsafe { std::mem::transmute(table) }
};

/// Where sixteen insertions find their entries.
#[derive(Clone, Copy, Zeroable)]
struct Indexes {
    /// Into `matches` and `ranks_after`.
    slots: [u16; LANES],
    /// Into `pairs`, in words.
    pairs: [u8; LANES],
    /// Into `OPENINGS`.
    marks: [u8; LANES],
}

/// The tables of one chunk. Any byte is an index into `pairs`.
#[derive(Zeroable)]
#[repr(C, align(64))]
struct Tables {
    /// The first two planes of each word side by side. Each four words stand in the order 0, 2, 1, 3.
    pairs: [u64; 2 * CHUNK + LINE],
    /// The places that hold a code, by code and then by word.
    matches: [u64; SLOTS],
    /// The rank of that code at the end of that word.
    ranks_after: [u32; SLOTS],
    /// See [`count_earlier`]. Any byte is an index.
    earlier: [u16; 256 + LANES],
}

/// Only [`run`] makes one, so it proves that the processor has AVX2.
struct Avx2 {
    tables: Tables,
    indexes: Vec<Indexes>,
}

impl<const P: usize> Steps<P> for Avx2 {
    #[inline(always)]
    fn rewrite(&mut self, chunk: &mut Chunk<P>, before: &[u32; 256], ranks: &mut [u32]) {
        let Avx2 { tables, indexes } = self;
        // SAFETY: `self` exists only inside `run`, which needs the same features.
        unsafe {
            let indexes = index(chunk, indexes);
            move_words(chunk, tables);
            insert(chunk, indexes, tables);
            count(chunk, before, tables);
            rank(indexes, tables, ranks);
        }
    }

    #[inline(always)]
    fn sort(&self, sorting: Sorting) {
        // SAFETY: as above.
        unsafe { compress::sort(sorting) }
    }
}

/// For two or three planes, and at most [`CODES`] codes.
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub(super) fn run<const P: usize>(task: Task<P>) -> Vec<u32> {
    task.run(&mut Avx2 { tables: Tables::zeroed(), indexes: Vec::new() })
}

/// The indexes of the chunk's insertions, and of some after them.
#[inline(never)]
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
fn index<'a, const P: usize>(chunk: &Chunk<P>, room: &'a mut Vec<Indexes>) -> &'a [Indexes] {
    let (first, steps) = (chunk.insertions.start, chunk.insertions.len().div_ceil(LANES));
    if room.len() < steps {
        room.resize(steps, Indexes::zeroed());
    }
    let positions = chunk.placed.positions[first..].as_chunks::<LANES>().0;
    let codes = chunk.placed.codes[first..].as_chunks::<LANES>().0;
    let bits = |lanes, mask: usize| _mm256_and_si256(lanes, _mm256_set1_epi16(mask as i16));
    let in_order = |packed| _mm256_permute4x64_epi64::<0b11_01_10_00>(packed);
    for ((indexes, &positions), &codes) in room[..steps].iter_mut().zip(positions).zip(codes) {
        let in_chunk = |lanes| _mm256_and_si256(lanes, _mm256_set1_epi32(64 * CHUNK as i32 - 1));
        let [low, high] = cast::<_, [__m256i; 2]>(positions);
        let places = in_order(_mm256_packus_epi32(in_chunk(low), in_chunk(high)));
        let (words, codes) = (_mm256_srli_epi16::<6>(places), _mm256_cvtepu8_epi16(cast(codes)));
        let slots = _mm256_or_si256(words, _mm256_slli_epi16::<{ CHUNK.ilog2() as i32 }>(codes));
        let swapped = _mm256_or_si256(bits(words, 2), _mm256_slli_epi16::<2>(bits(words, 1)));
        let pairs = _mm256_or_si256(swapped, _mm256_slli_epi16::<1>(bits(words, !3)));
        let marks = _mm256_or_si256(bits(places, 63), _mm256_slli_epi16::<6>(bits(codes, 3)));
        let [pairs, marks] = cast(in_order(_mm256_packus_epi16(pairs, marks)));
        *indexes = Indexes { slots: cast(slots), pairs, marks };
    }
    &room[..steps]
}

/// For each word, the insertions of the chunk that come before it.
#[inline]
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
fn count_earlier(words: &[u8], earlier: &mut [u16; 256 + LANES]) {
    // Each word's last insertion leaves its number, which a running maximum hands on.
    earlier[..CHUNK].fill(0);
    let mut count = 0;
    let mut note = |&word: &u8| {
        count += 1;
        earlier[usize::from(word) + 1] = count;
    };
    let (lines, rest) = words.as_chunks::<LINE>();
    lines.iter().for_each(|line| line.iter().for_each(&mut note));
    rest.iter().for_each(note);

    let mut so_far = _mm_setzero_si128();
    for line in earlier[..CHUNK].as_chunks_mut::<LINE>().0 {
        let most = cast(*line);
        let most = _mm_max_epu16(most, _mm_slli_si128::<2>(most));
        let most = _mm_max_epu16(most, _mm_slli_si128::<4>(most));
        let most = _mm_max_epu16(most, _mm_slli_si128::<8>(most));
        *line = cast(_mm_max_epu16(most, so_far));
        so_far = _mm_max_epu16(so_far, _mm_shuffle_epi8(most, _mm_set1_epi16(0x0f0e)));
    }
}

/// Starts each word with its old bits, which stand as far ahead as there are insertions still to
/// make. The first two planes go into `pairs`, and the third stays in place.
#[inline(never)]
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
fn move_words<const P: usize>(chunk: &mut Chunk<P>, tables: &mut Tables) {
    count_earlier(&chunk.placed.words[chunk.insertions.clone()], &mut tables.earlier);
    let (to_make, len) = (chunk.placed.len - chunk.insertions.start, chunk.planes[0].len());
    let mut planes: [&mut [u64]; P] = std::array::from_fn(|_| &mut [][..]);
    planes.iter_mut().zip(&mut chunk.planes).for_each(|(own, plane)| *own = &mut plane[..len]);
    for line in 0..chunk.words.min(CHUNK) / LINE {
        let earlier = &tables.earlier.as_chunks::<LINE>().0[line];
        let byte = (to_make - usize::from(earlier[LINE - 1])) / 8;
        let ahead = to_make - 8 * byte;
        let mut moved = [[_mm256_setzero_si256(); 2]; P];
        // With few gaps, a word's old bits lie within two loads that start seven bytes apart.
        if ahead - usize::from(earlier[0]) <= 56 {
            for (half, &earlier) in earlier.as_chunks::<4>().0.iter().enumerate() {
                let earlier = _mm256_cvtepu16_epi64(_mm_cvtsi64_si128(cast(earlier)));
                let down = _mm256_sub_epi64(_mm256_set1_epi64x(ahead as i64), earlier);
                let up = _mm256_sub_epi64(_mm256_set1_epi64x(56), down);
                for (moved, plane) in moved.iter_mut().zip(&planes) {
                    let old = &cast_slice::<_, u8>(plane)[8 * LINE * line + byte..][..8 * LINE + 7];
                    let load = |at: usize| pod_read_unaligned(&old[32 * half + at..][..32]);
                    let low = _mm256_srlv_epi64(load(0), down);
                    moved[half] = _mm256_or_si256(low, _mm256_sllv_epi64(load(7), up));
                    if half == 0 {
                        prefetch_address(old.as_ptr().wrapping_add(8 * CHUNK));
                    }
                }
            }
        } else {
            for (moved, plane) in moved.iter_mut().zip(&planes) {
                *moved = cast(crowded_line(&plane[LINE * line..], to_make, earlier));
            }
        }
        let pair = |half: usize| {
            let (low, high) = (moved[0][half], moved[1][half]);
            [_mm256_unpacklo_epi64(low, high), _mm256_unpackhi_epi64(low, high)]
        };
        tables.pairs.as_chunks_mut::<{ 2 * LINE }>().0[line] = cast([pair(0), pair(1)]);
        if P == 3 {
            planes[P - 1].as_chunks_mut::<LINE>().0[line] = cast(moved[P - 1]);
        }
    }
}

#[inline(never)]
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
fn crowded_line(plane: &[u64], to_make: usize, earlier: &[u16; LINE]) -> [u64; LINE] {
    std::array::from_fn(|word| bits_from(plane, 64 * word + to_make - usize::from(earlier[word])))
}

/// Adding the bits from the place on to themselves moves them up by one.
#[inline(never)]
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
fn insert<const P: usize>(chunk: &mut Chunk<P>, indexes: &[Indexes], tables: &mut Tables) {
    let mut open = |indexes: &Indexes, lane: usize| {
        let pair: &mut [u64; 2] = tables.pairs[usize::from(indexes.pairs[lane])..]
            .first_chunk_mut()
            .expect("spare words");
        let (old, mark) = (cast(*pair), usize::from(indexes.marks[lane]));
        let with_code = _mm_add_epi64(old, OPENINGS[1][mark]);
        *pair = cast(_mm_add_epi64(with_code, _mm_and_si128(old, OPENINGS[0][mark])));
    };
    let (whole, rest) = indexes.split_at(chunk.insertions.len() / LANES);
    for indexes in whole {
        (0..LANES).for_each(|lane| open(indexes, lane));
    }
    for indexes in rest {
        (0..chunk.insertions.len() % LANES).for_each(|lane| open(indexes, lane));
    }
    if P == 3 {
        for (position, code) in chunk.places_and_codes() {
            let word = &mut chunk.planes[P - 1][position / 64 % CHUNK];
            *word = with_bit(*word, position, code as u64 / 4);
        }
    }
}

/// Puts the words back into the planes, and fills the tables for [`rank`].
#[inline(never)]
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
fn count<const P: usize>(chunk: &mut Chunk<P>, before: &[u32; 256], tables: &mut Tables) {
    let (words, codes) = (chunk.words.min(CHUNK), CODES + P - 3);
    let mut planes: [&mut [[u64; 4]]; P] = std::array::from_fn(|_| &mut [][..]);
    for (by_four, plane) in planes.iter_mut().zip(&mut chunk.planes) {
        *by_four = &mut plane.as_chunks_mut().0[..words / 4];
    }
    let matches: &mut [[[u64; 4]; CHUNK / 4]; SLOTS / CHUNK] = cast_mut(&mut tables.matches);
    for (four, &pairs) in tables.pairs.as_chunks::<8>().0[..words / 4].iter().enumerate() {
        let [even, odd] = cast(pairs);
        let (low, high) = (_mm256_unpacklo_epi64(even, odd), _mm256_unpackhi_epi64(even, odd));
        (planes[0][four], planes[1][four]) = (cast(low), cast(high));
        let mut letters = _mm256_set1_epi8(-1);
        if P == 3 {
            matches[4][four] = planes[P - 1][four];
            letters = _mm256_xor_si256(letters, cast(planes[P - 1][four]));
        }
        matches[0][four] = cast(_mm256_andnot_si256(_mm256_or_si256(low, high), letters));
        matches[1][four] = cast(_mm256_andnot_si256(high, low));
        matches[2][four] = cast(_mm256_andnot_si256(low, high));
        matches[3][four] = cast(_mm256_and_si256(low, high));
    }

    let matches: &[[[u64; LINE]; CHUNK / LINE]; SLOTS / CHUNK] = cast_mut(matches);
    let after: &mut [[[u32; LINE]; CHUNK / LINE]; SLOTS / CHUNK] =
        cast_mut(&mut tables.ranks_after);
    let mut sums: [u32; CODES] = std::array::from_fn(|code| before[code]);
    for line in 0..words / LINE {
        for code in 1..codes {
            for word in 0..LINE {
                // Without the fence the compiler makes vector code, which has no instruction to count.
                std::sync::atomic::compiler_fence(std::sync::atomic::Ordering::SeqCst);
                sums[code] = sums[code].wrapping_add(matches[code][line][word].count_ones());
                after[code][line][word] = sums[code];
            }
        }
    }
    // Code 0 has the places that no other has.
    let all_before = before[..codes].iter().fold(0u32, |all, &count| all.wrapping_add(count));
    let ends = cast([1, 2, 3, 4, 5, 6, 7, 8].map(|words| all_before.wrapping_add(64 * words)));
    let [of_zero, of_others @ ..] = &mut *after;
    for (line, of_zero) in of_zero[..words / LINE].iter_mut().enumerate() {
        let all = _mm256_add_epi32(ends, _mm256_set1_epi32((64 * LINE * line) as i32));
        let less = |rest, other: &[[u32; LINE]; _]| _mm256_sub_epi32(rest, cast(other[line]));
        *of_zero = cast(of_others[..codes - 1].iter().fold(all, less));
    }

    let total = |code: usize| {
        u64::from(after[code][words / LINE - 1][LINE - 1].wrapping_sub(before[code]))
            << (code % 4 * 16)
    };
    chunk.counts[0].0[words] = (0..4).map(total).sum();
    if P == 3 {
        chunk.counts[1].0[words] = total(4);
    }
}

/// Writes each insertion's rank in the slab, counting back from the end of its word.
#[inline(never)]
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
fn rank(indexes: &[Indexes], tables: &Tables, ranks: &mut [u32]) {
    for (indexes, ranks) in indexes.iter().zip(ranks.as_chunks_mut::<LANES>().0) {
        for (lane, rank) in ranks.iter_mut().enumerate() {
            // As in `count`.
            std::sync::atomic::compiler_fence(std::sync::atomic::Ordering::SeqCst);
            let slot = usize::from(indexes.slots[lane]) % SLOTS;
            let from_here = tables.matches[slot] >> (indexes.marks[lane] % 64);
            *rank = tables.ranks_after[slot].wrapping_sub(from_here.count_ones());
        }
    }
}
