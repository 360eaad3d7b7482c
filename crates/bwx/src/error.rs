//! The crate's error type.

mod kind;

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

use bwx_io::{container, exchange, output, sequences};

pub use kind::ErrorKind;

/// The result of the library's fallible calls.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. The message is one line, complete without its sources.
///
/// The variants tell which part of the library failed, and [`kind`](Self::kind) what went wrong.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The system refused a read or a write.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// Something is wrong with the named file.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: Box<Error>,
    },
    /// The request cannot be met, for the reason given.
    #[error("{0}")]
    Refused(String),
    /// The strings, their names or their order are not valid.
    #[error(transparent)]
    Core(#[from] bwx_core::Error),
    /// A sequence file could not be read.
    #[error(transparent)]
    Sequences(#[from] sequences::Error),
    /// An output file could not be created.
    #[error(transparent)]
    Output(output::Error),
    /// A `.bwx` file is damaged, too new, too large, or no such file at all.
    #[error(transparent)]
    Container(container::Error),
    /// Another tool's file could not be read or written.
    #[error(transparent)]
    Exchange(exchange::Error),
    /// A wavelet tree of sdsl-lite could not be built or written.
    #[cfg(feature = "sdsl")]
    #[error(transparent)]
    Sdsl(bwx_sdsl::Error),
    /// A BWT could not be constructed.
    #[error(transparent)]
    Construct(#[from] bwx_bwt::Error),
    /// A BWT could not be followed back to its strings.
    #[error(transparent)]
    Walk(#[from] bwx_bwt::invert::WalkError),
    /// A table could not be computed from a BWT.
    #[error(transparent)]
    Table(#[from] bwx_bwt::tables::Error),
    /// The tables of an XBW describe no trie.
    #[error(transparent)]
    Xbw(#[from] bwx_xbw::Error),
    /// An automaton could not be built or loaded.
    #[error(transparent)]
    Automaton(#[from] bwx_ac::Error),
    /// The work was stopped through its [`Control`](crate::Control).
    #[error(transparent)]
    Cancelled(#[from] bwx_core::Cancelled),
}

impl Error {
    pub(crate) fn refused(why: impl Into<String>) -> Self {
        Self::Refused(why.into())
    }

    /// A refusal of this kind: its opening words, and then `rest`.
    pub(crate) fn of_kind(kind: ErrorKind, rest: impl Display) -> Self {
        Self::Refused(format!("{}{rest}", kind.opening()))
    }

    /// What went wrong, whichever file or part of the library it concerns.
    pub fn kind(&self) -> ErrorKind {
        use bwx_ac::Error as Automaton;
        match self {
            Self::Io(error) if error.get_ref().is_some_and(|it| it.is::<TemporaryFile>()) => {
                ErrorKind::TemporaryFile
            }
            Self::Io(_) => ErrorKind::Io,
            Self::File { cause, .. } => cause.kind(),
            Self::Sequences(error) => kind_of_input(error),
            Self::Refused(why) => ErrorKind::of_refusal(why),
            Self::Cancelled(_) => ErrorKind::Cancelled,
            Self::Container(container::Error::Newer(_))
            | Self::Automaton(Automaton::NewerEncoding(_)) => ErrorKind::Newer,
            Self::Container(container::Error::NotAnIndex { .. })
            | Self::Exchange(exchange::Error::WrongFormat { .. } | exchange::Error::NotText(_)) => {
                ErrorKind::WrongKind
            }
            Self::Container(container::Error::TooLarge { .. })
            | Self::Exchange(exchange::Error::TooLarge { .. }) => ErrorKind::OutOfMemory,
            Self::Container(container::Error::Damaged(_))
            | Self::Exchange(exchange::Error::Damaged { .. })
            | Self::Automaton(Automaton::Damaged(_) | Automaton::NotABwt)
            | Self::Walk(_)
            | Self::Table(_)
            | Self::Xbw(_) => ErrorKind::Damaged,
            Self::Core(_) | Self::Automaton(_) => ErrorKind::InvalidInput,
            _ => ErrorKind::Other,
        }
    }

    /// The error for parts of a file that contradict each other.
    pub(crate) fn damaged(why: impl ToString) -> Self {
        container::Error::damaged(why.to_string()).into()
    }

    /// Names the file that the error is about; `-` is standard input.
    pub fn in_file(self, path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        let path = if path == Path::new("-") { "standard input".into() } else { path.into() };
        Self::File { path, cause: Box::new(self) }
    }

    /// The system's error, if that is the cause.
    pub fn io_error(&self) -> Option<&io::Error> {
        match self {
            Self::Io(error) => Some(error),
            Self::File { cause, .. } => cause.io_error(),
            Self::Sequences(error) => error.io_error().or_else(|| observed(error)?.io_error()),
            _ => None,
        }
    }
}

fn kind_of_input(error: &sequences::Error) -> ErrorKind {
    use sequences::ErrorKind::{Index, Io, Memory, NotSequences, Observer, OtherBwt, OtherFile};
    match error.kind() {
        Io => ErrorKind::Io,
        Memory => ErrorKind::OverBudget,
        Index | OtherBwt | OtherFile | NotSequences => ErrorKind::WrongKind,
        Observer => observed(error).map_or(ErrorKind::Other, Error::kind),
        _ => ErrorKind::InvalidInput,
    }
}

/// The error with which a pipeline has stopped its reader.
fn observed(error: &sequences::Error) -> Option<&Error> {
    std::error::Error::source(error)?.downcast_ref()
}

/// Marks an error of the system as [`ErrorKind::TemporaryFile`].
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct TemporaryFile(String);

/// `error`, said of a file in `folder` that holds what does not fit in memory.
pub(crate) fn in_temporary_file(folder: &Path, error: &io::Error) -> io::Error {
    let message = format!("temporary file in {}: {error}", folder.display());
    io::Error::new(error.kind(), TemporaryFile(message))
}

impl From<container::Error> for Error {
    fn from(error: container::Error) -> Self {
        match error {
            container::Error::Io(error) => Self::Io(error),
            other => Self::Container(other),
        }
    }
}

impl From<output::Error> for Error {
    fn from(error: output::Error) -> Self {
        match error {
            output::Error::Io(error) => Self::Io(error),
            other => Self::Output(other),
        }
    }
}

impl From<exchange::Error> for Error {
    fn from(error: exchange::Error) -> Self {
        match error {
            exchange::Error::Io(error) => Self::Io(error),
            other => Self::Exchange(other),
        }
    }
}

#[cfg(feature = "sdsl")]
impl From<bwx_sdsl::Error> for Error {
    fn from(error: bwx_sdsl::Error) -> Self {
        match error {
            bwx_sdsl::Error::Io(error) => Self::Io(error),
            other => Self::Sdsl(other),
        }
    }
}
