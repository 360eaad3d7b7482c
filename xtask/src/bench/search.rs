//! The sections on searching an index with the command: count and locate, and maximal matches.

use std::fs;
use std::io::{BufRead, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use flate2::Compression;
use flate2::write::GzEncoder;

use super::Bench;
use super::answers::{check_hits, check_matches, check_positions, column};
use super::construction::fewest_repeats;
use super::data::open;
use super::peers::{ROPEBWT3, roll_call};
use super::sets::{GENOMES, PAN100, READS150, Set, VIRUS};
use crate::binary::Bwx;
use crate::measure::{Cost, Job, ensure_same};
use crate::page::{Table, grouped, hardware, megabytes, seconds, times};
use crate::process::{Run, find_on_path};
use crate::simulate::create;

/// A collection, and the patterns searched in it.
const SEARCHES: &[(Set, &[&str])] = &[
    (READS150, &["kmers20k", "kmers100k"]),
    (GENOMES, &["kmers"]),
    (PAN100, &["kmers100", "kmers100k"]),
    (VIRUS, &["kmer"]),
];
const MIN_MATCH: usize = 31;
const POSITIONS: usize = 50;

fn on_one_thread(bench: &Bench) -> Bwx {
    Bwx { path: bench.bwx.path.clone(), threads: 1 }
}

fn caption() -> String {
    format!("{}; one thread. {}", hardware(), roll_call())
}

/// A peer's time, its memory, and how many times as fast bwx is.
fn peer_cells(ours: Cost, theirs: Option<&Cost>) -> [String; 3] {
    theirs.map_or_else(Default::default, |theirs| {
        [
            seconds(theirs.seconds),
            megabytes(theirs.peak_bytes),
            times(theirs.seconds / ours.seconds),
        ]
    })
}

pub(super) fn count_and_locate(bench: &Bench) -> Result<()> {
    let mut table = Table::new(
        "input | index | patterns | hits | `locate` | its peak memory | `count` | its peak memory | \
         `ropebwt3 suffix` | its peak memory | speed-up of `count` | repeats",
    );
    for (set, lists) in SEARCHES.iter().filter(|(set, _)| bench.wants(set.name)) {
        let index = bench.index(set, "optimal")?;
        for list in *lists {
            let patterns = bench.data.file(&format!("{list}.txt"))?;
            let query = |verb| {
                let mut command = on_one_thread(bench).command(verb, &index);
                command.arg("--queries").arg(&patterns);
                Job::printing(command, bench.scratch(verb))
            };
            let mut jobs = vec![query("locate"), query("count")];
            if let Some(mut command) = find_on_path(ROPEBWT3).map(Command::new) {
                command
                    .args(["suffix", "-L"])
                    .arg(bench.export(set, "colex", "fmd")?)
                    .arg(&patterns);
                jobs.push(bench.as_peer(Job::printing(command, bench.scratch("suffix"))));
            }
            let costs = bench.options.repeats.alternate(&jobs)?;

            let counts = column(&jobs[1].answer, 1)?;
            check_hits(&jobs[0].answer, &bench.data.file(set.lines)?, &patterns, &counts)?;
            if let Some(peer) = jobs.get(2) {
                ensure!(
                    whole_counts(&peer.answer)? == counts,
                    "bwx and ropebwt3 count differently"
                );
            }

            let mut row = vec![set.name.to_owned(), megabytes(bench.bwx.stats(&index)?.bytes)];
            row.extend([counts.len(), counts.iter().sum()].map(|number| grouped(number as u64)));
            for cost in &costs[..2] {
                row.extend([seconds(cost.seconds), megabytes(cost.peak_bytes)]);
            }
            row.extend(peer_cells(costs[1], costs.get(2)));
            row.push(fewest_repeats(&costs));
            table.rows.push(row);
        }
    }
    bench.page.update("queries", &table, &caption())
}

/// ropebwt3 counts the longest suffix that occurs, which is the pattern only if it starts at 0.
fn whole_counts(suffixes: &Path) -> Result<Vec<usize>> {
    let counts = column(suffixes, 1)?.into_iter().zip(column(suffixes, 3)?);
    Ok(counts.map(|(start, count)| if start == 0 { count } else { 0 }).collect())
}

pub(super) fn maximal_matches(bench: &Bench) -> Result<()> {
    let mut table = Table::new(
        "input | options | reads | matches | bwx | its peak memory | ropebwt3 | its peak memory | \
         speed-up | repeats",
    );
    for (set, with_positions) in [(PAN100, false), (PAN100, true), (GENOMES, false)] {
        if !bench.wants(set.name) {
            continue;
        }
        let (index, lines) =
            (bench.index(&set, "optimal --both-strands")?, bench.data.file(set.lines)?);
        let (options, reads) = match with_positions {
            true => (format!("-l{MIN_MATCH} -p{POSITIONS}"), bench.data.file("q150-10k.fa")?),
            false => (format!("-l{MIN_MATCH}"), bench.data.file("q150.fa")?),
        };
        let mut command = on_one_thread(bench).command(&format!("mem {options}"), &index);
        command.arg(&reads);
        let mut jobs = vec![Job::printing(command, bench.scratch("mem"))];
        if let Some(ropebwt3) = find_on_path(ROPEBWT3)
            && (!with_positions || bench.options.slow_peers)
        {
            let fmd = bench.export(&set, "input --both-strands", "fmd")?;
            if with_positions {
                add_positions(bench, &ropebwt3, &fmd, &lines)?;
            }
            let mut command = Command::new(ropebwt3);
            command.args(["mem", "-t1"]).args(options.split(' ')).arg(fmd).arg(&reads);
            jobs.push(bench.as_peer(Job::printing(command, bench.scratch("their-mem"))));
        }
        let costs = bench.options.repeats.alternate(&jobs)?;

        let (ours, counts) = (&jobs[0].answer, column(&jobs[0].answer, 3)?);
        check_matches(bench, &index, ours, &reads, MIN_MATCH)?;
        if with_positions {
            check_positions(ours, &reads, &lines, POSITIONS)?;
        }
        match jobs.get(1) {
            // Each program may list other positions.
            Some(peer) if with_positions => {
                ensure!(column(&peer.answer, 3)? == counts, "ropebwt3 finds other matches");
            }
            Some(peer) => ensure_same(ours, &peer.answer)?,
            None => {}
        }

        let mut row = vec![set.name.to_owned(), format!("`{options}`")];
        row.extend([open(&reads)?.lines().count() / 2, counts.len()].map(|n| grouped(n as u64)));
        row.extend([seconds(costs[0].seconds), megabytes(costs[0].peak_bytes)]);
        row.extend(peer_cells(costs[0], costs.get(1)));
        row.push(fewest_repeats(&costs));
        table.rows.push(row);
    }
    bench.page.update("mem", &table, &caption())
}

/// Makes the two files that ropebwt3 needs beside an index to give positions. This is not timed.
fn add_positions(bench: &Bench, ropebwt3: &Path, fmd: &Path, lines: &Path) -> Result<()> {
    let beside = |extension| -> PathBuf { fmd.with_added_extension(extension) };
    let mut sample = Command::new(ropebwt3);
    sample.args(["ssa", "-s8", "-t", &bench.options.threads.to_string(), "-o"]);
    sample.arg(beside("ssa")).arg(fmd).run()?;
    let lengths = fs::read_to_string(lines)?.lines().map(str::len).collect::<Vec<_>>();
    create(&beside("len.gz"), |out| {
        let mut encoder = GzEncoder::new(out, Compression::default());
        for (number, length) in lengths.iter().enumerate() {
            writeln!(encoder, "{number}\t{length}")?;
        }
        Ok(encoder.try_finish()?)
    })
}
