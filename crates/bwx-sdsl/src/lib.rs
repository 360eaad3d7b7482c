#![cfg_attr(feature = "bridge", doc = include_str!("../README.md"))]
#![cfg_attr(not(feature = "bridge"), doc = "Empty without the feature `bridge`.")]
#![cfg(feature = "bridge")]

mod bridge;

pub use bridge::WaveletTree;
pub use bwx_core;

/// Which of sdsl's wavelet trees holds the symbols. The answers are the same in each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shape {
    /// About one and a half times the order-0 entropy of the symbols.
    #[doc(alias = "wt_huff")]
    Huffman,
    /// Memory follows the runs. A query adds a few searches in Elias-Fano bit vectors.
    #[doc(alias = "wt_rlmn")]
    RunLength,
}

/// Why a tree could not be built or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The C++ code threw an exception with this message.
    #[error("sdsl-lite failed: {0}")]
    Exception(String),
    /// The unpacked symbols that sdsl builds from do not fit in memory.
    #[error("not enough memory to unpack the symbols for sdsl-lite")]
    OutOfMemory,
    /// On x86-64 the bridge is compiled for SSE 4.2 and POPCNT.
    #[error("sdsl-lite needs a processor with SSE 4.2 and POPCNT")]
    UnsupportedProcessor,
    /// sdsl has no well-defined file for a tree without symbols.
    #[error("an empty sequence cannot be written in sdsl's format")]
    Empty,
    /// The writer failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}
