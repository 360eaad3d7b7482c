//! The last-to-first mapping and its inverse.

use std::fmt;

use bwx_core::internal::Stepper;
use bwx_core::{Rank, Select, Symbol};

/// Steps between the rows of neighbouring suffixes of a string.
#[doc(alias = "LF")]
pub struct Lf<'a, R>(Stepper<'a, R>);

impl<'a, R: Rank> Lf<'a, R> {
    /// The mapping of a BWT, in a step for each symbol of the alphabet.
    pub fn new(bwt: &'a R) -> Self {
        Lf(Stepper::new(bwt))
    }

    /// The row of the suffix that is one letter longer, or `None` for a whole string or past the
    /// end. One rank.
    #[inline(always)]
    pub fn forward(&self, row: usize) -> Option<usize> {
        self.0.step(row).map(|(_, next)| next)
    }

    /// The first symbol of the row's suffix, or `None` past the end. A search of the alphabet.
    pub fn first_symbol(&self, row: usize) -> Option<Symbol> {
        (row < self.0.bwt().len()).then(|| self.0.first_symbol(row))
    }

    /// The row of the suffix that is one letter shorter, or `None` for an empty suffix or past the
    /// end. One select.
    #[doc(alias("RLF", "psi"))]
    pub fn inverse(&self, row: usize) -> Option<usize>
    where
        R: Select,
    {
        let letter = self.first_symbol(row).filter(|&symbol| symbol != Symbol::TERMINATOR)?;
        self.0.bwt().select(letter, row - self.0.first_row(letter))
    }
}

impl<R> fmt::Debug for Lf<'_, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lf").finish_non_exhaustive()
    }
}
