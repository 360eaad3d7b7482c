//! `bwx dict`.

use std::path::PathBuf;

use bwx::sequences::{Notice, Reader, Role};
use bwx::{Builder, Dictionary, Event, Order, Stored};

use super::scan::tell_misfit;
use crate::arguments::InputArgs;
use crate::console::Console;
use crate::saving::OutputArgs;

const EXAMPLES: &str = "\
Examples:
  bwx dict words.txt -o words.bwx
  bwx dict names.txt --ignore-case -o names.bwx
  bwx dict primers.fa --both-strands -o primers.bwx";

/// Build an Aho-Corasick automaton of patterns, for scan
///
/// This is `bwx build --reverse --names` and then `bwx convert --to ac`. A file of lines is taken
/// for DNA only if it is all upper-case ACGTN. Copies of a pattern are kept, and all match.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("keep_empty", |arg| arg.hide(true)))]
pub(crate) struct Args {
    /// FASTA, FASTQ or one pattern a line; plain, gzip, zstd, bzip2 or xz
    #[arg(required = true, value_name = "PATTERNS")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    output: OutputArgs,
    /// Match each pattern's reverse complement too
    #[arg(long)]
    both_strands: bool,
    /// Match in any case, by Unicode's simple case folding; DNA and protein always do
    #[arg(long)]
    ignore_case: bool,
    /// Store the records' names (the default)
    #[arg(long, overrides_with = "no_names")]
    names: bool,
    /// Do not store the names: scan then gives input numbers
    #[arg(long)]
    no_names: bool,
    #[command(flatten)]
    input: InputArgs,
}

pub(crate) fn run(args: Args, console: &Console) -> anyhow::Result<()> {
    let destination = args.output.create(&args.inputs)?;
    let mut options = args.input.read_options();
    options.names = args.names || !args.no_names;
    options.role = Role::Patterns;
    let builder = Builder::new().order(Order::Input).reverse(true).both_strands(args.both_strands);
    let index =
        builder.read(Reader::open(&args.inputs, &options)?, &|event| show(event, console))?;
    console.stage("linking the states");
    let mut dictionary = Dictionary::from_index(index)?;
    if args.ignore_case {
        dictionary = dictionary.ignoring_case()?;
    }
    if let Some(misfit) = dictionary.misfit().filter(|_| options.alphabet.is_none()) {
        tell_misfit(misfit, console);
    }
    destination.save(Stored::Dictionary(dictionary), console)
}

/// Lower-case DNA in lines is taken for words, which the user may not have meant.
fn show(event: Event<'_>, console: &Console) {
    match event {
        Event::TypedNotice(bwx::Notice::Input(notice @ Notice::AlmostDna { .. })) => {
            console.notice(format_args!("{notice}; for DNA, use --alphabet dna"));
        }
        other => console.show(other),
    }
}
