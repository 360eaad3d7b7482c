//! Orders for the BWT of one text `s1 $ s2 $ … sm $`, in which every `$` is the same letter.
//!
//! That BWT is the multi-dollar BWT of the strings in the order that [`concat_order`] gives. Not
//! every order arises so. [`join_cycles`] finds a concatenation that comes close to a given one.

mod cycles;
#[cfg(test)]
mod tests;

use std::mem;
use std::ops::Range;

use bwx_core::{Error, Permutation, Strings};
use rayon::prelude::*;

pub use cycles::{Concatenation, join_cycles};

/// The order in which the multi-dollar BWT of `strings` equals the BWT of their concatenation: by
/// the text that follows each one's separator.
///
/// It costs [`Strings::lex_order`], a pass over the letters, and [`concat_order_of_ranks`].
pub fn concat_order(strings: &Strings) -> Permutation {
    let mut ranks = vec![0; strings.len()];
    let (mut previous, mut letters, mut rank) = (Vec::new(), Vec::new(), 0);
    for (place, &number) in strings.lex_order().as_slice().iter().enumerate() {
        letters.clear();
        strings.append_letters(number as usize, &mut letters);
        if letters != previous {
            rank = place as u32;
        }
        ranks[number as usize] = rank;
        mem::swap(&mut previous, &mut letters);
    }
    concat_order_of_ranks(&ranks).expect("32 bits number the strings of a collection")
}

/// [`concat_order`] for strings known only by numbers that compare as they do, such as their
/// [`lex_ranks`](crate::lex_ranks).
///
/// It takes a parallel sort and up to 20 bytes a string. Where the list repeats a stretch of `k`
/// strings, those are sorted `log k` more times. Fails on more than `u32::MAX` strings.
pub fn concat_order_of_ranks(ranks: &[u32]) -> Result<Permutation, Error> {
    let count = u32::try_from(ranks.len()).map_err(|_| Error::TooManyStrings)?;
    // Nothing follows the last string, so it comes first and ties with no other.
    let order = count.checked_sub(1).into_iter().chain(0..count.saturating_sub(1)).collect();
    let mut sorter = Sorter { order, groups: vec![0; ranks.len()], keyed: Vec::new() };
    let mut ties = Vec::new();
    sorter.refine(count.min(1)..count, |_, number| ranks[number + 1], &mut ties);

    // Prefix doubling: strings that tie on the next `known` are told apart by the `known` after.
    let mut known = 1;
    while !ties.is_empty() {
        for places in mem::take(&mut ties) {
            sorter.refine(places, |groups, number| groups[number + known], &mut ties);
        }
        known *= 2;
    }
    Permutation::new(sorter.order)
}

struct Sorter {
    order: Vec<u32>,
    /// For each string, the first place of those that it still ties with.
    groups: Vec<u32>,
    keyed: Vec<(u32, u32)>,
}

impl Sorter {
    /// Sorts the strings at `places` by `key(groups, number)`, and lists those that tie again.
    fn refine(
        &mut self,
        places: Range<u32>,
        key: impl Fn(&[u32], usize) -> u32,
        ties: &mut Vec<Range<u32>>,
    ) {
        let numbers = &self.order[places.start as usize..places.end as usize];
        self.keyed.clear();
        self.keyed.extend(numbers.iter().map(|&n| (key(&self.groups, n as usize), n)));
        self.keyed.par_sort_unstable_by_key(|&(key, _)| key);
        let mut start = places.start;
        for tied in self.keyed.chunk_by(|a, b| a.0 == b.0) {
            let end = start + tied.len() as u32;
            for (place, &(_, number)) in (start..end).zip(tied) {
                self.order[place as usize] = number;
                self.groups[number as usize] = start;
            }
            if tied.len() > 1 {
                ties.push(start..end);
            }
            start = end;
        }
    }
}
