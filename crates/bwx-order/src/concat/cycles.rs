//! From a string order to a concatenation with nearly the same BWT.
//!
//! In a concatenation, the string at place `p` stands just after the one at place `lex[p]`, where
//! `lex[p]` is its position in a stable lexicographic sort. So an order is that of a concatenation
//! if `lex` is one cycle. Swapping two different neighbours that lie in different cycles joins those
//! cycles, and exchanges just two adjacent symbols of the BWT, which adds at most two runs.
//!
//! Swapping two copies changes nothing, yet some useful swap is always left. Neighbouring copies
//! lead by `lex` to neighbours in the same two cycles. If those never differ, the cycles spell the
//! same list of strings. If all cycles do, the strings change between the last of them and the
//! first, unless all strings are equal, and then any concatenation will do.

use std::collections::HashMap;

use bwx_core::{Error, Permutation, Rank, Symbol, SymbolVec};

use crate::lex_ranks;

/// An order in which to concatenate the strings of a BWT. Every method takes constant time.
#[derive(Clone, Debug)]
pub struct Concatenation {
    order: Permutation,
    runs: usize,
    cycles: usize,
}

impl Concatenation {
    /// The places of the strings in the given BWT, from the start of the text to its end.
    pub fn into_order(self) -> Permutation {
        self.order
    }

    /// The exact number of runs in the BWT of the concatenated text.
    pub fn runs(&self) -> usize {
        self.runs
    }

    /// The number of cycles in the given order. Each but one has added at most two runs.
    pub fn cycles(&self) -> usize {
        self.cycles
    }
}

/// Finds a concatenation of the strings of `bwt` whose own BWT is close to `bwt`.
///
/// It swaps neighbours in the string order, those that add the fewest runs first, until the order
/// is that of a concatenation. From an optimal BWT the result is near the lower bound, but need not
/// be the best concatenation. Copies of a string are allowed, and tend to make more cycles.
///
/// It costs [`lex_ranks`], two rank queries for each letter that the neighbours of a considered
/// swap share at their ends, and about 24 bytes a string and 40 a cycle. Fails on more than
/// `u32::MAX` strings.
pub fn join_cycles(bwt: &SymbolVec) -> Result<Concatenation, Error> {
    let mut strings = by_place(&lex_ranks(bwt)?);
    let mut cycles = Cycles::of(&strings);
    let cycle_count = cycles.count;
    let mut swapped = SwappedBwt { bwt, first_rows: bwt.first_rows(), sources: HashMap::new() };
    let mut runs = bwt.run_count();

    // A swap is named by its first place, and waits under the runs that it is thought to add.
    let last_place = strings.len().saturating_sub(1) as u32;
    let mut waiting = [(0..last_place).rev().collect(), Vec::new(), Vec::new()];
    while cycles.count > 1
        && let Some((hoped, swap)) = pop_cheapest(&mut waiting)
    {
        let place = swap as usize;
        if strings[place].rank == strings[place + 1].rank || !cycles.differ(place, place + 1) {
            continue;
        }
        let Some(row) = swapped.parting_row(place) else { continue };
        let added = swapped.runs_added_by_swap(row);
        if added > hoped as isize {
            waiting[added as usize].push(swap);
            continue;
        }
        swapped.swap(row);
        strings.swap(place, place + 1);
        cycles.join(place, place + 1);
        runs = runs.saturating_add_signed(added);
        // The two strings have new neighbours. Moving on through copies of one costs nothing more.
        waiting[0].extend(Some(swap + 1).filter(|&next| next < last_place));
        waiting[0].extend(swap.checked_sub(1));
    }
    drop((waiting, cycles, swapped));
    Ok(Concatenation { order: spell(&strings)?, runs, cycles: cycle_count })
}

fn pop_cheapest(waiting: &mut [Vec<u32>]) -> Option<(usize, u32)> {
    waiting.iter_mut().enumerate().find_map(|(cost, swaps)| Some((cost, swaps.pop()?)))
}

