//! `bwx merge`.

use std::path::PathBuf;

use bwx::Stored;
use bwx::merge::merge_files;

use crate::arguments::OrderArg;
use crate::console::Console;
use crate::saving::SaveArgs;

const EXAMPLES: &str = "\
Examples:
  bwx merge lane1.bwx lane2.bwx -o sample.bwx
  bwx merge shards/*.bwx --order input -o all.bwx";

/// Join indexes into one, with the fewest runs
///
/// The indexes may be in any order, but must agree in alphabet, strands and reversal. Input numbers
/// continue from file to file, and names stay with their records. Oriented indexes merge only with
/// each other, and keep their strands.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The indexes to join
    #[arg(required = true, value_name = "INDEX")]
    indexes: Vec<PathBuf>,
    #[command(flatten)]
    save: SaveArgs,
    /// The order of the strings in the BWT
    #[arg(long, value_enum, default_value_t)]
    order: OrderArg,
    /// Do not store the input order: a smaller index, with the records numbered anew
    #[arg(long)]
    forget_order: bool,
}

pub(crate) fn run(args: Args, console: &Console) -> anyhow::Result<()> {
    let destination = args.save.create(&args.indexes)?;
    let mut index = merge_files(&args.indexes, args.order.into(), &|event| console.show(event))?;
    if index.catalog().is_oriented() && args.indexes.len() > 1 {
        console.notice(
            "each index keeps the strands that were chosen for it alone; one `bwx build --orient` of \
             all the records may give fewer runs",
        );
    }
    if args.forget_order {
        index.forget_order();
    }
    destination.save(Stored::Index(index), console)
}
