//! From patterns as they are given to the rows of the stored strings that match them.

use std::ops::Range;

use bwx_bwt::search::{Near, Tolerance, find, find_near};
use bwx_core::Rank;
use rayon::prelude::*;

use crate::{Catalog, Error, ErrorKind, Result};

/// What counts as an occurrence, and how many are wanted. The default is every exact one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(super) tolerance: Tolerance,
    pub(super) max_hits: Option<usize>,
}

impl Options {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Allows up to so many letters to differ; one outside the alphabet always does. There are no
    /// insertions or deletions. Each mismatch multiplies the time by about ten.
    pub fn mismatches(self, mismatches: u8) -> Self {
        Self { tolerance: self.tolerance.mismatches(mismatches), ..self }
    }

    /// Lets an IUPAC code in a pattern match each letter that it stands for: `RYSWKMBDHVN` in DNA,
    /// and `BZJX` in protein. An `N` of the records matches only `N`. Bytes have no codes.
    pub fn degenerate(self, is_degenerate: bool) -> Self {
        Self { tolerance: self.tolerance.degenerate(is_degenerate), ..self }
    }

    /// Locates at most so many occurrences of a pattern: those with the fewest mismatches, and of
    /// them any. Counts are not affected.
    pub fn max_hits(self, max_hits: usize) -> Self {
        Self { max_hits: Some(max_hits), ..self }
    }
}

/// Rows that match one pattern in one way.
#[derive(Clone, Debug)]
pub(super) struct Rows {
    pub rows: Range<usize>,
    /// Whether they hold the pattern's reverse complement.
    pub is_mirrored: bool,
    pub mismatches: u8,
}

/// The rows of each pattern on the stored strand, and in an oriented index on the other.
pub(super) fn exact_rows<R: Rank, P: AsRef<[u8]> + Sync>(
    bwt: &R,
    catalog: &Catalog,
    patterns: &[P],
) -> Vec<[Range<usize>; 2]> {
    let plain = match catalog.is_reversed() {
        true => find(bwt, &stored_forms(catalog, patterns, false)),
        false => find(bwt, patterns),
    };
    let mirrored = catalog.is_oriented().then(|| find(bwt, &stored_forms(catalog, patterns, true)));
    let mirrored = mirrored.into_iter().flatten().chain(std::iter::repeat(0..0));
    plain.into_iter().zip(mirrored).map(Into::into).collect()
}

/// The number of occurrences of each pattern, and the rows of its first `most_variants` on a strand.
pub(super) fn near_rows<R: Rank, P: AsRef<[u8]> + Sync>(
    bwt: &R,
    catalog: &Catalog,
    patterns: &[P],
    tolerance: Tolerance,
    most_variants: usize,
) -> Result<Vec<(usize, Vec<Rows>)>> {
    let mut found = vec![(0, Vec::new()); patterns.len()];
    for is_mirrored in [false, true].into_iter().take(1 + usize::from(catalog.is_oriented())) {
        let stored = stored_forms(catalog, patterns, is_mirrored);
        let on_strand = find_near(bwt, &stored, tolerance, most_variants);
        for ((near, pattern), (total, rows)) in on_strand.into_iter().zip(patterns).zip(&mut found)
        {
            let Near { count, variants, is_too_broad: false } = near else {
                return Err(too_broad(pattern.as_ref()));
            };
            *total += count;
            rows.extend(variants.into_iter().map(|variant| Rows {
                rows: variant.rows,
                is_mirrored,
                mismatches: variant.mismatches,
            }));
        }
    }
    Ok(found)
}

fn too_broad(pattern: &[u8]) -> Error {
    const SHOWN: usize = 60;
    let more = if pattern.len() > SHOWN { "..." } else { "" };
    let shown = pattern[..pattern.len().min(SHOWN)].escape_ascii();
    let millions = Tolerance::MAX_TRIES / 1_000_000;
    let rest =
        format_args!("over {millions} million strings of the index fit parts of '{shown}{more}'");
    Error::of_kind(ErrorKind::TooBroad, rest)
}

/// The patterns, or their reverse complements, in the direction of the stored strings.
fn stored_forms<P: AsRef<[u8]> + Sync>(
    catalog: &Catalog,
    patterns: &[P],
    is_mirrored: bool,
) -> Vec<Vec<u8>> {
    let stored_form = |pattern: &P| {
        let mut letters = pattern.as_ref().to_vec();
        if is_mirrored {
            reverse_complement(&mut letters);
        }
        if catalog.is_reversed() {
            letters.reverse();
        }
        letters
    };
    patterns.par_iter().with_min_len(1 << 10).map(stored_form).collect()
}

/// For DNA with IUPAC codes, which come out in upper case. Other bytes stay foreign.
pub(in crate::index) fn reverse_complement(letters: &mut [u8]) {
    static COMPLEMENTS: [u8; 256] = {
        let (from, to) = (b"ACGTRYKMBVDH", b"TGCAYRMKVBHD");
        let (mut table, mut at) = ([0; 256], 0);
        while at < table.len() {
            table[at] = (at as u8).to_ascii_uppercase();
            at += 1;
        }
        at = 0;
        while at < from.len() {
            table[from[at] as usize] = to[at];
            table[from[at].to_ascii_lowercase() as usize] = to[at];
            at += 1;
        }
        table
    };
    letters.reverse();
    letters.iter_mut().for_each(|letter| *letter = COMPLEMENTS[usize::from(*letter)]);
}
