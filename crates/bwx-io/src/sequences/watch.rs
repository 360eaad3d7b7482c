//! Watches the bytes of files on their way to decompression, perhaps on another thread.

use std::io::{self, Read};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use super::Notice;

/// The empty block that closes a BGZF file. Every block starts with the same 16 bytes.
const BGZF_END: &[u8; 28] =
    b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0\x1b\0\x03\0\0\0\0\0\0\0\0\0";
const BGZF_START_BYTES: usize = 16;

/// What has been seen of all files so far.
#[derive(Default)]
pub(super) struct Seen {
    bytes: AtomicU64,
    unclosed_bgzf: OnceLock<String>,
}

impl Seen {
    pub(super) fn bytes(&self) -> u64 {
        self.bytes.load(Ordering::Relaxed)
    }

    pub(super) fn notice(&self) -> Option<Notice> {
        self.unclosed_bgzf.get().cloned().map(Notice::UnclosedBgzf)
    }
}

pub(super) struct Watched<R> {
    source: R,
    file: Arc<str>,
    seen: Arc<Seen>,
    first: Vec<u8>,
    last: Vec<u8>,
}

impl<R> Watched<R> {
    pub(super) fn new(source: R, file: Arc<str>, seen: Arc<Seen>) -> Self {
        Self { source, file, seen, first: Vec::new(), last: Vec::new() }
    }
}

impl<R: Read> Read for Watched<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(out)?;
        self.seen.bytes.fetch_add(count as u64, Ordering::Relaxed);
        self.first.extend(out[..count].iter().take(BGZF_START_BYTES - self.first.len()));
        self.last.extend_from_slice(&out[count.saturating_sub(BGZF_END.len())..count]);
        self.last.drain(..self.last.len().saturating_sub(BGZF_END.len()));
        // A writer that dies between two blocks leaves valid gzip. Only the missing end tells.
        if count == 0 && self.first == BGZF_END[..BGZF_START_BYTES] && self.last != BGZF_END {
            self.seen.unclosed_bgzf.get_or_init(|| self.file.to_string());
        }
        Ok(count)
    }
}
