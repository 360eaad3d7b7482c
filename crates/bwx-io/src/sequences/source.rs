//! Opens a file or standard input, and undoes whatever compression its first bytes announce.

use std::fs::File;
use std::io::{self, BufRead, Cursor, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;

use super::codec::{Codec, HEADER_BYTES};
use super::lookahead::{CHUNK_BYTES, Lookahead};
use super::streams::Streams;
use super::watch::Seen;

/// Opens `path`, or standard input for `-`, and undoes gzip, zstd, bzip2, xz or lzma if it finds one.
///
/// Concatenated streams are read as one, and zeros after a stream are skipped. Decompression runs
/// on a thread of its own unless rayon's current pool has only one, and on up to eight for BGZF.
///
/// ```
/// use std::io::{BufRead, Write};
/// use bwx_io::{output::Output, sequences::open_decompressed};
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("words.gz");
/// let mut output = Output::create_compressed(&path, &[""; 0])?;
/// output.write_all(b"he\nshe\n")?;
/// output.finish()?;
/// assert_eq!(open_decompressed(&path)?.lines().count(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If the file cannot be opened, or needs a compression whose feature is off
/// ([`io::ErrorKind::Unsupported`]). A stream that is damaged or cut short is an error of a read.
pub fn open_decompressed(path: impl AsRef<Path>) -> io::Result<impl BufRead + Send + 'static> {
    decompress(Lookahead::new(open(path.as_ref())?), &Arc::default(), &Arc::default())
}

pub(super) fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

pub(super) fn open(path: &Path) -> io::Result<Box<dyn Read + Send>> {
    Ok(if is_stdin(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) })
}

/// The window that the first stream of a regular file asks for.
pub(super) fn window(file: File) -> io::Result<u64> {
    let mut start = Vec::with_capacity(HEADER_BYTES);
    file.take(HEADER_BYTES as u64).read_to_end(&mut start)?;
    Ok(Codec::recognize(&start).map_or(0, |codec| codec.window(&start)))
}

pub(super) fn decompress(
    mut input: Lookahead,
    file: &Arc<str>,
    seen: &Arc<Seen>,
) -> io::Result<Lookahead> {
    // Files do get compressed twice by accident. The limit stops one that unpacks to itself.
    const MOST_LAYERS: usize = 4;
    let is_live = input.is_live();
    for _ in 0..=MOST_LAYERS {
        let Some(codec) = Codec::recognize(input.glance(HEADER_BYTES)) else { return Ok(input) };
        let streams = Streams::new(codec, input, file.clone(), seen.clone())?;
        input = if rayon::current_num_threads() > 1 {
            Lookahead::new(ReadAhead::spawn(streams)?).live(is_live)
        } else {
            Lookahead::new(streams).live(is_live)
        };
    }
    Err(io::Error::other(format!("it is compressed more than {MOST_LAYERS} times over")))
}

/// Reads from a source on another thread, a few chunks ahead. The thread ends when this is dropped.
struct ReadAhead {
    /// An empty chunk marks the end.
    chunks: Receiver<io::Result<Vec<u8>>>,
    spent: SyncSender<Vec<u8>>,
    current: Cursor<Vec<u8>>,
}

impl ReadAhead {
    const CHUNKS: usize = 8;

    fn spawn(mut source: Streams) -> io::Result<Self> {
        let (filled, chunks) = mpsc::sync_channel(Self::CHUNKS);
        let (spent, reusable) = mpsc::sync_channel::<Vec<u8>>(Self::CHUNKS);
        thread::Builder::new().name("decompress".into()).spawn(move || {
            loop {
                let mut chunk = reusable.try_recv().unwrap_or_default();
                chunk.resize(CHUNK_BYTES, 0);
                let result = source.read(&mut chunk).map(|count| {
                    chunk.truncate(count);
                    chunk
                });
                let more = result.as_ref().is_ok_and(|chunk| !chunk.is_empty());
                if filled.send(result).is_err() || !more {
                    return;
                }
            }
        })?;
        Ok(Self { chunks, spent, current: Cursor::default() })
    }
}

impl Read for ReadAhead {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.current.fill_buf()?.is_empty() {
            // A thread that died must not pass for the end of the file.
            let next = self.chunks.recv().map_err(|_| io::Error::other("decompression stopped"))?;
            let used = std::mem::replace(&mut self.current, Cursor::new(next?));
            // If the thread has enough spare chunks, this one is freed.
            let _ = self.spent.try_send(used.into_inner());
        }
        self.current.read(out)
    }
}
