#![doc = include_str!("../README.md")]

#[cfg(not(target_pointer_width = "64"))]
compile_error!("bwx counts rows in usize, and needs a 64-bit target");

mod alphabet;
mod control;
mod error;
#[doc(hidden)]
pub mod internal;
mod names;
mod permutation;
mod rank;
mod strings;
mod symbols;

pub use alphabet::{Alphabet, Symbol};
pub use control::{Cancelled, Control};
pub use error::Error;
pub use names::Names;
pub use permutation::{Permutation, StringId};
pub use rank::{Rank, Select};
pub use strings::Strings;
pub use symbols::{Layout, RunSink, SymbolVec, SymbolVecBuilder};

// Shared with the other bwx crates only. Hidden items are outside the compatibility promise.
#[doc(hidden)]
pub use {
    internal::kernel::{
        Buffer, InstructionSet, accelerated, limit_arenas, prefetch, return_freed_memory,
    },
    internal::walk,
    strings::PackedText,
    symbols::{DnaLines, Editor, PlaneSink, select_in_word},
};
