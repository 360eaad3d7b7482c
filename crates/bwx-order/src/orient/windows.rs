//! Sampling windows of DNA by their letters, so that a window and its reverse complement are
//! sampled together, wherever they occur.
//!
//! The exclusive or of two letters that mirror each other in a window is the same on both strands.
//! A window is sampled if some such sums have given values, which is tested on 32 windows at once.

use std::ops::Range;

use bwx_core::{PackedText, Strings};

/// The low bit of each two-bit code.
const LOW_BITS: u64 = 0x5555_5555_5555_5555;
/// The symbols of a piece, which is the work of one task.
const PIECE_SYMBOLS: usize = 1 << 16;

/// Which windows are sampled.
#[derive(Clone, Copy)]
pub(super) struct Sampler<const SUMS: usize> {
    /// The letters of a window; fewer than 32.
    pub(super) span: usize,
    /// For each sum, the offsets of its letters. Their mirror images go with them.
    pub(super) sums: [&'static [usize]; SUMS],
    /// The values that the sums must have, two bits each.
    pub(super) wanted: u64,
    /// How many of those bits count, from the lowest. Each halves the sample.
    pub(super) bits: u32,
    /// Whether 32 windows of which none is sampled are tried again with one bit fewer.
    pub(super) fills_gaps: bool,
}

/// The part of a string that lies in a piece, in positions of the text.
pub(super) struct Stretch {
    pub(super) number: usize,
    /// All the string's letters.
    pub(super) letters: Range<usize>,
    /// Where the windows of this part start. It is cut at multiples of 32 in the string, so that the
    /// sample does not depend on what comes before that.
    starts: Range<usize>,
}

/// Cuts the text into ranges of equal size, whatever the lengths of the strings.
pub(super) fn pieces(strings: &Strings) -> Vec<Range<usize>> {
    let end = strings.symbol_count();
    (0..end).step_by(PIECE_SYMBOLS).map(|start| start..end.min(start + PIECE_SYMBOLS)).collect()
}

/// The stretches of a piece, for windows of `span` letters.
#[inline(always)]
pub(super) fn stretches(
    strings: &Strings,
    piece: Range<usize>,
    span: usize,
) -> impl Iterator<Item = Stretch> {
    let (_, slots) = strings.text();
    let first = slots.partition_point(|&slot| slot <= piece.start) - 1;
    (first..strings.len()).take_while(move |&number| slots[number] < piece.end).map(move |number| {
        let letters = slots[number] + 1..slots[number + 1];
        let past_last = (letters.end + 1).saturating_sub(span);
        let cut = |at: usize| letters.start + at.saturating_sub(letters.start).next_multiple_of(32);
        let starts = cut(piece.start)..cut(piece.end).min(past_last);
        Stretch { number, letters, starts }
    })
}

impl<const SUMS: usize> Sampler<SUMS> {
    /// Calls `visit` with the position and the codes of each sampled window that has no `N`.
    #[inline(always)]
    pub(super) fn sample(
        &self,
        text: &PackedText,
        stretch: &Stretch,
        mut visit: impl FnMut(usize, u64),
    ) {
        let span = self.span;
        let usual = Self::masks(self.bits);
        let in_gaps = Self::masks(self.bits - u32::from(self.fills_gaps));
        for start in stretch.starts.clone().step_by(32) {
            let (codes, unknown) = text.dna_at(start);
            let both = u128::from(codes) | u128::from(text.dna_at(start + 32).0) << 64;
            let from = |offset: usize| (both >> (2 * offset % 64)) as u64;
            let errors: [u64; SUMS] = std::array::from_fn(|sum| {
                let pairs = self.sums[sum].iter().map(|&at| from(at) ^ from(span - 1 - at));
                pairs.fold((self.wanted >> (2 * sum) & 3) * LOW_BITS, |error, pair| error ^ pair)
            });
            let windows = LOW_BITS >> (64 - 2 * (stretch.starts.end - start).min(32));
            let [usual, in_gaps] = [usual, in_gaps].map(|masks| {
                let misses = (0..SUMS).fold(0, |misses, sum| misses | errors[sum] & masks[sum]);
                !(misses | misses >> 1) & windows
            });
            let mut hits = if usual == 0 { in_gaps } else { usual };
            while hits != 0 {
                let offset = hits.trailing_zeros() as usize / 2;
                if (unknown >> offset) & ((1 << span) - 1) == 0 {
                    visit(start + offset, from(offset) & ((1 << (2 * span)) - 1));
                }
                hits &= hits - 1;
            }
        }
    }

    /// For each sum, its bits that count, in all 32 places.
    #[inline(always)]
    fn masks(bits: u32) -> [u64; SUMS] {
        std::array::from_fn(|sum| (((1 << bits) - 1) >> (2 * sum) & 3) * LOW_BITS)
    }
}

/// The reverse complement of a window of `span` letters.
#[inline(always)]
pub(super) fn other_strand(codes: u64, span: usize) -> u64 {
    PackedText::reverse_complement(codes) >> (64 - 2 * span)
}
