//! The names of finished batches, which wait on disk to leave their memory to the next ones.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};

use bwx_core::Names;
use bwx_io::output::scratch_file;

use crate::{Error, Result};

/// The file has no name, so it is gone when the process ends, however that happens.
pub(crate) struct SpilledNames {
    folder: PathBuf,
    file: Option<File>,
}

impl SpilledNames {
    /// A folder that was named is tried at once. The system's may never be needed.
    pub(crate) fn new(folder: Option<&Path>) -> Result<Self> {
        folder.map(scratch_file).transpose()?;
        Ok(Self { folder: folder.map_or_else(std::env::temp_dir, Path::to_owned), file: None })
    }

    pub(crate) fn append(&mut self, names: Names) -> Result<()> {
        let file = match &self.file {
            Some(file) => file,
            None => self.file.insert(scratch_file(&self.folder)?),
        };
        write_names(file, &names).map_err(|error| Error::from(error).in_file(&self.folder))
    }

    /// All the names, or `None` if none were appended.
    pub(crate) fn read_back(self) -> Result<Option<Names>> {
        self.file
            .map(read_names)
            .transpose()
            .map_err(|error| Error::from(error).in_file(&self.folder))
    }
}

fn write_names(file: &File, names: &Names) -> io::Result<()> {
    let mut output = BufWriter::new(file);
    for name in names.iter() {
        output.write_all(&name.len().to_ne_bytes())?;
        output.write_all(name)?;
    }
    output.flush()
}

fn read_names(mut file: File) -> io::Result<Names> {
    file.rewind()?;
    let mut input = BufReader::new(file);
    let (mut names, mut name, mut len) = (Names::new(), Vec::new(), [0; _]);
    while !input.fill_buf()?.is_empty() {
        input.read_exact(&mut len)?;
        name.resize(usize::from_ne_bytes(len), 0);
        input.read_exact(&mut name)?;
        names.push(&name);
    }
    Ok(names)
}
