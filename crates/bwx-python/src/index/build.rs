//! Building an index from files, or from strings as they come.

use std::path::PathBuf;

use bwx::sequences::{ReadOptions, Reader};
use bwx::{Alphabet, Builder, Index, Names, Order, Strings};
use pyo3::prelude::*;

use crate::arguments::{self, refusal};
use crate::batches::{Batch, Batches};
use crate::{errors, threads};

const ORDERS: [Order; 6] =
    [Order::Optimal, Order::Input, Order::Colex, Order::Rclo, Order::Lex, Order::Concat];

/// The keyword arguments that both ways of building have.
pub(super) struct Options<'a, 'py> {
    pub(super) both_strands: bool,
    pub(super) orient: bool,
    pub(super) order: &'a str,
    pub(super) memory: Option<i64>,
    pub(super) tmp_dir: Option<&'a Bound<'py, PyAny>>,
}

impl Options<'_, '_> {
    pub(super) fn builder(self) -> PyResult<Builder> {
        Ok(Builder::new()
            .both_strands(self.both_strands)
            .orient(self.orient)
            .order(arguments::choice("order", self.order, &ORDERS.map(|it| (it.name(), it)))?)
            .memory(self.memory.map(|bytes| arguments::at_least(1, "memory", bytes)).transpose()?)
            .tmp_dir(self.tmp_dir.map(arguments::path).transpose()?))
    }
}

pub(super) fn from_files(
    py: Python<'_>,
    builder: Builder,
    paths: Vec<PathBuf>,
    reading: ReadOptions,
) -> PyResult<Index> {
    threads::run_supplied(
        py,
        || Ok(None::<()>),
        move |caller| builder.read(Reader::open(&paths, &reading)?, &caller.observer()),
    )
}

pub(super) fn from_strings<'py>(
    py: Python<'py>,
    builder: Builder,
    mut batches: Batches<'py>,
    names: Option<Batches<'py>>,
    given: Option<Alphabet>,
) -> PyResult<Index> {
    // Even with no strings there is one list, which says whether there are names.
    let first = batches.next()?.unwrap_or_default();
    let alphabet = given.map_or_else(|| guess_alphabet(py, &first), Ok)?;
    let mut packer = Packer { alphabet, is_guessed: given.is_none(), names, packed: 0 };
    let mut first = Some(first);
    let supply = || match first.take().map_or_else(|| batches.next(), |first| Ok(Some(first)))? {
        Some(batch) => packer.pack(&batch).map(Some),
        None => packer.expect_no_more_names().map(|()| None),
    };
    threads::run_supplied(py, supply, move |caller| {
        let observer = caller.observer();
        builder.read_lists(alphabet, caller, &observer)
    })
}

fn is_base(letter: &u8) -> bool {
    matches!(letter, b'A' | b'C' | b'G' | b'T' | b'N')
}

/// DNA only where that changes no letter.
fn guess_alphabet(py: Python<'_>, first: &Batch) -> PyResult<Alphabet> {
    let letters = || first.iter().flatten();
    if letters().all(is_base) {
        return Ok(Alphabet::Dna);
    }
    let bases = letters().filter(|letter| is_base(&letter.to_ascii_uppercase())).count();
    if 10 * bases >= 9 * letters().count() {
        let doubt = "the strings look like DNA but have other letters than ACGTN, such as lower \
                     case or line ends, so they are stored as bytes and match only exactly; \
                     say which is meant with alphabet='dna' or alphabet='bytes'";
        errors::warn(py, doubt)?;
    }
    Ok(Alphabet::Bytes)
}

/// Turns batches into the lists that a builder takes.
struct Packer<'py> {
    alphabet: Alphabet,
    is_guessed: bool,
    names: Option<Batches<'py>>,
    packed: usize,
}

impl Packer<'_> {
    fn pack(&mut self, batch: &Batch) -> PyResult<(Strings, Option<Names>)> {
        let mut strings = Strings::new(self.alphabet);
        let mut names = self.names.is_some().then(Names::new);
        for letters in batch.iter() {
            let number = self.packed;
            if self.is_guessed && self.alphabet == Alphabet::Dna && !letters.iter().all(is_base) {
                return Err(refusal(format_args!(
                    "string {number} has other letters than ACGTN, but those before it were taken \
                     for DNA; pass alphabet='bytes', or alphabet='dna' to read lower case as upper"
                )));
            }
            strings.push(letters).map_err(|why| refusal(format_args!("string {number}: {why}")))?;
            if let (Some(given), Some(names)) = (&mut self.names, &mut names) {
                let name = given.next_text()?;
                let name =
                    name.ok_or_else(|| refusal(format_args!("string {number} has no name")))?;
                // The command prints names as fields of a table.
                if name.as_ref().iter().any(|byte| b"\t\n\r".contains(byte)) {
                    return Err(refusal(format_args!("name {number} has a tab or a line end")));
                }
                names.push(name.as_ref());
            }
            self.packed += 1;
        }
        Ok((strings, names))
    }

    fn expect_no_more_names(&mut self) -> PyResult<()> {
        match self.names.as_mut().map(Batches::next_text).transpose()?.flatten() {
            Some(_) => {
                Err(refusal(format_args!("there are more names than the {} strings", self.packed)))
            }
            None => Ok(()),
        }
    }
}
