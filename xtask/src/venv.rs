//! Python tools, in virtual environments under target/.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::process::Run;
use crate::workspace::work_folder;

/// The folder of programs of an environment that has these requirements. Installs only when they change.
pub(crate) fn provide(name: &str, requirements: &Path) -> Result<PathBuf> {
    let environment = work_folder(name)?;
    let installed = environment.join("installed.txt");
    if fs::read(&installed).ok() != Some(fs::read(requirements)?) {
        eprintln!("installing {}", requirements.display());
        let advice = "install Python 3.11 or later with venv (Debian: python3-venv)";
        Command::new("python3")
            .args(["-m", "venv", "--clear"])
            .arg(&environment)
            .run()
            .context(advice)?;
        let mut pip = Command::new(environment.join("bin/pip"));
        pip.args(["install", "--quiet", "--disable-pip-version-check", "--requirement"]);
        pip.arg(requirements).run().context(advice)?;
        fs::copy(requirements, installed)?;
    }
    Ok(environment.join("bin"))
}
