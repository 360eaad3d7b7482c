//! Every way of searching, against the aho-corasick crate.

use std::io::{self, Read};

use aho_corasick::{AhoCorasick, AhoCorasickKind};
use bwx_ac::{Alphabet, Automaton, Error, Match, MatchKind, Scanner};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{RngAlgorithm, RngSeed, TestRng};

const KINDS: [MatchKind; 3] =
    [MatchKind::Overlapping, MatchKind::LeftmostLongest, MatchKind::LeftmostFirst];

/// End, start and pattern: sorted, this is the promised order.
type Found = (usize, usize, usize);

fn found(found: Match) -> Found {
    (found.end(), found.start(), found.pattern().index())
}

fn expected(patterns: &[Vec<u8>], texts: &[&[u8]], kind: MatchKind) -> Vec<Vec<Found>> {
    let peer = AhoCorasick::builder()
        .kind(Some(AhoCorasickKind::NoncontiguousNFA))
        .match_kind(match kind {
            MatchKind::LeftmostLongest => aho_corasick::MatchKind::LeftmostLongest,
            MatchKind::LeftmostFirst => aho_corasick::MatchKind::LeftmostFirst,
            _ => aho_corasick::MatchKind::Standard,
        })
        .prefilter(false)
        .build(patterns)
        .unwrap();
    let found =
        |found: aho_corasick::Match| (found.end(), found.start(), found.pattern().as_usize());
    let search = |text: &&[u8]| {
        let mut all: Vec<_> = match kind {
            MatchKind::Overlapping => peer.find_overlapping_iter(text).map(found).collect(),
            _ => peer.find_iter(text).map(found).collect(),
        };
        all.sort();
        all
    };
    texts.iter().map(search).collect()
}

/// Gives at most `step` bytes for each read.
struct Trickle<'a> {
    rest: &'a [u8],
    step: usize,
}

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = buffer.len().min(self.step);
        self.rest.read(&mut buffer[..len])
    }
}

fn scanned(
    automaton: &Automaton,
    texts: &[&[u8]],
    kind: MatchKind,
    step: usize,
) -> Vec<Vec<Found>> {
    let mut all = vec![Vec::new(); texts.len()];
    let mut last_text = 0;
    let mut scanner = Scanner::new(automaton, kind, |&text: &usize, hit| {
        assert!(std::mem::replace(&mut last_text, text) <= text);
        all[text].push(found(hit));
        Ok::<_, ()>(())
    });
    for (number, text) in texts.iter().enumerate() {
        scanner.start_text(number).unwrap();
        text.chunks(step).for_each(|piece| scanner.feed(piece).unwrap());
    }
    scanner.finish().unwrap();
    all
}

/// Slices, streams cut every `step` bytes, and a scanner on each of `threads`, in all modes.
fn check(
    alphabet: Alphabet,
    patterns: &[Vec<u8>],
    texts: &[&[u8]],
    step: usize,
    threads: &[usize],
) {
    let built = Automaton::new(alphabet, patterns).unwrap();
    let automaton = Automaton::from_bytes(&built.to_bytes()).unwrap();
    for kind in KINDS {
        let expected = expected(patterns, texts, kind);
        for (text, expected) in texts.iter().zip(&expected) {
            assert!(
                built.find_iter(text, kind).map(found).eq(expected.iter().copied()),
                "{kind:?}"
            );
            let stream = automaton.stream_find_iter(Trickle { rest: text, step }, kind);
            assert!(stream.map(|hit| found(hit.unwrap())).eq(expected.iter().copied()), "{kind:?}");
        }
        for &threads in threads {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let all = pool.install(|| scanned(&automaton, texts, kind, step));
            assert!(all == expected, "{kind:?} on {threads} threads");
        }
    }
}

fn word(rng: &mut TestRng, letters: &[u8], len: usize) -> Vec<u8> {
    (0..len).map(|_| letters[rng.random_range(0..letters.len())]).collect()
}

