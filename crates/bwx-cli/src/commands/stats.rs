//! `bwx stats`.

use std::io::Write;
use std::path::PathBuf;

use bwx::Summary;
use serde_json::Value;

use crate::console::Console;
use crate::saving::stdout;

const EXAMPLES: &str = "\
Examples:
  bwx stats reads.bwx
  bwx stats reads.bwx --json";

/// Describe a .bwx file
///
/// Prints a key and a value a line: kind, alphabet, order, strings, symbols, runs, nodes (of an
/// XBW or an automaton), bytes, and whether the file has both_strands, reversed strings, the
/// input_order, names and samples. Two more keys follow only where they are true: oriented and
/// ignore_case.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// A .bwx file of any kind
    file: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: Args, console: &Console) -> anyhow::Result<()> {
    let fields = fields(&Summary::of_file(&args.file)?);
    let mut output = stdout(console)?;
    if args.json {
        let members: Vec<_> = fields.map(|(key, value)| format!("\"{key}\": {value}")).collect();
        writeln!(output, "{{{}}}", members.join(", "))?;
    } else {
        for (key, value) in fields {
            match value {
                Value::String(word) => writeln!(output, "{key}\t{word}")?,
                other => writeln!(output, "{key}\t{other}")?,
            }
        }
    }
    Ok(output.finish()?)
}

fn fields(summary: &Summary) -> impl Iterator<Item = (&'static str, Value)> + use<> {
    let fields: [(_, Value); _] = [
        ("kind", summary.kind.name().into()),
        ("alphabet", summary.alphabet.name().into()),
        ("order", summary.order.name().into()),
        ("strings", summary.strings.into()),
        ("symbols", summary.symbols.into()),
        ("runs", summary.runs.into()),
        ("nodes", summary.nodes.into()),
        ("bytes", summary.bytes.into()),
        ("both_strands", summary.both_strands.into()),
        ("reversed", summary.reversed.into()),
        ("input_order", summary.input_order.into()),
        ("names", summary.names.into()),
        ("samples", summary.samples.into()),
        ("oriented", summary.oriented.then_some(true).into()),
        ("ignore_case", summary.ignore_case.then_some(true).into()),
    ];
    fields.into_iter().filter(|(_, value)| !value.is_null())
}
