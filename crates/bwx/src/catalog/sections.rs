//! A catalog in a `.bwx` file.

use std::io::Write;

use bwx_core::{Alphabet, Permutation};
use bwx_io::container::{Kind, Metadata, Sections, Tag, Writer};

use super::{Catalog, Numbering, Strand};
use crate::{Error, Result};

/// The string number at each place. Left out if the two are equal, or the order is forgotten.
const ORDER: Tag = Tag::new(*b"ORDR");
/// Marks a forgotten order. With both strands it has a bit a place, set for a reverse strand.
pub(crate) const FORGOTTEN: Tag = Tag::new(*b"LOST");
/// A name for each record.
pub(crate) const NAMES: Tag = Tag::new(*b"NAME");

impl Catalog {
    /// A header that lacks only the counts of symbols, runs and nodes.
    pub(crate) fn metadata(&self, kind: Kind) -> Metadata {
        let mut metadata = Metadata::new(kind, self.alphabet);
        metadata.order = self.order;
        metadata.both_strands = self.both_strands;
        metadata.reversed = self.reversed;
        metadata.strings = self.strings;
        metadata
    }

    pub(crate) fn write_sections(&self, writer: &mut Writer<impl Write>) -> Result<()> {
        match &self.numbering {
            Numbering::Unmoved => 0,
            Numbering::Moved(numbers) => {
                writer.integers(ORDER, numbers.as_slice().iter().copied())?
            }
            Numbering::Forgotten { strands } => {
                writer.bits(FORGOTTEN, &pack(strands), strands.len())?
            }
        };
        if let Some(names) = &self.names {
            writer.names(NAMES, names)?;
        }
        Ok(())
    }

    /// The caller checks that the structure has as many strings as the header declares.
    pub(crate) fn read(metadata: &Metadata, sections: &Sections) -> Result<Self> {
        let &Metadata { alphabet, order, both_strands, reversed, strings, .. } = metadata;
        if u32::try_from(strings).is_err() {
            return Err(Error::damaged("it declares more strings than an index can hold"));
        }
        if both_strands && (alphabet != Alphabet::Dna || strings % 2 == 1) {
            return Err(Error::damaged("it declares both strands, but cannot hold them"));
        }
        let numbering = read_numbering(metadata, sections)?;
        let names = sections.contains(NAMES).then(|| sections.names(NAMES)).transpose()?;
        let catalog = Self { alphabet, order, both_strands, reversed, strings, numbering, names };
        if catalog.names().is_some_and(|names| names.len() != catalog.record_count()) {
            return Err(Error::damaged("it does not have one name for each record"));
        }
        Ok(catalog)
    }
}

fn read_numbering(metadata: &Metadata, sections: &Sections) -> Result<Numbering> {
    match (sections.contains(ORDER), sections.contains(FORGOTTEN)) {
        (false, false) => Ok(Numbering::Unmoved),
        (true, false) => match Permutation::new(sections.integers(ORDER)?) {
            Ok(numbers) if numbers.len() == metadata.strings => Ok(Numbering::Moved(numbers)),
            _ => Err(Error::damaged("its order does not list each string once")),
        },
        (false, true) => {
            let (words, len) = sections.bits(FORGOTTEN)?;
            let reverse: usize = words.iter().map(|word| word.count_ones() as usize).sum();
            if len != usize::from(metadata.both_strands) * metadata.strings || 2 * reverse != len {
                return Err(Error::damaged("its strands do not come in pairs"));
            }
            Ok(Numbering::Forgotten { strands: unpack(&words, len) })
        }
        (true, true) => Err(Error::damaged("its order is both stored and forgotten")),
    }
}

fn pack(strands: &[Strand]) -> Vec<u64> {
    let word =
        |strands: &[Strand]| strands.iter().rfold(0, |word, &strand| word << 1 | strand as u64);
    strands.chunks(64).map(word).collect()
}

fn unpack(words: &[u64], len: usize) -> Vec<Strand> {
    let strand = |place: usize| match words[place / 64] >> (place % 64) & 1 {
        0 => Strand::Forward,
        _ => Strand::Reverse,
    };
    (0..len).map(strand).collect()
}
