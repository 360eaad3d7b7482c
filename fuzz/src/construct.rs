//! Construction and ordering, compared with the definitions.

use std::collections::{BTreeMap, BTreeSet};

use bwx::bwx_core::Symbol;
use bwx::{Alphabet, Order, Stored};

use crate::choices::Choices;
use crate::collection::Collection;

type Text = Vec<Symbol>;

/// Builds a collection, and compares the BWT, its order, its runs and its records with a model's.
pub fn check(data: &[u8]) {
    let mut choices = Choices(data);
    // Only the largest size is cut into pieces for the column engine, and it is slow.
    let max_letters = match choices.byte() {
        255 => 50_000,
        224.. => 3000,
        _ => 200,
    };
    let collection = Collection::choose(&mut choices, max_letters);
    let index = collection.build();

    let strings = stored_strings(&collection);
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
    let mut records = Vec::new();
    let extracted = index.extract(|record| {
        records.push(record.letters.to_vec());
        Ok(())
    });
    extracted.unwrap();
    assert_eq!(records, collection.records);
}

fn other_strand(alphabet: Alphabet, string: &Text) -> Text {
    string.iter().rev().map(|&symbol| alphabet.complement(symbol)).collect()
}

fn stored_strings(collection: &Collection) -> Vec<Text> {
    let mut strings = Vec::new();
    for record in &collection.records {
        let mut string: Text =
            record.iter().map(|&letter| collection.alphabet.encode(letter).unwrap()).collect();
        if collection.reverse {
            string.reverse();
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
