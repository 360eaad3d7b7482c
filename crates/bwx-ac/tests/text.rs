//! Ignoring case, whole words and offsets in characters, against a model that tries every place.

use std::io::{self, Read, Write};

use bwx_ac::{Alphabet, Automaton, Match, MatchKind, Offsets, Printer, Scanner, Search};
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng};

const KINDS: [MatchKind; 3] =
    [MatchKind::Overlapping, MatchKind::LeftmostLongest, MatchKind::LeftmostFirst];

/// Each line folds to its first, some to more bytes and some to fewer.
const CASES: [&[&str]; 7] = [
    &["a", "A"],
    &["k", "K", "\u{212a}"],
    &["s", "S", "ſ"],
    &["ⱥ", "Ⱥ"],
    &["ß", "ẞ"],
    &["σ", "ς", "Σ"],
    &["𐐨", "𐐀"],
];
const WORDLY: [&str; 4] = ["_", "7", "中", "İ"];
/// The last three are not UTF-8, whatever stands beside them here.
const OTHERS: [&[u8]; 8] =
    [b" ", b" ", b"\n", "—".as_bytes(), "😀".as_bytes(), b"\xff", b"\xe4", b"\xc3"];

/// A text as its characters.
type Text = Vec<&'static [u8]>;
/// End, start and pattern: sorted, this is the promised order.
type Found = (usize, usize, usize);

fn found(found: Match) -> Found {
    (found.end(), found.start(), found.pattern().index())
}

#[derive(Clone, Copy, Debug)]
struct Options {
    kind: MatchKind,
    folds: bool,
    whole_words: bool,
    characters: bool,
}

fn all_options() -> impl Iterator<Item = Options> {
    (0..24).map(|n| Options {
        kind: KINDS[n / 8],
        folds: n & 1 > 0,
        whole_words: n & 2 > 0,
        characters: n & 4 > 0,
    })
}

fn expected(patterns: &[Text], text: &Text, options: Options) -> Vec<Found> {
    let fold = |unit: &&'static [u8]| {
        let line = CASES.iter().find(|line| line.iter().any(|case| case.as_bytes() == *unit));
        line.filter(|_| options.folds).map_or(*unit, |line| line[0].as_bytes())
    };
    let is_clear =
        |at: usize| !options.whole_words || text.get(at).is_none_or(|u| OTHERS.contains(u));
    let folded: Text = text.iter().map(fold).collect();
    let mut all = Vec::new();
    for (number, pattern) in patterns.iter().enumerate() {
        let pattern: Text = pattern.iter().map(fold).collect();
        for (start, window) in folded.windows(pattern.len()).enumerate() {
            let end = start + pattern.len();
            if window == pattern && is_clear(start.wrapping_sub(1)) && is_clear(end) {
                all.push((end, start, number));
            }
        }
    }
    match options.kind {
        MatchKind::LeftmostLongest => all.sort_by_key(|&(end, start, n)| (start, !end, n)),
        MatchKind::LeftmostFirst => all.sort_by_key(|&(_, start, n)| (start, n)),
        _ => all.sort(),
    }
    if options.kind != MatchKind::Overlapping {
        let mut free = 0;
        all.retain(|&(end, start, _)| (start >= free).then(|| free = end).is_some());
    }
    let mut offsets = vec![0];
    for unit in text {
        offsets.push(offsets[offsets.len() - 1] + if options.characters { 1 } else { unit.len() });
    }
    all.into_iter().map(|(end, start, number)| (offsets[end], offsets[start], number)).collect()
}

struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = buffer.len().min(self.1);
        self.0.read(&mut buffer[..len])
    }
}

/// Slices, streams cut every `step` bytes, and a printer on three threads, flushed if `step` is odd.
fn check(patterns: &[Text], texts: &[Text], step: usize) {
    let given = || patterns.iter().map(|pattern| pattern.concat());
    let exact = Automaton::new(Alphabet::Bytes, given()).unwrap();
    let folding = Automaton::ignoring_case(given()).unwrap();
    let folding = Automaton::from_bytes(&folding.to_bytes()).unwrap();
    folding.verify().unwrap();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    for options in all_options() {
        let automaton = if options.folds { &folding } else { &exact };
        let offsets = if options.characters { Offsets::Characters } else { Offsets::Bytes };
        let search =
            Search::new().kind(options.kind).whole_words(options.whole_words).offsets(offsets);
        let line = |text: usize, found: Found, lines: &mut Vec<u8>| {
            lines.write_all(bytemuck::cast_slice(&[text, found.0, found.1, found.2])).unwrap();
        };
        let (mut lines, mut printed) = (Vec::new(), Vec::new());
        for (number, text) in texts.iter().enumerate() {
            let (expected, bytes) = (expected(patterns, text, options), text.concat());
            let in_slice: Vec<_> = automaton.search(&bytes, search).map(found).collect();
            assert!(in_slice == expected, "{options:?}");
            assert_eq!(automaton.search(&bytes, search).count(), expected.len());
            let stream = automaton.stream_search(Trickle(&bytes, step), search);
            assert!(stream.map(|m| found(m.unwrap())).eq(in_slice), "{options:?}");
            expected.into_iter().for_each(|found| line(number, found, &mut lines));
        }
        pool.install(|| {
            let print = |&text: &usize, matches: &[Match], lines: &mut Vec<u8>| {
                matches.iter().for_each(|&m| line(text, found(m), lines));
            };
            let mut scanner = Scanner::with(automaton, search, Printer::new(print, &mut printed));
            for (number, text) in texts.iter().enumerate() {
                scanner.start_text(number).unwrap();
                for piece in text.concat().chunks(step) {
                    scanner.feed(piece).unwrap();
                    if step % 2 == 1 {
                        scanner.flush().unwrap();
                    }
                }
            }
            scanner.finish().unwrap();
        });
        assert!(printed == lines, "{options:?}");
    }
}

