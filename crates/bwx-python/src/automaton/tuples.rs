//! Matches as a list of tuples, which costs more than finding them.

use pyo3::prelude::*;
use pyo3::types::{PyInt, PyList, PyTuple};

use crate::results;

/// A pattern's number, a start and an end.
pub(super) type Found = (u32, usize, usize);

/// Fewer matches than this do not repay the tables below.
const FEW: usize = 64;
/// Matches that share an offset come close together.
const OFFSET_SLOTS: usize = 64;
const MOST_PATTERN_SLOTS: usize = 1 << 14;

pub(super) fn list<'py>(py: Python<'py>, found: &[Found]) -> PyResult<Bound<'py, PyList>> {
    if found.len() < FEW {
        return PyList::new(py, found);
    }
    let mut patterns = Numbers::new(py, (found.len() / 4).min(MOST_PATTERN_SLOTS));
    let mut offsets = Numbers::new(py, OFFSET_SLOTS);
    results::list(py, found, |&(pattern, start, end)| {
        let fields = (patterns.get(pattern as usize), offsets.get(start), offsets.get(end));
        Ok(untracked(fields.into_pyobject(py)?))
    })
}

/// Spares the garbage collector finding out that a new tuple of `int`s can be in no cycle.
#[allow(unsafe_code)]
fn untracked(numbers: Bound<'_, PyTuple>) -> Bound<'_, PyAny> {
    // SAFETY: the thread is attached, and a tuple is a collected type, which may be untracked twice.
    unsafe { pyo3::ffi::PyObject_GC_UnTrack(numbers.as_ptr().cast()) };
    numbers.into_any()
}

/// The latest `int`s, for tuples to share: each would otherwise take three of its own.
struct Numbers<'py> {
    py: Python<'py>,
    slots: Vec<Option<(usize, Bound<'py, PyInt>)>>,
}

impl<'py> Numbers<'py> {
    fn new(py: Python<'py>, slots: usize) -> Self {
        Self { py, slots: vec![None; slots.next_power_of_two()] }
    }

    #[inline]
    fn get(&mut self, number: usize) -> Bound<'py, PyInt> {
        let slot = number & (self.slots.len() - 1);
        match &mut self.slots[slot] {
            Some((held, object)) if *held == number => object.clone(),
            other => other.insert((number, PyInt::new(self.py, number))).1.clone(),
        }
    }
}
