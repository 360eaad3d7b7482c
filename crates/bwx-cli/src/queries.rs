//! What the commands that search an index share: their options, and their patterns.

mod batches;
mod foreign;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::ensure;
use bwx::bwx_core::Rank;
use bwx::query::{Options, Searcher};
use bwx::sequences::{ReadOptions, Reader, Role, normalise};
use bwx::{Alphabet, Index, Stage};

use crate::arguments::{InputArgs, require_sdsl};
use crate::console::Console;
use crate::help::wrong_usage;
use crate::lines::Lines;
pub(crate) use batches::{Batch, for_each_batch};
use foreign::Foreign;

const STDIN: &str = "-";
const IUPAC_CODES: &[u8] = b"RYSWKMBDHV";

// The index, and what to search it for.
#[derive(clap::Args)]
pub(crate) struct QueryArgs {
    /// A .bwx file that holds a BWT
    index: PathBuf,
    /// Patterns, each named after itself; for DNA, - reads them from standard input
    #[arg(value_name = "PATTERN", required_unless_present = "queries")]
    patterns: Vec<OsString>,
    /// Patterns as FASTA, FASTQ or lines, each named by its id or its number from 0
    #[arg(long, value_name = "FILE")]
    queries: Option<PathBuf>,
    /// Let up to K letters differ from the pattern
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u8).range(0..=3))]
    pub(crate) mismatches: Option<u8>,
    /// Let an IUPAC code in a pattern match each letter that it stands for
    #[arg(long)]
    degenerate: bool,
    /// The file to write, compressed if it ends in .gz, .zst, .bz2 or .xz
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// The rank structure to search with; the answers are the same
    #[arg(long, value_enum, default_value_t)]
    backend: Backend,
    #[command(flatten)]
    input: InputArgs,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum Backend {
    /// That of bwx, which is the fastest
    #[default]
    Native,
    /// The Huffman-shaped wavelet tree of sdsl-lite, in a bwx built with the feature sdsl
    Sdsl,
    /// The run-length wavelet tree of sdsl-lite, likewise
    SdslRunLength,
}

/// A command's answer to a batch of patterns.
pub(crate) trait Answer {
    fn write(
        &mut self,
        searcher: &mut Searcher<'_, impl Rank>,
        batch: &Batch,
        lines: &mut Lines,
    ) -> bwx::Result<()>;
}

impl QueryArgs {
    pub(crate) fn options(&self) -> Options {
        Options::new().mismatches(self.mismatches.unwrap_or(0)).degenerate(self.degenerate)
    }

