//! `bwx lookup`.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::bail;
use bwx::lookup::Match;
use bwx::{Catalog, Origin, Stage, Stored};

use crate::console::Console;
use crate::saving::stdout;

const EXAMPLES: &str = "\
Examples:
  bwx build words.txt --reverse -o words.bwx
  bwx convert words.bwx --to xbw -o trie.bwx
  bwx lookup trie.bwx apple pear
  bwx lookup trie.bwx --prefix appl";

/// The absent keys that the error spells out.
const ABSENT_SHOWN: usize = 5;

/// Find whole keys, or keys by prefix, in an XBW or an automaton
///
/// Prints the key and its input number, a line for each record that has it, and the strand if the
/// file holds both. If some KEY is absent, the others are still printed and the exit status is 1.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// An XBW or an automaton
    file: PathBuf,
    /// The strings to look for
    #[arg(required = true, value_name = "KEY")]
    keys: Vec<OsString>,
    /// List all keys that start with KEY; for a file made by dict, or built with --reverse
    #[arg(long, conflicts_with = "suffix")]
    prefix: bool,
    /// List all keys that end with KEY; for a file built without --reverse
    #[arg(long)]
    suffix: bool,
    /// Print a record's name, where one is stored, in place of its number
    #[arg(long)]
    names: bool,
}

pub(crate) fn run(args: Args, console: &Console) -> anyhow::Result<()> {
    console.stage(Stage::Reading);
    let stored = Stored::open(&args.file)?;
    let in_file = |error: bwx::Error| match error.io_error() {
        Some(_) => error,
        None => error.in_file(&args.file),
    };
    let (keys, catalog) = (stored.keys().map_err(in_file)?, stored.catalog());
    let (part, none) = match (args.prefix, args.suffix) {
        (true, _) => (Match::Prefix, "no key starts with"),
        (_, true) => (Match::Suffix, "no key ends with"),
        _ => (Match::Whole, "no key equals"),
    };
    if part == Match::Whole && !catalog.is_reversed() {
        console.notice("built without --reverse, this file holds suffixes: --suffix searches them");
    }

    let mut output = stdout(console)?;
    let mut absent = Vec::new();
    for query in args.keys.iter().map(|key| key.as_encoded_bytes()) {
        let print =
            |key: &[u8], origin| Ok(write_hit(&mut output, key, origin, catalog, args.names)?);
        if keys.find(query, part, print).map_err(in_file)? == 0 {
            absent.push(format!("'{}'", String::from_utf8_lossy(query).escape_debug()));
        }
    }
    output.finish()?;
    match absent.split_at(absent.len().min(ABSENT_SHOWN)) {
        ([], _) => Ok(()),
        (shown, []) => bail!("{none} {}", shown.join(" or ")),
        (shown, others) => bail!("{none} {} or {} more", shown.join(", "), others.len()),
    }
}

fn write_hit(
    output: &mut impl Write,
    key: &[u8],
    origin: Origin,
    catalog: &Catalog,
    by_name: bool,
) -> io::Result<()> {
    output.write_all(key)?;
    output.write_all(b"\t")?;
    if by_name {
        catalog.name(origin.record).write_to(output)?;
    } else {
        write!(output, "{}", origin.record)?;
    }
    if catalog.has_both_strands() {
        write!(output, "\t{}", origin.strand.sign())?;
    }
    writeln!(output)
}
