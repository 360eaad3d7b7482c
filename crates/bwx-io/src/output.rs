//! Output files that appear whole or not at all.
//!
//! Create an [`Output`] before the work starts, so that a wrong path costs nothing. Its bytes go to
//! a temporary file beside the target, and [`Output::finish`] syncs that file and renames it. An
//! error, a full disk or a kill before then leaves an existing file as it was.
//!
//! ```
//! use std::io::Write;
//! use bwx_io::output::Output;
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("sorted.txt");
//! let mut output = Output::create(&path, &["reads.txt"])?;
//! output.write_all(b"ACGT\n")?;
//! assert!(!path.exists());
//! output.finish()?;
//! assert_eq!(std::fs::read(&path)?, b"ACGT\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod compress;
mod staged;
#[cfg(test)]
mod tests;

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use compress::{BLOCK_BYTES, Codec};
use staged::Staged;
pub use staged::remove_unfinished;

/// Why an output could not be created or finished.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The folder that should hold the output is not there.
    #[error("cannot write {}: the folder {} does not exist", path.display(), folder.display())]
    #[non_exhaustive]
    MissingFolder {
        /// The output.
        path: PathBuf,
        /// Its folder.
        folder: PathBuf,
    },
    /// The output names a folder.
    #[error("cannot write {}: it is a folder; give the name of a file", .0.display())]
    IsFolder(PathBuf),
    /// Writing the output would replace an input.
    #[error("cannot write {}: it is also an input; give the output another name", .0.display())]
    IsInput(PathBuf),
    /// The system refused. The message names the file.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// A buffered writer to a file, a device, a pipe or standard output.
///
/// Dropping it without [`finish`](Self::finish) discards a file. Errors from [`Write`] name the
/// output and keep their [`io::ErrorKind`].
pub struct Output {
    path: PathBuf,
    sink: Sink,
    codec: Option<Codec>,
    pending: Vec<u8>,
    /// How many bytes gather before they are passed on.
    capacity: usize,
    started: bool,
}

enum Sink {
    Stdout,
    /// A device or a pipe, which has no contents to protect and must not be replaced.
    Direct(File),
    Staged(Staged),
}

const BUFFER_BYTES: usize = 128 << 10;

impl Output {
    /// Opens `path`, or standard output for `-`, to take bytes exactly as written.
    ///
    /// A symbolic link is written through, and a replaced file keeps its permissions.
    ///
    /// # Errors
    ///
    /// If the folder is missing or not writable, or the output is one of `inputs` under any name.
    pub fn create(path: impl AsRef<Path>, inputs: &[impl AsRef<Path>]) -> Result<Self, Error> {
        let path = path.as_ref();
        if let Some(output) = regular_file(path, Handle::stdout) {
            let is_output = |input| regular_file(input, Handle::stdin).as_ref() == Some(&output);
            if inputs.iter().map(AsRef::as_ref).any(is_output) {
                return Err(Error::IsInput(shown(path)));
            }
        }
        Ok(Self {
            path: shown(path),
            sink: Sink::open(path)?,
            codec: None,
            pending: Vec::new(),
            capacity: BUFFER_BYTES,
            started: false,
        })
    }

    /// Like [`create`](Self::create), and compresses if the name ends in `.gz`, `.zst`, `.bz2` or
    /// `.xz`.
    ///
    /// Blocks of 1 MiB are compressed on rayon's threads, in a few MiB a thread (xz: about 15).
    /// The bytes do not depend on the number of threads.
    ///
    /// # Errors
    ///
    /// As [`create`](Self::create), and if the feature for that compression is off.
    pub fn create_compressed(
        path: impl AsRef<Path>,
        inputs: &[impl AsRef<Path>],
    ) -> Result<Self, Error> {
        let path = path.as_ref();
        let codec = Codec::from_extension(path).map_err(|error| named(path, error))?;
        let mut output = Self::create(path, inputs)?;
        output.codec = codec;
        if output.codec.is_some() {
            // Two blocks a thread even out their differing times.
            output.capacity = 2 * rayon::current_num_threads() * BLOCK_BYTES;
        }
        Ok(output)
    }

    /// Compresses fewer blocks at a time if that is needed to stay within `memory` bytes, but at
    /// least one. The bytes written do not change.
    pub fn limit_memory(&mut self, memory: usize) {
        let Some(codec) = self.codec else { return };
        let blocks = (memory / codec.memory_per_block()).clamp(1, self.capacity / BLOCK_BYTES);
        self.capacity = self.pending.len().next_multiple_of(BLOCK_BYTES).max(blocks * BLOCK_BYTES);
    }

    /// Whether both would end up in one file, or both on standard output.
    pub fn collides_with(&self, other: &Self) -> bool {
        match (&self.sink, &other.sink) {
            (Sink::Stdout, Sink::Stdout) => true,
            (Sink::Staged(one), Sink::Staged(other)) => one.target() == other.target(),
            _ => false,
        }
    }

