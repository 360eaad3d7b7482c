//! What a caller can say about its input.

use std::fmt;

use bwx_core::Alphabet;

/// How a file divides into records.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// A `>` header, then any number of lines of letters.
    Fasta,
    /// An `@` header, letters, a `+` line and as many qualities. Both parts may be wrapped.
    Fastq,
    /// One string a line.
    Lines,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Fasta => "FASTA",
            Self::Fastq => "FASTQ",
            Self::Lines => "lines",
        })
    }
}

/// What the strings are for, which decides how doubtful input is taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// Strings to index.
    #[default]
    Collection,
    /// A dictionary. Lines are DNA only if all are upper-case `ACGTN`, and bytes otherwise. An
    /// empty pattern is an error.
    Patterns,
    /// Strings to search for. A letter outside the alphabet stays in
    /// [`Record::letters`](super::Record::letters), where it matches nothing. A file may be empty.
    Queries,
}

/// How to read. The default finds the format and the alphabet, and keeps no names.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format of every file, or `None` to find that of each.
    pub format: Option<Format>,
    /// The alphabet, or `None` to find it from the first MiB of letters.
    pub alphabet: Option<Alphabet>,
    /// Whether a blank line in a file of lines is an empty string. Otherwise it is skipped.
    pub keep_empty: bool,
    /// Whether batches carry the records' names.
    pub names: bool,
    /// Whether records carry their [`text`](super::Record::text).
    pub keep_text: bool,
    /// What the strings are for.
    pub role: Role,
    /// Whether DNA under [`Role::Queries`] keeps its IUPAC codes, in upper case, for a search that
    /// knows their meaning. Gaps then stay too, and match nothing.
    pub keep_ambiguous: bool,
}

/// How to read texts to search. The default finds the format of each file.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct TextOptions {
    /// The format of every file, or `None` to find that of each.
    pub format: Option<Format>,
    /// Whether each file is one text, whatever it looks like. This overrides `format`.
    pub one_text: bool,
    /// Whether each line of a pipe is handed out as it arrives. The format is then found from the
    /// lines that have arrived.
    pub line_buffered: bool,
}

/// What is wanted of every file.
#[derive(Clone, Copy)]
pub(super) struct Expected {
    pub(super) format: Option<Format>,
    pub(super) alphabet: Option<Alphabet>,
    pub(super) purpose: Purpose,
    pub(super) line_buffered: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Strings(Role),
    /// A file that is neither FASTA nor FASTQ is one text, line ends and all.
    Texts,
    OneText,
}

impl Expected {
    pub(super) fn strings(options: &ReadOptions) -> Self {
        let ReadOptions { format, alphabet, role, .. } = *options;
        Self { format, alphabet, purpose: Purpose::Strings(role), line_buffered: false }
    }

    pub(super) fn texts(options: &TextOptions, alphabet: Alphabet) -> Self {
        let TextOptions { format, one_text, line_buffered } = *options;
        let purpose = if one_text { Purpose::OneText } else { Purpose::Texts };
        Self { format, alphabet: Some(alphabet), purpose, line_buffered }
    }

    pub(super) fn wants_strings(self) -> bool {
        matches!(self.purpose, Purpose::Strings(_))
    }

    pub(super) fn wants_bytes(self) -> bool {
        self.alphabet == Some(Alphabet::Bytes)
    }

    pub(super) fn may_be_empty(self) -> bool {
        !matches!(self.purpose, Purpose::Strings(Role::Collection | Role::Patterns))
    }
}
