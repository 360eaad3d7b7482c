//! The sections that a program of benches/ times inside its own process.

use std::path::Path;

use anyhow::{Context, Result};

use super::Bench;
use super::sets::{DICTIONARIES, READS150};
use crate::page::{Row, Table, hardware};
use crate::process::Run;

/// Enough to leave the caches behind, as the XBW of a read set does.
const XBW_BITS: &str = "200000000";

/// Runs a program of benches/ that times itself, checks its answers and prints tab-separated rows.
fn self_timed(bench: &Bench, program: &str, arguments: &[&Path]) -> Result<Table> {
    let output = bench
        .program(program)
        .args(arguments)
        .arg(bench.options.repeats.runs.to_string())
        .read()?;
    let mut rows = output.lines().map(|line| line.split('\t').map(str::to_owned).collect::<Row>());
    Ok(Table {
        header: rows.next().with_context(|| format!("{program} printed nothing"))?,
        rows: rows.collect(),
    })
}

pub(super) fn automaton(bench: &Bench) -> Result<()> {
    for [name, patterns, text] in DICTIONARIES.iter().filter(|[name, ..]| bench.wants(name)) {
        let mut table = self_timed(
            bench,
            "automaton",
            &[&bench.data.file(patterns)?, &bench.data.file(text)?],
        )?;
        table.header.insert(0, "patterns".to_owned());
        table.rows.iter_mut().for_each(|row| row.insert(0, (*name).to_owned()));
        bench.page.update("automaton", &table, &format!("{}.", hardware()))?;
    }
    Ok(())
}

pub(super) fn rank(bench: &Bench) -> Result<()> {
    let table = self_timed(
        bench,
        "rank",
        &[&bench.index(&READS150, "optimal")?, &bench.data.file("kmers.txt")?],
    )?;
    bench.page.write("rank", &table, &format!("{}; one thread.", hardware()))
}

pub(super) fn bits(bench: &Bench) -> Result<()> {
    let table = self_timed(bench, "bits", &[XBW_BITS.as_ref()])?;
    bench.page.write("bits", &table, &format!("{}; one thread.", hardware()))
}
