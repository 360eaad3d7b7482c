//! `bwx reorder`.

use std::io::ErrorKind;
use std::path::PathBuf;

use anyhow::anyhow;
use bwx::reorder::{Reorder, Report, Target};
use clap::ValueEnum;

use crate::arguments::{InputArgs, MemoryArgs, OrderArg};
use crate::console::{Console, runs_beside};
use crate::help::wrong_usage;
use crate::saving::text_output;
use crate::units::Count;

const EXAMPLES: &str = "\
Examples:
  bwx reorder reads.fq.gz -o sorted.fq.gz
  bwx reorder r1.fq.gz r2.fq.gz -o sorted1.fq.gz -o sorted2.fq.gz
  bwx reorder pairs.fq.gz --interleaved -o sorted.fq.gz
  bwx reorder words.txt --for concat > text.txt";

/// Write the input's records in the order that gives any BWT tool the fewest runs
///
/// Names, descriptions, letters and qualities stay as they are. Several inputs with one output are
/// one collection. With an output for each input they are paired files: mates stay in step, in the
/// order of the first file.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// FASTA, FASTQ or one string a line; plain, gzip, zstd, bzip2 or xz
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The file to write, compressed if it ends in .gz, .zst, .bz2 or .xz
    #[arg(short, long = "output", value_name = "FILE", default_value = "-")]
    outputs: Vec<PathBuf>,
    /// The records come in pairs: keep each together, in the order of the first mates
    #[arg(long)]
    interleaved: bool,
    /// The order of the records
    #[arg(long, value_enum, default_value_t)]
    order: OrderArg,
    /// The kind of BWT that will be built from the output
    #[arg(long = "for", value_name = "BWT", value_enum, default_value_t)]
    target: TargetArg,
    #[command(flatten)]
    budget: MemoryArgs,
    #[command(flatten)]
    input: InputArgs,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum TargetArg {
    /// A terminator for each string, in their order, as in ropebwt and BCR
    #[default]
    MultiDollar,
    /// One text with the same separator after each string
    Concat,
}

pub(crate) fn run(args: Args, console: &Console) -> anyhow::Result<()> {
    let paired = args.outputs.len() > 1;
    if paired && args.outputs.len() != args.inputs.len() {
        return Err(wrong_usage("reorder", "give one --output, or one for each input"));
    }
    if paired && args.interleaved {
        return Err(wrong_usage("reorder", "--interleaved goes with one --output"));
    }
    let target = match args.target {
        TargetArg::MultiDollar => Target::MultiDollar,
        TargetArg::Concat => Target::Concat,
    };
    let reorder = Reorder::new()
        .order(args.order.into())
        .target(target)
        .memory(args.budget.memory)
        .tmp_dir(args.budget.tmp_dir);
    let options = args.input.read_options();
    let create = |path: &PathBuf| text_output(path, &args.inputs, console);
    let mut outputs = args.outputs.iter().map(create).collect::<anyhow::Result<Vec<_>>>()?;
    let show = |event: bwx::Event<'_>| console.show(event);
    let report = if paired {
        // A closed pipe is a failure here, because the other outputs are lost with it.
        let files = args.inputs.into_iter().zip(outputs).collect();
        reorder.write_paired(files, &options, &show).map_err(|error| match error.io_error() {
            Some(system) if system.kind() == ErrorKind::BrokenPipe => anyhow!("{error}"),
            _ => error.into(),
        })?
    } else if args.interleaved {
        reorder.write_interleaved(&args.inputs, &options, outputs.remove(0), &show)?
    } else {
        reorder.write(&args.inputs, &options, outputs.remove(0), &show)?
    };
    let runs = runs(&report, target, args.order);
    if args.interleaved {
        let pairs = Count(report.records, "pair");
        console.summary(format_args!("{pairs}, whose first mates have {runs}"));
    } else {
        let records = Count(report.records, if paired { "paired record" } else { "record" });
        console.summary(format_args!("{records}, {runs}"));
    }
    Ok(())
}

fn runs(report: &Report, target: Target, order: OrderArg) -> String {
    if target == Target::MultiDollar {
        return runs_beside(report.runs, report.input_runs, "in input order");
    }
    let beside = if order == OrderArg::Optimal { "lower bound" } else { "multi-dollar" };
    let (runs, other) = (Count(report.runs, "run"), Count(report.multi_dollar_runs, ""));
    format!("{runs} as one text ({beside}: {other})")
}
