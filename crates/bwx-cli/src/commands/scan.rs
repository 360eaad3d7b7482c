//! `bwx scan`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::ensure;
use bwx::dictionary::MatchKind;
use bwx::sequences::Texts;
use bwx::{Alphabet, Dictionary, Stage};

use crate::arguments::{AlphabetArg, FormatArg, INPUT};
use crate::console::Console;
use crate::help::wrong_usage;
use crate::saving::stdout;
use crate::units::Count;

const EXAMPLES: &str = "\
Examples:
  bwx scan primers.bwx reads.fq.gz
  bwx scan words.bwx book.txt --mode leftmost-longest --count";

/// Find an automaton's patterns in texts
///
/// Prints a line for each match: text name, start, end, pattern name, and for an automaton of both
/// strands the strand. Offsets count letters from 0, and the end is exclusive. A FASTA or FASTQ
/// record is one text; any other file is one text, named after the file.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// An automaton, from `bwx dict`
    #[arg(value_name = "AC")]
    automaton: PathBuf,
    /// FASTA, FASTQ or any other file; plain, gzip, zstd, bzip2 or xz
    #[arg(required = true, value_name = "TEXT")]
    texts: Vec<PathBuf>,
    /// Which matches to report
    #[arg(long, value_enum, default_value_t)]
    mode: Mode,
    /// Print a line for each pattern instead: name, number of matches
    #[arg(long)]
    count: bool,
    /// How the input divides into texts; lines makes each line one
    #[arg(long, value_enum, default_value_t, help_heading = INPUT)]
    format: FormatArg,
    /// The letters of the texts, which are always read in the automaton's alphabet
    #[arg(long, value_enum, default_value_t, help_heading = INPUT)]
    alphabet: AlphabetArg,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Mode {
    /// Every occurrence of every pattern
    #[default]
    Overlapping,
    /// No overlaps: the first to start, and of those the longest
    LeftmostLongest,
    /// No overlaps: the first to start, and of those the first in the list of patterns
    LeftmostFirst,
}

pub(crate) fn run(args: Args, console: &Console) -> anyhow::Result<()> {
    if args.automaton == Path::new("-") && args.texts.contains(&args.automaton) {
        return Err(wrong_usage("scan", "standard input cannot be both the automaton and a text"));
    }
    let kind = match args.mode {
        Mode::Overlapping => MatchKind::Overlapping,
        Mode::LeftmostLongest => MatchKind::LeftmostLongest,
        Mode::LeftmostFirst => MatchKind::LeftmostFirst,
    };
    console.stage(Stage::Reading);
    let dictionary = Dictionary::open(&args.automaton)?;
    dictionary.check_direction().map_err(|error| error.in_file(&args.automaton))?;
    let alphabet = dictionary.catalog().alphabet();
    let asked = Option::<Alphabet>::from(args.alphabet).unwrap_or(alphabet);
    ensure!(
        asked == alphabet,
        "the automaton's alphabet is {alphabet}; build one with `bwx dict --alphabet {asked}`"
    );

    let mut texts = Texts::open(&args.texts, args.format.into(), alphabet)?;
    let matches = if args.count {
        console.stage("scanning");
        print_counts(&dictionary, &dictionary.count(&mut texts, kind)?, console)?
    } else {
        let mut output = stdout(console)?;
        let lines = dictionary.write_occurrences(&mut texts, kind, &mut output)?;
        output.finish()?;
        lines
    };
    texts.notices().iter().for_each(|notice| console.notice(notice));
    console.summary(Count(matches, "occurrence"));
    Ok(())
}

/// Returns the sum of the counts.
fn print_counts(
    dictionary: &Dictionary,
    counts: &[u64],
    console: &Console,
) -> anyhow::Result<usize> {
    let mut output = stdout(console)?;
    for (count, record) in counts.iter().zip(0..) {
        dictionary.catalog().name(record).write_to(&mut output)?;
        writeln!(output, "\t{count}")?;
    }
    output.finish()?;
    Ok(counts.iter().sum::<u64>() as usize)
}
