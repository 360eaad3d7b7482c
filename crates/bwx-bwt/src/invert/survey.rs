//! One pass over all rows that measures every string, however few and long the strings are.
//!
//! Walks start at every string's end and at every marked row, and stop at the next marked row.
//! Following these links then crosses a string in strides.

use bwx_core::internal::lanes::{interleave_in_stages, jobs_per_task};
use bwx_core::internal::{Meter, Stepper};
use bwx_core::{Rank, Symbol, accelerated};
use rayon::prelude::*;

use super::WalkError;
use super::marks::Marks;

/// The strings as paths from their ends to their starts: through all rows, or through some only.
/// The first nodes are the ends, by place.
pub(crate) trait Paths: Sync {
    fn strings(&self) -> usize;

    /// The letters and terminators of all strings.
    fn rows(&self) -> usize;

    /// The two halves of a prefetch, as in a [`Stepper`].
    fn prefetch_early(&self, node: usize);

    fn prefetch_late(&self, node: usize);

    /// The letters up to what comes next.
    fn hop(&self, node: usize) -> (usize, Hop);
}

pub(crate) enum Hop {
    Node(usize),
    /// The start of the string that follows the terminator of this rank.
    Start(usize),
}

impl<R: Rank> Paths for Stepper<'_, R> {
    fn strings(&self) -> usize {
        self.strings()
    }

    fn rows(&self) -> usize {
        self.bwt().len()
    }

    #[inline(always)]
    fn prefetch_early(&self, row: usize) {
        self.prefetch_early(row);
    }

    #[inline(always)]
    fn prefetch_late(&self, row: usize) {
        self.prefetch_late(row);
    }

    #[inline(always)]
    fn hop(&self, row: usize) -> (usize, Hop) {
        let (symbol, next) = self.follow(row);
        if symbol == Symbol::TERMINATOR { (0, Hop::Start(next)) } else { (1, Hop::Node(next)) }
    }
}

/// Where a walk towards the start of a string stopped, and after how many letters.
#[derive(Clone, Copy, Default)]
struct Link {
    letters: usize,
    /// A mark, or at the start of a string the number of marks plus the terminator's rank.
    stop: usize,
}

/// A string whose marks can be listed.
pub(crate) struct LongString {
    pub(crate) place: u32,
    /// The rank of the terminator that stands before the string.
    pub(crate) start_rank: u32,
    pub(crate) len: usize,
    from_end: Link,
}

pub(crate) struct Survey {
    pub(crate) marks: Marks,
    pub(crate) rows: usize,
    from_marks: Vec<Link>,
    /// By ascending place.
    pub(crate) long_strings: Vec<LongString>,
}

impl Survey {
    /// Walks every row once, and keeps the strings of at least `long` letters.
    ///
    /// LF permutes the rows of any sequence, so a walk from a string's end reaches a terminator,
    /// and one from a mark comes back to that mark at the latest.
    pub(crate) fn of<R: Rank>(bwt: &R, marks: Marks, long: usize) -> Result<Self, WalkError> {
        Self::over(&Stepper::new(bwt), marks, long)
    }

    /// As [`of`](Self::of), with marks among the nodes.
    pub(crate) fn over(paths: &impl Paths, marks: Marks, long: usize) -> Result<Self, WalkError> {
        Self::passing(paths, marks, long, |_, _, _| ())
    }

    /// As [`over`](Self::over), and calls `pass` with the number of each walk, a node that it
    /// reaches and its letters so far. The walks from the marks come first, then those from the ends.
    pub(crate) fn passing(
        paths: &impl Paths,
        marks: Marks,
        long: usize,
        pass: impl Fn(usize, usize, usize) + Sync,
    ) -> Result<Self, WalkError> {
        let (strings, meter) = (paths.strings(), Meter::start(paths.rows()));
        u32::try_from(strings).map_err(|_| WalkError::TooManyStrings(strings))?;

        let mut from_marks = vec![Link::default(); marks.len()];
        let task_len = jobs_per_task(marks.len());
        from_marks.par_chunks_mut(task_len).enumerate().for_each(|(task, links)| {
            meter.advance(walk_to_marks(paths, marks, task * task_len, &pass, links));
        });
        let mut survey = Self { marks, rows: paths.rows(), from_marks, long_strings: Vec::new() };

        let task_len = jobs_per_task(strings);
        let (rows, long_strings): (Vec<usize>, Vec<Vec<LongString>>) = (0..strings)
            .into_par_iter()
            .step_by(task_len)
            .map(|first| {
                let mut links = vec![Link::default(); task_len.min(strings - first)];
                meter.advance(walk_to_marks(paths, marks, marks.len() + first, &pass, &mut links));
                survey.measure(first, &links, long)
            })
            .unzip();
        if rows.iter().sum::<usize>() != paths.rows() {
            return Err(WalkError::NotABwt);
        }
        survey.long_strings = long_strings.into_iter().flatten().collect();
        Ok(survey)
    }

