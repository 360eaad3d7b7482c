//! The BWT files of other tools: FMD and BRE (ropebwt), npy (msbwt, fmlrc) and plain text.
//!
//! These functions carry a sequence of *letters* in and out. They neither check that it is a BWT
//! nor sort its rows anew. That matters for npy and for the text of some tools, which sort `N`
//! before `T` where [`Alphabet::Dna`] sorts it after: if both letters occur, such a file is the
//! BWT of other strings until it is rebuilt. See [`swap_n_and_t`].
//!
//! ```
//! use bwx_io::exchange::{self, Format};
//!
//! let bwt = exchange::read_text(&b"GC$$GGAA\n"[..], None, b'$', 1000)?;
//! let mut fmd = Vec::new();
//! exchange::write(Format::Fmd, &bwt, &mut fmd)?;
//!
//! let mut text = Vec::new();
//! exchange::write_text(&exchange::read(Format::Fmd, fmd.as_slice(), 1000)?, b'$', &mut text)?;
//! assert_eq!(text, b"GC$$GGAA\n");
//! # Ok::<(), exchange::Error>(())
//! ```

mod bre;
mod error;
mod fmd;
mod npy;
mod runs;
mod source;
#[cfg(test)]
mod tests;
mod text;

use std::fmt;
use std::io::{BufWriter, Read, Write};

use bwx_core::{Alphabet, Rank, SymbolVec};

pub use error::Error;
use runs::Collector;
pub use runs::swap_n_and_t;
use source::Source;
pub use text::{read_text, write_text};

type Result<T> = std::result::Result<T, Error>;

const BUFFER_BYTES: usize = 1 << 16;

/// A binary format for a DNA BWT.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// The index of ropebwt2 and ropebwt3.
    Fmd,
    /// The run list of ropebwt3.
    Bre,
    /// The `comp_msbwt.npy` of msbwt, msbwt2 and fmlrc2.
    Npy,
}

impl Format {
    const ALL: [Self; 3] = [Self::Fmd, Self::Bre, Self::Npy];

    fn magic(self) -> &'static [u8; 4] {
        match self {
            Self::Fmd => b"RLD\x03",
            Self::Bre => b"BRE\x01",
            Self::Npy => b"\x93NUM",
        }
    }

    /// The format of a file that starts so.
    fn recognize(start: &[u8]) -> Option<Self> {
        Self::ALL.into_iter().find(|format| start.starts_with(format.magic()))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Fmd => "FMD",
            Self::Bre => "BRE",
            Self::Npy => "npy",
        })
    }
}

/// Writes DNA symbols and flushes, in time linear in the vector and without seeking. An FMD file
/// is assembled in memory first; the other formats stream.
///
/// # Errors
///
/// [`Error::NotDna`] for another alphabet, and [`Error::Io`] if a write fails.
pub fn write(format: Format, symbols: &SymbolVec, output: impl Write) -> Result<()> {
    if symbols.alphabet() != Alphabet::Dna {
        return Err(Error::NotDna { format, alphabet: symbols.alphabet() });
    }
    let mut output = BufWriter::with_capacity(BUFFER_BYTES, output);
    match format {
        Format::Fmd => fmd::write(symbols, &mut output)?,
        Format::Bre => bre::write(symbols, &mut output)?,
        Format::Npy => npy::write(symbols, &mut output)?,
    }
    Ok(output.flush()?)
}

/// Reads DNA symbols in one pass, and checks every count that the file states against its runs.
///
/// A few bytes can stand for any number of symbols, so a file with more than `max_symbols` is
/// refused before memory is spent on them.
///
/// # Errors
///
/// [`Error::WrongFormat`], [`Error::Damaged`], [`Error::Unsupported`] or [`Error::TooLarge`], by
/// what is wrong with the file, and [`Error::Io`] if a read fails.
pub fn read(format: Format, input: impl Read, max_symbols: usize) -> Result<SymbolVec> {
    let mut source = Source::open(format, input)?;
    let mut runs = Collector::new(max_symbols);
    match format {
        Format::Fmd => fmd::read(&mut source, &mut runs)?,
        Format::Bre => bre::read(&mut source, &mut runs)?,
        Format::Npy => npy::read(&mut source, &mut runs)?,
    }
    source.expect_end()?;
    Ok(runs.finish())
}
