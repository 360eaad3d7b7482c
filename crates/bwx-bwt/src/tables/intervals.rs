//! The decomposition of a BWT into intervals of equal suffixes.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bwx_core::walk::{Interval, Next, Visitor, walk};
use bwx_core::{Buffer, Rank};

/// The rows at which an *interval* starts: a maximal range of rows with the same suffix.
#[doc(alias = "Decomp_BWT")]
#[derive(Debug)]
pub struct IntervalStarts {
    /// A bit for each row that has the suffix of the row before.
    repeats: Buffer<AtomicU64>,
    rows: usize,
}

/// Finds the intervals of a BWT, in one bit a row.
///
/// It needs no LCP array, and takes ranks only for the intervals of two or more rows, in parallel.
pub fn interval_starts(bwt: &impl Rank) -> IntervalStarts {
    let repeats = Buffer::zeroed(bwt.len().div_ceil(64));
    walk(bwt, &MarkRepeats(&repeats), ());
    IntervalStarts { repeats, rows: bwt.len() }
}

impl IntervalStarts {
    /// Bit `i % 64` of word `i / 64` is set if row `i` starts an interval. Constant time a word.
    pub fn words(&self) -> impl ExactSizeIterator<Item = u64> {
        self.repeats.iter().enumerate().map(|(index, repeats)| {
            let unused = (64 * (index + 1)).saturating_sub(self.rows);
            !repeats.load(Relaxed) & !0 >> unused
        })
    }

    /// The first row of each interval, by one pass over the bits.
    pub fn rows(&self) -> impl Iterator<Item = usize> {
        self.words().enumerate().flat_map(|(index, mut word)| {
            std::iter::from_fn(move || {
                let lowest = (word != 0).then(|| 64 * index + word.trailing_zeros() as usize);
                word &= word.wrapping_sub(1);
                lowest
            })
        })
    }

    /// The number of rows in each interval, by one pass over the bits.
    #[doc(alias = "BWD")]
    pub fn sizes(&self) -> impl Iterator<Item = usize> {
        let ends = self.rows().chain([self.rows]).skip(1);
        ends.scan(0, |start, end| Some(end - std::mem::replace(start, end)))
    }
}

struct MarkRepeats<'a>(&'a [AtomicU64]);

impl Visitor for MarkRepeats<'_> {
    type Payload = ();
    /// Ranges of rows that wait to be marked, while their words arrive in the cache.
    type Local = Vec<(usize, usize)>;

    #[inline(always)]
    fn visit(&self, waiting: &mut Self::Local, interval: &Interval, (): (), next: &mut Next<()>) {
        const BATCH: usize = 64;
        if waiting.len() == BATCH {
            self.mark(waiting);
        }
        let rows = interval.rows();
        bwx_core::prefetch(&self.0[rows.start / 64]);
        waiting.push((rows.start + 1, rows.end));
        for child in interval.children() {
            next.follow(child, ());
        }
    }

    fn finish(&self, mut waiting: Self::Local) {
        self.mark(&mut waiting);
    }
}

impl MarkRepeats<'_> {
    fn mark(&self, ranges: &mut Vec<(usize, usize)>) {
        for (mut row, end) in ranges.drain(..) {
            while row < end {
                let count = (64 - row % 64).min(end - row);
                self.0[row / 64].fetch_or(!0 >> (64 - count) << (row % 64), Relaxed);
                row += count;
            }
        }
    }
}
