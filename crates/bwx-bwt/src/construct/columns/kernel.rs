//! One round in one slab.
//!
//! The slab is rewritten a chunk of words at a time, in four loops with no branch on the data:
//! scatter the insertions, weave them into the old bits, count the codes, and rank the insertions.
//! The same source is compiled for each instruction set.
#![allow(unsafe_code)]

use std::cell::RefCell;

use bwx_core::{InstructionSet, accelerated};

use super::queue::{Insertion, Share};
use super::slab::Slab;

/// Words in a chunk: its counts fit 16 bits, and its tables the first-level cache.
const CHUNK: usize = 256;

pub(super) struct Round<'a> {
    /// Where this round's code stands in a window.
    pub shift: u32,
    /// New windows by piece, if the queued ones are used up.
    pub windows: Option<&'a [u32]>,
    /// In the last round, whether each piece inserts a terminator.
    pub terminators: Option<&'a [bool]>,
    pub instructions: InstructionSet,
}

/// For four codes, the counts before each word of a chunk, in 16 bits each.
type GroupCounts = [u64; CHUNK];

/// Working memory that a thread keeps from slab to slab.
#[derive(Default)]
pub(super) struct Scratch {
    /// The slab's insertions, with bit positions for ranks.
    placed: Vec<Insertion>,
    counts: Vec<GroupCounts>,
}

impl Scratch {
    pub(super) fn with<T>(work: impl FnOnce(&mut Scratch) -> T) -> T {
        const KEPT: usize = 1 << 16;
        thread_local!(static SCRATCH: RefCell<Scratch> = RefCell::default());
        SCRATCH.with_borrow_mut(|scratch| {
            let result = work(scratch);
            if scratch.placed.len() > KEPT {
                scratch.placed = Vec::new();
            }
            result
        })
    }
}

/// Inserts the slab's share, and leaves it in `sorted` by code, each with its rank in the slab.
/// Returns the number inserted of each code.
pub(super) fn insert<const P: usize>(
    slab: &mut Slab<P>,
    share: &Share,
    sorted: &mut [Insertion],
    round: &Round,
    scratch: &mut Scratch,
) -> Vec<u32> {
    #[cfg(target_arch = "x86_64")]
    if round.instructions.has_fast_pdep() {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        #[target_feature(
            enable = "avx512f,avx512bw,avx512vl,avx512vpopcntdq,bmi1,bmi2,lzcnt,popcnt"
        )]
        fn avx512<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the plan's instruction set is one that the processor has.
        return unsafe {
            if round.instructions == InstructionSet::Avx512 {
                avx512(
                    #[inline(always)]
                    || insert_with::<P, true>(slab, share, sorted, round, scratch),
                )
            } else {
                avx2(
                    #[inline(always)]
                    || insert_with::<P, true>(slab, share, sorted, round, scratch),
                )
            }
        };
    }
    accelerated(
        #[inline(always)]
        || insert_with::<P, false>(slab, share, sorted, round, scratch),
    )
}

#[inline(always)]
fn code<const P: usize>(insertion: &Insertion, shift: u32) -> usize {
    (insertion.window >> shift) as usize % (1 << P)
}

#[inline(always)]
fn insert_with<const P: usize, const PDEP: bool>(
    slab: &mut Slab<P>,
    share: &Share,
    sorted: &mut [Insertion],
    round: &Round,
    scratch: &mut Scratch,
) -> Vec<u32> {
    let distinct = slab.counts.len();
    if share.len == 0 {
        return vec![0; distinct];
    }
    slab.reserve(share.len);
    slab.start -= share.len;
    // The zero bits that fill the first word move along like old symbols of code 0.
    let (first_word, padding) = (slab.start / 64, (slab.start % 64) as u32);
    if scratch.placed.len() < share.len {
        scratch.placed.resize(share.len, Insertion::default());
    }
    scratch.counts.resize(distinct.div_ceil(4).max((1 << P) / 4), [0; CHUNK]);
    let placed = &mut scratch.placed[..share.len];
    let inserted = place::<P>(share, round, padding, placed);
    if let Some(is_terminator) = round.terminators {
        let terminators = placed.iter().filter(|insertion| is_terminator[insertion.piece as usize]);
        slab.terminators = terminators.map(|insertion| insertion.rank - padding).collect();
    }

    let mut queues = Queues { cursors: [0; 256], before_chunk: [0; 256], sorted };
    queues.before_chunk[0] = padding.wrapping_neg();
    for code in 1..distinct {
        queues.cursors[code] = queues.cursors[code - 1] + inserted[code - 1];
    }
    let stride = slab.stride();
    let mut planes = slab.words.chunks_exact_mut(stride);
    let mut planes: [&mut [u64]; P] =
        std::array::from_fn(|_| &mut planes.next().expect("P planes")[first_word..]);

    // Past the last insertion every symbol is already in its place.
    let words = placed[share.len - 1].rank as usize / 64 + 1;
    let mut rest = &*placed;
    for first in (0..words).step_by(CHUNK) {
        let len = CHUNK.min(words - first);
        let count =
            rest.partition_point(|insertion| (insertion.rank as usize) < 64 * (first + len));
        let (here, later) = rest.split_at(count);
        let mut new = NewBits { places: [0; CHUNK], planes: [[0; CHUNK]; P] };
        scatter(here, round.shift, &mut new);
        weave::<P, PDEP>(&mut planes, first..first + len, rest.len(), &new);
        let chunk: [&[u64]; P] = std::array::from_fn(|plane| &planes[plane][first..first + len]);
        let totals = count_chunk(&chunk, distinct, &mut scratch.counts);
        queues.rank(here, round.shift, &chunk, &scratch.counts);
        add_totals(&mut queues.before_chunk[..distinct], &totals);
        rest = later;
    }
    slab.counts.iter_mut().zip(&inserted).for_each(|(count, more)| *count += more);
    inserted[..distinct].to_vec()
}

