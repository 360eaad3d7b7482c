//! A binary file being read, where an early end is damage.

use std::io::{self, BufReader, Read};

use super::{BUFFER_BYTES, Error, Format, Result};

pub(super) struct Source<R> {
    format: Format,
    input: BufReader<R>,
}

impl<R: Read> Source<R> {
    /// Reads and checks the first four bytes.
    pub(super) fn open(format: Format, input: R) -> Result<Self> {
        let mut source = Self { format, input: BufReader::with_capacity(BUFFER_BYTES, input) };
        match Format::recognize(&source.array::<4>()?) {
            Some(found) if found == format => Ok(source),
            found => Err(Error::WrongFormat { expected: format, found }),
        }
    }

    #[inline]
    pub(super) fn fill(&mut self, buffer: &mut [u8]) -> Result<()> {
        self.input.read_exact(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => self.damaged("it is cut short"),
            _ => Error::Io(error),
        })
    }

    #[inline]
    pub(super) fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.fill(&mut bytes)?;
        Ok(bytes)
    }

    /// A little-endian number of up to eight bytes.
    #[inline]
    pub(super) fn number(&mut self, bytes: usize) -> Result<u64> {
        (0..bytes).try_fold(0, |number, i| Ok(number | u64::from(self.array::<1>()?[0]) << (8 * i)))
    }

    pub(super) fn words<const N: usize>(&mut self) -> Result<[u64; N]> {
        let mut bytes = [[0; 8]; N];
        self.fill(bytes.as_flattened_mut())?;
        Ok(bytes.map(u64::from_le_bytes))
    }

    pub(super) fn skip(&mut self, bytes: u64) -> Result<()> {
        let skipped = io::copy(&mut self.input.by_ref().take(bytes), &mut io::sink())?;
        if skipped == bytes { Ok(()) } else { Err(self.damaged("it is cut short")) }
    }

    pub(super) fn expect_end(mut self) -> Result<()> {
        match self.input.by_ref().bytes().next().transpose()? {
            Some(_) => Err(self.damaged("other data follows its end")),
            None => Ok(()),
        }
    }

    pub(super) fn damaged(&self, why: &'static str) -> Error {
        Error::Damaged { format: self.format, why }
    }

    pub(super) fn unsupported(&self, what: &'static str) -> Error {
        Error::Unsupported { format: self.format, what }
    }
}
