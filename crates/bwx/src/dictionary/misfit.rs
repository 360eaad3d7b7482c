//! Noticing that patterns and texts were not made for each other.

use std::fmt::{self, Display};

use bwx_ac::Automaton;
use bwx_core::Alphabet;

/// What a text looks like is judged from this many of its first bytes.
const SAMPLE: usize = 1 << 20;
const BASES: &[u8] = b"ACGTUN";
const AMBIGUITY_CODES: &[u8] = b"RYSWKMBDHV";
/// Shorter patterns of nucleotide codes are as likely to be words.
const SHORTEST_PROBE: usize = 6;

/// A reason why a dictionary finds less than its user may expect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Misfit {
    /// The patterns or the texts look like DNA, but the patterns have this alphabet.
    NotReadAsDna(Alphabet),
    /// The patterns look like DNA with ambiguity codes, which a dictionary takes for letters.
    AmbiguityCodes,
    /// The patterns are DNA, the texts do not look like it, and nothing was found.
    TextIsNotDna,
    /// No pattern can match, for lack of a letter that the texts have in the other case.
    OtherCase,
    /// No pattern can match, for lack of some letter.
    MissingLetters,
}

impl Display for Misfit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotReadAsDna(Alphabet::Protein) => {
                "the text looks like DNA, but the patterns were read as protein"
            }
            Self::NotReadAsDna(_) => {
                "the patterns look like DNA or RNA but were read as bytes, so they cannot match \
                 bases in the other case, nor U match T"
            }
            Self::AmbiguityCodes => {
                "the patterns look like DNA with ambiguity codes, but each code matches only \
                 itself, not the bases that it stands for"
            }
            Self::TextIsNotDna => {
                "the patterns were read as DNA, but the text does not look like it"
            }
            Self::OtherCase => {
                "no pattern can match: each has a letter that the text lacks, or has only in the \
                 other case"
            }
            Self::MissingLetters => "no pattern can match: each has a letter that the text lacks",
        })
    }
}

fn is_among(letter: u8, codes: &[u8]) -> bool {
    codes.contains(&letter.to_ascii_uppercase())
}

fn has_only_nucleotide_codes(automaton: &Automaton) -> bool {
    automaton.letters().all(|letter| is_among(letter, BASES) || is_among(letter, AMBIGUITY_CODES))
}

fn has_any(automaton: &Automaton, codes: &[u8]) -> bool {
    automaton.letters().any(|letter| is_among(letter, codes))
}

/// What the patterns tell alone. Reading them has already pointed out lower-case DNA.
pub(super) fn of_patterns(automaton: &Automaton) -> Option<Misfit> {
    let bases = [&b"A"[..], b"C", b"G", b"TU"].into_iter().filter(|base| has_any(automaton, base));
    if automaton.alphabet() != Alphabet::Bytes
        || automaton.min_pattern_len() < SHORTEST_PROBE
        || !has_only_nucleotide_codes(automaton)
        || bases.count() < 4
    {
        None
    } else if has_any(automaton, AMBIGUITY_CODES) {
        Some(Misfit::AmbiguityCodes)
    } else {
        has_any(automaton, b"U").then_some(Misfit::NotReadAsDna(Alphabet::Bytes))
    }
}

/// The bytes of the texts so far.
#[derive(Clone, Debug)]
pub(super) struct Census {
    /// How often each is in the sample.
    counts: [u32; 256],
    sampled: usize,
    /// Whether each occurs at all. Kept up only while a letter of the patterns may be missing.
    seen: [bool; 256],
}

impl Census {
    pub(super) fn new() -> Self {
        Self { counts: [0; 256], sampled: 0, seen: [false; 256] }
    }

    pub(super) fn add(&mut self, bytes: &[u8], has_matched: bool) {
        let sample = &bytes[..bytes.len().min(SAMPLE - self.sampled)];
        sample.iter().for_each(|&byte| self.counts[usize::from(byte)] += 1);
        self.sampled += sample.len();
        if !has_matched {
            bytes.iter().for_each(|&byte| self.seen[usize::from(byte)] = true);
        }
    }

    pub(super) fn misfit(&self, automaton: &Automaton, has_matched: bool) -> Option<Misfit> {
        let letters = self.count(|byte| !matches!(byte, b'\n' | b'\r'));
        if letters == 0 || automaton.patterns_len() == 0 {
            return None;
        }
        let is_dna = 10 * self.count(|byte| is_among(byte, BASES)) >= 9 * letters;
        let by_kind = match automaton.alphabet() {
            Alphabet::Dna => (!is_dna && !has_matched).then_some(Misfit::TextIsNotDna),
            Alphabet::Bytes if is_dna => self.beside_dna(automaton),
            Alphabet::Bytes => None,
            other => (is_dna && !has_matched).then_some(Misfit::NotReadAsDna(other)),
        };
        by_kind.or_else(|| (!has_matched).then(|| self.lacking(automaton)).flatten())
    }

    fn count(&self, counts: impl Fn(u8) -> bool) -> u32 {
        (0..=u8::MAX).filter(|&byte| counts(byte)).map(|byte| self.counts[usize::from(byte)]).sum()
    }

    /// Why patterns of bytes miss some of a text of DNA.
    fn beside_dna(&self, automaton: &Automaton) -> Option<Misfit> {
        if !has_only_nucleotide_codes(automaton) {
            return None;
        }
        let as_base = |letter: u8| match letter.to_ascii_uppercase() {
            b'U' => b'T',
            base => base,
        };
        let equals = |letter: u8, byte: u8| {
            letter == byte || automaton.ignores_case() && letter.eq_ignore_ascii_case(&byte)
        };
        let is_missed = |letter| {
            self.count(|byte| as_base(byte) == as_base(letter) && !equals(letter, byte)) > 0
        };
        if has_any(automaton, AMBIGUITY_CODES) {
            Some(Misfit::AmbiguityCodes)
        } else {
            automaton.letters().any(is_missed).then_some(Misfit::NotReadAsDna(Alphabet::Bytes))
        }
    }

    fn lacking(&self, automaton: &Automaton) -> Option<Misfit> {
        let is_seen = |byte: u8| self.seen[usize::from(byte)];
        let in_either_case =
            |byte: u8| is_seen(byte.to_ascii_lowercase()) || is_seen(byte.to_ascii_uppercase());
        let is_exact = automaton.alphabet() == Alphabet::Bytes && !automaton.ignores_case();
        // A character beyond ASCII may fold to any other.
        if automaton.ignores_case() && (0x80..=u8::MAX).any(is_seen) {
            None
        } else if !automaton.has_pattern_within(in_either_case) {
            Some(Misfit::MissingLetters)
        } else {
            (is_exact && !automaton.has_pattern_within(is_seen)).then_some(Misfit::OtherCase)
        }
    }
}
