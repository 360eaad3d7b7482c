//! A walk over the intervals of a BWT that hold two or more rows.
//!
//! An interval is the rows of one suffix, and so a node of the trie of the reversed strings. Only
//! an interval of several rows can branch or depend on the string order, and its parent has several
//! rows too. So a walk from the root finds them all by rank alone, with no LCP array.

mod sweep;

use std::ops::Range;

use super::{Stepper, checkpoint};
use crate::{DnaLines, Layout, Rank, Symbol, accelerated};

/// A level of more intervals than this is halved between two tasks. That also keeps the lines
/// prefetched for one level in the cache until their turn.
const WIDEST_LEVEL: usize = 2048;
/// A narrower level is halved too once its task has made this many visits...
const VISITS_BEFORE_SHARING: usize = 1 << 14;
/// ...unless the halves would have too few intervals to overlap their cache misses.
const NARROWEST_SHARED_LEVEL: usize = 64;
/// A level is halved however narrow if the one before it had so many rows with a choice of symbols,
/// for each of which a visitor may take a step.
const MIXED_ROWS_BEFORE_SHARING: usize = 1 << 16;
/// An interval passes at most so many single letters in one level. Where strings share long suffixes,
/// many intervals then stay under way together, instead of each ending before the next begins.
const MOST_PASSED: usize = 64;
/// Strings of this mean length that are held as runs are likely to be near-copies.
const SHORTEST_SWEPT: usize = 1 << 9;
const ROWS_LIKELY_IN_ONE_LINE: usize = 8;
const PREFETCHED_TOGETHER: usize = 8;

/// The rows of one suffix, as a [`Visitor`] sees them. Every method takes constant time.
#[derive(Debug)]
pub struct Interval<'a> {
    rows: Range<usize>,
    depth: usize,
    children: &'a [Child],
}

impl Interval<'_> {
    /// The rows that hold the suffix.
    #[inline(always)]
    pub fn rows(&self) -> Range<usize> {
        self.rows.clone()
    }

    /// The length of the suffix.
    #[inline(always)]
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// One child for each distinct symbol in the rows, by ascending symbol.
    #[inline(always)]
    pub fn children(&self) -> &[Child] {
        self.children
    }
}

/// The rows of an [`Interval`] that hold one symbol. Every method takes constant time.
#[derive(Clone, Copy, Debug)]
pub struct Child {
    symbol: Symbol,
    start: usize,
    end: usize,
}

impl Child {
    /// The symbol that precedes the parent's suffix.
    #[inline(always)]
    pub fn symbol(&self) -> Symbol {
        self.symbol
    }

    /// The rows of the longer suffix. For the terminator, its ranks among all terminators.
    #[inline(always)]
    pub fn rows(&self) -> Range<usize> {
        self.start..self.end
    }

    /// The number of rows.
    #[inline(always)]
    pub fn size(&self) -> usize {
        self.end - self.start
    }
}

/// The intervals that the walk visits next.
#[derive(Debug)]
pub struct Next<P>(Vec<(Range<usize>, P)>);

impl<P> Next<P> {
    /// Has `child` visited with `payload`, unless it is the terminator's or has only one row.
    /// Takes amortised constant time.
    #[inline(always)]
    pub fn follow(&mut self, child: &Child, payload: P) {
        if child.size() > 1 && child.symbol != Symbol::TERMINATOR {
            self.0.push((child.rows(), payload));
        }
    }
}

/// What [`walk`] does at each interval.
pub trait Visitor: Sync {
    /// What an interval hands to a child.
    type Payload: Send;
    /// Scratch space and findings of one task.
    type Local: Default;

    /// Whether an interval of one letter would only hand its payload on. The walk may then pass it
    /// without a visit, and [`Interval::depth`] may fall short. Of a child with one row, only the
    /// symbol and the size are then known.
    const PASSES_SINGLE_LETTERS: bool = false;

    /// Visits an interval, and names in `next` the children to go on to.
    ///
    /// Mark it `#[inline(always)]` to have it compiled for the processor's instructions.
    fn visit(
        &self,
        local: &mut Self::Local,
        interval: &Interval<'_>,
        payload: Self::Payload,
        next: &mut Next<Self::Payload>,
    );

    /// Takes over the findings of a task that has ended.
    fn finish(&self, _local: Self::Local) {}
}

