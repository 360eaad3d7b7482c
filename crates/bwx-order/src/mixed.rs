//! Finding the *mixed* intervals of a BWT, those with two or more distinct symbols.
//!
//! The string numbers go down the walk with their rows. Only a mixed interval moves them, by a
//! stable partition on its symbols, so they end sorted by the reversed strings.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use bwx_core::walk::{Child, Interval, Next, Visitor, walk};
use bwx_core::{Rank, Symbol, SymbolVec};
use rayon::prelude::*;

use crate::arrangement::Group;

/// A mixed interval. There are fewer of them than strings.
pub(crate) struct Mixed {
    first_row: usize,
    size: u32,
    /// The place in colex order of the first of its strings, which are consecutive there.
    pub(crate) colex_place: u32,
}

impl Group for Mixed {
    #[inline(always)]
    fn rows(&self) -> Range<usize> {
        self.first_row..self.first_row + self.size as usize
    }
}

/// The mixed intervals by row, and the string numbers in colex order.
pub(crate) fn find_mixed(bwt: &SymbolVec, string_count: u32) -> (Vec<Mixed>, Vec<u32>) {
    let mut strings: Vec<u32> = (0..string_count).into_par_iter().with_min_len(1 << 15).collect();
    // Room for the most there can be: untouched pages cost nothing, while growing would copy.
    let found = Mutex::new(Vec::with_capacity(strings.len()));
    walk(bwt, &Finder { bwt, found: &found }, Below { strings: &mut strings, colex_place: 0 });
    let mut mixed = found.into_inner().unwrap_or_else(PoisonError::into_inner);
    mixed.par_sort_unstable_by_key(|interval| interval.first_row);
    (mixed, strings)
}

struct Finder<'a> {
    bwt: &'a SymbolVec,
    found: &'a Mutex<Vec<Mixed>>,
}

/// The strings of an interval in the order of its rows, and where they stand among all strings.
struct Below<'a> {
    strings: &'a mut [u32],
    colex_place: u32,
}

#[derive(Default)]
struct Scratch {
    found: Vec<Mixed>,
    unsorted: Vec<u32>,
    /// Runs of an interval: their offsets, and where they go.
    moves: Vec<(Range<usize>, usize)>,
    cursors: Cursors,
}

impl<'a> Visitor for Finder<'a> {
    type Payload = Below<'a>;
    type Local = Scratch;

    const PASSES_SINGLE_LETTERS: bool = true;

    #[inline(always)]
    fn visit(
        &self,
        scratch: &mut Scratch,
        interval: &Interval,
        below: Below<'a>,
        next: &mut Next<Below<'a>>,
    ) {
        if let [only] = interval.children() {
            return next.follow(only, below);
        }
        let Below { mut strings, mut colex_place } = below;
        let (first_row, size) = (interval.rows().start, strings.len() as u32);
        scratch.found.push(Mixed { first_row, size, colex_place });
        self.partition(interval, strings, scratch);
        for child in interval.children() {
            let part;
            (part, strings) = strings.split_at_mut(child.size());
            next.follow(child, Below { strings: part, colex_place });
            colex_place += child.size() as u32;
        }
    }

    fn finish(&self, mut scratch: Scratch) {
        self.found.lock().unwrap_or_else(PoisonError::into_inner).append(&mut scratch.found);
    }
}

impl Finder<'_> {
    #[inline(always)]
    fn partition(&self, interval: &Interval, strings: &mut [u32], scratch: &mut Scratch) {
        if let [first, second] = strings {
            if self.bwt.get(interval.rows().start) != Some(interval.children()[0].symbol()) {
                std::mem::swap(first, second);
            }
            return;
        }
        scratch.cursors.reset(interval, self.bwt.alphabet().size());
        scratch.unsorted.clear();
        if let Some(dominant) = dominant_symbol(interval) {
            return self.partition_around(dominant, interval, strings, scratch);
        }
        let Scratch { unsorted, cursors, .. } = scratch;
        unsorted.extend_from_slice(strings);
        let mut row = 0;
        self.bwt.for_each_symbol(
            interval.rows(),
            #[inline(always)]
            |symbol| {
                strings[cursors.take(symbol, 1).start] = unsorted[row];
                row += 1;
            },
        );
    }

    /// Sets the few other strings aside, and moves only those runs of `dominant` that must move.
    #[inline(always)]
    fn partition_around(
        &self,
        dominant: Symbol,
        interval: &Interval,
        strings: &mut [u32],
        scratch: &mut Scratch,
    ) {
        let Scratch { unsorted: aside, cursors, moves, .. } = scratch;
        let (mut offset, mut shifts) = (0, Vec::new());
        moves.clear();
        self.bwt.for_each_run(
            interval.rows(),
            #[inline(always)]
            |symbol, len| {
                let (from, to) = (offset..offset + len, cursors.take(symbol, len).start);
                offset = from.end;
                if symbol == dominant {
                    shifts.push((from, to));
                } else {
                    moves.push((aside.len()..aside.len() + len, to));
                    aside.extend_from_slice(&strings[from]);
                }
            },
        );
        // The first runs move towards the end, and the last towards the start.
        let (later, earlier) =
            shifts.split_at(shifts.partition_point(|(from, to)| from.start < *to));
        for (from, to) in later.iter().rev().chain(earlier).filter(|(from, to)| from.start != *to) {
            strings.copy_within(from.clone(), *to);
        }
        for (from, to) in moves.drain(..) {
            strings[to..][..from.len()].copy_from_slice(&aside[from]);
        }
    }
}

/// The symbol that has nearly all the rows, if one does.
#[inline(always)]
fn dominant_symbol(interval: &Interval) -> Option<Symbol> {
    let has_nearly_all = |child: &&Child| child.size() > interval.rows().len() / 8 * 7 + 8;
    interval.children().iter().find(has_nearly_all).map(Child::symbol)
}

/// For each symbol of an interval, the next free offset in its part of the sorted interval.
#[derive(Default)]
pub(crate) struct Cursors(Vec<usize>);

impl Cursors {
    #[inline(always)]
    pub(crate) fn reset(&mut self, interval: &Interval, alphabet_size: usize) {
        self.0.resize(alphabet_size, 0);
        let mut offset = 0;
        for child in interval.children() {
            self.0[child.symbol().index()] = offset;
            offset += child.size();
        }
    }

    #[inline(always)]
    pub(crate) fn take(&mut self, symbol: Symbol, len: usize) -> Range<usize> {
        let cursor = &mut self.0[symbol.index()];
        *cursor += len;
        *cursor - len..*cursor
    }
}
