//! `bwx build`.

use std::path::PathBuf;

use bwx::sequences::Reader;
use bwx::{Builder, Stored};

use crate::arguments::{InputArgs, MemoryArgs, OrderArg};
use crate::console::Console;
use crate::help::wrong_usage;
use crate::saving::SaveArgs;

const EXAMPLES: &str = "\
Examples:
  bwx build reads.fq.gz -o reads.bwx
  bwx build genomes/*.fa --both-strands --names -o genomes.bwx
  bwx build reads.fq.gz --orient --forget-order -o small.bwx
  cat words.txt | bwx build - --alphabet bytes -o words.bwx";

/// Build an index of sequences, with the fewest runs
///
/// The index is the BWT of the strings and the order they came in, so `bwx extract` gives them
/// back. The same input and options give the same bytes, whatever the threads and the memory.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// FASTA, FASTQ or one string a line; plain, gzip, zstd, bzip2 or xz
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    save: SaveArgs,
    /// The order of the strings in the BWT
    #[arg(long, value_enum, default_value_t)]
    order: OrderArg,
    /// Add each string's reverse complement: string i becomes 2i and 2i + 1
    #[arg(long)]
    both_strands: bool,
    /// Store each DNA record on the strand that agrees with the others, for fewer runs
    ///
    /// The choice is a heuristic and needs no reference. `bwx extract` gives the records as they
    /// were, and count, locate and mem answer as with --both-strands.
    #[arg(long)]
    orient: bool,
    /// Store the strings reversed, for an XBW or an automaton that reads forwards
    #[arg(long)]
    reverse: bool,
    /// Store the records' names
    #[arg(long)]
    names: bool,
    /// Do not store the input order: a smaller index, with the records numbered anew
    #[arg(long)]
    forget_order: bool,
    #[command(flatten)]
    budget: MemoryArgs,
    #[command(flatten)]
    input: InputArgs,
}

pub(crate) fn run(args: Args, console: &Console) -> anyhow::Result<()> {
    if args.orient && args.both_strands {
        let why = "--orient already answers for both strands, from one: give it or --both-strands";
        return Err(wrong_usage("build", why));
    }
    let destination = args.save.create(&args.inputs)?;
    let mut options = args.input.read_options();
    options.names = args.names;
    let builder = Builder::new()
        .order(args.order.into())
        .both_strands(args.both_strands)
        .orient(args.orient)
        .reverse(args.reverse)
        .forget_order(args.forget_order)
        .memory(args.budget.memory)
        .tmp_dir(args.budget.tmp_dir);
    let reader = Reader::open(&args.inputs, &options)?;
    let index = builder.read(reader, &|event| console.show(event))?;
    destination.save(Stored::Index(index), console)
}
