//! `bwx lookup`.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::bail;
use bwx::lookup::Match;
use bwx::sequences::{ReadOptions, Reader, Role};
use bwx::{Catalog, Notice, Origin, Stage, Stored};

use crate::arguments::{FormatArg, INPUT};
use crate::console::Console;
use crate::help::wrong_usage;
use crate::saving::stdout;

const EXAMPLES: &str = "\
Examples:
  bwx build words.txt --reverse -o words.bwx
  bwx convert words.bwx --to xbw -o trie.bwx
  bwx lookup trie.bwx apple pear
  bwx lookup trie.bwx --prefix appl
  bwx lookup trie.bwx --longest-prefix --keys queries.txt --with-query";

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
    #[arg(required_unless_present = "key_file", value_name = "KEY")]
    keys: Vec<OsString>,
    /// More strings to look for, as lines, FASTA or FASTQ
    #[arg(long = "keys", value_name = "FILE")]
    key_file: Option<PathBuf>,
    /// List all keys that start with KEY; for a file made by dict, or built with --reverse
    #[arg(long, conflicts_with = "suffix")]
    prefix: bool,
    /// List all keys that end with KEY; for a file built without --reverse
    #[arg(long)]
    suffix: bool,
    /// Find the longest key that KEY starts with; for the same files as --prefix
    #[arg(long, conflicts_with_all = ["prefix", "suffix"])]
    longest_prefix: bool,
    /// Start each line with the KEY that it answers
    #[arg(long)]
    with_query: bool,
    /// Print a record's name, where one is stored, in place of its number
    #[arg(long)]
    names: bool,
    /// How the file of --keys divides into strings
    #[arg(long, value_enum, default_value_t, requires = "key_file", help_heading = INPUT)]
    format: FormatArg,
}

pub(crate) fn run(args: Args, console: &Console) -> anyhow::Result<()> {
    if args.file.as_os_str() == "-" && args.key_file.as_ref() == Some(&args.file) {
        return Err(wrong_usage("lookup", "only one of FILE and --keys can be standard input"));
    }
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
        _ if args.longest_prefix => (Match::LongestPrefix, "no key is a prefix of"),
        _ => (Match::Whole, "no key equals"),
    };
    if part == Match::Whole && !catalog.is_reversed() {
        console.notice("built without --reverse, this file holds suffixes: --suffix searches them");
    }

    let mut options = ReadOptions::default();
    options.format = args.format.into();
    options.alphabet = Some(catalog.alphabet());
    options.role = Role::Queries;
    let reader = args.key_file.as_ref().map(|path| Reader::open(&[path], &options)).transpose()?;

    let mut output = stdout(console)?;
    let (mut shown, mut others) = (Vec::new(), 0);
    let mut answer = |query: &[u8]| -> bwx::Result<()> {
        let print = |key: &[u8], origin| {
            if args.with_query {
                output.write_all(query)?;
                output.write_all(b"\t")?;
            }
            Ok(write_hit(&mut output, key, origin, catalog, args.names)?)
        };
        match keys.find(query, part, print).map_err(in_file)? {
            0 if shown.len() == ABSENT_SHOWN => others += 1,
            0 => shown.push(format!("'{}'", String::from_utf8_lossy(query).escape_debug())),
            _ => {}
        }
        Ok(())
    };
    args.keys.iter().try_for_each(|key| answer(key.as_encoded_bytes()))?;
    if let Some(mut reader) = reader {
        while let Some(record) = reader.next_record()? {
            answer(record.letters())?;
        }
        reader.notices().into_iter().for_each(|notice| console.advise(&Notice::Input(notice)));
    }
    output.finish()?;
    match (&shown[..], others) {
        ([], _) => Ok(()),
        (_, 0) => bail!("{none} {}", shown.join(" or ")),
        _ => bail!("{none} {} or {others} more", shown.join(", ")),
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
