//! The sections that time `bwx build`.

use anyhow::Result;

use super::peers::{Peer, roll_call};
use super::sets::{REAL_SETS, Set};
use super::{Bench, chart};
use crate::measure::{Cost, Job, ensure_same};
use crate::page::{Row, Table, cpu_has, grouped, megabytes, seconds, times};

const SUMMARY: &str = "input | symbols | bwx | its peak memory | fastest other | its time | its peak memory | speed-up";

/// The default build and its peers on one input.
struct Contest {
    name: &'static str,
    symbols: u64,
    ours: Cost,
    peers: Vec<(Peer, Cost)>,
}

impl Contest {
    fn hold(bench: &Bench, set: &Set) -> Result<Self> {
        let is_wanted = |peer: &Peer| bench.options.slow_peers || !set.slow_peers.contains(peer);
        let (mut jobs, mut peers) = (vec![bench.default_build(set)?], Vec::new());
        for peer in Peer::ALL.into_iter().filter(|peer| peer.can_read(set) && is_wanted(peer)) {
            if let Some(job) = peer.job(bench, set)? {
                jobs.push(bench.as_peer(job));
                peers.push(peer);
            }
        }
        let costs = bench.options.repeats.alternate(&jobs)?;

        bench.ensure_holds(&jobs[0].answer, set)?;
        let stats = bench.bwx.stats(&jobs[0].answer)?;
        for (peer, job) in peers.iter().zip(&jobs[1..]) {
            peer.check(bench, set, &job.answer, stats.runs)?;
        }
        let peers = peers.into_iter().zip(costs[1..].iter().copied()).collect();
        Ok(Self { name: set.name, symbols: stats.symbols, ours: costs[0], peers })
    }

    fn summary(&self) -> Row {
        let mut row = vec![self.name.to_owned(), grouped(self.symbols)];
        row.extend([seconds(self.ours.seconds), megabytes(self.ours.peak_bytes)]);
        let rivals = self.peers.iter().filter(|(peer, _)| *peer != Peer::GunzipAlone);
        row.extend(match rivals.min_by(|a, b| a.1.seconds.total_cmp(&b.1.seconds)) {
            Some((peer, cost)) => [
                peer.name().to_owned(),
                seconds(cost.seconds),
                megabytes(cost.peak_bytes),
                times(cost.seconds / self.ours.seconds),
            ],
            None => ["none found", "", "", ""].map(str::to_owned),
        });
        row
    }

    fn details(&self) -> Vec<Row> {
        let peers = self.peers.iter().map(|&(peer, cost)| (peer.name(), cost));
        let programs = [("bwx", self.ours)].into_iter().chain(peers);
        programs.map(|(program, cost)| cost_row(&[self.name, program], cost)).collect()
    }
}

pub(super) const COST_TITLES: &str = "time | peak memory | repeats";

pub(super) fn cost_row(labels: &[&str], cost: Cost) -> Row {
    let figures = [seconds(cost.seconds), megabytes(cost.peak_bytes), cost.runs.to_string()];
    labels.iter().map(|&label| label.to_owned()).chain(figures).collect()
}

/// Writes after each input, so that an interrupted run keeps what it has measured.
pub(super) fn compare(bench: &Bench, block: &str, sets: &'static [Set]) -> Result<()> {
    for set in bench.chosen(sets) {
        let contest = Contest::hold(bench, set)?;
        let summary = Table { rows: vec![contest.summary()], ..Table::new(SUMMARY) };
        bench.page.update(block, &summary, &bench.caption())?;
        let details = Table {
            rows: contest.details(),
            ..Table::new(&format!("input | program | {COST_TITLES}"))
        };
        bench.page.update("programs", &details, &format!("{} {}", bench.caption(), roll_call()))?;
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
    for set in bench.chosen(REAL_SETS).filter(|set| set.is_plain() && set.is_dna()) {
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
