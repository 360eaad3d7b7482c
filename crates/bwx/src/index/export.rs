//! An index as the file of another tool.

use std::io::Write;

use bwx_bwt::invert::{self, WalkError};
use bwx_bwt::search::Samples;
use bwx_core::{Alphabet, Rank, Strings, Symbol, SymbolVec};
use bwx_io::exchange::{self, Format, swap_n_and_t};

use crate::memory::expect_room;
use crate::{Error, Index, Order, Result};

impl Index {
    /// Writes the BWT of DNA in another tool's format, in linear time.
    ///
    /// An npy file with both `N` and `T` costs a build. Its strings keep their places, unless the
    /// index is in [`Order::Lex`]: then they are sorted as msbwt sorts them.
    ///
    /// # Errors
    ///
    /// If writing fails, or the alphabet is not DNA.
    pub fn export(&self, format: Format, output: impl Write) -> Result<()> {
        if format != Format::Npy || !has_n_and_t(&self.bwt) {
            return Ok(exchange::write(format, &self.bwt, output)?);
        }
        let mut strings = strings_with_n_and_t_swapped(&self.bwt, self.sampling.fixed.as_ref())?;
        if self.catalog.order == Order::Lex {
            strings = strings.permuted(&strings.lex_order())?;
        }
        let in_ascii_order = swap_n_and_t(&bwx_bwt::construct(strings)?);
        Ok(exchange::write(format, &in_ascii_order, output)?)
    }

    /// Copies the BWT into a wavelet tree of sdsl-lite, to write for a C++ program or to search
    /// with [`searcher_on`](Self::searcher_on). Costs what [`bwx_sdsl::WaveletTree::new`] does.
    #[cfg(feature = "sdsl")]
    pub fn wavelet_tree(&self, shape: bwx_sdsl::Shape) -> Result<bwx_sdsl::WaveletTree> {
        Ok(bwx_sdsl::WaveletTree::new(&self.bwt, shape)?)
    }
}

pub(crate) fn has_n_and_t(bwt: &SymbolVec) -> bool {
    let occurs = |letter| Alphabet::Dna.encode(letter).is_some_and(|symbol| bwt.count(symbol) > 0);
    bwt.alphabet() == Alphabet::Dna && occurs(b'N') && occurs(b'T')
}

/// Sorting these strings as DNA is sorting the BWT's own with the two letters in each other's place.
pub(crate) fn strings_with_n_and_t_swapped(
    bwt: &SymbolVec,
    samples: Option<&Samples>,
) -> Result<Strings> {
    let count = bwt.count(Symbol::TERMINATOR);
    let places = 0..u32::try_from(count).map_err(|_| WalkError::TooManyStrings(count))?;
    // The strings are not yet measured, and the longest is at least as long as the mean.
    let needed =
        bwx_bwt::construct_memory(Alphabet::Dna, count, bwt.len(), bwt.len() / count.max(1));
    expect_room("sorting N and T the other way round", needed)?;
    let mut strings = Strings::new(Alphabet::Dna);
    invert::for_each_string(bwt, samples, places, |letters| {
        for letter in letters.iter_mut() {
            *letter ^= if matches!(*letter, b'N' | b'T') { b'N' ^ b'T' } else { 0 };
        }
        strings.push(letters).map_err(Error::from)
    })?;
    if strings.symbol_count() != bwt.len() {
        return Err(WalkError::NotABwt.into());
    }
    Ok(strings)
}
