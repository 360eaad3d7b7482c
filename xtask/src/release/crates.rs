//! Which crates are published, under what name, and in what order.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::process::Run;
use crate::workspace::{build_folder, metadata};

pub(super) struct Crate {
    /// Its name in the workspace.
    pub(super) package: String,
    /// Its name in the registry: `package.metadata.release.name` if it has one.
    pub(super) name: String,
    pub(super) version: String,
    /// The packages of the workspace that it uses.
    siblings: Vec<String>,
}

/// The published crates, each after those that it uses.
pub(super) fn published() -> Result<Vec<Crate>> {
    from_metadata(&metadata()?)
}

fn from_metadata(metadata: &Value) -> Result<Vec<Crate>> {
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let mut waiting = Vec::new();
    for entry in metadata["packages"].as_array().context("cargo lists no packages")? {
        let (package, version) = (text(&entry["name"]), text(&entry["version"]));
        let name = match entry["metadata"]["release"]["name"].as_str() {
            Some(name) => name.to_owned(),
            None if entry["publish"].is_null() => package.clone(),
            None => continue,
        };
        let mut siblings = Vec::new();
        for used in entry["dependencies"].as_array().into_iter().flatten() {
            if used["path"].is_string() && used["kind"] != "dev" {
                let (sibling, requirement) = (text(&used["name"]), text(&used["req"]));
                ensure!(
                    requirement.starts_with('=') && requirement.split('.').count() == 3,
                    "{package} takes {sibling} {requirement}, but may use its hidden items, which \
                     any release may change: require one version, as in \"={version}\""
                );
                siblings.push(sibling);
            }
        }
        waiting.push(Crate { package, name, version, siblings });
    }

    let mut sorted: Vec<Crate> = Vec::new();
    while !waiting.is_empty() {
        let is_sorted = |sibling: &String| sorted.iter().any(|one| one.name == *sibling);
        let ready = waiting.iter().position(|one| one.siblings.iter().all(is_sorted));
        let ready =
            ready.with_context(|| format!("{} needs an unpublished crate", waiting[0].package))?;
        sorted.push(waiting.remove(ready));
    }
    Ok(sorted)
}

/// The crates that a tag names. It must agree with their versions.
pub(super) fn tagged<'a>(crates: &'a [Crate], tag: &str) -> Result<Vec<&'a Crate>> {
    if crates.iter().all(|one| tag == format!("v{}", one.version)) {
        return Ok(crates.iter().collect());
    }
    let is_named = |one: &&Crate| {
        [&one.name, &one.package].iter().any(|name| tag == format!("{name}-v{}", one.version))
    };
    let one = crates.iter().find(is_named).with_context(|| {
        let tags: Vec<_> =
            crates.iter().map(|one| format!("{}-v{}", one.name, one.version)).collect();
        format!("{tag} is neither the version of every crate nor one of {}", tags.join(", "))
    })?;
    Ok(vec![one])
}

impl Crate {
    pub(super) fn is_renamed(&self) -> bool {
        self.name != self.package
    }

    /// Unpacks what `cargo package` has made of it into a new folder, under its published name.
    pub(super) fn unpack(&self, folder: &Path) -> Result<()> {
        let Crate { package, name, version, .. } = self;
        let archive = build_folder()?.join(format!("package/{package}-{version}.crate"));
        fs::create_dir(folder)?;
        let mut tar = Command::new("tar");
        tar.args(["--strip-components=1", "-xzf"]).arg(archive).current_dir(folder).run()?;
        if !self.is_renamed() {
            return Ok(());
        }
        for file in ["Cargo.toml", "Cargo.lock"].map(|file| folder.join(file)) {
            let (text, line) = (fs::read_to_string(&file)?, format!("\nname = \"{package}\"\n"));
            ensure!(text.contains(&line), "{} does not name {package}", file.display());
            let renamed = text.replacen(&line, &format!("\nname = \"{name}\"\n"), 1);
            fs::write(file, renamed.replacen("\npublish = false\n", "\n", 1))?;
        }
        // Cargo writes these itself, and refuses a package that has them.
        let own_files = ["Cargo.toml.orig", ".cargo_vcs_info.json"].map(|file| folder.join(file));
        Ok(own_files.iter().filter(|file| file.exists()).try_for_each(fs::remove_file)?)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn workspace(requirement: &str) -> Result<Vec<Crate>> {
        let core = json!([{ "name": "core", "req": requirement, "path": "core" }]);
        from_metadata(&json!({ "packages": [
            { "name": "cli", "version": "0.2.0", "publish": [], "dependencies": core,
              "metadata": { "release": { "name": "tools" } } },
            { "name": "tests", "version": "0.0.0", "publish": [] },
            { "name": "core", "version": "0.2.0", "dependencies": [{ "name": "rayon", "req": "^1" }] },
        ] }))
    }

    #[test]
    fn a_tag_names_one_crate_or_all_at_their_version() -> Result<()> {
        let crates = workspace("=0.2.0")?;
        let names = |tag| Some(tagged(&crates, tag).ok()?.iter().map(|one| &*one.name).collect());
        assert_eq!(names("v0.2.0"), Some(vec!["core", "tools"]));
        assert_eq!(names("core-v0.2.0"), Some(vec!["core"]));
        assert_eq!(names("tools-v0.2.0"), Some(vec!["tools"]));
        assert_eq!(names("cli-v0.2.0"), Some(vec!["tools"]));
        assert_eq!(
            [names("core-v0.1.0"), names("v0.1.0"), names("tests-v0.0.0")],
            [None, None, None]
        );
        Ok(())
    }

    #[test]
    fn a_sibling_must_be_pinned() {
        for loose in ["^0.2.0", "=0.2", "*"] {
            assert!(
                workspace(loose).is_err_and(|error| error.to_string().contains("hidden items"))
            );
        }
    }
}
