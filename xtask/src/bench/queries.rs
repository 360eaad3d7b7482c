//! The sections on searching: the automaton, count and locate, and rank itself.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::Bench;
use super::construction::{COST_TITLES, cost_row};
use super::data::{DICTIONARIES, READS150, open, write_head};
use super::peers::{ROPEBWT3, roll_call};
use crate::binary::Bwx;
use crate::measure::Job;
use crate::page::{Row, Table, grouped, hardware};
use crate::process::{Run, find_on_path};
use crate::simulate::create;

const LOCATED_PATTERNS: usize = 20_000;

/// Runs a program of benches/ that times itself, checks its answers and prints tab-separated rows.
fn self_timed(bench: &Bench, program: &str, files: [&Path; 2]) -> Result<Table> {
    let output =
        bench.program(program).args(files).arg(bench.options.repeats.runs.to_string()).read()?;
    let mut rows = output.lines().map(|line| line.split('\t').map(str::to_owned).collect::<Row>());
    Ok(Table {
        header: rows.next().with_context(|| format!("{program} printed nothing"))?,
        rows: rows.collect(),
    })
}

pub(super) fn automaton(bench: &Bench) -> Result<()> {
    for [name, patterns, text] in DICTIONARIES.iter().filter(|[name, ..]| bench.wants(name)) {
        let mut table =
            self_timed(bench, "automaton", [&bench.data.file(patterns)?, &bench.data.file(text)?])?;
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
        [&bench.index(&READS150, "optimal")?, &bench.data.file("kmers.txt")?],
    )?;
    bench.page.write("rank", &table, &format!("{}; one thread.", hardware()))
}

pub(super) fn count_and_locate(bench: &Bench) -> Result<()> {
    let (index, kmers) = (bench.index(&READS150, "optimal")?, bench.data.file("kmers.txt")?);
    let few_kmers = bench.scratch("few-kmers.txt");
    create(&few_kmers, |out| write_head(open(&kmers)?, LOCATED_PATTERNS, out))?;
    let bwx = Bwx { path: bench.bwx.path.clone(), threads: 1 };
    let query = |verb, patterns: &Path| {
        let mut command = bwx.command(verb, &index);
        command.arg("--queries").arg(patterns);
        Job::printing(command, bench.scratch(verb))
    };
    let mut jobs = vec![query("count", &kmers), query("locate", &few_kmers)];
    if let Some(mut command) = find_on_path(ROPEBWT3).map(Command::new) {
        command.args(["suffix", "-L"]).arg(bench.export(&READS150, "colex", "fmd")?).arg(&kmers);
        jobs.push(Job::printing(command, bench.scratch("suffix")));
    }
    let costs = bench.options.repeats.alternate(&jobs)?;

    let counts = column(&jobs[0].answer, 1)?;
    let few_counts = &counts[..LOCATED_PATTERNS.min(counts.len())];
    check_hits(&jobs[1].answer, &bench.data.file(READS150.lines)?, &few_kmers, few_counts)?;
    if let Some(peer) = jobs.get(2) {
        // ropebwt3 counts the longest suffix that occurs, which is the pattern only if it starts at 0.
        let (starts, suffix_counts) = (column(&peer.answer, 1)?, column(&peer.answer, 3)?);
        let theirs = starts
            .iter()
            .zip(suffix_counts)
            .map(|(&start, count)| if start == 0 { count } else { 0 });
        ensure!(theirs.eq(counts.iter().copied()), "bwx and ropebwt3 count differently");
    }

    let mut table = Table::new(&format!("command | patterns | occurrences | {COST_TITLES}"));
    let rows = [
        ("`bwx count`", &counts[..]),
        ("`bwx locate`", few_counts),
        ("`ropebwt3 suffix`", &counts),
    ];
    for ((command, counts), cost) in rows.into_iter().zip(costs) {
        let [patterns, hits] =
            [counts.len(), counts.iter().sum()].map(|number| grouped(number as u64));
        table.rows.push(cost_row(&[command, &patterns, &hits], cost));
    }
    bench.page.write("queries", &table, &format!("{}; one thread. {}", hardware(), roll_call()))
}

fn column(table: &Path, column: usize) -> Result<Vec<usize>> {
    let number = |line: &str| line.split('\t').nth(column)?.parse().ok();
    let numbers = fs::read_to_string(table)?.lines().map(number).collect::<Option<_>>();
    numbers.with_context(|| format!("column {column} of {} is not all numbers", table.display()))
}

/// Fails unless the hits are distinct, real, and as many for each pattern as were counted.
fn check_hits(hits: &Path, strings: &Path, patterns: &Path, counts: &[usize]) -> Result<()> {
    let (strings, patterns) = (fs::read_to_string(strings)?, fs::read_to_string(patterns)?);
    let [strings, patterns] = [&strings, &patterns].map(|text| text.lines().collect::<Vec<_>>());
    let [string, start, end, pattern] =
        [column(hits, 0)?, column(hits, 1)?, column(hits, 2)?, column(hits, 3)?];
    let mut places = vec![std::collections::HashSet::new(); patterns.len()];
    for hit in 0..string.len() {
        let found = strings.get(string[hit]).and_then(|text| text.get(start[hit]..end[hit]));
        let is_real = found.is_some() && found == patterns.get(pattern[hit]).copied();
        ensure!(
            is_real && places[pattern[hit]].insert((string[hit], start[hit])),
            "hit {hit} is wrong or repeated"
        );
    }
    ensure!(
        places.iter().map(|found| found.len()).eq(counts.iter().copied()),
        "locate and count disagree"
    );
    Ok(())
}
