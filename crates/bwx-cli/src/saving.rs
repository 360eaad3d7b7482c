//! Where results go, and how a command that writes a `.bwx` file closes.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{bail, ensure};
use bwx::output::Output;
use bwx::sequences::describe_sequence_file;
use bwx::{SampleRate, Stage, Stored, Summary};

use crate::console::{Console, runs_beside};
use crate::units::{Bytes, Count};

// The options of a command that writes a `.bwx` file.
#[derive(clap::Args)]
pub(crate) struct OutputArgs {
    /// The .bwx file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Replace the output even if it is a file of sequences or lines
    #[arg(long)]
    force: bool,
}

impl OutputArgs {
    /// Opens the output. Call it before the work starts, so that a wrong path costs nothing.
    pub(crate) fn create(&self, inputs: &[impl AsRef<Path>]) -> anyhow::Result<Destination> {
        let destination = Destination::create(&self.output, inputs)?;
        // `-o *.fa` makes the first input the output.
        let may_be_a_slip = !self.force && self.output != Path::new("-");
        if let Some(what) = may_be_a_slip.then(|| describe_sequence_file(&self.output)).flatten() {
            bail!(
                "cannot write {}: it is {what}, which an index would replace; \
                 give the output another name, or use --force",
                self.output.display()
            );
        }
        Ok(destination)
    }
}

// The options of a command that may write a BWT.
#[derive(clap::Args)]
pub(crate) struct SaveArgs {
    #[command(flatten)]
    output: OutputArgs,
    /// Sample one position in N, to speed up locate on long strings; 0 for none [default: samples
    /// that follow the runs where they pay; for other long strings up to 5% of the index]
    #[arg(long, value_name = "N")]
    sample_rate: Option<usize>,
}

impl SaveArgs {
    /// See [`OutputArgs::create`].
    pub(crate) fn create(&self, inputs: &[impl AsRef<Path>]) -> anyhow::Result<Destination> {
        let mut destination = self.output.create(inputs)?;
        destination.sample_rate = self.sample_rate.map(|rate| match rate {
            0 => SampleRate::Off,
            rate => SampleRate::Every(rate),
        });
        Ok(destination)
    }
}

/// A `.bwx` file that is yet to be written. Dropping it leaves no trace.
pub(crate) struct Destination {
    output: Output,
    sample_rate: Option<SampleRate>,
}

impl Destination {
    fn create(path: &Path, inputs: &[impl AsRef<Path>]) -> anyhow::Result<Self> {
        refuse_terminal(path)?;
        Ok(Self { output: Output::create(path, inputs)?, sample_rate: None })
    }

    /// Writes the file, and closes the command with a summary of it.
    pub(crate) fn save(self, stored: Stored, console: &Console) -> anyhow::Result<()> {
        let input_runs = match &stored {
            Stored::Index(index) => index.input_run_count(),
            _ => None,
        };
        self.save_beside(stored, input_runs, "in input order", console)
    }

    /// Like [`save`](Self::save), with the runs set beside those at another time.
    pub(crate) fn save_beside(
        mut self,
        mut stored: Stored,
        earlier_runs: Option<usize>,
        when: &str,
        console: &Console,
    ) -> anyhow::Result<()> {
        match (&mut stored, self.sample_rate) {
            (Stored::Index(index), Some(rate)) => index.set_sample_rate(rate),
            (_, Some(SampleRate::Every(_))) => console.notice("only a BWT has position samples"),
            _ => {}
        }
        if let Some(name) = stored.catalog().repeated_name() {
            console.notice(format_args!(
                "more than one record is named {}, so results cannot tell them apart by name",
                String::from_utf8_lossy(name).replace(char::is_control, "?")
            ));
        }
        console.stage(Stage::Writing);
        let summary = stored.write_to(&mut self.output)?;
        self.output.finish()?;
        let runs = runs_beside(summary.runs, earlier_runs, when);
        console.summary(format_args!("{}, {runs}; wrote {}", size(&summary), Bytes(summary.bytes)));
        Ok(())
    }
}

/// `4 strings, 20 symbols`, and the nodes of a trie.
pub(crate) fn size(summary: &Summary) -> String {
    let nodes = summary.nodes.map(|nodes| format!(", {}", Count(nodes, "node")));
    let (strings, symbols) = (Count(summary.strings, "string"), Count(summary.symbols, "symbol"));
    format!("{strings}, {symbols}{}", nodes.unwrap_or_default())
}

/// Standard output for results, buffered. It must be finished.
pub(crate) fn stdout(console: &Console) -> anyhow::Result<Output> {
    text_output(Path::new("-"), &[] as &[&Path], console)
}

/// A file for results, compressed by its extension, or standard output for `-`.
pub(crate) fn text_output(
    path: &Path,
    inputs: &[impl AsRef<Path>],
    console: &Console,
) -> anyhow::Result<Output> {
    if path == Path::new("-") {
        console.make_way();
    }
    Ok(Output::create_compressed(path, inputs)?)
}

/// Keeps binary output off the screen.
pub(crate) fn refuse_terminal(path: &Path) -> anyhow::Result<()> {
    ensure!(
        path != Path::new("-") || !io::stdout().is_terminal(),
        "this output is binary, and standard output is a terminal; name a file with -o"
    );
    Ok(())
}
