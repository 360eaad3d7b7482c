//! The programs that construction is measured against, and how each one's answer is checked.

use std::fs;
use std::io::BufRead;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use super::Bench;
use super::data::{Set, open};
use crate::measure::{Job, ensure_same};
use crate::process::{Run, find_on_path};
use crate::simulate::create;

const ROPEBWT2: &str = "ropebwt2";
pub(super) const ROPEBWT3: &str = "ropebwt3";
const OPTIMAL_BWT: &str = "optsais";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Peer {
    Ropebwt2Colex,
    Ropebwt3Colex,
    Ropebwt3,
    OptimalBwt,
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
    format!("Peers: {}.", [ROPEBWT2, ROPEBWT3, OPTIMAL_BWT].map(describe).join(", "))
}

/// optimalBWT reads no plain lines. It also sorts by ASCII, and the fewest runs depend on the order
/// of the letters, so `N` becomes a letter after `T`.
fn write_fasta(lines: &Path, is_dna: bool, fasta: &Path) -> Result<()> {
    create(fasta, |out| {
        for (number, line) in open(lines)?.lines().enumerate() {
            let line = if is_dna { line?.replace('N', "Z") } else { line? };
            writeln!(out, ">{number}\n{line}")?;
        }
        Ok(())
    })
}

impl Peer {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Ropebwt2Colex => "ropebwt2 -s",
            Self::Ropebwt3Colex => "ropebwt3 -s",
            Self::Ropebwt3 => "ropebwt3",
            Self::OptimalBwt => "optimalBWT",
            Self::LibsaisAlone => "libsais alone",
            Self::GunzipAlone => "decompression alone",
        }
    }

    /// The peer's run on this input, or `None` if it is not installed.
    pub(super) fn job(self, bench: &Bench, set: &Set) -> Result<Option<Job>> {
        let input = bench.data.file(set.file)?;
        let answer = bench.scratch(&self.name().replace(' ', ""));
        let threads = bench.options.threads.to_string();
        let ropebwt = |program, options: &[&str]| {
            let mut command = Command::new(find_on_path(program)?);
            command
                .args(options)
                .arg(if set.file == set.lines { "-RLd" } else { "-Rd" })
                .arg(&input);
            Some(Job::printing(command, answer.clone()))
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
                write_fasta(&input, set.is_dna(), &fasta)?;
                command.arg("-o").arg(&answer).arg(fasta);
                Some(Job::writing(command, answer.with_extension("optbwt")))
            }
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
        match self {
            Self::Ropebwt2Colex | Self::Ropebwt3Colex => {
                ensure_same(answer, &bench.export(set, "colex", "fmd")?)
            }
            Self::Ropebwt3 => ensure_same(answer, &bench.export(set, "input", "fmd")?),
            Self::LibsaisAlone => ensure_same(answer, &bench.export(set, "input", "text")?),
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
                let size = fs::metadata(bench.data.file(set.file.trim_end_matches(".gz"))?)?.len();
                ensure!(
                    fs::read_to_string(answer)?.trim() == size.to_string(),
                    "{} lost bytes",
                    set.file
                );
                Ok(())
            }
        }
    }
}
