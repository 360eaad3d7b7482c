//! Lines of 16 long DNA runs: the row at which each ends, in 16 bits, and then their symbols.
//!
//! A line may span any number of rows below 2^16, so memory follows the runs.

use super::Pieces;
use super::directory::{self, Directory};
use super::lines::{Counts, Line};
use crate::Symbol;
use crate::internal::kernel::runs::{LongRuns, long_rank, long_run_at};

const RUNS: usize = 16;

/// About the bytes for so many runs.
pub(super) fn memory(symbols: usize, runs: usize) -> usize {
    let lines = runs / RUNS + symbols / usize::from(u16::MAX);
    lines * size_of::<Line>() + directory::memory(symbols, lines)
}

#[inline(always)]
pub(super) fn find_line<'a>(
    directory: &Directory,
    line: impl Fn(usize) -> &'a Line + Copy,
    position: usize,
) -> usize {
    directory.find(line, position, |line| line.before.total())
}

pub(super) fn encode(runs: &[(Symbol, u32)], lines: &mut Vec<Line>) -> Directory {
    let (mut counts, mut line_ends) = (Counts::default(), Vec::new());
    let mut runs = runs.iter().copied();
    let mut open = runs.next();
    while open.is_some() {
        let (before, mut body, mut end) = (counts, LongRuns::default(), 0);
        for slot in 0..RUNS {
            if let Some((symbol, left)) = &mut open {
                let len = (*left).min((u16::MAX - end).into());
                counts.add(*symbol, len as usize);
                body.symbols[slot] = symbol.code() as u8;
                end += len as u16;
                *left -= len;
                if *left == 0 {
                    open = runs.next();
                }
            }
            body.ends[slot] = end;
        }
        lines.push(Line { before, body: bytemuck::cast(body) });
        line_ends.push(counts.total() as u32);
    }
    Directory::append(&line_ends, lines)
}

#[inline(always)]
fn runs_of(line: &Line) -> &LongRuns {
    bytemuck::cast_ref(&line.body)
}

#[inline(always)]
pub(super) fn rank(line: &Line, symbol: Symbol, position: usize) -> usize {
    line.before.of(symbol) + long_rank(runs_of(line), symbol.code() as u8, line.offset(position))
}

#[inline(always)]
pub(super) fn run_at(line: &Line, position: usize) -> (Symbol, usize, usize) {
    let (runs, offset) = (runs_of(line), line.offset(position));
    let run = long_run_at(runs, offset);
    let symbol = Symbol::new(runs.symbols[run].into());
    (symbol, rank(line, symbol, position), (runs.ends[run] - offset).into())
}

/// Writes the line's runs from `position` on, and returns their number.
#[inline(always)]
pub(super) fn decode(line: &Line, position: usize, pieces: &mut Pieces) -> usize {
    let (body, mut start, mut count) = (runs_of(line), line.offset(position), 0);
    for (&end, &symbol) in body.ends.iter().zip(&body.symbols) {
        pieces[count] = (Symbol::new(symbol.into()), end.saturating_sub(start).into());
        count += usize::from(end > start);
        start = start.max(end);
    }
    count
}
