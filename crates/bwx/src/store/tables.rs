//! The tables of a collection as text or as bare integers.

use std::io::{self, BufWriter, Write};

use bwx_bwt::tables;
use bwx_core::Rank;
use bwx_io::exchange;

use crate::memory::expect_room;
use crate::{Error, Index, Result, Stored};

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
    /// automaton, writes XBWT so, and XBWL as zeros and ones on a second line. Linear time.
    ///
    /// # Errors
    ///
    /// If writing fails, or `terminator` is also a letter of the strings.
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
    /// [`bwx_bwt::tables`].
    ///
    /// # Errors
    ///
    /// If writing fails; and with nothing written, if a value does not fit the width, the table does
    /// not fit in memory, or [`Column::Order`] is asked of an index that has forgotten it.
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

    /// Writes a line for each place: `-` if its string is the reverse complement of its record, and
    /// otherwise `+`. It costs what [`Index::origins`] does.
    ///
    /// ```
    /// use bwx::{Alphabet, Builder, Order, Stored, Strings};
    ///
    /// let builder = Builder::new().order(Order::Input).both_strands(true);
    /// let index = builder.build(Strings::from_letters(Alphabet::Dna, ["GAT"])?)?;
    /// let mut text = Vec::new();
    /// Stored::Index(index).write_strands(&mut text)?;
    /// assert_eq!(text, b"+\n-\n");
    /// # Ok::<(), bwx::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If writing fails, or strands that must be paired again do not fit in memory.
    pub fn write_strands(&self, output: impl Write) -> Result<()> {
        let origins = match self {
            Self::Index(index) => index.origins()?,
            Self::Trie(trie) => trie.origins()?,
            Self::Dictionary(dictionary) => dictionary.origins()?,
        };
        let mut output = BufWriter::with_capacity(CHUNK_BYTES, output);
        for place in 0..self.catalog().string_count() as u32 {
            output.write_all(&[origins.get(place).strand.sign() as u8, b'\n'])?;
        }
        Ok(output.flush()?)
    }

    /// Writes each trie node's parent, failure link and depth on a line, separated by tabs. The
    /// root points to itself. Linear time.
    ///
    /// # Errors
    ///
    /// If writing fails, or a string is empty.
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

impl Index {
    /// Writes each record's name and length on a line, with a tab between: the list by which
    /// ropebwt3 names the strings of an exported BWT. It takes one LF step a letter.
    ///
    /// An empty record gets the length 1, since ropebwt3 would skip its line.
    ///
    /// # Errors
    ///
    /// If writing fails, a name holds white space, or no list [would fit](Self::fits_lengths).
    pub fn write_lengths(&self, mut output: impl Write) -> Result<()> {
        if !self.fits_lengths() {
            return Err(Error::refused(
                "ropebwt3's list of names fits only an index of both strands, in input order and \
                 not reversed",
            ));
        }
        if self
            .catalog
            .names()
            .is_some_and(|names| names.iter().flatten().any(u8::is_ascii_whitespace))
        {
            return Err(Error::refused("ropebwt3's list cannot hold a name with white space"));
        }
        self.extract(|record| -> io::Result<()> {
            record.name.write_to(&mut output)?;
            writeln!(output, "\t{}", record.letters.len().max(1))
        })
    }

    /// Whether [`write_lengths`](Self::write_lengths) has a list to write: ropebwt3 takes strings
    /// `2i` and `2i + 1` for the two strands of record `i`.
    pub fn fits_lengths(&self) -> bool {
        self.catalog.both_strands && !self.catalog.reversed && !self.catalog.has_moved_strings()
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
