//! `bwx merge`.

use crate::console::Console;

const EXAMPLES: &str = "\
Example:
  bwx merge FILE";

/// Join indexes into one
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {}

pub(crate) fn run(_: Args, _: &Console) -> anyhow::Result<()> {
    anyhow::bail!("merge is not implemented yet")
}
