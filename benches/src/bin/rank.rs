//! Rank and count on each structure that can hold a BWT, on one thread.
//!
//! `rank INDEX.bwx PATTERNS.txt RUNS` prints a header and a tab-separated line for each structure,
//! with the median of `RUNS` runs. It fails if two structures give different answers.

use std::time::Instant;

use anyhow::{Context, bail, ensure};
use bwx::Index;
use bwx::bwx_bwt::search::find;
use bwx::bwx_core::{Layout, Rank, Symbol, accelerated};

const RANKS: usize = 1 << 20;
/// Patterns beyond these are left out, so that the slowest structure takes seconds.
const MAX_PATTERNS: usize = 100_000;
/// How far ahead of a rank in a batch its line is asked for.
const PREFETCH_DISTANCE: usize = 32;

fn main() -> anyhow::Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [index, patterns, runs] = &arguments[..] else {
        bail!("usage: rank INDEX.bwx PATTERNS.txt RUNS");
    };
    let runs: std::num::NonZeroUsize = runs.parse().context("RUNS")?;
    let index = Index::open(index)?;
    let text = std::fs::read_to_string(patterns).with_context(|| patterns.clone())?;
    let patterns: Vec<&str> = text.lines().take(MAX_PATTERNS).collect();
    ensure!(!patterns.is_empty() && !index.bwt().is_empty(), "there is nothing to search");

    let queries = random_queries(index.bwt());
    let mut bench = Bench { queries, patterns, runs: runs.get(), answers: None };
    println!("structure\tMB\tns a dependent rank\tns a rank in a batch\tns a pattern");
    for (name, layout) in [("bwx, dense", Layout::Dense), ("bwx, run-length", Layout::RunLength)] {
        let bwt = index.bwt().clone().into_layout(layout);
        bench.measure(name, &bwt, bwt.heap_bytes())?;
    }
    #[cfg(feature = "sdsl")]
    for (name, shape) in [
        ("sdsl, Huffman-shaped", bwx::bwx_sdsl::Shape::Huffman),
        ("sdsl, run-length", bwx::bwx_sdsl::Shape::RunLength),
    ] {
        let tree = index.wavelet_tree(shape)?;
        bench.measure(name, &tree, tree.heap_bytes())?;
    }
    Ok(())
}

struct Bench<'a> {
    queries: Vec<(Symbol, usize)>,
    patterns: Vec<&'a str>,
    runs: usize,
    /// Those of the first structure.
    answers: Option<[Vec<usize>; 3]>,
}

impl Bench<'_> {
    fn measure(&mut self, name: &str, bwt: &impl Rank, bytes: usize) -> anyhow::Result<()> {
        let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
        let count = || find(bwt, &self.patterns).iter().map(|rows| rows.len()).collect();
        let timed = [
            self.median(|| dependent_ranks(bwt, &self.queries)),
            self.median(|| batched_ranks(bwt, &self.queries)),
            self.median(|| one_thread.install(count)),
        ];
        let [dependent, batched, pattern] = timed.each_ref().map(|(nanoseconds, _)| *nanoseconds);
        let answers = timed.map(|(_, answers)| answers);
        let first = self.answers.get_or_insert_with(|| answers.clone());
        ensure!(*first == answers, "{name} answers differently from the first structure");
        println!("{name}\t{:.1}\t{dependent:.1}\t{batched:.1}\t{pattern:.0}", bytes as f64 / 1e6);
        Ok(())
    }

    /// The median nanoseconds for one answer, and the answers.
    fn median(&self, work: impl Fn() -> Vec<usize>) -> (f64, Vec<usize>) {
        let (mut times, mut answers) = (Vec::new(), Vec::new());
        for _ in 0..self.runs {
            let started = Instant::now();
            answers = std::hint::black_box(work());
            times.push(started.elapsed());
        }
        times.sort();
        (times[times.len() / 2].as_secs_f64() * 1e9 / answers.len() as f64, answers)
    }
}

/// Uniform positions, with symbols as frequent as they are in the BWT.
fn random_queries(bwt: &impl Rank) -> Vec<(Symbol, usize)> {
    let mut rng = fastrand::Rng::with_seed(0);
    let query = |_| (bwt.get(rng.usize(..bwt.len())).unwrap_or_default(), rng.usize(..bwt.len()));
    (0..RANKS).map(query).collect()
}

/// Each position waits for the answer before it, as in the search for a single pattern.
fn dependent_ranks(bwt: &impl Rank, queries: &[(Symbol, usize)]) -> Vec<usize> {
    let mut ranks = vec![0; queries.len()];
    accelerated(
        #[inline(always)]
        || {
            let mut last = 0;
            for (rank, &(symbol, position)) in ranks.iter_mut().zip(queries) {
                last = bwt.rank(symbol, position ^ (last & 1));
                *rank = last;
            }
        },
    );
    ranks
}

fn batched_ranks(bwt: &impl Rank, queries: &[(Symbol, usize)]) -> Vec<usize> {
    let mut ranks = vec![0; queries.len()];
    accelerated(
        #[inline(always)]
        || {
            for (number, &(symbol, position)) in queries.iter().enumerate() {
                if let Some(&(_, ahead)) = queries.get(number + PREFETCH_DISTANCE) {
                    bwt.prefetch(ahead);
                }
                ranks[number] = bwt.rank(symbol, position);
            }
        },
    );
    ranks
}
