//! What the user should know about input that was read without error.

use std::fmt;

use bwx_core::Alphabet;

/// Something that reading changed, skipped or decided. It displays as one line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notice {
    /// DNA held letters other than `ACGTN`.
    #[non_exhaustive]
    Replaced {
        /// How many `U` became `T`.
        uracils: u64,
        /// How many IUPAC ambiguity codes became `N`.
        ambiguous: u64,
        /// How many `.` and `-` became `N`.
        gaps: u64,
    },
    /// This many blank lines were skipped in files of lines.
    BlankLines(u64),
    /// This file, the first such, is BGZF without the closing block, and may have been cut short.
    UnclosedBgzf(String),
    /// Nearly all letters are DNA, but one record is not, so another alphabet was chosen.
    #[non_exhaustive]
    AlmostDna {
        /// The alphabet chosen.
        alphabet: Alphabet,
        /// The first record that is not DNA, and why.
        reason: String,
    },
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = |count: u64| if count == 1 { "" } else { "s" };
        match *self {
            Self::Replaced { uracils, ambiguous, gaps } => {
                let changes = [
                    (uracils, "U as T".to_owned()),
                    (ambiguous, format!("IUPAC code{} as N", plural(ambiguous))),
                    (gaps, format!("gap{} ('.' or '-') as N", plural(gaps))),
                ];
                let made = changes.iter().filter(|(count, _)| *count > 0);
                let made: Vec<_> = made.map(|(count, what)| format!("{count} {what}")).collect();
                write!(f, "read {}; --alphabet bytes stores letters exactly", made.join(", "))
            }
            Self::BlankLines(count) => write!(
                f,
                "skipped {count} blank line{}; --keep-empty keeps blank lines as empty strings",
                plural(count)
            ),
            Self::UnclosedBgzf(ref file) => {
                write!(f, "{file} lacks the block that ends a BGZF file, and may be cut short")
            }
            Self::AlmostDna { alphabet, ref reason } => write!(
                f,
                "the input is nearly all DNA, but was read as {} because of {reason}",
                alphabet.name()
            ),
        }
    }
}
