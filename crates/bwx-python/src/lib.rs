//! `bwx._native`, the compiled half of the Python package. Doc comments on what it exports are
//! Python's docstrings, and `python/bwx/_native.pyi` has the types.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod allocator;
mod arguments;
mod automaton;
mod batches;
mod errors;
mod index;
mod results;
mod text;
mod threads;

use pyo3::prelude::*;

use batches::{Batch, Batches};
use results::Column;

/// Return an order of the strings in which their BWT has the fewest runs possible.
///
/// Entry i of the array is the number of the string that goes to place i. Strings of ACGTN
/// alone are DNA and sort in that order; all others sort by their bytes.
#[pyfunction]
fn fewest_runs_order<'py>(strings: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let order = Batches::of(strings, "strings")?.run(threads::BUILD_STEPS, |batches| {
        let strings = batches.flat_map(|batch: Batch| {
            (0..batch.len()).map(move |number| batch.get(number).to_vec())
        });
        bwx::fewest_runs_order(strings)
    })?;
    Column::from_iter(order.into_iter().map(|number| number as usize)).into_array(strings.py())
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::automaton::Automaton;
    #[pymodule_export]
    use super::fewest_runs_order;
    #[pymodule_export]
    use super::index::Index;
    #[pymodule_export]
    use super::threads::set_threads;

    #[pymodule_export]
    #[allow(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
