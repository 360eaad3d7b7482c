//! The byte-level parts of a payload, read with a check on every length.

use bwx_core::internal::varint::{self, Malformed};

use super::{Error, Result, Tag};

/// The unread part of a section.
#[derive(Clone, Copy)]
pub(super) struct Payload<'a> {
    tag: Tag,
    rest: &'a [u8],
    memory_limit: usize,
}

impl<'a> Payload<'a> {
    pub(super) fn new(tag: Tag, bytes: &'a [u8], memory_limit: usize) -> Self {
        Self { tag, rest: bytes, memory_limit }
    }

    pub(super) fn rest(&self) -> &'a [u8] {
        self.rest
    }

    pub(super) fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..count).ok_or_else(|| self.damaged("is shorter than it declares"))
    }

    /// Splits off a part that is preceded by its length.
    pub(super) fn part(&mut self) -> Result<Self> {
        let length = self.varint()?;
        Ok(Self { rest: self.take(length)?, ..*self })
    }

    pub(super) fn byte(&mut self) -> Result<u8> {
        Ok(self.take(1)?[0])
    }

    pub(super) fn varint(&mut self) -> Result<usize> {
        varint::take(&mut self.rest).map_err(|fault| match fault {
            Malformed::CutShort => self.damaged("is shorter than it declares"),
            Malformed::TooLarge => self.damaged("holds a number that is too large"),
        })
    }

    /// Refuses a count of items that could not fit in what is left, at one bit each.
    pub(super) fn expect_bits(&self, count: usize) -> Result<()> {
        if count.div_ceil(8) > self.rest.len() {
            Err(self.damaged("is shorter than it declares"))
        } else {
            Ok(())
        }
    }

    /// To be called before anything is allocated for the decoded section.
    pub(super) fn expect_memory(&self, needed: usize) -> Result<()> {
        let limit = self.memory_limit.min(isize::MAX as usize);
        if needed > limit { Err(Error::TooLarge { tag: self.tag, needed, limit }) } else { Ok(()) }
    }

    pub(super) fn expect_end(&self) -> Result<()> {
        if self.rest.is_empty() { Ok(()) } else { Err(self.damaged("is longer than it declares")) }
    }

    #[cold]
    pub(super) fn damaged(&self, how: &str) -> Error {
        Error::damaged(format!("section {} {how}", self.tag))
    }
}
