//! `bwx mem`.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::ensure;
use bwx::exchange::Fmd;
use bwx::query::{MatchOptions, MaximalMatch, Searcher, uncovered};
use bwx::sequences::{Format, Reader, open_decompressed};
use bwx::{Alphabet, Catalog, Index, Stage};

use crate::arguments::{INPUT, InputArgs};
use crate::console::Console;
use crate::lines::{Lines, Text};
use crate::queries::{
    Batch, advise_on_positions, for_each_batch, query_options, refuse_two_stdins,
};
use crate::units::parse_size;

const EXAMPLES: &str = "\
Examples:
  bwx mem -l31 genomes.bwx reads.fq.gz > matches.bed
  bwx mem -l31 -p10 genomes.bwx reads.fq.gz
  bwx mem -l51 --gap 1k human.fmd contigs.fa";

const FMD_MAGIC: &[u8] = b"RLD\x03";

/// Find the super-maximal exact matches of queries
///
/// Prints the query's name, the start, the end and the number of occurrences of each stretch that
/// occurs in the index and lies in no longer one that does, as `ropebwt3 mem` does. An index built
/// with --both-strands is searched fastest. One of a single strand is searched on that strand only.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// A .bwx file that holds a BWT, or an FMD file of ropebwt
    index: PathBuf,
    /// FASTA, FASTQ or one query a line; plain or compressed
    #[arg(required = true, value_name = "QUERIES")]
    queries: Vec<PathBuf>,
    /// Leave out matches of fewer letters
    #[arg(short = 'l', long, value_name = "N", default_value_t = 19)]
    min_length: usize,
    /// A match must occur at least so often
    #[arg(short = 'c', long, value_name = "N", default_value_t = 1)]
    min_count: usize,
    /// Add the number of positions listed, and up to N of them as name:strand:start
    #[arg(short, long, value_name = "N", conflicts_with_all = ["gap", "cov"])]
    positions: Option<usize>,
    /// Print instead each stretch of N letters or more that no match covers: query, start, end,
    /// query length
    #[arg(long, value_name = "N", value_parser = parse_gap, conflicts_with = "cov")]
    gap: Option<usize>,
    /// Print instead each query that has a match, its length and the letters covered
    #[arg(long)]
    cov: bool,
    /// The file to write, compressed if it ends in .gz, .zst, .bz2 or .xz
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// One query a line, named seq1, seq2 and so on, as in ropebwt3
    #[arg(short = 'L', conflicts_with = "format", help_heading = INPUT)]
    one_a_line: bool,
    #[command(flatten)]
    input: InputArgs,
}

/// As in ropebwt3, 0 turns the option off.
fn parse_gap(text: &str) -> Result<usize, String> {
    if text == "0" {
        Ok(0)
    } else {
        parse_size(text).map_err(|_| "expected a length such as 500 or 2k".into())
    }
}

pub(crate) fn run(args: Args, console: &Console) -> anyhow::Result<()> {
    let inputs: Vec<_> = args.queries.iter().chain([&args.index]).collect();
    refuse_two_stdins("mem", &inputs)?;
    let mut lines = Lines::create(&args.output, &inputs, console)?;
    let options = MatchOptions::new().min_len(args.min_length).min_count(args.min_count);
    let positions = args.positions.filter(|&most| most > 0);
    console.stage(Stage::Reading);
    let (is_fmd, input) = peek(&args.index).map_err(|error| error.in_file(&args.index))?;

    if is_fmd {
        ensure!(
            positions.is_none(),
            "an FMD file has no positions; make an index of it with \
             `bwx import FILE --from fmd --names FILE.len.gz -o INDEX`"
        );
        let fmd = Fmd::read_from(input).map_err(|error| error.in_file(&args.index))?;
        console.notice(match fmd.has_both_strands() {
            true => "the FMD file is taken to hold both strands, as its counts of words are even",
            false => "the FMD file holds one strand, and only that is searched",
        });
        for_each_batch(args.open_queries(Alphabet::Dna, console)?, console, |batch| {
            Ok(args.write(batch, &fmd.maximal_matches(&batch.patterns(), options), &mut lines)?)
        })?;
        return lines.finish();
    }

    let read = if positions.is_some() { Index::read_from } else { Index::read_without_samples };
    let index = read(input).map_err(|error| error.in_file(&args.index))?;
    let (catalog, mut searcher) = (index.catalog(), index.searcher());
    if catalog.alphabet() == Alphabet::Dna && !catalog.has_both_strands() && !catalog.is_oriented()
    {
        console.notice(
            "the index holds one strand, and only that is searched; --both-strands builds both",
        );
    }
    if positions.is_some() {
        advise_on_positions(&index, console);
    }
    for_each_batch(args.open_queries(catalog.alphabet(), console)?, console, |batch| {
        searcher.foresee(batch.growth);
        let found = searcher.maximal_matches(&batch.patterns(), options);
        match positions {
            Some(most) => {
                args.write_positions(batch, &found, most, (&mut searcher, catalog), &mut lines)
            }
            None => Ok(args.write(batch, &found, &mut lines)?),
        }
    })?;
    lines.finish()
}

