//! Sends a crate to the registry. Nothing is compiled here, so no build script sees the token.

use std::process::Command;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, bail};

use super::crates::Crate;
use crate::process::Run;
use crate::workspace::cargo;

/// After the first few, the registry takes one new crate every ten minutes.
const PAUSE: Duration = Duration::from_secs(10 * 60 + 15);
const ATTEMPTS: usize = 3;

pub(super) fn publish(one: &Crate) -> Result<()> {
    eprintln!("publishing {} {}", one.name, one.version);
    let folder = tempfile::tempdir()?;
    let mut publish = cargo("publish --locked --no-verify");
    if one.is_renamed() {
        cargo(&format!("package --locked --no-verify --package {}", one.package)).run()?;
        let renamed = folder.path().join(&one.name);
        one.unpack(&renamed)?;
        publish.current_dir(renamed);
    } else {
        publish.args(["--package", &one.package]);
    }
    insist(&mut publish, PAUSE).with_context(|| format!("cannot publish {}", one.name))
}

/// Waits out the registry's limit. A version that is there already counts as sent, so that a
/// release that stopped halfway can be run again.
fn insist(publish: &mut Command, pause: Duration) -> Result<()> {
    for attempt in 1..=ATTEMPTS {
        let output = publish.output().context("cannot start cargo")?;
        let log = String::from_utf8_lossy(&output.stderr);
        eprint!("{log}");
        let says = |words: &[&str]| words.iter().any(|word| log.contains(word));
        if output.status.success() || says(&["already exists on", "is already uploaded"]) {
            return Ok(());
        }
        if attempt == ATTEMPTS || !says(&["status 429"]) {
            break;
        }
        eprintln!("waiting {} s for the registry", pause.as_secs());
        thread::sleep(pause);
    }
    bail!("`{}` failed", publish.line())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Stands in for a cargo that fails so many times with this message. Returns the calls made.
    fn calls_until_published(failures: usize, message: &str) -> Result<usize> {
        let folder = tempfile::tempdir()?;
        let script =
            format!("echo >>calls; [ $(wc -l <calls) -gt {failures} ] || ! echo '{message}' >&2");
        insist(Command::new("sh").args(["-c", &script]).current_dir(&folder), Duration::ZERO)?;
        Ok(std::fs::read(folder.path().join("calls"))?.len())
    }

    #[test]
    fn only_the_rate_limit_is_waited_out() {
        let limit = "the remote server responded with an error (status 429 Too Many Requests)";
        assert_eq!(calls_until_published(2, limit).unwrap(), 3);
        assert!(calls_until_published(ATTEMPTS, limit).is_err());
        assert!(calls_until_published(1, "(status 403 Forbidden)").is_err());
        assert_eq!(
            calls_until_published(9, "crate a@0.1.0 already exists on the index").unwrap(),
            1
        );
    }
}
