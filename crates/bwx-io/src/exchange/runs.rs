//! The maximal runs of DNA symbols, which is what all the binary formats hold.

use bwx_core::{Alphabet, Rank, Symbol, SymbolVec, SymbolVecBuilder, accelerated};

use super::{Error, Result};

pub(super) const DNA_SYMBOLS: usize = Alphabet::Dna.size();

/// From the codes of `$ACGTN` to those of `$ACGNT`, and back.
pub(super) const N_AND_T_SWAPPED: [u8; DNA_SYMBOLS] = [0, 1, 2, 3, 5, 4];

/// Calls `visit` with the code and length of each maximal run, and stops at its first error.
pub(super) fn try_for_each_run(
    symbols: &SymbolVec,
    mut visit: impl FnMut(u8, u64) -> Result<()>,
) -> Result<()> {
    let mut runs: Vec<(Symbol, usize)> = Vec::new();
    let mut open: Option<(Symbol, usize)> = None;
    for start in (0..symbols.len()).step_by(SymbolVec::BLOCK) {
        accelerated(
            #[inline(always)]
            || {
                symbols.for_each_run(start..start + SymbolVec::BLOCK, |symbol, length| {
                    runs.push((symbol, length))
                })
            },
        );
        match open {
            Some((symbol, length)) if symbol == runs[0].0 => runs[0].1 += length,
            Some((symbol, length)) => visit(symbol.code() as u8, length as u64)?,
            None => {}
        }
        // The last run of a block may go on in the next.
        open = runs.pop();
        runs.drain(..)
            .try_for_each(|(symbol, length)| visit(symbol.code() as u8, length as u64))?;
    }
    open.map_or(Ok(()), |(symbol, length)| visit(symbol.code() as u8, length as u64))
}

/// Gathers the runs of a file, up to a limit on their total length.
pub(super) struct Collector {
    builder: SymbolVecBuilder,
    len: u64,
    limit: usize,
}

impl Collector {
    pub(super) fn new(max_symbols: usize) -> Self {
        Self {
            builder: SymbolVecBuilder::new(Alphabet::Dna),
            len: 0,
            limit: max_symbols.min(SymbolVec::MAX_LEN),
        }
    }

    pub(super) fn len(&self) -> u64 {
        self.len
    }

    #[inline]
    pub(super) fn expect_room(&self, symbols: u64) -> Result<()> {
        if symbols > self.limit as u64 - self.len {
            Err(Error::TooLarge { limit: self.limit })
        } else {
            Ok(())
        }
    }

    /// Needs `code < DNA_SYMBOLS`.
    #[inline]
    pub(super) fn push(&mut self, code: u8, length: u64) -> Result<()> {
        self.expect_room(length)?;
        self.len += length;
        self.builder.push(Symbol::new(code.into()), length as usize);
        Ok(())
    }

    pub(super) fn finish(self) -> SymbolVec {
        self.builder.finish().expect("each symbol and length was checked")
    }
}

/// Exchanges the letters `N` and `T` of DNA, in one parallel pass. Other alphabets are copied.
///
/// A BWT sorted with `N` before `T` becomes one sorted as [`Alphabet::Dna`] is, of the strings
/// with these two letters exchanged; and the other way round.
pub fn swap_n_and_t(symbols: &SymbolVec) -> SymbolVec {
    if symbols.alphabet() != Alphabet::Dna {
        return symbols.clone();
    }
    let swapped = N_AND_T_SWAPPED.map(|code| Symbol::new(code.into()));
    let counts = swapped.map(|symbol| symbols.count(symbol));
    SymbolVec::from_blocks(Alphabet::Dna, &counts, symbols.layout(), |rows, sink| {
        accelerated(
            #[inline(always)]
            || {
                symbols
                    .for_each_run(rows, |symbol, length| sink.push(swapped[symbol.index()], length))
            },
        );
        Ok::<(), bwx_core::Error>(())
    })
    .expect("the counts were exchanged like the symbols")
}
