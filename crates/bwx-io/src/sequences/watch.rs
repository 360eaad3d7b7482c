//! What a reader shares with the decompression of its files, which may run on another thread.

use std::io::{self, Read};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use super::notice::Notice;

/// What has been seen of all files so far.
pub(super) struct Seen {
    bytes: AtomicU64,
    /// That of the stream being unpacked.
    window: AtomicU64,
    window_limit: AtomicU64,
    unclosed_bgzf: OnceLock<String>,
}

impl Default for Seen {
    fn default() -> Self {
        let (bytes, window, unclosed_bgzf) = Default::default();
        Self { bytes, window, window_limit: u64::MAX.into(), unclosed_bgzf }
    }
}

impl Seen {
    pub(super) fn bytes(&self) -> u64 {
        self.bytes.load(Relaxed)
    }

    pub(super) fn window(&self) -> u64 {
        self.window.load(Relaxed)
    }

    pub(super) fn set_window(&self, bytes: u64) {
        self.window.store(bytes, Relaxed);
    }

    pub(super) fn window_limit(&self) -> u64 {
        self.window_limit.load(Relaxed)
    }

    pub(super) fn set_window_limit(&self, bytes: u64) {
        self.window_limit.store(bytes, Relaxed);
    }

    pub(super) fn set_unclosed_bgzf(&self, file: &str) {
        self.unclosed_bgzf.get_or_init(|| file.to_owned());
    }

    pub(super) fn notice(&self) -> Option<Notice> {
        self.unclosed_bgzf.get().cloned().map(Notice::UnclosedBgzf)
    }
}

/// Counts the bytes of a file on their way to decompression.
pub(super) struct Watched<R> {
    pub(super) source: R,
    pub(super) seen: Arc<Seen>,
}

impl<R: Read> Read for Watched<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(out)?;
        self.seen.bytes.fetch_add(count as u64, Relaxed);
        Ok(count)
    }
}
