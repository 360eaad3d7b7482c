//! Classes of letters, and the replacements that bring them into an alphabet.

use std::ops::AddAssign;

use bwx_core::Alphabet;

use super::notice::Notice;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    /// `ACGTN`.
    Base,
    Uracil,
    /// The other IUPAC nucleotide codes.
    Ambiguous,
    /// `X`, which maskers write where others write `N`.
    Masked,
    Gap,
    Space,
    Other,
}

const CLASSES: [Class; 256] = {
    let mut classes = [Class::Other; 256];
    let mut byte = 0;
    while byte < 256 {
        classes[byte] = match (byte as u8).to_ascii_uppercase() {
            b'A' | b'C' | b'G' | b'T' | b'N' => Class::Base,
            b'U' => Class::Uracil,
            b'R' | b'Y' | b'S' | b'W' | b'K' | b'M' | b'B' | b'D' | b'H' | b'V' => Class::Ambiguous,
            b'X' => Class::Masked,
            b'.' | b'-' => Class::Gap,
            space if space.is_ascii_whitespace() => Class::Space,
            _ => Class::Other,
        };
        byte += 1;
    }
    classes
};

fn class(byte: u8) -> Class {
    CLASSES[usize::from(byte)]
}

/// Whether DNA can hold this byte, if need be as `T` or `N`.
pub(super) fn is_nucleotide_code(byte: u8) -> bool {
    !matches!(class(byte), Class::Space | Class::Other)
}

pub(super) fn is_ambiguity_code(byte: u8) -> bool {
    matches!(class(byte), Class::Ambiguous | Class::Masked)
}

/// Whether all letters are upper-case `ACGTN`.
pub(super) fn is_plain_dna(letters: &[u8]) -> bool {
    // Without an early exit the compiler makes vector code of this.
    letters.iter().fold(true, |plain, &byte| {
        plain & ((byte == b'A') | (byte == b'C') | (byte == b'G') | (byte == b'T') | (byte == b'N'))
    })
}

/// The number of lower-case letters, at a fraction of the cost of packing them.
#[inline]
pub(super) fn count_lower_case(letters: &[u8]) -> u64 {
    // Capitals and line ends lack this bit, and nearly all input has nothing else.
    if letters.iter().fold(0, |bits, &byte| bits | byte) & 0x20 == 0 {
        return 0;
    }
    // Sums of single bytes make the widest vector code.
    let count = |block: &[u8]| block.iter().map(|b| u8::from(b.is_ascii_lowercase())).sum::<u8>();
    letters.chunks(224).map(|block| u64::from(count(block))).sum()
}

/// How many letters of each class a string has.
#[derive(Clone, Copy, Default)]
pub(super) struct Census([u64; 7]);

impl Census {
    pub(super) fn of(letters: &[u8]) -> Self {
        let mut counts = [0; 7];
        for block in letters.chunks(64) {
            if is_plain_dna(block) {
                counts[Class::Base as usize] += block.len() as u64;
            } else {
                block.iter().for_each(|&byte| counts[class(byte) as usize] += 1);
            }
        }
        Self(counts)
    }

    /// `ACGTN` and `U`.
    pub(super) fn bases(&self) -> u64 {
        self.0[Class::Base as usize] + self.0[Class::Uracil as usize]
    }

    pub(super) fn ambiguous(&self) -> u64 {
        self.0[Class::Ambiguous as usize]
    }

    pub(super) fn masked(&self) -> u64 {
        self.0[Class::Masked as usize]
    }

    pub(super) fn gaps(&self) -> u64 {
        self.0[Class::Gap as usize]
    }

    pub(super) fn spaces(&self) -> u64 {
        self.0[Class::Space as usize]
    }

    pub(super) fn others(&self) -> u64 {
        self.0[Class::Other as usize]
    }

    /// What reading these letters as DNA replaces, beside `lower_case` others, if anything.
    pub(super) fn notice(&self, lower_case: u64) -> Option<Notice> {
        let uracils = self.0[Class::Uracil as usize];
        let (ambiguous, gaps, masked) = (self.ambiguous(), self.gaps(), self.masked());
        (uracils + ambiguous + gaps + masked + lower_case > 0).then_some(Notice::Replaced {
            uracils,
            ambiguous,
            gaps,
            masked,
            lower_case,
        })
    }
}

impl AddAssign for Census {
    fn add_assign(&mut self, other: Self) {
        self.0.iter_mut().zip(other.0).for_each(|(count, more)| *count += more);
    }
}

/// Drops the spaces around a line.
pub(super) fn trim(letters: &mut Vec<u8>) {
    letters.truncate(letters.trim_ascii_end().len());
    letters.drain(..letters.len() - letters.trim_ascii_start().len());
}

/// Drops every space, as between the blocks of ten that some databases print.
pub(super) fn remove_spaces(letters: &mut Vec<u8>) {
    if letters.iter().fold(false, |found, &byte| found | (byte <= b' ')) {
        letters.retain(|byte| !byte.is_ascii_whitespace());
    }
}

/// Folds case and makes DNA's replacements, which it adds to `replaced`. Foreign bytes stay.
pub(super) fn normalise(alphabet: Alphabet, letters: &mut [u8], replaced: &mut Census) {
    if alphabet != Alphabet::Bytes {
        letters.make_ascii_uppercase();
    }
    if alphabet != Alphabet::Dna {
        return;
    }
    for block in letters.chunks_mut(256).filter(|block| !is_plain_dna(block)) {
        *replaced += Census::of(block);
        for byte in block {
            match class(*byte) {
                Class::Uracil => *byte = b'T',
                Class::Ambiguous | Class::Masked | Class::Gap => *byte = b'N',
                Class::Base | Class::Space | Class::Other => {}
            }
        }
    }
}

/// Like [`normalise`] for DNA, but ambiguity codes and gaps stay.
pub(super) fn normalise_degenerate(letters: &mut [u8], replaced: &mut Census) {
    letters.make_ascii_uppercase();
    for byte in letters.iter_mut().filter(|byte| matches!(byte, b'U' | b'X')) {
        replaced.0[class(*byte) as usize] += 1;
        *byte = if *byte == b'U' { b'T' } else { b'N' };
    }
}

/// The first of some normalised letters that nothing in `alphabet` can match.
pub(super) fn first_foreign(alphabet: Alphabet, letters: &[u8]) -> Option<u8> {
    let is_foreign = |&byte: &u8| match alphabet {
        Alphabet::Dna => !matches!(class(byte), Class::Base | Class::Ambiguous),
        _ => alphabet.encode(byte).is_none(),
    };
    if is_plain_dna(letters) { None } else { letters.iter().copied().find(is_foreign) }
}
