//! The inputs: real ones from Debian's packages, and those derived from them.

use std::collections::HashSet;
use std::env;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use flate2::read::MultiGzDecoder;

use super::compress::{write_bgzf, write_gzip};
use super::sets::{self, DICTIONARIES, Set};
use crate::debian::unpack;
use crate::process::{Run, find_on_path};
use crate::simulate::{Simulator, create};

const VIRUS_LENGTH: usize = 30_000;
/// The mean distance between two mutations, from a genome to its child.
const STRAIN_SPACING: usize = 2000;
const VIRUS_SPACING: usize = 10_000;
/// What the searches and the merge read besides their collections.
const OTHER_FILES: [&str; 7] = [
    "kmer.txt",
    "kmers100.txt",
    "kmers20k.txt",
    "kmers100k.txt",
    "q150.fa",
    "q150-10k.fa",
    "strain.txt",
];

pub(super) struct Data {
    given: Option<PathBuf>,
    made: PathBuf,
}

impl Data {
    pub(super) fn new(given: Option<PathBuf>, made: PathBuf) -> Self {
        Self { given, made }
    }

    /// The path of a data file, which is made first if need be.
    pub(super) fn file(&self, name: &str) -> Result<PathBuf> {
        let mut places = self.given.iter().chain([&self.made]).map(|folder| folder.join(name));
        if let Some(path) = places.find(|path| path.exists()) {
            return Ok(path);
        }
        eprintln!("making {name}");
        let path = self.made.join(name);
        create(&path, |out| self.make(name, out)).with_context(|| format!("cannot make {name}"))?;
        Ok(path)
    }

    pub(super) fn make_all(&self) -> Result<()> {
        let inputs = sets::all().flat_map(Set::files).chain(OTHER_FILES);
        let mut files =
            inputs.chain(DICTIONARIES.iter().flat_map(|dictionary| [dictionary[1], dictionary[2]]));
        files.try_for_each(|name| self.file(name).map(drop))
    }

