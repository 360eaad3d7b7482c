//! Keeps each record as the builder reads it, and its mates with it.

use std::path::PathBuf;

use bwx_io::sequences::{Format, Reader, Record};

use super::mates::{Disagreements, HiddenPairs};
use super::store::Store;
use crate::{Error, Notice, Result};

/// Where a record's mates are.
pub(super) enum Mates {
    /// It has none, as far as the caller knows.
    Unknown(HiddenPairs),
    /// At the same place in other files.
    InFiles(Vec<(PathBuf, Reader)>),
    /// Records come two by two. This is the first of the two, while the second is awaited.
    Interleaved(FirstMate),
}

#[derive(Default)]
pub(super) struct FirstMate {
    name: Vec<u8>,
    text: Vec<u8>,
    /// Empty between pairs.
    file: String,
}

pub(super) struct Copier {
    store: Store,
    mates: Mates,
    disagreements: Disagreements,
    /// The format and the file of the first record.
    format: Option<Format>,
    file: String,
}

impl Copier {
    pub(super) fn new(store: Store, mates: Mates) -> Self {
        let (disagreements, file) = Default::default();
        Self { store, mates, disagreements, format: None, file }
    }

    pub(super) fn copy(&mut self, record: Record<'_>) -> Result<()> {
        self.check_format(record)?;
        match &mut self.mates {
            Mates::Unknown(pairs) => {
                pairs.see(record.name());
                self.store.push(record.text())?;
            }
            Mates::InFiles(files) => {
                self.store.push(record.text())?;
                for (path, reader) in files {
                    let Some(mate) = reader.next_record()? else {
                        return Err(unequal(&path.to_string_lossy(), record.number(), &self.file));
                    };
                    self.disagreements.see(record.number(), record.name(), mate.name());
                    self.store.push(mate.text())?;
                }
            }
            Mates::Interleaved(first) if record.number().is_multiple_of(2) => {
                record.name().clone_into(&mut first.name);
                record.text().clone_into(&mut first.text);
                record.file().clone_into(&mut first.file);
            }
            Mates::Interleaved(first) => {
                if first.file != record.file() {
                    return Err(odd(&first.file));
                }
                self.disagreements.see(record.number() / 2, &first.name, record.name());
                first.text.extend_from_slice(record.text());
                first.file.clear();
                self.store.push(&first.text)?;
            }
        }
        Ok(())
    }

    fn check_format(&mut self, record: Record<'_>) -> Result<()> {
        let format = *self.format.get_or_insert_with(|| {
            self.file = record.file().to_owned();
            record.format()
        });
        if record.format() == format {
            return Ok(());
        }
        Err(Error::refused(format!(
            "{} holds {format} and {} holds {}, but the output can have only one format",
            self.file,
            record.file(),
            record.format()
        )))
    }

    /// Checks that no mate is left over. Returns the records, and what there is to say of them.
    pub(super) fn finish(self) -> Result<(Store, Vec<Notice>)> {
        let mut notices = Vec::new();
        match self.mates {
            Mates::Unknown(pairs) => notices.extend(pairs.notice()),
            Mates::InFiles(files) => {
                for (_, mut reader) in files {
                    if let Some(surplus) = reader.next_record()? {
                        return Err(unequal(&self.file, surplus.number(), surplus.file()));
                    }
                    notices.extend(reader.notices().into_iter().map(Notice::Input));
                }
            }
            Mates::Interleaved(first) if first.file.is_empty() => {}
            Mates::Interleaved(first) => return Err(odd(&first.file)),
        }
        notices.extend(self.disagreements.notice());
        Ok((self.store, notices))
    }
}

fn unequal(shorter: &str, records: u64, longer: &str) -> Error {
    Error::refused(format!(
        "paired files need equally many records, but {shorter} ends after {records} \
         and {longer} has more"
    ))
}

fn odd(file: &str) -> Error {
    Error::refused(format!("interleaved records come in pairs, but {file} has an odd number"))
}
