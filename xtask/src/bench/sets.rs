//! The collections that are measured. [`data`](super::data) makes their files.

use super::peers::Peer::{self, *};

pub(super) struct Set {
    pub(super) name: &'static str,
    /// What the programs read: the names of files, with a space between them.
    files: &'static str,
    /// The same strings, one a line.
    pub(super) lines: &'static str,
    /// Every peer that can read the file is run, but these only on request.
    pub(super) slow_peers: &'static [Peer],
}

impl Set {
    const fn new(name: &'static str, file: &'static str, slow_peers: &'static [Peer]) -> Self {
        Self { name, files: file, lines: file, slow_peers }
    }

    /// Other files that hold the strings of `reads150`.
    const fn compressed(name: &'static str, files: &'static str) -> Self {
        Self { name, files, lines: READS150.lines, slow_peers: &[Ropebwt3] }
    }

    pub(super) fn files(&self) -> impl Iterator<Item = &'static str> {
        self.files.split(' ')
    }

    pub(super) fn is_dna(&self) -> bool {
        !["proteins", "words"].contains(&self.name)
    }

    pub(super) fn is_ascii(&self) -> bool {
        self.name != "words"
    }

    pub(super) fn is_plain(&self) -> bool {
        self.files == self.lines
    }
}

/// Insertion by columns takes a round for each letter of the longest string.
const SLOW_ON_LONG: &[Peer] = &[Ropebwt2Colex, Ropebwt3Colex, OptimalBwt];
const SLOW_ON_LARGE_AND_LONG: &[Peer] = &[Ropebwt2Colex, Ropebwt3Colex, OptimalBwt, LibsaisAlone];

const SLOW_ON_READS: &[Peer] = &[Ropebwt3, OptimalBwt, GrlBwt, BigBwt, LibsaisAlone];

pub(super) const READS150: Set = Set::new("reads150", "reads150.txt", SLOW_ON_READS);
pub(super) const GENOMES: Set = Set::new("genomes", "genomes.txt", SLOW_ON_LONG);
pub(super) const PAN100: Set = Set::new("pan100", "pan100.txt", SLOW_ON_LARGE_AND_LONG);
pub(super) const VIRUS: Set = Set::new("virus", "virus.txt", SLOW_ON_LARGE_AND_LONG);
pub(super) const HIFI: Set = Set::new("hifi", "hifi.txt", SLOW_ON_LARGE_AND_LONG);
/// No peer is run on it.
pub(super) const VIRUS10: Set = Set::new("virus10", "virus10.txt", &[]);

pub(super) const REAL_SETS: &[Set] = &[
    READS150,
    Set::new("reads72", "reads72.txt", &[]),
    Set::new("amplicons", "amplicons.txt", &[]),
    Set::new("nanopore", "nanopore.txt", &[]),
    GENOMES,
    Set::new("proteins", "proteins.txt", &[]),
    Set::new("words", "words.txt", &[]),
];

/// The simulated ones are named by their length and their coverage.
pub(super) const READ_SETS: &[Set] = &[
    Set::new("100x10", "100x10.txt", SLOW_ON_READS),
    Set::new("150x10", "150x10.txt", SLOW_ON_READS),
    Set::new("250x10", "250x10.txt", SLOW_ON_READS),
    Set::new("100x50", "100x50.txt", SLOW_ON_READS),
    Set::new("150x50", "150x50.txt", SLOW_ON_READS),
    Set::new("250x50", "250x50.txt", SLOW_ON_READS),
    Set::compressed("gzip", "reads150.fq.gz"),
    Set::compressed("two-gzips", "reads150.1.fq.gz reads150.2.fq.gz"),
    Set::compressed("bgzf", "reads150.bgzf.gz"),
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
    [REAL_SETS, READ_SETS, REPETITIVE_SETS, AWKWARD_SETS, &[VIRUS10]].into_iter().flatten()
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
