//! The walk among long runs: a whole level at a time, in row order.
//!
//! Near-copies share long suffixes, and the intervals of one depth then crowd into a few runs. All
//! that lie in one run take their step together, for one rank query. A step keeps the order of the
//! rows that hold one symbol, so a level that is listed by symbol stays sorted.

use super::{Next, Visitor, Walk};
use crate::internal::checkpoint;
use crate::{Rank, Symbol, accelerated};

/// A level that takes more queries than this is halved between two tasks.
const MOST_QUERIES: usize = 4096;
/// While threads are idle, one that takes this many is halved too. Both halves may then have to ask
/// about the same runs.
const FEWEST_SHARED_QUERIES: usize = 32;
const QUERIES_PER_CHECKPOINT: usize = 1 << 14;
const AHEAD: usize = 4;

#[derive(Clone, Copy)]
struct Entry {
    start: usize,
    len: u32,
    /// Where its payload is kept.
    slot: u32,
}

/// Intervals of one depth, by their first symbols and then by row.
pub(super) struct Level<P> {
    by_symbol: Vec<Vec<Entry>>,
    payloads: Vec<Option<P>>,
    free_slots: Vec<u32>,
    depth: usize,
}

impl<P> Level<P> {
    fn new(alphabet_size: usize, depth: usize) -> Self {
        let by_symbol = vec![Vec::new(); alphabet_size];
        Level { by_symbol, payloads: Vec::new(), free_slots: Vec::new(), depth }
    }

    fn keep(&mut self, start: usize, len: usize, payload: P) -> Entry {
        let slot = self.free_slots.pop().unwrap_or_else(|| {
            self.payloads.push(None);
            self.payloads.len() as u32 - 1
        });
        self.payloads[slot as usize] = Some(payload);
        Entry { start, len: len as u32, slot }
    }

    fn take(&mut self, entry: Entry) -> P {
        self.free_slots.push(entry.slot);
        self.payloads[entry.slot as usize].take().expect("each entry has a payload")
    }

    /// Moves the later half of the intervals to a level of their own.
    fn split(&mut self) -> Self {
        let mut later = Level::new(self.by_symbol.len(), self.depth);
        let mut staying = self.by_symbol.iter().map(Vec::len).sum::<usize>() / 2;
        for symbol in 0..self.by_symbol.len() {
            let kept = staying.min(self.by_symbol[symbol].len());
            staying -= kept;
            for entry in self.by_symbol[symbol].split_off(kept) {
                let entry = later.keep(entry.start, entry.len as usize, self.take(entry));
                later.by_symbol[symbol].push(entry);
            }
        }
        later
    }
}

impl<R: Rank, V: Visitor> Walk<'_, R, V> {
    /// There must be from 2 to `u32::MAX` strings, and a visitor that passes single letters.
    pub(super) fn sweep(&self, root: V::Payload) {
        let mut level = Level::new(self.stepper.bwt().alphabet().size(), 0);
        let entry = level.keep(0, self.stepper.strings(), root);
        level.by_symbol[0].push(entry);
        let threads = rayon::current_num_threads();
        let tasks = if threads > 1 { 2 * threads } else { 1 };
        rayon::scope(|scope| self.sweep_in_task(scope, level, tasks));
    }

    /// `tasks` is the number that this one may become without need.
    fn sweep_in_task<'s>(
        &'s self,
        scope: &rayon::Scope<'s>,
        mut level: Level<V::Payload>,
        mut tasks: usize,
    ) {
        let mut local = V::Local::default();
        loop {
            let most = if tasks > 1 { FEWEST_SHARED_QUERIES } else { MOST_QUERIES };
            let queries = accelerated(
                #[inline(always)]
                || self.sweep_a_while(&mut local, &mut level),
            );
            if queries == 0 {
                return self.visitor.finish(local);
            }
            if queries > most {
                tasks /= 2;
                let later = level.split();
                scope.spawn(move |scope| self.sweep_in_task(scope, later, tasks));
            }
        }
    }

    /// Goes down some levels, and returns the queries of the last: none once the walk is over.
    #[inline(always)]
    fn sweep_a_while(&self, local: &mut V::Local, level: &mut Level<V::Payload>) -> usize {
        checkpoint();
        let mut entries = vec![Vec::new(); level.by_symbol.len()];
        let (mut children, mut next, mut all_queries) = (Vec::new(), Next(Vec::new()), 0);
        loop {
            std::mem::swap(&mut entries, &mut level.by_symbol);
            let mut queries = 0;
            for entries in &mut entries {
                let mut rest = entries.as_slice();
                while let Some(&entry) = rest.first() {
                    queries += 1;
                    let passed = self.pass_run(rest, &mut level.by_symbol);
                    rest = &rest[passed.max(1)..];
                    if passed > 0 {
                        continue;
                    }
                    let rows = entry.start..entry.start + entry.len as usize;
                    self.visit(
                        local,
                        (rows, level.take(entry)),
                        level.depth,
                        &mut children,
                        &mut next,
                    );
                    for (rows, payload) in next.0.drain(..) {
                        let entry = level.keep(rows.start, rows.len(), payload);
                        level.by_symbol[self.stepper.first_symbol(rows.start).index()].push(entry);
                    }
                }
                entries.clear();
            }
            level.depth += 1;
            all_queries += queries;
            if queries == 0 || queries > MOST_QUERIES || all_queries > QUERIES_PER_CHECKPOINT {
                return queries;
            }
        }
    }

    /// Moves on the first of `entries` that lie within one run of a letter, and returns their number.
    #[inline(always)]
    fn pass_run(&self, entries: &[Entry], by_symbol: &mut [Vec<Entry>]) -> usize {
        let first = entries[0].start;
        let (symbol, target, known_len) = self.stepper.follow_run(first);
        if symbol == Symbol::TERMINATOR {
            return 0;
        }
        let is_inside = |entry: &Entry| entry.start + entry.len as usize <= first + known_len;
        let mut bound = 1;
        while entries.get(bound).is_some_and(is_inside) {
            bound *= 4;
        }
        let count =
            bound / 4 + entries[bound / 4..bound.min(entries.len())].partition_point(is_inside);
        let moved = |entry: &Entry| Entry { start: entry.start - first + target, ..*entry };
        by_symbol[symbol.index()].extend(entries[..count].iter().map(moved));
        self.stepper.prefetch_early(target);
        if let Some(ahead) = entries.get(AHEAD).filter(|_| count == 1) {
            self.stepper.prefetch_late(ahead.start);
        }
        count
    }
}
