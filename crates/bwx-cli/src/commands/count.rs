//! `bwx count`.

use crate::console::Console;

const EXAMPLES: &str = "\
Example:
  bwx count FILE";

/// Count patterns in an index
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {}

pub(crate) fn run(_: Args, _: &Console) -> anyhow::Result<()> {
    anyhow::bail!("count is not implemented yet")
}