/// Copies the share into one array, with each rank turned into a bit position from the slab's first
/// word. Returns the number of each code.
#[inline(always)]
fn place<const P: usize>(
    share: &Share,
    round: &Round,
    padding: u32,
    placed: &mut [Insertion],
) -> [u32; 256] {
    let mut rest = &mut *placed;
    for &(entries, offset) in &share.parts {
        let offset = offset.wrapping_add(padding);
        let targets = rest.split_off_mut(..entries.len()).unwrap_or_default();
        for (target, entry) in targets.iter_mut().zip(entries) {
            *target = Insertion { rank: entry.rank.wrapping_add(offset), ..*entry };
        }
    }
    if let Some(windows) = round.windows {
        placed
            .iter_mut()
            .for_each(|insertion| insertion.window = windows[insertion.piece as usize]);
    }
    let mut counts = [0; 256];
    placed.iter().for_each(|insertion| counts[code::<P>(insertion, round.shift)] += 1);
    counts
}

/// The insertions of one chunk, as bits.
struct NewBits<const P: usize> {
    places: [u64; CHUNK],
    planes: [[u64; CHUNK]; P],
}

#[inline(always)]
fn scatter<const P: usize>(insertions: &[Insertion], shift: u32, new: &mut NewBits<P>) {
    for insertion in insertions {
        let (word, bit) = (insertion.rank as usize / 64 % CHUNK, insertion.rank % 64);
        let code = code::<P>(insertion, shift) as u64;
        new.places[word] |= 1 << bit;
        for (plane, bits) in new.planes.iter_mut().enumerate() {
            bits[word] |= (code >> plane & 1) << bit;
        }
    }
}

/// Spreads the low bits of `old` over the places that `gaps` leaves free.
#[inline(always)]
fn open_gaps<const PDEP: bool>(mut old: u64, mut gaps: u64) -> u64 {
    #[cfg(target_arch = "x86_64")]
    if PDEP {
        // SAFETY: `insert` sets PDEP only on a processor with BMI2.
        return unsafe { std::arch::x86_64::_pdep_u64(old, !gaps) };
    }
    while gaps != 0 {
        // Adding the bits from the lowest gap up to themselves moves them up by one.
        old = old.wrapping_add(old & (gaps | gaps.wrapping_neg()));
        gaps &= gaps - 1;
    }
    old
}

/// Rewrites `words`. The old bits stand as far ahead as there are insertions still `pending`.
#[inline(always)]
fn weave<const P: usize, const PDEP: bool>(
    planes: &mut [&mut [u64]; P],
    words: std::ops::Range<usize>,
    pending: usize,
    new: &NewBits<P>,
) {
    let mut source = 64 * words.start + pending;
    // Only the last word's read can reach the spare word, as long as the insertions are in order.
    let last_source = (source + 64 * words.len() - 64) / 64;
    let limit = planes[0].len() - 2;
    assert!(planes.iter().all(|plane| plane.len() == limit + 2) && words.end <= limit + 1);
    let _ = last_source;
    for (index, word) in words.enumerate().take(CHUNK) {
        let gaps = new.places[index];
        let (from, shift) = ((source / 64).min(limit), source % 64);
        for (plane, bits) in planes.iter_mut().zip(&new.planes) {
            // SAFETY: `from + 1` and `word` are at most `limit + 1`, the last index of each plane.
            unsafe {
                let pair = u128::from(*plane.get_unchecked(from + 1)) << 64
                    | u128::from(*plane.get_unchecked(from));
                let old = (pair >> shift) as u64;
                *plane.get_unchecked_mut(word) = open_gaps::<PDEP>(old, gaps) | bits[index];
            }
        }
        source += (!gaps).count_ones() as usize;
    }
}

