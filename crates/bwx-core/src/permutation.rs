//! String numbers and orders.

use crate::Error;

/// The number of a string in its collection, from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StringId(u32);

impl StringId {
    /// The id with this number.
    #[inline(always)]
    pub const fn new(number: u32) -> Self {
        StringId(number)
    }

    /// The number.
    #[inline(always)]
    pub const fn get(self) -> u32 {
        self.0
    }

    /// The number, as an index.
    #[inline(always)]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// A list that holds each of `0..len` once. As an order, entry `i` is the former number of the
/// string that now stands at place `i`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Permutation(Vec<u32>);

impl Permutation {
    /// Checks the list in linear time.
    pub fn new(numbers: Vec<u32>) -> Result<Self, Error> {
        let mut seen = vec![0u64; numbers.len().div_ceil(64)];
        for &number in &numbers {
            if number as usize >= numbers.len() {
                return Err(Error::NotAPermutation);
            }
            seen[number as usize / 64] |= 1 << (number % 64);
        }
        let distinct: usize = seen.iter().map(|word| word.count_ones() as usize).sum();
        (distinct == numbers.len()).then_some(Permutation(numbers)).ok_or(Error::NotAPermutation)
    }

    /// The order that moves nothing.
    pub fn identity(len: u32) -> Self {
        Permutation((0..len).collect())
    }

    /// For callers in this crate that permuted `0..len` themselves.
    pub(crate) fn trusted(numbers: Vec<u32>) -> Self {
        Permutation(numbers)
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether nothing moves. Linear time.
    pub fn is_identity(&self) -> bool {
        self.0.iter().enumerate().all(|(place, &number)| place == number as usize)
    }

    /// The entries.
    pub fn as_slice(&self) -> &[u32] {
        &self.0
    }

    /// The entries, without a copy.
    pub fn into_vec(self) -> Vec<u32> {
        self.0
    }

    /// The place of each number. Linear time.
    pub fn inverse(&self) -> Permutation {
        let mut places = vec![0; self.len()];
        for (place, &number) in self.0.iter().enumerate() {
            places[number as usize] = place as u32;
        }
        Permutation(places)
    }

    /// The order reached by applying `earlier` and then this one: entry `i` is
    /// `earlier[self[i]]`. Linear time.
    pub fn after(&self, earlier: &Permutation) -> Result<Permutation, Error> {
        earlier.expect_len(self.len())?;
        Ok(Permutation(self.0.iter().map(|&place| earlier.0[place as usize]).collect()))
    }

    pub(crate) fn expect_len(&self, expected: usize) -> Result<(), Error> {
        let found = self.len();
        (found == expected).then_some(()).ok_or(Error::LengthMismatch { expected, found })
    }
}
