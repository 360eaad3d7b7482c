use bwx_core::{Alphabet, Rank, SymbolVec};

use super::{Locator, Position, Samples, find};
use crate::invert::WalkError;
use crate::invert::tests::{Dice, bwt_of, sequence};

fn occurrences(collection: &[Vec<u8>], pattern: &[u8]) -> Vec<Position> {
    let mut found = Vec::new();
    for (place, string) in collection.iter().enumerate() {
        let offsets = (0..string.len()).filter(|&offset| string[offset..].starts_with(pattern));
        found.extend(offsets.map(|offset| Position::new(place as u32, offset, string.len())));
    }
    found
}

fn sorted_positions(bwt: &SymbolVec, samples: Option<&Samples>, rows: &[usize]) -> Vec<Position> {
    let mut positions = Locator::new(bwt, samples).unwrap().locate(rows).unwrap();
    positions.sort();
    positions
}

#[test]
fn every_occurrence_is_found_at_any_sample_rate() {
    let mut dice = Dice(5);
    for _ in 0..30 {
        let (alphabet, collection) = dice.collection();
        let bwt = bwt_of(alphabet, &collection);
        // Cut from the joined strings, so that some patterns occur nowhere.
        let joined = [collection.concat(), b"AAAAAAAAAAAA".to_vec()].concat();
        let patterns: Vec<_> =
            (0..40).map(|_| &joined[dice.below(joined.len() - 11)..][..=dice.below(12)]).collect();
        let samples = [1, 4, 64].map(|rate| Samples::at_rate(&bwt, rate).unwrap());
        for (pattern, rows) in patterns.iter().zip(find(&bwt, &patterns)) {
            let want = occurrences(&collection, pattern);
            assert_eq!(rows.len(), want.len());
            let rows: Vec<_> = rows.collect();
            let samples = samples.get(dice.below(4));
            assert_eq!(sorted_positions(&bwt, samples, &rows), want);
        }
    }
}

#[test]
fn empty_and_foreign_patterns_occur_nowhere() {
    let found = find(&sequence(b"GC$$GGAA"), &["", "A$", "AXG", "ag", "GA"]);
    assert_eq!(found, [0..0, 0..0, 0..0, 2..4, 0..0]);
}

#[test]
fn rows_give_the_same_positions_alone_and_all_at_once() {
    let mut dice = Dice(6);
    let lengths = [700, 3, 0, 400].into_iter().chain(0..40);
    let collection: Vec<_> = lengths.map(|len| dice.word(b"ACGT", len)).collect();
    let bwt = bwt_of(Alphabet::Dna, &collection);
    let rows: Vec<_> = (0..bwt.len()).collect();
    let together = Locator::new(&bwt, None).unwrap().locate(&rows).unwrap();
    // One row is too little for the locator to make samples of its own.
    for &row in rows.iter().step_by(7) {
        assert_eq!(sorted_positions(&bwt, None, &[row]), [together[row]]);
    }
    assert_eq!(together[3], Position::new(3, 400, 400));
}

#[test]
fn bad_rows_are_errors() {
    let bwt = sequence(b"$CA");
    let mut locator = Locator::new(&bwt, None).unwrap();
    assert_eq!(locator.locate(&[3]), Err(WalkError::NoSuchRow { row: 3, rows: 3 }));
    assert_eq!(locator.locate(&[1]), Err(WalkError::NotABwt));
}

#[test]
fn only_long_strings_are_sampled_and_within_the_budget() {
    let mut dice = Dice(7);
    let mut collection: Vec<_> = (0..200).map(|_| dice.word(b"ACGT", 150)).collect();
    assert_eq!(Samples::within(&bwt_of(Alphabet::Dna, &collection), 1 << 20), Ok(None));

    collection.insert(5, dice.word(b"ACGT", 200_000));
    let bwt = bwt_of(Alphabet::Dna, &collection);
    let samples = Samples::within(&bwt, 2000).unwrap().unwrap();
    assert_eq!((samples.places(), samples.lengths().collect()), (&[5][..], vec![200_000]));
    let packed_bytes = samples.positions().len() * 18 / 8;
    assert!((500..2000).contains(&packed_bytes), "{packed_bytes}");
    assert_eq!(Samples::within(&bwt, 1), Ok(None));
}

#[test]
fn copies_of_a_string_share_the_samples() {
    let string = Dice(8).word(b"ACGT", 3999);
    let samples = Samples::at_rate(&bwt_of(Alphabet::Dna, &vec![string; 8]), 8).unwrap();
    for copy in 0..8 {
        let own = samples.positions().iter().filter(|&&at| (at - 1) / 4000 == copy).count();
        assert!((400..600).contains(&own), "copy {copy} has {own} samples");
    }
}

#[test]
fn stored_parts_are_checked() {
    let mut dice = Dice(9);
    let bwt = bwt_of(Alphabet::Dna, &[100, 3, 60].map(|len| dice.word(b"ACGT", len)));
    let samples = Samples::at_rate(&bwt, 8).unwrap();
    let from_parts = |rate, places: &[u32], lengths: &[u64], positions: &[u64]| {
        Samples::from_parts(&bwt, rate, places.to_vec(), lengths, positions.to_vec())
    };
    let positions = samples.positions();
    assert_eq!(from_parts(8, &[0, 2], &[100, 60], positions).as_ref(), Ok(&samples));
    assert_eq!(samples.verify(&bwt), Ok(()));
    for refused in [
        from_parts(9, &[0, 2], &[100, 60], positions),
        from_parts(16, &[0, 2], &[100, 60], positions),
        from_parts(8, &[2, 0], &[100, 60], positions),
        from_parts(8, &[0, 3], &[100, 60], positions),
        from_parts(8, &[0], &[100, 60], positions),
        from_parts(8, &[0, 2], &[100, u64::MAX], positions),
        from_parts(8, &[0, 2], &[10, 6], positions),
    ] {
        assert_eq!(refused, Err(WalkError::ForeignSamples));
    }
    let misplaced = from_parts(8, &[0, 1], &[100, 60], positions).unwrap();
    assert_eq!(misplaced.verify(&bwt), Err(WalkError::ForeignSamples));
}
