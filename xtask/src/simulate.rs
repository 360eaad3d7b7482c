//! Seeded genomes and sequencing reads: the same bytes on every machine.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Context, Result};

const BASES: &[u8; 4] = b"ACGT";
/// The mean distance between two substitution errors.
const ERROR_SPACING: usize = 500;

/// SplitMix64. A library's generator may change its stream between versions, and so the data.
pub(crate) struct Simulator {
    state: u64,
}

impl Simulator {
    pub(crate) fn new(seed: u64) -> Self {
        Self { state: seed }
    }

    fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.state ^ (self.state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((u128::from(mixed ^ (mixed >> 31)) * bound as u128) >> 64) as usize
    }

    pub(crate) fn genome(&mut self, length: usize) -> Vec<u8> {
        (0..length).map(|_| BASES[self.below(4)]).collect()
    }

    /// A copy in which one base in `spacing` is drawn again, and a tenth as many are lost.
    pub(crate) fn mutated(&mut self, genome: &[u8], spacing: usize) -> Vec<u8> {
        let mut copy = Vec::with_capacity(genome.len());
        let mut rest = genome;
        let longest_gap = 2 * spacing * 10 / 11;
        // The start falls inside a gap, and what is left of that is the shorter of two.
        let mut gap = self.below(longest_gap).min(self.below(longest_gap));
        while let Some((kept, [_, after @ ..])) = rest.split_at_checked(gap) {
            copy.extend_from_slice(kept);
            if self.below(11) > 0 {
                copy.push(BASES[self.below(4)]);
            }
            (rest, gap) = (after, self.below(longest_gap));
        }
        copy.extend_from_slice(rest);
        copy
    }

    /// `root` and its descendants, each mutated from a random earlier member.
    pub(crate) fn family(&mut self, root: Vec<u8>, size: usize, spacing: usize) -> Vec<Vec<u8>> {
        let mut members = vec![root];
        while members.len() < size {
            let parent = self.below(members.len());
            let child = self.mutated(&members[parent], spacing);
            members.push(child);
        }
        members
    }

    /// A stretch of either strand.
    pub(crate) fn piece(&mut self, genome: &[u8], length: usize) -> Vec<u8> {
        let piece = &genome[self.below(genome.len() - length + 1)..][..length];
        if self.below(2) == 0 { piece.to_vec() } else { reverse_complement(piece) }
    }

    /// Writes reads from both strands, one a line. The genome must be as long as the longest.
    pub(crate) fn write_reads(
        &mut self,
        genome: &[u8],
        count: usize,
        lengths: RangeInclusive<usize>,
        out: &mut dyn Write,
    ) -> Result<()> {
        let opposite = reverse_complement(genome);
        let mut read = Vec::new();
        let mut next_error = self.below(2 * ERROR_SPACING);
        for _ in 0..count {
            let length = lengths.start() + self.below(lengths.end() - lengths.start() + 1);
            let strand = [genome, &opposite][self.below(2)];
            read.clear();
            read.extend_from_slice(&strand[self.below(genome.len() - length + 1)..][..length]);
            while next_error < length {
                let code = BASES.iter().position(|&base| base == read[next_error]).unwrap_or(0);
                read[next_error] = BASES[(code + 1 + self.below(3)) % 4];
                next_error += 1 + self.below(2 * ERROR_SPACING - 1);
            }
            next_error -= length;
            read.push(b'\n');
            out.write_all(&read)?;
        }
        Ok(())
    }
}

pub(crate) fn reverse_complement(bases: &[u8]) -> Vec<u8> {
    bases.iter().rev().map(|&base| complement(base)).collect()
}

fn complement(base: u8) -> u8 {
    BASES.iter().position(|&other| other == base).map_or(base, |code| BASES[3 - code])
}

/// Creates a file that appears under its name only once it is whole.
pub(crate) fn create(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let partial = path.with_added_extension("partial");
    let file =
        File::create(&partial).with_context(|| format!("cannot create {}", partial.display()))?;
    let mut out = BufWriter::with_capacity(1 << 20, file);
    fill(&mut out)?;
    // Writing back later would slow whatever is being timed then.
    out.into_inner()?.sync_all()?;
    Ok(std::fs::rename(partial, path)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reads(seed: u64, genome: &[u8], lengths: RangeInclusive<usize>) -> Vec<String> {
        let mut text = Vec::new();
        Simulator::new(seed).write_reads(genome, 2000, lengths, &mut text).unwrap();
        String::from_utf8(text).unwrap().lines().map(str::to_owned).collect()
    }

    #[test]
    fn the_seed_decides_the_reads() {
        let genome = Simulator::new(0).genome(1000);
        let first = reads(1, &genome, 30..=40);
        assert_eq!(first, reads(1, &genome, 30..=40));
        assert_ne!(first, reads(2, &genome, 30..=40));
        assert_eq!(first.iter().map(String::len).min(), Some(30));
        assert_eq!(first.iter().map(String::len).max(), Some(40));
    }

    #[test]
    fn a_mutated_genome_has_the_stated_rates() {
        let copy = Simulator::new(1).mutated(&[b'N'; 1_000_000], 100);
        let (drawn, lost) =
            (copy.iter().filter(|&&base| base != b'N').count(), 1_000_000 - copy.len());
        assert!((9500..10_500).contains(&drawn) && (900..1100).contains(&lost), "{drawn} {lost}");
    }

    #[test]
    fn reads_come_from_both_strands_with_the_stated_error_rate() {
        let reads = reads(3, &[b'A'; 100], 100..=100);
        let count = |read: &String, base| read.matches(base).count();
        let forward = reads.iter().filter(|read| count(read, 'A') > 50).count();
        let errors: usize =
            reads.iter().map(|read| 100 - count(read, 'A').max(count(read, 'T'))).sum();
        assert!((900..1100).contains(&forward), "{forward}");
        assert!((350..450).contains(&errors), "{errors}");
    }
}
