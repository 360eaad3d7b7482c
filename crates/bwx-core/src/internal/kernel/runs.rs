//! Rank among the runs of one cache line, without a branch.
//!
//! Each run is clipped to the rows before the offset, and the clipped lengths of one symbol are
//! added up. Every x86-64 processor has the SSE2 that this takes.

/// The bits of a short run's byte that hold its length. Those above hold its symbol.
pub(crate) const LEN_BITS: u32 = 5;
pub(crate) const LONGEST: u8 = (1 << LEN_BITS) - 1;

/// 48 runs, each a byte.
pub(crate) type ShortRuns = [u8; 48];

/// 16 runs. Unused ones are empty.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct LongRuns {
    /// The row at which each ends, counted from the start of the first.
    pub ends: [u16; 16],
    pub symbols: [u8; 16],
}

macro_rules! dispatch {
    ($function:ident($($argument:expr),*)) => {{
        #[cfg(target_arch = "x86_64")]
        // SAFETY: SSE2 is part of x86-64.
        let result = unsafe { sse2::$function($($argument),*) };
        #[cfg(not(target_arch = "x86_64"))]
        let result = portable::$function($($argument),*);
        result
    }};
}

/// The rows before `offset` that hold `symbol`.
#[inline(always)]
pub(crate) fn short_rank(runs: &ShortRuns, symbol: u8, offset: u16) -> usize {
    dispatch!(short_rank(runs, symbol, offset))
}

/// The number of the run that holds the row at `offset`, and the row's offset in that run.
#[inline(always)]
pub(crate) fn short_run_at(runs: &ShortRuns, offset: u16) -> (usize, u8) {
    dispatch!(short_run_at(runs, offset))
}

/// The rows before `offset` that hold `symbol`.
#[inline(always)]
pub(crate) fn long_rank(runs: &LongRuns, symbol: u8, offset: u16) -> usize {
    dispatch!(long_rank(runs, symbol, offset))
}

/// The number of the run that holds the row at `offset`.
#[inline(always)]
pub(crate) fn long_run_at(runs: &LongRuns, offset: u16) -> usize {
    dispatch!(long_run_at(runs, offset))
}

#[cfg(any(test, not(target_arch = "x86_64")))]
mod portable {
    use super::{LEN_BITS, LONGEST, LongRuns, ShortRuns};

    pub(super) fn short_rank(runs: &ShortRuns, symbol: u8, mut offset: u16) -> usize {
        let mut rank = 0;
        for &run in runs {
            let clipped = offset.min((run & LONGEST).into());
            rank += clipped * u16::from(run >> LEN_BITS == symbol);
            offset -= clipped;
        }
        rank.into()
    }

    pub(super) fn short_run_at(runs: &ShortRuns, mut offset: u16) -> (usize, u8) {
        let mut run = 0;
        while let Some(beyond) = offset.checked_sub((runs[run] & LONGEST).into()) {
            (run, offset) = (run + 1, beyond);
        }
        (run, offset as u8)
    }

    pub(super) fn long_rank(runs: &LongRuns, symbol: u8, offset: u16) -> usize {
        let (mut rank, mut start) = (0, 0);
        for (&end, &held) in runs.ends.iter().zip(&runs.symbols) {
            rank += end.min(offset).saturating_sub(start) * u16::from(held == symbol);
            start = end;
        }
        rank.into()
    }

    pub(super) fn long_run_at(runs: &LongRuns, offset: u16) -> usize {
        runs.ends.partition_point(|&end| end <= offset)
    }
}

#[cfg(target_arch = "x86_64")]
mod sse2 {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    use super::{LEN_BITS, LONGEST, LongRuns, ShortRuns};

    #[target_feature(enable = "sse2")]
    #[inline]
    fn lengths(runs: __m128i) -> __m128i {
        _mm_and_si128(runs, _mm_set1_epi8(LONGEST as i8))
    }

    /// The rows of each run that lie before `offset`. Eight lengths add up to less than 256, so
    /// each half of a vector keeps its running sums in bytes.
    #[target_feature(enable = "sse2")]
    #[inline]
    fn clip(runs: [__m128i; 3], offset: u16) -> [__m128i; 3] {
        let mut clipped = runs;
        // The offset from the start of each half, in its lowest 16 bits.
        let mut left = _mm_set1_epi16(offset as i16);
        for vector in &mut clipped {
            let lens = lengths(*vector);
            let totals = _mm_sad_epu8(lens, _mm_setzero_si128());
            let in_half = _mm_subs_epu16(left, _mm_slli_si128::<8>(totals));
            left = _mm_subs_epu16(left, _mm_add_epi16(totals, _mm_shuffle_epi32::<0x4e>(totals)));

            let in_half = _mm_mullo_epi16(
                _mm_min_epi16(in_half, _mm_set1_epi16(0xff)),
                _mm_set1_epi16(0x101),
            );
            let in_half = _mm_shufflehi_epi16::<0>(_mm_shufflelo_epi16::<0>(in_half));
            let mut starts = _mm_slli_epi64::<8>(lens);
            starts = _mm_add_epi8(starts, _mm_slli_epi64::<8>(starts));
            starts = _mm_add_epi8(starts, _mm_slli_epi64::<16>(starts));
            starts = _mm_add_epi8(starts, _mm_slli_epi64::<32>(starts));
            *vector = _mm_min_epu8(lens, _mm_subs_epu8(in_half, starts));
        }
        clipped
    }

