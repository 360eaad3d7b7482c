//! The length and the string of each row's suffix.
//!
//! Following a string by LF waits for memory at each step, so many *pieces* advance in turn. A
//! piece starts at an empty suffix or at every [`CUT`]th row, which gives even one long string
//! enough of them. A first pass measures the pieces and links them into strings; a second writes.

use bwx_core::internal::Stepper;
use bwx_core::{Rank, Symbol, accelerated};
use rayon::prelude::*;

use super::{Error, Table};

/// A prime, so that the cuts do not all fall on one of several copies of a string.
const CUT: usize = 1021;
/// The pieces that one task advances.
const TASK: usize = 512;

/// LRS: the length of each row's suffix.
///
/// It takes two ranks a row, in prefetched batches and in parallel, and 16 bytes of work space for
/// each string and each thousand rows.
#[doc(alias = "LRS")]
pub fn suffix_lengths(bwt: &impl Rank) -> Result<Table, Error> {
    let pieces = Pieces::new(bwt);
    let (origins, longest) = pieces.link()?;
    Ok(pieces.tabulate(longest, |piece, step| origins[piece].length + step))
}

/// DA: for each row, the place of its string in the order. It costs as much as [`suffix_lengths`].
#[doc(alias = "DA")]
pub fn document_array(bwt: &impl Rank) -> Result<Table, Error> {
    let pieces = Pieces::new(bwt);
    let (origins, _) = pieces.link()?;
    Ok(pieces.tabulate(pieces.strings.saturating_sub(1), |piece, _| origins[piece].string))
}

/// Numbered by first row: the strings' ends, and then the cuts after them.
struct Pieces<'a, R> {
    bwt: &'a R,
    stepper: Stepper<'a, R>,
    strings: usize,
    first_cut: usize,
}

/// The suffix at a piece's first row.
#[derive(Clone, Copy, Default)]
struct Origin {
    string: usize,
    length: usize,
}

#[derive(Clone, Copy, Default)]
struct Extent {
    rows: usize,
    /// The piece that continues the string. None continues with piece 0, so that stands for none.
    next: usize,
}

impl<'a, R: Rank> Pieces<'a, R> {
    fn new(bwt: &'a R) -> Self {
        let strings = bwt.count(Symbol::TERMINATOR);
        Pieces { bwt, stepper: Stepper::new(bwt), strings, first_cut: strings.div_ceil(CUT) }
    }

    fn count(&self) -> usize {
        self.strings + self.bwt.len().div_ceil(CUT) - self.first_cut
    }

    /// Where each piece starts, and the length of the longest string.
    fn link(&self) -> Result<(Vec<Origin>, usize), Error> {
        let mut extents = vec![Extent::default(); self.count()];
        extents.par_chunks_mut(TASK).enumerate().for_each(|(task, extents)| {
            self.advance(
                task,
                #[inline(always)]
                |piece, _, step, next| {
                    let next = next.map_or(0, |row| self.strings + row / CUT - self.first_cut);
                    extents[piece % TASK] = Extent { rows: step + 1, next };
                },
                |_| (),
            );
        });

        let mut origins = vec![Origin::default(); extents.len()];
        let (mut rows, mut longest) = (0, 0);
        for string in 0..self.strings {
            let (mut piece, mut length) = (Some(string), 0);
            while let Some(current) = piece {
                origins[current] = Origin { string, length };
                length += extents[current].rows;
                piece = Some(extents[current].next).filter(|&next| next != 0);
            }
            (rows, longest) = (rows + length, longest.max(length - 1));
        }
        if rows == self.bwt.len() { Ok((origins, longest)) } else { Err(Error::NotABwt) }
    }

    /// The table of `value(piece, steps into it)`.
    fn tabulate(&self, largest: usize, value: impl Fn(usize, usize) -> usize + Sync) -> Table {
        let table = Table::zeros(self.bwt.len(), largest);
        (0..self.count().div_ceil(TASK)).into_par_iter().for_each(|task| {
            self.advance(
                task,
                #[inline(always)]
                |piece, row, step, _| table.store(row, value(piece, step)),
                #[inline(always)]
                |row| table.prefetch(row),
            );
        });
        table
    }

    /// Calls `visit` for each row of a task's pieces: with the piece, the row, the steps to it and
    /// the next row of the string. `expect` hears of most rows a round before.
    ///
    /// LF is one-to-one, so even in a sequence that is no BWT a piece ends, if only at its own cut.
    #[inline(always)]
    fn advance(
        &self,
        task: usize,
        mut visit: impl FnMut(usize, usize, usize, Option<usize>),
        expect: impl Fn(usize),
    ) {
        let first_row = |piece: usize| match piece.checked_sub(self.strings) {
            None => piece,
            Some(cut) => (self.first_cut + cut) * CUT,
        };
        let first = task * TASK;
        accelerated(
            #[inline(always)]
            || {
                self.stepper.interleave(
                    TASK.min(self.count() - first),
                    #[inline(always)]
                    |&(_, row, _)| [row],
                    #[inline(always)]
                    |job, lane: &mut (usize, usize, usize)| {
                        *lane = (first + job, first_row(first + job), 0);
                    },
                    #[inline(always)]
                    |(piece, row, step)| {
                        let next = self.stepper.step(*row).map(|(_, next)| next);
                        visit(*piece, *row, *step, next);
                        let Some(next) = next.filter(|next| next % CUT != 0) else { return false };
                        expect(next);
                        (*row, *step) = (next, *step + 1);
                        true
                    },
                );
            },
        );
    }
}
