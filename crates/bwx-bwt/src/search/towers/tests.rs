use bwx_core::{Alphabet, Layout, Rank, SymbolVec};

use super::RunSamples;
use crate::invert::marks::Marks;
use crate::invert::tests::{Dice, bwt_of, sequence};
use crate::invert::{WalkError, validate};
use crate::search::{Locator, Position, Samples};

/// Each descends from an earlier one, and some are copies, pieces or hold a long repeat.
fn relatives(dice: &mut Dice, letters: &[u8], len: usize, count: usize) -> Vec<Vec<u8>> {
    let mut strings = vec![dice.word(letters, len)];
    while strings.len() < count {
        let mut string = strings[dice.below(strings.len())].clone();
        let at = dice.below(string.len() + 1);
        match dice.below(8) {
            0 => drop(string.drain(..at / 8)),
            1 => drop(string.splice(at..at, letters[..1 + at % 2].repeat(len / 10))),
            2 => {}
            _ => string.insert(at, letters[dice.below(letters.len())]),
        }
        strings.push(string);
    }
    strings
}

fn all_positions(bwt: &SymbolVec) -> Vec<Position> {
    let samples = Samples::at_rate(bwt, 1).unwrap();
    Locator::new(bwt, Some(&samples)).unwrap().locate(&Vec::from_iter(0..bwt.len())).unwrap()
}

#[test]
fn any_gates_locate_any_range_in_either_layout() {
    let mut dice = Dice(3);
    for round in 0..60 {
        let (alphabet, collection) = match round % 3 {
            0 => dice.collection(),
            1 => (Alphabet::Dna, relatives(&mut dice, b"ACGT", 150, 40)),
            _ => (Alphabet::Bytes, relatives(&mut dice, b"ab c", 60, 90)),
        };
        let dense = bwt_of(alphabet, &collection).into_layout(Layout::Dense);
        let runs = dense.clone().into_layout(Layout::RunLength);
        let (rate, width, want) = (1 << dice.below(5), 1 << dice.below(8), all_positions(&dense));
        let samples = RunSamples::with_gates(&dense, rate, width).unwrap();
        assert_eq!(RunSamples::from_parts(&runs, samples.to_parts()).as_ref(), Ok(&samples));
        assert_eq!(samples.verify(&runs), Ok(()));

        let mut locator =
            Locator::new(&runs, None).unwrap().with_run_samples(Some(&samples)).unwrap();
        for _ in 0..20 {
            let start = dice.below(dense.len() + 1);
            let rows = start..start + dice.below(dense.len() - start + 1);
            let found = locator.locate_ranges(&[rows.clone(), 0..dense.len().min(1)]).unwrap();
            assert_eq!(found[..rows.len()], want[rows]);
        }
    }
}

#[test]
fn samples_pay_on_relatives_alone_and_follow_their_runs() {
    let mut dice = Dice(4);
    let family = bwt_of(Alphabet::Dna, &relatives(&mut dice, b"ACGT", 3000, 400));
    let samples = RunSamples::where_they_pay(&family).unwrap().unwrap();
    assert!(samples.towers() < family.run_count() / 2);
    let by_walking = Samples::surveyed(&family, Marks::new(1024, family.len()), 2048).unwrap().0;
    assert_eq!(by_walking.verify_by(&family, Some(&samples)), Ok(()));

    let strangers: Vec<_> = (0..40).map(|_| dice.word(b"ACGT", 3000)).collect();
    for collection in [strangers, vec![dice.word(b"ACGT", 100); 2000]] {
        assert_eq!(RunSamples::where_they_pay(&bwt_of(Alphabet::Dna, &collection)), Ok(None));
    }
}

#[test]
fn rows_that_belong_to_no_string_are_found_out() {
    let cycles = sequence(&[&b"A".repeat(70_000)[..], b"$", &b"C".repeat(70_000)].concat());
    assert_eq!(RunSamples::with_gates(&cycles, 4, 16), Err(WalkError::NotABwt));
    assert_eq!(validate(&cycles), Err(WalkError::NotABwt));
}

#[test]
fn altered_samples_are_refused_or_fail_verification_and_never_panic() {
    let mut dice = Dice(6);
    let bwt = bwt_of(Alphabet::Dna, &relatives(&mut dice, b"ACGT", 100, 20));
    let parts = RunSamples::with_gates(&bwt, 4, 16).unwrap().to_parts();
    let mut accepted = 0;
    for _ in 0..300 {
        let mut altered = parts.clone();
        let list = match dice.below(3) {
            0 => &mut altered.strings,
            1 => &mut altered.widths,
            _ => &mut altered.positions,
        };
        let at = dice.below(list.len());
        list[at] = [list[at] ^ 1, list[at] + 1 + dice.below(2000), usize::MAX][dice.below(3)];
        let Ok(samples) = RunSamples::from_parts(&bwt, altered) else { continue };
        accepted += 1;
        assert_eq!(samples.verify(&bwt), Err(WalkError::ForeignSamples));
        let mut locator =
            Locator::new(&bwt, None).unwrap().with_run_samples(Some(&samples)).unwrap();
        let found = locator.locate(&Vec::from_iter(0..bwt.len())).unwrap_or_default();
        assert!(found.iter().all(|at| at.offset() <= at.string_len()));
    }
    assert!(accepted > 20);
}
