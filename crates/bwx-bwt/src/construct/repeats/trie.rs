//! The suffixes that phrases share but precede with different symbols.
//!
//! All occurrences of a phrase's suffix stand together in the BWT, in the order of what follows the
//! phrase: that of the parse's BWT. Only where the trie of the reversed phrases forks does this order
//! matter. So the runs of the parse's BWT go down the trie, and each fork sorts them among its
//! children and notes their symbols.

use std::ops::Range;

use bwx_core::internal::checkpoint;
use bwx_core::prefetch;
use rayon::prelude::*;

use super::dictionary::Lists;
use super::order::{Item, colex_order, common_suffix};

/// Copies of one symbol. A longer run than this can hold is several of them.
#[derive(Clone, Copy, Default)]
pub(super) struct Run {
    pub symbol: u32,
    pub len: u32,
}

impl Run {
    /// Takes over `next` if it has the same symbol and fits.
    #[inline(always)]
    fn absorbs(&mut self, next: Run) -> bool {
        let len = self.len.checked_add(next.len).filter(|_| self.symbol == next.symbol);
        len.inspect(|&len| self.len = len).is_some()
    }
}

#[inline(always)]
pub(super) fn push_run(runs: &mut Vec<Run>, run: Run) {
    if !runs.last_mut().is_some_and(|last| last.absorbs(run)) {
        runs.push(run);
    }
}

/// Where a phrase parts from the one before it in the trie's order.
#[derive(Clone, Copy, Default)]
struct Parting {
    /// The length of their common suffix.
    depth: usize,
    /// What precedes that in the earlier phrase and in this one, or 0 if nothing does.
    symbols: [u32; 2],
}

/// The phrases by *place*: sorted by their reversals, with those that end strings first.
pub(super) struct Trie {
    /// The number of the phrase at each place.
    pub numbers: Vec<u32>,
    partings: Vec<Parting>,
    /// For each place, a number that is the same for phrases that end in the same trigger, and for
    /// those that end in none.
    groups: Vec<u32>,
}

/// A suffix that is preceded by several symbols.
pub(super) struct Fork {
    /// The places of the phrases that have it.
    pub places: Range<u32>,
    /// Its length.
    pub depth: usize,
    /// Its part of the BWT, within [`Forks::runs`].
    pub runs: Range<usize>,
}

#[derive(Default)]
pub(super) struct Forks {
    /// By first place, and then by depth.
    pub list: Vec<Fork>,
    pub runs: Vec<Run>,
}

impl Trie {
    /// Each phrase ends in a trigger of `window` items, unless `lacks_trigger` says otherwise.
    pub(super) fn new<T: Item>(
        phrases: &Lists<T>,
        symbols: usize,
        window: usize,
        lacks_trigger: impl Fn(usize) -> bool + Sync,
    ) -> Trie {
        let numbers = colex_order(phrases, symbols, &lacks_trigger);
        let phrase = |place: usize| phrases.get(numbers[place.min(numbers.len() - 1)] as usize);
        let parting = |place: usize| {
            numbers
                .get(place + 16)
                .into_iter()
                .for_each(|&n| prefetch(&phrases.bounds[n as usize]));
            phrase(place + 8).last().into_iter().for_each(prefetch);
            let pair = [phrase(place.saturating_sub(1)), phrase(place)];
            let depth = common_suffix(pair[0], pair[1]);
            let before =
                |items: &[T]| items[..items.len() - depth].last().map_or(0, |i| i.symbol());
            Parting { depth, symbols: pair.map(before) }
        };
        let partings: Vec<Parting> = (0..numbers.len()).into_par_iter().map(parting).collect();

        let lacking = numbers.partition_point(|&number| lacks_trigger(number as usize));
        let mut group = 0;
        let group_of = |(place, parting): (usize, &Parting)| {
            group += u32::from(place == lacking || place > lacking && parting.depth < window);
            group
        };
        let groups = partings.iter().enumerate().map(group_of).collect();
        Trie { numbers, partings, groups }
    }

