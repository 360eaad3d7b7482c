//! The sections on finished indexes: their runs, their size, and getting the strings back.

use std::fs;

use anyhow::{Result, ensure};

use super::Bench;
use super::construction::fewest_repeats;
use super::sets::{PAN100, VIRUS};
use crate::binary::Stats;
use crate::measure::{Job, ensure_same};
use crate::page::{Table, grouped, megabytes, seconds, times};

pub(super) fn extraction(bench: &Bench) -> Result<()> {
    let mut table = Table::new(
        "input | build | extract | its peak memory | extract ÷ build | verify | repeats",
    );
    for set in bench.collections() {
        let build = bench.default_build(set)?;
        let extraction = bench.extraction(&build.answer);
        let verification =
            Job::printing(bench.bwx.command("verify", &build.answer), bench.scratch("verdict"));
        let jobs = [build, extraction, verification];
        let costs = bench.options.repeats.alternate(&jobs)?;
        ensure_same(&jobs[1].answer, &bench.data.file(set.lines)?)?;
        table.rows.push(vec![
            set.name.to_owned(),
            seconds(costs[0].seconds),
            seconds(costs[1].seconds),
            megabytes(costs[1].peak_bytes),
            times(costs[1].seconds / costs[0].seconds),
            seconds(costs[2].seconds),
            fewest_repeats(&costs),
        ]);
    }
    bench.page.update("extract", &table, &bench.caption())
}

pub(super) fn orders(bench: &Bench) -> Result<()> {
    const TITLES: &str = "input | input order | colex | optimal | oriented | both strands";
    let mut runs =
        Table::new(&format!("{TITLES} | optimal saves on colex | oriented saves on optimal"));
    let mut sizes = Table::new(&format!(
        "{TITLES} | optimal, order forgotten | oriented, order forgotten | FMD, colex"
    ));
    // Whole genomes on one strand have no order or strands worth choosing.
    for set in bench.collections().filter(|set| ![PAN100.name, VIRUS.name].contains(&set.name)) {
        let stats = |options: &str| {
            let index = bench.index(set, options)?;
            if !options.ends_with("--forget-order") {
                bench.ensure_holds(&index, set)?;
            }
            bench.bwx.stats(&index)
        };
        let if_dna = |options| set.is_dna().then(|| stats(options)).transpose();
        let (input, colex, optimal) = (stats("input")?, stats("colex")?, stats("optimal")?);
        let (oriented, both) = (if_dna("optimal --orient")?, if_dna("optimal --both-strands")?);
        let forgetful =
            [Some(stats("optimal --forget-order")?), if_dna("optimal --orient --forget-order")?];
        ensure!(optimal.runs <= input.runs.min(colex.runs), "{}: the optimum is beaten", set.name);
        let runs_of = |stats: Option<Stats>| stats.map(|stats| stats.runs);
        ensure!(
            forgetful.map(runs_of) == [Some(optimal), oriented].map(runs_of),
            "{}: --forget-order changes the runs",
            set.name
        );

        let kept = [Some(input), Some(colex), Some(optimal), oriented, both];
        let saved = |before: Stats, after: Stats| {
            format!("{:.1}%", 100.0 * (1.0 - after.runs as f64 / before.runs as f64))
        };
        let mut row = vec![Some(set.name.to_owned())];
        row.extend(kept.map(|stats| runs_of(stats).map(grouped)));
        row.extend([Some(saved(colex, optimal)), oriented.map(|after| saved(optimal, after))]);
        runs.rows.push(row.into_iter().map(Option::unwrap_or_default).collect());

        let mut row = vec![Some(set.name.to_owned())];
        row.extend(kept.iter().chain(&forgetful).map(|stats| stats.map(|s| megabytes(s.bytes))));
        let fmd = set.is_dna().then(|| bench.export(set, "colex", "fmd")).transpose()?;
        row.push(fmd.map(fs::metadata).transpose()?.map(|file| megabytes(file.len())));
        sizes.rows.push(row.into_iter().map(Option::unwrap_or_default).collect());
    }
    bench.page.update("runs", &runs, "The counts are the same on every machine.")?;
    let fmd = "FMD is ropebwt's smallest format; here it holds one strand, and no order.";
    bench.page.update("sizes", &sizes, fmd)
}
