//! Chooses the alphabet from the first records, and holds later records to that choice.
//!
//! Bytes lose nothing, so doubt goes their way. Lines have to be told from words, and meet
//! stricter tests than FASTA and FASTQ.

use bwx_core::Alphabet;

use super::error::{Cause, Error, quoted};
use super::letters::{Census, is_ambiguity_code, is_nucleotide_code, is_plain_dna};
use super::notice::Notice;
use super::options::{Format, Role};
use super::record::RawRecord;

/// The sample ends with the record that reaches either limit, whatever the size of a batch.
pub(super) const SAMPLE_BYTES: usize = 1 << 20;
pub(super) const SAMPLE_RECORDS: usize = 1 << 16;

const LONGER_THAN_WORDS: usize = 16;

/// A record's letters as far as detection looks at them.
#[derive(Clone, Copy)]
struct Evidence<'a> {
    letters: &'a [u8],
    is_line: bool,
}

impl<'a> Evidence<'a> {
    fn of(record: &'a RawRecord) -> Self {
        Self { letters: record.letters.trim_ascii(), is_line: record.is_line() }
    }

    fn sampled(record: &'a RawRecord) -> Self {
        let whole = Self::of(record);
        Self { letters: &whole.letters[..whole.letters.len().min(SAMPLE_BYTES)], ..whole }
    }

    /// The first byte that `belongs` refuses. Spaces count only inside a line.
    fn foreign(self, belongs: impl Fn(u8) -> bool) -> Option<String> {
        let skipped = |byte: u8| byte.is_ascii_whitespace() && !self.is_line;
        let byte = *self.letters.iter().find(|&&byte| !belongs(byte) && !skipped(byte))?;
        Some(match byte {
            b'\t' | b',' if self.is_line => format!("a second column, after {},", quoted(byte)),
            _ => quoted(byte),
        })
    }

    fn has_lower_case_code(self) -> bool {
        self.letters.iter().any(|&byte| byte.is_ascii_lowercase() && is_ambiguity_code(byte))
    }

    fn against_dna(self, role: Role) -> Option<String> {
        if role == Role::Patterns && self.is_line {
            return self.foreign(|byte| is_plain_dna(&[byte]));
        }
        let census = Census::of(self.letters);
        if census.others() > 0 || (self.is_line && census.spaces() > 0) {
            return self.foreign(is_nucleotide_code);
        }
        // Many words and some peptides are spelt with IUPAC codes alone. B is no amino acid.
        let (bases, codes) = (census.bases(), census.ambiguous());
        // A masked sequence may be mostly X, so that letter counts only where a word could have it.
        let crosses = if self.letters.len() < LONGER_THAN_WORDS { census.masked() } else { 0 };
        let word = self.is_line && 9 * (codes + crosses) > bases && self.has_lower_case_code();
        let peptide =
            codes >= 8 && codes > 3 * bases && !self.letters.iter().any(|b| b"Bb".contains(b));
        (word || peptide).then(|| "a string with this many ambiguity codes".to_owned())
    }

    fn against_protein(self) -> Option<String> {
        self.foreign(|byte| Alphabet::Protein.encode(byte).is_some())
    }

    fn has_lower_case(self) -> bool {
        self.letters.iter().fold(false, |found, byte| found | byte.is_ascii_lowercase())
    }

    /// Letters that are common in words and all but absent from proteins.
    fn rare_residues(self) -> usize {
        self.letters.iter().filter(|byte| b"BJOUZ".contains(&byte.to_ascii_uppercase())).count()
    }
}

