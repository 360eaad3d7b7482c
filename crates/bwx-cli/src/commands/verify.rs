//! `bwx verify`.

use std::path::PathBuf;

use crate::console::Console;
use crate::saving::size;
use crate::units::Count;

const EXAMPLES: &str = "\
Example:
  bwx verify reads.bwx";

/// Check a .bwx file through and through
///
/// Every command checks a file's checksums. This one also follows every string from end to end,
/// and checks the counts, the strands, the position samples, and that an order called optimal has
/// the fewest runs. It exits with 1 if anything is wrong.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// A .bwx file of any kind
    file: PathBuf,
}

pub(crate) fn run(args: Args, console: &Console) -> anyhow::Result<()> {
    console.stage("verifying");
    let summary = bwx::verify_file(&args.file)?;
    console.summary(format_args!("ok: {}, {}", size(&summary), Count(summary.runs, "run")));
    Ok(())
}
