//! `bwx lookup`.

use crate::console::Console;

const EXAMPLES: &str = "\
Example:
  bwx lookup FILE";

/// Find whole keys, or keys by prefix, in an XBW or an automaton
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {}

pub(crate) fn run(_: Args, _: &Console) -> anyhow::Result<()> {
    anyhow::bail!("lookup is not implemented yet")
}
