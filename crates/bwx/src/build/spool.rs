//! DNA records that wait to be read again: in memory while they are few, and otherwise on disk, at
//! two bits a letter.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};

use bwx_core::internal::checkpoint;
use bwx_core::{Names, PackedText, Strings};
use bwx_io::output::scratch_file;

use super::source::Records;
use crate::{Error, Result};

const BUFFER_BYTES: usize = 1 << 16;

/// Chunks are pushed, then looked at any number of times, then popped.
pub(super) struct Spool {
    folder: PathBuf,
    most_held: usize,
    held: VecDeque<Records>,
    held_bytes: usize,
    /// It has no name, so it is gone when the process ends, however that happens.
    file: Option<BufReader<File>>,
    /// The chunks in the file, and those of them that were popped.
    written: usize,
    popped: usize,
    symbols: usize,
    largest_chunk_bytes: usize,
}

impl Spool {
    /// A folder that was named is tried at once. The system's may never be needed.
    pub(super) fn new(folder: Option<&Path>, most_held: usize) -> Result<Self> {
        folder.map(scratch_file).transpose()?;
        Ok(Spool {
            folder: folder.map_or_else(std::env::temp_dir, Path::to_owned),
            most_held,
            held: VecDeque::new(),
            held_bytes: 0,
            file: None,
            written: 0,
            popped: 0,
            symbols: 0,
            largest_chunk_bytes: 0,
        })
    }

    pub(super) fn push(&mut self, chunk: Records) -> Result<()> {
        self.symbols += chunk.strings.symbol_count();
        self.largest_chunk_bytes = chunk.heap_bytes().max(self.largest_chunk_bytes);
        self.held_bytes += chunk.heap_bytes();
        self.held.push_back(chunk);
        let file = match &self.file {
            None if self.held_bytes <= self.most_held => return Ok(()),
            None => self
                .file
                .insert(BufReader::with_capacity(BUFFER_BYTES, scratch_file(&self.folder)?)),
            Some(file) => file,
        };
        (self.written, self.held_bytes) = (self.written + self.held.len(), 0);
        let written = self.held.drain(..).try_for_each(|chunk| write_chunk(file.get_ref(), &chunk));
        self.in_folder(written)
    }

    pub(super) fn for_each(&mut self, mut visit: impl FnMut(&Strings)) -> Result<()> {
        self.held.iter().for_each(|chunk| visit(&chunk.strings));
        (0..self.written)
            .try_for_each(|number| self.read(number).map(|chunk| visit(&chunk.strings)))
    }

    pub(super) fn pop(&mut self) -> Result<Option<Records>> {
        if self.popped == self.written {
            self.file = None;
            return Ok(self.held.pop_front());
        }
        self.popped += 1;
        self.read(self.popped - 1).map(Some)
    }

    /// Those of all the chunks that were pushed.
    pub(super) fn symbols(&self) -> usize {
        self.symbols
    }

    /// The memory in use before the first chunk is popped.
    pub(super) fn heap_bytes(&self) -> usize {
        self.held_bytes
    }

    pub(super) fn largest_chunk_bytes(&self) -> usize {
        self.largest_chunk_bytes
    }

    /// Reads the first chunk of the file, or the one after that which was read last.
    fn read(&mut self, number: usize) -> Result<Records> {
        checkpoint();
        let file = self.file.as_mut().expect("chunks were written");
        let rewound = if number == 0 { file.rewind() } else { Ok(()) };
        let chunk = rewound.and_then(|()| read_chunk(file));
        self.in_folder(chunk)
    }

    fn in_folder<T>(&self, result: io::Result<T>) -> Result<T> {
        result.map_err(|error| Error::from(error).in_file(&self.folder))
    }
}

fn write_chunk(file: &File, chunk: &Records) -> io::Result<()> {
    let (PackedText::Dna { codes, unknown }, starts) = chunk.strings.text() else {
        unreachable!("only DNA is spooled")
    };
    let mut output = BufWriter::with_capacity(BUFFER_BYTES, file);
    write_words(&mut output, codes.iter().copied())?;
    write_words(&mut output, unknown.iter().copied())?;
    write_words(&mut output, starts.iter().map(|&start| start as u64))?;
    // A chunk has a record, so no lengths means no names.
    let no_names = Names::new();
    let mut names = chunk.names.as_ref().unwrap_or(&no_names).iter();
    write_words(&mut output, names.clone().map(|name| name.len() as u64))?;
    names.try_for_each(|name| output.write_all(name))?;
    output.flush()
}

fn read_chunk(input: &mut impl Read) -> io::Result<Records> {
    let (codes, unknown) = (read_words(input)?, read_words(input)?);
    let starts = read_words(input)?.into_iter().map(|start| start as usize).collect();
    let (mut names, mut name) = (Names::new(), Vec::new());
    for len in read_words(input)? {
        name.resize(len as usize, 0);
        input.read_exact(&mut name)?;
        names.push(&name);
    }
    let names = (!names.is_empty()).then_some(names);
    Ok(Records { strings: Strings::from_dna_text(codes, unknown, starts), names })
}

fn write_words(
    output: &mut impl Write,
    words: impl ExactSizeIterator<Item = u64>,
) -> io::Result<()> {
    let count = words.len() as u64;
    std::iter::once(count).chain(words).try_for_each(|word| output.write_all(&word.to_ne_bytes()))
}

fn read_words(input: &mut impl Read) -> io::Result<Vec<u64>> {
    let mut word = [0; _];
    let mut read_word = || input.read_exact(&mut word).map(|()| u64::from_ne_bytes(word));
    let mut words = vec![0; read_word()? as usize];
    words.iter_mut().try_for_each(|word| read_word().map(|read| *word = read))?;
    Ok(words)
}
