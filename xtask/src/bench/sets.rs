//! The collections that are measured. [`data`](super::data) makes their files.

use super::peers::Peer::{self, *};

pub(super) struct Set {
    pub(super) name: &'static str,
    /// What the programs read.
    pub(super) file: &'static str,
    /// The same strings, one a line.
    pub(super) lines: &'static str,
    /// Every peer that can read the file is run, but these only on request.
    pub(super) slow_peers: &'static [Peer],
}

impl Set {
    const fn new(name: &'static str, file: &'static str, slow_peers: &'static [Peer]) -> Self {
        Self { name, file, lines: file, slow_peers }
    }

    pub(super) fn is_dna(&self) -> bool {
        !["proteins", "words"].contains(&self.name)
    }

    pub(super) fn is_ascii(&self) -> bool {
        self.name != "words"
    }

    pub(super) fn is_plain(&self) -> bool {
        self.file == self.lines
    }
}

/// Insertion by columns takes a round for each letter of the longest string.
const SLOW_ON_LONG: &[Peer] = &[Ropebwt2Colex, Ropebwt3Colex, OptimalBwt];
const SLOW_ON_LARGE_AND_LONG: &[Peer] = &[Ropebwt2Colex, Ropebwt3Colex, OptimalBwt, LibsaisAlone];

pub(super) const READS150: Set =
    Set::new("reads150", "reads150.txt", &[Ropebwt3, OptimalBwt, GrlBwt, BigBwt, LibsaisAlone]);
pub(super) const GENOMES: Set = Set::new("genomes", "genomes.txt", SLOW_ON_LONG);
pub(super) const PAN100: Set = Set::new("pan100", "pan100.txt", SLOW_ON_LARGE_AND_LONG);
pub(super) const VIRUS: Set = Set::new("virus", "virus.txt", SLOW_ON_LARGE_AND_LONG);
pub(super) const HIFI: Set = Set::new("hifi", "hifi.txt", SLOW_ON_LARGE_AND_LONG);
/// No peer is run on it.
pub(super) const VIRUS10: Set = Set::new("virus10", "virus10.txt", &[]);

pub(super) const REAL_SETS: &[Set] = &[
    READS150,
    Set { lines: READS150.lines, ..Set::new("reads150.fq.gz", "reads150.fq.gz", &[Ropebwt3]) },
    Set::new("reads72", "reads72.txt", &[]),
    Set::new("amplicons", "amplicons.txt", &[]),
    Set::new("nanopore", "nanopore.txt", &[]),
    GENOMES,
    Set::new("proteins", "proteins.txt", &[]),
    Set::new("words", "words.txt", &[]),
];

pub(super) const REPETITIVE_SETS: &[Set] = &[PAN100, VIRUS, HIFI];

pub(super) const AWKWARD_SETS: &[Set] = &[
    Set::new("trimmed", "trimmed.txt", &[]),
    Set::new("reads+genome", "reads+genome.txt", SLOW_ON_LONG),
    Set::new("copies", "copies.txt", &[OptimalBwt]),
    Set::new("poly-a", "poly-a.txt", SLOW_ON_LONG),
];

/// The automaton's inputs: a name, the patterns and the text.
pub(super) const DICTIONARIES: &[[&str; 3]] = &[
    ["kmers", "kmers.txt", "haystack.txt"],
    ["words", "words.txt", "prose.txt"],
    ["words1k", "words1k.txt", "prose.txt"],
];

pub(super) fn all() -> impl Iterator<Item = &'static Set> {
    REAL_SETS.iter().chain(REPETITIVE_SETS).chain(AWKWARD_SETS).chain([&VIRUS10])
}

pub(super) fn names() -> Vec<&'static str> {
    let mut names: Vec<_> = all().map(|set| set.name).collect();
    for [name, ..] in DICTIONARIES {
        if !names.contains(name) {
            names.push(name);
        }
    }
    names
}
