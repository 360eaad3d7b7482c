//! From an index back to its records.

use std::io::{self, Write};

use bwx_bwt::invert;

use super::query::reverse_complement;
use crate::memory::expect_room;
use crate::{Error, ErrorKind, Index, Name, Result};

/// A record, as an index gives it back.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Record<'a> {
    /// Its input number; if the input order was forgotten, its rank in the index.
    pub number: u32,
    /// Its stored name, or its number.
    pub name: Name<'a>,
    /// Its letters, forwards and on the strand that was given.
    pub letters: &'a [u8],
}

impl Record<'_> {
    /// Writes the letters and a newline.
    pub fn write_line(&self, output: &mut impl Write) -> io::Result<()> {
        output.write_all(self.letters)?;
        output.write_all(b"\n")
    }

    /// Writes a FASTA record with the letters on one line.
    pub fn write_fasta(&self, output: &mut impl Write) -> io::Result<()> {
        output.write_all(b">")?;
        self.name.write_to(output)?;
        output.write_all(b"\n")?;
        self.write_line(output)
    }
}

impl Index {
    /// Calls `visit` with every record, by ascending number, until it fails.
    ///
    /// Costs one LF step a letter, on all threads. The memory is 4 bytes a string, a few MiB a
    /// thread, and the longest string.
    ///
    /// ```
    /// # use bwx::{Alphabet, Builder, Strings};
    /// let index = Builder::new().build(Strings::from_letters(Alphabet::Dna, ["GAT", "ACA"])?)?;
    /// let mut fasta = Vec::new();
    /// index.extract(|record| record.write_fasta(&mut fasta))?;
    /// assert_eq!(fasta, b">0\nGAT\n>1\nACA\n");
    /// # Ok::<(), bwx::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `visit` fails, or the index turns out to be damaged.
    pub fn extract(&self, visit: impl FnMut(Record<'_>) -> io::Result<()>) -> Result<()> {
        let numbers = (0..self.catalog.record_count()).map(|number| number as u32);
        self.visit_records(numbers, visit)
    }

    /// Like [`extract`](Self::extract), for the records with these numbers, in this order.
    ///
    /// # Errors
    ///
    /// Those of `extract`, and [`NoSuchRecord`](ErrorKind::NoSuchRecord) before any visit.
    pub fn extract_chosen(
        &self,
        numbers: &[u32],
        visit: impl FnMut(Record<'_>) -> io::Result<()>,
    ) -> Result<()> {
        let count = self.catalog.record_count();
        if let Some(number) = numbers.iter().find(|&&number| number as usize >= count) {
            let rest = format_args!("{number}: the index has {count}, numbered from 0");
            return Err(Error::of_kind(ErrorKind::NoSuchRecord, rest));
        }
        self.visit_records(numbers.iter().copied(), visit)
    }

    fn visit_records(
        &self,
        mut numbers: impl Iterator<Item = u32> + Clone,
        mut visit: impl FnMut(Record<'_>) -> io::Result<()>,
    ) -> Result<()> {
        expect_room("extracting", 4 * self.catalog.record_count())?;
        let record_places = self.catalog.record_places();
        let places = numbers.clone().map(|number| record_places[number as usize]);
        invert::for_each_string(&self.bwt, self.sampling.fixed.as_ref(), places, |letters| {
            if self.catalog.reversed {
                letters.reverse();
            }
            let number = numbers.next().expect("one visit for each place");
            if self.catalog.flips().is_some_and(|flips| flips[number as usize]) {
                reverse_complement(letters);
            }
            Ok(visit(Record { number, name: self.catalog.name(number), letters })?)
        })
    }
}
