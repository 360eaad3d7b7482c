//! The kernel's steps a word at a time, for any processor.

use super::{CHUNK, Chunk, GroupCounts, LINE, NewBits, Sorted, Steps, count_before};

/// `PDEP` is set only on a processor that has the instruction.
pub(super) struct Scalar<const PDEP: bool>;

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub(super) fn run_with_pdep<const P: usize>(task: super::Task<P>) -> Vec<u32> {
    task.run(Scalar::<true>)
}

impl<const P: usize, const PDEP: bool> Steps<P> for Scalar<PDEP> {
    #[inline(always)]
    fn rewrite(
        &mut self,
        chunk: &mut Chunk<P>,
        new: &NewBits<P>,
        insertions: usize,
        sorted: &mut Sorted,
    ) {
        weave::<P, PDEP>(chunk, new);
        let planes: [_; P] = std::array::from_fn(|plane| &chunk.planes[plane][..chunk.words]);
        count(planes, &mut chunk.counts[..chunk.distinct.div_ceil(4)]);
        rank(chunk, insertions, sorted);
    }
}

/// Spreads the low bits of `old` over the places that `gaps` leaves free.
#[inline(always)]
fn open_gaps<const PDEP: bool>(mut old: u64, mut gaps: u64) -> u64 {
    #[cfg(target_arch = "x86_64")]
    if PDEP {
        // SAFETY: only `run_with_pdep` sets PDEP, and it needs BMI2 itself.
        return unsafe { std::arch::x86_64::_pdep_u64(old, !gaps) };
    }
    while gaps != 0 {
        // Adding the bits from the lowest gap up to themselves moves them up by one.
        old = old.wrapping_add(old & (gaps | gaps.wrapping_neg()));
        gaps &= gaps - 1;
    }
    old
}

/// The old bits stand as far ahead as there are insertions still to make.
#[inline(always)]
fn weave<const P: usize, const PDEP: bool>(chunk: &mut Chunk<P>, new: &NewBits<P>) {
    let pending = chunk.placed.len - chunk.first_insertion;
    let mut source = pending % 64;
    let mut old = [[0; CHUNK + 1]; P];
    for (old, plane) in old.iter_mut().zip(&chunk.planes) {
        let ahead = &plane[pending / 64..];
        let len = ahead.len().min(CHUNK + 1);
        old[..len].copy_from_slice(&ahead[..len]);
    }
    let planes = chunk.planes.each_mut().map(|plane| &mut plane[..chunk.words]);
    for (word, &kept) in new.kept.0[..chunk.words].iter().enumerate() {
        let (from, shift) = (source / 64 % CHUNK, source % 64);
        for plane in 0..P {
            let bits = old[plane][from] >> shift | old[plane][from + 1] << 1 << (63 - shift);
            planes[plane][word] = open_gaps::<PDEP>(bits, !kept) | new.planes[plane].0[word];
        }
        source += kept.count_ones() as usize;
    }
}

/// The places of a word whose planes from `first` on spell `value`.
#[inline(always)]
fn matches<const P: usize>(word: [u64; P], first: usize, value: usize) -> u64 {
    let planes = word.iter().skip(first).enumerate();
    planes.fold(!0, |all, (bit, plane)| all & (plane ^ ((value >> bit & 1) as u64).wrapping_sub(1)))
}

#[inline(always)]
pub(super) fn count<const P: usize>(planes: [&[u64]; P], counts: &mut [GroupCounts]) {
    let len = planes[0].len();
    let planes = planes.map(|plane| &plane[..len]);
    for (group, counts) in counts.iter_mut().enumerate() {
        let counts = &mut counts.0[LINE..][..len];
        // Kept apart from the running sum, this loop becomes vector code.
        for (index, count) in counts.iter_mut().enumerate() {
            let word: [u64; P] = std::array::from_fn(|plane| planes[plane][index]);
            let ours = matches(word, 2, group);
            let [all, low, high, both] = [!0, word[0], word[1], word[0] & word[1]]
                .map(|bits| u64::from((bits & ours).count_ones()));
            *count =
                (all + both - low - high) | (low - both) << 16 | (high - both) << 32 | both << 48;
        }
        let mut sum = 0;
        for count in counts {
            sum += *count;
            *count = sum;
        }
    }
}

#[inline(always)]
fn rank<const P: usize>(chunk: &Chunk<P>, insertions: usize, sorted: &mut Sorted) {
    let planes: [_; P] = std::array::from_fn(|plane| &chunk.planes[plane][..chunk.words]);
    let (placed, counts) = (chunk.placed, &chunk.counts[..(1 << P) / 4]);
    for insertion in chunk.first_insertion..chunk.first_insertion + insertions {
        let position = placed.positions[insertion] as usize;
        let (word, code) = (position / 64 % CHUNK, usize::from(placed.codes[insertion]) % (1 << P));
        let same = matches(planes.map(|plane| plane[word]), 0, code);
        let in_word = (same & ((1 << (position % 64)) - 1)).count_ones();
        sorted.push(placed, insertion, count_before(counts, code, word) + in_word);
    }
}
