//! Some rows of a BWT, made straight from the text.

use std::ops::Range;

use bwx_core::PackedText;

use super::windows::other_strand;

/// The letters of the window that decides whether a row is sampled.
pub(super) const SPAN: usize = 10;
/// The letters by which rows are sorted. Those that tie count as if the strings' order could group
/// them.
const DEPTH: usize = 59;
/// What may stand before a suffix, beside the four codes of `ACGT`.
const UNKNOWN: u8 = 4;
const TERMINATOR: u8 = 5;
/// Fewer rows than this are not worth compacting yet.
const FEW_ROWS: usize = 1 << 17;

/// From the highest bits down: a suffix's first letters, their number, and the symbol before it. An
/// `N` ends the suffix.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Row(u128);

impl Row {
    /// The suffix from `start` on, of the string that has `letters`.
    pub(super) fn forward(text: &PackedText, letters: &Range<usize>, start: usize) -> Self {
        let (first, unknown) = text.dna_at(start);
        let len = (letters.end - start).min(DEPTH).min(unknown.trailing_zeros() as usize);
        let [high, low] = [first, text.dna_at(start + 32).0]
            .map(|codes| u128::from(!PackedText::reverse_complement(codes)));
        Self::new(high << 64 | low, len, symbol_at(text, letters, start - 1, false))
    }

    /// The suffix of the other strand that runs back from `end`.
    pub(super) fn reverse(text: &PackedText, letters: &Range<usize>, end: usize) -> Self {
        let len = (end - letters.start).min(DEPTH);
        let (low, unknown) = text.dna_at(end - len);
        let codes = u128::from(text.dna_at(end - len + 32).0) << 64 | u128::from(low);
        let known = len.min((unknown << (64 - len)).leading_zeros() as usize);
        Self::new(!codes << (128 - 2 * len), known, symbol_at(text, letters, end, true))
    }

    fn new(codes: u128, len: usize, before: u8) -> Self {
        Self(codes & !(u128::MAX >> (2 * len)) | (len as u128) << 3 | u128::from(before))
    }

    fn before(self) -> u8 {
        self.0 as u8 & 7
    }

    fn window(self) -> u64 {
        (self.0 >> (128 - 2 * SPAN)) as u64
    }
}

fn symbol_at(text: &PackedText, letters: &Range<usize>, position: usize, complement: bool) -> u8 {
    match text.dna_at(position) {
        _ if !letters.contains(&position) => TERMINATOR,
        (_, unknown) if unknown & 1 == 1 => UNKNOWN,
        (codes, _) => (if complement { !codes } else { codes }) as u8 & 3,
    }
}

/// A set of rows. Copies are dropped now and then, so repetitive strings take little memory.
#[derive(Default)]
pub(super) struct Rows {
    rows: Vec<Row>,
    /// Their number when copies were last dropped.
    distinct: usize,
}

impl Rows {
    pub(super) fn push(&mut self, row: Row) {
        self.rows.push(row);
    }

    pub(super) fn append(&mut self, mut other: Rows) {
        self.rows.append(&mut other.rows);
        if self.rows.len() > FEW_ROWS.max(2 * self.distinct) {
            *self = std::mem::take(self).compacted();
        }
    }

    pub(super) fn compacted(mut self) -> Self {
        self.rows.sort_unstable();
        self.rows.dedup();
        self.rows.shrink_to_fit();
        Self { distinct: self.rows.len(), ..self }
    }

    /// The runs that start in each window, which has the same number on both strands.
    pub(super) fn runs_by_window(self) -> Vec<(u32, u32)> {
        let rows = self.compacted().rows;
        let mut last = None;
        let count = |range: &[Row]| {
            let starts =
                range.iter().filter(|row| last.replace(row.before()) != Some(row.before()));
            let window = range[0].window();
            (window.min(other_strand(window, SPAN)) as u32, starts.count() as u32)
        };
        rows.chunk_by(|row, next| row.window() == next.window()).map(count).collect()
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(self.rows.as_slice())
    }
}

#[cfg(test)]
mod tests {
    use bwx_core::{Alphabet, Strings};

    use super::*;

    #[test]
    fn a_reverse_row_is_the_forward_row_of_the_reverse_complement() {
        let letter = |i: usize| if i % 83 == 82 { b'N' } else { b"ACGT"[i * i % 101 % 4] };
        let letters: Vec<u8> = (0..200).map(letter).collect();
        let strings = Strings::from_letters(Alphabet::Dna, [letters]).unwrap();
        let both = strings.with_both_strands().unwrap();
        let (text, _) = both.text();
        for len in 1..=200 {
            let reverse = Row::reverse(text, &(1..201), 1 + len);
            assert_eq!(reverse.0, Row::forward(text, &(202..402), 402 - len).0, "{len}");
        }
    }
}
