//! Reading a file: the header at once, the sections in one pass, each decoded on request.

use std::collections::BTreeMap;
use std::fmt;
use std::io::Read;

use bwx_core::{Alphabet, Layout, Names, SymbolVec};

use super::frame::{Encoding, Frame};
use super::payload::Payload;
use super::{Error, Metadata, Result, Tag, bit_vector, header, integers, names, symbols};

/// A payload is read in pieces of this size, so that memory follows the bytes that arrive and not
/// the length that the file declares.
const PIECE_BYTES: u64 = 1 << 18;

/// A `.bwx` file whose header has been read and checked.
#[derive(Debug)]
pub struct Reader<R: Read> {
    input: R,
    metadata: Metadata,
    offset: u64,
}

impl<R: Read> Reader<R> {
    /// Reads the header and nothing more.
    pub fn new(mut input: R) -> Result<Self> {
        let (metadata, offset) = header::read(&mut input)?;
        Ok(Self { input, metadata, offset })
    }

    /// What the header says.
    pub fn metadata(&self) -> &Metadata {
        &self.metadata
    }

    /// Reads to the end of the file and verifies every checksum. Keeps in memory, still encoded,
    /// the sections for which `wanted` is true.
    ///
    /// A few bytes can stand for a very long vector, so no section may take more than about
    /// `memory_limit` bytes, encoded or decoded; a larger one is an [`Error::TooLarge`].
    pub fn sections(
        mut self,
        memory_limit: usize,
        mut wanted: impl FnMut(Tag) -> bool,
    ) -> Result<Sections> {
        let mut kept = BTreeMap::new();
        loop {
            let frame = Frame::read(&mut self.input)?;
            if frame.tag == Tag::END {
                self.read_end(&frame)?;
                let alphabet = self.metadata.alphabet;
                return Ok(Sections { alphabet, kept, memory_limit, file_bytes: self.offset });
            }
            if !wanted(frame.tag) {
                self.read_payload(&frame, |_| Ok(()))?;
                continue;
            }
            let mut bytes = Vec::new();
            self.read_payload(&frame, |piece| {
                if bytes.len() + piece.len() > memory_limit {
                    let needed = usize::try_from(frame.length).unwrap_or(usize::MAX);
                    return Err(Error::TooLarge { tag: frame.tag, needed, limit: memory_limit });
                }
                bytes.extend_from_slice(piece);
                Ok(())
            })?;
            if kept.insert(frame.tag, (frame.encoding, bytes)).is_some() {
                return Err(Error::damaged(format!("section {} occurs twice", frame.tag)));
            }
        }
    }

    fn read_payload(
        &mut self,
        frame: &Frame,
        mut keep: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut buffer = vec![0; frame.length.min(PIECE_BYTES) as usize];
        let mut checksum = crc32fast::Hasher::new();
        let mut left = frame.length;
        while left > 0 {
            let piece = &mut buffer[..left.min(PIECE_BYTES) as usize];
            self.input.read_exact(piece).map_err(Error::from_read)?;
            checksum.update(piece);
            keep(piece)?;
            left -= piece.len() as u64;
        }
        let mut stored = [0; 4];
        self.input.read_exact(&mut stored).map_err(Error::from_read)?;
        if u32::from_le_bytes(stored) != checksum.finalize() {
            return Err(Error::damaged(format!("section {} fails its checksum", frame.tag)));
        }
        self.offset += frame.section_bytes();
        Ok(())
    }

    /// The last section holds its own offset, which shows that no whole section went missing.
    fn read_end(&mut self, frame: &Frame) -> Result<()> {
        let expected = self.offset.to_le_bytes();
        let mut matches = false;
        self.read_payload(frame, |piece| {
            matches = frame.length == 8 && piece == expected;
            Ok(())
        })?;
        if !matches || frame.encoding != Encoding::BYTES {
            return Err(Error::damaged("the file does not have the size that it records"));
        }
        if self.input.by_ref().take(1).read_to_end(&mut Vec::new())? > 0 {
            return Err(Error::damaged("other data follows its end"));
        }
        Ok(())
    }
}

/// The sections kept from a file whose checksums are all right.
///
/// Each getter decodes anew, in time linear in the section and its result. It fails with
/// [`Error::Damaged`] if the section is missing, malformed or holds another type.
pub struct Sections {
    alphabet: Alphabet,
    kept: BTreeMap<Tag, (Encoding, Vec<u8>)>,
    memory_limit: usize,
    file_bytes: u64,
}

impl Sections {
    /// Whether the file has this section and it was wanted.
    pub fn contains(&self, tag: Tag) -> bool {
        self.kept.contains_key(&tag)
    }

    /// The size of the whole file.
    pub fn file_bytes(&self) -> u64 {
        self.file_bytes
    }

    /// Decodes symbols on rayon's threads, into the layout that suits their number of runs.
    pub fn symbols(&self, tag: Tag) -> Result<SymbolVec> {
        symbols::decode(self.payload(tag, Encoding::SYMBOLS)?, self.alphabet, None)
    }

    /// Decodes symbols on rayon's threads, into the given layout.
    pub fn symbols_as(&self, tag: Tag, layout: Layout) -> Result<SymbolVec> {
        symbols::decode(self.payload(tag, Encoding::SYMBOLS)?, self.alphabet, Some(layout))
    }

    /// Decodes integers. One that does not fit `T` counts as damage.
    pub fn integers<T: TryFrom<u64>>(&self, tag: Tag) -> Result<Vec<T>> {
        integers::decode(self.payload(tag, Encoding::INTEGERS)?)
    }

    /// Decodes a bit vector on rayon's threads: its words, lowest bit first and zero past the end,
    /// and its length in bits.
    pub fn bits(&self, tag: Tag) -> Result<(Vec<u64>, usize)> {
        bit_vector::decode(self.payload(tag, Encoding::BITS)?)
    }

    /// Decodes names.
    pub fn names(&self, tag: Tag) -> Result<Names> {
        names::decode(self.payload(tag, Encoding::NAMES)?)
    }

    /// Plain bytes, without a copy.
    pub fn bytes(&self, tag: Tag) -> Result<&[u8]> {
        Ok(self.payload(tag, Encoding::BYTES)?.rest())
    }

    fn payload(&self, tag: Tag, expected: Encoding) -> Result<Payload<'_>> {
        match self.kept.get(&tag) {
            Some((encoding, bytes)) if *encoding == expected => {
                Ok(Payload::new(tag, bytes, self.memory_limit))
            }
            Some((encoding, _)) if !encoding.is_known() => {
                Err(Error::Newer(format!("encoding {} for section {tag}", encoding.0)))
            }
            Some(_) => Err(Error::damaged(format!("section {tag} holds the wrong type"))),
            None => Err(Error::damaged(format!("section {tag} is missing"))),
        }
    }
}

impl fmt::Debug for Sections {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.kept.keys()).finish()
    }
}
