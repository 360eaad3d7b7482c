//! What the user should know about input that was read without error.

use std::fmt;

use bwx_core::Alphabet;

use super::options::Format;

/// Something that reading changed, skipped or decided. It displays as one line.
///
/// A notice about a file names the first of the files that deserve it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notice {
    /// DNA held letters other than `ACGTN`, or a collection lost its case.
    #[non_exhaustive]
    Replaced {
        /// How many `U` became `T`.
        uracils: u64,
        /// How many IUPAC ambiguity codes became `N`.
        ambiguous: u64,
        /// How many `.` and `-` became `N`.
        gaps: u64,
        /// How many `X` became `N`.
        masked: u64,
        /// How many letters became upper case. Queries and texts lose nothing by that, and have 0.
        lower_case: u64,
    },
    /// This many blank lines were skipped in files of lines.
    BlankLines(u64),
    /// This file is BGZF without the closing block, and may have been cut short.
    UnclosedBgzf(String),
    /// Nearly all letters are DNA, but one record is not, so another alphabet was chosen.
    #[non_exhaustive]
    AlmostDna {
        /// The alphabet chosen.
        alphabet: Alphabet,
        /// The first record that is not DNA, and why.
        reason: String,
    },
    /// Some of the files hold no record.
    #[non_exhaustive]
    EmptyFiles {
        /// The first of them.
        file: String,
        /// How many there are.
        count: u64,
    },
    /// A file was read although it looks like something else.
    #[non_exhaustive]
    OtherKind {
        /// The file.
        file: String,
        /// What it looks like.
        what: &'static str,
    },
    /// This file of words or prose was read as lines, among files of FASTA or FASTQ.
    StrayLines(String),
    /// This file was read as FASTA, but may be one string a line.
    MayBeLines(String),
    /// This file was read as FASTA, but may be one text.
    MayBeText(String),
    /// A file starts with `>` or `@`, but was read as one text.
    #[non_exhaustive]
    ReadAsText {
        /// The file.
        file: String,
        /// The format that it starts like.
        format: Format,
    },
    /// This file was read as one text, because other text stands before its first record.
    TextBeforeRecords(String),
    /// This text is UTF-16, and offsets into it count the bytes of its UTF-8 form.
    Utf16(String),
    /// This file was read as one line with several CR, which may be meant as line ends.
    CarriageReturns(String),
    /// A file of lines is a table. Each whole row was read as a string.
    #[non_exhaustive]
    Columns {
        /// The file.
        file: String,
        /// How many columns it has.
        columns: usize,
        /// What stands between them, in words.
        separator: String,
    },
    /// A file of lines starts with a header, which was read as a string.
    #[non_exhaustive]
    Header {
        /// The file.
        file: String,
        /// The start of the header.
        text: String,
    },
    /// This many patterns or queries are lines of nothing but spaces, which look blank.
    LinesOfSpaces(u64),
    /// Some queries have a letter outside the alphabet, and so no exact match.
    #[non_exhaustive]
    Unmatchable {
        /// How many.
        queries: u64,
        /// The alphabet.
        alphabet: Alphabet,
        /// The first such letter, and its place.
        first: String,
    },
}

fn plural(count: u64) -> &'static str {
    if count == 1 { "" } else { "s" }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            &Self::Replaced { uracils, ambiguous, gaps, masked, lower_case } => {
                let changes = [
                    (uracils, "U as T".to_owned()),
                    (ambiguous, format!("IUPAC code{} as N", plural(ambiguous))),
                    (gaps, format!("gap{} ('.' or '-') as N", plural(gaps))),
                    (masked, "X as N".to_owned()),
                    (lower_case, format!("lower-case letter{} as upper case", plural(lower_case))),
                ];
                let made = changes.iter().filter(|(count, _)| *count > 0);
                let made: Vec<_> = made.map(|(count, what)| format!("{count} {what}")).collect();
                write!(f, "read {}", made.join(", "))
            }
            Self::BlankLines(count) => write!(f, "skipped {count} blank line{}", plural(*count)),
            Self::LinesOfSpaces(count) => write!(
                f,
                "took {count} line{} of nothing but spaces or tabs for a string to find",
                plural(*count)
            ),
            Self::UnclosedBgzf(file) => {
                write!(f, "{file} lacks the block that ends a BGZF file, and may be cut short")
            }
            Self::AlmostDna { alphabet, reason } => write!(
                f,
                "the input is nearly all DNA, but was read as {alphabet} because of {reason}"
            ),
            Self::EmptyFiles { file, count: 1 } => write!(f, "{file} is empty"),
            Self::EmptyFiles { file, count } => {
                write!(f, "{count} files are empty, the first being {file}")
            }
            Self::OtherKind { file, what } => {
                write!(f, "{file} looks like {what}, but was read as it stands")
            }
            Self::StrayLines(file) => write!(
                f,
                "{file} holds neither DNA nor protein, and was read as one string a line \
                 among files of FASTA or FASTQ"
            ),
            Self::MayBeLines(file) | Self::MayBeText(file) => write!(
                f,
                "{file} starts with '>' and was read as FASTA, but holds no evident DNA or protein"
            ),
            Self::ReadAsText { file, format } => {
                write!(f, "{file} starts like {format} but does not go on so, and is one text")
            }
            Self::TextBeforeRecords(file) => write!(
                f,
                "{file} is one text, line ends and all, because text stands before what looks \
                 like its first record"
            ),
            Self::Utf16(file) => {
                write!(f, "{file} is UTF-16, and byte offsets count its UTF-8 form, not the file")
            }
            Self::CarriageReturns(file) => write!(
                f,
                "{file} is one line that ends in LF, so its carriage returns were read as letters"
            ),
            Self::Columns { file, columns, separator } => write!(
                f,
                "{file} has {columns} columns, separated by {separator}, \
                 but each whole line was read as one string"
            ),
            Self::Header { file, text } => write!(
                f,
                "the first line of {file}, \"{text}\", looks like a header but was read as a string"
            ),
            Self::Unmatchable { queries: 1, alphabet, first } => write!(
                f,
                "1 query cannot match exactly, for a letter outside the {alphabet} alphabet: {first}"
            ),
            Self::Unmatchable { queries, alphabet, first } => write!(
                f,
                "{queries} queries cannot match exactly, for a letter outside the {alphabet} \
                 alphabet; the first is {first}"
            ),
        }
    }
}
