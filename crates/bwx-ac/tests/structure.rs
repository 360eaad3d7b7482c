//! The graph, the pattern set and the saved form, against their definitions.

use std::collections::BTreeSet;

use bwx_ac::bwx_core::{Permutation, Strings, Symbol, SymbolVec};
use bwx_ac::{Alphabet, Automaton, Error, MatchKind, StateId};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{RngAlgorithm, RngSeed, TestRng};

fn dictionaries() -> impl Strategy<Value = Vec<Vec<u8>>> {
    select(vec![b"a".to_vec(), b"ab".to_vec(), b"\0abcdefgh\xff".to_vec()])
        .prop_flat_map(|letters| vec(vec(select(letters), 1..8), 0..100))
}

/// The prefixes of the patterns, in the order of their reverses.
fn states_of(patterns: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let reversed = |letters: &[u8]| letters.iter().rev().copied().collect::<Vec<_>>();
    let mut states = BTreeSet::from([Vec::new()]);
    for pattern in patterns {
        states.extend((1..=pattern.len()).map(|len| reversed(&pattern[..len])));
    }
    states.iter().map(|state| reversed(state)).collect()
}

fn numbers_of(patterns: &[Vec<u8>], key: &[u8]) -> Vec<usize> {
    (0..patterns.len()).filter(|&number| patterns[number] == key).collect()
}

