//! Each crate uses only the crates below it, and the algorithm crates stay light and silent.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

/// Each crate, and those of ours that it may use, in its tests too.
const LAYERS: [(&str, &[&str]); 10] = [
    ("bwx-core", &[]),
    ("bwx-bwt", &["bwx-core"]),
    ("bwx-order", &["bwx-core"]),
    ("bwx-xbw", &["bwx-core", "bwx-bwt"]),
    ("bwx-ac", &["bwx-core", "bwx-bwt", "bwx-xbw"]),
    ("bwx-io", &["bwx-core"]),
    ("bwx-sdsl", &["bwx-core"]),
    ("bwx", &["bwx-core", "bwx-bwt", "bwx-order", "bwx-xbw", "bwx-ac", "bwx-io", "bwx-sdsl"]),
    ("bwx-cli", &["bwx"]),
    ("bwx-python", &["bwx"]),
];
const ALGORITHM_CRATES: [&str; 5] = ["bwx-core", "bwx-bwt", "bwx-order", "bwx-xbw", "bwx-ac"];

fn crates_folder() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../crates"))
}

/// The packages in the crate's dependency tree, itself left out.
fn dependencies(name: &str, options: &str) -> BTreeSet<String> {
    let mut tree = Command::new(env!("CARGO"));
    tree.args(["tree", "--prefix", "none", "--package", name]).args(options.split(' '));
    let output = tree.current_dir(crates_folder()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let lines = String::from_utf8(output.stdout).unwrap();
    lines.lines().skip(1).filter_map(|line| line.split(' ').next()).map(str::to_owned).collect()
}

/// Fails if a source file under `folder` holds one of the words, outside comments and tests.
fn assert_never_says(folder: &Path, words: &[&str]) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            assert_never_says(&path, words);
        } else if !path.ends_with("tests.rs") {
            let source = fs::read_to_string(&path).unwrap();
            let code = source.lines().take_while(|&line| line != "mod tests {");
            for line in code.filter(|line| !line.trim_start().starts_with("//")) {
                assert!(
                    !words.iter().any(|word| line.contains(word)),
                    "{}: {line}",
                    path.display()
                );
            }
        }
    }
}

#[test]
fn every_crate_has_a_layer() {
    let folders = fs::read_dir(crates_folder()).unwrap();
    let found: BTreeSet<_> = folders.map(|entry| entry.unwrap().file_name()).collect();
    assert_eq!(found, LAYERS.iter().map(|(name, _)| name.into()).collect());
}

#[test]
fn crates_use_only_the_layers_below() {
    for (name, allowed) in LAYERS {
        let direct = dependencies(name, "--depth 1 --all-features --edges normal,build,dev");
        let ours: Vec<_> = direct.iter().filter(|used| used.starts_with("bwx")).collect();
        assert_eq!(ours.is_empty(), allowed.is_empty(), "{name} uses {ours:?}");
        assert!(ours.iter().all(|used| allowed.contains(&used.as_str())), "{name} uses {ours:?}");
    }
}

#[test]
fn nobody_pulls_in_more_than_their_job_needs() {
    let terminal = ["clap", "indicatif"];
    let files_and_c = ["flate2", "zstd", "bzip2", "liblzma", "tempfile", "cc", "cxx"];
    let mut unwanted = vec![("bwx", &terminal[..]), ("bwx-cli", &["cxx", "bwx-sdsl"])];
    unwanted.extend(
        ALGORITHM_CRATES.iter().flat_map(|&name| [(name, &terminal[..]), (name, &files_and_c)]),
    );
    for (name, packages) in unwanted {
        let all = dependencies(name, "--edges normal,build");
        assert!(all.contains("rayon"), "the tree of {name} was misread: {all:?}");
        packages
            .iter()
            .for_each(|&package| assert!(!all.contains(package), "{name} pulls in {package}"));
    }
}

#[test]
fn a_plain_build_has_every_crate_but_the_one_that_needs_python() {
    let mut tree = Command::new(env!("CARGO"));
    let output = tree.args(["tree", "--prefix", "none"]).current_dir(crates_folder()).output();
    let lines = String::from_utf8(output.unwrap().stdout).unwrap();
    let built: BTreeSet<_> = lines.lines().filter_map(|line| line.split(' ').next()).collect();
    for (name, _) in LAYERS {
        assert_eq!(built.contains(name), name != "bwx-python", "{name}");
    }
    assert!(!built.contains("pyo3"));
}

#[test]
fn libraries_do_not_print_and_algorithms_touch_no_files() {
    for (name, _) in LAYERS.iter().filter(|(name, _)| *name != "bwx-cli") {
        let source = crates_folder().join(name).join("src");
        assert_never_says(&source, &["print!", "println!", "dbg!"]);
        if ALGORITHM_CRATES.contains(name) {
            assert_never_says(&source, &["std::fs", "File::"]);
        }
    }
}
