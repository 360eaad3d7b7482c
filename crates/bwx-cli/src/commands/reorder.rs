//! `bwx reorder`.

use crate::console::Console;

const EXAMPLES: &str = "\
Example:
  bwx reorder FILE";

/// Write the input's records in the order that gives any BWT tool the fewest runs
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {}

pub(crate) fn run(_: Args, _: &Console) -> anyhow::Result<()> {
    anyhow::bail!("reorder is not implemented yet")
}
