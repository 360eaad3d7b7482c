//! Unpacks Debian packages under target/, with no root and no change to the system.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::process::Run;
use crate::workspace::work_folder;

/// The folder that holds the package's files as they would lie under `/`. Fetches only once.
pub(crate) fn unpack(package: &str) -> Result<PathBuf> {
    let debian = work_folder("debian")?;
    let unpacked = debian.join(package);
    if unpacked.exists() {
        return Ok(unpacked);
    }
    eprintln!("fetching Debian's {package}");
    let download = tempfile::tempdir_in(&debian)?;
    // Lists of our own: the system's may be absent or stale, and only root can update them.
    let update = apt_get()?.arg("update").run();
    let fetched = apt_get()?.args(["download", package]).current_dir(&download).run();
    // An update that missed some unrelated source matters only if the download fails too.
    fetched.or_else(|error| update.and(Err(error)))?;

    let archive = fs::read_dir(&download)?.next().context("apt-get downloaded nothing")??;
    let files = download.path().join("files");
    Command::new("dpkg").arg("-x").arg(archive.path()).arg(&files).run()?;
    fs::rename(files, &unpacked)?;
    Ok(unpacked)
}

fn apt_get() -> Result<Command> {
    work_folder("debian/apt/lists/partial")?;
    let state = work_folder("debian/apt")?;
    let mut command = Command::new("apt-get");
    command.args(["-qq", "-o", "Acquire::Retries=3"]);
    command.arg("-o").arg(format!("Dir::State::Lists={}", state.join("lists").display()));
    command.arg("-o").arg(format!("Dir::Cache={}", state.display()));
    Ok(command)
}
