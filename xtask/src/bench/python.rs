//! The section on the Python package: matching beside its peers, and counting beside the command.

use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::Bench;
use super::answers::column;
use super::sets::{DICTIONARIES, GENOMES};
use crate::binary::Bwx;
use crate::measure::{Job, median};
use crate::page::{Table, grouped, hardware, seconds, times};
use crate::process::Run;
use crate::python::Installed;
use crate::venv;
use crate::workspace::root;

const ENGINES: [&str; 3] = ["bwx", "pyahocorasick", "ahocorasick-rs"];
/// The list of all matches of `words` in the whole text would take 9 GB.
const TEXT_BYTES_FOR_WORDS: &str = "4000000";

/// What each run of benches/python/bench.py printed.
struct Reports(Vec<Value>);

impl Reports {
    fn gather(command: &mut Command, runs: u16) -> Result<Self> {
        Ok(Self((0..runs).map(|_| Ok(command.read()?.parse()?)).collect::<Result<_>>()?))
    }

    fn median(&self, key: &str) -> Result<f64> {
        let figures = self.0.iter().map(|report| report[key].as_f64()).collect::<Option<_>>();
        Ok(median(figures.with_context(|| format!("bench.py gave no {key}"))?))
    }
}

pub(super) fn measure(bench: &Bench) -> Result<()> {
    let folder = root().join("benches/python");
    let tools = venv::provide("python-bench", &folder.join("requirements.txt"))?;
    let installed = Installed::new(&tools, "release")?;
    let script = |verb: &str| {
        let mut command = installed.python();
        command.arg(folder.join("bench.py")).arg(verb);
        command
    };
    matching(bench, &script)?;
    if bench.wants(GENOMES.name) { counting(bench, script("count")) } else { Ok(()) }
}

fn matching(bench: &Bench, script: &dyn Fn(&str) -> Command) -> Result<()> {
    let mut table =
        Table::new("patterns | package | build | process grows by | scan | matches | repeats");
    for [name, patterns, text] in DICTIONARIES.iter().filter(|[name, ..]| bench.wants(name)) {
        let mut answer = None;
        for engine in ENGINES {
            let mut command = script("matches");
            command.arg(engine).arg(bench.data.file(patterns)?).arg(bench.data.file(text)?);
            if *name == "words" {
                command.args(["--limit", TEXT_BYTES_FOR_WORDS]);
            }
            let most_runs = if engine == ENGINES[0] { u16::MAX } else { bench.options.peer_runs };
            let reports = Reports::gather(&mut command, bench.options.repeats.runs.min(most_runs))?;
            for report in &reports.0 {
                let found = [report["matches"].clone(), report["checksum"].clone()];
                ensure!(!found[1].is_null(), "bench.py gave no checksum");
                ensure!(
                    *answer.get_or_insert(found.clone()) == found,
                    "{name}: {engine} finds other matches"
                );
            }
            table.rows.push(vec![
                (*name).to_owned(),
                engine.to_owned(),
                seconds(reports.median("build_seconds")?),
                format!("{:.1} MB", reports.median("grown_mb")?),
                format!("{:.1} MB/s", reports.median("mb_per_second")?),
                grouped(reports.median("matches")? as u64),
                reports.0.len().to_string(),
            ]);
        }
    }
    bench.page.update("python", &table, &format!("{}; one thread.", hardware()))
}

fn counting(bench: &Bench, mut script: Command) -> Result<()> {
    let (index, kmers) = (bench.index(&GENOMES, "optimal")?, bench.data.file("kmers.txt")?);
    let mut command = Bwx { path: bench.bwx.path.clone(), threads: 1 }.command("count", &index);
    command.arg("--queries").arg(&kmers);
    let job = [Job::printing(command, bench.scratch("count"))];
    let cost = bench.options.repeats.alternate(&job)?[0];
    script.arg(index).arg(kmers).args(["--threads", "1"]);
    let reports = Reports::gather(&mut script, bench.options.repeats.runs)?;
    let occurrences: usize = column(&job[0].answer, 1)?.iter().sum();
    ensure!(reports.median("occurrences")? == occurrences as f64, "Python counts differently");

    let (mut table, time) =
        (Table::new("`count_many` | `bwx count` | ratio | repeats"), reports.median("seconds")?);
    table.rows.push(vec![
        seconds(time),
        seconds(cost.seconds),
        times(time / cost.seconds),
        cost.runs.to_string(),
    ]);
    bench.page.write("python-count", &table, &format!("{}; one thread.", hardware()))
}
