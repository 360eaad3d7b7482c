//! The calls into C++, each behind the range check that sdsl leaves to its caller.

#![allow(unsafe_code)]

use std::fmt;
use std::io::{self, BufWriter, Write};

use bwx_core::{Alphabet, Rank, Select, Symbol, SymbolVec};
use cxx::UniquePtr;

use crate::{Error, Shape};

// The macro makes every item `pub`, which wakes these lints.
#[allow(clippy::missing_safety_doc, unreachable_pub)]
#[cxx::bridge(namespace = "bwx")]
mod ffi {
    struct Occurrence {
        code: u16,
        number: usize,
    }

    extern "Rust" {
        type Sink<'a>;
        fn put(sink: &mut Sink, bytes: &[u8]) -> bool;
    }

    // SAFETY: the functions not marked `unsafe` are defined for every argument, and their
    // exceptions are caught.
    unsafe extern "C++" {
        include!("bwx-sdsl/src/tree.h");

        type Tree;
        fn tree_of_bytes(codes: &[u8], run_length: bool) -> Result<UniquePtr<Tree>>;
        fn tree_of_integers(codes: &[u16], run_length: bool) -> Result<UniquePtr<Tree>>;
        fn size_in_bytes(&self) -> Result<usize>;
        fn serialize(&self, sink: &mut Sink) -> Result<()>;
        /// The code must occur, and the position be at most the length.
        unsafe fn rank(&self, code: u16, position: usize) -> usize;
        /// The code must occur more than `number` times.
        unsafe fn select(&self, code: u16, number: usize) -> usize;
        /// The position must be less than the length.
        unsafe fn occurrence_at(&self, position: usize) -> Occurrence;
    }
}

// SAFETY: a tree owns its memory, and has no tie to the thread that built it.
unsafe impl Send for ffi::Tree {}
// SAFETY: a tree is never changed once built. sdsl's query caches are off unless a macro asks.
unsafe impl Sync for ffi::Tree {}

/// A writer for C++, which keeps the error that it cannot hand over.
struct Sink<'a> {
    writer: &'a mut dyn Write,
    outcome: io::Result<()>,
}

fn put(sink: &mut Sink, bytes: &[u8]) -> bool {
    if sink.outcome.is_ok() {
        sink.outcome = sink.writer.write_all(bytes);
    }
    sink.outcome.is_ok()
}

fn thrown(exception: cxx::Exception) -> Error {
    Error::Exception(exception.what().to_owned())
}

/// A sequence of symbols in one of sdsl-lite's wavelet trees, with [`Rank`] and [`Select`].
///
/// A query takes one or two cache misses for each bit of the symbol's Huffman code. [`Shape`]
/// gives the space.
pub struct WaveletTree {
    alphabet: Alphabet,
    len: usize,
    counts: Vec<usize>,
    heap_bytes: usize,
    /// Null if there are no symbols: sdsl leaves an empty tree uninitialised.
    tree: UniquePtr<ffi::Tree>,
}

impl WaveletTree {
    /// Copies the symbols into a tree, in linear time on one thread. Meanwhile it holds them
    /// unpacked as well, at a byte each, or two for [`Alphabet::Bytes`].
    pub fn new(symbols: &SymbolVec, shape: Shape) -> Result<Self, Error> {
        #[cfg(target_arch = "x86_64")]
        if !(is_x86_feature_detected!("sse4.2") && is_x86_feature_detected!("popcnt")) {
            return Err(Error::UnsupportedProcessor);
        }
        let (alphabet, run_length) = (symbols.alphabet(), shape == Shape::RunLength);
        let mut counts = vec![0; alphabet.size()];
        let tree = if symbols.is_empty() {
            Ok(UniquePtr::null())
        } else if alphabet.size() <= 256 {
            ffi::tree_of_bytes(&unpack(symbols, &mut counts, |code| code as u8)?, run_length)
        } else {
            ffi::tree_of_integers(&unpack(symbols, &mut counts, |code| code)?, run_length)
        };
        let tree = tree.map_err(thrown)?;
        let heap_bytes = tree.as_ref().map_or(Ok(0), ffi::Tree::size_in_bytes).map_err(thrown)?;
        Ok(Self { alphabet, len: counts.iter().sum(), counts, heap_bytes, tree })
    }

    /// The memory in use, as sdsl counts it. Constant time.
    pub fn heap_bytes(&self) -> usize {
        self.heap_bytes
    }

    /// Writes what `sdsl::load_from_file` reads, in one pass with no copy. The crate's
    /// documentation names the C++ type to load. A panic in `writer` aborts the process.
    pub fn write_to(&self, writer: impl Write) -> Result<(), Error> {
        let tree = self.tree.as_ref().ok_or(Error::Empty)?;
        let mut writer = BufWriter::new(writer);
        let mut sink = Sink { writer: &mut writer, outcome: Ok(()) };
        let serialized = tree.serialize(&mut sink);
        sink.outcome?;
        serialized.map_err(thrown)?;
        Ok(writer.flush()?)
    }
}

/// Counts as it goes, so that the range checks rest on the very codes that sdsl was given.
fn unpack<T: Copy>(
    symbols: &SymbolVec,
    counts: &mut [usize],
    narrow: fn(u16) -> T,
) -> Result<Vec<T>, Error> {
    let mut codes = Vec::new();
    // A run-length `SymbolVec` can be far longer than memory.
    codes.try_reserve_exact(symbols.len()).map_err(|_| Error::OutOfMemory)?;
    symbols.for_each_run(0..symbols.len(), |symbol, len| {
        counts[symbol.index()] += len;
        codes.resize(codes.len() + len, narrow(symbol.code()));
    });
    Ok(codes)
}

impl Rank for WaveletTree {
    fn alphabet(&self) -> Alphabet {
        self.alphabet
    }

    #[inline]
    fn len(&self) -> usize {
        self.len
    }

    #[inline]
    fn count(&self, symbol: Symbol) -> usize {
        self.counts.get(symbol.index()).copied().unwrap_or(0)
    }

    #[inline]
    fn rank(&self, symbol: Symbol, position: usize) -> usize {
        if self.count(symbol) == 0 {
            return 0;
        }
        // SAFETY: the symbol occurs, and the position is at most the length.
        unsafe { self.tree.rank(symbol.code(), position.min(self.len)) }
    }

    #[inline]
    fn get(&self, position: usize) -> Option<Symbol> {
        self.symbol_and_rank(position).map(|(symbol, _)| symbol)
    }

    #[inline]
    fn symbol_and_rank(&self, position: usize) -> Option<(Symbol, usize)> {
        (position < self.len).then(|| {
            // SAFETY: the position is less than the length.
            let found = unsafe { self.tree.occurrence_at(position) };
            (Symbol::new(found.code), found.number)
        })
    }
}

impl Select for WaveletTree {
    #[inline]
    fn select(&self, symbol: Symbol, number: usize) -> Option<usize> {
        // SAFETY: the symbol occurs more than `number` times.
        (number < self.count(symbol)).then(|| unsafe { self.tree.select(symbol.code(), number) })
    }
}

impl fmt::Debug for WaveletTree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "WaveletTree({}, {} symbols)", self.alphabet, self.len)
    }
}
