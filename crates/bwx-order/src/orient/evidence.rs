//! Linking each string to the earlier ones with which it shares k-mers.
//!
//! A sampled k-mer casts one vote, on the string that had it last: for the same strand, or against.
//! So a k-mer gives as many votes as it has occurrences, and no string gathers more than two for each
//! of its own. A chimeric read thus weighs as one read, however early it comes.

use std::cmp::Reverse;
use std::ops::Range;

use bwx_core::internal::checkpoint;
use bwx_core::{Alphabet, Error, Strings, accelerated};
use rayon::prelude::*;

use super::groups::{self, Link};
use super::holders::{HASH_BITS, Holder, Holders};
use super::trial::StrandTrial;
use super::windows::{self, Sampler, other_strand};

/// Long enough to be rare in a mammal's genome, and odd, so that none is its own reverse complement.
const K: usize = 21;
/// Long strings have one k-mer in 64 sampled. The first sum must be odd, which keeps out runs of one
/// letter and repeats of two.
const SAMPLER: Sampler<3> = Sampler {
    span: K,
    sums: [&[0, 7], &[2, 5], &[1, 9]],
    wanted: 0b11_10_01,
    bits: 6,
    fills_gaps: false,
};
const LONG_LETTERS: usize = 1024;
/// A shorter one has from one in 2 to one in 16 sampled, so as to have this many.
const FEWEST_SAMPLES: usize = 8;
/// A string keeps its heaviest links: so many, and one more for each [`LONG_LETTERS`].
const FEWEST_LINKS: usize = 3;
/// The pieces that are sampled while those before them vote.
const ROUND_PIECES: usize = 8;
const PREFETCH_DISTANCE: usize = 16;

#[derive(Clone, Copy)]
struct Sample {
    hash: u64,
    /// The number in its batch.
    string: u32,
    is_reverse: bool,
    /// The positions that it stands for.
    weight: u8,
}

/// The first pass of [`orient`](crate::orient) over strings that come in batches. How they are cut
/// into batches changes nothing.
#[derive(Default)]
pub struct StrandEvidence {
    holders: Holders,
    links: Vec<Link>,
    /// Those of one string, not yet summed.
    votes: Vec<Link>,
    /// For each string, the weight of its samples.
    masses: Vec<u32>,
    /// Those of the batches before this one.
    strings: usize,
    symbols: usize,
}

impl StrandEvidence {
    /// Takes the next strings. Fails unless they are DNA, or if 32 bits cannot number them.
    pub fn add(&mut self, strings: &Strings) -> Result<(), Error> {
        if strings.alphabet() != Alphabet::Dna {
            return Err(Error::NoComplement(strings.alphabet()));
        }
        if self.strings + strings.len() > u32::MAX as usize {
            return Err(Error::TooManyStrings);
        }
        self.masses.resize(self.strings + strings.len(), 0);
        let mut sampled = Vec::new();
        for round in windows::pieces(strings).chunks(ROUND_PIECES).chain([&[][..]]) {
            checkpoint();
            let vote = || sampled.iter().for_each(|samples: &Vec<_>| self.vote(samples, strings));
            let sample = || round.par_iter().map(|piece| sample(strings, piece.clone())).collect();
            sampled = rayon::join(vote, sample).1;
        }
        self.keep_heaviest_links(strings);
        self.strings += strings.len();
        self.symbols += strings.symbol_count();
        Ok(())
    }

    /// The most memory that this takes before [`weigh`](Self::weigh) returns, if no strings follow.
    pub fn peak_bytes(&self) -> usize {
        let links = size_of_val(self.links.as_slice());
        let grouping = groups::BYTES_A_STRING * self.strings;
        links + size_of_val(self.masses.as_slice()) + self.holders.heap_bytes().max(grouping)
    }

    /// Chooses the strands, which the second pass then puts on trial.
    pub fn weigh(self) -> StrandTrial {
        drop(self.holders);
        StrandTrial::new(groups::choose_flips(self.masses, self.links), self.symbols)
    }

    fn vote(&mut self, samples: &[Sample], batch: &Strings) {
        for (index, sample) in samples.iter().enumerate() {
            if let Some(ahead) = samples.get(index + PREFETCH_DISTANCE) {
                self.holders.prefetch(ahead.hash);
            }
            let string = self.strings as u32 + sample.string;
            let mass = &mut self.masses[string as usize];
            *mass = mass.saturating_add(sample.weight.into());
            let holder = Holder { string, is_reverse: sample.is_reverse };
            let before = self.holders.replace(sample.hash, holder);
            // A repeat within a string is the same on either strand.
            let Some(before) = before.filter(|before| before.string != string) else { continue };
            let sign = if before.is_reverse == sample.is_reverse { 1 } else { -1 };
            let vote = Link::new(string, before.string, sign * i32::from(sample.weight));
            match self.votes.last_mut() {
                Some(last) if last.ends == vote.ends => last.add(&vote),
                Some(last) if last.ends[0] != string => {
                    self.keep_heaviest_links(batch);
                    self.votes.push(vote);
                }
                _ => self.votes.push(vote),
            }
        }
    }

    fn keep_heaviest_links(&mut self, batch: &Strings) {
        let Some(first) = self.votes.first() else { return };
        let letters = batch.string_len(first.ends[0] as usize - self.strings);
        let most = FEWEST_LINKS + letters / LONG_LETTERS;
        self.votes.sort_unstable_by_key(Link::key);
        groups::sum_sorted(&mut self.votes);
        if self.votes.len() > most {
            self.votes.sort_unstable_by_key(|link| (Reverse(link.strength()), link.ends[1]));
            self.votes.truncate(most);
        }
        self.links.append(&mut self.votes);
    }
}

fn sample(strings: &Strings, piece: Range<usize>) -> Vec<Sample> {
    let (text, _) = strings.text();
    let mut samples = Vec::with_capacity(piece.len() / 12);
    accelerated(
        #[inline(always)]
        || {
            for stretch in windows::stretches(strings, piece, K) {
                let sampler = sampler_for(stretch.letters.len());
                let (string, weight) = (stretch.number as u32, 1 << sampler.bits);
                sampler.sample(text, &stretch, |_, codes| {
                    let other = other_strand(codes, K);
                    let hash = hash(codes.min(other));
                    samples.push(Sample { hash, string, is_reverse: other < codes, weight });
                });
            }
        },
    );
    samples
}

/// A denser sample includes each sparser one, so strings of any lengths meet.
#[inline(always)]
fn sampler_for(letters: usize) -> Sampler<3> {
    let spacing = letters.saturating_sub(K - 1) / FEWEST_SAMPLES;
    let is_short = letters < LONG_LETTERS;
    let bits = if is_short { spacing.clamp(2, 16).ilog2() } else { SAMPLER.bits };
    Sampler { bits, fills_gaps: is_short && bits > 1, ..SAMPLER }
}

#[inline(always)]
fn hash(codes: u64) -> u64 {
    const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;
    let product = codes.wrapping_mul(GOLDEN);
    (product ^ product >> 32).wrapping_mul(GOLDEN) >> (64 - HASH_BITS)
}
