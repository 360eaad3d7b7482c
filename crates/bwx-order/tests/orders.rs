//! Every function against the definitions, and the optimum against all permutations.

use bwx_order::bwx_core::{Alphabet, Error, Layout, Permutation, Rank, Symbol, SymbolVec};
use bwx_order::{Arrangement, arrange, arrange_groups, arrange_xbwt, lex_ranks, permute};
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRng};

type Codes = Vec<u16>;

const ARRANGEMENTS: [Arrangement; 3] =
    [Arrangement::Optimal, Arrangement::Colex, Arrangement::Rclo];

/// The symbols of each interval, by sorting all suffixes.
fn intervals(strings: &[Codes]) -> Vec<Codes> {
    let mut rows = Vec::new();
    for string in strings {
        let before = [0].iter().chain(string);
        rows.extend(before.enumerate().map(|(start, &code)| (&string[start..], code)));
    }
    rows.sort_by_key(|row| row.0);
    rows.chunk_by(|a, b| a.0 == b.0).map(|rows| rows.iter().map(|row| row.1).collect()).collect()
}

fn sequence(alphabet: Alphabet, codes: &[u16]) -> SymbolVec {
    SymbolVec::from_symbols(alphabet, codes.iter().copied().map(Symbol::new)).unwrap()
}

fn bwt_of(alphabet: Alphabet, strings: &[Codes]) -> SymbolVec {
    sequence(alphabet, &intervals(strings).concat())
}

/// XBWT and XBWL.
fn xbw_of(alphabet: Alphabet, strings: &[Codes]) -> (SymbolVec, Vec<u64>) {
    let (mut labels, mut last) = (Vec::new(), Vec::new());
    for interval in intervals(strings) {
        let start = labels.len();
        for code in interval {
            if !labels[start..].contains(&code) {
                labels.push(code);
            }
        }
        last.resize(labels.len().div_ceil(64), 0);
        last[(labels.len() - 1) / 64] |= 1 << ((labels.len() - 1) % 64);
    }
    (sequence(alphabet, &labels), last)
}

fn runs(codes: &[u16]) -> usize {
    codes.chunk_by(u16::eq).count()
}

fn permutations<T: Clone>(items: &[T]) -> Vec<Vec<T>> {
    let Some((first, rest)) = items.split_first() else { return vec![Vec::new()] };
    let insert =
        |order: &[T], at| [&order[..at], std::slice::from_ref(first), &order[at..]].concat();
    permutations(rest)
        .iter()
        .flat_map(|order| (0..items.len()).map(|at| insert(order, at)))
        .collect()
}

fn in_order(strings: &[Codes], order: &Permutation) -> Vec<Codes> {
    order.as_slice().iter().map(|&place| strings[place as usize].clone()).collect()
}

fn sorted_by<K: Ord>(strings: &[Codes], key: impl Fn(&Codes) -> K) -> Permutation {
    let mut order: Vec<u32> = (0..strings.len() as u32).collect();
    order.sort_by_cached_key(|&place| key(&strings[place as usize]));
    Permutation::new(order).unwrap()
}

/// Checks all that holds for any collection, and returns the runs of the optimal arrangement.
fn check_arrangements(alphabet: Alphabet, layout: Layout, strings: &[Codes]) -> usize {
    let original = bwt_of(alphabet, strings).into_layout(layout);
    let (labels, last) = xbw_of(alphabet, strings);
    let [optimal, colex, rclo] = ARRANGEMENTS.map(|arrangement| {
        let (mut bwt, mut labels) = (original.clone(), labels.clone());
        let order = arrange(&mut bwt, arrangement).unwrap();
        let ordered = in_order(strings, &order);
        assert_eq!(bwt, bwt_of(alphabet, &ordered));
        for (places, pair) in order.as_slice().windows(2).zip(ordered.windows(2)) {
            assert!(pair[0] != pair[1] || places[0] < places[1], "copies keep their order");
        }

        arrange_xbwt(&mut labels, &last, arrangement).unwrap();
        assert_eq!(labels, xbw_of(alphabet, &ordered).0);
        assert_eq!(labels.run_count(), bwt.run_count());

        let mut again = bwt.clone();
        arrange(&mut again, Arrangement::Rclo).unwrap();
        arrange(&mut again, arrangement).unwrap();
        assert_eq!(again, bwt, "the starting order does not matter");
        let runs = bwt.run_count();
        permute(&mut bwt, &order.inverse()).unwrap();
        assert_eq!(bwt, original);
        (order, runs)
    });
    let complement = |&code: &u16| alphabet.complement(Symbol::new(code));
    assert_eq!(colex.0, sorted_by(strings, |s| s.iter().rev().copied().collect::<Vec<_>>()));
    assert_eq!(rclo.0, sorted_by(strings, |s| s.iter().rev().map(complement).collect::<Vec<_>>()));
    assert_eq!(arrange_groups(&mut intervals(strings)), optimal.1);
    optimal.1
}

