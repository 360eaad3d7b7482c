#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

pub mod container;
pub mod exchange;
#[cfg(not(all(feature = "bzip2", feature = "xz", feature = "zstd")))]
mod features;
pub mod output;
pub mod sequences;

pub use bwx_core;
