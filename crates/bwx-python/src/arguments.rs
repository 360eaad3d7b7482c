//! Options and paths, checked.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use bwx::Alphabet;
use pyo3::exceptions::{PyIndexError, PyIsADirectoryError, PyValueError};
use pyo3::prelude::*;

/// The value of the choice that is called `given`.
pub(crate) fn choice<T: Copy>(option: &str, given: &str, choices: &[(&str, T)]) -> PyResult<T> {
    choices.iter().find(|(name, _)| *name == given).map(|&(_, value)| value).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|(name, _)| format!("'{name}'")).collect();
        refusal(format_args!("{option} must be one of {}, not '{given}'", names.join(", ")))
    })
}

pub(crate) fn alphabet(given: &str) -> PyResult<Alphabet> {
    let alphabets = [Alphabet::Dna, Alphabet::Protein, Alphabet::Bytes];
    choice("alphabet", given, &alphabets.map(|alphabet| (alphabet.name(), alphabet)))
}

pub(crate) fn at_least(least: usize, option: &str, given: i64) -> PyResult<usize> {
    let value = usize::try_from(given).ok().filter(|&value| value >= least);
    value.ok_or_else(|| refusal(format_args!("{option} must be at least {least}, not {given}")))
}

/// One of `count` numbers, where a negative one counts from the end.
pub(crate) fn number_among(count: usize, given: isize) -> PyResult<u32> {
    let number = if given < 0 { count.checked_add_signed(given) } else { Some(given as usize) };
    let number = number.filter(|&number| number < count).map(|number| number as u32);
    number.ok_or_else(|| PyIndexError::new_err(format!("no number {given} among {count}")))
}

pub(crate) fn refusal(why: impl Display) -> PyErr {
    PyValueError::new_err(why.to_string())
}

/// A `str`, `bytes` or `os.PathLike`.
pub(crate) fn path(given: &Bound<'_, PyAny>) -> PyResult<PathBuf> {
    let path: PathBuf = given.py().import("os")?.call_method1("fsdecode", (given,))?.extract()?;
    // The library would take `-` for a standard stream, which no Python function does.
    Ok(if path == Path::new("-") { Path::new(".").join(path) } else { path })
}

/// A [`path`] that is no folder.
pub(crate) fn file(given: &Bound<'_, PyAny>) -> PyResult<PathBuf> {
    let path = path(given)?;
    if !path.is_dir() {
        return Ok(path);
    }
    let code = given.py().import("errno")?.getattr("EISDIR")?.unbind();
    Err(PyIsADirectoryError::new_err((code, "Is a directory", path.into_os_string())))
}

/// One [`file`], or an iterable of them.
pub(crate) fn files(given: &Bound<'_, PyAny>) -> PyResult<Vec<PathBuf>> {
    if given.py().import("os")?.call_method1("fspath", (given,)).is_ok() {
        return Ok(vec![file(given)?]);
    }
    given.try_iter()?.map(|one| file(&one?)).collect()
}
