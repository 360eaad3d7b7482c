//! The XBW's own bit vector beside that of vers-vecs, on the XBW's operations, on one thread.
//!
//! `bits BITS RUNS` prints a header and a tab-separated line for each operation, with the median of
//! `RUNS` runs. It fails if the two give different answers.

#[allow(dead_code, reason = "the XBW uses more of it than is timed")]
#[path = "../../../crates/bwx-xbw/src/bits.rs"]
mod bits;

use std::hint::black_box;
use std::num::NonZeroUsize;
use std::time::Instant;

use anyhow::{Context, bail, ensure};
use bits::{Bits, RawBits};
use bwx_core::accelerated;
use vers_vecs::{BitVec, RsVec};

const QUERIES: usize = 1 << 20;
/// As in the XBW's walks: this many queries are prepared, and then answered.
const BATCH: usize = 64;

fn main() -> anyhow::Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [len, runs] = &arguments[..] else { bail!("usage: bits BITS RUNS") };
    let len = len.parse::<NonZeroUsize>().context("BITS")?.get().next_multiple_of(64);
    let runs = runs.parse::<NonZeroUsize>().context("RUNS")?.get();

    // Most nodes have one edge, so XBWL is nearly all ones: here 31 bits in 32.
    let mut rng = fastrand::Rng::with_seed(0);
    let word = |_| (0..5).fold(0, |word, _| word | rng.u64(..));
    let words: Vec<u64> = (0..len / 64).map(word).collect();
    let make_ours = || Bits::from(RawBits::from_words(words.iter().copied(), len));
    let make_theirs = || RsVec::from_bit_vec(BitVec::from_limbs(&words));
    let (ours, theirs) = (make_ours(), make_theirs());
    let scattered: Vec<usize> = (0..QUERIES).map(|_| rng.usize(..ours.ones() - 1)).collect();
    let mut level = scattered.clone();
    level.sort_unstable();

    println!("operation\tns, bwx\tns, vers-vecs\tspeed-up");
    let compare = |name, count, ours: &dyn Fn() -> usize, theirs: &dyn Fn() -> usize| {
        let ([ours, theirs], agree) = race([ours, theirs], runs);
        ensure!(agree, "{name}: the answers differ");
        let [ours, theirs] = [ours, theirs].map(|seconds| seconds * 1e9 / count as f64);
        println!("{name}\t{ours:.1}\t{theirs:.1}\t{:.2}×", theirs / ours);
        Ok(())
    };
    compare("construct, a word", words.len(), &|| make_ours().ones(), &|| {
        make_theirs().rank1(len)
    })?;
    compare(
        "rank, a level of the trie",
        QUERIES,
        &|| in_batches(&level, |at| ours.prefetch(at), |at| ours.rank(at)),
        &|| in_batches(&level, drop, |at| theirs.rank1(at)),
    )?;
    compare(
        "select, a level of the trie",
        QUERIES,
        &|| in_batches(&level, |one| ours.prefetch_one(one), |one| ours.select(one)),
        &|| in_batches(&level, drop, |one| theirs.select1(one)),
    )?;
    compare("rank, one path", QUERIES, &|| in_a_chain(&scattered, |at| ours.rank(at)), &|| {
        in_a_chain(&scattered, |at| theirs.rank1(at))
    })?;
    compare(
        "select, one path",
        QUERIES,
        &|| in_a_chain(&scattered, |one| ours.select(one)),
        &|| in_a_chain(&scattered, |one| theirs.select1(one)),
    )?;
    compare(
        "list the zeros, a word",
        words.len(),
        &|| ours.gaps(0, len).flat_map(|(first, zeros)| first..first + zeros).sum(),
        &|| theirs.iter0().sum(),
    )
}

/// The median seconds of each, run in turns, and whether all their answers were the same.
fn race(works: [&dyn Fn() -> usize; 2], runs: usize) -> ([f64; 2], bool) {
    let (mut times, mut answers) = ([Vec::new(), Vec::new()], Vec::new());
    for side in (0..runs).flat_map(|_| [0, 1]) {
        let started = Instant::now();
        answers.push(black_box(works[side]()));
        times[side].push(started.elapsed());
    }
    times.iter_mut().for_each(|times| times.sort());
    let agree = answers.iter().all(|&answer| answer == answers[0]);
    (times.map(|times| times[runs / 2].as_secs_f64()), agree)
}

fn in_batches(queries: &[usize], prepare: impl Fn(usize), ask: impl Fn(usize) -> usize) -> usize {
    accelerated(
        #[inline(always)]
        || {
            let mut sum = 0;
            for batch in queries.chunks(BATCH) {
                for &query in batch {
                    prepare(query);
                }
                for &query in batch {
                    sum += ask(query);
                }
            }
            sum
        },
    )
}

/// Each query waits for the answer before it, and has no special instructions, as in a `Node`'s steps.
fn in_a_chain(queries: &[usize], ask: impl Fn(usize) -> usize) -> usize {
    queries.iter().fold(0, |sum, &query| sum + ask(query + sum % 2))
}
