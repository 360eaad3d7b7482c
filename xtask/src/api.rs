//! Checks that programs written for the released libraries still compile.
//!
//! cargo-semver-checks finds whatever was removed, or lost a trait, among all public items. It does
//! not compare types, so the released command, tests and benchmarks are also compiled against
//! today's libraries.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::process::Run;
use crate::workspace::{cargo, root, work_folder};

const RELEASED_COMMIT: &str = "2a5d551d06c8201cc5c521b7d0ea00ac994dba5f";
/// It must read the rustdoc JSON of the Rust version in use.
const CHECKER_VERSION: &str = "0.51.0";
const LIBRARIES: [&str; 8] =
    ["bwx-core", "bwx-bwt", "bwx-order", "bwx-xbw", "bwx-ac", "bwx-io", "bwx-sdsl", "bwx"];
const RELEASED_USERS: [&str; 3] = ["crates/bwx-cli", "tests", "benches"];

/// Installs cargo-semver-checks under target/, and returns its path.
pub(crate) fn provide_checker() -> Result<PathBuf> {
    let folder = work_folder(&format!("semver-checks-{CHECKER_VERSION}"))?;
    let checker = folder.join("bin/cargo-semver-checks");
    if !checker.exists() {
        eprintln!("installing cargo-semver-checks");
        let mut install = cargo("install cargo-semver-checks --quiet --locked --debug");
        install.args(["--version", CHECKER_VERSION]).arg("--root").arg(&folder);
        // Its own debug profile optimises the dependencies, which takes far longer than it saves.
        install.args(["--config", r#"profile.dev.package."*".opt-level=0"#]);
        install.env("CARGO_PROFILE_DEV_DEBUG", "false").run()?;
    }
    Ok(checker)
}

pub(crate) fn compare_items(checker: &Path, with_sdsl: bool) -> Result<()> {
    let libraries: Vec<_> =
        LIBRARIES.into_iter().filter(|&name| with_sdsl || name != "bwx-sdsl").collect();
    let before = describe(&check_out("released")?, &libraries, with_sdsl, "before")?;
    let after = describe(root(), &libraries, with_sdsl, "after")?;
    let mut broken = Vec::new();
    for library in libraries {
        let file = json_name(library);
        let mut check = Command::new(checker);
        check.args(["semver-checks", "--release-type", "minor"]);
        check.arg("--baseline-rustdoc").arg(before.join(&file));
        check.arg("--current-rustdoc").arg(after.join(&file));
        if check.run().is_err() {
            broken.push(library);
        }
    }
    ensure!(broken.is_empty(), "cargo-semver-checks failed on {}", broken.join(", "));
    Ok(())
}

fn json_name(library: &str) -> String {
    format!("{}.json", library.replace('-', "_"))
}

/// Writes the rustdoc JSON of a checkout's libraries into a folder of this name. The checker could
/// do so itself, but would compile the dependencies twice for each library.
fn describe(checkout: &Path, libraries: &[&str], with_sdsl: bool, name: &str) -> Result<PathBuf> {
    let (build, folder) = (work_folder("api/build")?, work_folder(&format!("api/{name}"))?);
    // Both checkouts write the same files, and cargo would take the other's for its own.
    if build.join("doc").exists() {
        fs::remove_dir_all(build.join("doc"))?;
    }
    let mut doc = cargo("doc --quiet --lib --no-deps");
    doc.args(libraries.iter().flat_map(|library| ["--package", library]));
    doc.args(with_sdsl.then_some("--all-features")).current_dir(checkout);
    doc.env("CARGO_TARGET_DIR", &build).env("RUSTC_BOOTSTRAP", "1").env(
        "RUSTDOCFLAGS",
        "-Z unstable-options --output-format json --document-private-items \
         --document-hidden-items --cap-lints allow",
    );
    doc.run()?;
    for file in libraries.iter().map(|library| json_name(library)) {
        fs::rename(build.join("doc").join(&file), folder.join(&file))?;
    }
    Ok(folder)
}

pub(crate) fn compile_released_users(with_sdsl: bool) -> Result<()> {
    let users = check_out("users")?;
    let mut manifest = String::new();
    for line in git("show").arg(format!("{RELEASED_COMMIT}:Cargo.toml")).read()?.lines() {
        let (key, _) = line.split_once(" = ").unwrap_or_default();
        manifest += &match key {
            "members" | "default-members" => format!("{key} = {RELEASED_USERS:?}"),
            _ if LIBRARIES.contains(&key) => {
                format!("{key} = {{ path = {:?} }}", root().join("crates").join(key))
            }
            _ => line.to_owned(),
        };
        manifest.push('\n');
    }
    fs::write(users.join("Cargo.toml"), manifest)?;
    fs::copy(root().join("Cargo.lock"), users.join("Cargo.lock"))?;
    let mut check = cargo("check --quiet --workspace --all-targets");
    check.args(with_sdsl.then_some("--all-features")).current_dir(&users);
    check.env("CARGO_TARGET_DIR", work_folder("api/build")?).env("RUSTC_BOOTSTRAP", "1");
    check.run().context("the released command, tests or benchmarks no longer compile")
}

/// A copy of the released commit under target/.
fn check_out(name: &str) -> Result<PathBuf> {
    let api = work_folder("api")?;
    let checkout = api.join(format!("{name}-{RELEASED_COMMIT:.7}"));
    if !checkout.exists() {
        let partial = tempfile::tempdir_in(&api)?;
        let archive = tempfile::NamedTempFile::new_in(&api)?;
        git("archive").arg("--output").arg(archive.path()).arg(RELEASED_COMMIT).run().context(
            "the released commit is missing: a shallow clone needs `git fetch --unshallow`",
        )?;
        Command::new("tar").arg("-xf").arg(archive.path()).current_dir(&partial).run()?;
        fs::rename(partial.keep(), &checkout)?;
    }
    Ok(checkout)
}

fn git(verb: &str) -> Command {
    let mut git = Command::new("git");
    git.current_dir(root()).arg(verb);
    git
}
