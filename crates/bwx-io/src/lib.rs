//! Sequence files, the `.bwx` container and the BWT formats of other tools.
#![forbid(unsafe_code)]

pub mod container;
pub mod exchange;
pub mod output;
pub mod sequences;

pub use bwx_core;
