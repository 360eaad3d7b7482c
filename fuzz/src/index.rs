//! Files of each kind: true ones must answer as a model does, and ones that lie must do no harm.
//!
//! Changed bytes seldom get past a codec's own checks. So this target builds a true file, changes
//! the *values* in its sections, and writes them again.

use std::io;

use bwx::bwx_bwt::search::RunSamples;
use bwx::bwx_core::Rank;
use bwx::bwx_io::exchange::Format;
use bwx::bwx_xbw::Xbw;
use bwx::lookup::Match;
use bwx::query::{MatchOptions, Options};
use bwx::{Alphabet, Column, Index, Kind, Notation, Order, SampleRate, Stored};

use crate::automaton::use_automaton;
use crate::choices::Choices;
use crate::collection::Collection;
use crate::search::{self, reverse_complement};
use crate::values::{Type, Values};

/// A file can honestly stand for far more symbols, which take as long as they must.
const MAX_SYMBOLS: usize = 1 << 12;

const PATTERNS: [&[u8]; 6] = [b"A", b"T", b"CA", b"a", b"ab", b"GATNACRA"];

/// Builds a file, and either searches it or changes and uses it.
pub fn check(data: &[u8]) {
    let mut choices = Choices(data);
    let is_true = choices.flag();
    let (mut script, mut form) = (choices.take(24), choices.take(10));
    let mut collection = Collection::choose(&mut choices, if is_true { 300 } else { 60 });
    // The strands are drawn below, since so few letters would seldom make the builder flip any.
    collection.orient = false;
    if is_true {
        let file = make_file(&collection, Kind::Bwt, false, &mut form).unwrap();
        let index = Stored::read_from(&file.write()[..]).unwrap().into_index().unwrap();
        return search::compare_with_model(&index, &collection, &mut script);
    }
    let kind = form.pick(&[Kind::Bwt, Kind::Bwt, Kind::Xbw, Kind::Automaton]);
    let Some(mut file) = make_file(&collection, kind, form.flag(), &mut form) else { return };
    let usage = script.byte();
    (0..script.below(5)).for_each(|_| file.edit(&mut script));
    use_file(&file.write(), usage);
}

/// A true file, with the sections that otherwise only large collections get. `None` for an
/// automaton of an empty pattern.
fn make_file(
    collection: &Collection,
    kind: Kind,
    forget_order: bool,
    form: &mut Choices,
) -> Option<Values> {
    let can_orient = collection.alphabet == Alphabet::Dna && !collection.both_strands;
    let is_oriented = form.flag() && can_orient && kind != Kind::Automaton;
    let mut random = fastrand::Rng::with_seed(form.byte().into());
    let flips: Vec<bool> =
        collection.records.iter().map(|_| is_oriented && random.bool()).collect();
    let mut stored = collection.clone();
    for (record, _) in stored.records.iter_mut().zip(&flips).filter(|(_, flip)| **flip) {
        *record = reverse_complement(record);
    }

    let mut index = stored.build();
    index.set_sample_rate(form.pick(&[
        SampleRate::Auto,
        SampleRate::Off,
        SampleRate::Every(1),
        SampleRate::Every(4),
        SampleRate::Every(32),
    ]));
    if forget_order {
        index.forget_order();
    }
    let by_runs = (form.flag() && kind == Kind::Bwt).then(|| {
        RunSamples::with_gates(index.bwt(), 1 << form.below(6), 1 << form.below(6)).unwrap()
    });
    let stored = match Stored::Index(index).convert(kind).ok()? {
        Stored::Dictionary(exact) if form.flag() && collection.reverse => {
            Stored::Dictionary(exact.ignoring_case().unwrap())
        }
        stored => stored,
    };
    let mut file = Vec::new();
    stored.write_to(&mut file).unwrap();

    let mut file = Values::read(&file);
    if is_oriented {
        file.metadata.oriented = true;
        file.add(b"FLIP", Type::Bits, flips.into_iter().map(usize::from));
    }
    if let Some(parts) = by_runs.map(|samples| samples.to_parts()) {
        file.add(b"RSTR", Type::Integers, parts.strings);
        file.add(b"RWID", Type::Integers, parts.widths);
        file.add(b"RPOS", Type::Integers, parts.positions);
    }
    Some(file)
}

/// Any call may fail, but none may panic or hang. `usage` picks a few, to keep a run short.
pub(crate) fn use_file(file: &[u8], usage: u8) {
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
    match usage % 16 {
        0 => drop(stored.write_to(io::sink())),
        1 => drop(stored.write_text(b'$', io::sink())),
        2 => drop(stored.write_links(io::sink())),
        3 => drop(stored.optimized().map(|optimized| optimized.write_to(io::sink()))),
        4 => drop(stored.into_trie().map(|trie| use_xbw(trie.xbw()))),
        5 => drop(stored.into_index().map(|index| use_index(index, usage / 16))),
        _ => match stored {
            Stored::Index(index) => use_index(index, usage / 16),
            _ => use_keys(&stored),
        },
    }
}

fn use_keys(stored: &Stored) {
    match stored {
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
}

fn use_index(mut index: Index, usage: u8) {
    let name = |hit: bwx::query::Hit| index.catalog().name(hit.record).write_to(&mut io::sink());
    match usage {
        0 | 1 => drop(index.verify()),
        2 | 3 => drop(index.extract(|record| record.write_fasta(&mut io::sink()))),
        4..7 => drop(index.searcher().locate(&PATTERNS, name)),
        7 => {
            let options = Options::new().mismatches(2).degenerate(true).max_hits(9);
            drop(index.searcher().locate_with(&PATTERNS, options, name));
        }
        8 => {
            let matches =
                index.searcher().maximal_matches(&PATTERNS, MatchOptions::new().min_len(1));
            drop(index.searcher().locate_matches(matches.iter().flatten(), 9, name));
        }
        9 => drop(index.export(Format::Npy, io::sink())),
        10 => {
            use Column::*;
            for column in [Order, Lcp, SuffixLengths, Documents, IntervalSizes] {
                let _ = Stored::Index(index.clone()).write_column(
                    column,
                    Notation::Binary(2),
                    io::sink(),
                );
            }
        }
        11 => drop(bwx::merge::merge([index.clone(), index], Order::Input)),
        12..15 => {
            drop(index.arrange([Order::Lex, Order::Concat, Order::Input][usize::from(usage - 12)]))
        }
        _ => {
            index.forget_order();
            index.set_sample_rate(SampleRate::Every(2));
            let _ = index.write_to(io::sink());
        }
    }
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
