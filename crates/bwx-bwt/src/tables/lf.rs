//! The last-to-first mapping and its inverse.

use bwx_core::{Rank, Select, Symbol};

/// Steps between the rows of neighbouring suffixes of a string.
#[doc(alias = "LF")]
#[derive(Debug)]
pub struct Lf<'a, R> {
    bwt: &'a R,
    first_rows: Vec<usize>,
}

impl<'a, R: Rank> Lf<'a, R> {
    /// The mapping of a BWT, in a step for each symbol of the alphabet.
    pub fn new(bwt: &'a R) -> Self {
        Lf { bwt, first_rows: bwt.first_rows() }
    }

    /// The row of the suffix that is one letter longer, or `None` for a whole string or past the
    /// end. One rank.
    #[inline(always)]
    pub fn forward(&self, row: usize) -> Option<usize> {
        let (symbol, rank) = self.bwt.symbol_and_rank(row)?;
        (symbol != Symbol::TERMINATOR).then(|| self.first_rows[symbol.index()] + rank)
    }

    /// The first symbol of the row's suffix, or `None` past the end. A search of the alphabet.
    pub fn first_symbol(&self, row: usize) -> Option<Symbol> {
        let code = self.first_rows[1..].partition_point(|&first| first <= row);
        (row < self.bwt.len()).then_some(Symbol::new(code as u16))
    }

    /// The row of the suffix that is one letter shorter, or `None` for an empty suffix or past the
    /// end. One select.
    #[doc(alias("RLF", "psi"))]
    pub fn inverse(&self, row: usize) -> Option<usize>
    where
        R: Select,
    {
        let letter = self.first_symbol(row).filter(|&symbol| symbol != Symbol::TERMINATOR)?;
        self.bwt.select(letter, row - self.first_rows[letter.index()])
    }
}
