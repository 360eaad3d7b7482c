//! The programs that construction is measured against, and how each one's answer is checked.

use std::fs;
use std::io::BufRead;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use super::Bench;
use super::data::open;
use super::sets::Set;
use crate::measure::{Job, ensure_same};
use crate::process::{Run, find_on_path};
use crate::simulate::create;

const ROPEBWT2: &str = "ropebwt2";
pub(super) const ROPEBWT3: &str = "ropebwt3";
const OPTIMAL_BWT: &str = "optsais";
const GRL_BWT: &str = "grlbwt-cli";
const BIG_BWT: &str = "bigbwt";

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(super) enum Peer {
    Ropebwt2Colex,
    Ropebwt3Colex,
    Ropebwt3,
    OptimalBwt,
    GrlBwt,
    BigBwt,
    LibsaisAlone,
    /// No rival, since it builds nothing: the floor for compressed input.
    GunzipAlone,
}

/// Says which peers are on `PATH` and which are not.
pub(super) fn roll_call() -> String {
    let describe = |program: &str| match (find_on_path(program), program) {
        (None, _) => format!("{program} not found"),
        (Some(path), ROPEBWT3) => {
            let version = Command::new(path).arg("version").read().unwrap_or_default();
            format!("{program} {}", version.trim())
        }
        (Some(_), _) => program.to_owned(),
    };
    let programs = [ROPEBWT2, ROPEBWT3, OPTIMAL_BWT, GRL_BWT, BIG_BWT];
    format!("Peers: {}.", programs.map(describe).join(", "))
}

/// A copy of the input for a peer that sorts by ASCII. The BWT and its fewest runs depend on the
/// order of the letters, so the `N` of DNA becomes a letter after `T`.
fn write_for_ascii(lines: &Path, set: &Set, as_fasta: bool, copy: &Path) -> Result<()> {
    create(copy, |out| {
        for (number, line) in open(lines)?.lines().enumerate() {
            if as_fasta {
                writeln!(out, ">{number}")?;
            }
            writeln!(out, "{}", if set.is_dna() { line?.replace('N', "Z") } else { line? })?;
        }
        Ok(())
    })
}

