//! Options that several commands share.

use std::path::PathBuf;

use bwx::sequences::{Format, ReadOptions};
use bwx::{Alphabet, Order};
use clap::ValueEnum;

use crate::units::parse_size;

/// The heading of the options about reading sequences.
pub(crate) const INPUT: &str = "Input options";

// How to read sequence files.
#[derive(clap::Args)]
pub(crate) struct InputArgs {
    /// How the input divides into records
    #[arg(long, value_enum, default_value_t, help_heading = INPUT)]
    pub(crate) format: FormatArg,
    /// The letters of the input: ACGTN, upper-cased amino acids, or any bytes, exactly
    #[arg(long, value_enum, default_value_t, help_heading = INPUT)]
    pub(crate) alphabet: AlphabetArg,
    /// Take a blank line in a file of lines as an empty string
    #[arg(long, help_heading = INPUT)]
    pub(crate) keep_empty: bool,
}

impl InputArgs {
    pub(crate) fn read_options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.format = self.format.into();
        options.alphabet = self.alphabet.into();
        options.keep_empty = self.keep_empty;
        options
    }
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub(crate) enum FormatArg {
    #[default]
    Auto,
    Fasta,
    Fastq,
    Lines,
}

impl From<FormatArg> for Option<Format> {
    fn from(format: FormatArg) -> Self {
        match format {
            FormatArg::Auto => None,
            FormatArg::Fasta => Some(Format::Fasta),
            FormatArg::Fastq => Some(Format::Fastq),
            FormatArg::Lines => Some(Format::Lines),
        }
    }
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub(crate) enum AlphabetArg {
    #[default]
    Auto,
    Dna,
    Protein,
    Bytes,
}

impl From<AlphabetArg> for Option<Alphabet> {
    fn from(alphabet: AlphabetArg) -> Self {
        match alphabet {
            AlphabetArg::Auto => None,
            AlphabetArg::Dna => Some(Alphabet::Dna),
            AlphabetArg::Protein => Some(Alphabet::Protein),
            AlphabetArg::Bytes => Some(Alphabet::Bytes),
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum OrderArg {
    /// The fewest runs possible
    #[default]
    Optimal,
    /// As the strings come
    Input,
    /// Sorted by their reversals, as ropebwt's -s
    Colex,
    /// Sorted by their reverse complements, as ropebwt's -r
    Rclo,
    /// Sorted, as msbwt does
    Lex,
    /// As in the BWT of one text with a separator after each string
    Concat,
}

impl From<OrderArg> for Order {
    fn from(order: OrderArg) -> Self {
        match order {
            OrderArg::Optimal => Self::Optimal,
            OrderArg::Input => Self::Input,
            OrderArg::Colex => Self::Colex,
            OrderArg::Rclo => Self::Rclo,
            OrderArg::Lex => Self::Lex,
            OrderArg::Concat => Self::Concat,
        }
    }
}

// The memory budget.
#[derive(clap::Args)]
pub(crate) struct MemoryArgs {
    /// Use at most this much memory, such as 500M or 8G [default: a safe share of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub(crate) memory: Option<usize>,
    /// Folder for what does not fit in memory [default: the system's]
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    pub(crate) tmp_dir: Option<PathBuf>,
}

/// Reads the one byte that stands for the end of a string in text.
pub(crate) fn parse_terminator(text: &str) -> Result<u8, String> {
    match (text, text.as_bytes()) {
        (_, &[byte]) => Ok(byte),
        (r"\0", _) => Ok(0),
        (r"\n", _) => Ok(b'\n'),
        _ => Err(r"expected one ASCII character, or \0 or \n".into()),
    }
}

/// Refuses an option that this build can parse but not carry out.
pub(crate) fn require_sdsl() -> anyhow::Result<()> {
    let how = "this bwx was built without sdsl-lite; install it again with `--features sdsl`";
    anyhow::ensure!(cfg!(feature = "sdsl"), how);
    Ok(())
}
