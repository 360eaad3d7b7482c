//! The time and peak memory of whole processes.

use std::env;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::Args;
use md5::{Digest, Md5};
use nix::sys::resource::{UsageWho, getrusage};

use crate::process::Run;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cost {
    pub(crate) seconds: f64,
    pub(crate) peak_bytes: u64,
    /// How many runs the figures are the medians of. None ended if the job was stopped.
    pub(crate) runs: usize,
}

impl Cost {
    pub(crate) fn was_stopped(self) -> bool {
        self.runs == 0
    }
}

/// A command, and the file that holds its answer afterwards.
pub(crate) struct Job {
    command: Command,
    pub(crate) answer: PathBuf,
    prints_answer: bool,
    max_runs: u16,
    time_limit: Option<u32>,
}

impl Job {
    /// A command whose arguments make it write `answer`.
    pub(crate) fn writing(command: Command, answer: PathBuf) -> Self {
        Self { command, answer, prints_answer: false, max_runs: u16::MAX, time_limit: None }
    }

    /// A command whose standard output goes to `answer`.
    pub(crate) fn printing(command: Command, answer: PathBuf) -> Self {
        Self { command, answer, prints_answer: true, max_runs: u16::MAX, time_limit: None }
    }

    /// The same job, repeated no more often than this.
    pub(crate) fn at_most(self, max_runs: u16) -> Self {
        Self { max_runs, ..self }
    }

    /// The same job, stopped after so many seconds.
    pub(crate) fn within(self, time_limit: Option<u32>) -> Self {
        Self { time_limit, ..self }
    }

    /// Runs once. A child's peak memory starts at its parent's, and this process may have held
    /// whole data sets, so a fresh copy of it stands between.
    pub(crate) fn measure(&self) -> Result<Cost> {
        if self.answer.exists() {
            fs::remove_file(&self.answer)?;
        }
        let mut observer = Command::new(env::current_exe()?);
        observer.arg("observe");
        if self.prints_answer {
            observer.arg("--stdout").arg(&self.answer);
        }
        observer.arg("--");
        if let Some(limit) = self.time_limit {
            observer.arg("timeout").arg(limit.to_string());
        }
        observer.arg(self.command.get_program()).args(self.command.get_args());
        observer.envs(self.command.get_envs().filter_map(|(name, value)| Some((name, value?))));
        let start = Instant::now();
        let output = observer.output()?;
        if let Some(limit) = self.time_limit.map(f64::from)
            && !output.status.success()
            && start.elapsed().as_secs_f64() >= limit
        {
            return Ok(Cost { seconds: limit, peak_bytes: 0, runs: 0 });
        }
        let log = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success(), "{}", log.trim().trim_start_matches("error: "));
        // Some peers exit with 0 whatever happened.
        ensure!(self.answer.exists(), "`{}` wrote nothing: {log}", self.command.line());
        let (seconds, peak_bytes) = serde_json::from_slice(&output.stdout)?;
        Ok(Cost { seconds, peak_bytes, runs: 1 })
    }
}

#[derive(Args)]
pub(crate) struct Observed {
    #[arg(long)]
    stdout: Option<PathBuf>,
    program: OsString,
    arguments: Vec<OsString>,
}

/// The process that stands between: runs one command and prints what it cost.
pub(crate) fn observe(observed: &Observed) -> Result<()> {
    let stdout = match &observed.stdout {
        Some(path) => File::create(path)?.into(),
        None => Stdio::null(),
    };
    let start = Instant::now();
    Command::new(&observed.program).args(&observed.arguments).stdout(stdout).run()?;
    let seconds = start.elapsed().as_secs_f64();
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    println!("[{seconds}, {}]", getrusage(UsageWho::RUSAGE_CHILDREN)?.max_rss() * unit);
    Ok(())
}

#[derive(Args, Clone, Copy)]
pub(crate) struct Repeats {
    /// Runs of each program; the figures are their medians
    #[arg(long, default_value_t = 3, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    pub(crate) runs: u16,
    /// Do not repeat a program whose runs have taken this long together
    #[arg(long, value_name = "SECONDS")]
    patience: Option<f64>,
}

