//! `bwx export`.

use std::path::{Path, PathBuf};

use bwx::exchange::Format;
use bwx::output::Output;
use bwx::{Catalog, Column, Index, Notation, Stage, Stored};
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::arguments::{OrderArg, parse_terminator, require_sdsl};
use crate::console::Console;
use crate::help::wrong_usage;
use crate::saving::{refuse_terminal, text_output};
use crate::units::Count;

const EXAMPLES: &str = "\
Examples:
  bwx export reads.bwx --to fmd -o reads.fmd
  bwx export genomes.bwx --to fmd --order input -o genomes.fmd
  bwx export reads.bwx --to text
  bwx export reads.bwx --to lcp --width 1 -o reads.lcp";

/// Write an index for another tool, or one of its tables
///
/// ropebwt3 tells positions by name only for both strands in input order. If such an index has
/// names, `--to fmd -o FILE` also writes their list, FILE.len.gz.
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
    /// Write from the BWT in this order [default: the file's own]
    #[arg(long, value_enum)]
    order: Option<OrderArg>,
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
    /// For each place, - if its string is the reverse complement of its record, or else +
    Strands,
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
    /// The names and lengths of the records, for ropebwt3's .len.gz
    Lengths,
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
    let mut stored = Stored::open(&args.file)?;
    if let Some(order) = args.order {
        console.stage(Stage::Ordering);
        let mut index = stored.into_index()?;
        index.arrange(order.into())?;
        stored = Stored::Index(index);
    }
    let caveats = caveats(stored.catalog(), args.to);
    let mut list = None;
    console.stage(Stage::Writing);
    match (args.to, args.to.column()) {
        (_, Some(column)) => {
            let notation = args.width.map_or(Notation::Text, Notation::Binary);
            stored.write_column(column, notation, &mut output)?;
        }
        (Target::Text, _) => stored.write_text(args.terminator.unwrap_or(b'$'), &mut output)?,
        (Target::Links, _) => stored.write_links(&mut output)?,
        (Target::Strands, _) => stored.write_strands(&mut output)?,
        (Target::Lengths, _) => stored.into_index()?.write_lengths(&mut output)?,
        (Target::Fmd, _) => {
            let index = stored.into_index()?;
            index.export(Format::Fmd, &mut output)?;
            list = list_beside(&index, &args.output, &args.file)?;
        }
        (Target::Bre, _) => stored.into_index()?.export(Format::Bre, &mut output)?,
        (Target::Npy, _) => stored.into_index()?.export(Format::Npy, &mut output)?,
        #[cfg(feature = "sdsl")]
        (Target::Sdsl, _) => {
            let tree = stored.into_index()?.wavelet_tree(bwx::bwx_sdsl::Shape::Huffman)?;
            tree.write_to(&mut output).map_err(bwx::Error::from)?;
        }
        _ => unreachable!("tables have a column, and a missing feature was refused"),
    }
    let (list, list_path) = list.unzip();
    Output::finish_all([output].into_iter().chain(list).collect())?;
    if let Some(path) = list_path {
        console.notice(format_args!("wrote the names for ropebwt3 to {}", path.display()));
    }
    caveats.iter().for_each(|caveat| console.notice(caveat));
    Ok(())
}

/// The list of names that ropebwt3 looks for beside the file `fmd`, if there is one to write.
fn list_beside(
    index: &Index,
    fmd: &Path,
    input: &Path,
) -> anyhow::Result<Option<(Output, PathBuf)>> {
    // A link may stand for a pipe or for standard output, as those in /dev do.
    let is_file = fmd != Path::new("-") && fmd.symlink_metadata().map_or(true, |it| it.is_file());
    if !is_file || index.catalog().names().is_none() || !index.fits_lengths() {
        return Ok(None);
    }
    let path = fmd.with_added_extension("len.gz");
    let mut list = Output::create_compressed(&path, &[input])?;
    index.write_lengths(&mut list)?;
    Ok(Some((list, path)))
}

/// What the other tool cannot know of the strings, and would take wrongly.
fn caveats(catalog: &Catalog, to: Target) -> Vec<String> {
    let mut caveats = Vec::new();
    let flipped = catalog.flips().unwrap_or_default().iter().filter(|&&flip| flip).count();
    if flipped > 0 && !matches!(to, Target::Order | Target::Strands) {
        caveats.push(format!(
            "the index is oriented, with {} of {} flipped to the reverse complement; \
             --to strands lists which",
            Count(flipped, "string"),
            Count(catalog.string_count(), "")
        ));
    }
    if catalog.is_reversed() && matches!(to, Target::Fmd | Target::Bre | Target::Npy) {
        caveats.push(
            "the strings are stored reversed, so another tool will not find them as they were \
             given; export an index that was built without --reverse"
                .into(),
        );
    }
    if catalog.has_moved_strings() && matches!(to, Target::Fmd | Target::Bre) {
        let effect = match catalog.has_both_strands() {
            true => "ropebwt3's counts hold, but with `mem -p` it names wrong records and strands",
            false => "ropebwt3 numbers them otherwise than the input does",
        };
        let remedy = match catalog.has_input_order() {
            true => "export with --order input, or translate its numbers by --to order",
            false => "that order was forgotten, so build again with --order input",
        };
        caveats.push(format!("the strings are not in input order: {effect}; {remedy}"));
    }
    caveats
}
