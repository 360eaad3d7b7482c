use bwx_core::{Alphabet, Rank, Strings, Symbol, SymbolVec};

use super::marks::Marks;
use super::{WalkError, for_each_string, strings, validate};
use crate::search::Samples;

/// A seeded source of numbers and strings.
pub(crate) struct Dice(pub(crate) u64);

impl Dice {
    pub(crate) fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    pub(crate) fn word(&mut self, letters: &[u8], len: usize) -> Vec<u8> {
        (0..len).map(|_| letters[self.below(letters.len())]).collect()
    }

    /// Strings of mixed length, with copies and empty ones.
    pub(crate) fn collection(&mut self) -> (Alphabet, Vec<Vec<u8>>) {
        let kinds: [(Alphabet, &[u8]); 4] = [
            (Alphabet::Dna, b"ACGTN"),
            (Alphabet::Dna, b"A"),
            (Alphabet::Protein, b"*AKLZ"),
            (Alphabet::Bytes, b"\0$a\xff"),
        ];
        let (alphabet, letters) = kinds[self.below(kinds.len())];
        let mut collection = Vec::new();
        for _ in 0..=self.below(60) {
            let longest = [1, 5, 40, 300][self.below(4)];
            let len = self.below(longest);
            let string = self.word(letters, len);
            collection.extend(std::iter::repeat_n(string, 1 + self.below(5) / 3));
        }
        (alphabet, collection)
    }
}

pub(crate) fn bwt_of(alphabet: Alphabet, collection: &[Vec<u8>]) -> SymbolVec {
    crate::construct(Strings::from_letters(alphabet, collection).unwrap()).unwrap()
}

/// A DNA sequence that need not be a BWT.
pub(crate) fn sequence(text: &[u8]) -> SymbolVec {
    let symbols = text.iter().map(|&byte| Alphabet::Dna.encode(byte).unwrap_or(Symbol::TERMINATOR));
    SymbolVec::from_symbols(Alphabet::Dna, symbols).unwrap()
}

fn chosen(
    bwt: &SymbolVec,
    samples: Option<&Samples>,
    places: &[u32],
) -> Result<Vec<Vec<u8>>, WalkError> {
    let mut visited = Vec::new();
    for_each_string(bwt, samples, places.iter().copied(), |letters| {
        visited.push(letters.to_vec());
        Ok(())
    })
    .map(|()| visited)
}

#[test]
fn chosen_strings_come_in_the_order_asked_at_any_sample_rate() {
    let mut dice = Dice(1);
    for _ in 0..40 {
        let (alphabet, collection) = dice.collection();
        let bwt = bwt_of(alphabet, &collection);
        assert_eq!(validate(&bwt), Ok(()));
        assert_eq!(strings(&bwt).unwrap().iter().collect::<Vec<_>>(), collection);

        let places: Vec<u32> = (0..100).map(|_| dice.below(collection.len()) as u32).collect();
        let want: Vec<_> = places.iter().map(|&place| collection[place as usize].clone()).collect();
        assert_eq!(chosen(&bwt, None, &places).unwrap(), want);
        for rate in [1, 2, 16, 1024] {
            let samples = Samples::at_rate(&bwt, rate).unwrap();
            assert_eq!(chosen(&bwt, Some(&samples), &places).unwrap(), want, "rate {rate}");
        }
    }
}

#[test]
fn long_strings_are_joined_across_batches() {
    let mut dice = Dice(2);
    let collection = [100_000, 0, 7, 30_000].map(|len| dice.word(b"ACGT", len));
    let bwt = bwt_of(Alphabet::Dna, &collection);
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    // Pieces of about two letters fill a batch long before the first string ends.
    let samples = Samples::at_rate(&bwt, 2).unwrap();
    for samples in [None, Some(&samples)] {
        let got = one_thread.install(|| chosen(&bwt, samples, &[0, 1, 2, 3])).unwrap();
        assert!(got == collection);
    }
}

#[test]
fn a_sequence_is_valid_exactly_if_its_strings_rebuild_it() {
    let mut dice = Dice(3);
    let mut verdicts = [0; 2];
    for _ in 0..300 {
        let len = [3, 9, 3000][dice.below(3)];
        let mut text = dice.word(b"ACCGGTT", len);
        for _ in 0..=dice.below(3) {
            text[dice.below(len)] = b'$';
        }
        let bwt = sequence(&text);
        let places: Vec<u32> = (0..bwt.count(Symbol::TERMINATOR) as u32).collect();
        let rebuilt = bwt_of(Alphabet::Dna, &chosen(&bwt, None, &places).unwrap());
        let same = rebuilt.len() == len && (0..len).all(|row| rebuilt.get(row) == bwt.get(row));
        assert_eq!(validate(&bwt).is_ok(), same);
        assert_eq!(strings(&bwt).is_ok(), same);
        verdicts[usize::from(same)] += 1;
    }
    assert!(verdicts.iter().all(|&cases| cases > 20), "{verdicts:?}");
}

#[test]
fn a_sequence_without_terminators_is_refused() {
    for text in [b"A".to_vec(), b"CA".repeat(10_000)] {
        assert_eq!(validate(&sequence(&text)), Err(WalkError::NotABwt));
        assert_eq!(strings(&sequence(&text)).err(), Some(WalkError::NotABwt));
    }
}

#[test]
fn a_place_past_the_last_is_an_error() {
    let error = chosen(&sequence(b"GC$$GGAA"), None, &[0, 2]).unwrap_err();
    assert_eq!(error, WalkError::NoSuchString { place: 2, strings: 2 });
}

#[test]
fn samples_of_another_bwt_give_an_error_and_no_wrong_string() {
    let mut dice = Dice(4);
    let [bwt, other] = [(); 2].map(|()| bwt_of(Alphabet::Dna, &[dice.word(b"ACGT", 500)]));
    let samples = Samples::at_rate(&other, 8).unwrap();
    assert_eq!(chosen(&bwt, Some(&samples), &[0]), Err(WalkError::ForeignSamples));
}

#[test]
fn stored_samples_keep_their_rows() {
    let marks = Marks::new(256, 1100);
    let rows: Vec<_> = (0..1100).filter(|&row| marks.at(row).is_some()).collect();
    assert_eq!(rows, [0, 440, 603, 1013]);
}