impl Repeats {
    /// Runs the jobs in turn, so that a noisy minute hits all alike. Each run of a job must give
    /// the same answer, so checking the last one checks them all.
    pub(crate) fn alternate(self, jobs: &[Job]) -> Result<Vec<Cost>> {
        let mut costs = vec![Vec::new(); jobs.len()];
        let mut answers = vec![None; jobs.len()];
        for run in 0..self.runs {
            for ((job, costs), first) in jobs.iter().zip(&mut costs).zip(&mut answers) {
                let spent: f64 = costs.iter().map(|cost: &Cost| cost.seconds).sum();
                if run >= job.max_runs
                    || costs.iter().any(|cost| cost.was_stopped())
                    || self.patience.is_some_and(|limit| run > 0 && spent >= limit)
                {
                    continue;
                }
                let (cost, line) = (job.measure()?, job.command.line());
                eprintln!("{:8.2} s  {line}", cost.seconds);
                costs.push(cost);
                if self.runs.min(job.max_runs) > 1 && !cost.was_stopped() {
                    let answer = md5(&job.answer)?;
                    ensure!(
                        *first.get_or_insert(answer.clone()) == answer,
                        "`{line}` changed its answer"
                    );
                }
            }
        }
        Ok(costs.iter().map(|costs| medians(costs)).collect())
    }
}

pub(crate) fn median(mut figures: Vec<f64>) -> f64 {
    figures.sort_by(f64::total_cmp);
    (figures[(figures.len() - 1) / 2] + figures[figures.len() / 2]) / 2.0
}

fn medians(costs: &[Cost]) -> Cost {
    if let Some(&stopped) = costs.iter().find(|cost| cost.was_stopped()) {
        return stopped;
    }
    let median = |figure: fn(&Cost) -> f64| median(costs.iter().map(figure).collect());
    Cost {
        seconds: median(|cost| cost.seconds),
        peak_bytes: median(|cost| cost.peak_bytes as f64) as u64,
        runs: costs.len(),
    }
}

pub(crate) fn md5(path: &Path) -> Result<String> {
    let file = File::open(path).with_context(|| format!("cannot open {}", path.display()))?;
    let mut reader = BufReader::with_capacity(1 << 20, file);
    let mut hasher = Md5::new();
    while let chunk @ [_, ..] = reader.fill_buf()? {
        hasher.update(chunk);
        let length = chunk.len();
        reader.consume(length);
    }
    Ok(hex(&hasher.finalize()))
}

pub(crate) fn md5_of(bytes: &[u8]) -> String {
    hex(&Md5::digest(bytes))
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub(crate) fn ensure_same(found: &Path, expected: &Path) -> Result<()> {
    ensure!(
        md5(found)? == md5(expected)?,
        "{} differs from {}",
        found.display(),
        expected.display()
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_and_memory_have_their_own_medians() {
        let cost = |seconds, peak_bytes, runs| Cost { seconds, peak_bytes, runs };
        let costs = [cost(9.0, 20, 1), cost(1.0, 30, 1), cost(2.0, 10, 1)];
        assert_eq!(medians(&costs), cost(2.0, 20, 3));
        assert_eq!(medians(&costs[..2]), cost(5.0, 25, 2));
        assert!(medians(&[costs[0], cost(10.0, 0, 0)]).was_stopped());
    }

    #[test]
    fn files_are_compared_by_md5() -> Result<()> {
        let folder = tempfile::tempdir()?;
        let (abc, abd) = (folder.path().join("abc"), folder.path().join("abd"));
        fs::write(&abc, "abc")?;
        fs::write(&abd, "abd")?;
        assert_eq!(md5(&abc)?, "900150983cd24fb0d6963f7d28e17f72");
        assert!(ensure_same(&abc, &abd).is_err());
        Ok(())
    }
}
