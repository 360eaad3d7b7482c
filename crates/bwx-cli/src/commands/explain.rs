//! `bwx explain`.

use crate::console::Console;

const EXAMPLES: &str = "\
Example:
  bwx explain FILE";

/// Show the tables and the trie of a few short strings
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {}

pub(crate) fn run(_: Args, _: &Console) -> anyhow::Result<()> {
    anyhow::bail!("explain is not implemented yet")
}
