//! The library's errors as Python's exceptions, and its notices as warnings.

use std::any::Any;
use std::ffi::{CString, OsString};
use std::fmt::Display;
use std::io;

use bwx::{Error, ErrorKind, Notice, output, sequences};
use pyo3::exceptions::{
    PyFileNotFoundError, PyIndexError, PyIsADirectoryError, PyMemoryError, PyOSError,
    PyRuntimeError, PyValueError,
};
use pyo3::prelude::*;

use crate::results::package;

pub(crate) fn of_library(py: Python<'_>, error: &Error) -> PyErr {
    let message = advised(error, advice_for_error(error));
    match (error.kind(), error) {
        (ErrorKind::OutOfMemory | ErrorKind::OverBudget, _) => PyMemoryError::new_err(message),
        (ErrorKind::NoSuchRecord, _) => PyIndexError::new_err(message),
        (_, Error::Output(output::Error::MissingFolder { .. })) => {
            PyFileNotFoundError::new_err(message)
        }
        (_, Error::Output(output::Error::IsFolder(_))) => PyIsADirectoryError::new_err(message),
        _ => match error.io_error() {
            Some(cause) => of_system(py, cause, file_of(error), message),
            None => PyValueError::new_err(message),
        },
    }
}

fn of_system(py: Python<'_>, cause: &io::Error, file: Option<OsString>, message: String) -> PyErr {
    use io::ErrorKind::{InvalidData, InvalidInput, Other, UnexpectedEof};
    // Only on Unix is the system's code an errno.
    if let (Some(code), Some(file), true) = (cause.raw_os_error(), file, cfg!(unix)) {
        let text = py.import("os").and_then(|os| os.call_method1("strerror", (code,)));
        return text
            .map_or_else(|error| error, |text| PyOSError::new_err((code, text.unbind(), file)));
    }
    match cause.kind() {
        // These come from decompressors, and are about the data.
        InvalidData | InvalidInput | UnexpectedEof | Other if cause.raw_os_error().is_none() => {
            PyValueError::new_err(message)
        }
        kind => PyErr::from_type(PyErr::from(io::Error::from(kind)).get_type(py), message),
    }
}

fn file_of(error: &Error) -> Option<OsString> {
    match error {
        Error::File { path, .. } => Some(path.into()),
        Error::Sequences(error) if error.io_error().is_some() => Some(error.file().into()),
        _ => None,
    }
}

pub(crate) fn of_panic(cause: Box<dyn Any + Send>) -> PyErr {
    let text = cause.downcast_ref::<String>().map(String::as_str);
    let text = text.or(cause.downcast_ref::<&str>().copied()).unwrap_or("no message");
    PyRuntimeError::new_err(format!("a bug in bwx, please report it: {text}"))
}

pub(crate) fn warn_of(py: Python<'_>, notice: &Notice) -> PyResult<()> {
    warn(py, advised(notice, advice_for_notice(notice)))
}

pub(crate) fn warn(py: Python<'_>, message: impl Display) -> PyResult<()> {
    let message = CString::new(message.to_string().replace('\0', "\\0"))?;
    PyErr::warn(py, &package(py)?.getattr("InputWarning")?, &message, 1)
}

fn advised(message: impl Display, advice: Option<&str>) -> String {
    advice.map_or_else(|| message.to_string(), |advice| format!("{message}; {advice}"))
}

const NAME_THE_FORMAT: &str = "say which with format='lines' or format='fasta'";

fn advice_for_error(error: &Error) -> Option<&'static str> {
    use sequences::ErrorKind::{
        AmbiguousFormat, AmbiguousRecord, Index, NotSequences, OutsideAlphabet, Syntax,
    };
    Some(match (error.kind(), error) {
        (ErrorKind::OverBudget, _) => "set it with memory=",
        (ErrorKind::TemporaryFile, _) => "try another tmp_dir=",
        (ErrorKind::TooBroad, _) => "allow fewer mismatches, or make the pattern longer",
        (_, Error::Sequences(error)) => match error.kind() {
            Index => "Index.open reads it",
            AmbiguousFormat => NAME_THE_FORMAT,
            NotSequences | Syntax { may_be_lines: true, .. } => {
                "if the file holds one string a line, pass format='lines'"
            }
            OutsideAlphabet { .. } | AmbiguousRecord => "alphabet='bytes' stores any letter",
            _ => return None,
        },
        _ => return None,
    })
}

fn advice_for_notice(notice: &Notice) -> Option<&'static str> {
    use sequences::Notice::{BlankLines, MayBeLines, Replaced};
    Some(match notice {
        Notice::Input(Replaced { .. }) => "alphabet='bytes' stores letters exactly",
        Notice::Input(BlankLines(_)) => "keep_empty=True keeps blank lines as empty strings",
        Notice::Input(MayBeLines(_)) => NAME_THE_FORMAT,
        Notice::BudgetRunningOut { .. } => "set it with memory=",
        _ => return None,
    })
}
