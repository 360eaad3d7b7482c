//! `cargo xtask transcript`: each command must still print what the released program printed.
//!
//! The transcript's own first lines explain its form.

use std::fmt::Write;
use std::os::unix::fs::symlink;
use std::path::{self, Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use clap::Args;
use tempfile::TempDir;

use crate::measure::md5_of;
use crate::workspace::{build_debug_cli, root};

const TRANSCRIPT: &str = "xtask/transcript.txt";
/// A longer output is kept as its first lines and a checksum.
const MAX_BYTES: usize = 1200;
const SHOWN_LINES: usize = 3;
const SHOWN_WIDTH: usize = 100;

#[derive(Args, Default)]
pub(crate) struct Options {
    /// The program to run; by default a debug build of this checkout
    #[arg(long, value_name = "FILE")]
    bwx: Option<PathBuf>,
    /// Write its outputs into the transcript. For a released program only
    #[arg(long, requires = "bwx")]
    record: bool,
}

pub(crate) fn run(options: &Options) -> Result<()> {
    let shell = Shell::new(&options.bwx.clone().map_or_else(build_debug_cli, Ok)?)?;
    let path = root().join(TRANSCRIPT);
    let (mut rewritten, mut commands, mut failures) = (String::new(), 0, 0);
    let text = fs::read_to_string(&path)?;
    let mut lines = text.lines().peekable();
    while let Some(line) = lines.next() {
        writeln!(rewritten, "{line}")?;
        let Some((rule, command)) = Rule::of(line) else { continue };
        let recorded: Vec<_> = std::iter::from_fn(|| lines.next_if(is_outcome)).collect();
        let (found, messages) = shell.run(command, rule)?;
        found.iter().try_for_each(|line| writeln!(rewritten, "{line}"))?;
        commands += 1;
        if !options.record && !rule.accepts(&recorded, &found) {
            let (recorded, found) = (recorded.join("\n"), found.join("\n"));
            eprintln!("{line}\nreleased:\n{recorded}\nnow:\n{found}\n{messages}");
            failures += 1;
        }
    }
    if options.record {
        return Ok(fs::write(path, rewritten)?);
    }
    ensure!(commands > 0, "{TRANSCRIPT} has no commands");
    ensure!(failures == 0, "{failures} of {commands} commands differ from {TRANSCRIPT}");
    eprintln!("{commands} commands print what the released program printed");
    Ok(())
}

fn is_outcome(line: &&str) -> bool {
    line.starts_with(['|', '!'])
}

#[derive(Clone, Copy, PartialEq)]
enum Rule {
    Exact,
    MayGainLines,
}

impl Rule {
    fn of(line: &str) -> Option<(Rule, &str)> {
        match line.split_once(' ')? {
            ("$", command) => Some((Rule::Exact, command)),
            ("~", command) => Some((Rule::MayGainLines, command)),
            _ => None,
        }
    }

    fn accepts(self, recorded: &[&str], found: &[String]) -> bool {
        if self == Rule::Exact {
            return recorded == found;
        }
        // Only lines of output may be new: an exit status may not.
        let mut found = found.iter();
        let is_gain = |line: &String| line.starts_with('|');
        recorded
            .iter()
            .all(|old| found.find(|new| new == old || !is_gain(new)).is_some_and(|new| new == old))
            && found.all(is_gain)
    }
}

/// A folder in which `bwx` is the chosen program and `fixtures` are the checkout's.
struct Shell {
    folder: TempDir,
}

impl Shell {
    fn new(bwx: &Path) -> Result<Self> {
        ensure!(bwx.is_file(), "{} is no program", bwx.display());
        let folder = tempfile::tempdir()?;
        fs::create_dir(folder.path().join("bin"))?;
        symlink(path::absolute(bwx)?, folder.path().join("bin/bwx"))?;
        symlink(root().join("fixtures"), folder.path().join("fixtures"))?;
        Ok(Self { folder })
    }

    /// The outcome as the transcript writes it, and standard error.
    fn run(&self, command: &str, rule: Rule) -> Result<(Vec<String>, String)> {
        let system = env::var_os("PATH").unwrap_or_default();
        let path = [self.folder.path().join("bin")].into_iter().chain(env::split_paths(&system));
        let mut bash = Command::new("bash");
        bash.args(["-o", "pipefail", "-c", command]).current_dir(&self.folder);
        bash.env("PATH", env::join_paths(path)?).env("LC_ALL", "C").stdin(Stdio::null());
        let output = bash.output().context("cannot start bash")?;

        let mut outcome = spell(&output.stdout, rule);
        if !output.status.success() {
            outcome.push(format!("! {}", output.status));
        }
        Ok((outcome, String::from_utf8_lossy(&output.stderr).into_owned()))
    }
}

/// The output itself if it is a few whole lines of plain text, and else a summary with a checksum.
fn spell(output: &[u8], rule: Rule) -> Vec<String> {
    let quote = |line: &str| format!("| {line}").trim_end().to_owned();
    let is_plain = |text: &&str| !text.contains(|c: char| c.is_control() && !"\t\n".contains(c));
    let text = str::from_utf8(output).ok().filter(is_plain);
    let lines = text.unwrap_or_default().lines();
    let survives_quoting = text.is_some_and(|text| text.is_empty() || text.ends_with('\n'))
        && lines.clone().all(|line| line == line.trim_end());
    if survives_quoting && (output.len() <= MAX_BYTES || rule == Rule::MayGainLines) {
        return lines.map(quote).collect();
    }
    let shown = lines.take(SHOWN_LINES).map(|line| line.chars().take(SHOWN_WIDTH));
    let summary = format!("! {} bytes in all, MD5 {}", output.len(), md5_of(output));
    shown.map(|line| quote(&line.collect::<String>())).chain([summary]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn accepts(rule: Rule, recorded: &[u8], found: &[u8]) -> bool {
        let recorded = spell(recorded, rule);
        rule.accepts(&recorded.iter().map(String::as_str).collect::<Vec<_>>(), &spell(found, rule))
    }

    #[test]
    fn an_exact_output_admits_no_change() {
        let long = "a\t1\n".repeat(1000);
        for old in ["a\t1\n", &long] {
            assert!(accepts(Rule::Exact, old.as_bytes(), old.as_bytes()));
            for end in ["", "\t\n", "\t+\n", "\r\n", "\nb\t2\n"] {
                let new = old.trim_end().to_owned() + end;
                assert!(!accepts(Rule::Exact, old.as_bytes(), new.as_bytes()), "{end:?}");
            }
        }
        assert!(!accepts(Rule::Exact, b"\xff\0", b"\xff\x01"));
    }

    #[test]
    fn a_list_may_gain_lines_and_nothing_else() {
        let grows_to = |new: &[u8]| accepts(Rule::MayGainLines, b"a\t1\nb\t2\n", new);
        assert!(grows_to(b"x\na\t1\ny\nb\t2\nz\n"));
        assert!(!grows_to(b"a\t1\n"));
        assert!(!grows_to(b"b\t2\na\t1\n"));
        assert!(!grows_to(b"a\t1\t0\nb\t2\n"));
        let failed = ["| a", "! exit status: 1"].map(str::to_owned);
        assert!(!Rule::MayGainLines.accepts(&["| a"], &failed));
    }
}
