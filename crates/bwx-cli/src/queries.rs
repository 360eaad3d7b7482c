//! What `count` and `locate` share: their options, and reading patterns in batches.

use std::ffi::OsString;
use std::io;
use std::path::PathBuf;

use anyhow::ensure;
use bwx::bwx_core::Rank;
use bwx::output::Output;
use bwx::query::Searcher;
use bwx::sequences::{Reader, Role, normalise};
use bwx::{Alphabet, Catalog, Index, Name, Names, Stage};

use crate::arguments::{InputArgs, require_sdsl};
use crate::console::Console;
use crate::help::wrong_usage;
use crate::saving::text_output;

/// A batch closes at this many patterns or letters. It gives 32 threads several tasks each.
const BATCH_PATTERNS: usize = 1 << 16;
const BATCH_LETTERS: usize = 1 << 26;

// The index, and what to search it for.
#[derive(clap::Args)]
pub(crate) struct QueryArgs {
    /// A .bwx file that holds a BWT
    index: PathBuf,
    /// Patterns, each named after itself
    #[arg(value_name = "PATTERN", required_unless_present = "queries")]
    patterns: Vec<OsString>,
    /// Patterns as FASTA, FASTQ or lines, each named by its id or its number from 0
    #[arg(long, value_name = "FILE")]
    queries: Option<PathBuf>,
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
        searcher: &mut Searcher<'_, impl Rank>,
        catalog: &Catalog,
        batch: &Batch,
        output: &mut Output,
    ) -> bwx::Result<()>;
}

/// Consecutive patterns, with their names.
#[derive(Default)]
pub(crate) struct Batch {
    letters: Names,
    names: Names,
    first_number: u64,
}

impl Batch {
    pub(crate) fn patterns(&self) -> Vec<&[u8]> {
        self.letters.iter().collect()
    }

    pub(crate) fn write_name(&self, pattern: usize, output: &mut Output) -> io::Result<()> {
        let stored = self.names.get(pattern).unwrap_or_default();
        Name::new(stored, self.first_number + pattern as u64).write_to(output)
    }

    fn is_full(&self) -> bool {
        self.letters.len() >= BATCH_PATTERNS || self.letters.heap_bytes() >= BATCH_LETTERS
    }
}

impl QueryArgs {
    pub(crate) fn run<A: Answer>(&self, command: &str, console: &Console) -> anyhow::Result<()> {
        if self.patterns.iter().any(|pattern| pattern.is_empty()) {
            return Err(wrong_usage(command, "a pattern is empty"));
        }
        if self.index.as_os_str() == "-" && self.queries.as_ref() == Some(&self.index) {
            return Err(wrong_usage(
                command,
                "only one of INDEX and --queries can be standard input",
            ));
        }
        if self.backend != Backend::Native {
            require_sdsl()?;
        }
        let inputs: Vec<_> = self.queries.iter().chain([&self.index]).collect();
        let mut output = text_output(&self.output, &inputs, console)?;
        console.stage(Stage::Reading);
        let index = Index::open(&self.index)?;
        let reader = self.open_queries(index.catalog().alphabet())?;

        console.stage("searching");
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
                self.answer::<A>(&index, index.searcher_on(&tree)?, reader, &mut output, console)?;
            }
            _ => self.answer::<A>(&index, index.searcher(), reader, &mut output, console)?,
        }
        Ok(output.finish()?)
    }

    /// Patterns are read in the alphabet of the index, whatever they look like.
    fn open_queries(&self, alphabet: Alphabet) -> anyhow::Result<Option<Reader>> {
        let mut options = self.input.read_options();
        ensure!(
            options.alphabet.is_none_or(|asked| asked == alphabet),
            "the index has the {alphabet} alphabet, and patterns are read in that; drop --alphabet"
        );
        options.alphabet = Some(alphabet);
        options.role = Role::Queries;
        options.names = true;
        Ok(self.queries.as_ref().map(|path| Reader::open(&[path], &options)).transpose()?)
    }

    fn answer<A: Answer>(
        &self,
        index: &Index,
        mut searcher: Searcher<'_, impl Rank>,
        reader: Option<Reader>,
        output: &mut Output,
        console: &Console,
    ) -> anyhow::Result<()> {
        let catalog = index.catalog();
        A::write(
            &mut searcher,
            catalog,
            &self.given_patterns(catalog.alphabet(), console),
            output,
        )?;
        let Some(mut reader) = reader else { return Ok(()) };
        let mut batch = Batch::default();
        while let Some(record) = reader.next_record()? {
            batch.letters.push(record.letters());
            batch.names.push(record.name());
            if batch.is_full() {
                A::write(&mut searcher, catalog, &batch, output)?;
                batch = Batch { first_number: record.number() + 1, ..Batch::default() };
            }
        }
        A::write(&mut searcher, catalog, &batch, output)?;
        reader.notices().iter().for_each(|notice| console.notice(notice));
        Ok(())
    }

    /// The patterns on the command line, with the replacements that reading a file would make.
    fn given_patterns(&self, alphabet: Alphabet, console: &Console) -> Batch {
        let mut batch = Batch::default();
        for pattern in &self.patterns {
            let mut letters = pattern.as_encoded_bytes().to_vec();
            batch.names.push(&letters);
            if normalise(alphabet, &mut letters).is_some() {
                let searched = String::from_utf8_lossy(&letters);
                console.notice(format_args!("{} is searched as {searched}", pattern.display()));
            }
            batch.letters.push(&letters);
        }
        batch
    }
}

/// Writes a tab and a number.
pub(crate) fn write_field(value: usize, output: &mut impl io::Write) -> io::Result<()> {
    output.write_all(b"\t")?;
    output.write_all(itoa::Buffer::new().format(value).as_bytes())
}
