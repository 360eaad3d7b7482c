//! A pattern that grows a letter at a time.

use std::collections::VecDeque;
use std::fmt;
use std::ops::Range;

use bwx_core::internal::Stepper;
use bwx_core::{Rank, SymbolVec};

use super::Hit;
use crate::{Index, Result};

/// A pattern that occurs in an index, and can be made longer for two ranks a letter.
///
/// A BWT extends a match at its front. In a [reversed](crate::Builder::reverse) index it grows at
/// its end instead. In an oriented one a letter costs a search of the whole pattern.
///
/// ```
/// # use bwx::{Alphabet, Builder, Strings};
/// let index = Builder::new().build(Strings::from_letters(Alphabet::Dna, ["GATTACA", "TAC"])?)?;
/// let mut cursor = index.cursor();
/// assert!(cursor.extend(b'C') && cursor.extend(b'A') && !cursor.extend(b'G'));
/// assert_eq!((cursor.pattern(), cursor.count()), (b"AC".to_vec(), 2));
/// # Ok::<(), bwx::Error>(())
/// ```
pub struct Cursor<'a> {
    index: &'a Index,
    stepper: Stepper<'a, SymbolVec>,
    letters: VecDeque<u8>,
    rows: Range<usize>,
    count: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(index: &'a Index) -> Self {
        let (stepper, rows) = (Stepper::new(&index.bwt), 0..index.bwt.len());
        Self { index, stepper, letters: VecDeque::new(), rows, count: 0 }
    }

    /// Adds a letter if the longer pattern occurs, and tells whether it does.
    pub fn extend(&mut self, letter: u8) -> bool {
        let catalog = &self.index.catalog;
        let Some(symbol) = catalog.alphabet().encode(letter) else { return false };
        let rows = self.stepper.extend(symbol, &self.rows);
        let at = if catalog.is_reversed() { self.letters.len() } else { 0 };
        self.letters.insert(at, letter);
        let count =
            if catalog.is_oriented() { self.index.count(self.pattern()) } else { rows.len() };
        if count == 0 {
            self.letters.remove(at);
            return false;
        }
        (self.rows, self.count) = (rows, count);
        true
    }

    /// The letters so far.
    pub fn pattern(&self) -> Vec<u8> {
        self.letters.clone().into()
    }

    /// The number of occurrences; 0 for the empty pattern. Constant time.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The occurrences, as [`Index::locate`] gives them.
    ///
    /// # Errors
    ///
    /// If the index turns out to be damaged.
    pub fn locate(&self) -> Result<impl ExactSizeIterator<Item = Hit> + use<>> {
        self.index.locate(self.pattern())
    }
}

/// A copy can try another letter.
impl Clone for Cursor<'_> {
    fn clone(&self) -> Self {
        let (letters, rows) = (self.letters.clone(), self.rows.clone());
        Self { letters, rows, count: self.count, ..Self::new(self.index) }
    }
}

impl fmt::Debug for Cursor<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Cursor(\"{}\", {} occurrences)", self.pattern().escape_ascii(), self.count)
    }
}
