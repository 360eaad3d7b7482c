//! What a program can match an error by.

/// Why a call failed, for a program to act on: see [`Error::kind`](super::Error::kind).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The system refused: [`Error::io_error`](super::Error::io_error) tells why.
    Io,
    /// The system refused a temporary file, and another folder may do. It has an `io_error` too.
    TemporaryFile,
    /// Strings or a sequence file are malformed, or too many.
    InvalidInput,
    /// A file is cut short or contradicts itself.
    Damaged,
    /// A file needs a later release.
    Newer,
    /// A file is of another format or kind than the call takes.
    WrongKind,
    /// The work does not fit the memory that the system allows.
    OutOfMemory,
    /// The work does not fit the memory budget.
    OverBudget,
    /// The input order was forgotten.
    NoInputOrder,
    /// The records' names were not stored.
    NoNames,
    /// No record has the name or the number.
    NoSuchRecord,
    /// The call needs strings that were stored reversed.
    NotReversed,
    /// The call needs strings that were not stored reversed.
    Reversed,
    /// The text of a BWT lacks the terminator that it was said to have.
    NoTerminator,
    /// Strings that were said to be both strands are not.
    UnpairedStrands,
    /// A search would visit too much of the index.
    TooBroad,
    /// The work was cancelled.
    Cancelled,
    /// Any other request that cannot be met. A later release may give it a kind of its own.
    Other,
}

/// A released `Refused` holds nothing but its text, so the words that it opens with carry its kind.
/// They come before any text of the user's.
const OPENINGS: [(ErrorKind, &str); 12] = [
    (ErrorKind::WrongKind, "this is "),
    (ErrorKind::OutOfMemory, "the work would not fit: "),
    (ErrorKind::OverBudget, "the memory budget "),
    (ErrorKind::NoInputOrder, "the index does not hold the input order"),
    (ErrorKind::NoNames, "the index holds no names"),
    (ErrorKind::NoSuchRecord, "there is no record "),
    (ErrorKind::NoSuchRecord, "no record is named "),
    (ErrorKind::NotReversed, "its strings are not stored reversed, "),
    (ErrorKind::Reversed, "its strings are stored reversed, "),
    (ErrorKind::NoTerminator, "the text has no "),
    (ErrorKind::UnpairedStrands, "the strings do not come in pairs "),
    (ErrorKind::TooBroad, "the search is too broad: "),
];

impl ErrorKind {
    /// The words that a refusal of this kind opens with; of several, the first.
    pub(super) fn opening(self) -> &'static str {
        OPENINGS.iter().find(|(kind, _)| *kind == self).map_or("", |(_, opening)| opening)
    }

    pub(super) fn of_refusal(why: &str) -> Self {
        let found = OPENINGS.iter().find(|(_, opening)| why.starts_with(opening));
        found.map_or(Self::Other, |(kind, _)| *kind)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Error;

    #[test]
    fn a_refusal_keeps_its_kind_and_its_variant_whatever_text_follows() {
        for (kind, _) in OPENINGS {
            for (_, text) in OPENINGS {
                let error = Error::of_kind(kind, text);
                assert!(matches!(error, Error::Refused(_)));
                assert_eq!(error.in_file(text).kind(), kind);
            }
        }
        assert_eq!(Error::refused("there is no index to merge").kind(), ErrorKind::Other);
    }
}
