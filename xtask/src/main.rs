//! The project's chores: `cargo xtask --help` lists them.

#![forbid(unsafe_code)]

mod ci;
mod debian;
mod process;
mod sdsl;
mod workspace;

use anyhow::Result;
use clap::Parser;

/// The project's chores. Whatever they fetch or make goes under target/.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run every check and test
    Ci(ci::Options),
    /// Fetch the headers of sdsl-lite 3, which the feature `sdsl` needs
    Sdsl,
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Ci(options) => ci::run(&options),
        Task::Sdsl => sdsl::provide(),
    }
}
