//! Any iterable of strings, taken a batch at a time on the caller's thread.

use bwx::Names;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyIterator, PyMemoryView, PyString};

use crate::text::Text;
use crate::threads;

/// A batch is full at this size, where each string counts for its letters and `STRING_SIZE`.
const BATCH_SIZE: usize = 1 << 20;
const STRING_SIZE: usize = 8;

/// Consecutive strings.
#[derive(Default)]
pub(crate) struct Batch {
    packed: Names,
    /// A last string that is too long to be worth copying.
    long: Option<Text>,
    size: usize,
    pub(crate) is_str: bool,
}

impl Batch {
    pub(crate) fn len(&self) -> usize {
        self.packed.len() + usize::from(self.long.is_some())
    }

    pub(crate) fn get(&self, number: usize) -> &[u8] {
        self.packed.get(number).or(self.long.as_ref().map(Text::as_ref)).unwrap_or_default()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[u8]> {
        self.packed.iter().chain(self.long.as_ref().map(Text::as_ref))
    }

    pub(crate) fn to_vec(&self) -> Vec<&[u8]> {
        self.iter().collect()
    }

    fn push(&mut self, text: Text) {
        self.size += text.len() + STRING_SIZE;
        self.is_str = text.is_str();
        if text.len() < BATCH_SIZE {
            self.packed.push(text.as_ref());
        } else {
            self.long = Some(text);
        }
    }
}

pub(crate) struct Batches<'py> {
    items: Bound<'py, PyIterator>,
    /// The parameter's name.
    what: &'static str,
    taken: usize,
    is_finished: bool,
    is_str: Option<bool>,
    may_mix: bool,
}

fn is_one_string(given: &Bound<'_, PyAny>) -> bool {
    given.is_instance_of::<PyString>()
        || given.is_instance_of::<PyBytes>()
        || given.is_instance_of::<PyByteArray>()
        || given.is_instance_of::<PyMemoryView>()
}

impl<'py> Batches<'py> {
    /// Refuses a lone string, which would be taken for its letters.
    pub(crate) fn of(given: &Bound<'py, PyAny>, what: &'static str) -> PyResult<Self> {
        if is_one_string(given) {
            let why = format!("{what} must be an iterable of strings; put a single one in a list");
            return Err(PyTypeError::new_err(why));
        }
        let items = given.try_iter()?;
        Ok(Self { items, what, taken: 0, is_finished: false, is_str: None, may_mix: true })
    }

    /// Takes a lone string for a list of one.
    pub(crate) fn of_one_or_many(given: &Bound<'py, PyAny>, what: &'static str) -> PyResult<Self> {
        // An mmap is iterable too, by single bytes.
        let is_mapped = || given.hasattr("madvise").unwrap_or(false);
        if is_one_string(given) || is_mapped() {
            return Self::of((given,).into_pyobject(given.py())?.as_any(), what);
        }
        Self::of(given, what)
    }

    /// Refuses `str` among `bytes`, whose offsets would be in different units.
    pub(crate) fn of_one_type(self) -> Self {
        Self { may_mix: false, ..self }
    }

    pub(crate) fn next_text(&mut self) -> PyResult<Option<Text>> {
        let item = if self.is_finished { None } else { self.items.next().transpose()? };
        let Some(item) = item else {
            self.is_finished = true;
            return Ok(None);
        };
        let (what, number, py) = (self.what, self.taken, item.py());
        let text = Text::of(&item).inspect_err(|error| {
            error.add_note(py, format!("in item {number} of {what}")).ok();
        })?;
        if *self.is_str.get_or_insert(text.is_str()) != text.is_str() && !self.may_mix {
            let why = format!("{what} must be all str or all bytes, and item {number} differs");
            return Err(PyTypeError::new_err(why));
        }
        self.taken += 1;
        Ok(Some(text))
    }

    pub(crate) fn next(&mut self) -> PyResult<Option<Batch>> {
        let mut batch = Batch::default();
        while batch.size < BATCH_SIZE
            && let Some(text) = self.next_text()?
        {
            batch.push(text);
        }
        Ok((batch.size > 0).then_some(batch))
    }

    /// Does `work` on the batches as they come, at a cost of so many steps a letter.
    pub(crate) fn run<T: Send + 'static>(
        mut self,
        steps_per_letter: usize,
        work: impl FnOnce(&mut dyn Iterator<Item = Batch>) -> bwx::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (py, mut first) = (self.items.py(), self.next()?);
        if self.is_finished {
            let steps =
                first.as_ref().map_or(0, |batch| batch.size.saturating_mul(steps_per_letter));
            return threads::run(py, steps, || work(&mut first.into_iter()));
        }
        let supply = || first.take().map_or_else(|| self.next(), |first| Ok(Some(first)));
        threads::run_supplied(py, supply, |mut caller| work(&mut caller))
    }
}
