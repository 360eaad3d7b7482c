//! Choosing the strand of each DNA string, so that those that overlap agree.
//!
//! 1. `evidence`: strings that share sampled k-mers are linked, for or against the same strand.
//! 2. `groups`: the heaviest links join strings into groups, and those into larger ones.
//! 3. `trial`: a sample of the BWT's rows shows whether the flips save runs. If not, there are none.

mod evidence;
mod groups;
mod holders;
mod rows;
mod trial;
mod windows;

use bwx_core::internal::checkpoint;
use bwx_core::{Alphabet, Error, Strings};

pub use evidence::StrandEvidence;
pub use trial::StrandTrial;

/// Replaces some DNA strings by their reverse complements, so that their BWT has fewer runs, and
/// tells for each string whether it was flipped.
///
/// Reads and contigs come from either strand by chance, so their BWT holds the genome twice. This
/// puts strings that overlap on the same strand, with no reference. It is a heuristic, and claims no
/// optimum. Most of the strings of each overlapping group stay as they are, and all do unless a
/// sample of the BWT shows a gain.
///
/// It takes time about linear in the letters. The memory is a copy of the strings, about 55 bytes a
/// read, and a table of the distinct k-mers that are sampled: up to 22 bytes for each, of which a
/// read has about 10 and a long string one for each 64 letters.
///
/// # Errors
///
/// [`Error::NoComplement`] unless the alphabet is DNA. The strings are then unchanged.
///
/// # Examples
///
/// ```
/// use bwx_order::bwx_core::{Alphabet, Strings};
///
/// let forward = "GATTACAGGCTTCAATCGGCATAGCCTGAAGTCCATTGACGGTTAACTCGAGTACCATGC";
/// let reverse = "GCATGGTACTCGAGTTAACCGTCAATGGACTTCAGGCTATGCCGATTGAAGCCTGTAATC";
/// let mut strings = Strings::from_letters(Alphabet::Dna, [forward, reverse, forward])?;
///
/// assert_eq!(bwx_order::orient(&mut strings)?, [false, true, false]);
/// assert!(strings.iter().all(|letters| letters == forward.as_bytes()));
/// # Ok::<(), bwx_order::bwx_core::Error>(())
/// ```
pub fn orient(strings: &mut Strings) -> Result<Vec<bool>, Error> {
    let mut evidence = StrandEvidence::default();
    evidence.add(strings)?;
    let mut trial = evidence.weigh();
    while trial.needs_pass() {
        trial.add(strings);
        trial.end_pass();
    }
    let flips = trial.into_flips();
    if flips.contains(&true) {
        let mut oriented = Strings::new(Alphabet::Dna);
        for (number, &flip) in flips.iter().enumerate() {
            if number % 4096 == 0 {
                checkpoint();
            }
            oriented.push_strand(strings, number, flip)?;
        }
        *strings = oriented;
    }
    Ok(flips)
}
