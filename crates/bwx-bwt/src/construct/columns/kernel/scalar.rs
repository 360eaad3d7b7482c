//! The kernel's steps for any processor, in loops that the compiler can make vector code of.
//!
//! A word takes about one insertion a round. A loop over each word's insertions would mispredict
//! its end, and `pdep` is slow on AMD before Zen 3. So one loop moves all the words, and a second
//! makes all the insertions.

use bwx_core::{accelerated, prefetch};

use super::{CHUNK, Chunk, GroupCounts, LINE, Sorting, Steps, count_before};

pub(super) struct Scalar;

/// Runs a step in a function of its own, where it has all the registers to itself.
macro_rules! apart {
    ($step:expr) => {{
        #[inline(never)]
        fn call(step: impl FnOnce()) {
            accelerated(step);
        }
        call(
            #[inline(always)]
            || $step,
        )
    }};
}

impl<const P: usize> Steps<P> for Scalar {
    #[inline(always)]
    fn rewrite(&mut self, chunk: &mut Chunk<P>, before: &[u32; 256], ranks: &mut [u32]) {
        apart!(move_words(chunk));
        apart!(if P <= 3 { insert_by_plane(chunk) } else { insert_side_by_side(chunk) });
        let planes = chunk.planes.each_ref().map(|plane| &plane[..chunk.words]);
        apart!(count(planes, chunk.counts, chunk.distinct));
        apart!(rank(chunk, before, ranks));
    }

    #[inline(always)]
    fn sort(&self, sorting: Sorting) {
        apart!(sort(sorting));
    }
}

/// The planes of a word that holds a code in its first place...
static LOWEST: [[u64; 8]; 256] = planes_by_code(1);
/// ...and in every place.
pub(super) static FILLED: [[u64; 8]; 256] = planes_by_code(!0);

const fn planes_by_code(places: u64) -> [[u64; 8]; 256] {
    let (mut table, mut i) = ([[0; 8]; 256], 0);
    while i < 8 * 256 {
        table[i / 8][i % 8] = ((i / 8) >> (i % 8) & 1) as u64 * places;
        i += 1;
    }
    table
}

/// Starts each word with its old bits, which stand as far ahead as there are insertions still to
/// make.
#[inline(always)]
fn move_words<const P: usize>(chunk: &mut Chunk<P>) {
    let mut gaps = [0u8; CHUNK];
    chunk.places_and_codes().for_each(|(position, _)| gaps[position / 64 % CHUNK] += 1);
    let mut source = chunk.placed.len - chunk.insertions.start;
    let len = chunk.planes[0].len();
    let mut planes = chunk.planes.each_mut().map(|plane| &mut plane[..len]);
    for (first, gaps) in (0..chunk.words).step_by(LINE).zip(gaps.as_chunks::<LINE>().0) {
        planes.iter().filter_map(|plane| plane.get(source / 64 + CHUNK)).for_each(prefetch);
        if let Some(end) = move_sparse_line(&mut planes, first, source, gaps) {
            source = end;
            continue;
        }
        for (word, &gaps) in (first..).zip(gaps) {
            for plane in &mut planes {
                plane[word] = bits_from(plane, source);
            }
            source += 64 - usize::from(gaps);
        }
    }
}

#[inline(always)]
pub(super) fn bits_from(plane: &[u64], source: usize) -> u64 {
    let (from, shift) = (source / 64, source % 64);
    plane[from] >> shift | plane[from + 1] << 1 << (63 - shift)
}

/// With few gaps, the old bits of a whole line lie within two loads that start seven bytes apart.
/// Returns where those of the next line start.
#[inline(always)]
fn move_sparse_line<const P: usize>(
    planes: &mut [&mut [u64]; P],
    first: usize,
    source: usize,
    gaps: &[u8; LINE],
) -> Option<usize> {
    const EACH_BYTE: u64 = u64::MAX / 0xff;
    let gaps = u64::from_le_bytes(*gaps);
    // The running sums, which fit their bytes if no word has 32 gaps.
    let sums = gaps.wrapping_mul(EACH_BYTE);
    let total = (sums >> 56) as usize;
    if cfg!(target_endian = "big") || gaps & (0xe0 * EACH_BYTE) != 0 || total > 56 - 7 {
        return None;
    }
    let byte = (source - total) / 8;
    let shifts = ((source - 8 * byte) as u64 * EACH_BYTE - (sums << 8)).to_le_bytes();
    for plane in planes {
        let old = &bytemuck::cast_slice::<_, u8>(plane)[byte..][..8 * LINE + 7];
        let load = |at: usize| bytemuck::pod_read_unaligned::<[u64; LINE]>(&old[at..][..8 * LINE]);
        let (low, high) = (load(0), load(7));
        let line: [u64; LINE] = std::array::from_fn(|word| {
            let shift = u64::from(shifts[word]);
            low[word] >> (shift % 64) | high[word] << ((56 - shift) % 64)
        });
        plane[first..][..LINE].copy_from_slice(&line);
    }
    Some(source + 64 * LINE - total)
}

/// Adding the bits from the place on to themselves moves them up by one.
#[inline(always)]
pub(super) fn with_bit(word: u64, position: usize, bit: u64) -> u64 {
    word.wrapping_add(word & !0 << (position % 64)) | bit << (position % 64)
}