/// The places of a word whose planes from `first` on spell `value`.
#[inline(always)]
fn matches<const P: usize>(word: [u64; P], first: usize, value: usize) -> u64 {
    let planes = word.iter().skip(first).enumerate();
    planes.fold(!0, |all, (bit, plane)| all & (plane ^ ((value >> bit & 1) as u64).wrapping_sub(1)))
}

/// Fills `counts` for the words of a chunk, and returns its totals, four codes to an entry.
#[inline(always)]
fn count_chunk<const P: usize>(
    chunk: &[&[u64]; P],
    distinct: usize,
    counts: &mut [GroupCounts],
) -> [u64; 64] {
    let len = chunk[0].len();
    let chunk = chunk.map(|plane| &plane[..len]);
    let mut totals = [0; 64];
    for (group, counts) in counts[..distinct.div_ceil(4)].iter_mut().enumerate() {
        // Kept apart from the running sum, this loop becomes vector code.
        for (index, count) in counts[..len].iter_mut().enumerate() {
            let word: [u64; P] = std::array::from_fn(|plane| chunk[plane][index]);
            let ours = matches(word, 2, group);
            let [all, low, high, both] = [!0, word[0], word[1], word[0] & word[1]]
                .map(|bits| u64::from((bits & ours).count_ones()));
            *count =
                (all + both - low - high) | (low - both) << 16 | (high - both) << 32 | both << 48;
        }
        let mut sum = 0;
        for count in &mut counts[..len] {
            sum += std::mem::replace(count, sum);
        }
        totals[group] = sum;
    }
    totals
}

#[inline(always)]
fn field(packed: u64, code: usize) -> u32 {
    u32::from((packed >> (code % 4 * 16)) as u16)
}

#[inline(always)]
fn add_totals(counts: &mut [u32], totals: &[u64; 64]) {
    for (code, count) in counts.iter_mut().enumerate() {
        *count = count.wrapping_add(field(totals[code / 4], code));
    }
}

/// The occurrences of each code in a slab.
pub(super) fn count_codes<const P: usize>(slab: &Slab<P>, distinct: usize) -> Vec<u32> {
    let (mut totals, mut counts) = (vec![0; distinct], vec![[0; CHUNK]; distinct.div_ceil(4)]);
    totals[0] = ((slab.start % 64) as u32).wrapping_neg();
    let stride = slab.stride();
    accelerated(
        #[inline(always)]
        || {
            for first in (slab.start / 64..stride - 1).step_by(CHUNK) {
                let len = CHUNK.min(stride - 1 - first);
                let chunk: [_; P] =
                    std::array::from_fn(|p| &slab.words[p * stride + first..][..len]);
                add_totals(&mut totals, &count_chunk(&chunk, distinct, &mut counts));
            }
        },
    );
    totals
}

/// A slab's part of the next round's queue, with one stretch for each code.
struct Queues<'a> {
    sorted: &'a mut [Insertion],
    cursors: [u32; 256],
    before_chunk: [u32; 256],
}

impl Queues<'_> {
    #[inline(always)]
    fn rank<const P: usize>(
        &mut self,
        insertions: &[Insertion],
        shift: u32,
        chunk: &[&[u64]; P],
        counts: &[GroupCounts],
    ) {
        let counts = &counts[..(1 << P) / 4];
        let chunk = chunk.map(|plane| &plane[..chunk[0].len()]);
        for insertion in insertions {
            let (word, bit) = (insertion.rank as usize / 64 % CHUNK, insertion.rank % 64);
            let code = code::<P>(insertion, shift);
            let same = matches::<P>(std::array::from_fn(|plane| chunk[plane][word]), 0, code);
            let in_chunk =
                field(counts[code / 4][word], code) + (same & ((1 << bit) - 1)).count_ones();
            let rank = self.before_chunk[code].wrapping_add(in_chunk);
            self.sorted[self.cursors[code] as usize] = Insertion { rank, ..*insertion };
            self.cursors[code] += 1;
        }
    }
}
