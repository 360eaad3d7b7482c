//! Every query on an index, against a search of the records themselves.

use bwx::query::{Hit, MatchOptions, Options};
use bwx::{Alphabet, Index, Strand};

use crate::choices::Choices;
use crate::collection::Collection;

const IUPAC: [&str; 15] = [
    "AA", "CC", "GG", "TT", "RAG", "YCT", "SCG", "WAT", "KGT", "MAC", "BCGT", "DAGT", "HACT",
    "VACG", "NACGTN",
];

/// The record, the start, the strand and the mismatches.
type Place = (u32, usize, Strand, u8);

pub(crate) fn reverse_complement(dna: &[u8]) -> Vec<u8> {
    let complement =
        |letter: &u8| b"ACGT".iter().position(|base| base == letter).map(|at| b"TGCA"[at]);
    dna.iter().rev().map(|letter| complement(letter).unwrap_or(*letter)).collect()
}

/// The strands that the index answers for.
struct Model(Vec<(u32, Strand, Vec<u8>)>);

impl Model {
    fn new(index: &Index, collection: &Collection) -> Self {
        let has_both = collection.both_strands || index.catalog().is_oriented();
        let mut strands = Vec::new();
        for (number, record) in (0..).zip(&collection.records) {
            strands.push((number, Strand::Forward, record.clone()));
            strands.extend(has_both.then(|| (number, Strand::Reverse, reverse_complement(record))));
        }
        Self(strands)
    }

    fn find(&self, pattern: &[u8], mismatches: u8, is_degenerate: bool) -> Vec<Place> {
        let fits = |wanted: u8, letter: u8| match is_degenerate {
            true => IUPAC
                .iter()
                .map(|code| code.as_bytes())
                .any(|code| code[0] == wanted && code[1..].contains(&letter)),
            false => wanted == letter,
        };
        let mut places = Vec::new();
        for (record, strand, letters) in self.0.iter().filter(|_| !pattern.is_empty()) {
            for (at, window) in letters.windows(pattern.len()).enumerate() {
                let wrong = pattern.iter().zip(window).filter(|&(&a, &b)| !fits(a, b));
                let wrong = wrong.take(usize::from(mismatches) + 1).count() as u8;
                let start = if *strand == Strand::Forward {
                    at
                } else {
                    letters.len() - at - pattern.len()
                };
                places.extend((wrong <= mismatches).then_some((*record, start, *strand, wrong)));
            }
        }
        places.sort_unstable();
        places
    }

    /// The start, end and count of each stretch that occurs often enough, and lies in no longer one that does.
    fn maximal_matches(&self, query: &[u8], min_len: usize, min_count: usize) -> Vec<[usize; 3]> {
        let count = |start, end| self.find(&query[start..end], 0, false).len();
        let (mut found, mut end) = (Vec::new(), 0);
        for start in 0..query.len() {
            end = end.max(start);
            let before = end;
            while end < query.len() && count(start, end + 1) >= min_count {
                end += 1;
            }
            if end > before && end - start >= min_len {
                found.push([start, end, count(start, end)]);
            }
        }
        found
    }
}

/// Pieces of the records on either strand, and letters of the collection between them.
fn choose_pattern(model: &Model, collection: &Collection, script: &mut Choices) -> Vec<u8> {
    let mut pattern = Vec::new();
    for _ in 0..=script.below(3) {
        let letters = &model.0[script.below(model.0.len())].2;
        pattern.extend(letters.iter().skip(script.below(letters.len())).take(script.below(24)));
        if script.flag() {
            pattern.push(script.pick(collection.letters));
        }
    }
    pattern
}

fn place(hit: Hit, len: usize) -> Place {
    assert_eq!(hit.end - hit.start, len);
    (hit.record, hit.start, hit.strand, hit.mismatches)
}

/// `found` must be as many of `all` as `limit` allows, each once.
fn assert_some_of(mut found: Vec<Place>, all: &[Place], limit: usize) {
    assert_eq!(found.len(), all.len().min(limit));
    found.sort_unstable();
    assert!(found.is_sorted_by(|a, b| a < b), "{found:?} has a repeat");
    assert!(found.iter().all(|one| all.binary_search(one).is_ok()), "{found:?} is not in {all:?}");
}

pub(crate) fn compare_with_model(index: &Index, collection: &Collection, script: &mut Choices) {
    let model = Model::new(index, collection);
    let (job, [first, second]) = (script.byte() % 8, [script.byte(), script.byte()]);
    let limit = script.pick(&[usize::MAX, usize::MAX, 1, 5]);
    let mut pattern = choose_pattern(&model, collection, script);
    let mut searcher = index.searcher();
    match job {
        0 => {
            index.verify().unwrap();
            assert_eq!(crate::construct::records_of(index), collection.records);
        }
        1 => {
            let mut cursor = index.cursor();
            for &letter in pattern.iter().rev() {
                let mut longer = cursor.pattern();
                longer.insert(if collection.reverse { longer.len() } else { 0 }, letter);
                let count = model.find(&longer, 0, false).len();
                assert_eq!(cursor.extend(letter), count > 0);
                assert!(count == 0 || (cursor.pattern(), cursor.count()) == (longer, count));
            }
        }
        2 | 3 => {
            let (min_len, min_count) = (1 + usize::from(first % 16), 1 + usize::from(second % 3));
            let options = MatchOptions::new().min_len(min_len).min_count(min_count);
            let matches = index.maximal_matches(&pattern, options);
            let found: Vec<_> = matches.iter().map(|one| [one.start, one.end, one.count]).collect();
            assert_eq!(found, model.maximal_matches(&pattern, min_len, min_count));

            let mut hits = vec![Vec::new(); matches.len()];
            let located = searcher.locate_matches(&matches, limit, |hit| {
                let [start, end, _] = found[hit.pattern];
                hits[hit.pattern].push(place(hit, end - start));
                Ok(())
            });
            located.unwrap();
            for (hits, [start, end, _]) in hits.into_iter().zip(found) {
                assert_some_of(hits, &model.find(&pattern[start..end], 0, false), limit);
            }
        }
        _ => {
            let mismatches = if job < 6 { 0 } else { first % 4 };
            let is_degenerate = job % 2 == 1 && collection.alphabet == Alphabet::Dna;
            if is_degenerate && let Some(letter) = pattern.get_mut(usize::from(first / 32)) {
                *letter = IUPAC[usize::from(second) % IUPAC.len()].as_bytes()[0];
            }
            let options = Options::new().mismatches(mismatches).degenerate(is_degenerate);
            let all = model.find(&pattern, mismatches, is_degenerate);
            assert_eq!(searcher.count_with(&[&pattern], options).unwrap(), [all.len()]);

            let mut hits = Vec::new();
            let cut = searcher.locate_with(&[&pattern], options.max_hits(limit), |hit| {
                hits.push(place(hit, pattern.len()));
                Ok(())
            });
            assert_eq!(cut.unwrap(), usize::from(all.len() > limit));
            assert!(hits.is_sorted());
            assert_some_of(hits, &all, limit);

            let mut holders = Vec::new();
            let listed = searcher.records(&[&pattern], options, |_, record, count| {
                holders.push((record, count));
                Ok(())
            });
            listed.unwrap();
            assert!(
                all.chunk_by(|a, b| a.0 == b.0).map(|hits| (hits[0].0, hits.len())).eq(holders)
            );
        }
    }
}
