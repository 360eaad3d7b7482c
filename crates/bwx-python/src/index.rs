//! `bwx.Index`.

mod build;
mod records;
mod search;

use std::sync::Arc;

use bwx::bwx_core::Rank;
use bwx::sequences::{Format, ReadOptions};
use pyo3::prelude::*;
use pyo3::types::{PyList, PySlice, PyTuple};

use crate::batches::Batches;
use crate::text::{Text, to_str};
use crate::threads::{self, LONG};
use crate::{arguments, results};
use build::Options;
use records::Records;
use search::Query;

/// The Burrows-Wheeler transform of a collection of strings: it holds them, and searches them.
///
/// Make one with from_files, from_strings or open. It never changes, so threads may share it.
/// As a sequence, it gives its records as str, numbered as they came.
#[pyclass(frozen, sequence, module = "bwx")]
pub(crate) struct Index(Arc<bwx::Index>);

impl From<bwx::Index> for Index {
    fn from(index: bwx::Index) -> Self {
        Self(Arc::new(index))
    }
}

// Python's keyword arguments are Rust's parameters.
#[allow(clippy::too_many_arguments)]
#[pymethods]
impl Index {
    /// Index the records of one or more FASTA, FASTQ or line files, plain or compressed.
    ///
    /// The alphabet and the format are found from the data unless they are given, and whatever
    /// reading changes or guesses is reported as an InputWarning. names keeps the records' names,
    /// and keep_empty makes a blank line an empty string. both_strands and orient let searches
    /// find DNA on either strand: the first stores both, the second one chosen for few runs.
    /// memory is a budget in bytes, beyond which the build uses files in tmp_dir.
    #[staticmethod]
    #[pyo3(signature = (
        paths, *, alphabet = None, format = None, names = false, keep_empty = false,
        both_strands = false, orient = false, order = "optimal", memory = None, tmp_dir = None,
    ))]
    fn from_files(
        paths: &Bound<'_, PyAny>,
        alphabet: Option<&str>,
        format: Option<&str>,
        names: bool,
        keep_empty: bool,
        both_strands: bool,
        orient: bool,
        order: &str,
        memory: Option<i64>,
        tmp_dir: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Self> {
        let formats =
            [("fasta", Format::Fasta), ("fastq", Format::Fastq), ("lines", Format::Lines)];
        let mut reading = ReadOptions::default();
        reading.alphabet = alphabet.map(arguments::alphabet).transpose()?;
        reading.format =
            format.map(|name| arguments::choice("format", name, &formats)).transpose()?;
        (reading.names, reading.keep_empty) = (names, keep_empty);
        let builder = Options { both_strands, orient, order, memory, tmp_dir }.builder()?;
        build::from_files(paths.py(), builder, arguments::files(paths)?, reading).map(Self::from)
    }

    /// Index an iterable of str or bytes, which is consumed as it comes.
    ///
    /// No letter is replaced. Without an alphabet, the strings are 'dna' if their first megabyte
    /// has only ACGTN or strands are asked for, and otherwise 'bytes'. names is an iterable with
    /// a name for each string. The other options are those of from_files.
    #[staticmethod]
    #[pyo3(signature = (
        strings, *, alphabet = None, names = None,
        both_strands = false, orient = false, order = "optimal", memory = None, tmp_dir = None,
    ))]
    fn from_strings(
        strings: &Bound<'_, PyAny>,
        alphabet: Option<&str>,
        names: Option<&Bound<'_, PyAny>>,
        both_strands: bool,
        orient: bool,
        order: &str,
        memory: Option<i64>,
        tmp_dir: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Self> {
        let alphabet = alphabet.map(arguments::alphabet).transpose()?;
        let alphabet = alphabet.or((both_strands || orient).then_some(bwx::Alphabet::Dna));
        let builder = Options { both_strands, orient, order, memory, tmp_dir }.builder()?;
        let names = names.map(|names| Batches::of(names, "names")).transpose()?;
        let batches = Batches::of(strings, "strings")?;
        build::from_strings(strings.py(), builder, batches, names, alphabet).map(Self::from)
    }

    /// Read a .bwx file of an index, from save or from the command `bwx build`.
    #[staticmethod]
    fn open(path: &Bound<'_, PyAny>) -> PyResult<Self> {
        let file = arguments::file(path)?;
        threads::run(path.py(), LONG, || bwx::Index::open(file)).map(Self::from)
    }

    /// Write a .bwx file, whole or not at all.
    fn save(&self, path: &Bound<'_, PyAny>) -> PyResult<()> {
        let (index, file) = (self.0.clone(), arguments::file(path)?);
        threads::run(path.py(), LONG, move || index.save(file).map(drop))
    }

    /// The number of runs of equal symbols in the transform. Counting them takes a pass over it.
    #[getter]
    fn runs(&self, py: Python<'_>) -> PyResult<usize> {
        let index = self.0.clone();
        threads::run(py, self.symbols() / 64, move || Ok(index.run_count()))
    }

    /// The length of the transform: the letters of each stored string, and one for its end.
    #[getter]
    fn symbols(&self) -> usize {
        self.0.bwt().len()
    }

    /// 'dna', 'protein' or 'bytes'.
    #[getter]
    fn alphabet(&self) -> &'static str {
        self.0.catalog().alphabet().name()
    }

    /// Return the name of a record, or its number as a str if it has none.
    fn name<'py>(&self, py: Python<'py>, record: isize) -> PyResult<Bound<'py, PyAny>> {
        let mut name = Vec::new();
        let record = arguments::number_among(self.__len__(), record)?;
        self.0.catalog().name(record).write_to(&mut name)?;
        to_str(py, &name)
    }

    /// Return how often the pattern occurs, overlaps included.
    ///
    /// Up to `mismatches` letters may differ, and with `degenerate` an IUPAC code matches the
    /// letters that it stands for. Otherwise a pattern with a letter outside the alphabet occurs
    /// nowhere, and an empty one never does.
    #[pyo3(signature = (pattern, *, mismatches = 0, degenerate = false))]
    fn count(
        &self,
        pattern: &Bound<'_, PyAny>,
        mismatches: i64,
        degenerate: bool,
    ) -> PyResult<usize> {
        Query::new(&self.0, mismatches, degenerate, None)?.count(pattern.py(), Text::of(pattern)?)
    }

    /// Return an array of the count of each pattern. Much faster than a loop over count.
    #[pyo3(signature = (patterns, *, mismatches = 0, degenerate = false))]
    fn count_many<'py>(
        &self,
        patterns: &Bound<'py, PyAny>,
        mismatches: i64,
        degenerate: bool,
    ) -> PyResult<Bound<'py, PyAny>> {
        let query = Query::new(&self.0, mismatches, degenerate, None)?;
        query.count_many(Batches::of(patterns, "patterns")?)?.into_array(patterns.py())
    }

    /// Return a Hit for each occurrence of the pattern, by record and start.
    ///
    /// max_hits keeps at most so many, of those with the fewest mismatches. The other options are
    /// those of count.
    #[pyo3(signature = (pattern, *, mismatches = 0, degenerate = false, max_hits = None))]
    fn locate<'py>(
        &self,
        pattern: &Bound<'py, PyAny>,
        mismatches: i64,
        degenerate: bool,
        max_hits: Option<i64>,
    ) -> PyResult<Bound<'py, PyList>> {
        Query::new(&self.0, mismatches, degenerate, max_hits)?
            .locate(pattern.py(), Text::of(pattern)?)
    }

    /// Return the hits of all the patterns as Hits, a tuple of arrays. See locate.
    #[pyo3(signature = (patterns, *, mismatches = 0, degenerate = false, max_hits = None))]
    fn locate_many<'py>(
        &self,
        patterns: &Bound<'py, PyAny>,
        mismatches: i64,
        degenerate: bool,
        max_hits: Option<i64>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let query = Query::new(&self.0, mismatches, degenerate, max_hits)?;
        query.locate_many(Batches::of(patterns, "patterns")?)?.into_arrays(patterns.py(), "Hits")
    }

    /// Return a Mem for each super-maximal exact match of the query, by start.
    ///
    /// That is a stretch of at least min_length letters that occurs at least min_count times, and
    /// lies within no longer one that does.
    #[pyo3(signature = (query, *, min_length = 19, min_count = 1))]
    fn mems<'py>(
        &self,
        query: &Bound<'py, PyAny>,
        min_length: i64,
        min_count: i64,
    ) -> PyResult<Bound<'py, PyList>> {
        let options = search::match_options(min_length, min_count)?;
        search::mems(query.py(), self.0.clone(), Text::of(query)?, options)
    }

    /// Return the maximal matches of all the queries as Mems, a tuple of arrays. See mems.
    #[pyo3(signature = (queries, *, min_length = 19, min_count = 1))]
    fn mems_many<'py>(
        &self,
        queries: &Bound<'py, PyAny>,
        min_length: i64,
        min_count: i64,
    ) -> PyResult<Bound<'py, PyAny>> {
        let options = search::match_options(min_length, min_count)?;
        search::mems_many(self.0.clone(), Batches::of(queries, "queries")?, options)?
            .into_arrays(queries.py(), "Mems")
    }

    fn __len__(&self) -> usize {
        self.0.catalog().record_count()
    }

    fn __getitem__<'py>(&self, key: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let py = key.py();
        let Ok(slice) = key.cast::<PySlice>() else {
            let number = arguments::number_among(self.__len__(), key.extract()?)?;
            return records::extract(py, &self.0, vec![number])?.get_item(0);
        };
        let chosen = slice.indices(self.__len__() as isize)?;
        let numbers = (0..chosen.slicelength).map(|at| chosen.start + at as isize * chosen.step);
        Ok(records::extract(py, &self.0, numbers.map(|number| number as u32).collect())?.into_any())
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        results::flattened(py, Records::of(self.0.clone()))
    }

    fn __repr__(&self) -> String {
        let (records, symbols, alphabet) = (self.__len__(), self.symbols(), self.alphabet());
        format!("<bwx.Index records={records} symbols={symbols} alphabet='{alphabet}'>")
    }

    fn __reduce__<'py>(this: &Bound<'py, Self>) -> PyResult<Bound<'py, PyTuple>> {
        let (index, mut file) = (this.get().0.clone(), Vec::new());
        let write = move || index.write_to(&mut file).map(|_| file);
        results::reduced(this, &threads::run(this.py(), this.get().symbols(), write)?)
    }

    /// Pickles name this, so it stays.
    #[staticmethod]
    fn _from_bytes(file: &Bound<'_, PyAny>) -> PyResult<Self> {
        let (py, file) = (file.py(), Text::of(file)?);
        threads::run(py, file.len(), move || bwx::Index::read_from(file.as_ref())).map(Self::from)
    }

    fn __copy__(this: Py<Self>) -> Py<Self> {
        this
    }

    #[pyo3(signature = (_memo, /))]
    fn __deepcopy__(this: Py<Self>, _memo: &Bound<'_, PyAny>) -> Py<Self> {
        this
    }
}
