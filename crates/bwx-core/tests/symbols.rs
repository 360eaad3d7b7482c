//! Every layout against a plain vector.

use std::collections::BTreeMap;
use std::ops::Range;

use bwx_core::{Alphabet, Error, Layout, Rank, Select, Symbol, SymbolVec, SymbolVecBuilder};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const LAYOUTS: [Layout; 2] = [Layout::Dense, Layout::RunLength];

fn build(alphabet: Alphabet, runs: &[(u16, usize)]) -> (Vec<Symbol>, SymbolVec) {
    let mut builder = SymbolVecBuilder::new(alphabet);
    let mut plain = Vec::new();
    for &(code, len) in runs {
        let symbol = Symbol::new(code % alphabet.size() as u16);
        builder.push(symbol, len);
        plain.resize(plain.len() + len, symbol);
    }
    (plain, builder.finish().unwrap())
}

fn runs_of(plain: &[Symbol]) -> Vec<(Symbol, usize)> {
    plain.chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).collect()
}

fn check_range(plain: &[Symbol], symbols: &SymbolVec, range: Range<usize>) {
    let mut runs = Vec::new();
    symbols.for_each_run(range.clone(), |symbol, len| runs.push((symbol, len)));
    assert_eq!(runs, runs_of(&plain[range.clone()]));

    let mut want = BTreeMap::new();
    for (symbol, len) in runs {
        let rank = symbols.rank(symbol, range.start);
        want.entry(symbol).or_insert(rank..rank).end += len;
    }
    let mut got = Vec::new();
    symbols.for_each_symbol_in(range, |symbol, ranks| got.push((symbol, ranks)));
    assert_eq!(got, Vec::from_iter(want));
}

/// Checks each position that `chosen` picks.
fn check(plain: &[Symbol], symbols: &SymbolVec, chosen: impl Fn(usize) -> bool) {
    assert_eq!((symbols.len(), symbols.run_count()), (plain.len(), runs_of(plain).len()));
    let mut counts = vec![0; symbols.alphabet().size()];
    for (position, &symbol) in plain.iter().enumerate() {
        if chosen(position) {
            let rank = counts[symbol.index()];
            symbols.prefetch(position);
            assert_eq!(symbols.get(position), Some(symbol));
            assert_eq!(symbols.symbol_and_rank(position), Some((symbol, rank)));
            assert_eq!(symbols.select(symbol, rank), Some(position));
            let other = position % counts.len();
            assert_eq!(symbols.rank(Symbol::new(other as u16), position), counts[other]);
            check_range(plain, symbols, position..plain.len().min(position + position % 150));
        }
        counts[symbol.index()] += 1;
    }
    for (code, &count) in counts.iter().chain(&[0]).enumerate() {
        let symbol = Symbol::new(code as u16);
        assert_eq!((symbols.count(symbol), symbols.rank(symbol, usize::MAX)), (count, count));
        assert_eq!(symbols.select(symbol, count), None);
    }
    assert_eq!(symbols.get(plain.len()), None);
    check_range(plain, symbols, 0..plain.len());
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn queries_agree_with_a_vector(
        alphabet in prop::sample::select(&[Alphabet::Dna, Alphabet::Protein, Alphabet::Bytes][..]),
        distinct in prop::sample::select(&[1u16, 2, 5, 257][..]),
        runs in prop::collection::vec((0u16..257, prop_oneof![9 => 0usize..4, 1 => 0usize..200]), 0..200),
    ) {
        let runs: Vec<_> = runs.into_iter().map(|(code, len)| (code % distinct, len)).collect();
        let (plain, symbols) = build(alphabet, &runs);
        for layout in LAYOUTS {
            check(&plain, &symbols.clone().into_layout(layout), |_| true);
        }
    }
}

#[test]
fn queries_and_edits_cross_blocks() {
    const BLOCK: usize = SymbolVec::BLOCK;
    for alphabet in [Alphabet::Dna, Alphabet::Bytes] {
        let mut runs: Vec<_> = (0..600).map(|code| (code, 1)).collect();
        runs.extend([(1, BLOCK - 610), (2, 30), (0, BLOCK - 23), (3, 3)]);
        let (mut plain, symbols) = build(alphabet, &runs);
        let near_an_edge = |position| (position + 300) % BLOCK < 1000;
        let edited = BLOCK - 70..BLOCK + 5;
        let mut copies = LAYOUTS.map(|layout| symbols.clone().into_layout(layout));
        for copy in &mut copies {
            check(&plain, copy, near_an_edge);
            copy.rewrite_blocks(|_, editor| editor.set(edited.clone(), Symbol::new(4)));
        }
        plain[edited].fill(Symbol::new(4));
        copies.iter().for_each(|copy| check(&plain, copy, near_an_edge));
        assert!(copies[0] == copies[1] && copies[0] != symbols);
    }
}

#[test]
fn runs_that_break_the_declared_counts_are_refused() {
    let mut counts = [0; 30];
    counts[1] = 4;
    for layout in LAYOUTS {
        for (code, len) in [(1, 3), (1, 5), (0, 4), (2, 4), (30, 4)] {
            let built = SymbolVec::from_blocks(Alphabet::Protein, &counts, layout, |_, sink| {
                sink.push(Symbol::new(code), len);
                Ok(())
            });
            assert_eq!(built, Err(Error::CountMismatch));
        }
    }
    let mut builder = SymbolVecBuilder::new(Alphabet::Dna);
    builder.push(Symbol::new(1), 1 << 60);
    assert_eq!(builder.finish(), Err(Error::TooManySymbols));
}

#[test]
fn dna_takes_four_bits_and_long_runs_far_less() {
    let (plain, symbols) = build(Alphabet::Dna, &[(1, 3_000_000), (2, 1_000_000)]);
    assert!(symbols.heap_bytes() < plain.len() / 200);
    assert!(symbols.into_layout(Layout::Dense).heap_bytes() < plain.len() / 2 + 1000);
}
