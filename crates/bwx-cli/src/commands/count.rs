//! `bwx count`.

use std::io::Write;

use bwx::Catalog;
use bwx::bwx_core::Rank;
use bwx::output::Output;
use bwx::query::Searcher;

use crate::console::Console;
use crate::queries::{Answer, Batch, QueryArgs, write_field};

const EXAMPLES: &str = "\
Examples:
  bwx count reads.bwx GATTACA ACGT
  bwx count reads.bwx --queries kmers.txt";

/// Count patterns in an index
///
/// Prints each pattern's name and its number of exact occurrences, overlaps included. An index
/// built with --both-strands counts those on either strand.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    query: QueryArgs,
}

pub(crate) fn run(args: Args, console: &Console) -> anyhow::Result<()> {
    args.query.run::<Counts>("count", console)
}

struct Counts;

impl Answer for Counts {
    fn write(
        searcher: &mut Searcher<'_, impl Rank>,
        _: &Catalog,
        batch: &Batch,
        output: &mut Output,
    ) -> bwx::Result<()> {
        for (pattern, count) in searcher.count(&batch.patterns()).into_iter().enumerate() {
            batch.write_name(pattern, output)?;
            write_field(count, output)?;
            output.write_all(b"\n")?;
        }
        Ok(())
    }
}