/// Whole patterns, parts of patterns and noise.
fn text_about(rng: &mut TestRng, patterns: &[Vec<u8>], noise: &[u8], len: usize) -> Vec<u8> {
    let mut text = Vec::new();
    while text.len() < len {
        let pattern = &patterns[rng.random_range(0..patterns.len())];
        match rng.random_range(0..4) {
            0 => text.extend(word(rng, noise, 2)),
            1 => text.extend(&pattern[..rng.random_range(0..pattern.len())]),
            2 => text.extend(&pattern[rng.random_range(0..pattern.len())..]),
            _ => text.extend(pattern),
        }
    }
    text
}

fn seeded() -> TestRng {
    TestRng::from_seed(RngAlgorithm::ChaCha, &[7; 32])
}

fn all_bytes() -> Vec<u8> {
    (0..=255).collect()
}

fn small_case() -> impl Strategy<Value = (Vec<Vec<u8>>, Vec<Vec<u8>>)> {
    select(vec![b"a".to_vec(), b"ab".to_vec(), b"\0$\n\xff".to_vec(), b"abcdefghijk".to_vec()])
        .prop_flat_map(|letters| {
            let letter = select(letters);
            (vec(vec(letter.clone(), 1..7), 0..30), vec(vec(letter, 0..300), 0..4))
        })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn small_dictionaries((patterns, texts) in small_case(), step in 1..9usize) {
        let texts: Vec<_> = texts.iter().map(Vec::as_slice).collect();
        check(Alphabet::Bytes, &patterns, &texts, step, &[1]);
    }
}

/// Bitmaps, buckets, words and a large table, with and without rare letters and nesting.
#[test]
fn large_dictionaries_across_lanes_batches_and_threads() {
    let rng = &mut seeded();
    let (bytes, mostly_dna) = (all_bytes(), [b"ACGT".repeat(600), b"N".to_vec()].concat());
    let skewed = [b"etaoinshrdlu".repeat(300), all_bytes()].concat();
    let cases: [(Alphabet, &[u8], usize, usize); 6] = [
        (Alphabet::Dna, b"ACGT", 20, 20),
        (Alphabet::Dna, &mostly_dna, 6, 30),
        (Alphabet::Bytes, &bytes, 9, 9),
        (Alphabet::Bytes, &skewed, 2, 12),
        (Alphabet::Bytes, b"etaoinshrd", 2, 30),
        (Alphabet::Protein, b"ACDEFGHIKLMNPQRSTVWY", 3, 9),
    ];
    for (alphabet, letters, shortest, longest) in cases {
        let mut patterns = Vec::new();
        for _ in 0..6000 {
            let len = rng.random_range(shortest..=longest);
            patterns.push(word(rng, letters, len));
        }
        patterns.extend_from_within(100..200);
        let noise = if alphabet == Alphabet::Bytes { &bytes[..] } else { b"ACGTN\n#" };
        let text = text_about(rng, &patterns, noise, 110_000);
        let (long, short) = text.split_at(100_000);
        let texts: Vec<_> = short.chunks(37).chain([long, b""]).collect();
        check(alphabet, &patterns, &texts, 5003, &[3]);
    }
}

/// More than one batch of a threaded scanner, and more patterns than one task of the builder.
#[test]
fn many_patterns_and_a_long_text() {
    let rng = &mut seeded();
    let patterns: Vec<_> = (0..40_000).map(|index| word(rng, b"ACGT", 7 + index % 3)).collect();
    let text = word(rng, b"ACGT", 600_000);
    let automaton = Automaton::new(Alphabet::Dna, &patterns).unwrap();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    for kind in KINDS {
        let all = pool.install(|| scanned(&automaton, &[&text], kind, usize::MAX));
        assert!(all == expected(&patterns, &[&text], kind), "{kind:?}");
    }
}

