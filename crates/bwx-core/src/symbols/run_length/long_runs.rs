//! Lines of 16 long DNA runs: the row at which each ends, in 16 bits, and then their symbols.
//!
//! A line may span any number of rows below 2^16, so memory follows the runs. Finding a row's line
//! takes a short search.

use super::Pieces;
use super::lines::{BODY_BYTES, Counts, Line};
use crate::Symbol;

const RUNS: usize = 16;

/// About the bytes for so many runs.
pub(super) fn memory(symbols: usize, runs: usize) -> usize {
    (runs / RUNS + symbols / usize::from(u16::MAX)) * (size_of::<Line>() + 8)
}

#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Body {
    /// Counted from the start of the line. Unused runs are empty.
    ends: [u16; RUNS],
    symbols: [u8; RUNS],
}

impl Body {
    #[inline(always)]
    fn of(line: &Line) -> Body {
        bytemuck::cast::<[u8; BODY_BYTES], Body>(line.body)
    }

    /// The number of the run that holds the row at `offset`.
    #[inline(always)]
    fn run(&self, offset: u16) -> usize {
        self.ends.iter().map(|&end| u16::from(end <= offset)).sum::<u16>().into()
    }

    /// The rows before `offset` that hold `symbol`. It has no branch, and compiles to vector code.
    #[inline(always)]
    fn count(&self, symbol: Symbol, offset: u16) -> usize {
        let mut starts = [0; RUNS];
        starts[1..].copy_from_slice(&self.ends[..RUNS - 1]);
        let rows = |run: usize| {
            let is_match = u16::from(self.symbols[run]) == symbol.code();
            self.ends[run].min(offset).saturating_sub(starts[run])
                & u16::from(is_match).wrapping_neg()
        };
        (0..RUNS).map(rows).fold(0, u16::wrapping_add).into()
    }
}

#[derive(Clone)]
pub(super) struct Directory {
    /// The row at which each line ends.
    ends: Box<[u32]>,
    /// The line of every `1 << shift`-th row. There are about as many as lines.
    hints: Box<[u16]>,
    shift: u32,
}

impl Directory {
    fn new(ends: Vec<u32>) -> Self {
        let rows = ends[ends.len() - 1] as usize;
        let shift = (rows / ends.len()).ilog2();
        let line_of =
            |hint: usize| ends.partition_point(|&end| end as usize <= hint << shift) as u16;
        Directory {
            hints: (0..(rows >> shift) + 2).map(line_of).collect(),
            ends: ends.into(),
            shift,
        }
    }

    #[inline(always)]
    pub(super) fn line(&self, position: usize) -> usize {
        let hint = position >> self.shift;
        let (first, last) = (usize::from(self.hints[hint]), usize::from(self.hints[hint + 1]));
        first + self.ends[first..last].partition_point(|&end| end as usize <= position)
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.ends) + size_of_val(&*self.hints)
    }
}

pub(super) fn encode(runs: &[(Symbol, u32)], lines: &mut Vec<Line>) -> Directory {
    let (mut counts, mut line_ends) = (Counts::default(), Vec::new());
    let mut runs = runs.iter().copied();
    let mut open = runs.next();
    while open.is_some() {
        let (before, mut body, mut end) = (counts, Body::default(), 0);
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
    Directory::new(line_ends)
}

#[inline(always)]
fn offset_in(line: &Line, position: usize) -> u16 {
    (position - line.before.total()) as u16
}

#[inline(always)]
pub(super) fn rank(line: &Line, symbol: Symbol, position: usize) -> usize {
    line.before.of(symbol) + Body::of(line).count(symbol, offset_in(line, position))
}

#[inline(always)]
pub(super) fn run_at(line: &Line, position: usize) -> (Symbol, usize, usize) {
    let (body, offset) = (Body::of(line), offset_in(line, position));
    let run = body.run(offset);
    let symbol = Symbol::new(body.symbols[run].into());
    (symbol, line.before.of(symbol) + body.count(symbol, offset), (body.ends[run] - offset).into())
}

/// Writes the line's runs from `position` on, and returns their number.
#[inline(always)]
pub(super) fn decode(line: &Line, position: usize, pieces: &mut Pieces) -> usize {
    let (body, mut start, mut count) = (Body::of(line), offset_in(line, position), 0);
    for (&end, &symbol) in body.ends.iter().zip(&body.symbols) {
        pieces[count] = (Symbol::new(symbol.into()), end.saturating_sub(start).into());
        count += usize::from(end > start);
        start = start.max(end);
    }
    count
}
