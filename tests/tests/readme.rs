//! The `sh` blocks of the READMEs run as written.

#![cfg(unix)]

use std::os::unix::fs::symlink;
use std::process::Command;
use std::{env, fs};

use bwx_tests::{Outcome, Sandbox, binary, workspace_root};

/// The lines of every `sh` block.
fn shell_lines(markdown: &str) -> Vec<&str> {
    let blocks = markdown.split("```sh\n").skip(1);
    blocks.flat_map(|block| block.lines().take_while(|line| *line != "```")).collect()
}

/// The line with the built program in place of `cargo run`, or `None` if it installs or tests.
fn without_cargo(line: &str) -> Option<String> {
    const SKIPPED: [&str; 3] = ["cargo install ", "cargo test", "cargo xtask ci"];
    if SKIPPED.iter().any(|start| line.starts_with(start)) {
        return None;
    }
    Some(match line.split_once(" -- ") {
        Some((cargo, arguments)) if cargo.starts_with("cargo run") => format!("bwx {arguments}"),
        _ => line.to_owned(),
    })
}

/// Runs the commands in order, in a folder that has the checkout's fixtures and an empty `docs`.
fn run_commands_of(readme: &str) {
    let markdown = fs::read_to_string(workspace_root().join(readme)).unwrap();
    let script: Vec<String> =
        shell_lines(&markdown).into_iter().filter_map(without_cargo).collect();
    assert!(script.iter().any(|line| line.contains("bwx build")), "{readme} builds no index");

    let sandbox = Sandbox::new();
    symlink(workspace_root().join("fixtures"), sandbox.path("fixtures")).unwrap();
    for folder in ["bin", "docs"] {
        fs::create_dir(sandbox.path(folder)).unwrap();
    }
    symlink(binary(), sandbox.path("bin/bwx")).unwrap();
    let path = format!("{}:{}", sandbox.path("bin").display(), env::var("PATH").unwrap());

    let mut bash = Command::new("bash");
    bash.args(["-euxo", "pipefail", "-c", &script.join("\n")]);
    Outcome::of(bash.current_dir(sandbox.folder()).env("PATH", path)).success();
}

#[test]
fn the_commands_of_the_main_readme_succeed() {
    run_commands_of("README.md");
}

#[test]
fn the_commands_of_the_programs_readme_succeed() {
    run_commands_of("crates/bwx-cli/README.md");
}