/// Lanes and pieces start inside matches that are longer than their run-up, and guess wrongly.
#[test]
fn patterns_longer_than_a_lane_or_a_batch() {
    let rng = &mut seeded();
    let patterns = [200, 3000, 50_000, 5].map(|len| word(rng, b"ab", len));
    let text = [text_about(rng, &patterns, b"abc", 60_000), patterns.concat()].concat();
    check(Alphabet::Bytes, &patterns, &[&text], 40_001, &[2]);
}

/// Deep nesting, which leftmost searches meet with the automaton of the reversed patterns.
#[test]
fn patterns_that_are_suffixes_of_one_another() {
    let rng = &mut seeded();
    let runs: Vec<_> = (1..=140).map(|len| b"a".repeat(len)).collect();
    let shuffled = (0..140).map(|index| runs[(index * 37 + 50) % 140].clone()).collect();
    let offbeat = (1..50).map(|len| [b"b".to_vec(), b"ab".repeat(len)].concat());
    let offbeat =
        offbeat.chain([b"ab".to_vec(), b"ab".to_vec(), word(rng, b"ab", 20_000)]).collect();
    for (patterns, len) in [(runs, 3000), (shuffled, 3000), (offbeat, 70_000)] {
        let patterns: Vec<Vec<u8>> = patterns;
        let text = text_about(rng, &patterns, b"abc", len);
        check(Alphabet::Bytes, &patterns, &[&text[..90], &text, b"a"], 7, &[1, 2]);
    }
}

/// Sifting would take 4 * 10^9 steps here, and going back after each match 10^10.
#[test]
fn leftmost_searches_do_not_pay_for_the_matches_they_drop() {
    let text = b"a".repeat(2_000_000);
    let runs = Automaton::new(Alphabet::Bytes, (1..=2000).map(|len| &text[..len])).unwrap();
    assert_eq!(runs.find_iter(&text, MatchKind::LeftmostFirst).count(), 2_000_000);
    assert_eq!(runs.find_iter(&text, MatchKind::LeftmostLongest).count(), 1000);
    let almost = [&text[..5000], b"b"].concat();
    let tease = Automaton::new(Alphabet::Bytes, [&almost[..], b"a"]).unwrap();
    assert_eq!(tease.find_iter(&text, MatchKind::LeftmostLongest).count(), 2_000_000);
}

#[test]
fn dna_ignores_case_and_bytes_do_not() {
    let starts = |alphabet, text| -> Vec<_> {
        let automaton = Automaton::new(alphabet, ["acGT"]).unwrap();
        automaton.find_overlapping_iter(text).map(|found| found.start()).collect()
    };
    assert_eq!(starts(Alphabet::Dna, "ACGTacgtAC-GTacGT"), [0, 4, 13]);
    assert_eq!(starts(Alphabet::Bytes, "ACGTacgtAC-GTacGT"), [13]);
}

#[test]
fn bad_patterns_are_named() {
    let empty = Automaton::new(Alphabet::Bytes, ["a", "", "b", ""]).unwrap_err();
    assert!(matches!(empty, Error::EmptyPattern { pattern: 1 }), "{empty}");
    let foreign = Automaton::new(Alphabet::Dna, ["AC", "AxGT"]).unwrap_err();
    assert_eq!(foreign.to_string(), "pattern 1: 'x' at offset 1 is not in the alphabet");
}

#[test]
fn errors_of_the_reader_and_of_the_caller_come_back() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::InvalidData.into())
        }
    }
    let automaton = Automaton::new(Alphabet::Bytes, ["ab"]).unwrap();
    let stream = automaton.stream_find_iter(b"cab".chain(Broken), MatchKind::Overlapping);
    let results: Vec<_> = stream.map(|hit| hit.map(found).map_err(|error| error.kind())).collect();
    assert_eq!(results, [Ok((3, 1, 0)), Err(io::ErrorKind::InvalidData)]);

    let mut scanner = Scanner::new(&automaton, MatchKind::Overlapping, |_, hit| Err(hit.start()));
    scanner.start_text(()).unwrap();
    scanner.feed(b"cabab").unwrap();
    assert_eq!(scanner.finish(), Err(1));
}