    fn make(&self, name: &str, out: &mut dyn Write) -> Result<()> {
        let mut simulator = Simulator::new(1);
        match name {
            "reads72.txt" => {
                write_dna(example("gasic", "gasic/examples/reads/SRR059298_subset.fastq.gz")?, out)
            }
            "amplicons.txt" => {
                write_dna(example("vsearch", "vsearch-examples/BioMarKs50k.fsa.gz")?, out)
            }
            "nanopore.txt" => {
                write_dna(example("seqkit", "seqkit-examples/tests/pcs109_5k.fq.gz")?, out)
            }
            "genomes.txt" => {
                reference_genomes()?.iter().try_for_each(|path| write_dna(open(path)?, out))
            }
            "proteins.txt" => write_lines(
                example("mmseqs2", "mmseqs2/example-data/DB.fasta.gz")?,
                |letter| letter,
                out,
            ),
            "ecoli.fa" => copy(
                example("ragout", "ragout/examples/E.Coli/references/MG1655-K12.fasta.gz")?,
                out,
            ),
            "words.txt" => copy(
                open(&unpack("wamerican-insane")?.join("usr/share/dict/american-english-insane"))?,
                out,
            ),
            "words1k.txt" => {
                let words = self.read("words.txt")?.split(b'\n').collect::<Result<Vec<_>, _>>()?;
                let mut spaced = words.iter().step_by((words.len() / 1000).max(1)).take(1000);
                spaced.try_for_each(|word| write_line(word, out))
            }
            "prose.txt" => {
                copy(open(&unpack("dict-gcide")?.join("usr/share/dictd/gcide.dict.dz"))?, out)
            }
            "reads150.fq" => self.simulate_illumina(out),
            "reads150.txt" => write_dna(self.read("reads150.fq")?, out),
            "reads150.fq.gz" => write_gzip(self.read("reads150.fq")?, out),
            "reads150.bgzf.gz" => write_bgzf(self.read("reads150.fq")?, out),
            "reads150.1.fq.gz" | "reads150.2.fq.gz" => {
                let records = self.read("reads150.fq")?.lines().count() / 4;
                let (mut rest, mut half) = (self.read("reads150.fq")?, 0);
                for _ in 0..records / 2 * 4 {
                    half += rest.skip_until(b'\n')? as u64;
                }
                match name {
                    "reads150.1.fq.gz" => write_gzip(self.read("reads150.fq")?.take(half), out),
                    _ => write_gzip(rest, out),
                }
            }
            "haystack.txt" => write_head(self.read("reads150.txt")?, 200_000, out),
            "kmers.txt" => {
                let (genome, mut seen) = (self.ecoli()?, HashSet::new());
                let mut kmers = genome.windows(31).step_by(4).filter(|&kmer| seen.insert(kmer));
                kmers.try_for_each(|kmer| write_line(kmer, out))
            }
            "kmer.txt" => write_head(self.read("kmers.txt")?, 1, out),
            "kmers20k.txt" => write_head(self.read("kmers.txt")?, 20_000, out),
            "kmers100.txt" => write_head(self.read("kmers100k.txt")?, 100, out),
            "kmers100k.txt" => {
                let mut kmers = self.read("kmers.txt")?.split(b'\n').skip(9).step_by(10);
                kmers.try_for_each(|kmer| write_line(&kmer?, out))
            }
            "pan100.txt" => write_all(&simulator.family(self.ecoli()?, 100, STRAIN_SPACING), out),
            "strain.txt" => {
                write_line(&Simulator::new(2).mutated(&self.ecoli()?, STRAIN_SPACING), out)
            }
            "virus.txt" | "virus10.txt" => {
                let size = if name == "virus.txt" { 10_000 } else { 100_000 };
                let root = self.ecoli()?.into_iter().take(VIRUS_LENGTH).collect();
                write_all(&simulator.family(root, size, VIRUS_SPACING), out)
            }
            "hifi.txt" => {
                let genome = self.ecoli()?;
                simulator.write_reads(&genome, genome.len() * 30 / 15_000, 10_000..=20_000, out)
            }
            "q150.fa" => {
                let strains = self.read("pan100.txt")?.split(b'\n').take(10);
                let strains = strains.collect::<Result<Vec<_>, _>>()?;
                for (number, strain) in strains.iter().cycle().take(200_000).enumerate() {
                    writeln!(out, ">q{number}")?;
                    let piece = simulator.piece(strain, 150);
                    write_line(&simulator.mutated(&piece, 100), out)?;
                }
                Ok(())
            }
            "q150-10k.fa" => write_head(self.read("q150.fa")?, 2 * 10_000, out),
            "trimmed.txt" => simulator.write_reads(&self.ecoli()?, 400_000, 20..=150, out),
            "reads+genome.txt" => {
                let genome = self.ecoli()?;
                simulator.write_reads(&genome, 100_000, 150..=150, out)?;
                write_line(&genome, out)?;
                simulator.write_reads(&genome, 100_000, 150..=150, out)
            }
            "copies.txt" => {
                let read = simulator.genome(100);
                (0..1_000_000).try_for_each(|_| write_line(&read, out))
            }
            "poly-a.txt" => write_line(&vec![b'A'; 50_000_000], out),
            _ => {
                let numbers = name.trim_end_matches(".txt").split_once('x');
                let (length, coverage) = numbers.context("no such data")?;
                let (length, coverage) = (length.parse()?, coverage.parse::<usize>()?);
                let genome = self.ecoli()?;
                simulator.write_reads(
                    &genome,
                    genome.len() * coverage / length,
                    length..=length,
                    out,
                )
            }
        }
    }

    fn read(&self, name: &str) -> Result<Box<dyn BufRead>> {
        open(&self.file(name)?)
    }

    fn ecoli(&self) -> Result<Vec<u8>> {
        let mut genome = Vec::new();
        write_dna(self.read("ecoli.fa")?, &mut genome)?;
        genome.retain(|&letter| letter != b'\n');
        Ok(genome)
    }

