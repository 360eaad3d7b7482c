//! Tests the workflow of `bwx-cli` with the real Snakemake.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use anyhow::{Context, Result, ensure};
use serde_json::json;

use crate::binary::Bwx;
use crate::process::Run;
use crate::simulate::{Simulator, create};
use crate::venv;
use crate::workspace::{build_debug_cli, root};

/// Stands in for `bwx`: logs each job's call, and is killed in the one that reads a doomed file, leaving
/// half an index behind.
const WRAPPER: &str = r#"#!/bin/sh
[ "$1" = stats ] || echo "$*" >>calls.log
if [ -e "$2.doomed" ]; then
  rm "$2.doomed"
  "$REAL_BWX" "$@" && truncate -s 100 "$4"
  kill -KILL $$
fi
exec "$REAL_BWX" "$@"
"#;

fn workflow_folder() -> PathBuf {
    root().join("crates/bwx-cli/workflow")
}

/// Installs Snakemake into a virtual environment under target/, and returns its path.
pub(crate) fn provide() -> Result<PathBuf> {
    Ok(venv::provide("snakemake", &workflow_folder().join("requirements.txt"))?.join("snakemake"))
}

pub(crate) fn test(snakemake: &Path) -> Result<()> {
    let bwx = Bwx { path: build_debug_cli()?, threads: 2 };
    let run = |shards| Trial::new(snakemake, &bwx, shards);
    survives_a_killed_job(&run(4)?).context("four shards")?;
    for shards in [1, 5] {
        let trial = run(shards)?;
        trial.finish(&[])?;
        trial.ensure_equals_direct_build().with_context(|| format!("{shards} shards"))?;
    }
    let profile = workflow_folder().join("profiles/slurm");
    let plan = run(4)?.finish(&["--dry-run", "--profile", &profile.to_string_lossy()])?;
    ensure!(plan.contains("runtime="), "the Slurm profile gives the jobs no time limit:\n{plan}");
    eprintln!("the workflow equals a direct build, and resumes after a killed job");
    Ok(())
}

fn survives_a_killed_job(trial: &Trial) -> Result<()> {
    fs::write(trial.folder.path().join(format!("{}.doomed", trial.shards[2])), "")?;
    ensure!(!trial.snakemake(&["--keep-going"])?.status.success(), "the killed job went unnoticed");
    ensure!(!trial.result().exists(), "a failed run left a result");
    let mut first = trial.take_calls()?;
    first.sort();
    let expected = [
        "build shard 0.txt",
        "build shard 1.txt",
        "build shard 2.txt",
        "build shard 3.txt",
        "merge",
    ];
    ensure!(starts_match(&first, &expected), "the first run made these calls: {first:#?}");

    trial.finish(&[])?;
    let second = trial.take_calls()?;
    let expected = ["build shard 2.txt", "merge", "merge", "optimize", "verify"];
    ensure!(starts_match(&second, &expected), "the second run made these calls: {second:#?}");
    trial.ensure_equals_direct_build()
}

fn starts_match(calls: &[String], starts: &[&str]) -> bool {
    calls.len() == starts.len()
        && calls.iter().zip(starts).all(|(call, start)| call.starts_with(start))
}

/// A working folder with shards of reads and a configuration.
struct Trial<'a> {
    snakemake: &'a Path,
    bwx: &'a Bwx,
    folder: tempfile::TempDir,
    shards: Vec<String>,
}

impl<'a> Trial<'a> {
    fn new(snakemake: &'a Path, bwx: &'a Bwx, count: usize) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        // The space tests the quoting.
        let shards: Vec<_> = (0..count).map(|number| format!("shard {number}.txt")).collect();
        let mut simulator = Simulator::new(1);
        let genome = simulator.genome(3000);
        for shard in &shards {
            create(&folder.path().join(shard), |out| {
                simulator.write_reads(&genome, 500, 40..=100, out)
            })?;
        }
        let wrapper = folder.path().join("bwx");
        fs::write(&wrapper, WRAPPER)?;
        fs::set_permissions(&wrapper, Permissions::from_mode(0o755))?;
        let config =
            json!({ "inputs": shards, "output": "all reads.bwx", "bwx": wrapper, "fan_in": 2 });
        fs::write(folder.path().join("config.json"), config.to_string())?;
        Ok(Self { snakemake, bwx, folder, shards })
    }

    fn result(&self) -> PathBuf {
        self.folder.path().join("all reads.bwx")
    }

    fn snakemake(&self, options: &[&str]) -> Result<Output> {
        let mut command = Command::new(self.snakemake);
        command.arg("--snakefile").arg(workflow_folder().join("Snakefile"));
        command.args(["--configfile", "config.json", "--cores", "2"]).args(options);
        command.env("REAL_BWX", &self.bwx.path).env("XDG_CACHE_HOME", self.folder.path());
        command.current_dir(&self.folder).output().context("cannot start Snakemake")
    }

    /// Runs Snakemake to success, and returns all that it printed.
    fn finish(&self, options: &[&str]) -> Result<String> {
        let output = self.snakemake(options)?;
        let printed =
            String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        ensure!(output.status.success(), "Snakemake failed:\n{printed}");
        Ok(printed)
    }

    fn take_calls(&self) -> Result<Vec<String>> {
        let log = self.folder.path().join("calls.log");
        let calls = fs::read_to_string(&log)?.lines().map(str::to_owned).collect();
        fs::remove_file(log)?;
        Ok(calls)
    }

    fn ensure_equals_direct_build(&self) -> Result<()> {
        let direct = self.folder.path().join("direct.bwx");
        self.bwx.command("build -o", &direct).args(&self.shards).current_dir(&self.folder).run()?;
        let contents = |index: &Path| {
            anyhow::Ok((self.bwx.stats(index)?.runs, self.bwx.command("extract", index).read()?))
        };
        let (found, expected) = (contents(&self.result())?, contents(&direct)?);
        ensure!(found.0 == expected.0, "{} runs, but a direct build has {}", found.0, expected.0);
        ensure!(found.1 == expected.1, "the strings differ from those of a direct build");
        Ok(())
    }
}
