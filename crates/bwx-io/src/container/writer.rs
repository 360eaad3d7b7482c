//! Writing a file, a section at a time.

use std::io::Write;

use bwx_core::{Alphabet, Names, Rank, SymbolVec};

use super::frame::{Encoding, Frame};
use super::{Error, Metadata, Result, Tag, bit_vector, header, integers, names, symbols};

/// Writes a `.bwx` file. It is complete only after [`Writer::finish`].
///
/// Each section takes time linear in its content and is held in memory, encoded, while it is
/// written. Its method returns the bytes that it takes in the file, and fails if the tag was used
/// before. The bytes do not depend on the threads, the processor or the layout of a vector.
#[derive(Debug)]
pub struct Writer<W: Write> {
    output: W,
    alphabet: Alphabet,
    tags: Vec<Tag>,
    written: u64,
}

impl<W: Write> Writer<W> {
    /// Writes the header.
    pub fn new(mut output: W, metadata: &Metadata) -> Result<Self> {
        let header = header::encode(metadata)?;
        output.write_all(&header)?;
        Ok(Self {
            output,
            alphabet: metadata.alphabet,
            tags: vec![Tag::END],
            written: header.len() as u64,
        })
    }

    /// Writes symbols of the file's alphabet as entropy-coded runs, on rayon's threads.
    pub fn symbols(&mut self, tag: Tag, symbols: &SymbolVec) -> Result<u64> {
        if symbols.alphabet() != self.alphabet {
            return Err(Error::Unwritable(format!("section {tag} is not in the file's alphabet")));
        }
        self.section(tag, Encoding::SYMBOLS, &symbols::encode(symbols))
    }

    /// Writes integers, each in as many bits as the largest of its 128 neighbours needs, on
    /// rayon's threads.
    pub fn integers(
        &mut self,
        tag: Tag,
        values: impl IntoIterator<Item: Into<u64>>,
    ) -> Result<u64> {
        self.section(tag, Encoding::INTEGERS, &integers::encode(values.into_iter().map(Into::into)))
    }

    /// Writes the first `len` bits of `words`, lowest bit first, on rayon's threads. Where zeros
    /// or ones are rare, only their places are stored.
    pub fn bits(&mut self, tag: Tag, words: &[u64], len: usize) -> Result<u64> {
        if words.len() < len.div_ceil(64) {
            return Err(Error::Unwritable(format!(
                "section {tag} has too few words for {len} bits"
            )));
        }
        self.section(tag, Encoding::BITS, &bit_vector::encode(words, len))
    }

    /// Writes names, each without the start that it shares with the one before.
    pub fn names(&mut self, tag: Tag, names: &Names) -> Result<u64> {
        self.section(tag, Encoding::NAMES, &names::encode(names))
    }

    /// Writes bytes as they are.
    pub fn bytes(&mut self, tag: Tag, bytes: &[u8]) -> Result<u64> {
        self.section(tag, Encoding::BYTES, &[bytes])
    }

    /// Closes the file, flushes the output and returns the size of the file.
    pub fn finish(mut self) -> Result<u64> {
        self.framed(Tag::END, Encoding::BYTES, &[self.written.to_le_bytes()])?;
        self.output.flush()?;
        Ok(self.written)
    }

    fn section(&mut self, tag: Tag, encoding: Encoding, parts: &[impl AsRef<[u8]>]) -> Result<u64> {
        if self.tags.contains(&tag) {
            return Err(Error::Unwritable(format!("the tag {tag} is taken")));
        }
        self.tags.push(tag);
        self.framed(tag, encoding, parts)
    }

    fn framed(&mut self, tag: Tag, encoding: Encoding, parts: &[impl AsRef<[u8]>]) -> Result<u64> {
        let frame = Frame {
            tag,
            encoding,
            length: parts.iter().map(|part| part.as_ref().len() as u64).sum(),
        };
        self.output.write_all(&frame.encode())?;
        let mut checksum = crc32fast::Hasher::new();
        for part in parts {
            checksum.update(part.as_ref());
            self.output.write_all(part.as_ref())?;
        }
        self.output.write_all(&checksum.finalize().to_le_bytes())?;
        self.written += frame.section_bytes();
        Ok(frame.section_bytes())
    }
}