/// Visits the root of a BWT with at least one string, and then every interval of two or more rows
/// that the visitor follows.
///
/// A parent comes before its children; there is no other order. Each visit costs one
/// [`Rank::for_each_symbol_in`], prefetched a level ahead, on the threads of rayon's current pool.
/// Each thread holds some thousands of payloads. The walk ends on any sequence, BWT or not, because
/// no two rows lead to the same row and none leads to the root.
pub fn walk<R: Rank, V: Visitor>(bwt: &R, visitor: &V, root: V::Payload) {
    let strings = bwt.count(Symbol::TERMINATOR);
    let walk = Walk { stepper: Stepper::new(bwt), visitor };
    if V::PASSES_SINGLE_LETTERS
        && bwt.as_symbol_vec().is_some_and(|symbols| symbols.layout() == Layout::RunLength)
        && (2..=u32::MAX as usize).contains(&strings)
        && walk.stepper.mean_len() >= SHORTEST_SWEPT
    {
        walk.sweep(root);
    } else if strings > 0 {
        walk.descend(strings, root);
    }
}

type Level<V> = Vec<(Range<usize>, <V as Visitor>::Payload)>;

struct Walk<'a, R, V> {
    stepper: Stepper<'a, R>,
    visitor: &'a V,
}

impl<R: Rank, V: Visitor> Walk<'_, R, V> {
    /// Visits the root and all below it. Tasks never wait for each other between levels, so a deep
    /// and thin trie costs no more than its visits.
    fn descend(&self, strings: usize, root: V::Payload) {
        let (mut local, mut next) = (V::Local::default(), Next(Vec::new()));
        accelerated(
            #[inline(always)]
            || self.visit(&mut local, (0..strings, root), 0, &mut Vec::new(), &mut next),
        );
        self.visitor.finish(local);
        rayon::scope(|scope| {
            while strings >= MIXED_ROWS_BEFORE_SHARING
                && let Some(interval) = next.0.pop()
            {
                scope.spawn(move |scope| self.run_task(scope, vec![interval], 1));
            }
            self.run_task(scope, next.0, 1);
        });
    }

    fn run_task<'s>(&'s self, scope: &rayon::Scope<'s>, mut level: Level<V>, mut depth: usize) {
        let mut local = V::Local::default();
        while !level.is_empty() {
            accelerated(
                #[inline(always)]
                || self.advance_until_shared(&mut local, &mut level, &mut depth),
            );
            while level.len() > 1 {
                let shared = level.split_off(level.len() / 2);
                scope.spawn(move |scope| self.run_task(scope, shared, depth));
                if level.len() <= WIDEST_LEVEL {
                    break;
                }
            }
        }
        self.visitor.finish(local);
    }

    #[inline(always)]
    fn prefetch(&self, intervals: &[(Range<usize>, V::Payload)]) {
        for (rows, _) in intervals {
            self.stepper.prefetch(rows.start);
            if rows.len() > ROWS_LIKELY_IN_ONE_LINE {
                self.stepper.prefetch(rows.end);
            }
        }
    }

    /// Moves each interval down towards the next with a terminator or a choice, many at a time. Most
    /// intervals of reads have neither, and this takes a fraction of the instructions of a visit.
    #[inline(always)]
    fn pass_single_letters(&self, level: &mut Level<V>) {
        if let Some(dna) = self.stepper.bwt().dna_lines() {
            return self.pass_single_bases(dna, level);
        }
        let starts: Vec<_> = level.iter().map(|(rows, _)| rows.clone()).collect();
        self.stepper.interleave(
            starts.len(),
            #[inline(always)]
            |(_, rows, _): &(usize, Range<usize>, usize)| [rows.start],
            #[inline(always)]
            |job, lane| {
                *lane = (job, starts[job].clone(), MOST_PASSED);
            },
            #[inline(always)]
            |(job, rows, left)| match self.stepper.only_symbol(rows) {
                Some((letter, start)) if letter != Symbol::TERMINATOR && *left > 0 => {
                    (*rows, *left) = (start..start + rows.len(), *left - 1);
                    true
                }
                _ => {
                    level[*job].0 = rows.clone();
                    false
                }
            },
        );
    }

    /// The same for dense DNA, where a step is so short that the lanes would double it.
    #[inline(always)]
    fn pass_single_bases(&self, dna: DnaLines, level: &mut Level<V>) {
        let mut moving: Vec<_> = level.iter_mut().map(|(rows, _)| rows).collect();
        for _ in 0..MOST_PASSED {
            let mut kept = 0;
            for index in 0..moving.len() {
                let rows = &mut *moving[index];
                let Some((symbol, rank, known_len)) = dna.run_at(rows.start) else { continue };
                let len = rows.end - rows.start;
                // A run is known up to the end of its word.
                let is_filled = known_len >= len
                    || (rows.start + known_len).is_multiple_of(64)
                        && dna.rank(symbol, rows.end) == rank + len;
                if is_filled && symbol != Symbol::TERMINATOR {
                    let start = self.stepper.first_row(symbol) + rank;
                    *rows = start..start + len;
                    dna.prefetch(start);
                    moving.swap(kept, index);
                    kept += 1;
                }
            }
            moving.truncate(kept);
        }
    }

    /// Returns the number of children.
    #[inline(always)]
    fn visit(
        &self,
        local: &mut V::Local,
        (rows, payload): (Range<usize>, V::Payload),
        depth: usize,
        children: &mut Vec<Child>,
        next: &mut Next<V::Payload>,
    ) -> usize {
        children.clear();
        let bwt = self.stepper.bwt();
        let child = |symbol, ranks: Range<usize>| {
            let first = self.stepper.first_row(symbol);
            Child { symbol, start: first + ranks.start, end: first + ranks.end }
        };
        let mut of_dna;
        let children = if let Some(dna) = bwt.dna_lines() {
            // Which letters are there cannot be foretold, so nothing branches on it.
            let (starts, ends, mut found) = (dna.all_ranks(rows.start), dna.all_ranks(rows.end), 0);
            of_dna = [child(Symbol::TERMINATOR, 0..0); 8];
            for code in 0..starts.len() {
                of_dna[found % 8] = child(Symbol::new(code as u16), starts[code]..ends[code]);
                found += usize::from(starts[code] < ends[code]);
            }
            &of_dna[..found]
        } else if let Some(symbols) = bwt.as_symbol_vec()
            && V::PASSES_SINGLE_LETTERS
            && symbols.layout() == Layout::Dense
        {
            symbols.for_each_count_in(
                rows.clone(),
                #[inline(always)]
                |symbol, count| {
                    let rank = if count > 1 { bwt.rank(symbol, rows.start) } else { 0 };
                    children.push(child(symbol, rank..rank + count));
                },
            );
            &children[..]
        } else {
            bwt.for_each_symbol_in(
                rows.clone(),
                #[inline(always)]
                |symbol, ranks| children.push(child(symbol, ranks)),
            );
            &children[..]
        };
        let interval = Interval { rows, depth, children };
        self.visitor.visit(local, &interval, payload, next);
        children.len()
    }

    /// Replaces `level` by the next one until it is empty or worth sharing.
    #[inline(always)]
    fn advance_until_shared(&self, local: &mut V::Local, level: &mut Level<V>, depth: &mut usize) {
        let mut next = Next(Vec::new());
        let mut children = Vec::new();
        let mut visits = 0;
        loop {
            visits += level.len();
            checkpoint();
            if V::PASSES_SINGLE_LETTERS {
                self.pass_single_letters(level);
            }
            let (mut prefetched, mut mixed_rows) = (0, 0);
            for (rows, payload) in level.drain(..) {
                let len = rows.len();
                let symbols = self.visit(local, (rows, payload), *depth, &mut children, &mut next);
                mixed_rows += len * usize::from(symbols > 1);
                // Among runs a prefetch waits for a directory, unless many overlap their waits.
                if next.0.len() >= prefetched + PREFETCHED_TOGETHER {
                    self.prefetch(&next.0[prefetched..]);
                    prefetched = next.0.len();
                }
            }
            self.prefetch(&next.0[prefetched..]);
            std::mem::swap(level, &mut next.0);
            *depth += 1;
            let long_running =
                visits > VISITS_BEFORE_SHARING && level.len() >= NARROWEST_SHARED_LEVEL;
            let is_heavy = mixed_rows >= MIXED_ROWS_BEFORE_SHARING && level.len() > 1;
            if level.is_empty() || level.len() > WIDEST_LEVEL || long_running || is_heavy {
                return;
            }
        }
    }
}
