#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod build;
mod catalog;
pub mod dictionary;
mod error;
mod event;
pub mod explain;
mod index;
mod memory;
pub mod reorder;
mod store;
mod trie;

pub use bwx_core::{Alphabet, Cancelled, Control, Names, Strings};
pub use bwx_io::container::{Kind, Order};
pub use bwx_io::{output, sequences};
#[cfg(feature = "sdsl")]
pub use bwx_sdsl;
pub use {bwx_ac, bwx_bwt, bwx_core, bwx_io, bwx_order, bwx_xbw};

pub use build::{Builder, fewest_runs_order, merge};
pub use catalog::{Catalog, Name, Origin, Origins, Strand, Summary};
pub use dictionary::{Dictionary, lookup};
pub use error::{Error, ErrorKind, Result};
pub use event::{Event, Notice, Observer, Stage};
pub use index::{Index, Record, SampleRate, query};
pub use store::{Column, Notation, Stored, exchange, verify_file};
pub use trie::Trie;