    /// From the runs of the parse's BWT, whose symbols are the phrases' `names`: how often the phrase
    /// at each place occurs, and the forks.
    pub(super) fn descend(self, mut runs: Vec<Run>, names: &[u32]) -> (Vec<usize>, Forks) {
        let mut place_of = vec![0; names.len() + 1];
        for (place, &number) in self.numbers.iter().enumerate() {
            place_of[names[number as usize] as usize] = place as u32;
        }
        runs.par_iter_mut().for_each(|run| run.symbol = place_of[run.symbol as usize]);
        drop(place_of);
        let mut weights = vec![0; names.len()];
        runs.iter().for_each(|run| weights[run.symbol as usize] += run.len as usize);

        // What follows a phrase starts with its trigger, so the runs of a group stand together.
        let group = |run: &Run| self.groups[run.symbol as usize];
        let groups = runs.par_chunk_by_mut(|a, b| group(a) == group(b));
        let mut parts: Vec<Forks> = groups
            .fold(Descent::default, |mut descent, runs| {
                descent.run(&self.partings, runs);
                descent
            })
            .map(|descent| descent.forks)
            .collect();
        drop((runs, self));

        let mut forks = Forks {
            list: Vec::with_capacity(parts.iter().map(|part| part.list.len()).sum()),
            runs: Vec::with_capacity(parts.iter().map(|part| part.runs.len()).sum()),
        };
        for Forks { list, runs } in parts.drain(..) {
            let base = forks.runs.len();
            let moved =
                |fork: Fork| Fork { runs: base + fork.runs.start..base + fork.runs.end, ..fork };
            forks.list.extend(list.into_iter().map(moved));
            forks.runs.extend(runs);
        }
        forks.list.par_sort_unstable_by_key(|fork| (fork.places.start, fork.depth));
        (weights, forks)
    }
}

struct Child {
    symbol: u32,
    places: Range<usize>,
    runs: Range<usize>,
}

/// One thread's way down the trie. The symbols of its runs are places.
#[derive(Default)]
struct Descent {
    forks: Forks,
    children: Vec<Child>,
    child_of: Vec<u32>,
    unsorted: Vec<Run>,
}

impl Descent {
    fn run(&mut self, partings: &[Parting], runs: &mut [Run]) {
        let places = runs.iter().map(|run| run.symbol as usize);
        let all = places.clone().min().unwrap_or(0)..places.max().map_or(0, |last| last + 1);
        let mut waiting = vec![(all, 0..runs.len())];
        while let Some((places, range)) = waiting.pop() {
            if places.len() < 2 {
                continue;
            }
            if range.len() >= 1 << 10 {
                checkpoint();
            }
            let depth = self.find_children(partings, places.clone());
            let first_run = self.forks.runs.len();
            self.sort_among_children(places.start, &mut runs[range.clone()]);
            let (places, runs) =
                (places.start as u32..places.end as u32, first_run..self.forks.runs.len());
            self.forks.list.push(Fork { places, depth, runs });
            for Child { places, runs, .. } in self.children.drain(..).rev() {
                waiting.push((places, range.start + runs.start..range.start + runs.end));
            }
        }
    }

    /// Divides `places` at their shallowest partings, and returns the depth of those.
    fn find_children(&mut self, partings: &[Parting], places: Range<usize>) -> usize {
        let inner = &partings[places.start + 1..places.end];
        let depth = inner.iter().map(|parting| parting.depth).min().unwrap_or(0);
        let (mut start, mut symbol) = (places.start, 0);
        for (place, parting) in (places.start + 1..).zip(inner).filter(|(_, p)| p.depth == depth) {
            self.children.push(Child {
                symbol: parting.symbols[0],
                places: start..place,
                runs: 0..0,
            });
            (start, symbol) = (place, parting.symbols[1]);
        }
        self.children.push(Child { symbol, places: start..places.end, runs: 0..0 });
        self.child_of.clear();
        for (number, child) in self.children.iter().enumerate() {
            self.child_of.resize(child.places.end - places.start, number as u32);
        }
        depth
    }

    /// A stable counting sort, which joins the runs that become neighbours.
    fn sort_among_children(&mut self, first_place: usize, runs: &mut [Run]) {
        let child_of = |run: &Run| self.child_of[run.symbol as usize - first_place] as usize;
        runs.iter().for_each(|run| self.children[child_of(run)].runs.end += 1);
        let mut start = 0;
        for child in &mut self.children {
            start += std::mem::replace(&mut child.runs, start..start).end;
        }
        self.unsorted.clear();
        self.unsorted.extend_from_slice(runs);
        let mut open = Run { symbol: self.children[child_of(&runs[0])].symbol, len: 0 };
        for &run in &self.unsorted {
            let child = &mut self.children[child_of(&run)];
            if child.runs.is_empty() || !runs[child.runs.end - 1].absorbs(run) {
                runs[child.runs.end] = run;
                child.runs.end += 1;
            }
            let next = Run { symbol: child.symbol, len: run.len };
            if !open.absorbs(next) {
                self.forks.runs.push(std::mem::replace(&mut open, next));
            }
        }
        self.forks.runs.push(open);
    }
}
