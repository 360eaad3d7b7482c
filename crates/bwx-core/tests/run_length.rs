//! What is special to the run-length layout: its encodings, its size, and freeing while reading.

use std::sync::atomic::AtomicU64;

use bwx_core::{Alphabet, Buffer, Error, Layout, Rank, Symbol, SymbolVec, SymbolVecBuilder};
use proptest::prelude::*;
use proptest::test_runner::TestRng;

const BLOCK: usize = SymbolVec::BLOCK;

fn rng() -> TestRng {
    TestRng::deterministic_rng(Default::default())
}

/// `len` symbols in random runs. Those that start in block `i` are up to `longest[i]` long, cyclically.
fn random_runs(alphabet: Alphabet, len: usize, longest: &[usize]) -> SymbolVec {
    let (mut rng, mut builder, mut done) = (rng(), SymbolVecBuilder::new(alphabet), 0);
    while done < len {
        let run = rng.random_range(1..=longest[done / BLOCK % longest.len()]).min(len - done);
        builder.push(Symbol::new(rng.random_range(0..alphabet.size() as u16)), run);
        done += run;
    }
    builder.finish().unwrap().into_layout(Layout::RunLength)
}

#[test]
fn every_encoding_answers_as_the_dense_layout_does() {
    for (alphabet, len) in [
        (Alphabet::Dna, 5 * BLOCK),
        (Alphabet::Protein, 4 * BLOCK + 1),
        (Alphabet::Bytes, 2 * BLOCK - 1),
    ] {
        let runs = random_runs(alphabet, len, &[1, 70, 150, 200_000, 4]);
        let dense = runs.clone().into_layout(Layout::Dense);
        assert!(runs == dense);
        assert_eq!(runs.run_count(), dense.run_count());
        let edges =
            (0..=len).step_by(BLOCK).flat_map(|edge| edge.saturating_sub(2000)..edge + 2000);
        for position in edges.chain((0..len).step_by(37)) {
            let symbol = Symbol::new((position % alphabet.size()) as u16);
            runs.prefetch(position);
            assert_eq!(runs.symbol_and_rank(position), dense.symbol_and_rank(position));
            assert_eq!(runs.rank(symbol, position), dense.rank(symbol, position));
        }
    }
}

#[test]
fn a_crowd_of_short_runs_among_long_ones_is_searched() {
    for alphabet in [Alphabet::Dna, Alphabet::Bytes] {
        let lens = (0..9000).map(|run| if run % 3000 == 0 { 200_000 } else { 1 + run % 3 });
        let mut builder = SymbolVecBuilder::new(alphabet);
        lens.zip((0..5).cycle()).for_each(|(len, code)| builder.push(Symbol::new(code), len));
        let dense = builder.finish().unwrap().into_layout(Layout::Dense);
        let runs = dense.clone().into_layout(Layout::RunLength);
        for position in 0..=dense.len() {
            assert_eq!(runs.symbol_and_rank(position), dense.symbol_and_rank(position));
        }
    }
}

#[test]
fn memory_follows_the_runs() {
    let cases = [(Alphabet::Dna, 8, 2.0), (Alphabet::Dna, 1000, 6.0), (Alphabet::Bytes, 100, 9.0)];
    for (alphabet, longest, bytes_per_run) in cases {
        let symbols = random_runs(alphabet, 7 * BLOCK, &[longest]);
        let (bytes, runs) = (symbols.heap_bytes(), symbols.run_count());
        assert!(bytes as f64 <= bytes_per_run * runs as f64, "{bytes} bytes, {runs} runs");
        let estimate = Layout::RunLength.memory(alphabet, alphabet.size(), symbols.len(), runs);
        assert!((estimate / 2..2 * estimate).contains(&bytes), "{bytes} bytes, not {estimate}");
    }
}

fn bits(len: usize, word: impl Fn(usize) -> u64) -> Buffer<AtomicU64> {
    let mut bits = Buffer::<AtomicU64>::zeroed(len.div_ceil(64));
    bits.iter_mut().enumerate().for_each(|(index, bits)| *bits.get_mut() = word(index));
    bits
}

/// One thread has the shortest waves, so that sources are freed after a few blocks.
#[test]
fn interleaving_frees_nothing_that_it_still_needs() {
    let len = 18 * BLOCK;
    let first = random_runs(Alphabet::Dna, len / 2, &[6]);
    let second = random_runs(Alphabet::Dna, len / 2, &[40]).into_layout(Layout::Dense);
    let word = |index: usize| 0x0f0f_3333_5555_00ff_u64.rotate_left(index as u32);

    let mut sources = [&first, &second].map(|source| {
        let mut symbols = Vec::new();
        source.for_each_run(0..len, |symbol, len| symbols.resize(symbols.len() + len, symbol));
        symbols.into_iter()
    });
    let next = |row: usize| sources[(word(row / 64) >> (row % 64)) as usize % 2].next().unwrap();
    let expected = SymbolVec::from_symbols(Alphabet::Dna, (0..len).map(next)).unwrap();

    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let merged = pool.install(|| {
        let merged = SymbolVec::interleave(first, second, bits(len, word), Layout::RunLength);
        let mut merged = merged.unwrap();
        merged.rewrite_blocks(|_, _| {});
        merged.into_layout(Layout::Dense).into_layout(Layout::RunLength)
    });
    assert!(merged == expected);
}

#[test]
fn bits_that_do_not_add_up_are_refused() {
    let symbols = random_runs(Alphabet::Dna, 10, &[3]);
    for (len, word) in [(20, 0x1ff), (20, 0x7ff), (20, 0x1ff | 1 << 20), (70, 0x1f)] {
        let picks = bits(len, |_| word);
        let merged = SymbolVec::interleave(symbols.clone(), symbols.clone(), picks, Layout::Dense);
        assert_eq!(merged, Err(Error::CountMismatch));
    }
}
