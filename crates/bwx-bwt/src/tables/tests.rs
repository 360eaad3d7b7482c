use bwx_core::{Alphabet, Layout, Symbol, SymbolVec};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// Every suffix with its string, sorted.
fn sorted_suffixes(strings: &[Vec<u8>]) -> Vec<(&[u8], usize)> {
    let of_string = |number: usize| {
        (0..=strings[number].len()).map(move |start| (&strings[number][start..], number))
    };
    let mut rows: Vec<_> = (0..strings.len()).flat_map(of_string).collect();
    rows.sort();
    rows
}

fn symbols(alphabet: Alphabet, letters: impl IntoIterator<Item = u8>) -> SymbolVec {
    let encode =
        |letter| if letter == b'$' { Symbol::TERMINATOR } else { alphabet.encode(letter).unwrap() };
    SymbolVec::from_symbols(alphabet, letters.into_iter().map(encode)).unwrap()
}

fn check_against_definitions(strings: &[Vec<u8>], alphabet: Alphabet, layout: Layout) {
    let rows = sorted_suffixes(strings);
    let letter_before = |&(suffix, string): &(&[u8], usize)| {
        strings[string].iter().rev().nth(suffix.len()).copied().unwrap_or(b'$')
    };
    let bwt = symbols(alphabet, rows.iter().map(letter_before)).into_layout(layout);

    assert!(suffix_lengths(&bwt).unwrap().iter().eq(rows.iter().map(|row| row.0.len() as u64)));
    assert!(document_array(&bwt).unwrap().iter().eq(rows.iter().map(|row| row.1 as u64)));
    let intervals = rows.chunk_by(|above, below| above.0 == below.0);
    assert!(interval_starts(&bwt).sizes().eq(intervals.map(<[_]>::len)));
    let shared = |row: usize| {
        let above = if row == 0 { &[] } else { rows[row - 1].0 };
        above.iter().zip(rows[row].0).take_while(|(a, b)| a == b).count() as u64
    };
    assert!(lcp(&bwt).unwrap().iter().eq((0..rows.len()).map(shared)));

    let lf = Lf::new(&bwt);
    for (row, &(suffix, string)) in rows.iter().enumerate() {
        let shorter = lf.inverse(row);
        assert_eq!(shorter.map(|row| rows[row]), suffix.get(1..).map(|rest| (rest, string)));
        assert!(shorter.is_none_or(|shorter| lf.forward(shorter) == Some(row)));
        assert_eq!(lf.forward(row).is_none(), suffix.len() == strings[string].len());
    }
    assert_eq!((lf.forward(rows.len()), lf.inverse(rows.len())), (None, None));
}

fn noise(len: usize, mut state: u64) -> Vec<u8> {
    let mut letter = || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        b"ACGT"[(state >> 62) as usize]
    };
    (0..len).map(|_| letter()).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default() })]

    #[test]
    fn small_collections_match_the_definitions(
        strings in prop::collection::vec("[AC]{0,7}[GT]?".prop_map(String::into_bytes), 0..30),
        alphabet in prop::sample::select(&[Alphabet::Dna, Alphabet::Bytes][..]),
        layout in prop::sample::select(&[Layout::Dense, Layout::RunLength][..]),
    ) {
        check_against_definitions(&strings, alphabet, layout);
    }
}

#[test]
fn a_few_long_strings_are_cut_into_pieces_and_joined_again() {
    let long = noise(150_000, 1);
    let repeat = [&long[500..1500], &noise(300, 2)].concat();
    check_against_definitions(&[repeat, long, vec![]], Alphabet::Dna, Layout::Dense);
}

#[test]
fn many_strings_fill_several_tasks() {
    let strings: Vec<_> = (0..20_000).map(|seed| noise(seed as usize % 12, seed)).collect();
    check_against_definitions(&strings, Alphabet::Bytes, Layout::Dense);
}

#[test]
fn many_copies_of_one_string() {
    check_against_definitions(&vec![noise(300, 4); 300], Alphabet::Dna, Layout::RunLength);
}

#[test]
fn values_outgrow_two_bytes() {
    let bwt = symbols(Alphabet::Dna, [vec![b'A'; 70_000], vec![b'$']].concat());
    assert!(suffix_lengths(&bwt).unwrap().iter().eq(0..=70_000));
    let table = lcp(&bwt).unwrap();
    assert!(table.iter().eq([0].into_iter().chain(0..70_000)));
    assert_eq!((table.max(), table.get(70_001)), (69_999, None));
}

#[test]
fn rows_outside_every_string_are_an_error() {
    for letters in [b"$AA".to_vec(), b"AA".to_vec(), [&b"A$"[..], &[b'C'; 3000]].concat()] {
        let bwt = symbols(Alphabet::Dna, letters);
        assert_eq!(suffix_lengths(&bwt).unwrap_err(), Error::NotABwt);
        assert_eq!(document_array(&bwt).unwrap_err(), Error::NotABwt);
        assert_eq!(lcp(&bwt).unwrap_err(), Error::NotABwt);
    }
}
