//! Choosing strands, on reads whose true strands are known.

use bwx_order::bwx_core::{Alphabet, Error, Strings};
use bwx_order::{StrandEvidence, orient};

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    fn letters(&mut self, len: usize) -> Vec<u8> {
        (0..len).map(|_| b"ACGT"[self.below(4)]).collect()
    }

    fn reads(&mut self, genome: &[u8], len: usize, depth: usize) -> Vec<Vec<u8>> {
        let read = |_| genome[self.below(genome.len() - len)..][..len].to_vec();
        (0..depth * genome.len() / len).map(read).collect()
    }
}

fn flipped(letters: &[u8]) -> Vec<u8> {
    letters.iter().rev().map(|l| b"TGCA"[b"ACGT".iter().position(|it| it == l).unwrap()]).collect()
}

fn dna(strings: &[Vec<u8>]) -> Strings {
    Strings::from_letters(Alphabet::Dna, strings).unwrap()
}

fn every_third_flipped(reads: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let strand =
        |(i, read): (usize, &Vec<u8>)| if i % 3 == 1 { flipped(read) } else { read.clone() };
    reads.iter().enumerate().map(strand).collect()
}

/// Flips a third of `reads`, and counts those from `first` on that orienting does not turn back.
fn left_flipped(reads: &[Vec<u8>], first: usize) -> usize {
    let given = every_third_flipped(reads);
    let mut strings = dna(&given);
    let flips = orient(&mut strings).unwrap();
    for ((letters, given), flip) in strings.iter().zip(&given).zip(flips) {
        assert_eq!(letters, if flip { flipped(given) } else { given.clone() });
    }
    strings.iter().zip(reads).skip(first).filter(|(letters, read)| letters != *read).count()
}

#[test]
fn reads_of_any_length_end_on_the_strand_of_most() {
    let random = &mut Random(1);
    for (genome, len) in [(1000, 50), (20_000, 150), (40_000, 3000)] {
        let genome = random.letters(genome);
        assert_eq!(left_flipped(&random.reads(&genome, len, 40), 0), 0, "{len}");
    }
}

#[test]
fn short_reads_follow_a_long_string() {
    let random = &mut Random(2);
    let genome = random.letters(200_000);
    let mut strings = random.reads(&genome, 1000, 1);
    strings.insert(0, genome);
    assert_eq!(left_flipped(&strings, 0), 0);
}

#[test]
fn a_chimeric_read_that_comes_first_is_outvoted() {
    for seed in 0..10 {
        let random = &mut Random(seed);
        let genome = random.letters(3000);
        let mut reads = random.reads(&genome, 150, 40);
        reads.insert(0, [genome[700..775].to_vec(), flipped(&genome[2100..2175])].concat());
        assert_eq!(left_flipped(&reads, 1), 0, "{seed}");
    }
}

#[test]
fn an_inverted_repeat_that_reads_span_is_outvoted() {
    let random = &mut Random(3);
    let mut genome = random.letters(30_000);
    let repeat = flipped(&genome[8000..8500]);
    genome[22_000..22_500].copy_from_slice(&repeat);
    assert_eq!(left_flipped(&random.reads(&genome, 3000, 20), 0), 0);
}

/// The strings share one k-mer on opposite strands, and on the same strand many stretches that are
/// too short to link them.
#[test]
fn flips_that_would_add_runs_are_not_made() {
    let random = &mut Random(4);
    let (shared, one) = (random.letters(400), random.letters(20_000));
    let mut other = one.clone();
    other.iter_mut().step_by(20).for_each(|letter| *letter = flipped(&[*letter])[0]);
    let with_shared =
        |other: &[u8]| [[&one[..], &shared].concat(), [other, &flipped(&shared)].concat()];
    assert_eq!(orient(&mut dna(&with_shared(&other))).unwrap(), [false, false]);
    assert_eq!(orient(&mut dna(&with_shared(b"ACGT"))).unwrap(), [false, true]);
}

#[test]
fn batches_change_nothing() {
    let random = &mut Random(5);
    let genome = random.letters(150_000);
    let mut reads = random.reads(&genome, 120, 3);
    reads.insert(1000, genome[..80_000].to_vec());
    let reads = every_third_flipped(&reads);
    let batches: Vec<_> = reads.chunks(77).map(dna).collect();

    let mut evidence = StrandEvidence::default();
    batches.iter().for_each(|batch| evidence.add(batch).unwrap());
    let mut trial = evidence.weigh();
    while trial.needs_pass() {
        batches.iter().for_each(|batch| trial.add(batch));
        trial.end_pass();
    }
    let flips = trial.into_flips();
    assert!(flips.contains(&true) && flips == orient(&mut dna(&reads)).unwrap());
}

#[test]
fn strings_with_no_evidence_stay_and_other_alphabets_are_refused() {
    let plain = ["", "ACGT", &"N".repeat(99), &"A".repeat(99), &"T".repeat(99)].map(Vec::from);
    assert_eq!(orient(&mut dna(&plain)).unwrap(), [false; 5]);
    assert_eq!(orient(&mut dna(&[])).unwrap(), []);
    let refusal = orient(&mut Strings::new(Alphabet::Protein));
    assert_eq!(refusal, Err(Error::NoComplement(Alphabet::Protein)));
}