    /// ART has a real instrument's errors and qualities, which our own simulator lacks.
    fn simulate_illumina(&self, out: &mut dyn Write) -> Result<()> {
        let mut art = match find_on_path("art_illumina") {
            Some(path) => Command::new(path),
            None => {
                let mut art = Command::new(
                    unpack("art-nextgen-simulation-tools")?.join("usr/bin/art_illumina"),
                );
                let libraries = format!("usr/lib/{}-linux-gnu", env::consts::ARCH);
                let folders = [unpack("libgsl27")?, unpack("libgslcblas0")?]
                    .map(|package| package.join(&libraries));
                art.env("LD_LIBRARY_PATH", env::join_paths(folders)?);
                art
            }
        };
        let folder = tempfile::tempdir_in(&self.made)?;
        art.args("--seqSys HS25 --len 150 --fcov 50 --rndSeed 1 --noALN --quiet".split(' '));
        art.arg("--in")
            .arg(self.file("ecoli.fa")?)
            .arg("--out")
            .arg(folder.path().join("reads"))
            .read()?;
        copy(open(&folder.path().join("reads.fq"))?, out)
    }
}

pub(super) fn open(path: &Path) -> Result<Box<dyn BufRead>> {
    let file = File::open(path).with_context(|| format!("cannot open {}", path.display()))?;
    Ok(match path.extension().and_then(|extension| extension.to_str()) {
        Some("gz" | "dz") => Box::new(BufReader::new(MultiGzDecoder::new(file))),
        _ => Box::new(BufReader::new(file)),
    })
}

fn examples_of(tool: &str) -> Result<PathBuf> {
    Ok(unpack(&format!("{tool}-examples"))?.join("usr/share/doc"))
}

fn example(tool: &str, file: &str) -> Result<Box<dyn BufRead>> {
    open(&examples_of(tool)?.join(file))
}

fn reference_genomes() -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for species in fs::read_dir(examples_of("ragout")?.join("ragout/examples"))? {
        for strain in fs::read_dir(species?.path().join("references"))? {
            paths.push(strain?.path());
        }
    }
    paths.sort();
    Ok(paths)
}

fn copy(mut from: impl BufRead, out: &mut dyn Write) -> Result<()> {
    Ok(io::copy(&mut from, out).map(drop)?)
}

fn write_line(line: &[u8], out: &mut dyn Write) -> Result<()> {
    out.write_all(line)?;
    Ok(out.write_all(b"\n")?)
}

fn write_all(lines: &[Vec<u8>], out: &mut dyn Write) -> Result<()> {
    lines.iter().try_for_each(|line| write_line(line, out))
}

fn write_head(text: impl BufRead, lines: usize, out: &mut dyn Write) -> Result<()> {
    text.split(b'\n').take(lines).try_for_each(|line| write_line(&line?, out))
}

fn write_dna(records: impl BufRead, out: &mut dyn Write) -> Result<()> {
    let base = |letter| match letter {
        b'A' | b'C' | b'G' | b'T' => letter,
        b'U' => b'T',
        _ => b'N',
    };
    write_lines(records, base, out)
}

/// Turns FASTA or four-line FASTQ into upper-case lines. The lines are what bwx's answers are
/// checked against, so its own reader must not make them.
fn write_lines(mut records: impl BufRead, map: fn(u8) -> u8, out: &mut dyn Write) -> Result<()> {
    let is_fastq = records.fill_buf()?.starts_with(b"@");
    for (number, line) in records.split(b'\n').enumerate().skip(1) {
        let line = line?;
        if if is_fastq { number % 4 == 0 } else { line.starts_with(b">") } {
            out.write_all(b"\n")?;
        } else if !is_fastq || number % 4 == 1 {
            let letters = line.trim_ascii().iter().map(|letter| map(letter.to_ascii_uppercase()));
            out.write_all(&letters.collect::<Vec<_>>())?;
        }
    }
    Ok(out.write_all(b"\n")?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn records_become_lines_of_dna() -> Result<()> {
        for records in [">a\nac\nGU\n>b\nRT\n", "@a\nacGU\n+\n@>II\n@b\nRT\n+\n>I\n"] {
            let mut lines = Vec::new();
            write_dna(records.as_bytes(), &mut lines)?;
            assert_eq!(lines, b"ACGT\nNT\n");
        }
        Ok(())
    }
}
