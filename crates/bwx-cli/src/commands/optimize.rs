//! `bwx optimize`.

use std::path::PathBuf;

use bwx::{SampleRate, Stage, Stored};

use crate::console::Console;
use crate::saving::SaveArgs;

const EXAMPLES: &str = "\
Examples:
  bwx optimize reads.bwx -o smaller.bwx
  bwx import reads.fmd --from fmd -o - | bwx optimize - --forget-order -o reads.bwx";

/// Bring an existing BWT or XBW to the fewest runs
///
/// The original input is not needed. Numbers and names stay with their records. Position samples
/// are chosen anew, which makes locate fast on a repetitive index that had none by runs.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// A BWT or an XBW
    file: PathBuf,
    #[command(flatten)]
    save: SaveArgs,
    /// Do not store the input order: a smaller file, with the records numbered anew
    #[arg(long)]
    forget_order: bool,
}

pub(crate) fn run(args: Args, console: &Console) -> anyhow::Result<()> {
    let destination = args.save.create(&[&args.file])?;
    console.stage(Stage::Reading);
    let stored = Stored::open(&args.file)?;
    console.stage(Stage::Ordering);
    let runs_before = stored.run_count();
    let mut stored = stored.optimized().map_err(|error| error.in_file(&args.file))?;
    if let Stored::Index(index) = &mut stored {
        index.set_sample_rate(SampleRate::Auto);
    }
    if args.forget_order {
        stored.forget_order();
    }
    destination.save_beside(stored, Some(runs_before), "before", console)
}
