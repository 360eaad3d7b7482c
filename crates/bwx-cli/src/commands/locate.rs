//! `bwx locate`.

use std::num::NonZero;

use bwx::Catalog;
use bwx::bwx_core::Rank;
use bwx::query::{Hit, Options, Searcher};

use crate::console::Console;
use crate::lines::{Lines, Text};
use crate::queries::{Answer, Batch, QueryArgs, advise_on_positions};
use crate::units::Count;

const EXAMPLES: &str = "\
Examples:
  bwx locate reads.bwx GATTACA
  bwx locate genomes.bwx --queries primers.fa --degenerate --bed -o primers.bed
  bwx locate genomes.bwx --queries genes.fa --records";

/// List every occurrence of patterns in an index
///
/// Prints the record's name, the start, the end and the pattern's name; for an index built with
/// --both-strands or --orient, then the strand; with --mismatches, then their number. Positions
/// count from 0 in the record as it was given, and the end is exclusive. A record goes by its input
/// number unless the index was built with --names.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    query: QueryArgs,
    /// List at most N occurrences of each pattern, those with the fewest mismatches
    #[arg(long, value_name = "N", conflicts_with = "records")]
    max_hits: Option<NonZero<usize>>,
    /// Print a line for each record that holds a pattern instead: record, pattern, occurrences
    #[arg(long, conflicts_with = "bed")]
    records: bool,
    /// Print BED6: record, start, end, pattern, a score of 0, strand
    #[arg(long)]
    bed: bool,
}

pub(crate) fn run(args: Args, console: &Console) -> anyhow::Result<()> {
    let (index, lines) = args.query.open("locate", console)?;
    advise_on_positions(&index, console);
    let catalog = index.catalog();
    if args.records {
        let mut records = Records { catalog, options: args.query.options() };
        return args.query.answer(&index, lines, &mut records, console);
    }
    let has_strands = catalog.has_both_strands() || catalog.is_oriented();
    if has_strands && !args.bed {
        console.notice("the strand is in column 5; --bed puts it in column 6, where BED has it");
    }
    let max_hits = args.max_hits.map_or(usize::MAX, NonZero::get);
    let mut hits = Hits {
        columns: Columns {
            catalog,
            is_bed: args.bed,
            has_strand: has_strands || args.bed,
            has_mismatches: args.query.mismatches.is_some() && !args.bed,
        },
        options: args.query.options().max_hits(max_hits),
        cut: 0,
    };
    args.query.answer(&index, lines, &mut hits, console)?;
    if hits.cut > 0 {
        console.notice(format_args!(
            "--max-hits left out occurrences of {}",
            Count(hits.cut, "pattern")
        ));
    }
    Ok(())
}

struct Hits<'a> {
    columns: Columns<'a>,
    options: Options,
    /// The patterns so far that have more hits than were listed.
    cut: usize,
}

struct Columns<'a> {
    catalog: &'a Catalog,
    is_bed: bool,
    has_strand: bool,
    has_mismatches: bool,
}

impl Columns<'_> {
    #[inline]
    fn spell(&self, hit: &Hit, batch: &Batch, text: &mut Text) {
        text.name(self.catalog.name(hit.record)).field(hit.start).field(hit.end);
        text.bytes(b"\t").name(batch.name(hit.pattern));
        if self.is_bed {
            text.field(0);
        }
        if self.has_strand {
            text.bytes(&[b'\t', hit.strand.sign() as u8]);
        }
        if self.has_mismatches {
            text.field(hit.mismatches.into());
        }
        text.end_line();
    }
}

impl Answer for Hits<'_> {
    fn write(
        &mut self,
        searcher: &mut Searcher<'_, impl Rank>,
        batch: &Batch,
        lines: &mut Lines,
    ) -> bwx::Result<()> {
        let mut waiting = lines.queue(|hit, text| self.columns.spell(hit, batch, text));
        self.cut +=
            searcher.locate_with(&batch.patterns(), self.options, |hit| waiting.push(hit))?;
        Ok(waiting.flush()?)
    }
}

struct Records<'a> {
    catalog: &'a Catalog,
    options: Options,
}

impl Answer for Records<'_> {
    fn write(
        &mut self,
        searcher: &mut Searcher<'_, impl Rank>,
        batch: &Batch,
        lines: &mut Lines,
    ) -> bwx::Result<()> {
        let mut waiting = lines.queue(|&(pattern, record, count), text| {
            text.name(self.catalog.name(record)).bytes(b"\t").name(batch.name(pattern));
            text.field(count).end_line();
        });
        let report = |pattern, record, count| waiting.push((pattern, record, count));
        searcher.records(&batch.patterns(), self.options, report)?;
        Ok(waiting.flush()?)
    }
}
