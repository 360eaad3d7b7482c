//! The crate's error type.

use crate::{Alphabet, Symbol};

/// Why a value was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A string holds a byte that is not a letter of its alphabet.
    #[error("'{}' at offset {offset} is not in the alphabet", byte.escape_ascii())]
    ForeignLetter {
        /// The byte.
        byte: u8,
        /// Its offset in the string.
        offset: usize,
    },
    /// A symbol is outside its alphabet.
    #[error("symbol {} is not in the {} alphabet", .0.code(), .1)]
    ForeignSymbol(Symbol, Alphabet),
    /// String numbers are 32 bits wide.
    #[error("a collection holds at most {} strings", u32::MAX)]
    TooManyStrings,
    /// More symbols than [`SymbolVec::MAX_LEN`](crate::SymbolVec::MAX_LEN).
    #[error("a sequence holds at most {} symbols", crate::SymbolVec::MAX_LEN)]
    TooManySymbols,
    /// A list of numbers does not hold each of `0..len` once.
    #[error("the order does not list each string exactly once")]
    NotAPermutation,
    /// Two things that describe the same strings differ in length.
    #[error("expected {expected} entries, found {found}")]
    LengthMismatch {
        /// The length needed.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// The symbols given do not add up to the counts or the length declared for them.
    #[error("the symbols do not match their declared counts")]
    CountMismatch,
    /// Only DNA has a reverse complement.
    #[error("both strands need the dna alphabet, not {0}")]
    NoComplement(Alphabet),
}
