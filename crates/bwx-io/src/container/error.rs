//! Why a `.bwx` file could not be read or written.

use std::io;

use super::Tag;

/// Why a `.bwx` file could not be read or written. The caller adds the file's name.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The system refused a read or a write.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The input is some other kind of file.
    #[error("this is {found}, not a .bwx index")]
    NotAnIndex {
        /// What it looks like.
        found: &'static str,
        /// What to do with such a file.
        advice: &'static str,
    },
    /// The file is intact, but uses the named feature of a later release.
    #[error("the index uses {0}, which this release does not know; upgrade bwx")]
    Newer(String),
    /// The file is cut short, fails a checksum or contradicts itself, as described.
    #[error("the index is damaged: {0}")]
    Damaged(String),
    /// A section would take more memory than the caller allows.
    #[error("section {tag} needs {needed} bytes of memory, but the limit is {limit}")]
    TooLarge {
        /// The section.
        tag: Tag,
        /// The bytes that it would take.
        needed: usize,
        /// The bytes allowed.
        limit: usize,
    },
    /// The caller asked to write something that no reader would accept, as described.
    #[error("cannot write the index: {0}")]
    Unwritable(String),
}

impl Error {
    /// An [`Error::Damaged`], for callers that find sections at odds with each other.
    pub fn damaged(why: impl Into<String>) -> Self {
        Self::Damaged(why.into())
    }

    /// The error for a failed read of bytes that the format promises.
    pub(super) fn from_read(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::cut_short(),
            _ => Self::Io(error),
        }
    }

    pub(super) fn cut_short() -> Self {
        Self::damaged("the file is cut short")
    }
}

/// Stored values that the core types refuse are damage.
impl From<bwx_core::Error> for Error {
    fn from(error: bwx_core::Error) -> Self {
        Self::Damaged(error.to_string())
    }
}