#[derive(Clone, Copy)]
struct Placed {
    given_place: u32,
    /// Copies share a rank, and differ in `lex`.
    rank: u32,
    lex: u32,
}

fn by_place(ranks: &[u32]) -> Vec<Placed> {
    let mut copies_seen = vec![0; ranks.len()];
    let place = |(given_place, &rank): (usize, &u32)| {
        let seen = &mut copies_seen[rank as usize];
        *seen += 1;
        Placed { given_place: given_place as u32, rank, lex: rank + *seen - 1 }
    };
    ranks.iter().enumerate().map(place).collect()
}

/// Follows the one cycle backwards from place 0, which holds the last string of the text.
fn spell(strings: &[Placed]) -> Result<Permutation, Error> {
    if strings.iter().all(|string| string.rank == 0) {
        return Ok(Permutation::identity(strings.len() as u32));
    }
    let mut order = vec![0; strings.len()];
    let mut place = 0;
    for slot in order.iter_mut().rev() {
        *slot = strings[place].given_place;
        place = strings[place].lex as usize;
    }
    Permutation::new(order)
}

/// Which places lie in one cycle, as a union-find forest.
struct Cycles {
    parents: Vec<u32>,
    count: usize,
}

impl Cycles {
    fn of(strings: &[Placed]) -> Self {
        const UNSEEN: u32 = u32::MAX;
        let mut cycles = Self { parents: vec![UNSEEN; strings.len()], count: 0 };
        for start in 0..strings.len() {
            cycles.count += usize::from(cycles.parents[start] == UNSEEN);
            let mut place = start;
            while cycles.parents[place] == UNSEEN {
                cycles.parents[place] = start as u32;
                place = strings[place].lex as usize;
            }
        }
        cycles
    }

    fn root(&mut self, mut place: usize) -> usize {
        while self.parents[place] as usize != place {
            let grandparent = self.parents[self.parents[place] as usize];
            self.parents[place] = grandparent;
            place = grandparent as usize;
        }
        place
    }

    fn differ(&mut self, one: usize, other: usize) -> bool {
        self.root(one) != self.root(other)
    }

    fn join(&mut self, one: usize, other: usize) {
        let (one, other) = (self.root(one), self.root(other));
        self.parents[one.max(other)] = one.min(other) as u32;
        self.count -= 1;
    }
}

/// A BWT with some adjacent, different symbols exchanged. Each symbol keeps its rank through that.
struct SwappedBwt<'a> {
    bwt: &'a SymbolVec,
    first_rows: Vec<usize>,
    /// For each row that was touched, the row of `bwt` whose symbol it holds.
    sources: HashMap<usize, usize>,
}

impl SwappedBwt<'_> {
    fn source(&self, row: usize) -> usize {
        self.sources.get(&row).copied().unwrap_or(row)
    }

    fn get(&self, row: usize) -> Option<Symbol> {
        self.bwt.get(self.source(row))
    }

    /// The strings at `place` and the next keep adjacent rows as far as their ends agree. This is
    /// the first of the two rows where they part, or `None` for copies.
    fn parting_row(&self, place: usize) -> Option<usize> {
        let mut row = place;
        loop {
            let (symbol, rank) = self.bwt.symbol_and_rank(self.source(row))?;
            if self.get(row + 1)? != symbol {
                return Some(row);
            }
            if symbol == Symbol::TERMINATOR {
                return None;
            }
            row = self.first_rows[symbol.index()] + rank;
        }
    }

    fn runs_added_by_swap(&self, row: usize) -> isize {
        let before = row.checked_sub(1).and_then(|row| self.get(row));
        let [first, second, after] = [row, row + 1, row + 2].map(|row| self.get(row));
        let joints = |left, right| isize::from(before == left) + isize::from(right == after);
        joints(first, second) - joints(second, first)
    }

    fn swap(&mut self, row: usize) {
        let (first, second) = (self.source(row), self.source(row + 1));
        self.sources.extend([(row, second), (row + 1, first)]);
    }
}
