#![doc = include_str!("../README.md")]

mod construct;
pub mod invert;
pub mod merge;
pub mod search;
pub mod tables;

pub use bwx_core;
pub use construct::{Error, construct, construct_memory, construct_with_progress};
#[doc(hidden)]
pub use construct::{Forecast, Intake, apart, construct_by_chance};
