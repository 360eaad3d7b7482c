//! `bwx man`.

use std::fs;
use std::path::PathBuf;

use anyhow::Context;
use clap_mangen::Man;

use crate::console::Console;
use crate::help;
use crate::saving::stdout;

const EXAMPLES: &str = "\
Examples:
  bwx man | man -l -
  bwx man --dir ~/.local/share/man/man1";

/// Print the manual page, or write one for each command
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Write bwx.1, bwx-build.1 and the others into this folder
    #[arg(long, value_hint = clap::ValueHint::DirPath)]
    dir: Option<PathBuf>,
}

pub(crate) fn run(args: Args, console: &Console) -> anyhow::Result<()> {
    let Some(folder) = args.dir else {
        let mut output = stdout(console)?;
        Man::new(help::command()).render(&mut output)?;
        return Ok(output.finish()?);
    };
    let written = fs::create_dir_all(&folder)
        .and_then(|()| clap_mangen::generate_to(help::command(), &folder));
    written.with_context(|| format!("cannot write to {}", folder.display()))
}