/// Whether the file is an FMD file, and all its bytes.
fn peek(path: &Path) -> bwx::Result<(bool, impl Read + use<>)> {
    let (mut input, mut start) = (open_decompressed(path.to_owned())?, Vec::new());
    input.by_ref().take(FMD_MAGIC.len() as u64).read_to_end(&mut start)?;
    Ok((start == FMD_MAGIC, std::io::Cursor::new(start).chain(input)))
}

impl Args {
    fn open_queries(&self, alphabet: Alphabet, console: &Console) -> anyhow::Result<Reader> {
        let mut options = query_options(&self.input, alphabet)?;
        if self.one_a_line {
            (options.format, options.keep_empty) = (Some(Format::Lines), true);
        }
        console.stage("searching");
        Ok(Reader::open(&self.queries, &options)?)
    }

    fn name<'t>(&self, batch: &Batch, query: usize, text: &'t mut Text) -> &'t mut Text {
        match self.one_a_line {
            true => text.bytes(b"seq").number(batch.number(query) as usize + 1),
            false => text.name(batch.name(query)),
        }
    }

    fn write(
        &self,
        batch: &Batch,
        found: &[Vec<MaximalMatch>],
        lines: &mut Lines,
    ) -> std::io::Result<()> {
        let queries = batch.patterns();
        lines.write(found.len(), |query, text| {
            let (matches, len) = (&found[query], queries[query].len());
            if let Some(least) = self.gap.filter(|&least| least > 0) {
                for gap in uncovered(matches, len).filter(|gap| gap.len() >= least) {
                    self.name(batch, query, text)
                        .field(gap.start)
                        .field(gap.end)
                        .field(len)
                        .end_line();
                }
            } else if !self.cov {
                for found in matches {
                    self.spell(batch, query, found, text).end_line();
                }
            } else if !matches.is_empty() {
                let missed: usize = uncovered(matches, len).map(|gap| gap.len()).sum();
                self.name(batch, query, text).field(len).field(len - missed).end_line();
            }
        })
    }

    fn spell<'t>(
        &self,
        batch: &Batch,
        query: usize,
        found: &MaximalMatch,
        text: &'t mut Text,
    ) -> &'t mut Text {
        self.name(batch, query, text).field(found.start).field(found.end).field(found.count)
    }

    /// A line is written hit by hit, so that any number of positions fits in memory.
    fn write_positions(
        &self,
        batch: &Batch,
        found: &[Vec<MaximalMatch>],
        most: usize,
        (searcher, catalog): (&mut Searcher<'_>, &Catalog),
        lines: &mut Lines,
    ) -> anyhow::Result<()> {
        let of_query = |(query, matches)| std::iter::repeat(query).zip(matches);
        let matches: Vec<(usize, &MaximalMatch)> =
            found.iter().enumerate().flat_map(of_query).collect();
        let mut waiting = lines.queue(|&(hit, number): &(bwx::query::Hit, usize), text| {
            let (query, found) = matches[hit.pattern];
            let listed = found.count.min(most);
            if number == 0 {
                self.spell(batch, query, found, text).field(listed);
            }
            text.bytes(b"\t").name(catalog.name(hit.record));
            text.bytes(&[b':', hit.strand.sign() as u8, b':']).number(hit.start);
            if number + 1 == listed {
                text.end_line();
            }
        });
        let mut next = (0, 0);
        searcher.locate_matches(matches.iter().map(|&(_, found)| found), most, |hit| {
            let number = if hit.pattern == next.0 { next.1 } else { 0 };
            next = (hit.pattern, number + 1);
            waiting.push((hit, number))
        })?;
        Ok(waiting.flush()?)
    }
}
