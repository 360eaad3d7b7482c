#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod arrangement;
mod bwt;
pub mod concat;
mod groups;
mod lex;
mod mixed;
mod orient;
mod patches;
mod permute;
mod solver;
mod xbwt;

pub use arrangement::Arrangement;
pub use bwt::arrange;
pub use bwx_core;
pub use groups::arrange_groups;
pub use lex::lex_ranks;
pub use orient::orient;
#[doc(hidden)]
pub use orient::{StrandEvidence, StrandTrial};
pub use permute::permute;
pub use xbwt::arrange_xbwt;

use bwx_core::{Error, Rank, Symbol};

/// The number of strings in a BWT, if 32 bits can number them.
fn string_count(bwt: &impl Rank) -> Result<u32, Error> {
    u32::try_from(bwt.count(Symbol::TERMINATOR)).map_err(|_| Error::TooManyStrings)
}
