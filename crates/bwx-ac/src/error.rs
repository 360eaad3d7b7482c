//! What can go wrong in building or loading an automaton.

/// An automaton could not be built or loaded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A pattern has no letters, so it would match everywhere.
    #[error("pattern {pattern} is empty, and would match everywhere")]
    EmptyPattern {
        /// The number of the first such pattern.
        pattern: usize,
    },
    /// A pattern could not be stored in the alphabet.
    #[error("pattern {pattern}: {cause}")]
    BadPattern {
        /// The number of the pattern.
        pattern: usize,
        /// What is wrong with it.
        cause: bwx_core::Error,
    },
    /// The patterns are beyond what 32-bit positions can hold.
    #[error("an automaton holds fewer than 2^31 states and 2^32 symbols; split the patterns")]
    TooLarge,
    /// The numbering does not have one number for each string.
    #[error("{numbers} pattern numbers were given for {strings} strings")]
    WrongNumbering {
        /// How many numbers were given.
        numbers: usize,
        /// How many strings there are.
        strings: usize,
    },
    /// Some rows of the symbols belong to no string.
    #[error("the symbols are not the BWT of any collection")]
    NotABwt,
    /// Saved bytes do not describe an automaton.
    #[error("the automaton is damaged: {0}")]
    Damaged(&'static str),
    /// Saved bytes come from a later release.
    #[error("the automaton has encoding {0}, which is newer than this release reads; upgrade")]
    NewerEncoding(u8),
    /// The BWT of the patterns could not be built.
    #[error(transparent)]
    Bwt(#[from] bwx_bwt::Error),
    /// The XBW describes no trie.
    #[error(transparent)]
    Xbw(#[from] bwx_xbw::Error),
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;
