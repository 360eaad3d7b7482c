//! Lists, arrays and named tuples for Python, and running out of memory for them.

use std::hint::black_box;
use std::io;

use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyMemoryError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBytes, PyList, PyTuple, PyType};

use crate::threads::breathe;

/// Making this many objects takes about a millisecond, and less than `CHUNK_BYTES`.
const CHUNK: usize = 1 << 13;
const CHUNK_BYTES: usize = 8 << 20;

/// `bwx._results`, the half of the package that is written in Python.
pub(crate) fn package(py: Python<'_>) -> PyResult<&Bound<'_, PyModule>> {
    static MODULE: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    Ok(MODULE.get_or_try_init(py, || py.import("bwx._results").map(Bound::unbind))?.bind(py))
}

/// `Vec::push`, for results that a user can make as large as they like.
#[inline]
pub(crate) fn push<T>(items: &mut Vec<T>, item: T) -> io::Result<()> {
    items.try_reserve(1).map_err(|_| out_of_memory())?;
    items.push(item);
    Ok(())
}

fn out_of_memory() -> io::Error {
    io::Error::new(io::ErrorKind::OutOfMemory, "the results do not fit in memory")
}

/// The list of what `make` makes of each item.
pub(crate) fn list<'py, T>(
    py: Python<'py>,
    items: impl IntoIterator<Item = T>,
    mut make: impl FnMut(T) -> PyResult<Bound<'py, PyAny>>,
) -> PyResult<Bound<'py, PyList>> {
    let list = PyList::empty(py);
    for (done, item) in items.into_iter().enumerate() {
        if done % CHUNK == CHUNK - 1 {
            breathe(py)?;
            // PyO3 panics if Python cannot allocate a number or a tuple.
            let mut room = Vec::<u8>::new();
            room.try_reserve(CHUNK_BYTES)
                .map_err(|_| PyMemoryError::new_err(out_of_memory().to_string()))?;
            black_box(room);
        }
        list.append(make(item)?)?;
    }
    Ok(list)
}

/// Makes the named tuples of one class without running its `__new__`, which is Python code.
pub(crate) struct NamedTuple<'py> {
    class: Bound<'py, PyAny>,
    new: Bound<'py, PyAny>,
}

impl<'py> NamedTuple<'py> {
    pub(crate) fn called(py: Python<'py>, name: &str) -> PyResult<Self> {
        let new = py.get_type::<PyTuple>().getattr(intern!(py, "__new__"))?;
        Ok(Self { class: package(py)?.getattr(name)?, new })
    }

    pub(crate) fn of(&self, fields: impl IntoPyObject<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.new.call1((&self.class, fields))
    }
}

/// Numbers that become an `array.array`. They are signed, because numpy makes floats of the
/// difference of a signed and an unsigned one.
#[derive(Default)]
pub(crate) struct Column(Vec<i64>);

impl FromIterator<usize> for Column {
    fn from_iter<I: IntoIterator<Item = usize>>(numbers: I) -> Self {
        Self(numbers.into_iter().map(|number| number as i64).collect())
    }
}

impl Column {
    pub(crate) fn push(&mut self, number: usize) -> io::Result<()> {
        push(&mut self.0, number as i64)
    }

    pub(crate) fn into_array(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
        static ARRAY: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        let array = ARRAY.import(py, "array", "array")?.call1(("q", (0,)))?.mul(self.0.len())?;
        // An empty array's buffer is not aligned.
        if !self.0.is_empty() {
            PyBuffer::get(&array)?.copy_from_slice(py, &self.0)?;
        }
        Ok(array)
    }
}

/// Rows of numbers that become a named tuple of arrays.
pub(crate) struct Table<const N: usize>([Column; N]);

impl<const N: usize> Table<N> {
    pub(crate) fn new() -> Self {
        Self(std::array::from_fn(|_| Column::default()))
    }

    #[inline]
    pub(crate) fn push(&mut self, row: [i64; N]) -> io::Result<()> {
        self.0.iter_mut().zip(row).try_for_each(|(column, value)| push(&mut column.0, value))
    }

    pub(crate) fn into_arrays<'py>(
        self,
        py: Python<'py>,
        class: &str,
    ) -> PyResult<Bound<'py, PyAny>> {
        let arrays = self.0.into_iter().map(|column| column.into_array(py));
        NamedTuple::called(py, class)?.of(arrays.collect::<PyResult<Vec<_>>>()?)
    }
}

/// What `__reduce__` returns for an object that is pickled as the bytes of its file.
pub(crate) fn reduced<'py>(
    object: &Bound<'py, PyAny>,
    file: &[u8],
) -> PyResult<Bound<'py, PyTuple>> {
    let py = object.py();
    let bytes = PyBytes::new_with(py, file.len(), |bytes| {
        bytes.copy_from_slice(file);
        Ok(())
    })?;
    (object.get_type().getattr("_from_bytes")?, (bytes,)).into_pyobject(py)
}

/// An iterator over the items of the lists that `lists` yields. It is far quicker for each item
/// than a call into Rust.
pub(crate) fn flattened<'py>(
    py: Python<'py>,
    lists: impl IntoPyObject<'py>,
) -> PyResult<Bound<'py, PyAny>> {
    static CHAIN: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    CHAIN.import(py, "itertools", "chain")?.call_method1(intern!(py, "from_iterable"), (lists,))
}
