//! `bwx.Automaton`.

mod keys;
mod scan;
mod tuples;

use std::sync::Arc;

use bwx::bwx_core::internal::checkpoint;
use bwx::lookup::{Keys, Match};
use bwx::{Dictionary, Origins, Strings};
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};

use crate::batches::Batches;
use crate::text::{Text, to_python, to_str};
use crate::threads::{self, BUILD_STEPS, LONG};
use crate::{arguments, errors, results};

/// What searches and lookups need of a dictionary, which may cost a pass over it to make.
struct Parts<'a> {
    origins: Origins<'a>,
    keys: Keys<'a>,
}

self_cell::self_cell!(
    /// A dictionary that is ready for use.
    struct Ready {
        owner: Dictionary,
        #[covariant]
        dependent: Parts,
    }
);

/// An Aho-Corasick automaton: it finds many patterns at once, in one pass over a text.
///
/// patterns is an iterable of str or bytes, numbered from 0 and consumed as it comes. Copies of a
/// pattern all match, and an empty one is a ValueError. ignore_case goes by Unicode's simple case
/// folding. The alphabets 'dna' (ACGTN) and 'protein' refuse other letters and always ignore case.
///
/// Offsets count characters in a str and bytes in anything else, so that text[start:end] is the
/// match. An automaton never changes, so threads may share it.
#[pyclass(frozen, module = "bwx")]
pub(crate) struct Automaton(Arc<Ready>);

impl Automaton {
    fn of(dictionary: Dictionary) -> bwx::Result<Self> {
        dictionary.check_direction()?;
        let ready = Ready::try_new(dictionary, |dictionary| {
            Ok::<_, bwx::Error>(Parts { origins: dictionary.origins()?, keys: dictionary.keys()? })
        })?;
        Ok(Self(Arc::new(ready)))
    }

    fn dictionary(&self) -> &Dictionary {
        self.0.borrow_owner()
    }
}

#[pymethods]
impl Automaton {
    #[new]
    #[pyo3(signature = (patterns, *, ignore_case = false, alphabet = "bytes"))]
    fn new(patterns: &Bound<'_, PyAny>, ignore_case: bool, alphabet: &str) -> PyResult<Self> {
        let alphabet = arguments::alphabet(alphabet)?;
        let built = Batches::of(patterns, "patterns")?.run(BUILD_STEPS, move |batches| {
            let mut strings = Strings::new(alphabet);
            for batch in batches {
                for letters in batch.iter() {
                    let pattern = strings.len();
                    if letters.is_empty() {
                        return Err(bwx::bwx_ac::Error::EmptyPattern { pattern }.into());
                    }
                    let refusal = |cause| bwx::bwx_ac::Error::BadPattern { pattern, cause };
                    strings.push(letters).map_err(refusal)?;
                }
            }
            checkpoint();
            let dictionary = Dictionary::new(strings)?;
            Self::of(if ignore_case { dictionary.ignoring_case()? } else { dictionary })
        })?;
        if let Some(misfit) = built.dictionary().misfit() {
            errors::warn(patterns.py(), misfit)?;
        }
        Ok(built)
    }

    /// Read a .bwx file of an automaton, from save or from the command `bwx dict`.
    #[staticmethod]
    fn open(path: &Bound<'_, PyAny>) -> PyResult<Self> {
        let file = arguments::file(path)?;
        threads::run(path.py(), LONG, || Self::of(Dictionary::open(file)?))
    }

    /// Write a .bwx file, whole or not at all.
    fn save(&self, path: &Bound<'_, PyAny>) -> PyResult<()> {
        let (ready, file) = (self.0.clone(), arguments::file(path)?);
        threads::run(path.py(), LONG, move || ready.borrow_owner().save(file).map(drop))
    }