    /// The rows of the strings from place `first` on, in total, and the long ones among them.
    fn measure(&self, first: usize, from_ends: &[Link], long: usize) -> (usize, Vec<LongString>) {
        let mut rows = 0;
        let mut long_strings = Vec::new();
        for (place, &link) in (first..).zip(from_ends) {
            let from_end = self.marks.at(place).map_or(link, |stop| Link { letters: 0, stop });
            let (len, stop) =
                self.chain(from_end).fold((0, 0), |(len, _), link| (len + link.letters, link.stop));
            rows += len + 1;
            if len >= long {
                let start_rank = (stop - self.marks.len()) as u32;
                long_strings.push(LongString { place: place as u32, start_rank, len, from_end });
            }
        }
        (rows, long_strings)
    }

    /// Calls `visit` with each mark of `string` and the offset at which that row's suffix starts.
    pub(crate) fn for_each_mark(&self, string: &LongString, mut visit: impl FnMut(usize, usize)) {
        let mut offset = string.len;
        for link in self.chain(string.from_end).filter(|link| link.stop < self.marks.len()) {
            offset -= link.letters;
            visit(link.stop, offset);
        }
    }

    fn chain(&self, first: Link) -> impl Iterator<Item = Link> {
        std::iter::successors(Some(first), |link| self.from_marks.get(link.stop).copied())
    }
}

#[derive(Default)]
struct Lane {
    job: usize,
    row: usize,
    letters: usize,
}

/// Fills `links[job]` by making the walk `first_walk + job` to the next mark or the string's start.
/// Returns the letters passed.
fn walk_to_marks(
    paths: &impl Paths,
    marks: Marks,
    first_walk: usize,
    pass: &impl Fn(usize, usize, usize),
    links: &mut [Link],
) -> usize {
    let start_row = |job| {
        let walk: usize = first_walk + job;
        walk.checked_sub(marks.len()).unwrap_or_else(|| marks.row(walk))
    };
    accelerated(
        #[inline(always)]
        || {
            interleave_in_stages(
                links.len(),
                #[inline(always)]
                |lane: &Lane| paths.prefetch_early(lane.row),
                #[inline(always)]
                |lane| paths.prefetch_late(lane.row),
                #[inline(always)]
                |job, lane: &mut Lane| {
                    *lane = Lane { job, row: start_row(job), letters: 0 };
                },
                #[inline(always)]
                |lane| {
                    let (letters, hop) = paths.hop(lane.row);
                    lane.letters += letters;
                    let stop = match hop {
                        Hop::Node(row) => {
                            lane.row = row;
                            pass(first_walk + lane.job, row, lane.letters);
                            let Some(mark) = marks.at(row) else { return true };
                            mark
                        }
                        Hop::Start(rank) => marks.len() + rank,
                    };
                    links[lane.job] = Link { letters: lane.letters, stop };
                    false
                },
            );
        },
    );
    links.iter().map(|link| link.letters).sum()
}

/// Whether long strings hold a noticeable share of the rows.
///
/// Walks from one row in 32,768 and reports whether any walk passes 8,192 letters. A string of
/// 200,000 letters is missed with a chance below 1 in 300. The cost is at most a quarter of a
/// step a row, and far less for short strings.
pub(crate) fn has_long_strings<R: Rank>(stepper: &Stepper<R>) -> bool {
    const LONG: usize = 1 << 13;
    if stepper.mean_len() > LONG {
        return true;
    }
    let probes = Marks::new(4 * LONG, stepper.bwt().len());
    let task_len = jobs_per_task(probes.len());
    (0..probes.len()).into_par_iter().step_by(task_len).any(|first| {
        let mut found = false;
        accelerated(
            #[inline(always)]
            || {
                stepper.interleave(
                    task_len.min(probes.len() - first),
                    #[inline(always)]
                    |lane: &Lane| [lane.row],
                    |job, lane: &mut Lane| {
                        *lane = Lane { job, row: probes.row(first + job), letters: 0 };
                    },
                    #[inline(always)]
                    |lane| {
                        let Some((_, row)) = stepper.step(lane.row) else { return false };
                        lane.row = row;
                        lane.letters += 1;
                        found |= lane.letters > LONG;
                        !found
                    },
                );
            },
        );
        found
    })
}
