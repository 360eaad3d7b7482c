//! Construction and ordering, compared with the definitions.

use std::collections::{BTreeMap, BTreeSet};

use bwx::bwx_bwt::construct_by_chance;
use bwx::bwx_core::Symbol;
use bwx::{Alphabet, Index, Order, Stored, Strings};

use crate::choices::Choices;
use crate::collection::Collection;

type Text = Vec<Symbol>;

/// Builds a collection, and compares the BWT, its order, its runs and its records with a model's.
pub fn check(data: &[u8]) {
    let mut choices = Choices(data);
    let max_letters = if choices.byte() >= 248 { 2000 } else { 200 };
    let (is_forced, mut dice) = (choices.flag(), choices.take(9));
    let collection = Collection::choose(&mut choices, max_letters);
    if is_forced { check_engine(&collection, &mut dice) } else { check_index(&collection) }
}

/// The planner would give so few letters to one engine, and never cut, split or parse them.
fn check_engine(collection: &Collection, dice: &mut Choices) {
    let parts = collection.records.chunks(1 + dice.below(8));
    let parts = parts.map(|part| Strings::from_letters(collection.alphabet, part).unwrap());
    let bwt = construct_by_chance(parts.collect(), std::array::from_fn(|_| dice.byte())).unwrap();
    let strings: Vec<Text> =
        collection.records.iter().map(|record| encode(collection.alphabet, record)).collect();
    let rows = sorted_suffixes(&strings.iter().collect::<Vec<_>>(), true);
    assert_eq!(bwt.iter().collect::<Text>(), rows.iter().map(|row| row.1).collect::<Text>());
}

fn check_index(collection: &Collection) {
    let index = collection.build();

    let strings = stored_strings(collection, index.catalog().flips());
    let numbers = index.catalog().input_numbers().unwrap();
    let placed: Vec<&Text> = numbers.map(|number| &strings[number as usize]).collect();
    let rows = sorted_suffixes(&placed, true);
    let bwt: Text = index.bwt().iter().collect();
    assert_eq!(bwt, rows.iter().map(|row| row.1).collect::<Text>());

    let backwards = |string: &&Text| string.iter().rev().copied().collect::<Text>();
    match collection.order {
        Order::Input => assert!(placed.iter().copied().eq(&strings)),
        Order::Lex => assert!(placed.is_sorted()),
        Order::Colex => assert!(placed.iter().is_sorted_by_key(backwards)),
        Order::Rclo => assert!(
            placed.iter().is_sorted_by_key(|string| other_strand(collection.alphabet, string))
        ),
        Order::Concat => {
            let rows = sorted_suffixes(&strings.iter().collect::<Vec<_>>(), false);
            assert_eq!(bwt, rows.iter().map(|row| row.1).collect::<Text>());
        }
        _ => assert_eq!(index.run_count(), fewest_runs(&rows)),
    }

    let mut file = Vec::new();
    index.write_to(&mut file).unwrap();
    let index = Stored::read_from(&file[..]).unwrap().into_index().unwrap();
    index.verify().unwrap();
    assert_eq!(records_of(&index), collection.records);
}

pub(crate) fn records_of(index: &Index) -> Vec<Vec<u8>> {
    let mut records = Vec::new();
    let extracted = index.extract(|record| {
        records.push(record.letters.to_vec());
        Ok(())
    });
    extracted.unwrap();
    records
}

fn encode(alphabet: Alphabet, letters: &[u8]) -> Text {
    letters.iter().map(|&letter| alphabet.encode(letter).unwrap()).collect()
}

fn other_strand(alphabet: Alphabet, string: &Text) -> Text {
    string.iter().rev().map(|&symbol| alphabet.complement(symbol)).collect()
}

fn stored_strings(collection: &Collection, flips: Option<&[bool]>) -> Vec<Text> {
    let mut strings = Vec::new();
    for (number, record) in collection.records.iter().enumerate() {
        let mut string = encode(collection.alphabet, record);
        if collection.reverse {
            string.reverse();
        }
        if flips.is_some_and(|flips| flips[number]) {
            string = other_strand(collection.alphabet, &string);
        }
        let other = collection.both_strands.then(|| other_strand(collection.alphabet, &string));
        strings.extend([string].into_iter().chain(other));
    }
    strings
}

/// Each suffix in order, with the symbol before it. Terminators compare by place if `distinct`,
/// and are otherwise one letter of a single text.
fn sorted_suffixes<'a>(strings: &[&'a Text], distinct: bool) -> Vec<(&'a [Symbol], Symbol)> {
    let (mut rows, mut ranks) = (Vec::new(), Vec::new());
    for (place, string) in strings.iter().enumerate() {
        let before = [Symbol::TERMINATOR].into_iter().chain(string.iter().copied());
        rows.extend(before.enumerate().map(|(start, symbol)| (&string[start..], symbol)));
        ranks.extend(string.iter().map(|symbol| strings.len() + symbol.index()));
        ranks.push(if distinct { place } else { 0 });
    }
    // Prefix doubling, since comparing whole suffixes of repetitive strings would be too slow.
    let mut order: Vec<usize> = (0..rows.len()).collect();
    for span in (0..).map(|log| 1 << log) {
        let keys: Vec<_> =
            (0..rows.len()).map(|start| (ranks[start], ranks.get(start + span).copied())).collect();
        order.sort_by_key(|&start| keys[start]);
        let groups: Vec<_> = order.chunk_by(|&a, &b| keys[a] == keys[b]).collect();
        if groups.len() == rows.len() {
            break;
        }
        for (rank, group) in groups.into_iter().enumerate() {
            group.iter().for_each(|&start| ranks[start] = rank);
        }
    }
    order.into_iter().map(|start| rows[start]).collect()
}

/// Tries every first and last symbol for the rows of each suffix.
fn fewest_runs(rows: &[(&[Symbol], Symbol)]) -> usize {
    let mut runs_ending_in = BTreeMap::from([(None, 0)]);
    for interval in rows.chunk_by(|above, below| above.0 == below.0) {
        let symbols: BTreeSet<Symbol> = interval.iter().map(|row| row.1).collect();
        let unjoined = runs_ending_in.values().min().unwrap() + symbols.len();
        let best = |last: Symbol| {
            let firsts = symbols.iter().filter(|&&first| first != last || symbols.len() == 1);
            let joined = firsts
                .filter_map(|&first| Some(runs_ending_in.get(&Some(first))? + symbols.len() - 1));
            joined.fold(unjoined, usize::min)
        };
        runs_ending_in = symbols.iter().map(|&last| (Some(last), best(last))).collect();
    }
    runs_ending_in.into_values().min().unwrap()
}
