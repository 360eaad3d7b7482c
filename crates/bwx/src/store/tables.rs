//! The tables of a collection as text or as bare integers.

use std::io::Write;

use bwx_bwt::tables;
use bwx_core::Rank;
use bwx_io::exchange;

use crate::memory::expect_room;
use crate::{Error, Result, Stored};

/// A column of numbers that follows from an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Column {
    /// For each place, the input number of its string.
    Order,
    /// For each row, the letters that its suffix shares with the one before.
    Lcp,
    /// For each row, the length of its suffix.
    #[doc(alias = "LRS")]
    SuffixLengths,
    /// For each row, the place of its string.
    #[doc(alias = "DA")]
    Documents,
    /// For each distinct suffix, its number of rows.
    #[doc(alias = "BWD")]
    IntervalSizes,
}

/// How numbers are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// In decimal, one a line.
    #[default]
    Text,
    /// As little-endian integers of this many bytes, from 1 to 8, with nothing between them.
    Binary(usize),
}

/// Numbers gather to about this many bytes before they are written.
const CHUNK_BYTES: usize = 1 << 16;

impl Stored {
    /// Writes a BWT on one line, with `terminator` for the end of a string. For an XBW or an
    /// automaton, writes XBWT so, and XBWL as zeros and ones on a second line. Fails if
    /// `terminator` is also a letter of the strings. Linear time.
    pub fn write_text(self, terminator: u8, mut output: impl Write) -> Result<()> {
        if let Self::Index(index) = self {
            return Ok(exchange::write_text(&index.bwt, terminator, output)?);
        }
        let xbw = self.into_trie()?.xbw;
        let len = xbw.labels().len();
        exchange::write_text(xbw.labels(), terminator, &mut output)?;
        for (&word, start) in xbw.last_words().iter().zip((0..len).step_by(64)) {
            let digits: [u8; 64] = std::array::from_fn(|bit| b'0' + (word >> bit & 1) as u8);
            output.write_all(&digits[..digits.len().min(len - start)])?;
        }
        Ok(output.write_all(b"\n")?)
    }

    /// Writes a column of the collection's BWT, at the cost of the function of that name in
    /// [`bwx_bwt::tables`]. If a value does not fit the width, nothing is written.
    pub fn write_column(
        self,
        column: Column,
        notation: Notation,
        output: impl Write,
    ) -> Result<()> {
        let compute = match column {
            Column::Order => {
                let numbers = self.catalog().input_numbers()?.map(u64::from);
                let largest = self.catalog().string_count().saturating_sub(1) as u64;
                return write_numbers(numbers, || largest, notation, output);
            }
            Column::IntervalSizes => {
                let bwt = self.into_index()?.bwt;
                expect_room("this table", bwt.len() / 8)?;
                let starts = tables::interval_starts(&bwt);
                let sizes = || starts.sizes().map(|size| size as u64);
                // The root's interval, the first, is the largest.
                return write_numbers(sizes(), || sizes().next().unwrap_or(0), notation, output);
            }
            Column::Lcp => tables::lcp,
            Column::SuffixLengths => tables::suffix_lengths,
            Column::Documents => tables::document_array,
        };
        let bwt = self.into_index()?.bwt;
        expect_room("this table", bwt.len())?;
        let table = compute(&bwt)?;
        drop(bwt);
        write_numbers(table.iter(), || table.max(), notation, output)
    }

    /// Writes each trie node's parent, failure link and depth on a line, separated by tabs. The
    /// root points to itself. Linear time.
    pub fn write_links(mut self, mut output: impl Write) -> Result<()> {
        // The links are those of the stored strings, whatever records these stand for.
        self.catalog_mut().flips = None;
        let mut digits = itoa::Buffer::new();
        self.into_dictionary()?.for_each_link(|parent, failure, depth| {
            for (value, end) in [(parent, b"\t"), (failure, b"\t"), (depth, b"\n")] {
                output.write_all(digits.format(value).as_bytes())?;
                output.write_all(end)?;
            }
            Ok(())
        })?;
        Ok(())
    }
}

fn write_numbers(
    numbers: impl Iterator<Item = u64>,
    largest: impl FnOnce() -> u64,
    notation: Notation,
    mut output: impl Write,
) -> Result<()> {
    if let Notation::Binary(width) = notation {
        check_width(width, largest())?;
    }
    let mut chunk = Vec::with_capacity(2 * CHUNK_BYTES);
    let mut digits = itoa::Buffer::new();
    for number in numbers {
        match notation {
            Notation::Text => {
                chunk.extend_from_slice(digits.format(number).as_bytes());
                chunk.push(b'\n');
            }
            Notation::Binary(width) => {
                // A copy of fixed size, cut back, is faster than one of `width` bytes.
                chunk.extend_from_slice(&number.to_le_bytes());
                chunk.truncate(chunk.len() - (8 - width));
            }
        }
        if chunk.len() >= CHUNK_BYTES {
            output.write_all(&chunk)?;
            chunk.clear();
        }
    }
    Ok(output.write_all(&chunk)?)
}

fn check_width(width: usize, largest: u64) -> Result<()> {
    let needed = (u64::BITS - largest.leading_zeros()).div_ceil(8).next_power_of_two() as usize;
    match width {
        1..=8 if largest.checked_shr(8 * width as u32).unwrap_or(0) == 0 => Ok(()),
        1..=8 => Err(Error::refused(format!(
            "the value {largest} does not fit a width of {width}; it needs {needed} bytes"
        ))),
        _ => Err(Error::refused(format!("a width is 1 to 8 bytes, not {width}"))),
    }
}
