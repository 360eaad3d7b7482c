//! The LCP array, by a breadth-first search over the rows of ever longer substrings.
//!
//! If the rows that start with a string of `k + 1` symbols end just before row `i`, and those of no
//! shorter string do, then `LCP[i] = k`. Only strings that set an entry need to be extended to the
//! left, so each row is set once and extended once. Each terminator counts as a symbol of its own.

use std::ops::Range;

use bwx_core::{Rank, Symbol, accelerated};
use rayon::prelude::*;

use super::{Error, Table};

/// About as many ranges as one task extends.
const TASK: usize = 1 << 13;
/// How many ranges ahead memory is asked for.
const AHEAD: usize = 16;

/// Ranges of rows, each of the suffixes that start with one string.
type Ranges = Vec<Range<usize>>;

/// LCP: the length of the prefix that each row's suffix shares with the one before, not counting
/// the terminator.
///
/// It takes one [`Rank::for_each_symbol_in`] a row, in prefetched batches and in parallel. The work
/// space is some 32 bytes for each row that has the most frequent value. It ends on any sequence,
/// but notices only some of those that are no BWT.
#[doc(alias("LCP", "longest_common_prefixes"))]
pub fn lcp(bwt: &impl Rank) -> Result<Table, Error> {
    let first_rows = bwt.first_rows();
    let terminators = (0..first_rows[1]).map(|row| row..row + 1);
    let letters = first_rows[1..].windows(2).map(|pair| pair[0]..pair[1]);
    let mut level = into_tasks(terminators.chain(letters.filter(|rows| !rows.is_empty())));

    let table = Table::zeros(bwt.len(), 0);
    let mut search = Search { bwt, first_rows, table, shared: 0, rows_set: 0 };
    while !level.is_empty() {
        level = match <[Ranges; 1]>::try_from(level) {
            Ok([ranges]) => search.narrow_levels(ranges),
            Err(tasks) => search.wide_level(tasks),
        };
    }
    if search.rows_set == bwt.len() { Ok(search.table) } else { Err(Error::NotABwt) }
}

fn into_tasks(mut ranges: impl Iterator<Item = Range<usize>>) -> Vec<Ranges> {
    let tasks = std::iter::repeat_with(|| ranges.by_ref().take(TASK).collect::<Ranges>());
    tasks.take_while(|task| !task.is_empty()).collect()
}

struct Search<'a, R> {
    bwt: &'a R,
    first_rows: Vec<usize>,
    /// Past the first level, 0 means not yet set.
    table: Table,
    /// The value that the present level sets.
    shared: usize,
    rows_set: usize,
}

impl<R: Rank> Search<'_, R> {
    /// Long repeats make millions of levels of a few ranges, which must cost little each.
    fn narrow_levels(&mut self, mut ranges: Ranges) -> Vec<Ranges> {
        let mut longer = Ranges::new();
        while (1..=TASK).contains(&ranges.len()) {
            self.rows_set += self.extend(
                &ranges,
                #[inline(always)]
                |_, rows| longer.push(rows),
            );
            ranges.clear();
            std::mem::swap(&mut ranges, &mut longer);
            self.next_level();
        }
        into_tasks(ranges.into_iter())
    }

    /// Collects the longer strings by first letter, which keeps each task's rows close together.
    fn wide_level(&mut self, tasks: Vec<Ranges>) -> Vec<Ranges> {
        let symbols = self.bwt.alphabet().size();
        let extend_task = |ranges: Ranges| {
            let mut by_letter = vec![Ranges::new(); symbols];
            let set = self.extend(
                &ranges,
                #[inline(always)]
                |letter, rows| by_letter[letter.index()].push(rows),
            );
            (set, by_letter)
        };
        let (set, mut found): (Vec<usize>, Vec<_>) = tasks.into_par_iter().map(extend_task).unzip();
        self.rows_set += set.iter().sum::<usize>();
        self.next_level();

        let mut level: Vec<Ranges> = Vec::new();
        for letter in 1..symbols {
            for ranges in found.iter_mut().map(|task| std::mem::take(&mut task[letter])) {
                match level.last_mut() {
                    _ if ranges.is_empty() => {}
                    Some(task) if task.len() + ranges.len() <= TASK => task.extend(ranges),
                    _ => level.push(ranges),
                }
            }
        }
        level
    }

    #[inline(always)]
    fn next_level(&mut self) {
        self.shared += 1;
        self.table.make_room_for(self.shared);
    }

    /// Sets the entry after each range that is the first to end there, and extends those ranges by
    /// each letter. Returns their number.
    #[inline(always)]
    fn extend(
        &self,
        ranges: &[Range<usize>],
        mut found: impl FnMut(Symbol, Range<usize>),
    ) -> usize {
        accelerated(
            #[inline(always)]
            || {
                ranges.iter().take(AHEAD).for_each(|rows| self.prefetch(rows));
                let mut set = 0;
                for (index, rows) in ranges.iter().enumerate() {
                    if let Some(later) = ranges.get(index + AHEAD) {
                        self.prefetch(later);
                    }
                    if self.shared > 0 {
                        if self.table.load(rows.end) != 0 {
                            continue;
                        }
                        self.table.store(rows.end, self.shared);
                    }
                    set += 1;
                    self.for_each_extension(rows.clone(), &mut found);
                }
                set
            },
        )
    }

    /// Skips a range that ends with its letter's rows: the first level has set that entry, to 0.
    #[inline(always)]
    fn for_each_extension(&self, rows: Range<usize>, found: &mut impl FnMut(Symbol, Range<usize>)) {
        self.bwt.for_each_symbol_in(
            rows,
            #[inline(always)]
            |symbol, ranks| {
                let first = self.first_rows[symbol.index()];
                let is_inside = first + ranks.end < self.first_rows[symbol.index() + 1];
                if symbol != Symbol::TERMINATOR && is_inside {
                    found(symbol, first + ranks.start..first + ranks.end);
                }
            },
        );
    }

    #[inline(always)]
    fn prefetch(&self, rows: &Range<usize>) {
        self.bwt.prefetch(rows.start);
        self.bwt.prefetch(rows.end);
        self.table.prefetch(rows.end.min(self.table.len() - 1));
    }
}