    /// Writes what is buffered, syncs the file and gives it its name.
    ///
    /// # Errors
    ///
    /// If the system refuses any of that, as on a full disk. An earlier file then stays as it was.
    pub fn finish(self) -> Result<(), Error> {
        Self::finish_all(vec![self])
    }

    /// Finishes outputs that belong together. None is renamed until all are on disk.
    pub fn finish_all(mut outputs: Vec<Self>) -> Result<(), Error> {
        for output in &mut outputs {
            output.complete().map_err(|error| named(&output.path, error))?;
        }
        for output in outputs {
            if let Sink::Staged(staged) = output.sink {
                staged.commit().map_err(|error| named(&output.path, error))?;
            }
        }
        Ok(())
    }

    fn complete(&mut self) -> io::Result<()> {
        // Even an empty compressed file needs a header.
        if !self.pending.is_empty() || !self.started {
            self.pass_on()?;
        }
        match &mut self.sink {
            Sink::Staged(staged) => staged.file().sync_all(),
            sink => sink.flush(),
        }
    }

    fn pass_on(&mut self) -> io::Result<()> {
        match self.codec {
            Some(codec) => codec.write_blocks(&self.pending, &mut self.sink)?,
            None => self.sink.write_all(&self.pending)?,
        }
        self.pending.clear();
        self.started = true;
        Ok(())
    }

    fn accept(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.pending.len() == self.capacity {
            self.pass_on()?;
        }
        if self.codec.is_none() && self.pending.is_empty() && bytes.len() >= self.capacity {
            return self.sink.write(bytes);
        }
        let taken = bytes.len().min(self.capacity - self.pending.len());
        self.pending.extend_from_slice(&bytes[..taken]);
        Ok(taken)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.accept(bytes).map_err(|error| named(&self.path, error))
    }

    /// A compressed output keeps its last block open, so that flushing never changes its bytes.
    fn flush(&mut self) -> io::Result<()> {
        if self.codec.is_some() {
            return Ok(());
        }
        self.pass_on().and_then(|()| self.sink.flush()).map_err(|error| named(&self.path, error))
    }
}

impl fmt::Debug for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Output").field("path", &self.path).finish_non_exhaustive()
    }
}

impl Sink {
    fn open(path: &Path) -> Result<Self, Error> {
        if path == Path::new("-") {
            return Ok(Self::Stdout);
        }
        let existing = fs::metadata(path).ok();
        let ends_in_separator = path.to_string_lossy().ends_with(std::path::is_separator);
        if ends_in_separator || existing.as_ref().is_some_and(fs::Metadata::is_dir) {
            return Err(Error::IsFolder(path.to_owned()));
        }
        if existing.as_ref().is_some_and(|found| !found.is_file() || names_a_descriptor(path)) {
            let file = File::options().append(true).open(path);
            return Ok(Self::Direct(file.map_err(|error| named(path, error))?));
        }
        let target = follow_links(path).map_err(|error| named(path, error))?;
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
        let folder = folder.unwrap_or(Path::new("."));
        if matches!(folder.try_exists(), Ok(false)) {
            return Err(Error::MissingFolder { path: path.to_owned(), folder: folder.to_owned() });
        }
        let name = target.file_name().ok_or_else(|| Error::IsFolder(path.to_owned()))?;
        Ok(Self::Staged(Staged::create(folder, name).map_err(|error| named(path, error))?))
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Stdout => io::stdout().write(bytes),
            Self::Direct(file) => file.write(bytes),
            Self::Staged(staged) => staged.file().write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Stdout => io::stdout().flush(),
            Self::Direct(_) | Self::Staged(_) => Ok(()),
        }
    }
}

/// A file in `folder` for data that does not fit in memory.
///
/// It has no name, so the system removes it when it is closed, however the process ends.
pub fn scratch_file(folder: impl AsRef<Path>) -> Result<File, Error> {
    let folder = folder.as_ref();
    tempfile::tempfile_in(folder).map_err(|error| {
        let message = format!("cannot create a temporary file in {}: {error}", folder.display());
        io::Error::new(error.kind(), message).into()
    })
}

/// The identity of a regular file. Nothing else is opened, since opening a named pipe waits.
fn regular_file(path: &Path, standard_stream: fn() -> io::Result<Handle>) -> Option<Handle> {
    if path == Path::new("-") {
        let handle = standard_stream().ok()?;
        return handle.as_file().metadata().ok()?.is_file().then_some(handle);
    }
    path.is_file().then(|| Handle::from_path(path).ok())?
}

/// These stand for a file that the shell has opened, perhaps to append to it.
fn names_a_descriptor(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|start| path.starts_with(start))
}

/// Where `path` leads, even if nothing is there yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(next) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(next);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

fn shown(path: &Path) -> PathBuf {
    if path == Path::new("-") { "standard output".into() } else { path.to_owned() }
}

fn named(path: &Path, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
}