fn collection(most: usize, longest: usize) -> impl Strategy<Value = (Alphabet, Vec<Codes>)> {
    let kinds =
        [(Alphabet::Dna, 2), (Alphabet::Dna, 5), (Alphabet::Protein, 3), (Alphabet::Bytes, 256)];
    prop::sample::select(kinds.to_vec()).prop_flat_map(move |(alphabet, letters)| {
        let string = prop::collection::vec(1..=letters as u16, 0..=longest);
        (Just(alphabet), prop::collection::vec(string, 0..=most))
    })
}

fn layout() -> impl Strategy<Value = Layout> {
    prop::sample::select(&[Layout::Dense, Layout::RunLength][..])
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Default::default() })]

    #[test]
    fn no_order_of_the_strings_has_fewer_runs((alphabet, strings) in collection(6, 4), layout in layout()) {
        let fewest = permutations(&strings).iter().map(|order| runs(&intervals(order).concat())).min();
        prop_assert_eq!(Some(check_arrangements(alphabet, layout, &strings)), fewest);
    }

    #[test]
    fn orders_match_their_definitions((alphabet, strings) in collection(200, 7), layout in layout()) {
        check_arrangements(alphabet, layout, &strings);
    }

    #[test]
    fn any_order_can_be_given(
        (alphabet, strings) in collection(100, 6),
        keys in prop::collection::vec(any::<u8>(), 100),
        layout in layout(),
    ) {
        let mut order: Vec<u32> = (0..strings.len() as u32).collect();
        order.sort_by_key(|&place| keys[place as usize]);
        let order = Permutation::new(order).unwrap();
        let mut bwt = bwt_of(alphabet, &strings).into_layout(layout);
        permute(&mut bwt, &order).unwrap();
        prop_assert_eq!(bwt, bwt_of(alphabet, &in_order(&strings, &order)));
    }

    #[test]
    fn lex_ranks_count_the_smaller_strings((alphabet, strings) in collection(150, 6)) {
        let smaller = |string| strings.iter().filter(|&other| other < string).count() as u32;
        let ranks: Vec<u32> = strings.iter().map(smaller).collect();
        prop_assert_eq!(lex_ranks(&bwt_of(alphabet, &strings)).unwrap(), ranks);
    }

    #[test]
    fn no_permutation_of_the_groups_has_fewer_runs(
        groups in prop::collection::vec(prop::collection::vec(0u16..4, 0..5), 0..12),
    ) {
        // The fewest runs so far for each last symbol, over every permutation of every group.
        let mut best = std::collections::BTreeMap::from([(None, 0)]);
        for group in groups.iter().filter(|group| !group.is_empty()) {
            let before = std::mem::take(&mut best);
            for order in permutations(group) {
                for (last, cost) in &before {
                    let cost = cost + runs(&order) - usize::from(*last == Some(order[0]));
                    let known = best.entry(order.last().copied()).or_insert(cost);
                    *known = cost.min(*known);
                }
            }
        }
        let mut arranged = groups.clone();
        let reported = arrange_groups(&mut arranged);
        prop_assert_eq!(Some(reported), best.into_values().min());
        prop_assert_eq!(runs(&arranged.concat()), reported);
        for (arranged, group) in arranged.iter().zip(&groups) {
            prop_assert!(permutations(group).contains(arranged));
        }
    }

    #[test]
    fn a_sequence_that_is_no_bwt_keeps_its_symbols(codes in prop::collection::vec(0u16..4, 0..60)) {
        let mut symbols = sequence(Alphabet::Dna, &codes);
        let counts = symbols.counts().to_vec();
        let order = arrange(&mut symbols, Arrangement::Optimal).unwrap();
        prop_assert_eq!((order.len(), symbols.counts()), (counts[0], &counts[..]));
    }
}

