//! `bwx convert`.

use std::path::PathBuf;

use bwx::{Kind, Order, Stage, Stored};

use crate::console::Console;
use crate::saving::SaveArgs;

const EXAMPLES: &str = "\
Examples:
  bwx convert words.bwx --to xbw -o trie.bwx
  bwx convert trie.bwx --to bwt -o words.bwx";

/// Convert between BWT, XBW and automaton
///
/// Strings, copies, input numbers and names all survive. A BWT in optimal, colex or rclo order
/// comes back from an XBW byte for byte; another comes back with its strings regrouped. An
/// oriented index keeps its strands as an XBW, and cannot become an automaton.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// A .bwx file of any kind
    file: PathBuf,
    /// The kind to make
    #[arg(long, value_enum, value_name = "KIND")]
    to: Target,
    #[command(flatten)]
    save: SaveArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Target {
    /// An index, for count and locate
    Bwt,
    /// The trie of the reversed strings, for lookup
    Xbw,
    /// An Aho-Corasick automaton, for scan and lookup
    Ac,
}

pub(crate) fn run(args: Args, console: &Console) -> anyhow::Result<()> {
    let destination = args.save.create(&[&args.file])?;
    console.stage(Stage::Reading);
    let stored = Stored::open(&args.file)?;
    let order = stored.catalog().order();
    let ignores_case = matches!(&stored, Stored::Dictionary(it) if it.automaton().ignores_case());
    console.stage("converting");
    let kind = match args.to {
        Target::Bwt => Kind::Bwt,
        Target::Xbw => Kind::Xbw,
        Target::Ac => Kind::Automaton,
    };
    let stored = stored.convert(kind).map_err(|error| error.in_file(&args.file))?;
    if kind == Kind::Xbw && order != Order::Unknown && stored.catalog().order() == Order::Unknown {
        console.notice(format_args!(
            "an XBW cannot hold these strings in {} order, so they were regrouped; none was lost",
            order.name()
        ));
    }
    if ignores_case && kind != Kind::Automaton {
        console.notice(
            "only an automaton ignores case: the result holds the patterns as they were given, and \
             `bwx dict --ignore-case` makes such an automaton again",
        );
    }
    destination.save(stored, console)
}
