//! An index's records as `str`.

use std::sync::Arc;

use bwx::bwx_core::Rank;
use bwx::{Index, Names};
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::text::to_str;
use crate::{results, threads};

/// An iterator extracts about this many letters at a time.
const LETTERS_PER_LIST: usize = 1 << 22;

/// The symbols of a string, on average. At least 1.
pub(super) fn mean_len(index: &Index) -> usize {
    (index.bwt().len() / index.catalog().string_count().max(1)).max(1)
}

pub(super) fn extract<'py>(
    py: Python<'py>,
    index: &Arc<Index>,
    numbers: Vec<u32>,
) -> PyResult<Bound<'py, PyList>> {
    let index = index.clone();
    let records = threads::run(py, numbers.len().saturating_mul(mean_len(&index)), move || {
        let mut records = Names::new();
        index.extract_chosen(&numbers, |record| {
            records.push(record.letters);
            Ok(())
        })?;
        Ok(records)
    })?;
    results::list(py, records.iter(), |letters| to_str(py, letters))
}

/// Yields the records in lists.
#[pyclass(module = "bwx")]
pub(super) struct Records {
    index: Arc<Index>,
    done: usize,
}

impl Records {
    pub(super) fn of(index: Arc<Index>) -> Self {
        Self { index, done: 0 }
    }
}

#[pymethods]
impl Records {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyList>>> {
        // The lists grow, so that the first record comes at once.
        let most = LETTERS_PER_LIST.div_ceil(mean_len(&self.index)).min(4 * self.done + 1);
        let numbers = self.done..self.index.catalog().record_count().min(self.done + most);
        self.done = numbers.end;
        let numbers: Vec<_> = numbers.map(|number| number as u32).collect();
        (!numbers.is_empty()).then(|| extract(py, &self.index, numbers)).transpose()
    }
}
