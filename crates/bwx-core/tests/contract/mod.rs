//! What every implementation of `Rank` and `Select` must answer. `bwx-sdsl` runs these too.

use std::collections::BTreeMap;
use std::ops::Range;

use bwx_core::{Alphabet, Rank, Select, Symbol, SymbolVec, SymbolVecBuilder};
use proptest::prelude::*;

/// The same runs as a plain vector and as a `SymbolVec`.
pub(crate) fn build(alphabet: Alphabet, runs: &[(u16, usize)]) -> (Vec<Symbol>, SymbolVec) {
    let mut builder = SymbolVecBuilder::new(alphabet);
    let mut plain = Vec::new();
    for &(code, len) in runs {
        let symbol = Symbol::new(code % alphabet.size() as u16);
        builder.push(symbol, len);
        plain.resize(plain.len() + len, symbol);
    }
    (plain, builder.finish().unwrap())
}

/// Short and long runs of few or many symbols, over each alphabet.
pub(crate) fn sequences() -> impl Strategy<Value = (Vec<Symbol>, SymbolVec)> {
    let alphabet = prop::sample::select(&[Alphabet::Dna, Alphabet::Protein, Alphabet::Bytes][..]);
    let distinct = prop::sample::select(&[1u16, 2, 5, 257][..]);
    let run = (0u16..257, prop_oneof![9 => 0usize..4, 1 => 0usize..200]);
    (alphabet, distinct, prop::collection::vec(run, 0..200)).prop_map(
        |(alphabet, distinct, runs)| {
            build(
                alphabet,
                &Vec::from_iter(runs.into_iter().map(|(code, len)| (code % distinct, len))),
            )
        },
    )
}

/// The range that is checked from `position`.
pub(crate) fn range_from(position: usize, len: usize) -> Range<usize> {
    position..len.min(position + position % 150)
}

fn check_range(plain: &[Symbol], symbols: &impl Rank, range: Range<usize>) {
    let mut want = BTreeMap::new();
    for run in plain[range.clone()].chunk_by(|a, b| a == b) {
        let rank = symbols.rank(run[0], range.start);
        want.entry(run[0]).or_insert(rank..rank).end += run.len();
    }
    let mut got = Vec::new();
    symbols.for_each_symbol_in(range, |symbol, ranks| got.push((symbol, ranks)));
    assert_eq!(got, Vec::from_iter(want));
}

/// Checks each position that `chosen` picks, the totals, and queries out of range.
pub(crate) fn check(plain: &[Symbol], symbols: &impl Select, chosen: impl Fn(usize) -> bool) {
    assert_eq!(symbols.len(), plain.len());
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
            check_range(plain, symbols, range_from(position, plain.len()));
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
