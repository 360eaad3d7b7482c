//! `str` and `bytes`, as bytes that any thread can read.

use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use pyo3::types::{PyBytes, PyString};

/// The UTF-8 of a `str`, or the bytes of anything else that has them. Only what could change
/// meanwhile is copied.
pub(crate) struct Text {
    bytes: Backing,
    /// The length of a `str`; `None` for bytes.
    characters: Option<usize>,
}

enum Backing {
    Str(PyBackedStr),
    Bytes(PyBackedBytes),
    Copy(Vec<u8>),
}

impl Text {
    pub(crate) fn of(given: &Bound<'_, PyAny>) -> PyResult<Self> {
        if let Ok(string) = given.cast::<PyString>() {
            return Self::of_str(string);
        }
        let bytes = if let Ok(bytes) = given.cast::<PyBytes>() {
            Backing::Bytes(bytes.clone().into())
        } else if let Ok(buffer) = PyBuffer::<u8>::get(given) {
            Backing::Copy(buffer.to_vec(given.py())?)
        } else {
            let found = given.get_type().name()?;
            return Err(PyTypeError::new_err(format!("expected str or bytes, not {found}")));
        };
        Ok(Self { bytes, characters: None })
    }

    fn of_str(string: &Bound<'_, PyString>) -> PyResult<Self> {
        let characters = Some(string.code_point_len()?);
        let refusal = match PyBackedStr::try_from(string.clone()) {
            Ok(text) => return Ok(Self { bytes: Backing::Str(text), characters }),
            Err(refusal) => refusal,
        };
        let escaped = string.call_method1("encode", ("utf-8", "surrogateescape"))?;
        let text = Self { bytes: Backing::Bytes(escaped.extract()?), characters };
        // Escaped bytes that join into a character would put every later offset out.
        if Some(character_starts(text.as_ref()).count()) == characters {
            Ok(text)
        } else {
            Err(refusal)
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.as_ref().len()
    }

    pub(crate) fn is_str(&self) -> bool {
        self.characters.is_some()
    }

    /// Whether its offsets differ from those of its bytes.
    pub(crate) fn has_wide_characters(&self) -> bool {
        self.characters.is_some_and(|characters| characters != self.len())
    }
}

impl AsRef<[u8]> for Text {
    fn as_ref(&self) -> &[u8] {
        match &self.bytes {
            Backing::Str(text) => text.as_bytes(),
            Backing::Bytes(bytes) => bytes,
            Backing::Copy(bytes) => bytes,
        }
    }
}

/// The offset of each character. A byte that is not UTF-8 is one.
fn character_starts(bytes: &[u8]) -> impl Iterator<Item = usize> {
    let widths = bytes.utf8_chunks().flat_map(|chunk| {
        chunk.valid().chars().map(char::len_utf8).chain(chunk.invalid().iter().map(|_| 1))
    });
    widths.scan(0, |end, width| Some(std::mem::replace(end, *end + width)))
}

/// Turns offsets in the bytes of a text into offsets in its characters.
pub(crate) struct Characters {
    /// Where each starts, and the end. Empty if each is a byte.
    bounds: Vec<usize>,
}

impl Characters {
    pub(crate) fn of(bytes: &[u8]) -> Self {
        let bounds = (!bytes.is_ascii()).then(|| character_starts(bytes).chain([bytes.len()]));
        Self { bounds: bounds.into_iter().flatten().collect() }
    }

    /// The characters that lie wholly within these bytes.
    pub(crate) fn within(&self, start: usize, end: usize) -> (usize, usize) {
        if self.bounds.is_empty() {
            return (start, end);
        }
        let first = self.bounds.partition_point(|&bound| bound < start);
        (first, first.max(self.bounds.partition_point(|&bound| bound <= end) - 1))
    }
}

/// A `str` that keeps any byte that is not UTF-8, as `surrogateescape` does.
pub(crate) fn to_str<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyAny>> {
    match str::from_utf8(bytes) {
        Ok(text) => Ok(PyString::new(py, text).into_any()),
        Err(_) => PyBytes::new(py, bytes).call_method1("decode", ("utf-8", "surrogateescape")),
    }
}

/// [`to_str`], or `bytes`.
pub(crate) fn to_python<'py>(
    py: Python<'py>,
    bytes: &[u8],
    as_str: bool,
) -> PyResult<Bound<'py, PyAny>> {
    if as_str { to_str(py, bytes) } else { Ok(PyBytes::new(py, bytes).into_any()) }
}
