//! `bwx locate`.

use crate::console::Console;

const EXAMPLES: &str = "\
Example:
  bwx locate FILE";

/// List every occurrence of patterns in an index
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {}

pub(crate) fn run(_: Args, _: &Console) -> anyhow::Result<()> {
    anyhow::bail!("locate is not implemented yet")
}
