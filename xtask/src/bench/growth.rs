//! The sections on a repetitive collection that grows: by one genome, and tenfold.

use std::io::{self, BufRead};
use std::path::Path;

use anyhow::{Result, ensure};

use super::Bench;
use super::construction::{COST_TITLES, cost_row, fewest_repeats};
use super::data::open;
use super::sets::{PAN100, VIRUS, VIRUS10};
use crate::measure::{Job, ensure_same};
use crate::page::{Table, grouped, megabytes, seconds, times};
use crate::process::Run;
use crate::simulate::create;

/// The records compared with the input, where extracting all would take longer than the builds.
const CHECKED_RECORDS: usize = 100;

pub(super) fn merge(bench: &Bench) -> Result<()> {
    let (strains, newcomer) = (bench.data.file(PAN100.lines)?, bench.data.file("strain.txt")?);
    let [added, merged, rebuilt] = ["added", "merged", "rebuilt"].map(|name| bench.scratch(name));
    let mut merge = bench.bwx.writing("merge", &bench.index(&PAN100, "optimal")?, &merged);
    merge.arg(&added);
    let mut rebuild = bench.bwx.writing("build", &strains, &rebuilt);
    rebuild.arg(&newcomer);
    let jobs = [
        Job::writing(bench.bwx.writing("build", &newcomer, &added), added),
        Job::writing(merge, merged),
        Job::writing(rebuild, rebuilt),
    ];
    let costs = bench.options.repeats.alternate(&jobs)?;

    ensure_same(&jobs[1].answer, &jobs[2].answer)?;
    let (all, extraction) = (bench.scratch("all.txt"), bench.extraction(&jobs[1].answer));
    create(&all, |out| {
        [strains, newcomer]
            .iter()
            .try_for_each(|file| Ok(io::copy(&mut open(file)?, out).map(drop)?))
    })?;
    extraction.measure()?;
    ensure_same(&extraction.answer, &all)?;

    let mut table = Table::new(&format!("command | {COST_TITLES}"));
    let names = ["`build` of the new strain", "`merge` of the two indexes", "`build` of all 101"];
    table.rows.extend(names.into_iter().zip(costs).map(|(name, cost)| cost_row(&[name], cost)));
    bench.page.write("merge", &table, &bench.caption())
}

pub(super) fn tenfold(bench: &Bench) -> Result<()> {
    let sets = [VIRUS, VIRUS10];
    let builds = sets.iter().map(|set| bench.build(set, "", &format!("{}.bwx", set.name)));
    let jobs = builds.map(|build| build.map(|(command, index)| Job::writing(command, index)));
    let jobs = jobs.collect::<Result<Vec<_>>>()?;
    let costs = bench.options.repeats.alternate(&jobs)?;

    let mut table = Table::new(
        "input | symbols | runs | time | time, relative | peak memory | index | repeats",
    );
    for ((set, job), cost) in sets.iter().zip(&jobs).zip(&costs) {
        let stats = bench.bwx.stats(&job.answer)?;
        let lines = bench.data.file(set.lines)?;
        ensure!(stats.symbols == lines.metadata()?.len(), "{}: symbols were lost", set.name);
        check_some_records(bench, &job.answer, &lines, stats.strings as usize)?;
        table.rows.push(vec![
            set.name.to_owned(),
            grouped(stats.symbols),
            grouped(stats.runs),
            seconds(cost.seconds),
            times(cost.seconds / costs[0].seconds),
            megabytes(cost.peak_bytes),
            megabytes(stats.bytes),
            fewest_repeats(&[*cost]),
        ]);
    }
    bench.page.write("growth", &table, &bench.caption())
}

fn check_some_records(bench: &Bench, index: &Path, lines: &Path, strings: usize) -> Result<()> {
    let (mut numbers, mut expected) = (Vec::new(), String::new());
    for (number, line) in
        open(lines)?.lines().enumerate().step_by(strings.div_ceil(CHECKED_RECORDS))
    {
        numbers.push(number.to_string());
        expected += &(line? + "\n");
    }
    let found =
        bench.bwx.command("extract", index).args(["--number", &numbers.join(",")]).read()?;
    ensure!(found == expected, "{} holds other strings than {}", index.display(), lines.display());
    Ok(())
}
