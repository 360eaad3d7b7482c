#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod arrange;
mod budget;
mod builder;
mod catalog;
pub mod dictionary;
mod error;
mod event;
pub mod exchange;
pub mod explain;
mod extract;
mod file;
mod index;
pub mod lookup;
pub mod merge;
pub mod query;
pub mod reorder;
mod room;
mod samples;
mod stored;
mod tables;
mod trie;

pub use bwx_core::{Alphabet, Names, Strings};
pub use bwx_io::container::{Kind, Order};
pub use bwx_io::{output, sequences};
#[cfg(feature = "sdsl")]
pub use bwx_sdsl;
pub use {bwx_ac, bwx_bwt, bwx_core, bwx_io, bwx_order, bwx_xbw};

pub use builder::Builder;
pub use catalog::{Catalog, Name, Origin, Origins, Strand};
pub use dictionary::Dictionary;
pub use error::{Error, Result};
pub use event::{Event, Observer, Stage};
pub use extract::Record;
pub use file::Summary;
pub use index::Index;
pub use samples::SampleRate;
pub use stored::{Stored, verify_file};
pub use tables::{Column, Notation};
pub use trie::Trie;
