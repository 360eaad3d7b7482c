//! A library says what is wrong, in words and as a kind. Only the command names flags.

use std::error::Error as _;
use std::path::{Path, PathBuf};
use std::{fs, io};

use bwx::sequences::{ErrorKind, ReadOptions, Reader};
use bwx_tests::Sandbox;

fn sources(folder: &Path, found: &mut Vec<PathBuf>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            sources(&path, found);
        } else if path.extension().is_some_and(|it| it == "rs") && !path.ends_with("tests.rs") {
            found.push(path);
        }
    }
}

fn names_a_flag_or_command(text: &str) -> bool {
    let is_flag = |(at, _)| text[at + 2..].starts_with(|next: char| next.is_ascii_lowercase());
    text.match_indices("--").any(is_flag) || text.contains("`bwx ")
}

/// Outside comments and tests, two dashes and a letter can only be in a string.
#[test]
fn no_string_in_a_library_names_a_flag_or_a_command() {
    let crates = Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates");
    let offenders = |names: &[&str]| {
        let mut files = Vec::new();
        names.iter().for_each(|name| sources(&crates.join(name).join("src"), &mut files));
        files.retain(|file| {
            let source = fs::read_to_string(file).unwrap();
            let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
            code.lines().any(|line| names_a_flag_or_command(line.split("//").next().unwrap()))
        });
        files
    };
    let libraries =
        ["bwx", "bwx-ac", "bwx-bwt", "bwx-core", "bwx-io", "bwx-order", "bwx-sdsl", "bwx-xbw"];
    assert_eq!(offenders(&libraries), Vec::<std::path::PathBuf>::new());
    assert!(!offenders(&["bwx-cli"]).is_empty());
}

#[test]
fn the_command_adds_its_advice_to_the_librarys_message() {
    let sandbox = Sandbox::new();
    for (contents, kind, advice) in [
        (">=\n<=\n==\n>>\n", ErrorKind::AmbiguousFormat, "--format lines"),
        ("title\n>a\nACGT\n", ErrorKind::TextBeforeRecords, "--format lines"),
        ("LOCUS     a\n", ErrorKind::NotSequences, "--format lines"),
        (">a\nAC>b\nGT\n", ErrorKind::JoinedHeader, "--alphabet bytes"),
        (">a\nE!\n", ErrorKind::AmbiguousRecord, "--alphabet bytes"),
        ("RLD\x03", ErrorKind::OtherBwt, "`bwx import`"),
    ] {
        let source = io::Cursor::new(contents);
        let error = Reader::from_reader("in", source, &ReadOptions::default()).unwrap_err();
        assert_eq!(error.kind(), kind);
        sandbox.write("in", contents);
        let line = sandbox.fails("build in -o out");
        let added = line.strip_prefix(&format!("bwx: error: {error}; "));
        assert!(added.is_some_and(|added| added.contains(advice)), "{line}");
    }
}

#[test]
fn a_missing_file_yields_the_systems_error() {
    let sandbox = Sandbox::new();
    let error = Reader::open(&[sandbox.path("absent.fa")], &ReadOptions::default()).unwrap_err();
    let error = bwx::Error::from(error);
    assert!(matches!(error, bwx::Error::Sequences(_)));
    assert_eq!(error.kind(), bwx::ErrorKind::Io);
    for system in [error.io_error(), error.source().and_then(|source| source.downcast_ref())] {
        assert_eq!(system.map(io::Error::kind), Some(io::ErrorKind::NotFound));
    }
    assert_eq!(sandbox.fails("build absent.fa -o out").matches("os error").count(), 1);
}
