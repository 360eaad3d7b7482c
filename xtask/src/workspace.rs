//! Where things are in the checkout, and how to call cargo on it.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result};

use crate::process::Run;

pub(crate) fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask/ lies inside the checkout")
}

/// A folder under target/, created if need be.
pub(crate) fn work_folder(name: &str) -> Result<PathBuf> {
    let folder = root().join("target").join(name);
    fs::create_dir_all(&folder).with_context(|| format!("cannot create {}", folder.display()))?;
    Ok(folder)
}

/// Cargo, run from the root of the checkout with these space-separated arguments.
pub(crate) fn cargo(arguments: &str) -> Command {
    let mut command = at_root(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.args(arguments.split_whitespace());
    command
}

/// A program, run from the root of the checkout as if from a shell.
pub(crate) fn at_root(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    command.current_dir(root());
    // Build scripts watch some of the variables that `cargo run` gave us. Passing them on would
    // rebuild everything whenever one switches between `cargo xtask` and plain cargo.
    for (name, _) in env::vars_os() {
        let text = name.to_string_lossy();
        if text.starts_with("CARGO_PKG_") || text.starts_with("CARGO_MANIFEST_") {
            command.env_remove(&name);
        }
    }
    command
}

/// What `cargo metadata` says of the workspace's own packages.
pub(crate) fn metadata() -> Result<serde_json::Value> {
    Ok(cargo("metadata --format-version 1 --no-deps").read()?.parse()?)
}

/// Where cargo builds: target/, unless the user has moved it.
pub(crate) fn build_folder() -> Result<PathBuf> {
    Ok(metadata()?["target_directory"].as_str().context("cargo names no target folder")?.into())
}

/// Builds optimised programs, and returns their folder.
pub(crate) fn build_release(arguments: &str) -> Result<PathBuf> {
    cargo(&format!("build --release {arguments}")).run()?;
    Ok(build_folder()?.join("release"))
}

/// Builds the `bwx` command without optimising it, and returns its path.
pub(crate) fn build_debug_cli() -> Result<PathBuf> {
    cargo("build --package bwx-cli").run()?;
    Ok(build_folder()?.join("debug/bwx"))
}
