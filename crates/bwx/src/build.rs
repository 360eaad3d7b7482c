//! Making an index: of strings, of sequence files, or of other indexes.

mod batches;
mod builder;
pub mod merge;
mod ordering;
mod orient;
mod source;
mod spool;

pub use builder::Builder;
pub use ordering::fewest_runs_order;
