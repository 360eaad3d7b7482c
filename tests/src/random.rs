//! Seeded random strings.

use std::ops::RangeInclusive;

pub use fastrand::Rng;

/// A string over the ASCII `letters`.
pub fn word(rng: &mut Rng, letters: &str, lengths: RangeInclusive<usize>) -> String {
    let length = rng.usize(lengths);
    (0..length).map(|_| letters.as_bytes()[rng.usize(..letters.len())] as char).collect()
}

/// A small collection with what makes the order matter: shared ends and
/// copies. No string is shorter than `shortest`.
pub fn collection(rng: &mut Rng, letters: &str, shortest: usize) -> Vec<String> {
    let longest = shortest + [2, 6, 70][rng.usize(..3)];
    let mut strings = vec![word(rng, letters, shortest..=longest)];
    for _ in 0..rng.usize(..40) {
        let earlier = strings[rng.usize(..strings.len())].clone();
        let fresh = word(rng, letters, shortest..=longest);
        strings.push(match rng.u8(..5) {
            0 => earlier,
            1 | 2 => fresh + &earlier[rng.usize(..=earlier.len())..],
            _ => fresh,
        });
    }
    rng.shuffle(&mut strings);
    strings
}

/// `text` with about one letter in `one_in` replaced by one of `letters`.
pub fn mutated(rng: &mut Rng, text: &str, letters: &str, one_in: usize) -> String {
    let mutate = |letter| match rng.usize(..one_in) {
        0 => word(rng, letters, 1..=1),
        _ => String::from(letter),
    };
    text.chars().map(mutate).collect()
}

/// Reads of one length from anywhere in `genome`, with one error in 200 letters.
pub fn reads(rng: &mut Rng, genome: &str, count: usize, length: usize) -> Vec<String> {
    let read = |_| {
        let start = rng.usize(..=genome.len() - length);
        mutated(rng, &genome[start..start + length], "ACGTN", 200)
    };
    (0..count).map(read).collect()
}
