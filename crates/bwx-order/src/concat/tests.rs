use bwx_core::{Alphabet, Symbol, SymbolVec};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::{Arrangement, arrange};

fn multi_dollar_bwt(strings: &[String]) -> Vec<u8> {
    let mut rows = Vec::new();
    for string in strings {
        let symbols = std::iter::once(b'$').chain(string.bytes());
        rows.extend(symbols.enumerate().map(|(start, symbol)| (&string[start..], symbol)));
    }
    rows.sort_by_key(|row| row.0);
    rows.into_iter().map(|row| row.1).collect()
}

fn single_text_bwt(strings: &[String]) -> Vec<u8> {
    let text = (strings.join("$") + "$").into_bytes();
    let mut starts: Vec<_> = (0..text.len()).collect();
    starts.sort_by_key(|&start| &text[start..]);
    starts.into_iter().map(|start| text[(start + text.len() - 1) % text.len()]).collect()
}

fn runs(bwt: &[u8]) -> usize {
    bwt.chunk_by(u8::eq).count()
}

fn in_order(strings: &[String], order: &Permutation) -> Vec<String> {
    order.as_slice().iter().map(|&number| strings[number as usize].clone()).collect()
}

fn symbols(strings: &[String]) -> SymbolVec {
    let encode = |byte| Alphabet::Bytes.encode(byte).filter(|_| byte != b'$');
    let bwt = multi_dollar_bwt(strings).into_iter();
    SymbolVec::from_symbols(Alphabet::Bytes, bwt.map(|b| encode(b).unwrap_or(Symbol::TERMINATOR)))
        .unwrap()
}

/// Joins the cycles of `strings` as they stand, checks the result, and returns its runs and cycles.
fn joined(strings: &[String]) -> (usize, usize) {
    let concatenation = join_cycles(&symbols(strings)).unwrap();
    let (reached, cycles) = (concatenation.runs(), concatenation.cycles());
    let text = in_order(strings, &concatenation.into_order());
    assert_eq!(runs(&single_text_bwt(&text)), reached, "{strings:?}");
    assert!(reached <= runs(&multi_dollar_bwt(strings)) + 2 * (cycles - 1), "{strings:?}");
    (reached, cycles)
}

fn optimal(strings: &[String]) -> Vec<String> {
    in_order(strings, &arrange(&mut symbols(strings), Arrangement::Optimal).unwrap())
}

fn words(list: &str) -> Vec<String> {
    list.split_whitespace().map(str::to_owned).collect()
}

#[test]
fn an_optimal_order_need_not_be_a_concatenation() {
    let strings = words("aba a b");
    assert_eq!(multi_dollar_bwt(&strings), b"aabb$$$a");
    assert_eq!(joined(&strings), (6, 2));
}

#[test]
fn many_copies_cost_a_few_runs_and_not_two_each() {
    assert_eq!(joined(&words(&"abc ".repeat(50))), (4, 50));
    let strings = optimal(&words(&"ab ca bb ".repeat(50)));
    let (reached, cycles) = joined(&strings);
    assert!(cycles >= 50 && reached <= runs(&multi_dollar_bwt(&strings)) + 6, "{reached}");
}

#[test]
fn no_strings_give_an_empty_order() {
    assert!(concat_order(&Strings::new(Alphabet::Dna)).is_empty());
    assert!(join_cycles(&symbols(&[])).unwrap().into_order().is_empty());
}

fn collections() -> impl Strategy<Value = Vec<String>> {
    let lists = |pattern: &'static str| prop::collection::vec(pattern, 1..30);
    let repeated =
        (lists("[ab]{0,2}"), 1..5usize).prop_map(|(list, times)| vec![list; times].concat());
    prop_oneof![lists("[ab]"), lists("[ab]{0,3}"), lists("[abc]{0,8}"), repeated]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000, rng_seed: RngSeed::Fixed(3), ..ProptestConfig::default()
    })]

    #[test]
    fn concat_order_gives_the_bwt_of_the_single_text(strings in collections()) {
        let order = concat_order(&Strings::from_letters(Alphabet::Bytes, &strings).unwrap());
        prop_assert_eq!(multi_dollar_bwt(&in_order(&strings, &order)), single_text_bwt(&strings));
    }

    #[test]
    fn joining_reports_exact_runs_within_the_bound(strings in collections()) {
        joined(&strings);
        let best = optimal(&strings);
        prop_assert!(joined(&best).0 >= runs(&multi_dollar_bwt(&best)));
    }

    #[test]
    fn of_the_swaps_that_join_two_cycles_the_cheapest_is_taken(
        strings in prop::collection::btree_set("[abc]{1,4}", 2..9),
    ) {
        let best = optimal(&Vec::from_iter(strings));
        if let (reached, 2) = joined(&best) {
            let after_swap = |place: usize| {
                let mut swapped = best.clone();
                swapped.swap(place, place + 1);
                joined(&swapped)
            };
            let joining = (0..best.len() - 1).map(after_swap).filter(|&(_, cycles)| cycles == 1);
            prop_assert_eq!(Some((reached, 1)), joining.min());
        }
    }
}
