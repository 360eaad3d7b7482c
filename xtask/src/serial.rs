//! The part of a build that further threads cannot shorten, from sampled stacks.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::page::{Row, seconds};
use crate::process::Run;

pub(crate) const TITLES: &str =
    "input | phase | time on one thread | of that, serial | share of the build";
pub(crate) const WAIT_TITLES: &str = "input | time on all threads | of that, waiting | share";

const SAMPLES_PER_SECOND: usize = 700;
/// Frames under which work is handed out to all threads.
const PARALLEL: [&str; 5] = [
    "plumbing::bridge_producer_consumer",
    "plumbing::bridge_unindexed_producer_consumer",
    "slice::sort::recurse",
    "Team::share_out",
    "::run_task",
];
/// Each phase, and parts of the names of its outermost frames. Inner frames decide first.
const PHASES: [(&str, &[&str]); 5] = [
    ("reading", &["bwx_io::sequences"]),
    ("packing or parsing", &["Intake::push"]),
    ("construction", &["Intake::finish"]),
    ("ordering", &["bwx_order::", "index::arrange"]),
    ("position samples", &["search::towers"]),
];

/// The sampled stacks of a run of `build`, with a blank line after each.
fn stacks(build: &Command, profile: &Path) -> Result<String> {
    let mut record = Command::new("perf");
    record.args(["record", "--quiet", "--event", "cpu-clock", "--call-graph", "dwarf,65528"]);
    record.args(["--mmap-pages", "8192", "--freq", &SAMPLES_PER_SECOND.to_string(), "--output"]);
    record.arg(profile).arg(build.get_program()).args(build.get_args()).run()?;
    let mut script = Command::new("perf");
    script.args(["script", "--fields", "ip,sym", "--no-inline", "--input"]).arg(profile).read()
}

fn each(stacks: &str) -> impl Iterator<Item = &str> {
    stacks.split("\n\n").filter(|stack| !stack.trim().is_empty())
}

fn time(samples: usize) -> String {
    seconds(samples as f64 / SAMPLES_PER_SECOND as f64)
}

fn share(part: usize, all: usize) -> String {
    format!("{:.1}%", 100.0 * part as f64 / all as f64)
}

/// How long the threads of `build`, which must have several, wait between rounds of the slabs.
pub(crate) fn measure_waits(name: &str, build: &Command, profile: &Path) -> Result<Row> {
    let stacks = stacks(build, profile)?;
    let waits = |stack: &&str| stack.contains("sched_yield") && stack.contains("columns::team");
    let (all, waiting) = (each(&stacks).count(), each(&stacks).filter(waits).count());
    Ok(vec![name.to_owned(), time(all), time(waiting), share(waiting, all)])
}

/// A row for each phase of `build`, which must run on one thread, and one for all.
pub(crate) fn measure(name: &str, build: &Command, profile: &Path) -> Result<Vec<Row>> {
    let tally = tally(&stacks(build, profile)?);
    let total = tally.iter().fold([0, 0], |sum, phase| [sum[0] + phase[0], sum[1] + phase[1]]);
    ensure!(total[1] < total[0], "perf found no parallel work: can it unwind the stacks?");

    let phases = PHASES.iter().map(|(phase, _)| *phase).chain(["writing and the rest", "all"]);
    let rows = phases.zip(tally.into_iter().chain([total])).filter(|(_, [all, _])| *all > 0);
    let row = |(phase, [all, serial]): (&str, [usize; 2])| {
        vec![name.to_owned(), phase.to_owned(), time(all), time(serial), share(serial, total[0])]
    };
    Ok(rows.map(row).collect())
}

/// All samples and the serial ones, for each phase and for the rest. A stack lists its frames from
/// the innermost on.
fn tally(stacks: &str) -> [[usize; 2]; PHASES.len() + 1] {
    let mut tally = [[0; 2]; PHASES.len() + 1];
    let has = |frame: &str, parts: &[&str]| parts.iter().any(|part| frame.contains(part));
    for stack in each(stacks) {
        let phase_of = |frame| PHASES.iter().position(|(_, parts)| has(frame, parts));
        let phase = stack.lines().find_map(phase_of).unwrap_or(PHASES.len());
        tally[phase][0] += 1;
        tally[phase][1] += usize::from(!has(stack, &PARALLEL));
    }
    tally
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_sample_is_serial_unless_a_parallel_loop_is_on_its_stack() {
        let stacks = "1 memcpy\n2 Team::share_out\n3 Intake::finish\n\n\
                      1 memcpy\n3 Intake::finish\n\n1 bwx_io::sequences::read\n\n1 main\n\n";
        assert_eq!(super::tally(stacks), [[1, 1], [0, 0], [2, 1], [0, 0], [0, 0], [1, 1]]);
    }
}
