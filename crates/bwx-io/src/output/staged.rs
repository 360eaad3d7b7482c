//! A file that is written beside its target and takes the target's name when it is complete.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The temporary names now on disk. They are made, renamed and removed only under this lock.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the temporary file of every unfinished [`Output`](super::Output).
///
/// For a program that is about to exit without running destructors, as on Ctrl-C. It takes a lock,
/// so call it from a thread that waits for the signal, not from the signal handler itself.
pub fn remove_unfinished() {
    for path in unfinished().drain(..) {
        // Nothing better can be done about a failure on the way out.
        let _ = fs::remove_file(path);
    }
}

pub(super) struct Staged {
    file: File,
    /// `None` for a file without a name, which not even a kill leaves behind.
    temporary: Option<PathBuf>,
    folder: PathBuf,
    target: PathBuf,
}

impl Staged {
    pub(super) fn create(folder: &Path, name: &OsStr) -> io::Result<Self> {
        Self::create_from(folder, name, nameless::create(folder))
    }

    pub(super) fn create_from(
        folder: &Path,
        name: &OsStr,
        nameless: Option<File>,
    ) -> io::Result<Self> {
        let folder = folder.canonicalize()?;
        let target = folder.join(name);
        let permissions = match fs::metadata(&target) {
            Ok(existing) => {
                // A rename would replace even a file that the user may not write.
                File::options().append(true).open(&target)?;
                Some(existing.permissions())
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let (file, temporary) = match nameless {
            Some(file) => (file, None),
            None => {
                let (file, path) = with_temporary_name(&folder, |path| File::create_new(path))?;
                (file, Some(path))
            }
        };
        if let Some(permissions) = permissions {
            // Some file systems have no permissions to set.
            let _ = file.set_permissions(permissions);
        }
        Ok(Self { file, temporary, folder, target })
    }

    pub(super) fn file(&mut self) -> &mut File {
        &mut self.file
    }

    pub(super) fn target(&self) -> &Path {
        &self.target
    }

    /// Replaces the target. The caller has synced the file.
    pub(super) fn commit(mut self) -> io::Result<()> {
        let temporary = match &self.temporary {
            Some(path) => path.clone(),
            // A link cannot replace a file, so even a nameless file goes by way of a rename.
            None => with_temporary_name(&self.folder, |path| nameless::link(&self.file, path))?.1,
        };
        self.temporary = Some(temporary.clone());
        {
            let mut names = unfinished();
            fs::rename(&temporary, &self.target)?;
            names.retain(|name| *name != temporary);
        }
        self.temporary = None;
        // This makes the new name durable where folders can be synced. The data is safe already.
        let _ = File::open(&self.folder).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        if let Some(temporary) = &self.temporary {
            let mut names = unfinished();
            let _ = fs::remove_file(temporary);
            names.retain(|name| name != temporary);
        }
    }
}

/// Calls `create` with a fresh hidden name in `folder`, and registers that name.
fn with_temporary_name<T>(
    folder: &Path,
    create: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<(T, PathBuf)> {
    let mut names = unfinished();
    let made = tempfile::Builder::new().prefix(".bwx-").suffix(".tmp").make_in(folder, create)?;
    let (value, path) = made.keep().map_err(|failure| failure.error)?;
    names.push(path.clone());
    Ok((value, path))
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::{Path, PathBuf};

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    /// `None` where the file system lacks `O_TMPFILE`, or `/proc` is not there to link from.
    pub(super) fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
        descriptor_path(&file).exists().then_some(file)
    }

    pub(super) fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, descriptor_path(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn descriptor_path(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub(super) fn create(_folder: &Path) -> Option<File> {
        None
    }

    pub(super) fn link(_file: &File, _path: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
