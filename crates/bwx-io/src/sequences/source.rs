//! Opens a file or standard input, and undoes whatever compression its first bytes announce.

use std::fs::File;
use std::io::{self, BufRead, Cursor, Read};
use std::path::Path;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;

use super::lookahead::{CHUNK_BYTES, Lookahead};

/// Opens `path`, or standard input for `-`, and undoes gzip, zstd, bzip2 or xz if it finds one.
///
/// Concatenated streams are read as one, and a stream that is cut short is a read error.
/// Decompression runs on a thread of its own unless rayon's current pool has only one.
pub fn open_decompressed(path: impl AsRef<Path>) -> io::Result<impl BufRead + Send + 'static> {
    decompress(Lookahead::new(open(path.as_ref())?))
}

pub(super) fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

pub(super) fn open(path: &Path) -> io::Result<Box<dyn Read + Send>> {
    Ok(if is_stdin(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) })
}

pub(super) fn decompress(mut input: Lookahead) -> io::Result<Lookahead> {
    // Files do get compressed twice by accident. The limit stops one that unpacks to itself.
    const MOST_LAYERS: usize = 4;
    for _ in 0..=MOST_LAYERS {
        let (codec, inner): (_, Box<dyn Read + Send>) = match *input.peek(10) {
            [0x1f, 0x8b, 8, ..] | [0x1f, 0x8b] => {
                ("gzip", Box::new(flate2::bufread::MultiGzDecoder::new(input)))
            }
            [0x28, 0xb5, 0x2f, 0xfd, ..]
            | [0x28, 0xb5, 0x2f]
            | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                let mut decoder = zstd::Decoder::with_buffer(input)?;
                // Sequence archives are often packed with `zstd --long=31`.
                decoder.window_log_max(if usize::BITS < 64 { 30 } else { 31 })?;
                ("zstd", Box::new(decoder))
            }
            [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..]
            | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, 0x72, 0x45, ..] => {
                ("bzip2", Box::new(bzip2::bufread::MultiBzDecoder::new(input)))
            }
            [0xfd, b'7', b'z', b'X', ..] => {
                ("xz", Box::new(liblzma::bufread::XzDecoder::new_multi_decoder(input)))
            }
            _ => return Ok(input),
        };
        let decoder = Decoder { codec, inner };
        input = if rayon::current_num_threads() > 1 {
            Lookahead::new(ReadAhead::spawn(decoder)?)
        } else {
            Lookahead::new(decoder)
        };
    }
    Err(io::Error::other(format!("it is compressed more than {MOST_LAYERS} times over")))
}

/// Puts a decompressor's errors into words that a user can act on.
struct Decoder {
    codec: &'static str,
    inner: Box<dyn Read + Send>,
}

impl Read for Decoder {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.inner.read(out).map_err(|error| {
            let message = match error.kind() {
                io::ErrorKind::UnexpectedEof => format!("the {} stream is cut short", self.codec),
                _ => format!("the {} stream cannot be read: {error}", self.codec),
            };
            io::Error::new(error.kind(), message)
        })
    }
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

    fn spawn(mut source: Decoder) -> io::Result<Self> {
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
