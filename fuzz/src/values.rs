//! A `.bwx` file as the values in its sections, which can be changed and written again.

use bwx::Order;
use bwx::bwx_core::{Names, Symbol, SymbolVec};
use bwx::bwx_io::container::{Metadata, Sections, Tag, Writer};

use crate::choices::Choices;
use crate::container::open;

pub(crate) struct Values {
    pub(crate) metadata: Metadata,
    sections: Vec<Section>,
}

impl Values {
    pub(crate) fn read(file: &[u8]) -> Self {
        let (metadata, tags, sections) = open(file).unwrap();
        Self {
            metadata,
            sections: tags.into_iter().map(|tag| Section::read(&sections, tag)).collect(),
        }
    }

    pub(crate) fn add(
        &mut self,
        tag: &[u8; 4],
        kind: Type,
        values: impl IntoIterator<Item = usize>,
    ) {
        let values = values.into_iter().map(|value| value as u64).collect();
        self.sections.push(Section(Tag::new(*tag), kind, values));
    }

    pub(crate) fn edit(&mut self, edits: &mut Choices) {
        match edits.below(self.sections.len() + 1) {
            place if place == self.sections.len() => edit_metadata(&mut self.metadata, edits),
            place if edits.byte() >= 240 => drop(self.sections.remove(place)),
            place => self.sections[place].edit(edits),
        }
    }

    pub(crate) fn write(&self) -> Vec<u8> {
        let mut file = Vec::new();
        let mut writer = Writer::new(&mut file, &self.metadata).unwrap();
        self.sections.iter().for_each(|section| section.write(&self.metadata, &mut writer));
        writer.finish().unwrap();
        file
    }
}

fn edit_metadata(metadata: &mut Metadata, edits: &mut Choices) {
    let count = edit_number(metadata.strings as u64, edits) as usize;
    match edits.below(8) {
        0 => metadata.both_strands ^= true,
        1 => metadata.reversed ^= true,
        2 => {
            metadata.order = edits.pick(&[
                Order::Optimal,
                Order::Input,
                Order::Colex,
                Order::Lex,
                Order::Unknown,
            ])
        }
        3 => metadata.strings = count,
        4 => metadata.symbols = count,
        5 => metadata.nodes = count,
        6 => metadata.oriented ^= true,
        _ => metadata.ignore_case ^= true,
    }
}

fn edit_number(number: u64, edits: &mut Choices) -> u64 {
    match edits.byte() {
        bit @ 0..64 => number ^ 1 << bit,
        step @ 64..128 => number.wrapping_add(step.into()).wrapping_sub(96),
        small @ 128..224 => u64::from(small - 128),
        bits => u64::MAX >> (2 * (255 - bits)),
    }
}

pub(crate) enum Type {
    Symbols,
    Bits,
    Integers,
    Names,
    Bytes,
}

/// A section of any type as a list of numbers.
struct Section(Tag, Type, Vec<u64>);

impl Section {
    fn read(sections: &Sections, tag: Tag) -> Self {
        if let Ok(symbols) = sections.symbols(tag) {
            Self(tag, Type::Symbols, symbols.iter().map(|symbol| symbol.code().into()).collect())
        } else if let Ok((words, len)) = sections.bits(tag) {
            Self(tag, Type::Bits, (0..len).map(|bit| words[bit / 64] >> (bit % 64) & 1).collect())
        } else if let Ok(integers) = sections.integers(tag) {
            Self(tag, Type::Integers, integers)
        } else if let Ok(names) = sections.names(tag) {
            Self(tag, Type::Names, (0..names.len() as u64).collect())
        } else {
            Self(
                tag,
                Type::Bytes,
                sections.bytes(tag).unwrap().iter().map(|&byte| byte.into()).collect(),
            )
        }
    }

    fn edit(&mut self, edits: &mut Choices) {
        let values = &mut self.2;
        let (at, other) = (edits.below(values.len()), edits.below(values.len()));
        match edits.below(6) {
            _ if values.is_empty() => values.push(edit_number(0, edits)),
            0 => values[at] = edit_number(values[at], edits),
            1 => values.insert(at, values[other]),
            2 => drop(values.remove(at)),
            3 => {
                (values[at], values[other]) =
                    (values[at].wrapping_add(1), values[other].wrapping_sub(1))
            }
            _ => values.swap(at, other),
        }
    }

    fn write(&self, metadata: &Metadata, writer: &mut Writer<&mut Vec<u8>>) {
        let (tag, values) = (self.0, self.2.iter().copied());
        let written = match self.1 {
            Type::Symbols => {
                let symbols =
                    values.map(|code| Symbol::new((code % metadata.alphabet.size() as u64) as u16));
                writer.symbols(tag, &SymbolVec::from_symbols(metadata.alphabet, symbols).unwrap())
            }
            Type::Bits => {
                let word = |bits: &[u64]| bits.iter().rfold(0, |word, bit| word << 1 | bit & 1);
                writer.bits(tag, &self.2.chunks(64).map(word).collect::<Vec<_>>(), values.len())
            }
            Type::Integers => writer.integers(tag, values),
            Type::Names => {
                writer.names(tag, &values.map(|value| value.to_string()).collect::<Names>())
            }
            Type::Bytes => writer.bytes(tag, &values.map(|value| value as u8).collect::<Vec<_>>()),
        };
        written.unwrap();
    }
}
