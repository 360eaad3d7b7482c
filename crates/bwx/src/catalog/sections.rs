//! A catalog in a `.bwx` file.

use std::io::Write;

use bwx_core::{Alphabet, Permutation};
use bwx_io::container::{Kind, Metadata, Sections, Tag, Writer};

use super::{Catalog, Numbering, Strand};
use crate::memory::expect_room;
use crate::{Error, Result};

/// The string number at each place. Left out if the two are equal, or the order is forgotten.
const ORDER: Tag = Tag::new(*b"ORDR");
/// Marks a forgotten order. With both strands it has a bit a place, set for a reverse strand.
pub(crate) const FORGOTTEN: Tag = Tag::new(*b"LOST");
/// In an oriented file, a bit for each record, set if it is stored as its reverse complement.
const FLIPS: Tag = Tag::new(*b"FLIP");
/// A name for each record.
pub(crate) const NAMES: Tag = Tag::new(*b"NAME");

impl Catalog {
    /// A header that lacks only the counts of symbols, runs and nodes.
    pub(crate) fn metadata(&self, kind: Kind) -> Metadata {
        let mut metadata = Metadata::new(kind, self.alphabet);
        metadata.order = self.order;
        metadata.both_strands = self.both_strands;
        metadata.reversed = self.reversed;
        metadata.oriented = self.is_oriented();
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
                writer.bits(FORGOTTEN, &pack(strands, Strand::Reverse), strands.len())?
            }
        };
        if let Some(flips) = &self.flips {
            writer.bits(FLIPS, &pack(flips, true), flips.len())?;
        }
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
        if metadata.ignore_case && metadata.kind != Kind::Automaton {
            return Err(Error::damaged("it declares that it ignores case, but is no automaton"));
        }
        let flips = metadata.oriented.then(|| read_flips(metadata, sections)).transpose()?;
        let numbering = read_numbering(metadata, sections)?;
        let names = sections.contains(NAMES).then(|| sections.names(NAMES)).transpose()?;
        let catalog = Self {
            order,
            both_strands,
            reversed,
            numbering,
            names,
            flips,
            ..Self::new(alphabet, strings)
        };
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
            Ok(Numbering::Forgotten {
                strands: unpack(&words, len, [Strand::Forward, Strand::Reverse]),
            })
        }
        (true, true) => Err(Error::damaged("its order is both stored and forgotten")),
    }
}

fn read_flips(metadata: &Metadata, sections: &Sections) -> Result<Vec<bool>> {
    let &Metadata { kind, alphabet, both_strands, strings, .. } = metadata;
    if kind == Kind::Automaton || alphabet != Alphabet::Dna || both_strands {
        return Err(Error::damaged("it declares that it is oriented, but cannot be"));
    }
    let (words, len) = sections.bits(FLIPS)?;
    if len != strings {
        return Err(Error::damaged("it does not have one strand for each record"));
    }
    expect_room("holding the strands", len)?;
    Ok(unpack(&words, len, [false, true]))
}

/// A bit for each value, set where it is `one`.
fn pack<T: PartialEq>(values: &[T], one: T) -> Vec<u64> {
    let word =
        |values: &[T]| values.iter().rfold(0, |word, value| word << 1 | u64::from(*value == one));
    values.chunks(64).map(word).collect()
}

fn unpack<T: Copy>(words: &[u64], len: usize, values: [T; 2]) -> Vec<T> {
    (0..len).map(|bit| values[(words[bit / 64] >> (bit % 64) & 1) as usize]).collect()
}
