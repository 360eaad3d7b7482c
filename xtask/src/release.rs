//! `cargo xtask release`: tries each package as its users will get it, then publishes.

mod crates;
mod rehearsal;
mod upload;

use anyhow::Result;
use clap::Args;

pub(crate) use self::rehearsal::rehearse;
use crate::sdsl;

#[derive(Args)]
pub(crate) struct Options {
    /// Check everything and publish nothing
    #[arg(long)]
    dry_run: bool,
    /// What to publish: every crate, as in v0.1.0, or one, as in bwx-core-v0.1.0
    #[arg(long, required_unless_present = "dry_run")]
    tag: Option<String>,
    /// Publish without the dry run, which this commit has passed elsewhere. No crate is built
    #[arg(long, conflicts_with = "dry_run")]
    upload_only: bool,
}

pub(crate) fn run(options: &Options) -> Result<()> {
    let crates = crates::published()?;
    let tagged = options.tag.as_deref().map(|tag| crates::tagged(&crates, tag)).transpose()?;
    if !options.upload_only {
        sdsl::provide()?;
        rehearse(true)?;
    }
    match tagged {
        Some(tagged) if !options.dry_run => tagged.into_iter().try_for_each(upload::publish),
        _ => Ok(()),
    }
}
