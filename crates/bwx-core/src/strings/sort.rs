//! Lexicographic order, by sorting on a word of letters at a time.

use rayon::prelude::*;

use super::Strings;

pub(super) fn lex_order(strings: &Strings) -> Vec<u32> {
    let bits = (strings.alphabet.size() - 1).ilog2() as usize + 1;
    let letters_per_key = 64 / bits;
    let key = |number: u32, depth: usize| {
        let len = (strings.string_len(number as usize) - depth).min(letters_per_key);
        let mut letters = [0; 32];
        strings.text.copy_letters(strings.starts[number as usize] + 1 + depth, &mut letters[..len]);
        let symbols = letters[..len].iter().filter_map(|&letter| strings.alphabet.encode(letter));
        symbols.fold(0, |key, symbol| key << bits | u64::from(symbol.code()))
            << (bits * (letters_per_key - len))
    };

    let mut keyed: Vec<(u64, u32)> = (0..strings.len() as u32).map(|number| (0, number)).collect();
    let mut ties = vec![keyed.as_mut_slice()];
    let mut depth = 0;
    while !ties.is_empty() {
        ties = ties
            .into_par_iter()
            .flat_map_iter(|tie| {
                tie.par_iter_mut()
                    .with_min_len(4096)
                    .for_each(|(slot, number)| *slot = key(*number, depth));
                tie.par_sort_unstable();
                // A key that ends in padding belongs to a string that has ended.
                tie.chunk_by_mut(|a, b| a.0 == b.0)
                    .filter(|tie| tie.len() > 1 && tie[0].0 & ((1 << bits) - 1) != 0)
            })
            .collect();
        depth += letters_per_key;
    }
    keyed.into_iter().map(|(_, number)| number).collect()
}
