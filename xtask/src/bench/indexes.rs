//! The sections on finished indexes: their runs, their size, and getting the strings back.

use std::fs;

use anyhow::{Result, ensure};

use super::Bench;
use super::construction::fewest_runs_measured;
use crate::measure::ensure_same;
use crate::page::{Table, grouped, megabytes, seconds, times};
use crate::process::Run;

pub(super) fn extraction(bench: &Bench) -> Result<()> {
    let mut table =
        Table::new("input | build | extract | its peak memory | extract ÷ build | runs measured");
    for set in bench.collections() {
        let build = bench.default_build(set)?;
        let extraction = bench.extraction(&build.answer);
        let jobs = [build, extraction];
        let costs = bench.options.repeats.alternate(&jobs)?;
        ensure_same(&jobs[1].answer, &bench.data.file(set.lines)?)?;
        table.rows.push(vec![
            set.name.to_owned(),
            seconds(costs[0].seconds),
            seconds(costs[1].seconds),
            megabytes(costs[1].peak_bytes),
            times(costs[1].seconds / costs[0].seconds),
            fewest_runs_measured(&costs),
        ]);
    }
    bench.page.update("extract", &table, &bench.caption())
}

pub(super) fn orders(bench: &Bench) -> Result<()> {
    let mut runs =
        Table::new("input | input order | colex | optimal | saved on input order | saved on colex");
    let mut sizes = Table::new(
        "input | default | `--forget-order` | `--order input` | FMD, colex | FMD, input order",
    );
    for set in bench.collections() {
        let stats = |order| {
            let index = bench.index(set, order)?;
            bench.ensure_holds(&index, set)?;
            bench.bwx.stats(&index)
        };
        let (input, colex, optimal) = (stats("input")?, stats("colex")?, stats("optimal")?);
        let (mut command, index) = bench.build(set, "--forget-order", "forgetful.bwx")?;
        command.run()?;
        let forgetful = bench.bwx.stats(&index)?;
        ensure!(
            optimal.runs <= input.runs.min(colex.runs),
            "{}: the optimal order is beaten",
            set.name
        );
        ensure!(forgetful.runs == optimal.runs, "{}: --forget-order changes the runs", set.name);

        let saved =
            |runs: u64| format!("{:.1}%", 100.0 * (runs - optimal.runs) as f64 / runs as f64);
        let mut row = vec![set.name.to_owned()];
        row.extend([input.runs, colex.runs, optimal.runs].map(grouped));
        row.extend([input.runs, colex.runs].map(saved));
        runs.rows.push(row);

        let mut row = vec![set.name.to_owned()];
        row.extend([optimal.bytes, forgetful.bytes, input.bytes].map(megabytes));
        for order in ["colex", "input"] {
            row.push(match set.is_dna() {
                true => megabytes(fs::metadata(bench.export(set, order, "fmd")?)?.len()),
                false => String::new(),
            });
        }
        sizes.rows.push(row);
    }
    bench.page.update("runs", &runs, "The counts are the same on every machine.")?;
    bench.page.update(
        "sizes",
        &sizes,
        "FMD is ropebwt's smallest format; it holds DNA only, and no order.",
    )
}
