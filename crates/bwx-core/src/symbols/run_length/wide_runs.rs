//! Lines of ten runs over any alphabet, each with its own rank, so that an LF step reads one line.
//!
//! The rank of another symbol is that of its next run. A row of counts after every few lines ends
//! that search; the more symbols a block has, the further apart the rows are.

use super::Pieces;
use super::directory::{self, Directory};
use super::lines::Line;
use crate::{Alphabet, Symbol};

const RUNS: usize = 10;
const RANK_BITS: u32 = 21;
/// A group has a line for every so many symbols, so that its counts add at most a quarter.
const SYMBOLS_PER_LINE: usize = 4;
const ABSENT: u16 = u16::MAX;

/// About the bytes for so many runs.
pub(super) fn memory(symbols: usize, runs: usize) -> usize {
    let lines = runs / RUNS + symbols / usize::from(u16::MAX);
    (lines.saturating_mul(size_of::<Line>()) / 5).saturating_mul(6)
        + directory::memory(symbols, lines)
}

#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct WideLine {
    start: u32,
    /// The row at which each run ends, counted from `start`. Unused runs are empty.
    ends: [u16; RUNS],
    /// The symbol, above its rank at the start of the run.
    runs: [u32; RUNS],
}

impl WideLine {
    #[inline(always)]
    fn of(line: &Line) -> &Self {
        bytemuck::cast_ref(line)
    }

    /// The run that holds `position`, and the position's offset in the line.
    #[inline(always)]
    fn find(&self, position: usize) -> (usize, u16) {
        let offset = (position - self.start as usize) as u16;
        (self.ends.iter().map(|&end| usize::from(end <= offset)).sum(), offset)
    }

    #[inline(always)]
    fn symbol(&self, run: usize) -> Symbol {
        Symbol::new((self.runs[run] >> RANK_BITS) as u16)
    }

    /// The rank of the run's symbol at `offset`, which is in the run or before it.
    #[inline(always)]
    fn rank(&self, run: usize, offset: u16) -> usize {
        let start = if run == 0 { 0 } else { self.ends[run - 1] };
        self.runs[run] as usize % (1 << RANK_BITS) + usize::from(offset.saturating_sub(start))
    }

    /// A bit for each run of `symbol`.
    #[inline(always)]
    fn runs_of(&self, symbol: Symbol) -> u32 {
        (0..RUNS).fold(0, |bits, run| bits | u32::from(self.symbol(run) == symbol) << run)
    }
}

#[derive(Clone)]
pub(super) struct WideRuns {
    pub directory: Directory,
    lines: usize,
    /// Each symbol's column in `counts`.
    columns: Box<[u16]>,
    column_count: usize,
    /// A row of counts at the end of each group of `1 << group_shift` lines.
    counts: Box<[u32]>,
    group_shift: u32,
}

impl WideRuns {
    pub(super) fn encode(
        alphabet: Alphabet,
        runs: &[(Symbol, u32)],
        lines: &mut Vec<Line>,
    ) -> Self {
        let mut columns = vec![ABSENT; alphabet.size()];
        runs.iter().for_each(|run| columns[run.0.index()] = 0);
        let present = columns.iter_mut().filter(|column| **column != ABSENT);
        let column_count = present.zip(0..).map(|(column, number)| *column = number).count();
        let group = column_count.div_ceil(SYMBOLS_PER_LINE).next_power_of_two();

        let (mut ranks, mut counts, mut ends) = (vec![0; column_count], Vec::new(), Vec::new());
        let mut runs = runs.iter().copied();
        let mut open = runs.next();
        while open.is_some() {
            let mut line =
                WideLine { start: ends.last().copied().unwrap_or(0), ..Default::default() };
            let mut end = 0;
            for slot in 0..RUNS {
                // No symbol has the largest code, so an unused run matches none.
                line.runs[slot] = u32::MAX;
                if let Some((symbol, left)) = &mut open
                    && end < u16::MAX
                {
                    let len = (*left).min((u16::MAX - end).into());
                    let rank = &mut ranks[usize::from(columns[symbol.index()])];
                    line.runs[slot] = u32::from(symbol.code()) << RANK_BITS | *rank;
                    (*rank, *left, end) = (*rank + len, *left - len, end + len as u16);
                    if *left == 0 {
                        open = runs.next();
                    }
                }
                line.ends[slot] = end;
            }
            ends.push(line.start + u32::from(end));
            lines.push(bytemuck::cast(line));
            if ends.len().is_multiple_of(group) || open.is_none() {
                counts.extend_from_slice(&ranks);
            }
        }
        WideRuns {
            directory: Directory::append(&ends, lines),
            lines: ends.len(),
            columns: columns.into(),
            column_count,
            counts: counts.into(),
            group_shift: group.ilog2(),
        }
    }

    #[inline(always)]
    pub(super) fn find_line<'a>(
        &self,
        line: impl Fn(usize) -> &'a Line + Copy,
        position: usize,
    ) -> usize {
        self.directory.find(line, position, |line| WideLine::of(line).start as usize)
    }

    #[inline(never)]
    pub(super) fn rank<'a>(
        &self,
        line: impl Fn(usize) -> &'a Line + Copy,
        symbol: Symbol,
        position: usize,
    ) -> usize {
        let column = self.columns[symbol.index()];
        if column == ABSENT {
            return 0;
        }
        let first = self.find_line(line, position);
        let group = first >> self.group_shift;
        let (mut from_run, mut offset) = WideLine::of(line(first)).find(position);
        for number in first..self.lines.min((group + 1) << self.group_shift) {
            let line = WideLine::of(line(number));
            let later = line.runs_of(symbol) >> from_run;
            if later != 0 {
                return line.rank(from_run + later.trailing_zeros() as usize, offset);
            }
            (from_run, offset) = (0, 0);
        }
        self.counts[group * self.column_count + usize::from(column)] as usize
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.columns) + size_of_val(&*self.counts)
    }
}

#[inline(always)]
pub(super) fn run_at(line: &Line, position: usize) -> (Symbol, usize, usize) {
    let line = WideLine::of(line);
    let (run, offset) = line.find(position);
    (line.symbol(run), line.rank(run, offset), (line.ends[run] - offset).into())
}

/// Writes the line's runs from `position` on, and returns their number.
#[inline(always)]
pub(super) fn decode(line: &Line, position: usize, pieces: &mut Pieces) -> usize {
    let line = WideLine::of(line);
    let ((first, mut start), mut count) = (line.find(position), 0);
    for run in first..RUNS {
        pieces[count] = (line.symbol(run), (line.ends[run] - start).into());
        count += usize::from(line.ends[run] > start);
        start = line.ends[run];
    }
    count
}
