//! Files of each kind whose sections decode but lie, used in every way that `bwx` offers.
//!
//! Changed bytes seldom get past a codec's own checks. So this target builds a true file, changes
//! the *values* in its sections, and writes them again.

use std::io;

use bwx::bwx_ac::{Automaton, MatchKind};
use bwx::bwx_core::{Names, Rank, Symbol, SymbolVec};
use bwx::bwx_io::container::{Metadata, Sections, Tag, Writer};
use bwx::bwx_io::exchange::Format;
use bwx::bwx_xbw::Xbw;
use bwx::lookup::Match;
use bwx::{Column, Index, Kind, Notation, Order, SampleRate, Stored};

use crate::choices::Choices;
use crate::collection::Collection;
use crate::container::open;

/// A file can honestly stand for far more symbols, which take as long as they must.
const MAX_SYMBOLS: usize = 1 << 12;

const PATTERNS: [&[u8]; 5] = [b"A", b"T", b"CA", b"a", b"ab"];

/// Builds a file, changes it and uses it.
pub fn check(data: &[u8]) {
    let (edits, rest) = data.split_at(data.len().min(24));
    let (mut edits, mut choices) = (Choices(edits), Choices(rest));
    let kind = choices.pick(&[Kind::Bwt, Kind::Xbw, Kind::Automaton]);
    let rate = choices.pick(&[SampleRate::Off, SampleRate::Every(1), SampleRate::Every(4)]);
    let forget_order = choices.flag();
    let mut index = Collection::choose(&mut choices, 60).build();
    index.set_sample_rate(rate);
    if forget_order {
        index.forget_order();
    }
    // An automaton refuses an empty pattern.
    let Ok(stored) = Stored::Index(index).convert(kind) else { return };
    let mut file = Vec::new();
    stored.write_to(&mut file).unwrap();

    let (mut metadata, tags, sections) = open(&file).unwrap();
    let mut values: Vec<_> = tags.into_iter().map(|tag| Section::read(&sections, tag)).collect();
    for _ in 0..edits.below(6) {
        match edits.below(values.len() + 1) {
            place if place < values.len() => values[place].edit(&mut edits),
            _ => edit_metadata(&mut metadata, &mut edits),
        }
    }
    let mut file = Vec::new();
    let mut writer = Writer::new(&mut file, &metadata).unwrap();
    values.iter().for_each(|section| section.write(&metadata, &mut writer));
    writer.finish().unwrap();
    use_file(&file);
}

fn edit_metadata(metadata: &mut Metadata, edits: &mut Choices) {
    let count = edit_number(metadata.strings as u64, edits) as usize;
    match edits.below(6) {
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
        _ => metadata.nodes = count,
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

enum Type {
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

/// Any call may fail, but none may panic or hang.
pub(crate) fn use_file(file: &[u8]) {
    let Ok(stored) = Stored::read_from(file) else { return };
    let symbols = match &stored {
        Stored::Index(index) => index.bwt().len(),
        Stored::Trie(trie) => trie.xbw().symbol_count(),
        Stored::Dictionary(dictionary) => dictionary.automaton().symbol_count(),
        _ => unreachable!("a kind that this target does not know"),
    };
    if symbols > MAX_SYMBOLS {
        return;
    }
    match &stored {
        Stored::Trie(trie) => {
            let _ = (trie.verify(), trie.origins());
            use_xbw(trie.xbw());
        }
        Stored::Dictionary(dictionary) => {
            let _ = dictionary.verify();
            use_automaton(dictionary.automaton());
        }
        _ => {}
    }
    if let Ok(keys) = stored.keys() {
        for (query, part) in [(&b"A"[..], Match::Whole), (b"", Match::Prefix), (b"", Match::Suffix)]
        {
            let _ = keys.find(query, part, |_, _| Ok(()));
        }
    }
    let _ = stored.write_to(io::sink());
    let _ = stored.clone().write_text(b'$', io::sink());
    let _ = stored.clone().write_links(io::sink());
    let _ = stored.clone().optimized().map(|optimized| optimized.write_to(io::sink()));
    let _ = stored.clone().into_trie().map(|trie| use_xbw(trie.xbw()));
    let _ = stored.into_index().map(use_index);
}

fn use_index(mut index: Index) {
    let _ = index.verify();
    let _ = index.extract(|record| record.write_fasta(&mut io::sink()));
    let mut searcher = index.searcher();
    searcher.count(&PATTERNS);
    let _ = searcher
        .locate(&PATTERNS, |hit| index.catalog().name(hit.record).write_to(&mut io::sink()));
    let _ = index.export(Format::Npy, io::sink());
    for column in [
        Column::Order,
        Column::Lcp,
        Column::SuffixLengths,
        Column::Documents,
        Column::IntervalSizes,
    ] {
        let _ = Stored::Index(index.clone()).write_column(column, Notation::Binary(2), io::sink());
    }
    let _ = bwx::merge::merge([index.clone(), index.clone()], Order::Input);
    for order in [Order::Lex, Order::Concat, Order::Input] {
        let _ = index.clone().arrange(order);
    }
    index.forget_order();
    index.set_sample_rate(SampleRate::Every(2));
    let _ = index.write_to(io::sink());
}

fn use_xbw(xbw: &Xbw) {
    for node in (0..16).filter_map(|index| xbw.node(index)) {
        let _ = (
            node.parent(),
            node.children().count(),
            node.depth(),
            node.path(),
            node.leaves().count(),
        );
        let _ = node.strings().count();
    }
    for pattern in PATTERNS {
        xbw.subpath(pattern).for_each(drop);
        xbw.root().descend(pattern);
    }
}

/// Checks the saved form of an automaton, which has no checksum of its own.
pub fn automaton(bytes: &[u8]) {
    let Ok(automaton) = Automaton::from_bytes(bytes) else { return };
    if automaton.symbol_count() <= MAX_SYMBOLS {
        let _ = automaton.verify();
        use_automaton(&automaton);
    }
}

fn use_automaton(automaton: &Automaton) {
    let patterns =
        automaton.patterns().map(|patterns| patterns.iter().collect::<Vec<_>>().concat());
    let text = [patterns.unwrap_or_default(), PATTERNS.concat()].concat();
    for kind in [MatchKind::Overlapping, MatchKind::LeftmostLongest, MatchKind::LeftmostFirst] {
        for found in automaton.find_iter(&text, kind) {
            assert!(
                text.get(found.range()).is_some()
                    && found.pattern().index() < automaton.patterns_len()
            );
        }
    }
    for pattern in PATTERNS {
        automaton.patterns_equal_to(pattern).for_each(drop);
    }
    let _ = automaton.try_for_each_with_prefix(b"", |_, _| Ok::<(), ()>(()));
    if let Ok(graph) = automaton.graph() {
        for state in graph.states().take(16) {
            let _ = (
                graph.depth(state),
                graph.parent(state),
                graph.failure(state),
                graph.output_link(state),
            );
            let _ = (graph.children(state).count(), graph.patterns(state).count());
        }
    }
}
