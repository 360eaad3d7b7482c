//! Packed strings against plain vectors.

use bwx_core::{Alphabet, Error, Permutation, Strings};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn unpack(strings: &Strings) -> Vec<Vec<u8>> {
    strings.iter().collect()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn strings_come_back_and_sort(
        alphabet in prop::sample::select(&[Alphabet::Dna, Alphabet::Protein, Alphabet::Bytes][..]),
        given in prop::collection::vec("[ACGTNacgt]{0,140}|A{0,50}[TN]?", 0..12),
    ) {
        let mut strings = Strings::new(alphabet);
        for string in &given {
            strings.push(string.as_bytes()).unwrap();
            if alphabet != Alphabet::Bytes {
                let (before, foreign) = (strings.clone(), format!("N{string}?{string}"));
                let error = Error::ForeignLetter { byte: b'?', offset: string.len() + 1 };
                prop_assert_eq!(strings.push(foreign.as_bytes()), Err(error));
                prop_assert_eq!(&strings, &before);
            }
        }
        let fold = |s: &String| if alphabet == Alphabet::Bytes { s.clone() } else { s.to_uppercase() };
        let want: Vec<Vec<u8>> = given.iter().map(|s| fold(s).into_bytes()).collect();
        prop_assert_eq!(&unpack(&strings), &want);
        let reversed: Vec<Vec<u8>> = want.iter().map(|s| s.iter().rev().copied().collect()).collect();
        prop_assert_eq!(unpack(&strings.reversed()), reversed);

        let mut order: Vec<u32> = (0..want.len() as u32).collect();
        order.sort_by_key(|&i| Vec::from_iter(want[i as usize].iter().map(|&l| alphabet.encode(l))));
        let sorted: Vec<_> = order.iter().map(|&i| want[i as usize].clone()).collect();
        prop_assert_eq!(strings.lex_order().into_vec(), order);
        prop_assert_eq!(unpack(&strings.permuted(&strings.lex_order()).unwrap()), sorted);
    }

    #[test]
    fn lines_pack_as_they_do_one_by_one(
        earlier in prop::collection::vec("[ACGTN]{0,70}", 0..3),
        lines in prop::collection::vec("[ACGTacgt]{1,90}|[ACGT]{0,40}N[ACGT]{0,40}|[TN]{1,3}", 0..12),
        obstacle in "|\n|ANTT\r\nGN\n|TN-T\n",
        most_strings in 0..16usize,
    ) {
        let mut strings = Strings::from_letters(Alphabet::Dna, &earlier).unwrap();
        let lines: Vec<String> = lines.into_iter().map(|line| line + "\n").collect();
        let text = lines.concat() + &obstacle + &"TN".repeat(20);
        let used = strings.push_lines(text.as_bytes(), |strings, _| strings <= most_strings);

        let taken = &lines[..lines.len().min(most_strings.saturating_sub(earlier.len()))];
        prop_assert_eq!(used, taken.concat().len());
        let all = earlier.iter().chain(taken).map(|line| line.trim_end());
        prop_assert_eq!(strings, Strings::from_letters(Alphabet::Dna, all).unwrap());
    }
}

#[test]
fn both_strands_alternate() {
    let strings = Strings::from_letters(Alphabet::Dna, ["AACGTN", ""]).unwrap();
    let want = ["AACGTN", "NACGTT", "", ""].map(|s| s.as_bytes().to_vec());
    assert_eq!(unpack(&strings.with_both_strands().unwrap()), want);
    let words = Strings::new(Alphabet::Bytes);
    assert_eq!(words.with_both_strands(), Err(Error::NoComplement(Alphabet::Bytes)));
}

#[test]
fn permutations_are_checked_and_compose() {
    for numbers in [vec![1], vec![0, 0], vec![0, 2]] {
        assert_eq!(Permutation::new(numbers), Err(Error::NotAPermutation));
    }
    let [turn, swap] = [vec![1, 2, 0], vec![1, 0, 2]].map(|list| Permutation::new(list).unwrap());
    assert_eq!(swap.after(&turn).unwrap().as_slice(), [2, 1, 0]);
    assert!(turn.inverse().after(&turn).unwrap().is_identity());
}
