//! The project's chores: `cargo xtask --help` lists them.

#![forbid(unsafe_code)]

mod api;
mod bench;
mod binary;
mod ci;
mod debian;
mod measure;
mod page;
mod process;
mod python;
mod release;
mod scale;
mod sdsl;
mod serial;
mod simulate;
mod transcript;
mod venv;
mod workflow;
mod workspace;

use std::process::ExitCode;

use clap::Parser;

/// The project's chores. Whatever they fetch or make goes under target/.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run every check and test
    Ci(ci::Options),
    /// Compare each command's output with that of the released program
    Transcript(transcript::Options),
    /// Fetch the headers of sdsl-lite 3, which the feature `sdsl` needs
    Sdsl,
    /// Measure bwx beside its peers, and rewrite the tables of docs/performance.md
    Bench(bench::Options),
    /// Measure growing inputs, and rewrite the tables of docs/scale.md
    Scale(scale::Options),
    /// Try every package from outside the checkout, and publish
    Release(release::Options),
    #[command(hide = true)]
    Observe(measure::Observed),
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Ci(options) => ci::run(&options),
        Task::Transcript(options) => transcript::run(&options),
        Task::Sdsl => sdsl::provide(),
        Task::Bench(options) => bench::run(&options),
        Task::Scale(options) => scale::run(&options),
        Task::Release(options) => release::run(&options),
        Task::Observe(observed) => measure::observe(&observed),
    };
    outcome
        .inspect_err(|error| eprintln!("error: {error:#}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
