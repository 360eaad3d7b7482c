//! The sections that time `bwx build`.

use anyhow::Result;

use super::peers::{Peer, roll_call};
use super::sets::{REAL_SETS, Set};
use super::{Bench, chart};
use crate::measure::{Cost, Job, ensure_same};
use crate::page::{Row, Table, cpu_has, figure, grouped, megabytes, seconds, times};

const OURS: &str = "bwx";
const SUMMARY: &str = "input | symbols | bwx | its peak memory | fastest other | its time | its peak memory | speed-up";

/// The default build beside its peers on one input: the symbols, and a row for each program.
fn hold_contest(bench: &Bench, set: &Set) -> Result<(u64, Vec<Row>)> {
    let is_wanted = |peer: &Peer| match bench.options.peers.as_slice() {
        [] => bench.options.slow_peers || !set.slow_peers.contains(peer),
        chosen => chosen.contains(peer),
    };
    let (mut jobs, mut peers) = (vec![bench.default_build(set)?], Vec::new());
    for peer in Peer::ALL.into_iter().filter(|peer| peer.can_read(set) && is_wanted(peer)) {
        if let Some(job) = peer.job(bench, set)? {
            jobs.push(bench.as_peer(job).within(bench.options.time_limit));
            peers.push(peer);
        }
    }
    let costs = bench.options.repeats.alternate(&jobs)?;

    bench.ensure_holds(&jobs[0].answer, set)?;
    let stats = bench.bwx.stats(&jobs[0].answer)?;
    let mut rows = vec![cost_row(&[set.name, OURS], costs[0])];
    for ((peer, job), &cost) in peers.iter().zip(&jobs[1..]).zip(&costs[1..]) {
        if !cost.was_stopped() {
            peer.check(bench, set, &job.answer, stats.runs)?;
        }
        rows.push(cost_row(&[set.name, peer.name()], cost));
    }
    Ok((stats.symbols, rows))
}

/// From one input's rows of programs, of which ours is the first.
fn summary(symbols: u64, programs: &[Row]) -> Row {
    let [input, _, time, peak, ..] = programs[0].as_slice() else { return Vec::new() };
    let mut row = vec![input.clone(), grouped(symbols), time.clone(), peak.clone()];
    let rivals = programs[1..].iter().filter(|row| row[1] != Peer::GunzipAlone.name());
    let timed = rivals.filter_map(|row| Some((figure(&row[2])?, row)));
    match timed.min_by(|a, b| a.0.total_cmp(&b.0)).zip(figure(time)) {
        Some(((theirs, fastest), ours)) => {
            row.extend(fastest[1..4].iter().cloned().chain([times(theirs / ours)]));
        }
        None => row.extend(["none found", "", "", ""].map(str::to_owned)),
    }
    row
}

pub(super) const COST_TITLES: &str = "time | peak memory | repeats";

pub(super) fn cost_row(labels: &[&str], cost: Cost) -> Row {
    let figures = if cost.was_stopped() {
        [format!("stopped at {} s", cost.seconds), String::new(), String::new()]
    } else {
        [seconds(cost.seconds), megabytes(cost.peak_bytes), cost.runs.to_string()]
    };
    labels.iter().map(|&label| label.to_owned()).chain(figures).collect()
}

/// Writes after each input, so that an interrupted run keeps what it has measured. A peer that is
/// not run keeps its row, and so its claim to be the fastest.
pub(super) fn compare(bench: &Bench, block: &str, sets: &'static [Set]) -> Result<()> {
    let caption = format!("{} {}", bench.caption(), roll_call());
    for set in bench.chosen(sets) {
        let (symbols, mut rows) = hold_contest(bench, set)?;
        let mut programs = Table::new(&format!("input | program | {COST_TITLES}"));
        let earlier = bench.peers_page.rows_like("programs", &programs.header, &caption)?;
        rows.extend(earlier.into_iter().filter(|row| row[0] == set.name));
        let names = [OURS].into_iter().chain(Peer::ALL.map(Peer::name));
        programs.rows =
            names.filter_map(|name| rows.iter().find(|row| row[1] == name).cloned()).collect();
        bench.peers_page.update("programs", &programs, &caption)?;

        let rows = vec![summary(symbols, &programs.rows)];
        bench.page.update(block, &Table { rows, ..Table::new(SUMMARY) }, &bench.caption())?;
        chart::draw(&bench.page)?;
    }
    Ok(())
}

pub(super) fn by_instruction_set(bench: &Bench) -> Result<()> {
    let instruction_sets = [
        ("AVX-512", "avx512", "avx512_vpopcntdq"),
        ("AVX2", "avx2", "bmi2"),
        ("portable", "portable", ""),
    ];
    let usable = instruction_sets.iter().filter(|(.., flag)| flag.is_empty() || cpu_has(flag));
    let titles: Vec<_> = usable.clone().map(|(title, ..)| *title).collect();
    let mut table = Table::new(&format!("input | {} | repeats", titles.join(" | ")));
    for set in bench.chosen(REAL_SETS).filter(|set| set.is_dna()) {
        let mut jobs = Vec::new();
        for (_, cap, _) in usable.clone() {
            let (mut command, index) = bench.build(set, "", &format!("{cap}.bwx"))?;
            command.env("BWX_ISA", cap);
            jobs.push(Job::writing(command, index));
        }
        let costs = bench.options.repeats.alternate(&jobs)?;
        bench.ensure_holds(&jobs[0].answer, set)?;
        jobs[1..].iter().try_for_each(|job| ensure_same(&job.answer, &jobs[0].answer))?;

        let mut row = vec![set.name.to_owned()];
        row.extend(costs.iter().map(|cost| seconds(cost.seconds)));
        row.push(fewest_repeats(&costs));
        table.rows.push(row);
    }
    bench.page.update("isa", &table, &bench.caption())
}

pub(super) fn fewest_repeats(costs: &[Cost]) -> String {
    costs.iter().map(|cost| cost.runs).min().unwrap_or(0).to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fastest_other_is_a_rival_that_ended() {
        let row = |program: &str, seconds, runs| {
            cost_row(&["x", program], Cost { seconds, peak_bytes: 20_000_000, runs })
        };
        let floor = row(Peer::GunzipAlone.name(), 1.0, 3);
        let rows = [row(OURS, 2.0, 3), row("a", 9.0, 1), row("b", 3.0, 0), row("c", 5.0, 1), floor];
        assert_eq!(summary(7, &rows)[4..], ["c", "5.00 s", "20.0 MB", "2.50×"]);
    }
}