fn text(rng: &mut TestRng, units: &[&'static [u8]], len: usize) -> Text {
    (0..len).map(|_| units[rng.random_range(0..units.len())]).collect()
}

/// Two letters in all their cases, and some characters without case.
fn some_units(rng: &mut TestRng) -> Text {
    let lines = [(); 2].map(|()| CASES[rng.random_range(0..CASES.len())]);
    let wordly = WORDLY[rng.random_range(0..WORDLY.len())];
    let letters = lines.concat().into_iter().chain([wordly]).map(str::as_bytes);
    letters.chain(OTHERS[..3].iter().copied()).collect()
}

fn random_case(rng: &mut TestRng, lens: &[usize], step: usize) {
    let mut units = some_units(rng);
    let patterns: Vec<_> =
        (0..12).map(|n| text(rng, &units[..units.len() - 2], 1 + n % 4)).collect();
    units.extend(text(rng, &OTHERS, 3));
    let texts: Vec<_> = lens.iter().map(|&len| text(rng, &units, len)).collect();
    check(&patterns, &texts, step);
}

fn seeded() -> TestRng {
    TestRng::from_seed(RngAlgorithm::ChaCha, &[9; 32])
}

#[test]
fn short_texts_cut_anywhere() {
    let rng = &mut seeded();
    (0..60).for_each(|case| random_case(rng, &[150, 0, 1, 40], 1 + case % 6));
}

#[test]
fn long_texts_across_pieces_batches_and_threads() {
    random_case(&mut seeded(), &[70_000, 3, 9000], 5002);
}

#[test]
fn patterns_that_are_suffixes_of_one_another() {
    let rng = &mut seeded();
    let patterns: Vec<Text> = (1..=40).map(|len| vec![&b"k"[..]; (len * 7) % 41]).collect();
    let units = [vec![&b"k"[..]; 20], vec!["\u{212a}".as_bytes(), b" "]].concat();
    let texts = [text(rng, &units, 17_000), text(rng, &units[..21], 300)];
    check(&patterns, &texts, 37);
}

#[test]
fn a_flush_reports_every_match_of_a_finished_line() {
    let nested = (1..50).map(|len| "b".repeat(len));
    for patterns in [vec!["b".to_owned(), "b".repeat(60)], nested.collect()] {
        let automaton = Automaton::new(Alphabet::Bytes, patterns).unwrap();
        for (kind, whole_words) in KINDS.into_iter().flat_map(|kind| [(kind, false), (kind, true)])
        {
            let starts = std::cell::RefCell::new(Vec::new());
            let search = Search::new().kind(kind).whole_words(whole_words);
            let mut scanner = Scanner::with(&automaton, search, |(): &(), found: Match| {
                starts.borrow_mut().push(found.start());
                Ok::<_, ()>(())
            });
            scanner.start_text(()).unwrap();
            for (line, so_far) in [("a b\n", &[2][..]), ("b\n", &[2, 4])] {
                scanner.feed(line.as_bytes()).unwrap();
                scanner.flush().unwrap();
                assert_eq!(*starts.borrow(), so_far, "{search:?}");
            }
        }
    }
}

#[test]
fn keys_are_folded_too() {
    let automaton = Automaton::ignoring_case(["Kelvin", "kelvins", "K"]).unwrap();
    let numbers = |key: &str| -> Vec<_> {
        automaton.patterns_equal_to(key.as_bytes()).map(|id| id.index()).collect()
    };
    assert_eq!((numbers("\u{212a}ELVIN"), numbers("kelv")), (vec![0], vec![]));
    assert_eq!(automaton.longest_prefix_of("\u{212a}ELVINator".as_bytes()).unwrap(), b"kelvin");
    assert_eq!(automaton.longest_prefix_of(b"elk"), None);
}
