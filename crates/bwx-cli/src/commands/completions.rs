//! `bwx completions`.

use std::io::Write;

use clap_complete::Shell;

use crate::console::Console;
use crate::help;
use crate::saving::stdout;

const EXAMPLES: &str = "\
Examples:
  bwx completions bash > ~/.local/share/bash-completion/completions/bwx
  bwx completions fish > ~/.config/fish/completions/bwx.fish";

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The shell
    shell: Shell,
}

pub(crate) fn run(args: Args, console: &Console) -> anyhow::Result<()> {
    // The generator panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut help::command(), "bwx", &mut script);
    let mut output = stdout(console)?;
    output.write_all(&script)?;
    Ok(output.finish()?)
}
