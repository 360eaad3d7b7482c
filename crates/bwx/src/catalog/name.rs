//! What a record is called in results.

use std::collections::HashMap;
use std::fmt::{self, Display};
use std::io::{self, Write};

use crate::{Catalog, Error, ErrorKind, Result};

/// A record's name, or its number where it has none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name<'a> {
    stored: &'a [u8],
    number: u64,
}

impl<'a> Name<'a> {
    /// The name `stored`, or `number` if that is empty.
    pub fn new(stored: &'a [u8], number: u64) -> Self {
        Self { stored, number }
    }

    /// Writes the name's exact bytes. [`Display`] replaces those that are not UTF-8.
    pub fn write_to(self, output: &mut impl Write) -> io::Result<()> {
        match self.stored {
            [] => output.write_all(itoa::Buffer::new().format(self.number).as_bytes()),
            name => output.write_all(name),
        }
    }
}

impl Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.stored {
            [] => self.number.fmt(f),
            name => String::from_utf8_lossy(name).fmt(f),
        }
    }
}

impl Catalog {
    /// The numbers of the records with these names, in the order of `names`. Every record of a
    /// name is listed, and a name that none has is an error. One pass over the stored names.
    pub fn records_named(&self, names: &[impl AsRef<[u8]>]) -> Result<Vec<u32>> {
        let stored = self.names.as_ref().ok_or_else(|| Error::of_kind(ErrorKind::NoNames, ""))?;
        let mut records: HashMap<&[u8], Vec<u32>> =
            names.iter().map(|name| (name.as_ref(), Vec::new())).collect();
        for (number, name) in stored.iter().enumerate() {
            if let Some(numbers) = records.get_mut(name) {
                numbers.push(number as u32);
            }
        }
        let mut chosen = Vec::new();
        for name in names.iter().map(AsRef::as_ref) {
            if records[name].is_empty() {
                return Err(Error::refused(format!(
                    "no record is named '{}'",
                    name.escape_ascii()
                )));
            }
            chosen.extend(&records[name]);
        }
        Ok(chosen)
    }
}
