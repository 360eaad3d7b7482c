//! `cargo xtask bench`: bwx beside its peers, for docs/performance.md.

mod answers;
mod chart;
mod compress;
mod construction;
mod data;
mod growth;
mod indexes;
mod peers;
mod programs;
mod python;
mod readme;
mod search;
mod sets;

use std::path::{self, Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use clap::builder::PossibleValuesParser;
use clap::{Args, ValueEnum};
use tempfile::TempDir;

use self::data::Data;
use self::peers::Peer;
use self::sets::{AWKWARD_SETS, READ_SETS, REAL_SETS, REPETITIVE_SETS, Set};
use crate::binary::Bwx;
use crate::measure::{Job, Repeats, ensure_same};
use crate::page::{Page, hardware};
use crate::process::Run;
use crate::sdsl;
use crate::workspace::{build_release, root, work_folder};

#[derive(Args)]
pub(crate) struct Options {
    /// Measure and rewrite these sections alone
    #[arg(long, value_delimiter = ',', value_name = "SECTION,...")]
    only: Vec<Section>,
    /// Measure and rewrite the rows of these inputs alone
    #[arg(long, value_delimiter = ',', value_name = "NAME,...", value_parser = PossibleValuesParser::new(sets::names()))]
    inputs: Vec<String>,
    #[command(flatten)]
    repeats: Repeats,
    /// Runs of each peer, if fewer than --runs
    #[arg(long, default_value_t = 1, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    peer_runs: u16,
    /// Also run the peers that take minutes on the large inputs
    #[arg(long)]
    slow_peers: bool,
    /// Run these peers of construction alone, slow or not
    #[arg(long, value_delimiter = ',', value_name = "NAME,...")]
    peers: Vec<Peer>,
    /// Stop a peer of construction after this long
    #[arg(long, value_name = "SECONDS")]
    time_limit: Option<u32>,
    /// Take data files from this folder, and make only those that it lacks
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Build the programs and make the data, but measure nothing
    #[arg(long)]
    prepare: bool,
    #[arg(short, long, default_value_t = 2)]
    threads: usize,
    /// Take bwx and the programs of benches/ from this folder, and build none
    #[arg(long, value_name = "DIR")]
    programs: Option<PathBuf>,
    /// Fill this copy of docs/performance.md instead, and the copy of peers.md beside it
    #[arg(long, value_name = "FILE")]
    page: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Section {
    /// Construction beside the peers
    Build,
    /// Construction on reads of several lengths and coverages, plain and compressed
    Reads,
    /// Construction on repetitive inputs
    Repeats,
    /// Adding one genome to a pangenome
    Merge,
    /// Construction on ten times the repetitive input
    Growth,
    /// Construction on awkward inputs
    Awkward,
    /// Construction with each instruction set
    Isa,
    /// Extraction and verification beside construction
    Extract,
    /// Runs and index sizes by order and strands; nothing is timed
    Orders,
    /// The automaton beside aho-corasick and daachorse
    Automaton,
    /// The Python package beside pyahocorasick, ahocorasick-rs and the command
    Python,
    /// count and locate beside ropebwt3
    Queries,
    /// Maximal matches beside ropebwt3
    Mem,
    /// Rank structures beside those of sdsl-lite
    Rank,
    /// The XBW's bit vector beside that of vers-vecs
    Bits,
    /// Copy the headline figures into the README; nothing is measured
    Readme,
}

/// What every section works with.
struct Bench<'a> {
    options: &'a Options,
    bwx: Bwx,
    programs: PathBuf,
    data: Data,
    page: Page,
    /// The page beside it that lists every program.
    peers_page: Page,
    scratch: TempDir,
}

pub(crate) fn run(options: &Options) -> Result<()> {
    let data = Data::new(
        options.data.as_ref().map(path::absolute).transpose()?,
        work_folder("bench/data")?,
    );
    if options.prepare {
        data.make_all()?;
    }
    let programs = options.programs.clone().map_or_else(build_programs, Ok)?;
    let page = options.page.clone().unwrap_or_else(|| root().join("docs/performance.md"));
    let bench = Bench {
        options,
        bwx: Bwx { path: programs.join("bwx"), threads: options.threads },
        programs,
        data,
        peers_page: Page::new(page.with_file_name("peers.md")),
        page: Page::new(page),
        scratch: tempfile::tempdir_in(work_folder("bench")?)?,
    };
    eprintln!("{}", peers::roll_call());
    if options.prepare {
        return Ok(());
    }
    let sections = if options.only.is_empty() { Section::value_variants() } else { &options.only };
    sections.iter().try_for_each(|section| match section {
        Section::Build => construction::compare(&bench, "build", REAL_SETS),
        Section::Reads => construction::compare(&bench, "reads", READ_SETS),
        Section::Repeats => construction::compare(&bench, "repeats", REPETITIVE_SETS),
        Section::Merge => growth::merge(&bench),
        Section::Growth => growth::tenfold(&bench),
        Section::Awkward => construction::compare(&bench, "awkward", AWKWARD_SETS),
        Section::Isa => construction::by_instruction_set(&bench),
        Section::Extract => indexes::extraction(&bench),
        Section::Orders => indexes::orders(&bench),
        Section::Automaton => programs::automaton(&bench),
        Section::Python => python::measure(&bench),
        Section::Queries => search::count_and_locate(&bench),
        Section::Mem => search::maximal_matches(&bench),
        Section::Rank => programs::rank(&bench),
        Section::Bits => programs::bits(&bench),
        // The README must not show the figures of a copy.
        Section::Readme if options.page.is_some() => Ok(()),
        Section::Readme => readme::write(&bench.page, &Page::new(root().join("README.md"))),
    })
}

fn build_programs() -> Result<PathBuf> {
    let features = match sdsl::provide() {
        Ok(()) => "--features bwx-benches/sdsl",
        Err(error) => {
            eprintln!("measuring without sdsl-lite: {error:#}");
            ""
        }
    };
    build_release(&format!("--package bwx-cli --package bwx-benches {features}"))
}

impl Bench<'_> {
    fn wants(&self, name: &str) -> bool {
        self.options.inputs.is_empty() || self.options.inputs.iter().any(|input| input == name)
    }

    fn chosen(&self, sets: &'static [Set]) -> impl Iterator<Item = &'static Set> {
        sets.iter().filter(|set| self.wants(set.name))
    }

    /// The chosen real and repetitive inputs.
    fn collections(&self) -> impl Iterator<Item = &'static Set> {
        self.chosen(REAL_SETS).chain(self.chosen(REPETITIVE_SETS))
    }

    fn scratch(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// One of the programs in benches/.
    fn program(&self, name: &str) -> Command {
        Command::new(self.programs.join(name))
    }

    fn as_peer(&self, job: Job) -> Job {
        job.at_most(self.options.peer_runs)
    }

    fn caption(&self) -> String {
        format!("{}; {} threads.", hardware(), self.options.threads)
    }

    /// `bwx build` with these options.
    fn build(&self, set: &Set, options: &str, output: &str) -> Result<(Command, PathBuf)> {
        let index = self.scratch(output);
        let mut command = self.bwx.command(&format!("build {options} -o"), &index);
        command.args(self.inputs(set)?);
        Ok((command, index))
    }

    fn inputs(&self, set: &Set) -> Result<Vec<PathBuf>> {
        set.files().map(|name| self.data.file(name)).collect()
    }

    fn default_build(&self, set: &Set) -> Result<Job> {
        let (command, index) = self.build(set, "", "timed.bwx")?;
        Ok(Job::writing(command, index))
    }

    /// The collection's index in this order, which other options may follow. Built once, and not timed.
    fn index(&self, set: &Set, order: &str) -> Result<PathBuf> {
        let name = format!("{}.{}.bwx", set.lines, order.replace(' ', ""));
        let (mut command, index) = self.build(set, &format!("--order {order}"), &name)?;
        if !index.exists() {
            command.run()?;
        }
        Ok(index)
    }

    /// That index in another format.
    fn export(&self, set: &Set, order: &str, format: &str) -> Result<PathBuf> {
        let index = self.index(set, order)?;
        let exported = index.with_extension(format);
        if !exported.exists() {
            self.bwx.writing(&format!("export --to {format}"), &index, &exported).run()?;
        }
        Ok(exported)
    }

    fn extraction(&self, index: &Path) -> Job {
        Job::printing(self.bwx.command("extract", index), self.scratch("extracted.txt"))
    }

    /// Fails unless the index gives back the collection, string for string.
    fn ensure_holds(&self, index: &Path, set: &Set) -> Result<()> {
        let extraction = self.extraction(index);
        extraction.measure()?;
        ensure_same(&extraction.answer, &self.data.file(set.lines)?)
    }
}
