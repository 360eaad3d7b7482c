//! `bwx extract`.

use std::ffi::OsString;
use std::path::PathBuf;

use bwx::{Record, Stage, Stored};

use crate::console::Console;
use crate::saving::text_output;

const EXAMPLES: &str = "\
Examples:
  bwx extract reads.bwx -o reads.txt.gz
  bwx extract reads.bwx --number 0,17
  bwx extract genomes.bwx --name chr1 --name chr2";

/// Print the strings of a .bwx file
///
/// One string a line, or FASTA if names are stored; in input order unless that was forgotten.
/// Strings come out as they went in: --both-strands, --orient and --reverse are undone. But DNA and
/// protein come back in upper case, so soft-masking is lost, and DNA with T for U and N for other
/// codes; an index built with --alphabet bytes gives every letter back.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// A .bwx file of any kind
    file: PathBuf,
    /// The file to write, compressed if it ends in .gz, .zst, .bz2 or .xz
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Only the records with these numbers, counted from 0
    #[arg(long, value_name = "N,...", value_delimiter = ',', conflicts_with = "name")]
    number: Vec<u32>,
    /// Only the records with this name; may be repeated
    #[arg(long)]
    name: Vec<OsString>,
    /// One string a line, even if names are stored
    #[arg(long)]
    lines: bool,
}

pub(crate) fn run(args: Args, console: &Console) -> anyhow::Result<()> {
    let mut output = text_output(&args.output, &[&args.file], console)?;
    console.stage(Stage::Reading);
    let in_file = |error: bwx::Error| error.in_file(&args.file);
    let index = Stored::open(&args.file)?.into_index().map_err(in_file)?;
    let names: Vec<_> = args.name.iter().map(|name| name.as_encoded_bytes()).collect();
    let chosen = match names[..] {
        [] => args.number,
        _ => index.catalog().records_named(&names).map_err(in_file)?,
    };

    console.stage("extracting");
    let is_fasta = index.catalog().names().is_some() && !args.lines;
    let write = |record: Record<'_>| match is_fasta {
        true => record.write_fasta(&mut output),
        false => record.write_line(&mut output),
    };
    match chosen[..] {
        [] => index.extract(write)?,
        _ => index.extract_chosen(&chosen, write)?,
    }
    Ok(output.finish()?)
}
