//! `bwx export`.

use std::path::PathBuf;

use bwx::exchange::Format;
use bwx::{Column, Notation, Stage, Stored};
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::arguments::{parse_terminator, require_sdsl};
use crate::console::Console;
use crate::help::wrong_usage;
use crate::saving::{refuse_terminal, text_output};

const EXAMPLES: &str = "\
Examples:
  bwx export reads.bwx --to fmd -o reads.fmd
  bwx export reads.bwx --to text
  bwx export reads.bwx --to lcp --width 1 -o reads.lcp";

/// Write an index for another tool, or one of its tables
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// A .bwx file of any kind
    file: PathBuf,
    /// What to write
    #[arg(long, value_enum, value_name = "FORM")]
    to: Target,
    /// The file to write, compressed if it ends in .gz, .zst, .bz2 or .xz
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Write order, lcp, lrs, da or bwd as little-endian integers of this many bytes
    #[arg(long, value_name = "BYTES", value_parser = widths())]
    width: Option<usize>,
    /// What text has for the end of a string, if $ is a letter [default: $]
    #[arg(long, value_name = "CHAR", value_parser = parse_terminator)]
    terminator: Option<u8>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Target {
    /// The BWT on one line; for an XBW, XBWT and then XBWL
    Text,
    /// For each place in the order, the input number of its string
    Order,
    /// For each row, the letters that its suffix shares with the one before
    Lcp,
    /// For each row, the length of its suffix
    Lrs,
    /// For each row, the place of its string in the order
    Da,
    /// For each distinct suffix, its number of rows
    Bwd,
    /// For each node of the trie, its parent, failure link and depth
    Links,
    /// The index of ropebwt2 and ropebwt3
    Fmd,
    /// The run list of ropebwt3
    Bre,
    /// The comp_msbwt.npy of msbwt and fmlrc
    Npy,
    /// A wavelet tree for sdsl-lite, in a bwx built with the feature sdsl
    Sdsl,
}

impl Target {
    fn column(self) -> Option<Column> {
        match self {
            Self::Order => Some(Column::Order),
            Self::Lcp => Some(Column::Lcp),
            Self::Lrs => Some(Column::SuffixLengths),
            Self::Da => Some(Column::Documents),
            Self::Bwd => Some(Column::IntervalSizes),
            _ => None,
        }
    }
}

fn widths() -> impl TypedValueParser<Value = usize> {
    PossibleValuesParser::new(["1", "2", "4", "8"]).try_map(|width| width.parse())
}

pub(crate) fn run(args: Args, console: &Console) -> anyhow::Result<()> {
    if args.width.is_some() && args.to.column().is_none() {
        return Err(wrong_usage("export", "--width goes with --to order, lcp, lrs, da or bwd"));
    }
    if args.terminator.is_some() && args.to != Target::Text {
        return Err(wrong_usage("export", "--terminator goes with --to text"));
    }
    if args.width.is_some()
        || matches!(args.to, Target::Fmd | Target::Bre | Target::Npy | Target::Sdsl)
    {
        refuse_terminal(&args.output)?;
    }
    if args.to == Target::Sdsl {
        require_sdsl()?;
    }
    let mut output = text_output(&args.output, &[&args.file], console)?;
    console.stage(Stage::Reading);
    let stored = Stored::open(&args.file)?;
    console.stage(Stage::Writing);
    match (args.to, args.to.column()) {
        (_, Some(column)) => {
            let notation = args.width.map_or(Notation::Text, Notation::Binary);
            stored.write_column(column, notation, &mut output)?;
        }
        (Target::Text, _) => stored.write_text(args.terminator.unwrap_or(b'$'), &mut output)?,
        (Target::Links, _) => stored.write_links(&mut output)?,
        (Target::Fmd, _) => stored.into_index()?.export(Format::Fmd, &mut output)?,
        (Target::Bre, _) => stored.into_index()?.export(Format::Bre, &mut output)?,
        (Target::Npy, _) => stored.into_index()?.export(Format::Npy, &mut output)?,
        #[cfg(feature = "sdsl")]
        (Target::Sdsl, _) => {
            let tree = stored.into_index()?.wavelet_tree(bwx::bwx_sdsl::Shape::Huffman)?;
            tree.write_to(&mut output).map_err(bwx::Error::from)?;
        }
        _ => unreachable!("tables have a column, and a missing feature was refused"),
    }
    Ok(output.finish()?)
}
