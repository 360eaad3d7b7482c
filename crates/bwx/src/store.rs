//! Files of any kind: `.bwx` files, their tables, and the BWTs of other tools.

pub mod exchange;
mod stored;
mod tables;

pub use stored::{Stored, verify_file};
pub use tables::{Column, Notation};
