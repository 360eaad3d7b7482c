//! Work on DNA strings that never unpacks them.

use super::{PackedText, Strings};
use crate::internal::kernel::PACKED_LETTERS;
use crate::{Alphabet, Error};

impl PackedText {
    /// The reverse complement of 32 two-bit codes.
    #[inline(always)]
    pub fn reverse_complement(codes: u64) -> u64 {
        const NIBBLES: u64 = 0x0F0F_0F0F_0F0F_0F0F;
        const PAIRS: u64 = 0x3333_3333_3333_3333;
        let codes = (!codes).swap_bytes();
        let codes = (codes >> 4 & NIBBLES) | (codes & NIBBLES) << 4;
        (codes >> 2 & PAIRS) | (codes & PAIRS) << 2
    }

    /// The codes and the `N` bits of 1 to 32 letters from `start` on, or of their reverse complement.
    #[inline(always)]
    fn strand_at(&self, start: usize, len: usize, flip: bool) -> (u64, u64) {
        let (codes, unknown) = self.dna_at(start);
        let (unknown, spare) = (unknown as u32, PACKED_LETTERS - len);
        if !flip {
            return (codes & u64::MAX >> (2 * spare), (unknown & u32::MAX >> spare).into());
        }
        let mut codes = Self::reverse_complement(codes) >> (2 * spare);
        let unknown = unknown.reverse_bits() >> spare;
        let mut left = unknown;
        while left != 0 {
            codes &= !(3 << (2 * left.trailing_zeros()));
            left &= left - 1;
        }
        (codes, unknown.into())
    }
}

impl Strings {
    /// The DNA strings whose [`text`](Self::text) gave these.
    #[doc(hidden)]
    pub fn from_dna_text(codes: Vec<u64>, unknown: Vec<u64>, starts: Vec<usize>) -> Self {
        Strings { alphabet: Alphabet::Dna, text: PackedText::Dna { codes, unknown }, starts }
    }

    /// Appends string `number` of `other`, or with `flip` its reverse complement. Both lists must
    /// be DNA, and `other` must have that string.
    #[doc(hidden)]
    #[inline]
    pub fn push_strand(&mut self, other: &Strings, number: usize, flip: bool) -> Result<(), Error> {
        if self.len() >= u32::MAX as usize {
            return Err(Error::TooManyStrings);
        }
        let (source, len) = (other.starts[number] + 1, other.string_len(number));
        let target = self.symbol_count() + 1;
        let PackedText::Dna { codes, unknown } = &mut self.text else {
            return Err(Error::NoComplement(self.alphabet));
        };
        codes.resize((target + len) / PACKED_LETTERS + 2, 0);
        for done in (0..len).step_by(PACKED_LETTERS) {
            let count = PACKED_LETTERS.min(len - done);
            let from = if flip { source + len - done - count } else { source + done };
            let (more_codes, more_unknown) = other.text.strand_at(from, count, flip);
            super::text::or_bits_at(codes, 2 * (target + done), more_codes);
            if more_unknown != 0 {
                super::text::mark_unknown(unknown, target + done, more_unknown as u32);
            }
        }
        self.starts.push(target + len);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strands_are_copied_as_pushing_their_letters_would() {
        let letter = |i: usize| b"ACGTACGGTNCA"[i * i % 97 % 12];
        let letters = (0..140).map(|len| (len..2 * len).map(letter).collect::<Vec<_>>());
        let given = Strings::from_letters(Alphabet::Dna, letters).unwrap();
        let mut copy = Strings::new(Alphabet::Dna);
        for number in 0..given.len() {
            copy.push_strand(&given, number, false).unwrap();
            copy.push_strand(&given, number, true).unwrap();
        }
        assert_eq!(copy, given.with_both_strands().unwrap());
    }
}
