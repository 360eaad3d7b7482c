//! A sequence from and to text.

use super::{SymbolVec, SymbolVecBuilder};
use crate::{Alphabet, Error, Symbol};

impl SymbolVec {
    /// The symbols of a text such as `GC$$GGAA`, in which `terminator` ends a string. Linear time.
    ///
    /// ```
    /// use bwx_core::{Alphabet, SymbolVec};
    ///
    /// let bwt = SymbolVec::from_text(Alphabet::Dna, b"GC$$GGAA", b'$')?;
    /// assert_eq!((bwt.run_count(), bwt.to_text(b'#')), (5, b"GC##GGAA".to_vec()));
    /// # Ok::<(), bwx_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a byte is neither `terminator` nor a letter of the alphabet.
    pub fn from_text(alphabet: Alphabet, text: &[u8], terminator: u8) -> Result<Self, Error> {
        let mut builder = SymbolVecBuilder::new(alphabet);
        for (offset, &byte) in text.iter().enumerate() {
            let symbol =
                if byte == terminator { Some(Symbol::TERMINATOR) } else { alphabet.encode(byte) };
            builder.push(symbol.ok_or(Error::ForeignLetter { byte, offset })?, 1);
        }
        builder.finish()
    }

    /// A byte for each symbol. To read it back, choose a `terminator` that is no letter here.
    pub fn to_text(&self, terminator: u8) -> Vec<u8> {
        let mut text = Vec::with_capacity(self.len);
        self.for_each_piece(0..self.len, |symbol, len| {
            text.resize(text.len() + len, self.alphabet.decode(symbol).unwrap_or(terminator));
        });
        text
    }
}
