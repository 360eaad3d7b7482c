//! `bwx scan`.

use crate::console::Console;

const EXAMPLES: &str = "\
Example:
  bwx scan FILE";

/// Find an automaton's patterns in texts
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {}

pub(crate) fn run(_: Args, _: &Console) -> anyhow::Result<()> {
    anyhow::bail!("scan is not implemented yet")
}
