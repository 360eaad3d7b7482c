//! The dry run: packages every crate, and uses the packages from outside the checkout.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use super::crates::{self, Crate};
use crate::binary::Bwx;
use crate::process::Run;
use crate::workspace::{build_folder, cargo, root};

const CLI: &str = "bwx-cli";
const SDSL: &str = "bwx-sdsl";
const FILES_OF_EVERY_PACKAGE: [&str; 3] = ["README.md", "LICENSE-APACHE", "LICENSE-MIT"];

pub(crate) fn rehearse(with_sdsl: bool) -> Result<()> {
    let outside = Outside::unpack(crates::published()?)?;
    for one in &outside.crates {
        if one.package != CLI && (with_sdsl || one.name != SDSL) {
            outside.run_examples(one).with_context(|| format!("{} fails on its own", one.name))?;
        }
    }
    let mut from_package = outside.cargo("install --path", true);
    from_package.arg(outside.package(CLI));
    outside.install(from_package, "from-package")?;
    let mut from_git = outside.cargo(&format!("install {CLI} --git"), false);
    from_git.arg(format!("file://{}", root().display()));
    outside.install(from_git, "from-git")?;
    eprintln!("{} packages work outside the checkout", outside.crates.len());
    Ok(())
}

/// A temporary folder with the unpacked packages.
struct Outside {
    folder: TempDir,
    crates: Vec<Crate>,
    build_folder: PathBuf,
}

impl Outside {
    fn unpack(crates: Vec<Crate>) -> Result<Self> {
        // Building the examples and installing verify more than cargo's own step would.
        let mut package = cargo("package --allow-dirty --no-verify");
        package.args(crates.iter().flat_map(|one| ["--package", &one.package])).run()?;

        let outside = Self { folder: tempfile::tempdir()?, crates, build_folder: build_folder()? };
        for one @ Crate { name, .. } in &outside.crates {
            let package = outside.package(&one.package);
            one.unpack(&package)?;
            if one.is_renamed() {
                // Publishing packages it once more, when its siblings are there to be locked.
                let mut again = outside.cargo("package --no-verify --exclude-lockfile", true);
                again.args(["--package", name]).current_dir(&package).run()?;
            }
            for file in FILES_OF_EVERY_PACKAGE {
                ensure!(package.join(file).is_file(), "the package of {name} has no {file}");
            }
        }
        Ok(outside)
    }

    fn package(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Cargo with the workspace's build folder and profile, so that other people's crates are not
    /// compiled again. If `patched`, the packages stand in for the registry's.
    fn cargo(&self, arguments: &str, patched: bool) -> Command {
        let mut command =
            cargo("--quiet --config profile.dev.debug=false --config profile.dev.opt-level=1");
        for one in self.crates.iter().filter(|one| patched && one.package != CLI) {
            let path = self.package(&one.name);
            command.arg("--config").arg(format!("patch.crates-io.{}.path={path:?}", one.name));
        }
        command.args(arguments.split_whitespace());
        command.current_dir(&self.folder).env("CARGO_TARGET_DIR", &self.build_folder);
        // These builds take the newest dependencies, whose build scripts nobody here has read.
        command.env_remove("CARGO_REGISTRY_TOKEN");
        command
    }

    /// Runs each of the crate's examples as a program that depends on that crate and nothing else.
    fn run_examples(&self, Crate { name, version, .. }: &Crate) -> Result<()> {
        let user = self.folder.path().join(format!("user-of-{name}"));
        fs::create_dir_all(user.join("src"))?;
        let features = if name == SDSL { r#"["bridge"]"# } else { "[]" };
        let manifest = format!(
            "[package]\nname = \"user-of-{name}\"\nedition = \"2024\"\n\n[workspace]\n\n\
             [dependencies]\n{name} = {{ version = \"={version}\", features = {features} }}\n"
        );
        fs::write(user.join("Cargo.toml"), manifest)?;
        for example in fs::read_dir(self.package(name).join("examples")).context("no examples/")? {
            let example = example?;
            eprintln!("running {} against {name} alone", example.file_name().display());
            fs::write(user.join("src/main.rs"), fs::read(example.path())?)?;
            self.cargo("run", true).current_dir(&user).read()?;
        }
        Ok(())
    }

    fn install(&self, mut install: Command, place: &str) -> Result<()> {
        eprintln!("installing bwx {place}");
        let place = self.folder.path().join(place);
        install.arg("--debug").arg("--root").arg(&place).run()?;
        run_main_job(&Bwx { path: place.join("bin/bwx"), threads: 2 }, &place)
    }
}

/// The paper's example, whose best order has 9 runs.
fn run_main_job(bwx: &Bwx, folder: &Path) -> Result<()> {
    let strings = "abaa\nabba\nbaba\nbbaa\n";
    let (input, index) = (folder.join("strings.txt"), folder.join("strings.bwx"));
    fs::write(&input, strings)?;
    bwx.writing("build --alphabet bytes", &input, &index).current_dir(folder).run()?;
    ensure!(bwx.stats(&index)?.runs == 9, "the installed bwx misses the fewest runs");
    ensure!(bwx.command("extract", &index).read()? == strings, "the installed bwx loses strings");
    Ok(())
}