/// The alphabet of a sample, with a notice if the choice may surprise.
pub(super) fn choose(
    sample: &[RawRecord],
    role: Role,
    format_was_given: bool,
) -> Result<(Alphabet, Option<Notice>), Error> {
    let evidence: Vec<_> = sample.iter().map(Evidence::sampled).collect();
    let mut census = Census::default();
    evidence.iter().for_each(|record| census += Census::of(record.letters));
    let objection = sample.iter().zip(&evidence).find_map(|(record, evidence)| {
        evidence.against_dna(role).map(|what| (&record.place, what))
    });
    if objection.is_none() && is_dna_as_a_whole(&evidence, &census) {
        return Ok((Alphabet::Dna, None));
    }
    let alphabet = if is_protein(&evidence, role) { Alphabet::Protein } else { Alphabet::Bytes };
    if let [only] = sample
        && (alphabet, only.format) == (Alphabet::Bytes, Some(Format::Fasta))
        && !format_was_given
    {
        // Nothing but one '>' says that this is FASTA.
        let what = evidence[0].against_protein().unwrap_or_else(|| "the text".to_owned());
        return Err(Error::new(only.place.clone(), Cause::LoneOddRecord(what)));
    }
    let nearly_dna =
        census.bases() >= 9 * (census.ambiguous() + census.others() + census.masked().min(1));
    let notice = objection
        .filter(|_| nearly_dna)
        .map(|(place, what)| Notice::AlmostDna { alphabet, reason: format!("{what} in {place}") });
    Ok((alphabet, notice))
}

fn is_dna_as_a_whole(sample: &[Evidence<'_>], census: &Census) -> bool {
    if census.ambiguous() + census.masked() + census.gaps() == 0 {
        return true;
    }
    let occurs = |base: &[u8]| sample.iter().flat_map(|r| r.letters).any(|b| base.contains(b));
    let distinct_bases = [&b"Aa"[..], b"Cc", b"Gg", b"TtUu"].into_iter().filter(|b| occurs(b));
    let may_be_words = sample.iter().any(|record| record.is_line || record.has_lower_case_code());
    3 * census.bases() >= census.ambiguous() && (!may_be_words || distinct_bases.count() >= 3)
}

fn is_protein(sample: &[Evidence<'_>], role: Role) -> bool {
    if sample.iter().any(|record| record.against_protein().is_some()) {
        return false;
    }
    let letters: usize = sample.iter().map(|record| record.letters.len()).sum();
    let rare: usize = sample.iter().map(|record| record.rare_residues()).sum();
    let folds_case = sample.iter().any(|record| record.has_lower_case());
    if !sample.iter().any(|record| record.is_line) {
        return !folds_case || 10 * rare <= letters;
    }
    let strings = sample.iter().filter(|record| !record.letters.is_empty()).count();
    role != Role::Patterns
        && 50 * rare <= letters
        && (!folds_case || letters >= LONGER_THAN_WORDS * strings)
}

/// Whether a line may be a word, although the guessed `alphabet` has its letters in upper case.
#[inline]
pub(super) fn needs_a_closer_look(line: &[u8], alphabet: Alphabet, role: Role) -> bool {
    matches!((alphabet, role), (Alphabet::Protein, _) | (Alphabet::Dna, Role::Patterns))
        && Evidence { letters: line, is_line: true }.has_lower_case()
}

/// Why `record` cannot be read in `alphabet`. A guessed alphabet also refuses a record that it
/// could hold, but only by mangling what is evidently something else.
pub(super) fn objection(
    record: &RawRecord,
    alphabet: Alphabet,
    guessed_for: Option<Role>,
) -> Option<Error> {
    let evidence = Evidence::of(record);
    let what = match (alphabet, guessed_for) {
        (Alphabet::Dna, _) if is_plain_dna(evidence.letters) => None,
        (Alphabet::Dna, Some(role)) => evidence.against_dna(role),
        (Alphabet::Dna, None) => evidence.foreign(is_nucleotide_code),
        (Alphabet::Protein, _) => evidence.against_protein().or_else(|| {
            let word = guessed_for.is_some()
                && evidence.is_line
                && evidence.has_lower_case()
                && 10 * evidence.rare_residues() > evidence.letters.len();
            word.then(|| "a lower-case word".to_owned())
        }),
        _ => None,
    }?;
    let fits_protein = alphabet == Alphabet::Dna && evidence.against_protein().is_none();
    let fits = if fits_protein { Alphabet::Protein } else { Alphabet::Bytes };
    let cause = Cause::OutsideAlphabet { what, alphabet, was_guessed: guessed_for.is_some(), fits };
    Some(Error::new(record.place.clone(), cause))
}
