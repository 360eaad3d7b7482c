//! `bwx explain`.

use std::io::Write;
use std::path::{Path, PathBuf};

use bwx::Notice;
use bwx::explain::Explanation;
use bwx::output::Output;
use bwx::sequences::Reader;

use crate::arguments::{InputArgs, OrderArg};
use crate::console::Console;
use crate::saving::stdout;

const EXAMPLES: &str = "\
Examples:
  printf 'abaa\\nabba\\nbaba\\nbbaa\\n' | bwx explain - --order input
  bwx explain words.txt --svg words.svg";

/// Show the tables and the trie of a few short strings
///
/// Prints a line for each row of the BWT: its string's input number, its suffix, BWT, LCP and LRS.
/// Rows with the same suffix form an interval, which is a node in the trie of the reversed strings;
/// its first row shows its size (BWD), its parent and its failure link. XBWT keeps each symbol of
/// an interval once, and XBWL marks the last. A byte that could be misread is written \xNN.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// FASTA, FASTQ or one string a line
    #[arg(value_name = "INPUT")]
    path: PathBuf,
    /// The order of the strings in the table and the trie
    #[arg(long, value_enum, default_value_t)]
    order: OrderArg,
    /// Also draw the trie beside the BWT in input order and in optimal order; with -, only that
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    input: InputArgs,
}

pub(crate) fn run(args: Args, console: &Console) -> anyhow::Result<()> {
    let inputs = [&args.path];
    let picture = args.svg.as_ref().map(|path| Output::create(path, &inputs)).transpose()?;
    let mut reader = Reader::open(&inputs, &args.input.read_options())?;
    let explanation = Explanation::read(&mut reader, args.order.into())?;
    reader.notices().into_iter().for_each(|notice| console.advise(&Notice::Input(notice)));

    if let Some(mut picture) = picture {
        picture.write_all(explanation.svg()?.as_bytes())?;
        picture.finish()?;
    }
    if args.svg.as_deref() != Some(Path::new("-")) {
        let mut output = stdout(console)?;
        output.write_all(explanation.table().as_bytes())?;
        output.finish()?;
    }
    Ok(())
}
