//! `cargo xtask scale`: time and memory as the input grows, for docs/scale.md.

use std::fs;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};
use tempfile::TempDir;

use crate::binary::{Bwx, Stats};
use crate::measure::{Cost, Job, md5};
use crate::page::{Page, Table, grouped, hardware, megabytes, seconds, times};
use crate::serial;
use crate::simulate::{Simulator, create};
use crate::workspace::{build_release, root, work_folder};

const READ_LENGTH: u64 = 150;
const COVERAGE: u64 = 30;
/// A pangenome of the size and the diversity of the benchmark's `pan100`.
const STRAINS: usize = 100;
const STRAIN_LENGTH: usize = 4_640_000;
const STRAIN_SPACING: usize = 2000;
const HUMAN_GENOME: u64 = 3_100_000_000;
/// Leaves room for the program itself when the input is tiny.
const SMALLEST_BUDGET: u64 = 128 << 20;

#[derive(Args)]
pub(crate) struct Options {
    /// Measure and rewrite these sections alone
    #[arg(long, value_delimiter = ',', value_name = "SECTION,...")]
    only: Vec<Section>,
    /// Reads in the smallest input of `growth`; by default as many as reads150 has
    #[arg(long, default_value_t = 1_546_550, value_name = "N", value_parser = clap::value_parser!(u64).range(100..))]
    reads: u64,
    /// The sizes of `growth`, as multiples of the smallest
    #[arg(long, value_delimiter = ',', default_value = "1,2,5,10", value_name = "N,...", value_parser = clap::value_parser!(u64).range(1..))]
    factors: Vec<u64>,
    /// Reads in the input of `large`; the default passes 2^32 symbols
    #[arg(long, default_value_t = 29_000_000, value_name = "N", value_parser = clap::value_parser!(u64).range(100..))]
    large_reads: u64,
    #[arg(short, long, default_value_t = 2)]
    threads: usize,
    /// Fill this copy of docs/scale.md instead
    #[arg(long, value_name = "FILE")]
    page: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Section {
    /// Builds of growing size, and the estimate drawn from them
    Growth,
    /// One build above 2^32 symbols, verified and extracted
    Large,
    /// The serial part of each phase, on reads and on a pangenome; needs perf
    Serial,
}

pub(crate) fn run(options: &Options) -> Result<()> {
    let bwx =
        Bwx { path: build_release("--package bwx-cli")?.join("bwx"), threads: options.threads };
    let page = Page::new(options.page.clone().unwrap_or_else(|| root().join("docs/scale.md")));
    let caption = format!("{}; {} threads; one run each.", hardware(), options.threads);
    let sections = if options.only.is_empty() { Section::value_variants() } else { &options.only };
    for section in sections {
        match section {
            Section::Growth => {
                let measure = |factor| Trial::new(options.reads * factor)?.build(&bwx);
                let builds = options.factors.iter().map(measure).collect::<Result<Vec<_>>>()?;
                page.write("growth", &growth(&builds), &caption)?;
                page.write("estimate", &estimate(&builds), "An estimate, not a measurement.")?;
            }
            Section::Serial => {
                let [shares, waits] = serial_shares(&bwx, options.reads)?;
                page.write("serial", &shares, &format!("{}; one run each.", hardware()))?;
                page.write("waits", &waits, &caption)?;
            }
            Section::Large => {
                let (table, findings) = large(&bwx, options.large_reads)?;
                page.write("large", &table, &format!("{findings}\n\n{caption}"))?;
            }
        }
    }
    Ok(())
}

/// Fresh reads in a folder that goes away with them.
struct Trial {
    folder: TempDir,
    reads: u64,
}

struct Build {
    cost: Cost,
    budget: u64,
    stats: Stats,
}

impl Build {
    fn peak_per_symbol(&self) -> f64 {
        self.cost.peak_bytes as f64 / self.stats.symbols as f64
    }
}

impl Trial {
    fn new(reads: u64) -> Result<Self> {
        eprintln!("simulating {} reads", grouped(reads));
        let trial = Self { folder: tempfile::tempdir_in(work_folder("scale")?)?, reads };
        let mut simulator = Simulator::new(reads);
        let genome = simulator.genome((reads * READ_LENGTH / COVERAGE) as usize);
        let length = READ_LENGTH as usize;
        create(&trial.file("reads.txt"), |out| {
            simulator.write_reads(&genome, reads as usize, length..=length, out)
        })?;
        Ok(trial)
    }

    fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Builds under a budget of one byte a symbol.
    fn build(&self, bwx: &Bwx) -> Result<Build> {
        let symbols = self.reads * (READ_LENGTH + 1);
        let budget = symbols.max(SMALLEST_BUDGET);
        let index = self.file("reads.bwx");
        let mut command =
            bwx.writing(&format!("build --memory {budget}"), &self.file("reads.txt"), &index);
        command.arg("--tmp-dir").arg(self.folder.path());
        let cost = Job::writing(command, index.clone()).measure()?;
        eprintln!("built in {}, within {}", seconds(cost.seconds), megabytes(cost.peak_bytes));
        let stats = bwx.stats(&index)?;
        ensure!((stats.strings, stats.symbols) == (self.reads, symbols), "wrong size: {stats:?}");
        Ok(Build { cost, budget, stats })
    }
}

fn serial_shares(bwx: &Bwx, reads: u64) -> Result<[Table; 2]> {
    let (trial, alone) = (Trial::new(reads)?, Bwx { path: bwx.path.clone(), threads: 1 });
    create(&trial.file("pangenome.txt"), |out| {
        let mut simulator = Simulator::new(1);
        let root = simulator.genome(STRAIN_LENGTH);
        let strains = simulator.family(root, STRAINS, STRAIN_SPACING);
        Ok(strains
            .iter()
            .try_for_each(|strain| out.write_all(strain).and_then(|()| writeln!(out)))?)
    })?;
    let [mut shares, mut waits] = [serial::TITLES, serial::WAIT_TITLES].map(Table::new);
    for name in ["reads", "pangenome"] {
        let input = trial.file(&format!("{name}.txt"));
        let build = |bwx: &Bwx| bwx.writing("build", &input, &input.with_extension("bwx"));
        let profile = trial.file("profile");
        // This run also brings the input into the page cache.
        waits.rows.push(serial::measure_waits(name, &build(bwx), &profile)?);
        shares.rows.extend(serial::measure(name, &build(&alone), &profile)?);
    }
    Ok([shares, waits])
}

fn growth(builds: &[Build]) -> Table {
    let mut table = Table::new(
        "size | symbols | time | time, relative | budget | peak memory | bytes a symbol | runs | index",
    );
    for build @ Build { cost, budget, stats } in builds {
        table.rows.push(vec![
            format!("{}×", stats.symbols as f64 / builds[0].stats.symbols as f64),
            grouped(stats.symbols),
            seconds(cost.seconds),
            times(cost.seconds / builds[0].cost.seconds),
            megabytes(*budget),
            megabytes(cost.peak_bytes),
            format!("{:.2}", build.peak_per_symbol()),
            grouped(stats.runs),
            megabytes(stats.bytes),
        ]);
    }
    table
}

/// Extends the largest build to a human read set: in proportion, and along the measured curve.
fn estimate(builds: &[Build]) -> Table {
    let by_size = |build: &&Build| build.stats.symbols;
    let smallest = builds.iter().min_by_key(by_size).expect("clap demands a factor");
    let largest = builds.iter().max_by_key(by_size).unwrap_or(smallest);
    let symbols = (HUMAN_GENOME * COVERAGE / READ_LENGTH * (READ_LENGTH + 1)) as f64;
    let factor = symbols / largest.stats.symbols as f64;
    let hours =
        |exponent| format!("{:.1} h", largest.cost.seconds * factor.powf(exponent) / 3600.0);
    let gigabytes = |bytes: u64| format!("{:.0} GB", bytes as f64 * factor / 1e9);

    let mut table = Table::new("quantity | estimate");
    let mut add = |name: &str, value| table.rows.push(vec![name.to_owned(), value]);
    add(
        "symbols",
        format!("{:.0} billion, {factor:.0} times the largest size above", symbols / 1e9),
    );
    add("time, if it grows in proportion", hours(1.0));
    let measured_factor = largest.stats.symbols as f64 / smallest.stats.symbols as f64;
    if measured_factor > 1.0 {
        let exponent = (largest.cost.seconds / smallest.cost.seconds).log(measured_factor);
        add(
            &format!("time, if it goes on growing as size to the power {exponent:.2}"),
            hours(exponent),
        );
    }
    add("peak memory", gigabytes(largest.cost.peak_bytes));
    add("index", gigabytes(largest.stats.bytes));
    table
}

fn large(bwx: &Bwx, reads: u64) -> Result<(Table, String)> {
    let trial = Trial::new(reads)?;
    let Build { cost, budget, stats } = trial.build(bwx)?;
    let (input, index) = (trial.file("reads.txt"), trial.file("reads.bwx"));
    let hash = md5(&input)?;
    fs::remove_file(&input)?;

    let verify = Job::printing(bwx.command("verify", &index), trial.file("verdict")).measure()?;
    eprintln!("verified in {}", seconds(verify.seconds));
    let extraction = Job::printing(bwx.command("extract", &index), trial.file("extracted.txt"));
    let extract = extraction.measure()?;
    ensure!(md5(&extraction.answer)? == hash, "the extracted strings differ from the input");

    let mut table = Table::new("command | time | peak memory");
    let build = format!("`build --memory {budget}`");
    for (name, cost) in [(build.as_str(), cost), ("`verify`", verify), ("`extract`", extract)] {
        table.rows.push(vec![name.to_owned(), seconds(cost.seconds), megabytes(cost.peak_bytes)]);
    }
    let findings = format!(
        "{} reads and {} symbols ({:.3} times 2^32) gave {} runs in an index of {}.\n\
         The input and the extracted strings both have the MD5 `{hash}`.",
        grouped(reads),
        grouped(stats.symbols),
        stats.symbols as f64 / 2f64.powi(32),
        grouped(stats.runs),
        megabytes(stats.bytes),
    );
    Ok((table, findings))
}
