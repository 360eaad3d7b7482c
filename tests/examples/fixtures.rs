//! Writes the generated files under `fixtures/`:
//! `cargo run -p bwx-tests --example fixtures`.

use std::fs::{self, File};
use std::io::{self, Write};

use bwx_tests::fixture;
use bwx_tests::model::reverse_complement;
use bwx_tests::random::{Rng, mutated, reads, word};
use flate2::Compression;
use flate2::write::GzEncoder;

const AMINO_ACIDS: &str = "ACDEFGHIKLMNPQRSTVWY";

fn main() -> io::Result<()> {
    let rng = &mut Rng::with_seed(1);
    let genome = word(rng, "ACGT", 3000..=3000);

    let mut fastq = GzEncoder::new(File::create(fixture("reads.fq.gz"))?, Compression::best());
    for (number, read) in reads(rng, &genome, 2000, 60).into_iter().enumerate() {
        let (strand, read) =
            if rng.bool() { ('+', read) } else { ('-', reverse_complement(&read)) };
        let qualities = mutated(rng, &"F".repeat(read.len()), ":,", 30);
        writeln!(fastq, "@read{number} strand={strand}\n{read}\n+\n{qualities}")?;
    }
    fastq.finish()?;

    let strains = (0..4).map(|number| {
        wrapped_record(&format!("strain{number} simulated"), &mutated(rng, &genome, "ACGT", 100))
    });
    fs::write(fixture("genomes.fa"), strains.collect::<String>())?;

    let mut proteins = String::new();
    for family in 0..6 {
        let ancestor = word(rng, AMINO_ACIDS, 60..=200);
        for member in 0..5 {
            let protein = format!("M{}", mutated(rng, &ancestor, AMINO_ACIDS, 25));
            proteins += &wrapped_record(&format!("family{family}.{member}"), &protein);
        }
    }
    fs::write(fixture("proteins.fa"), proteins)
}

fn wrapped_record(header: &str, sequence: &str) -> String {
    let lines = sequence.as_bytes().chunks(70).map(String::from_utf8_lossy);
    format!(">{header}\n{}\n", lines.collect::<Vec<_>>().join("\n"))
}