#[inline(always)]
fn insert_by_plane<const P: usize>(chunk: &mut Chunk<P>) {
    let insertions = chunk.places_and_codes();
    let mut planes = chunk.planes.each_mut().map(|plane| &mut plane[..chunk.words]);
    for (position, code) in insertions {
        for (plane, &bit) in planes.iter_mut().zip(&LOWEST[code]) {
            let word = &mut plane[position / 64 % CHUNK];
            *word = with_bit(*word, position, bit);
        }
    }
}

/// Many planes are worth a copy in which vectors hold all the planes of a word.
#[inline(always)]
fn insert_side_by_side<const P: usize>(chunk: &mut Chunk<P>) {
    let mut words = [[0; 8]; CHUNK];
    for (index, plane) in chunk.planes.iter().enumerate() {
        words.iter_mut().zip(&plane[..chunk.words]).for_each(|(word, &bits)| word[index] = bits);
    }
    for (position, code) in chunk.places_and_codes() {
        let word = &mut words[position / 64 % CHUNK];
        *word = std::array::from_fn(|plane| with_bit(word[plane], position, LOWEST[code][plane]));
    }
    for (index, plane) in chunk.planes.iter_mut().enumerate() {
        plane[..chunk.words].iter_mut().zip(&words).for_each(|(bits, word)| *bits = word[index]);
    }
}

/// The planes hold whole lines.
#[inline(always)]
pub(super) fn count<const P: usize>(
    planes: [&[u64]; P],
    counts: &mut [GroupCounts],
    distinct: usize,
) {
    // Each product moves a count out of the field that held it so far and into its own. Hidden from
    // the compiler, it stays one instruction, and the zero keeps the running sum out of the terms.
    let [zero, to_one, to_two, to_three] = std::hint::black_box([
        0,
        (1 << 16) - 1,
        (1 << 32) - 1,
        (1 << 48) + 1 - (1 << 16) - (1 << 32),
    ]);
    let ones = |bits: u64| u64::from(bits.count_ones());
    let fields = |all: u64, low: u64, high: u64| {
        (all + ones(low) * to_one + ones(high) * to_two + ones(low & high) * to_three) ^ zero
    };
    let lines = planes[0].len() / LINE;
    let planes = planes.map(|plane| &plane.as_chunks::<LINE>().0[..lines]);
    match counts {
        // DNA with `N`, the one code that has the third bit.
        [letters, unknown, ..] if P == 3 && distinct == 5 => {
            let [letters, unknown] = [letters, unknown].map(|counts| by_line(counts, lines));
            let (mut sum, mut unknown_sum) = (0, 0);
            for line in 0..lines {
                for word in 0..LINE {
                    (letters[line][word], unknown[line][word]) = (sum - unknown_sum, unknown_sum);
                    sum += fields(64, planes[0][line][word], planes[1][line][word]);
                    unknown_sum += ones(planes[P - 1][line][word]);
                }
            }
            (letters[lines][0], unknown[lines][0]) = (sum - unknown_sum, unknown_sum);
        }
        _ => {
            for (counts, filled) in counts.iter_mut().zip(FILLED[..distinct].iter().step_by(4)) {
                let (counts, mut sum) = (by_line(counts, lines), 0);
                for (line, counts) in counts[..lines].iter_mut().enumerate() {
                    for (word, count) in counts.iter_mut().enumerate() {
                        let bits = |plane: usize| planes[plane][line][word];
                        let ours = !(2..P).fold(0, |others, p| others | bits(p) ^ filled[p]);
                        *count = sum;
                        sum += fields(ones(ours), bits(0) & ours, bits(1) & ours);
                    }
                }
                counts[lines][0] = sum;
            }
        }
    }
}

#[inline(always)]
fn by_line(counts: &mut GroupCounts, lines: usize) -> &mut [[u64; LINE]] {
    &mut counts.0.as_chunks_mut().0[..=lines]
}

/// Writes each insertion's rank in the slab.
#[inline(always)]
fn rank<const P: usize>(chunk: &Chunk<P>, before: &[u32; 256], ranks: &mut [u32]) {
    let planes = chunk.planes.each_ref().map(|plane| &plane[..chunk.words]);
    let counts = &chunk.counts[..(1 << P) / 4];
    for ((position, code), rank) in chunk.places_and_codes().zip(ranks) {
        let (word, code) = (position / 64 % CHUNK, code % (1 << P));
        let others = (planes.iter().zip(&FILLED[code]))
            .fold(!0 << (position % 64), |others, (plane, filled)| others | plane[word] ^ filled);
        *rank = before[code].wrapping_add(count_before(counts, code, word) + others.count_zeros());
    }
}

#[inline(always)]
pub(super) fn sort(sorting: Sorting) {
    let mut cursors = sorting.starts();
    let Sorting { placed, ranks, keeps_keys, sorted, .. } = sorting;
    // With equal lengths, one bounds check serves both arrays.
    let (sorted_ranks, sorted_keys) =
        (&mut sorted.ranks[..placed.len], &mut sorted.keys[..placed.len]);
    for ((&code, &rank), &key) in placed.codes[..placed.len].iter().zip(ranks).zip(&placed.keys) {
        let cursor = &mut cursors[usize::from(code)];
        let at = *cursor as usize;
        *cursor += 1;
        sorted_ranks[at] = rank;
        if keeps_keys {
            sorted_keys[at] = key;
        }
    }
}
