//! A read buffer that can show bytes before they are consumed, and grows on demand.

use std::io::{self, BufRead, Read};

/// Large enough to make system calls rare, small enough to stay in the second-level cache.
pub(super) const CHUNK_BYTES: usize = 256 << 10;

pub(super) struct Lookahead {
    source: Box<dyn Read + Send>,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    ended: bool,
    /// A read error waits until the bytes before it are used, so that it is reported in its place.
    failure: Option<io::Error>,
    /// Whether someone waits for each line, so that a glance must not wait for the next.
    is_live: bool,
}

impl Lookahead {
    pub(super) fn new(source: impl Read + Send + 'static) -> Self {
        let buffer = vec![0; CHUNK_BYTES];
        let source = Box::new(source);
        Self { source, buffer, start: 0, end: 0, ended: false, failure: None, is_live: false }
    }

    pub(super) fn live(self, is_live: bool) -> Self {
        Self { is_live, ..self }
    }

    pub(super) fn is_live(&self) -> bool {
        self.is_live
    }

    /// Whether the buffer lacks a whole line, so that a read may have to wait for one.
    pub(super) fn may_wait(&self) -> bool {
        memchr::memchr(b'\n', self.buffered()).is_none()
    }

    /// The bytes read but not yet consumed.
    #[inline]
    pub(super) fn buffered(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// The next `count` bytes, or fewer if the input ends or fails before.
    pub(super) fn peek(&mut self, count: usize) -> &[u8] {
        while self.end - self.start < count && self.read_more() {}
        let buffered = self.buffered();
        &buffered[..count.min(buffered.len())]
    }

    /// Like [`peek`](Self::peek), but live input is not waited for beyond the end of a line.
    pub(super) fn glance(&mut self, count: usize) -> &[u8] {
        while self.end - self.start < count
            && (!self.is_live || self.may_wait())
            && self.read_more()
        {}
        let buffered = self.buffered();
        &buffered[..count.min(buffered.len())]
    }

    /// Consumes `count` buffered bytes and returns them.
    #[inline]
    pub(super) fn advance(&mut self, count: usize) -> &[u8] {
        self.start += count;
        &self.buffer[self.start - count..self.start]
    }

    /// Adds to the buffered bytes. Returns false at the end of the input or at a failure.
    pub(super) fn read_more(&mut self) -> bool {
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        if self.end == self.buffer.len() {
            self.buffer.resize(self.end + CHUNK_BYTES, 0);
        }
        while !self.ended {
            match self.source.read(&mut self.buffer[self.end..]) {
                Ok(0) => self.ended = true,
                Ok(count) => {
                    self.end += count;
                    return true;
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => (self.ended, self.failure) = (true, Some(error)),
            }
        }
        false
    }

    /// The error that ended the input, if one did.
    pub(super) fn check(&self) -> io::Result<()> {
        match &self.failure {
            Some(error) => Err(match error.raw_os_error() {
                Some(code) => io::Error::from_raw_os_error(code),
                None => io::Error::new(error.kind(), error.to_string()),
            }),
            None => Ok(()),
        }
    }
}

impl BufRead for Lookahead {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.start == self.end && !self.read_more() {
            self.check()?;
        }
        Ok(self.buffered())
    }

    fn consume(&mut self, count: usize) {
        self.start = self.end.min(self.start + count);
    }
}

impl Read for Lookahead {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}
