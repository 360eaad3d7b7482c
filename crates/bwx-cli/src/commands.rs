//! One module for each command: its `Args`, whose doc comment is its help, and its `run`.

mod build;
mod completions;
mod convert;
mod count;
mod dict;
mod explain;
mod export;
mod extract;
mod import;
mod locate;
mod lookup;
mod man;
mod mem;
mod merge;
mod optimize;
mod reorder;
mod scan;
mod stats;
mod verify;

use crate::console::Console;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Build(build::Args),
    Reorder(reorder::Args),
    Merge(merge::Args),
    Optimize(optimize::Args),
    Stats(stats::Args),
    Extract(extract::Args),
    Verify(verify::Args),
    Explain(explain::Args),
    Count(count::Args),
    Locate(locate::Args),
    Mem(mem::Args),
    Lookup(lookup::Args),
    Dict(dict::Args),
    Scan(scan::Args),
    Convert(convert::Args),
    Export(export::Args),
    Import(import::Args),
    Completions(completions::Args),
    Man(man::Args),
}

impl Command {
    pub(crate) fn run(self, console: &Console) -> anyhow::Result<()> {
        match self {
            Self::Build(args) => build::run(args, console),
            Self::Reorder(args) => reorder::run(args, console),
            Self::Merge(args) => merge::run(args, console),
            Self::Optimize(args) => optimize::run(args, console),
            Self::Stats(args) => stats::run(args, console),
            Self::Extract(args) => extract::run(args, console),
            Self::Verify(args) => verify::run(args, console),
            Self::Explain(args) => explain::run(args, console),
            Self::Count(args) => count::run(args, console),
            Self::Locate(args) => locate::run(args, console),
            Self::Mem(args) => mem::run(args, console),
            Self::Lookup(args) => lookup::run(args, console),
            Self::Dict(args) => dict::run(args, console),
            Self::Scan(args) => scan::run(args, console),
            Self::Convert(args) => convert::run(args, console),
            Self::Export(args) => export::run(args, console),
            Self::Import(args) => import::run(args, console),
            Self::Completions(args) => completions::run(args, console),
            Self::Man(args) => man::run(args, console),
        }
    }
}
