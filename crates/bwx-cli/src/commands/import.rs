//! `bwx import`.

use crate::console::Console;

const EXAMPLES: &str = "\
Example:
  bwx import FILE";

/// Make an index of another tool's BWT
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {}

pub(crate) fn run(_: Args, _: &Console) -> anyhow::Result<()> {
    anyhow::bail!("import is not implemented yet")
}
