//! `bwx scan`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::ensure;
use bwx::dictionary::{Columns, MatchKind, Misfit, Offsets, Search};
use bwx::sequences::{Format, Notice, TextOptions, Texts};
use bwx::{Alphabet, Dictionary, Stage};

use crate::arguments::{AlphabetArg, INPUT};
use crate::console::Console;
use crate::help::wrong_usage;
use crate::saving::stdout;
use crate::units::Count;

const EXAMPLES: &str = "\
Examples:
  bwx scan primers.bwx reads.fq.gz
  bwx scan primers.bwx genome.fa --bed > sites.bed
  bwx scan words.bwx book.txt --whole-words --mode leftmost-longest --count
  tail -f app.log | bwx scan words.bwx - --format lines --line-buffered";

/// Find an automaton's patterns in texts
///
/// Prints a line for each match: text name, start, end, pattern name, and for an automaton of both
/// strands the strand. Offsets count from 0, and the end is exclusive. A FASTA or FASTQ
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
    /// Report only matches with no Unicode letter, digit or _ on either side
    #[arg(long)]
    whole_words: bool,
    /// What start and end count
    #[arg(long, value_enum, default_value_t, value_name = "UNIT")]
    offsets: Unit,
    /// Print BED6: text name, start, end, pattern name, 0, strand
    #[arg(long, conflicts_with = "count")]
    bed: bool,
    /// Print each line's matches as soon as it arrives, for a text that is still being written
    #[arg(long, conflicts_with = "count")]
    line_buffered: bool,
    /// Print a line for each pattern instead: name, number of matches
    #[arg(long)]
    count: bool,
    /// How the input divides into texts
    #[arg(long, value_enum, default_value_t, help_heading = INPUT)]
    format: TextFormat,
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

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum Unit {
    /// The bytes of the text; for UTF-16, those of its UTF-8 form
    #[default]
    Bytes,
    /// Unicode code points; a byte that is not UTF-8 is one
    Characters,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum TextFormat {
    /// FASTA or FASTQ if it looks like one, and otherwise text
    #[default]
    Auto,
    /// Each record is a text
    Fasta,
    /// Each record is a text
    Fastq,
    /// Each line is a text, named by its number from 0
    Lines,
    /// Each file is one text, whatever it starts with
    Text,
}

impl Args {
    fn search(&self) -> Search {
        let kind = match self.mode {
            Mode::Overlapping => MatchKind::Overlapping,
            Mode::LeftmostLongest => MatchKind::LeftmostLongest,
            Mode::LeftmostFirst => MatchKind::LeftmostFirst,
        };
        let offsets = match self.offsets {
            Unit::Bytes => Offsets::Bytes,
            Unit::Characters => Offsets::Characters,
        };
        Search::new().kind(kind).whole_words(self.whole_words).offsets(offsets)
    }

    fn text_options(&self) -> TextOptions {
        let mut options = TextOptions::default();
        options.format = match self.format {
            TextFormat::Auto | TextFormat::Text => None,
            TextFormat::Fasta => Some(Format::Fasta),
            TextFormat::Fastq => Some(Format::Fastq),
            TextFormat::Lines => Some(Format::Lines),
        };
        options.one_text = self.format == TextFormat::Text;
        options.line_buffered = self.line_buffered;
        options
    }
}

pub(crate) fn run(args: Args, console: &Console) -> anyhow::Result<()> {
    if args.automaton == Path::new("-") && args.texts.contains(&args.automaton) {
        return Err(wrong_usage("scan", "standard input cannot be both the automaton and a text"));
    }
    console.stage(Stage::Reading);
    let dictionary = Dictionary::open(&args.automaton)?;
    let matcher =
        dictionary.matcher(args.search()).map_err(|error| error.in_file(&args.automaton))?;
    let alphabet = dictionary.catalog().alphabet();
    let asked = Option::<Alphabet>::from(args.alphabet).unwrap_or(alphabet);
    ensure!(
        asked == alphabet,
        "the automaton's alphabet is {alphabet}; build one with `bwx dict --alphabet {asked}`"
    );

    let mut texts = Texts::open_with(&args.texts, alphabet, &args.text_options())?;
    let outcome = if args.count {
        console.stage("scanning");
        let (counts, outcome) = matcher.count(&mut texts)?;
        print_counts(&dictionary, &counts, console)?;
        outcome
    } else {
        let mut output = stdout(console)?;
        let columns = if args.bed { Columns::Bed } else { Columns::Plain };
        let outcome = matcher.write(&mut texts, columns, &mut output)?;
        output.finish()?;
        if !args.bed && dictionary.catalog().has_both_strands() && outcome.occurrences > 0 {
            console.notice("the strand is in column 5, where BED has a score; --bed prints BED6");
        }
        outcome
    };
    let prints_bytes = args.offsets == Unit::Bytes && !args.count;
    for notice in texts.notices() {
        if prints_bytes || !matches!(notice, Notice::Utf16 { .. }) {
            console.advise(&bwx::Notice::Input(notice));
        }
    }
    if let Some(misfit) = outcome.misfit {
        tell_misfit(misfit, console);
    }
    console.summary(Count(outcome.occurrences, "occurrence"));
    Ok(())
}

pub(super) fn tell_misfit(misfit: Misfit, console: &Console) {
    let advice = match misfit {
        Misfit::NotReadAsDna(_) => "for DNA, use `bwx dict --alphabet dna`",
        Misfit::AmbiguityCodes => {
            "`bwx dict --alphabet dna` reads them as N, and `bwx locate --degenerate` expands them"
        }
        Misfit::TextIsNotDna => "use `bwx dict --alphabet protein` or `--alphabet bytes`",
        Misfit::OtherCase => "`bwx dict --ignore-case` matches both",
        _ => return console.notice(misfit),
    };
    console.notice(format_args!("{misfit}; {advice}"));
}

fn print_counts(dictionary: &Dictionary, counts: &[u64], console: &Console) -> anyhow::Result<()> {
    let mut output = stdout(console)?;
    for (count, record) in counts.iter().zip(0..) {
        dictionary.catalog().name(record).write_to(&mut output)?;
        writeln!(output, "\t{count}")?;
    }
    Ok(output.finish()?)
}
