//! Joining lists and taking parts of them, without unpacking a letter.

use std::ops::Range;

use rayon::prelude::*;

use super::text::{bits_at, trim};
use super::{PackedText, Strings};
use crate::Error;
use crate::internal::kernel::PACKED_LETTERS;

/// The words of one task.
const TASK: usize = 1 << 13;

impl Strings {
    /// The text, and where each string's terminator slot stands in it, followed by its length.
    #[doc(hidden)]
    pub fn text(&self) -> (&PackedText, &[usize]) {
        (&self.text, &self.starts)
    }

    /// Appends the strings of `other` that have these numbers. On an error the list is unchanged.
    ///
    /// # Panics
    ///
    /// If the alphabets differ, or `other` has no such strings.
    #[doc(hidden)]
    pub fn append(&mut self, other: &Strings, numbers: Range<usize>) -> Result<(), Error> {
        assert_eq!(self.alphabet, other.alphabet);
        if self.len() + numbers.len() > u32::MAX as usize {
            return Err(Error::TooManyStrings);
        }
        if numbers.is_empty() {
            return Ok(());
        }
        let from = other.starts[numbers.start]..other.starts[numbers.end];
        let (start, end) = (self.symbol_count(), self.symbol_count() + from.len());
        match (&mut self.text, &other.text) {
            (PackedText::Bytes(bytes), PackedText::Bytes(more)) => {
                bytes.extend_from_slice(&more[from.clone()]);
            }
            (
                PackedText::Dna { codes, unknown },
                PackedText::Dna { codes: more_codes, unknown: more_unknown },
            ) => {
                append_bits(codes, 2 * start, more_codes, 2 * from.start..2 * from.end);
                codes.resize(end / PACKED_LETTERS + 2, 0);
                if more_unknown.iter().take(from.end / 64 + 1).skip(from.start / 64).any(|&w| w > 0)
                {
                    append_bits(unknown, start, more_unknown, from.clone());
                    trim(unknown);
                }
            }
            _ => unreachable!("one alphabet has one packing"),
        }
        let ends = &other.starts[numbers.start + 1..=numbers.end];
        extend(&mut self.starts, ends.len(), |index| ends[index] - from.start + start);
        Ok(())
    }
}

/// Appends `len` values. Where they are many, the threads share the cost of fresh memory.
fn extend<T: Send>(target: &mut Vec<T>, len: usize, value: impl Fn(usize) -> T + Send + Sync) {
    if len < 2 * TASK || rayon::current_thread_index().is_none() {
        target.extend((0..len).map(value));
    } else {
        target.par_extend((0..len).into_par_iter().with_min_len(TASK).map(value));
    }
}

/// Puts some bits of `source` at `start`, from which on `target` must be zero. It then ends with them.
fn append_bits(target: &mut Vec<u64>, start: usize, source: &[u64], bits: Range<usize>) {
    let (end, in_first_word) = (start + bits.len(), 64 - start % 64);
    target.resize(start / 64 + 1, 0);
    target[start / 64] |= bits_at(source, bits.start) << (start % 64);
    extend(target, end / 64 - start / 64, |word| {
        bits_at(source, bits.start + in_first_word + 64 * word)
    });
    target[end / 64] &= (1 << (end % 64)) - 1;
}

#[cfg(test)]
mod tests {
    use crate::{Alphabet, Strings};

    #[test]
    fn appended_strings_equal_pushed_ones() {
        let string = |number: usize| -> Vec<u8> {
            let letters: &[u8] = if number % 5 == 3 { b"NGTCA" } else { b"TGCAT" };
            letters.iter().copied().cycle().skip(number).take(number * 13 % 70).collect()
        };
        for alphabet in [Alphabet::Dna, Alphabet::Bytes] {
            let list = |numbers: Vec<usize>| {
                Strings::from_letters(alphabet, numbers.into_iter().map(string)).unwrap()
            };
            let all = list((0..12).collect());
            for (first, start, end) in (0..1728).map(|case| (case % 12, case / 12 % 12, case / 144))
            {
                let mut joined = list((0..first).collect());
                joined.append(&all, start..end).unwrap();
                assert_eq!(joined, list((0..first).chain(start..end).collect()));
            }
        }
    }
}