    /// Checks the arguments, and opens the output and then the index.
    pub(crate) fn open<'a>(
        &self,
        command: &str,
        console: &'a Console,
    ) -> anyhow::Result<(Index, Lines<'a>)> {
        if self.patterns.iter().any(|pattern| pattern.is_empty()) {
            return Err(wrong_usage(command, "a pattern is empty"));
        }
        let inputs: Vec<_> = self.queries.iter().chain([&self.index]).collect();
        refuse_two_stdins(command, &inputs)?;
        if self.backend != Backend::Native {
            require_sdsl()?;
        }
        let lines = Lines::create(&self.output, &inputs, console)?;
        console.stage(Stage::Reading);
        let index = Index::open(&self.index)?;
        let alphabet = index.catalog().alphabet();
        refuse_two_stdins(command, &[self.query_files(alphabet), vec![&self.index]].concat())?;
        ensure!(
            !self.degenerate || alphabet != Alphabet::Bytes,
            "the index has the bytes alphabet, which has no codes; drop --degenerate"
        );
        Ok((index, lines))
    }

    pub(crate) fn answer(
        &self,
        index: &Index,
        mut lines: Lines,
        answer: &mut impl Answer,
        console: &Console,
    ) -> anyhow::Result<()> {
        match self.backend {
            #[cfg(feature = "sdsl")]
            Backend::Sdsl | Backend::SdslRunLength => {
                use bwx::bwx_sdsl::Shape;
                let is_huffman = self.backend == Backend::Sdsl;
                let tree = index.wavelet_tree(if is_huffman {
                    Shape::Huffman
                } else {
                    Shape::RunLength
                })?;
                self.answer_by(index, index.searcher_on(&tree)?, &mut lines, answer, console)?;
            }
            _ => self.answer_by(index, index.searcher(), &mut lines, answer, console)?,
        }
        lines.finish()
    }

    fn answer_by(
        &self,
        index: &Index,
        mut searcher: Searcher<'_, impl Rank>,
        lines: &mut Lines,
        answer: &mut impl Answer,
        console: &Console,
    ) -> anyhow::Result<()> {
        let alphabet = index.catalog().alphabet();
        let mut options = query_options(&self.input, alphabet)?;
        options.keep_ambiguous = self.degenerate;
        let files = self.query_files(alphabet);
        let reader = (!files.is_empty()).then(|| Reader::open(&files, &options)).transpose()?;

        console.stage("searching");
        let given = self.given_patterns(alphabet, console);
        answer.write(&mut searcher, &given, lines)?;
        let is_letter = |byte: u8| match alphabet.encode(byte) {
            Some(symbol) => alphabet != Alphabet::Bytes || index.bwt().count(symbol) > 0,
            None => self.is_code(alphabet, byte),
        };
        let mut foreign = Foreign::among(is_letter);
        foreign.count(&given);
        if let Some(reader) = reader {
            for_each_batch(reader, console, |batch| {
                // The reader counts what is outside an alphabet, but no byte is.
                if alphabet == Alphabet::Bytes {
                    foreign.count(batch);
                }
                searcher.foresee(batch.growth);
                Ok(answer.write(&mut searcher, batch, lines)?)
            })?;
        }
        foreign.tell(console);
        Ok(())
    }

    /// In other alphabets than DNA, `-` is a letter and so a pattern.
    fn query_files(&self, alphabet: Alphabet) -> Vec<&Path> {
        let dashes =
            self.patterns.iter().filter(|pattern| alphabet == Alphabet::Dna && *pattern == STDIN);
        dashes.map(Path::new).chain(self.queries.as_deref()).collect()
    }

    fn is_code(&self, alphabet: Alphabet, byte: u8) -> bool {
        self.degenerate
            && alphabet == Alphabet::Dna
            && IUPAC_CODES.contains(&byte.to_ascii_uppercase())
    }

    /// The patterns on the command line, with the replacements that reading a file would make.
    fn given_patterns(&self, alphabet: Alphabet, console: &Console) -> Batch {
        let mut batch = Batch::default();
        for pattern in &self.patterns {
            if pattern == STDIN {
                if alphabet == Alphabet::Dna {
                    continue;
                }
                console.notice("- is a letter of this index, and is searched for; --queries - reads standard input");
            }
            let given = pattern.as_encoded_bytes();
            let mut letters = given.to_vec();
            for stretch in letters.split_mut(|&byte| self.is_code(alphabet, byte)) {
                normalise(alphabet, stretch);
            }
            if !letters.eq_ignore_ascii_case(given) {
                let has_codes =
                    given.iter().any(|byte| IUPAC_CODES.contains(&byte.to_ascii_uppercase()));
                let advice = match has_codes && !self.degenerate {
                    true => "; --degenerate lets each code match the bases that it stands for",
                    false => "",
                };
                let searched = String::from_utf8_lossy(&letters);
                console.notice(format_args!(
                    "{} is searched as {searched}{advice}",
                    pattern.display()
                ));
            }
            batch.push(given, &letters);
        }
        batch
    }
}

/// Queries are read in the alphabet of the index, whatever they look like.
pub(crate) fn query_options(input: &InputArgs, alphabet: Alphabet) -> anyhow::Result<ReadOptions> {
    let mut options = input.read_options();
    ensure!(
        options.alphabet.is_none_or(|asked| asked == alphabet),
        "the index has the {alphabet} alphabet, and patterns are read in that; drop --alphabet"
    );
    options.alphabet = Some(alphabet);
    options.role = Role::Queries;
    options.names = true;
    Ok(options)
}

pub(crate) fn refuse_two_stdins(command: &str, inputs: &[impl AsRef<Path>]) -> anyhow::Result<()> {
    match inputs.iter().filter(|path| path.as_ref() == Path::new(STDIN)).count() {
        0 | 1 => Ok(()),
        _ => Err(wrong_usage(command, "only one of the files can be standard input")),
    }
}

/// Says what the user may not expect of the positions that are about to be printed.
pub(crate) fn advise_on_positions(index: &Index, console: &Console) {
    if index.catalog().names().is_none() {
        let which = if index.catalog().has_input_order() {
            "input numbers"
        } else {
            "numbers in the index"
        };
        console.notice(format_args!(
            "records go by their {which}, counted from 0; an index built with --names gives their names"
        ));
    }
    if index.lacks_run_samples() {
        console.notice(
            "this repetitive index has no samples by runs, so each run of this command starts \
             slowly; `bwx optimize` stores them",
        );
    }
}
