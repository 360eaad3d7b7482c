//! Everything in this crate that needs `unsafe`, behind safe calls.
#![allow(unsafe_code)]

mod buffer;
mod cpu;
mod pack;
pub(crate) mod runs;

pub use buffer::{Buffer, limit_arenas, return_freed_memory, trim_freed_memory};
pub use cpu::{InstructionSet, accelerated, prefetch, prefetch_address};
pub(crate) use pack::{PACKED_LETTERS, PackedDna, pack_dna, pack_dna_block};
