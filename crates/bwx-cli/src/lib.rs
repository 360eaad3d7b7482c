#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod advice;
mod arguments;
mod commands;
mod console;
mod help;
mod interrupt;
mod limits;
mod lines;
mod queries;
mod saving;
mod units;

use std::io::{self, ErrorKind};
use std::num::NonZero;
use std::process::ExitCode;

use clap::{FromArgMatches, Parser};

use commands::Command;
use console::Console;

/// Build, search and convert Burrows-Wheeler transforms of string collections,
/// with the fewest runs possible
#[derive(Parser)]
#[command(name = "bwx", bin_name = "bwx", version, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Threads to use [default: all cores]
    #[arg(short, long, global = true, value_name = "N", help_heading = help::GENERAL)]
    threads: Option<NonZero<u16>>,
    /// Print only results and errors
    #[arg(short, long, global = true, help_heading = help::GENERAL)]
    quiet: bool,
}

/// Runs `bwx` on the arguments of the process. The status is 0, 1 for a failure, or 2 for wrong
/// usage.
///
/// It sets up rayon's global pool and handles signals, so call it once, as a program's `main`.
pub fn main() -> ExitCode {
    let matches = help::command().get_matches();
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|usage| usage.exit());
    advice::set_command(matches.subcommand_name().unwrap_or_default());
    let console = Console::new(cli.quiet);
    let outcome = run(cli, &console);
    console.clear();
    match outcome.map_err(anyhow::Error::downcast::<clap::Error>) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Ok(usage)) => usage.exit(),
        Err(Err(error)) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(Err(error)) => {
            match advice::for_error(&error) {
                Some(advice) => console.error(format_args!("{}; {advice}", one_line(&error))),
                None => console.error(one_line(&error)),
            }
            ExitCode::FAILURE
        }
    }
}

fn run(cli: Cli, console: &Console) -> anyhow::Result<()> {
    let threads = limits::fit_threads(cli.threads.map_or(0, |threads| threads.get().into()));
    interrupt::clean_up_on_signals()?;
    console.watch(bwx::Control::of_process(threads)?);
    cli.command.run(console)
}

/// Whether the reader of the results has left, as `head` does: that is no failure.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.chain().any(|cause| {
        let system = match (cause.downcast_ref::<bwx::Error>(), cause.downcast_ref()) {
            (Some(error), _) => error.io_error(),
            (_, Some(bwx::output::Error::Io(error))) => Some(error),
            _ => cause.downcast_ref::<io::Error>(),
        };
        system.is_some_and(|error| error.kind() == ErrorKind::BrokenPipe)
    })
}

/// The error and its causes, less those that its message already spells out.
fn one_line(error: &anyhow::Error) -> String {
    let mut line = error.to_string();
    for cause in error.chain().skip(1).map(ToString::to_string) {
        if !line.contains(&cause) {
            line = format!("{line}: {cause}");
        }
    }
    line
}