impl Peer {
    pub(super) const ALL: [Peer; 8] = [
        Self::Ropebwt2Colex,
        Self::Ropebwt3Colex,
        Self::Ropebwt3,
        Self::OptimalBwt,
        Self::GrlBwt,
        Self::BigBwt,
        Self::LibsaisAlone,
        Self::GunzipAlone,
    ];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Ropebwt2Colex => "ropebwt2 -s",
            Self::Ropebwt3Colex => "ropebwt3 -s",
            Self::Ropebwt3 => "ropebwt3",
            Self::OptimalBwt => "optimalBWT",
            Self::GrlBwt => "grlBWT",
            Self::BigBwt => "Big-BWT",
            Self::LibsaisAlone => "libsais alone",
            Self::GunzipAlone => "decompression alone",
        }
    }

    pub(super) fn can_read(self, set: &Set) -> bool {
        match self {
            Self::Ropebwt2Colex => set.is_dna() && set.files().count() == 1,
            Self::Ropebwt3Colex | Self::Ropebwt3 => set.is_dna(),
            Self::OptimalBwt | Self::BigBwt => set.is_plain() && set.is_ascii(),
            Self::GrlBwt | Self::LibsaisAlone => set.is_plain(),
            Self::GunzipAlone => !set.is_plain() && set.files().count() == 1,
        }
    }

    /// The peer's run on this input, or `None` if it is not installed.
    pub(super) fn job(self, bench: &Bench, set: &Set) -> Result<Option<Job>> {
        let inputs = bench.inputs(set)?;
        let input = &inputs[0];
        let answer = bench.scratch(&self.name().replace(' ', ""));
        let threads = bench.options.threads.to_string();
        let ropebwt = |program, options: &[&str]| {
            let mut command = Command::new(find_on_path(program)?);
            command.args(options).arg(if set.is_plain() { "-RLd" } else { "-Rd" }).args(&inputs);
            Some(Job::printing(command, answer.clone()))
        };
        let on_ascii_copy = |program| -> Result<Option<Command>> {
            let Some(path) = find_on_path(program) else { return Ok(None) };
            let copy = answer.with_extension("txt");
            write_for_ascii(input, set, false, &copy)?;
            // Big-BWT looks for its other programs beside the path that it was called by.
            let mut command = Command::new(fs::canonicalize(path)?);
            command.arg(copy);
            Ok(Some(command))
        };
        Ok(match self {
            Self::Ropebwt2Colex => ropebwt(ROPEBWT2, &["-s"]),
            Self::Ropebwt3Colex => ropebwt(ROPEBWT3, &["build", "-s", "-t", &threads]),
            Self::Ropebwt3 => ropebwt(ROPEBWT3, &["build", "-t", &threads]),
            Self::OptimalBwt => {
                let Some(mut command) = find_on_path(OPTIMAL_BWT).map(Command::new) else {
                    return Ok(None);
                };
                let fasta = answer.with_extension("fa");
                write_for_ascii(input, set, true, &fasta)?;
                command.arg("-o").arg(&answer).arg(fasta);
                Some(Job::writing(command, answer.with_extension("optbwt")))
            }
            Self::GrlBwt => on_ascii_copy(GRL_BWT)?.map(|mut command| {
                command.args(["-t", &threads, "-o"]).arg(&answer).arg("-T").arg(bench.scratch(""));
                Job::writing(command, answer.with_extension("rl_bwt"))
            }),
            // In some versions its helper threads fail on plain text.
            Self::BigBwt => on_ascii_copy(BIG_BWT)?
                .map(|command| Job::writing(command, answer.with_extension("txt.bwt"))),
            Self::LibsaisAlone => {
                let mut command = bench.program("libsais-alone");
                command.arg(input).arg(&answer).arg(threads);
                Some(Job::writing(command, answer))
            }
            Self::GunzipAlone => {
                let mut command = bench.program("gunzip-alone");
                command.arg(input);
                Some(Job::printing(command, answer))
            }
        })
    }

    /// Fails unless the peer and bwx agree. `fewest_runs` is what bwx reached.
    pub(super) fn check(
        self,
        bench: &Bench,
        set: &Set,
        answer: &Path,
        fewest_runs: u64,
    ) -> Result<()> {
        let ensure_spells = |order, runs: &mut dyn Iterator<Item = (u8, usize)>| {
            let text = answer.with_extension("text");
            write_as_bwx_text(runs, set, &text)?;
            ensure_same(&text, &bench.export(set, order, "text")?)
        };
        match self {
            Self::Ropebwt2Colex | Self::Ropebwt3Colex => {
                ensure_same(answer, &bench.export(set, "colex", "fmd")?)
            }
            Self::Ropebwt3 => ensure_same(answer, &bench.export(set, "input", "fmd")?),
            Self::LibsaisAlone => ensure_same(answer, &bench.export(set, "input", "text")?),
            Self::GrlBwt => ensure_spells("input", &mut grl_runs(answer)?.into_iter()),
            // The first row is that of the byte 0, with which Big-BWT ends the text.
            Self::BigBwt => {
                let symbols = fs::read(answer)?;
                let runs = symbols.get(1..).unwrap_or_default().chunk_by(u8::eq);
                ensure_spells("concat", &mut runs.map(|run| (run[0], run.len())))
            }
            // Optimal BWTs are not unique; their number of runs is.
            Self::OptimalBwt => {
                let runs = fs::read(answer)?.chunk_by(|a, b| a == b).count() as u64;
                ensure!(
                    runs == fewest_runs,
                    "{}: optimalBWT has {runs} runs, bwx {fewest_runs}",
                    set.name
                );
                Ok(())
            }
            Self::GunzipAlone => {
                let size = fs::metadata(bench.data.file("reads150.fq")?)?.len();
                ensure!(
                    fs::read_to_string(answer)?.trim() == size.to_string(),
                    "{} lost bytes",
                    set.name
                );
                Ok(())
            }
        }
    }
}

/// grlBWT's file holds the bytes of a symbol and of a length, in a word each, and then such pairs.
fn grl_runs(path: &Path) -> Result<Vec<(u8, usize)>> {
    let number = |bytes: &[u8]| bytes.iter().rfold(0, |number, &byte| number << 8 | byte as usize);
    let file = fs::read(path)?;
    ensure!(file.len() > 16, "{} is too short", path.display());
    let (symbol_bytes, length_bytes) = (number(&file[..8]), number(&file[8..16]));
    ensure!(
        [symbol_bytes, length_bytes].iter().all(|bytes| (1..=8).contains(bytes)),
        "not grlBWT's"
    );
    let pairs = file[16..].chunks_exact(symbol_bytes + length_bytes);
    Ok(pairs.map(|pair| (pair[0], number(&pair[symbol_bytes..]))).collect())
}

/// Writes the runs of a BWT of [`write_for_ascii`]'s lines as `bwx export --to text` would.
fn write_as_bwx_text(
    runs: &mut dyn Iterator<Item = (u8, usize)>,
    set: &Set,
    path: &Path,
) -> Result<()> {
    let mut text = Vec::new();
    for (symbol, len) in runs {
        let letter = match symbol {
            // Big-BWT writes one of its three reserved bytes for the start of the text.
            0..=2 | b'\n' => b'$',
            b'Z' if set.is_dna() => b'N',
            letter => letter,
        };
        text.resize(text.len() + len, letter);
    }
    text.push(b'\n');
    Ok(fs::write(path, text)?)
}