fn random_strings(count: usize, len: usize) -> Vec<Codes> {
    let mut rng = TestRng::deterministic_rng(Default::default());
    (0..count).map(|_| (0..len).map(|_| rng.random_range(1..=4)).collect()).collect()
}

#[test]
fn many_tasks_give_the_same_result_on_any_threads() {
    let strings = random_strings(20_000, 8);
    check_arrangements(Alphabet::Dna, Layout::Dense, &strings);
    let original = bwt_of(Alphabet::Dna, &strings);
    let [alone, together] = [1, 5].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let mut bwt = original.clone();
        (pool.install(|| arrange(&mut bwt, Arrangement::Optimal)), bwt)
    });
    assert_eq!(alone, together);
}

#[test]
fn an_interval_may_span_blocks() {
    let strings = random_strings(SymbolVec::BLOCK + 1000, 1);
    let letters = strings.concat();
    let original = sequence(Alphabet::Dna, &[letters.clone(), vec![0; letters.len()]].concat());
    for layout in [Layout::Dense, Layout::RunLength] {
        let mut bwt = original.clone().into_layout(layout);
        let order = arrange(&mut bwt, Arrangement::Optimal).unwrap();
        assert_eq!(bwt.run_count(), 5);
        assert!(
            bwt.iter()
                .zip(order.as_slice())
                .all(|(symbol, &old)| symbol.code() == letters[old as usize])
        );
        permute(&mut bwt, &order.inverse()).unwrap();
        assert_eq!(bwt, original);
    }
}

#[test]
fn a_deep_trie_needs_no_deep_stack() {
    // The BWT of three copies of a long run of A.
    let letters = 3 * 200_000;
    let mut bwt = sequence(Alphabet::Dna, &[vec![1; letters], vec![0; 3]].concat());
    assert!(arrange(&mut bwt, Arrangement::Optimal).unwrap().is_identity());
    assert_eq!((bwt.run_count(), bwt.len()), (2, letters + 3));
}

#[test]
fn tables_that_do_not_fit_are_refused() {
    let original = bwt_of(Alphabet::Dna, &[vec![2], vec![1]]);
    let mut symbols = original.clone();
    let mismatch = |expected, found| Err(Error::LengthMismatch { expected, found });
    assert_eq!(permute(&mut symbols, &Permutation::identity(3)), mismatch(2, 3));
    assert_eq!(arrange_xbwt(&mut symbols, &[], Arrangement::Colex), mismatch(1, 0));
    assert_eq!(arrange_xbwt(&mut symbols, &[0b0110], Arrangement::Colex), mismatch(5, 4));
    assert_eq!(symbols, original);
}

/// Long strings that are held as runs take a walk of their own, which threads share.
#[test]
fn near_copies_are_arranged_among_runs() {
    let mut rng = TestRng::deterministic_rng(Default::default());
    let mut strings: Vec<Codes> = Vec::new();
    for family in [150, 2, 2, 3, 50].into_iter().chain([2; 60]) {
        let first = strings.len();
        strings.push((0..600).map(|_| rng.random_range(1..5)).collect());
        for _ in 1..family {
            let mut member = strings[rng.random_range(first..strings.len())].clone();
            let (at, letters) = (rng.random_range(0..member.len()), rng.random_range(0..3));
            member.splice(at..=at, (0..letters).map(|_| rng.random_range(1..6)));
            strings.push(member);
        }
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    pool.install(|| check_arrangements(Alphabet::Dna, Layout::RunLength, &strings));
}
