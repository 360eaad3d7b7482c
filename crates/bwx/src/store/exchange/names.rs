//! The list of names that goes with an index of ropebwt3: a name and a length a line.

use std::io::{BufRead, BufReader};
use std::path::Path;

use bwx_core::Names;
use bwx_io::sequences::open_decompressed;

use crate::{Error, Index, Result};

pub(super) struct NameList {
    names: Names,
    /// Where a line gives one.
    lengths: Vec<Option<usize>>,
}

impl NameList {
    pub(super) fn open(path: &Path) -> Result<Self> {
        let read = || {
            let mut list = Self { names: Names::new(), lengths: Vec::new() };
            for (line, number) in BufReader::new(open_decompressed(path)?).split(b'\n').zip(1..) {
                list.add(&line?, number)?;
            }
            Ok(list)
        };
        read().map_err(|error: Error| error.in_file(path))
    }

    fn add(&mut self, line: &[u8], number: usize) -> Result<()> {
        let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
        let mut fields = line.split(u8::is_ascii_whitespace).filter(|field| !field.is_empty());
        let Some(name) = fields.next() else { return Ok(()) };
        let length = fields.next().map(|digits| {
            str::from_utf8(digits).ok().and_then(|digits| digits.parse().ok()).ok_or_else(|| {
                Error::refused(format!("line {number}: expected a name and then a length"))
            })
        });
        self.lengths.push(length.transpose()?);
        self.names.push(name);
        Ok(())
    }

    pub(super) fn len(&self) -> usize {
        self.names.len()
    }

    /// Gives the records their names. The lengths show a list that is for another order.
    pub(super) fn name(self, index: &mut Index) -> Result<()> {
        let (names, records) = (self.len(), index.catalog.record_count());
        if names != records {
            return Err(Error::refused(format!(
                "the list has {names} names for {records} records"
            )));
        }
        let step = index.catalog.strings_per_record();
        let lengths = index.string_lengths()?.into_iter().step_by(step);
        for ((name, listed), len) in self.names.iter().zip(self.lengths).zip(lengths) {
            if let Some(listed) = listed.filter(|&listed| listed != len) {
                return Err(Error::refused(format!(
                    "the list gives '{}' {listed} letters, but the string in its place has {len}; \
                     names fit only a BWT in the order of the list",
                    name.escape_ascii()
                )));
            }
        }
        index.catalog.names = Some(self.names);
        Ok(())
    }
}
