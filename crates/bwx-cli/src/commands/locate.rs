//! `bwx locate`.

use std::io::Write;

use bwx::Catalog;
use bwx::bwx_core::Rank;
use bwx::output::Output;
use bwx::query::Searcher;

use crate::console::Console;
use crate::queries::{Answer, Batch, QueryArgs, write_field};

const EXAMPLES: &str = "\
Examples:
  bwx locate reads.bwx GATTACA
  bwx locate genomes.bwx --queries primers.fa -o primers.bed";

/// List every occurrence of patterns in an index
///
/// Prints the record's name, the start, the end and the pattern's name; for an index built with
/// --both-strands, then the strand. Positions count from 0 in the record as it was given, and the
/// end is exclusive. A record goes by its input number unless the index was built with --names.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    query: QueryArgs,
}

pub(crate) fn run(args: Args, console: &Console) -> anyhow::Result<()> {
    args.query.run::<Hits>("locate", console)
}

struct Hits;

impl Answer for Hits {
    fn write(
        searcher: &mut Searcher<'_, impl Rank>,
        catalog: &Catalog,
        batch: &Batch,
        output: &mut Output,
    ) -> bwx::Result<()> {
        searcher.locate(&batch.patterns(), |hit| {
            catalog.name(hit.record).write_to(output)?;
            write_field(hit.start, output)?;
            write_field(hit.end, output)?;
            output.write_all(b"\t")?;
            batch.write_name(hit.pattern, output)?;
            if catalog.has_both_strands() {
                output.write_all(&[b'\t', hit.strand.sign() as u8])?;
            }
            output.write_all(b"\n")
        })
    }
}
