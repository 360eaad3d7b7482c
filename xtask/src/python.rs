//! Builds the Python package, and checks it as its users will get it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use tempfile::TempDir;

use crate::process::Run;
use crate::venv;
use crate::workspace::{at_root, build_debug_cli, root};

fn package() -> PathBuf {
    root().join("crates/bwx-python")
}

/// Installs maturin and the checkers, and returns their folder.
pub(crate) fn provide() -> Result<PathBuf> {
    venv::provide("python", &package().join("requirements.txt"))
}

/// The wheel, installed into a folder outside the checkout.
pub(crate) struct Installed {
    tools: PathBuf,
    folder: TempDir,
}

impl Installed {
    /// `tools` is the folder of an environment's programs, with maturin among them.
    pub(crate) fn new(tools: &Path, profile: &str) -> Result<Self> {
        let (wheels, folder) = (tempfile::tempdir()?, tempfile::tempdir()?);
        let mut build = at_root(tools.join("maturin"));
        build.args(["build", "--locked", "--profile", profile]);
        build.arg("--manifest-path").arg(package().join("Cargo.toml"));
        build
            .arg("--interpreter")
            .arg(tools.join("python"))
            .arg("--out")
            .arg(wheels.path())
            .run()?;

        let wheel = fs::read_dir(&wheels)?.next().context("maturin made no wheel")??;
        let mut pip = Command::new(tools.join("pip"));
        pip.args("install --quiet --disable-pip-version-check --no-deps --no-index".split(' '));
        pip.arg("--target").arg(folder.path()).arg(wheel.path()).run()?;
        Ok(Self { tools: tools.to_owned(), folder })
    }

    /// A Python that imports this package.
    pub(crate) fn python(&self) -> Command {
        let mut python = Command::new(self.tools.join("python"));
        python.current_dir(&self.folder).env("PYTHONPATH", self.folder.path());
        python
    }
}

pub(crate) fn check(tools: &Path) -> Result<()> {
    at_root(tools.join("ruff")).args(["check", "--no-cache", "."]).run()?;
    at_root(tools.join("ruff")).args(["format", "--check", "--no-cache", "."]).run()?;
    // pyproject.toml names the package's source and stubs.
    let cache = root().join("target/mypy");
    Command::new(tools.join("mypy")).arg("--cache-dir").arg(cache).current_dir(package()).run()?;

    let installed = Installed::new(tools, "dev")?;
    let mut pytest = installed.python();
    pytest.args(["-m", "pytest", "-q", "-p", "no:cacheprovider"]).arg(package().join("tests"));
    pytest.env("BWX", build_debug_cli()?).run()
}
