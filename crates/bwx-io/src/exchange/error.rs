//! Why another tool's file could not be read or written.

use std::io;

use bwx_core::Alphabet;

use super::Format;

/// Why another tool's file could not be read or written. The caller adds the file's name.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The system refused a read or a write.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The file does not start as the format does.
    #[error("this is not in {expected} format{}", found.map(|found| format!(" but in {found} format")).unwrap_or_default())]
    WrongFormat {
        /// The format asked for.
        expected: Format,
        /// The format that it has, if it is one of these.
        found: Option<Format>,
    },
    /// A binary file was given as text.
    #[error("this is not text but a file in {0} format")]
    NotText(Format),
    /// The file is cut short or contradicts itself.
    #[error("the {format} file is damaged: {why}")]
    Damaged {
        /// The file's format.
        format: Format,
        /// What is wrong.
        why: &'static str,
    },
    /// The file, or the symbols to write, need a variant of the format that is not supported.
    #[error("{format} with {what} is not supported")]
    Unsupported {
        /// The file's format.
        format: Format,
        /// The variant.
        what: &'static str,
    },
    /// The file holds more symbols than the caller allows.
    #[error("the file holds more symbols than the limit of {limit}")]
    TooLarge {
        /// The number allowed.
        limit: usize,
    },
    /// Symbols of another alphabet were to be written in a DNA format.
    #[error("{format} holds only DNA, and this index has the {} alphabet; export it as text", alphabet.name())]
    NotDna {
        /// The format asked for.
        format: Format,
        /// The symbols' alphabet.
        alphabet: Alphabet,
    },
    /// The byte chosen for the terminator also occurs as a letter.
    #[error("the strings contain '{}', so it cannot stand for the terminator", .0.escape_ascii())]
    TerminatorIsLetter(u8),
    /// A text holds a byte that is neither the terminator nor a letter.
    #[error("'{}' at offset {offset} is not in the {} alphabet", byte.escape_ascii(), alphabet.name())]
    ForeignLetter {
        /// The byte.
        byte: u8,
        /// Its place in the text, from 0.
        offset: usize,
        /// The alphabet asked for.
        alphabet: Alphabet,
    },
}
