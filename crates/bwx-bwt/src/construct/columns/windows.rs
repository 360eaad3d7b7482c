//! The text, turned so that the rounds read it once from front to back and can free it as they go.

use bwx_core::{Buffer, accelerated};
use rayon::prelude::*;

use super::keys::stage_len;
use super::schedule::Schedule;
use crate::construct::text::{Pieces, Text};

/// The pieces of one task, whose text stays in the cache while all their windows are read.
const TASK: usize = 1024;

/// Columns of windows, from the greatest offset down. A window is as many keys of one piece as
/// fit 32 bits, and a column has one for each piece that reaches it, by the pieces' numbers.
pub(super) struct Windows<const P: usize> {
    columns: Buffer<u32>,
    /// Where each column ends, from offset 0 up, and then 0.
    ends: Vec<usize>,
}

impl<const P: usize> Windows<P> {
    pub(super) const CODES: usize = 32 / P / stage_len(P) * stage_len(P);

    pub(super) fn new(text: &Text, pieces: &Pieces, schedule: &Schedule, rounds: usize) -> Self {
        let offsets = (0..rounds).step_by(Self::CODES);
        let mut ends = vec![0; offsets.len() + 1];
        for (column, offset) in offsets.clone().enumerate().rev() {
            ends[column] = ends[column + 1] + schedule.longer_than(offset);
        }
        let mut columns = Buffer::zeroed(ends[0]);

        let mut tasks: Vec<Vec<&mut [u32]>> = Vec::new();
        tasks.resize_with(schedule.len().div_ceil(TASK), Vec::new);
        let mut rest = &mut columns[..];
        for &start in &ends[1..] {
            let column;
            (rest, column) = rest.split_at_mut(start);
            tasks.iter_mut().zip(column.chunks_mut(TASK)).for_each(|(task, part)| task.push(part));
        }
        tasks.into_par_iter().zip(schedule.rows().par_chunks(TASK)).for_each(|(parts, rows)| {
            let starts: Vec<_> = rows.iter().map(|&row| pieces.range(row as usize).start).collect();
            accelerated(
                #[inline(always)]
                || {
                    for (part, offset) in parts.into_iter().zip(offsets.clone()) {
                        Self::read(text, &starts, offset, part);
                    }
                },
            );
        });
        Windows { columns, ends }
    }

    #[inline(always)]
    fn read(text: &Text, starts: &[usize], offset: usize, windows: &mut [u32]) {
        for (piece, (window, start)) in windows.iter_mut().zip(starts).enumerate() {
            text.prefetch(starts.get(piece + 16).unwrap_or(start) + offset);
            *window = text.window::<P>(start + offset);
        }
    }

    /// The column that holds `offset`.
    pub(super) fn at(&self, offset: usize) -> &[u32] {
        let column = offset / Self::CODES;
        &self.columns[self.ends[column + 1]..self.ends[column]]
    }

    /// Frees the columns beyond that of `offset`.
    pub(super) fn release_beyond(&mut self, offset: usize) {
        self.columns.release(self.ends[offset / Self::CODES + 1]);
    }
}
