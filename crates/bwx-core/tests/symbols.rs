//! Every layout against a plain vector.

mod contract;

use bwx_core::{Alphabet, Error, Layout, Symbol, SymbolVec, SymbolVecBuilder};
use contract::{build, range_from, sequences};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const LAYOUTS: [Layout; 2] = [Layout::Dense, Layout::RunLength];

fn runs_of(plain: &[Symbol]) -> Vec<(Symbol, usize)> {
    plain.chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).collect()
}

/// The contract, and the runs, at each position that `chosen` picks.
fn check(plain: &[Symbol], symbols: &SymbolVec, chosen: impl Fn(usize) -> bool) {
    contract::check(plain, symbols, &chosen);
    assert_eq!(symbols.run_count(), runs_of(plain).len());
    let positions = (0..plain.len()).filter(|&position| chosen(position));
    for range in
        positions.map(|position| range_from(position, plain.len())).chain(Some(0..plain.len()))
    {
        let mut runs = Vec::new();
        symbols.for_each_run(range.clone(), |symbol, len| runs.push((symbol, len)));
        assert_eq!(runs, runs_of(&plain[range]));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn queries_agree_with_a_vector((plain, symbols) in sequences()) {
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