fn check_graph(patterns: &[Vec<u8>]) {
    let automaton = Automaton::new(Alphabet::Bytes, patterns).unwrap();
    let graph = automaton.graph().unwrap();
    let strings = states_of(patterns);
    let state = |string: &[u8]| graph.state(strings.iter().position(|other| other == string)?);
    assert_eq!((graph.states().len(), graph.links().count()), (strings.len(), strings.len()));
    for ((id, string), links) in graph.states().zip(&strings).zip(graph.links()) {
        let mut suffixes = (1..=string.len()).map(|cut| &string[cut..]);
        let failure = suffixes.clone().find_map(state);
        let output = suffixes.find(|suffix| patterns.iter().any(|pattern| pattern == suffix));
        let parent = string.split_last().map(|(&last, rest)| (last, state(rest).unwrap()));
        assert_eq!(graph.failure(id), failure);
        assert_eq!(graph.output_link(id), output.and_then(state));
        assert_eq!(graph.parent(id), parent);
        assert_eq!(graph.depth(id), string.len());
        assert_eq!(links.parent, parent.map_or(StateId::ROOT, |(_, parent)| parent));
        assert_eq!((links.failure, links.depth), (failure.unwrap_or(StateId::ROOT), string.len()));
        assert!(graph.patterns(id).map(|id| id.index()).eq(numbers_of(patterns, string)));

        let extends = |other: &&Vec<u8>| other.split_last().is_some_and(|(_, rest)| rest == string);
        let arc = |child: &Vec<u8>| (child[string.len()], state(child).unwrap());
        let children: Vec<_> = strings.iter().filter(extends).map(arc).collect();
        assert_eq!(graph.children(id).collect::<Vec<_>>(), children);
        assert!(children.iter().all(|&(letter, child)| graph.child(id, letter) == Some(child)));
        assert_eq!(graph.child(id, b'?'), None);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 60,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_graph_is_as_defined(patterns in dictionaries()) {
        check_graph(&patterns);
    }

    #[test]
    fn the_patterns_come_back(patterns in dictionaries()) {
        let automaton = Automaton::new(Alphabet::Bytes, &patterns).unwrap();
        prop_assert!(automaton.patterns().unwrap().iter().eq(patterns.iter().cloned()));
        prop_assert!(automaton.verify().is_ok());
        for key in states_of(&patterns).iter().take(40).chain([&b"a?".to_vec()]) {
            let equal = automaton.patterns_equal_to(key).map(|id| id.index());
            prop_assert!(equal.eq(numbers_of(&patterns, key)));
            let mut expected: Vec<_> = patterns.iter().cloned().zip(0..).collect();
            expected.retain(|(pattern, _)| pattern.starts_with(key));
            expected.sort();
            let mut listed = Vec::new();
            automaton.try_for_each_with_prefix(key, |pattern, id| {
                listed.push((pattern.to_vec(), id.index()));
                Ok::<_, ()>(())
            }).unwrap();
            prop_assert_eq!(listed, expected);
        }
    }

    #[test]
    fn any_order_of_the_bwt_and_its_xbw_give_one_automaton(patterns in dictionaries()) {
        let reversed = Strings::from_letters(Alphabet::Bytes, &patterns).unwrap().reversed();
        let order = Permutation::new((0..patterns.len() as u32).rev().collect()).unwrap();
        let bwt = bwx_bwt::construct(reversed.permuted(&order).unwrap()).unwrap();
        let expected = Automaton::new(Alphabet::Bytes, &patterns).unwrap().to_bytes();
        prop_assert_eq!(Automaton::from_bwt(&bwt, Some(&order)).unwrap().to_bytes(), &expected[..]);
        if !patterns.is_empty() {
            let (xbw, moves) = bwx_xbw::Xbw::from_bwt(&bwt).unwrap();
            let from_xbw = Automaton::from_xbw(&xbw, Some(&moves.after(&order).unwrap())).unwrap();
            prop_assert_eq!(from_xbw.to_bytes(), expected);
        }
    }
}

/// More subtrees end with one row than its mark can count.
#[test]
fn a_deep_failure_tree() {
    check_graph(&[b"z".repeat(300), b"az".to_vec()]);
    check_graph(&[b"z".repeat(300), b"abcdefgz".to_vec()]);
}

#[test]
fn what_is_no_bwt_is_refused() {
    let symbols = |codes: [u16; 3]| SymbolVec::from_symbols(Alphabet::Dna, codes.map(Symbol::new));
    let cyclic = Automaton::from_bwt(&symbols([1, 0, 2]).unwrap(), None);
    assert!(matches!(cyclic, Err(Error::NotABwt)));
    let misnumbered =
        Automaton::from_bwt(&symbols([1, 1, 0]).unwrap(), Some(&Permutation::identity(2)));
    assert!(matches!(misnumbered, Err(Error::WrongNumbering { numbers: 2, strings: 1 })));
}

#[test]
fn memory_keeps_to_its_stated_bounds() {
    let mut rng = TestRng::from_seed(RngAlgorithm::ChaCha, &[3; 32]);
    for (letters, bits_per_state) in [(&b"ACGT"[..], 8.5), (b"ACDEFGHIKLMNPQRSTVWY", 19.0)] {
        let mut letter = || letters[rng.random_range(0..letters.len())];
        let patterns: Vec<Vec<_>> =
            (0..10_000).map(|_| (0..25).map(|_| letter()).collect()).collect();
        let automaton = Automaton::new(Alphabet::Protein, &patterns).unwrap();
        let bound = automaton.state_count() as f64 * bits_per_state / 8.0 + 4.0 * 10_000.0;
        assert!((automaton.memory_usage() as f64) < bound, "{}", automaton.memory_usage());
    }
}

/// These bytes must load in every later release.
#[test]
fn the_saved_form_is_fixed() {
    let header = b"BWXAC\x01\x02\x04\x02\x03\x02";
    let arcs = [b'a', 2, 0b1000_0001, b'b', 4, 0b1000_0111];
    let columns =
        [[0, 2, 0b10_00_01], [1, 2, 0b00_10], [1, 2, 0b00_10], [1, 1, 0b10], [1, 1, 0b10]];
    let saved = [header, &arcs[..], columns.as_flattened()].concat();
    assert_eq!(Automaton::new(Alphabet::Bytes, ["ab", "b", "ab"]).unwrap().to_bytes(), saved);
    let newer = [b"BWXAC\x03", &saved[6..]].concat();
    assert!(matches!(Automaton::from_bytes(&newer), Err(Error::NewerEncoding(3))));
}

/// Whatever loads must answer every call; if it also verifies, it is some true automaton.
fn exercise(automaton: &Automaton, text: &[u8]) {
    for kind in [MatchKind::Overlapping, MatchKind::LeftmostLongest, MatchKind::LeftmostFirst] {
        for found in automaton.find_iter(text, kind) {
            assert!(found.start() < found.end() && found.end() <= text.len());
            assert!(found.pattern().index() < automaton.patterns_len());
        }
    }
    automaton.try_for_each_with_prefix(b"", |_, _| Ok::<_, ()>(())).unwrap();
    if let Ok(graph) = automaton.graph() {
        assert_eq!(graph.links().count(), automaton.state_count());
        for state in graph.states() {
            let links = [graph.failure(state), graph.output_link(state)].into_iter().flatten();
            let arcs = graph.children(state).chain(graph.parent(state)).map(|(_, other)| other);
            assert!(links.chain(arcs).all(|other| other.index() < automaton.state_count()));
        }
    }
    if automaton.verify().is_ok() {
        let patterns = automaton.patterns().unwrap();
        for found in automaton.find_overlapping_iter(text) {
            let pattern = patterns.iter().nth(found.pattern().index()).unwrap();
            assert!(pattern.eq_ignore_ascii_case(&text[found.range()]));
        }
    }
}

#[test]
fn damaged_bytes_are_refused_or_harmless() {
    let nested = ["he", "she", "his", "hers", "he", "e", "abcdefghijklm"];
    for patterns in [&nested[..], &["abab", "baba", "aabb"]] {
        let saved = Automaton::new(Alphabet::Bytes, patterns).unwrap().to_bytes();
        let text = patterns.concat();
        assert!((0..saved.len()).all(|len| Automaton::from_bytes(&saved[..len]).is_err()));
        let mut loaded = 0;
        // Two flips in a bitmap move an arc, which its count does not show.
        for (at, flips) in (0..saved.len()).flat_map(|at| (0..8).map(move |bit| (at, bit))) {
            for flips in [1 << flips, 3u8 << flips, 0xff >> flips] {
                let mut damaged = saved.clone();
                damaged[at] ^= flips;
                if let Ok(automaton) = Automaton::from_bytes(&damaged) {
                    exercise(&automaton, text.as_bytes());
                    loaded += 1;
                }
            }
        }
        assert!(loaded > 0);
    }
}
