//! `bwx import`.

use std::path::PathBuf;

use bwx::Stored;
use bwx::exchange::{Format, Importer};

use crate::arguments::{AlphabetArg, parse_terminator};
use crate::console::Console;
use crate::help::wrong_usage;
use crate::queries::refuse_two_stdins;
use crate::saving::SaveArgs;

const TEXT: &str = "Options for text";

const EXAMPLES: &str = "\
Examples:
  bwx import reads.fmd --from fmd -o reads.bwx
  bwx import human.fmd --from fmd --names human.fmd.len.gz -o human.bwx
  bwx import comp_msbwt.npy --from npy -o reads.bwx
  bwx import reads.ebwt --from text --ascii-order -o reads.bwx";

/// Make an index of another tool's BWT
///
/// The file is checked to be the BWT of a collection. Its strings keep their order, and are
/// numbered in it.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The BWT, plain or compressed
    file: PathBuf,
    /// Its format
    #[arg(long, value_enum, value_name = "FORM")]
    from: Source,
    #[command(flatten)]
    save: SaveArgs,
    /// Each string is followed by its reverse complement, as ropebwt builds by default
    #[arg(long)]
    both_strands: bool,
    /// The records' names, one a line and perhaps with their lengths, as in ropebwt3's .len.gz
    #[arg(long, value_name = "FILE")]
    names: Option<PathBuf>,
    /// The DNA was sorted with N before T, as by optimalBWT, BCR and grlBWT
    #[arg(long, help_heading = TEXT)]
    ascii_order: bool,
    /// What the text has for the end of a string [default: $]
    #[arg(long, value_name = "CHAR", value_parser = parse_terminator, help_heading = TEXT)]
    terminator: Option<u8>,
    /// The letters of the text [default: dna if they are ACGTN, else bytes]
    #[arg(long, value_enum, help_heading = TEXT)]
    alphabet: Option<AlphabetArg>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Source {
    /// A byte for each symbol
    Text,
    /// The index of ropebwt2 and ropebwt3
    Fmd,
    /// The run list of ropebwt3
    Bre,
    /// The comp_msbwt.npy of msbwt and fmlrc
    Npy,
}

pub(crate) fn run(args: Args, console: &Console) -> anyhow::Result<()> {
    let has_text_options = args.ascii_order || args.terminator.is_some() || args.alphabet.is_some();
    if has_text_options && args.from != Source::Text {
        let why = "--ascii-order, --terminator and --alphabet go with --from text";
        return Err(wrong_usage("import", why));
    }
    let importer = match args.from {
        Source::Text => Importer::text()
            .ascii_order(args.ascii_order)
            .terminator(args.terminator.unwrap_or(b'$'))
            .alphabet(args.alphabet.unwrap_or_default().into()),
        Source::Fmd => Importer::new(Format::Fmd),
        Source::Bre => Importer::new(Format::Bre),
        Source::Npy => Importer::new(Format::Npy),
    };
    let inputs: Vec<_> = args.names.iter().chain([&args.file]).collect();
    refuse_two_stdins("import", &inputs)?;
    let destination = args.save.create(&inputs)?;
    let importer = importer.both_strands(args.both_strands).names(args.names.clone());
    let index = importer.open(&args.file, &|event| console.show(event))?;
    destination.save(Stored::Index(index), console)
}
