//! Calls a `bwx` binary.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::process::Run;

pub(crate) struct Bwx {
    pub(crate) path: PathBuf,
    pub(crate) threads: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stats {
    pub(crate) strings: u64,
    pub(crate) symbols: u64,
    pub(crate) runs: u64,
    pub(crate) bytes: u64,
}

impl Bwx {
    /// `bwx WORDS FILE`, quiet and on the chosen threads.
    pub(crate) fn command(&self, words: &str, file: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(&self.path);
        command.args(words.split_whitespace()).arg(file);
        command.args(["-q", "-t", &self.threads.to_string()]);
        command
    }

    /// `bwx WORDS FILE -o OUTPUT`.
    pub(crate) fn writing(&self, words: &str, file: &Path, output: &Path) -> Command {
        let mut command = self.command(words, file);
        command.arg("-o").arg(output);
        command
    }

    pub(crate) fn stats(&self, index: &Path) -> Result<Stats> {
        let json: serde_json::Value = self.command("stats --json", index).read()?.parse()?;
        let number = |key: &str| json[key].as_u64().with_context(|| format!("stats gave no {key}"));
        Ok(Stats {
            strings: number("strings")?,
            symbols: number("symbols")?,
            runs: number("runs")?,
            bytes: number("bytes")?,
        })
    }
}
