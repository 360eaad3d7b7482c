//! Backward search that allows mismatches and degenerate letters, by backtracking.

use std::ops::Range;

use bwx_core::internal::Stepper;
use bwx_core::internal::lanes::jobs_per_task;
use bwx_core::{Alphabet, Rank, Symbol, accelerated};
use rayon::prelude::*;

/// Each code, and the letters that it stands for.
const DNA_CODES: [&[u8]; 11] =
    [b"RAG", b"YCT", b"SCG", b"WAT", b"KGT", b"MAC", b"BCGT", b"DAGT", b"HACT", b"VACG", b"NACGT"];
const PROTEIN_CODES: [&[u8]; 4] = [b"BDN", b"ZEQ", b"JIL", b"XABCDEFGHIJKLMNOPQRSTUVWYZ"];

/// How far an occurrence may differ from its pattern. The default allows nothing.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Tolerance {
    mismatches: u8,
    is_degenerate: bool,
}

impl Tolerance {
    /// The most strings that the search for one pattern may try: about a second's work.
    pub const MAX_TRIES: usize = 1 << 25;

    /// Allows up to so many letters to differ. One outside the alphabet always does.
    pub fn mismatches(self, mismatches: u8) -> Self {
        Self { mismatches, ..self }
    }

    /// Lets an IUPAC code in a pattern match each letter that it stands for: `RYSWKMBDHVN` in DNA,
    /// and `BZJX` in protein. Of the codes in the strings, each matches only itself and `N` or `X`.
    pub fn degenerate(self, is_degenerate: bool) -> Self {
        Self { is_degenerate, ..self }
    }

    /// Whether only the pattern itself matches.
    pub fn is_exact(self) -> bool {
        self == Self::default()
    }
}

/// The rows of one string that is near a pattern.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variant {
    pub rows: Range<usize>,
    pub mismatches: u8,
}

/// The occurrences of one pattern.
#[doc(hidden)]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Near {
    pub count: usize,
    /// The first that were found.
    pub variants: Vec<Variant>,
    /// Whether the search gave up after [`Tolerance::MAX_TRIES`].
    pub is_too_broad: bool,
}

/// The symbols that a byte of a pattern matches.
#[derive(Clone, Copy)]
enum Allowed {
    Only(Symbol),
    /// A bit for each code below 32.
    Any(u32),
}

impl Allowed {
    fn of(byte: u8, alphabet: Alphabet, is_degenerate: bool) -> Self {
        let codes: &[&[u8]] = match alphabet {
            Alphabet::Dna if is_degenerate => &DNA_CODES,
            Alphabet::Protein if is_degenerate => &PROTEIN_CODES,
            _ => &[],
        };
        match codes.iter().find(|code| code[0] == byte.to_ascii_uppercase()) {
            Some(letters) => {
                let symbols = letters.iter().filter_map(|&letter| alphabet.encode(letter));
                Self::Any(symbols.fold(0, |bits, symbol| bits | 1 << symbol.code()))
            }
            None => alphabet.encode(byte).map_or(Self::Any(0), Self::Only),
        }
    }

    #[inline(always)]
    fn has(self, symbol: Symbol) -> bool {
        match self {
            Self::Only(only) => only == symbol,
            Self::Any(bits) => bits.checked_shr(symbol.code().into()).unwrap_or(0) & 1 == 1,
        }
    }
}

/// A string that matches the end of a pattern well enough.
#[derive(Clone, Default)]
struct Node {
    rows: Range<usize>,
    unmatched: usize,
    mismatches: u8,
}

#[derive(Default)]
struct Lane {
    job: usize,
    stack: Vec<Node>,
    tries: usize,
}

/// Finds the strings within `tolerance` of each pattern, and lists the first `most_variants`.
/// No row belongs to two of them. It runs on all threads.
#[doc(hidden)]
pub fn find_near<R: Rank, P: AsRef<[u8]> + Sync>(
    bwt: &R,
    patterns: &[P],
    tolerance: Tolerance,
    most_variants: usize,
) -> Vec<Near> {
    let allowed = std::array::from_fn(|byte| {
        Allowed::of(byte as u8, bwt.alphabet(), tolerance.is_degenerate)
    });
    let search = Search { stepper: Stepper::new(bwt), allowed, tolerance, most_variants };
    let patterns: Vec<&[u8]> = patterns.iter().map(AsRef::as_ref).collect();
    let mut found = vec![Near::default(); patterns.len()];
    let task_len = jobs_per_task(patterns.len());
    (patterns.par_chunks(task_len).zip(found.par_chunks_mut(task_len)))
        .for_each(|(patterns, found)| search.run(patterns, found));
    found
}

struct Search<'a, R> {
    stepper: Stepper<'a, R>,
    allowed: [Allowed; 256],
    tolerance: Tolerance,
    most_variants: usize,
}

impl<R: Rank> Search<'_, R> {
    fn run(&self, patterns: &[&[u8]], found: &mut [Near]) {
        // The first pattern that gives up settles the call, so the others need not try as long.
        let mut first_too_broad = usize::MAX;
        accelerated(
            #[inline(always)]
            || {
                self.stepper.interleave(
                    patterns.len(),
                    #[inline(always)]
                    |lane: &Lane| {
                        lane.stack.last().map_or([0; 2], |next| [next.rows.start, next.rows.end])
                    },
                    |job, lane: &mut Lane| {
                        let (rows, unmatched) = (0..self.stepper.bwt().len(), patterns[job].len());
                        lane.stack.clear();
                        lane.stack.extend((unmatched > 0).then_some(Node {
                            rows,
                            unmatched,
                            mismatches: 0,
                        }));
                        (lane.job, lane.tries) = (job, 0);
                    },
                    #[inline(always)]
                    |lane| {
                        let Some(node) = lane.stack.pop() else { return false };
                        lane.tries += 1;
                        if lane.tries > Tolerance::MAX_TRIES || lane.job > first_too_broad {
                            found[lane.job].is_too_broad = true;
                            first_too_broad = first_too_broad.min(lane.job);
                            return false;
                        }
                        self.expand(
                            node,
                            patterns[lane.job],
                            &mut lane.stack,
                            &mut found[lane.job],
                        );
                        true
                    },
                );
            },
        );
    }

    #[inline(always)]
    fn expand(&self, node: Node, pattern: &[u8], stack: &mut Vec<Node>, found: &mut Near) {
        let Node { rows, unmatched, mismatches } = node;
        if unmatched == 0 {
            found.count += rows.len();
            if found.variants.len() < self.most_variants {
                found.variants.push(Variant { rows, mismatches });
            }
            return;
        }
        let (unmatched, may_differ) = (unmatched - 1, mismatches < self.tolerance.mismatches);
        match self.allowed[usize::from(pattern[unmatched])] {
            Allowed::Only(symbol) if !may_differ => {
                let rows = self.stepper.extend(symbol, &rows);
                stack.extend((!rows.is_empty()).then_some(Node { rows, unmatched, mismatches }));
            }
            allowed => self.stepper.bwt().for_each_symbol_in(rows, |symbol, ranks| {
                if symbol != Symbol::TERMINATOR && (may_differ || allowed.has(symbol)) {
                    let first = self.stepper.first_row(symbol);
                    let mismatches = mismatches + u8::from(!allowed.has(symbol));
                    stack.push(Node {
                        rows: first + ranks.start..first + ranks.end,
                        unmatched,
                        mismatches,
                    });
                }
            }),
        }
    }
}
