//! `bwx dict`.

use crate::console::Console;

const EXAMPLES: &str = "\
Example:
  bwx dict FILE";

/// Build an Aho-Corasick automaton of patterns
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {}

pub(crate) fn run(_: Args, _: &Console) -> anyhow::Result<()> {
    anyhow::bail!("dict is not implemented yet")
}