    /// Return the matches in the text, as a list of (pattern number, start, end).
    ///
    /// mode 'overlapping' gives all of them, by end and then by start. 'leftmost-longest' and
    /// 'leftmost-first' give matches that do not overlap: of those that start first, the longest
    /// or the one with the lowest number. whole_words keeps only matches with no letter, digit or
    /// underscore on either side, before a mode chooses.
    #[pyo3(signature = (text, *, mode = "overlapping", whole_words = false))]
    fn find_all<'py>(
        &self,
        text: &Bound<'py, PyAny>,
        mode: &str,
        whole_words: bool,
    ) -> PyResult<Bound<'py, PyList>> {
        scan::find_all(text.py(), self.0.clone(), Text::of(text)?, scan::search(mode, whole_words)?)
    }

    /// Iterate over the matches that find_all gives, reading the text as they are asked for.
    #[pyo3(signature = (text, *, mode = "overlapping", whole_words = false))]
    fn find_iter<'py>(
        &self,
        text: &Bound<'py, PyAny>,
        mode: &str,
        whole_words: bool,
    ) -> PyResult<Bound<'py, PyAny>> {
        scan::find_iter(
            text.py(),
            self.0.clone(),
            Text::of(text)?,
            scan::search(mode, whole_words)?,
        )
    }

    /// Return the matches in one text or many as Matches, a tuple of arrays. See find_all.
    #[pyo3(signature = (texts, *, mode = "overlapping", whole_words = false))]
    fn find_many<'py>(
        &self,
        texts: &Bound<'py, PyAny>,
        mode: &str,
        whole_words: bool,
    ) -> PyResult<Bound<'py, PyAny>> {
        let search = scan::search(mode, whole_words)?;
        scan::find_many(self.0.clone(), Batches::of_one_or_many(texts, "texts")?, search)?
            .into_arrays(texts.py(), "Matches")
    }

    /// Return an array of how often each pattern matches in one text or many. See find_all.
    #[pyo3(signature = (texts, *, mode = "overlapping", whole_words = false))]
    fn count<'py>(
        &self,
        texts: &Bound<'py, PyAny>,
        mode: &str,
        whole_words: bool,
    ) -> PyResult<Bound<'py, PyAny>> {
        let search = scan::search(mode, whole_words)?;
        scan::count(self.0.clone(), Batches::of_one_or_many(texts, "texts")?, search)?
            .into_array(texts.py())
    }

    /// Return the lowest number of a pattern that equals the key, or None.
    fn get(&self, key: &Bound<'_, PyAny>) -> PyResult<Option<u32>> {
        let found = keys::find(key.py(), &self.0, Text::of(key)?, Match::Whole)?;
        Ok(found.numbers.into_iter().min())
    }

    /// Return the patterns that start with the prefix, sorted, as str if the prefix is one.
    fn with_prefix<'py>(&self, prefix: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyList>> {
        let (py, prefix) = (prefix.py(), Text::of(prefix)?);
        let as_str = prefix.is_str();
        let found = keys::find(py, &self.0, prefix, Match::Prefix)?;
        results::list(py, found.keys.iter(), |key| to_python(py, key, as_str))
    }

    /// Return the longest pattern that the text starts with, as str if the text is one, or None.
    fn longest_prefix<'py>(&self, text: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let (py, text) = (text.py(), Text::of(text)?);
        let as_str = text.is_str();
        let found = keys::find(py, &self.0, text, Match::LongestPrefix)?;
        found.keys.get(0).map(|key| to_python(py, key, as_str)).transpose()
    }

    /// Return all the patterns as str, by number. They are spelled out of the automaton.
    fn patterns<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        results::list(py, keys::by_number(py, &self.0)?.iter(), |key| to_str(py, key))
    }

    /// Return the name that `bwx dict` stored for a pattern, or else its number as a str.
    fn name<'py>(&self, py: Python<'py>, pattern: isize) -> PyResult<Bound<'py, PyAny>> {
        let mut name = Vec::new();
        let pattern = arguments::number_among(self.__len__(), pattern)?;
        self.dictionary().catalog().name(pattern).write_to(&mut name)?;
        to_str(py, &name)
    }

    fn __len__(&self) -> usize {
        self.dictionary().catalog().record_count()
    }

    fn __contains__(&self, key: &Bound<'_, PyAny>) -> PyResult<bool> {
        Ok(self.get(key)?.is_some())
    }

    fn __repr__(&self) -> String {
        let (patterns, alphabet) = (self.__len__(), self.dictionary().catalog().alphabet());
        let case = if self.dictionary().ignores_case() { " ignore_case=True" } else { "" };
        format!("<bwx.Automaton patterns={patterns} alphabet='{alphabet}'{case}>")
    }

    fn __reduce__<'py>(this: &Bound<'py, Self>) -> PyResult<Bound<'py, PyTuple>> {
        let (ready, mut file) = (this.get().0.clone(), Vec::new());
        let steps = ready.borrow_owner().automaton().state_count();
        let write = move || ready.borrow_owner().write_to(&mut file).map(|_| file);
        results::reduced(this, &threads::run(this.py(), steps, write)?)
    }

    /// Pickles name this, so it stays.
    #[staticmethod]
    fn _from_bytes(file: &Bound<'_, PyAny>) -> PyResult<Self> {
        let (py, file) = (file.py(), Text::of(file)?);
        threads::run(py, file.len(), move || Self::of(Dictionary::read_from(file.as_ref())?))
    }

    fn __copy__(this: Py<Self>) -> Py<Self> {
        this
    }

    #[pyo3(signature = (_memo, /))]
    fn __deepcopy__(this: Py<Self>, _memo: &Bound<'_, PyAny>) -> Py<Self> {
        this
    }
}
