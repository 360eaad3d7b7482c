#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

pub mod container;
pub mod exchange;
pub mod output;
pub mod sequences;

pub use bwx_core;
