//! `bwx count`.

use bwx::bwx_core::Rank;
use bwx::query::{Options, Searcher};

use crate::console::Console;
use crate::lines::Lines;
use crate::queries::{Answer, Batch, QueryArgs};

const EXAMPLES: &str = "\
Examples:
  bwx count reads.bwx GATTACA ACGT
  bwx count reads.bwx --queries kmers.txt
  bwx count genomes.bwx --degenerate --mismatches 1 GTGYCAGCMGCCGCGGTAA";

/// Count patterns in an index
///
/// Prints each pattern's name and its number of occurrences, overlaps included. An index built with
/// --both-strands or --orient counts those on either strand.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    query: QueryArgs,
}

pub(crate) fn run(args: Args, console: &Console) -> anyhow::Result<()> {
    let (index, lines) = args.query.open("count", console)?;
    args.query.answer(&index, lines, &mut Counts(args.query.options()), console)
}

struct Counts(Options);

impl Answer for Counts {
    fn write(
        &mut self,
        searcher: &mut Searcher<'_, impl Rank>,
        batch: &Batch,
        lines: &mut Lines,
    ) -> bwx::Result<()> {
        let counts = searcher.count_with(&batch.patterns(), self.0)?;
        Ok(lines.write(counts.len(), |at, text| {
            text.name(batch.name(at)).field(counts[at]).end_line()
        })?)
    }
}
