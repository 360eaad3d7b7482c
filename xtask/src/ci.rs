//! `cargo xtask ci`: every check, in one command.

use std::env;
use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};

use crate::process::Run;
use crate::workspace::{cargo, root};
use crate::{api, python, release, sdsl, transcript, venv, workflow};

#[derive(Args)]
pub(crate) struct Options {
    /// Run these steps alone
    #[arg(long, value_delimiter = ',', value_name = "STEP,...")]
    only: Vec<Step>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Step {
    Fmt,
    Actions,
    Clippy,
    Doc,
    Test,
    Transcript,
    Api,
    Python,
    Workflow,
    Release,
}

/// What was left out for want of a tool. Under CI that is a failure.
#[derive(Default)]
struct Skips(Vec<String>);

impl Skips {
    fn unless_provided<T>(&mut self, what: &str, provided: Result<T>) -> Option<T> {
        provided.map_err(|error| self.0.push(format!("{what}: {error:#}"))).ok()
    }
}

pub(crate) fn run(options: &Options) -> Result<()> {
    let steps = if options.only.is_empty() { Step::value_variants() } else { &options.only };
    let mut skips = Skips::default();
    let with_sdsl = skips.unless_provided("bwx-sdsl", sdsl::provide()).is_some();

    let mut failures = Vec::new();
    for &step in steps {
        eprintln!("==> {step:?}");
        let started = Instant::now();
        if let Err(error) = run_step(step, with_sdsl, &mut skips) {
            failures.push(format!("{step:?}: {error:#}"));
        }
        eprintln!("<== {step:?} took {} s", started.elapsed().as_secs());
    }

    skips.0.iter().for_each(|skip| eprintln!("SKIPPED {skip}"));
    failures.iter().for_each(|failure| eprintln!("FAILED {failure}"));
    ensure!(failures.is_empty(), "{} of {} steps failed", failures.len(), steps.len());
    ensure!(skips.0.is_empty() || env::var_os("CI").is_none(), "under CI a skip is a failure");
    eprintln!("all {} steps passed", steps.len());
    Ok(())
}

fn run_step(step: Step, with_sdsl: bool, skips: &mut Skips) -> Result<()> {
    let everything = if with_sdsl { "--workspace --all-features" } else { "--workspace" };
    // The fuzz targets are a workspace of their own.
    let fuzz = "--manifest-path fuzz/Cargo.toml";
    match step {
        Step::Fmt => {
            cargo("fmt --all --check").run()?;
            cargo(&format!("fmt --check {fuzz}")).run()
        }
        Step::Actions => {
            let tools = venv::provide("actionlint", &root().join(".github/requirements.txt"));
            skips.unless_provided("actionlint", tools).map_or(Ok(()), |tools| {
                Command::new(tools.join("actionlint")).current_dir(root()).run()
            })
        }
        Step::Clippy => {
            let scopes = [
                &format!("{everything} --all-targets"),
                "--package bwx-cli --all-targets",
                "--package bwx --no-default-features",
                &format!("{fuzz} --all-targets"),
            ];
            scopes.iter().try_for_each(|scope| {
                cargo(&format!("clippy {scope} -- --deny warnings"))
                    .env("CARGO_TARGET_DIR", root().join("target"))
                    .run()
            })
        }
        Step::Doc => cargo(&format!("doc {everything} --lib --no-deps"))
            .env("RUSTDOCFLAGS", "--deny warnings")
            .run(),
        Step::Test => cargo(&format!("test {everything} --no-fail-fast")).run(),
        Step::Transcript => transcript::run(&transcript::Options::default()),
        Step::Api => {
            api::compile_released_users(with_sdsl)?;
            skips
                .unless_provided("cargo-semver-checks", api::provide_checker())
                .map_or(Ok(()), |checker| api::compare_items(&checker, with_sdsl))
        }
        Step::Python => skips
            .unless_provided("the Python package", python::provide())
            .map_or(Ok(()), |tools| python::check(&tools)),
        Step::Workflow => skips
            .unless_provided("the Snakemake workflow", workflow::provide())
            .map_or(Ok(()), |snakemake| workflow::test(&snakemake)),
        Step::Release => release::rehearse(with_sdsl),
    }
}
