use bwx_core::{Alphabet, Layout, Rank, Strings, Symbol, SymbolVec};
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRng};

use super::{Error, Search, merge, merge_by};

const LAYOUTS: [Layout; 2] = [Layout::Dense, Layout::RunLength];

fn bwt(alphabet: Alphabet, strings: &[Vec<u8>]) -> SymbolVec {
    crate::construct(Strings::from_letters(alphabet, strings).unwrap()).unwrap()
}

fn dna(codes: &[u16]) -> SymbolVec {
    SymbolVec::from_symbols(Alphabet::Dna, codes.iter().copied().map(Symbol::new)).unwrap()
}

fn collection() -> impl Strategy<Value = (Alphabet, Vec<Vec<u8>>)> {
    let kinds: [(Alphabet, &[u8]); 5] = [
        (Alphabet::Dna, b"A"),
        (Alphabet::Dna, b"AT"),
        (Alphabet::Dna, b"ACGTN"),
        (Alphabet::Protein, b"*AKLZ"),
        (Alphabet::Bytes, b"\0$abcdefgh\xff"),
    ];
    prop::sample::select(kinds.to_vec()).prop_flat_map(|(alphabet, letters)| {
        let string = |longest| prop::collection::vec(prop::sample::select(letters), 0..longest);
        (
            Just(alphabet),
            prop::collection::vec(prop_oneof![4 => string(5), 1 => string(200)], 0..60),
        )
    })
}

fn search() -> impl Strategy<Value = Search> {
    let ranges = (1usize..50, 1usize..40, 1usize..30, prop::sample::select(&[0, 1 << 20][..]));
    ranges.prop_map(|(rows_per_seed, patience, walks_per_task, rows_to_list)| Search {
        rows_per_seed,
        patience,
        walks_per_task,
        rows_to_list,
        ..Search::default()
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_merge_equals_a_direct_build(
        (alphabet, strings) in collection(),
        cut: prop::sample::Index,
        layouts in prop::array::uniform3(prop::sample::select(&LAYOUTS[..])),
        search in search(),
    ) {
        let (first, second) = strings.split_at(cut.index(strings.len() + 1));
        let first = bwt(alphabet, first).into_layout(layouts[0]);
        let second = bwt(alphabet, second).into_layout(layouts[1]);
        let merged = merge_by(first, second, layouts[2], search).unwrap();
        prop_assert_eq!(merged.layout(), layouts[2]);
        prop_assert_eq!(merged, bwt(alphabet, &strings));
    }

    #[test]
    fn any_sequences_give_an_error_or_all_their_symbols(
        first in prop::collection::vec(0u16..4, 0..40),
        second in prop::collection::vec(0u16..4, 0..40),
        search in search(),
    ) {
        let both = dna(&[&first[..], &second].concat());
        match merge_by(dna(&first), dna(&second), Layout::Dense, search) {
            Ok(merged) => prop_assert_eq!(merged.counts(), both.counts()),
            Err(error) => prop_assert_eq!(error, Error::NotABwt),
        }
    }
}

#[test]
fn long_similar_strings_merge_across_blocks() {
    let mut rng = TestRng::deterministic_rng(Default::default());
    let mut letter = || b"ACGT"[rng.random_range(0..4)];
    let original: Vec<u8> = (0..SymbolVec::BLOCK / 2).map(|_| letter()).collect();
    let mut mutated = original.clone();
    mutated.iter_mut().step_by(1000).for_each(|base| *base = letter());
    let strings = [original.clone(), b"ACGT".to_vec(), mutated, original];
    let (first, second) = (bwt(Alphabet::Dna, &strings[..2]), bwt(Alphabet::Dna, &strings[2..]));
    let direct = bwt(Alphabet::Dna, &strings);
    for layout in LAYOUTS {
        assert!(
            merge(first.clone(), second.clone().into_layout(layout), layout).unwrap() == direct
        );
    }
}

#[test]
fn a_small_part_is_spliced_into_the_runs_of_a_large_one() {
    let mut rng = TestRng::deterministic_rng(Default::default());
    let mut genome: Vec<u8> = (0..20_000).map(|_| b"ACGT"[rng.random_range(0..4)]).collect();
    let mut relative = |_| {
        genome[rng.random_range(0..20_000)] = b"ACGTN"[rng.random_range(0..5)];
        genome.clone()
    };
    let strings: Vec<Vec<u8>> = (0..120).map(&mut relative).collect();
    let direct = bwt(Alphabet::Dna, &strings);
    // One string is listed row by row, and five are marked in bits.
    for cut in [1, 5, 115, 119] {
        let [first, second] =
            [&strings[..cut], &strings[cut..]].map(|part| bwt(Alphabet::Dna, part));
        assert!(merge(first, second, Layout::RunLength).unwrap() == direct, "{cut}");
    }
}

#[test]
fn enough_walks_to_be_sorted_give_the_same() {
    let mut rng = TestRng::deterministic_rng(Default::default());
    let string =
        |_| (0..rng.random_range(0..12)).map(|_| b"ACGTN"[rng.random_range(0..5)]).collect();
    let strings: Vec<Vec<u8>> = (0..40_000).map(string).collect();
    let (first, second) = strings.split_at(15_000);
    let search = Search { rows_per_seed: 8, ..Search::default() };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    for alphabet in [Alphabet::Dna, Alphabet::Bytes] {
        let merged = pool.install(|| {
            merge_by(bwt(alphabet, first), bwt(alphabet, second), Layout::Dense, search)
        });
        assert!(merged.unwrap() == bwt(alphabet, &strings));
    }
}

#[test]
fn what_cannot_be_merged_is_refused() {
    let protein = bwt(Alphabet::Protein, &[b"MK".to_vec()]);
    let mixed = merge(dna(&[1, 0]), protein, Layout::Dense);
    assert_eq!(mixed, Err(Error::Alphabets(Alphabet::Dna, Alphabet::Protein)));
    // The A leads to its own row, so no string reaches it.
    assert_eq!(merge(dna(&[1, 1, 0]), dna(&[0, 1]), Layout::Dense), Err(Error::NotABwt));
    assert_eq!(merge(dna(&[]), dna(&[]), Layout::Dense).map(|merged| merged.len()), Ok(0));
}