    #[target_feature(enable = "sse2")]
    #[inline]
    fn sum_of_bytes(bytes: __m128i) -> usize {
        let halves: [u64; 2] = cast(_mm_sad_epu8(bytes, _mm_setzero_si128()));
        (halves[0] + halves[1]) as usize
    }

    #[target_feature(enable = "sse2")]
    #[inline]
    pub(super) fn short_rank(runs: &ShortRuns, symbol: u8, offset: u16) -> usize {
        let runs: [__m128i; 3] = cast(*runs);
        let wanted = _mm_set1_epi8((symbol << LEN_BITS | LONGEST) as i8);
        let mut sums = _mm_setzero_si128();
        for (&runs, clipped) in runs.iter().zip(clip(runs, offset)) {
            let matches = _mm_cmpeq_epi8(_mm_or_si128(runs, _mm_set1_epi8(LONGEST as i8)), wanted);
            sums = _mm_add_epi8(sums, _mm_and_si128(clipped, matches));
        }
        sum_of_bytes(sums)
    }

    #[target_feature(enable = "sse2")]
    #[inline]
    pub(super) fn short_run_at(runs: &ShortRuns, offset: u16) -> (usize, u8) {
        let runs: [__m128i; 3] = cast(*runs);
        let (clipped, mut whole) = (clip(runs, offset), 0u64);
        for vector in 0..runs.len() {
            let is_whole = _mm_cmpeq_epi8(clipped[vector], lengths(runs[vector]));
            whole |= (_mm_movemask_epi8(is_whole) as u64) << (16 * vector);
        }
        let run = whole.trailing_ones() as usize;
        (run, cast::<_, ShortRuns>(clipped)[run])
    }

    #[target_feature(enable = "sse2")]
    #[inline]
    pub(super) fn long_rank(runs: &LongRuns, symbol: u8, offset: u16) -> usize {
        let [low, high, symbols]: [__m128i; 3] = cast(*runs);
        let offset = _mm_set1_epi16(offset as i16);
        let clip = |starts, ends| {
            _mm_sub_epi16(_mm_subs_epu16(offset, starts), _mm_subs_epu16(offset, ends))
        };
        let high_starts = _mm_or_si128(_mm_slli_si128::<2>(high), _mm_srli_si128::<14>(low));
        let matches = _mm_cmpeq_epi8(symbols, _mm_set1_epi8(symbol as i8));
        let mut sums = _mm_add_epi16(
            _mm_and_si128(clip(_mm_slli_si128::<2>(low), low), _mm_unpacklo_epi8(matches, matches)),
            _mm_and_si128(clip(high_starts, high), _mm_unpackhi_epi8(matches, matches)),
        );
        sums = _mm_add_epi16(sums, _mm_srli_si128::<8>(sums));
        sums = _mm_add_epi16(sums, _mm_srli_si128::<4>(sums));
        sums = _mm_add_epi16(sums, _mm_srli_si128::<2>(sums));
        usize::from(_mm_cvtsi128_si32(sums) as u16)
    }

    #[target_feature(enable = "sse2")]
    #[inline]
    pub(super) fn long_run_at(runs: &LongRuns, offset: u16) -> usize {
        let [low, high]: [__m128i; 2] = cast(runs.ends);
        let offset = _mm_set1_epi16(offset as i16);
        let has_ended = |ends| _mm_cmpeq_epi16(_mm_subs_epu16(ends, offset), _mm_setzero_si128());
        _mm_movemask_epi8(_mm_packs_epi16(has_ended(low), has_ended(high))).trailing_ones() as usize
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::TestRng;

    use super::*;

    #[test]
    fn short_runs_answer_as_in_the_portable_twin() {
        let mut rng = TestRng::deterministic_rng(Default::default());
        for lens in [1..=1, 1..=LONGEST, LONGEST..=LONGEST].into_iter().cycle().take(60) {
            let runs: ShortRuns = std::array::from_fn(|_| {
                rng.random_range(0..6u8) << LEN_BITS | rng.random_range(lens.clone())
            });
            for offset in 0..runs.iter().map(|run| u16::from(run & LONGEST)).sum() {
                let symbol = rng.random_range(0..6);
                assert_eq!(
                    short_rank(&runs, symbol, offset),
                    portable::short_rank(&runs, symbol, offset)
                );
                assert_eq!(short_run_at(&runs, offset), portable::short_run_at(&runs, offset));
            }
        }
    }

    #[test]
    fn long_runs_answer_as_in_the_portable_twin() {
        let mut rng = TestRng::deterministic_rng(Default::default());
        for rows in [20, 3000, u16::MAX] {
            let mut ends = std::array::from_fn(|_| rng.random_range(0..=rows));
            ends.sort();
            let runs = LongRuns { ends, symbols: std::array::from_fn(|_| rng.random_range(0..6)) };
            for offset in 0..ends[ends.len() - 1] {
                let symbol = rng.random_range(0..6);
                assert_eq!(
                    long_rank(&runs, symbol, offset),
                    portable::long_rank(&runs, symbol, offset)
                );
                assert_eq!(long_run_at(&runs, offset), portable::long_run_at(&runs, offset));
            }
        }
    }
}
