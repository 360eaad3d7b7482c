//! Helpers shared by the cross-crate tests: a naive [`model`] of the
//! definitions, [`random`] collections, and a [`Sandbox`] that runs `bwx`.

#![forbid(unsafe_code)]

pub mod model;
pub mod random;
mod sandbox;

use std::path::{Path, PathBuf};

pub use sandbox::{Outcome, Sandbox, binary};

/// The root of the checkout.
pub fn workspace_root() -> &'static Path {
    let this_crate = Path::new(env!("CARGO_MANIFEST_DIR"));
    this_crate.parent().expect("the crate is in the workspace")
}

/// The path of a file under `fixtures/`.
pub fn fixture(name: &str) -> PathBuf {
    workspace_root().join("fixtures").join(name)
}

/// The strings as FASTA records named `s0`, `s1`, and so on.
pub fn fasta(strings: &[impl AsRef<str>]) -> String {
    let records = strings.iter().enumerate();
    records.map(|(number, string)| format!(">s{number}\n{}\n", string.as_ref())).collect()
}

/// The strings, one a line.
pub fn lines(strings: &[impl AsRef<str>]) -> String {
    strings.iter().map(|string| format!("{}\n", string.as_ref())).collect()
}

/// The items in ascending order, to compare collections whose order is free.
pub fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort();
    items
}
