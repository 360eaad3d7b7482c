//! The runs of one block over any alphabet, listed in row order and again by symbol. A query is a
//! binary search in one of the lists.

use super::Pieces;
use crate::{Alphabet, Symbol};

pub(super) const BYTES_PER_RUN: usize = size_of::<Run>() + size_of::<Symbol>() + size_of::<u32>();

#[derive(Clone, Copy)]
struct Run {
    end: u32,
    /// The rank of the run's symbol at its end.
    end_rank: u32,
}

#[derive(Clone)]
pub(super) struct RunLists {
    runs: Box<[Run]>,
    symbols: Box<[Symbol]>,
    /// The numbers of the runs, sorted by symbol.
    by_symbol: Box<[u32]>,
    /// Where each symbol's part of `by_symbol` starts, and then its length.
    part_starts: Box<[u32]>,
}

impl RunLists {
    pub(super) fn new(alphabet: Alphabet, runs: &[(Symbol, u32)]) -> Self {
        let mut part_starts = vec![0; alphabet.size() + 1];
        runs.iter().for_each(|run| part_starts[run.0.index() + 1] += 1);
        (1..part_starts.len()).for_each(|code| part_starts[code] += part_starts[code - 1]);

        let (mut cursors, mut by_symbol) = (part_starts.clone(), vec![0; runs.len()]);
        let (mut ranks, mut end) = (vec![0; alphabet.size()], 0);
        let place = |(number, &(symbol, len)): (usize, &(Symbol, u32))| {
            by_symbol[cursors[symbol.index()] as usize] = number as u32;
            cursors[symbol.index()] += 1;
            ranks[symbol.index()] += len;
            end += len;
            Run { end, end_rank: ranks[symbol.index()] }
        };
        RunLists {
            runs: runs.iter().enumerate().map(place).collect(),
            symbols: runs.iter().map(|run| run.0).collect(),
            by_symbol: by_symbol.into(),
            part_starts: part_starts.into(),
        }
    }

    /// The number of the run that holds `position`.
    pub(super) fn run_number(&self, position: usize) -> usize {
        self.runs.partition_point(|run| run.end as usize <= position)
    }

    pub(super) fn run_at(&self, position: usize) -> (Symbol, usize, usize) {
        self.in_run(self.run_number(position), position)
    }

    fn in_run(&self, number: usize, position: usize) -> (Symbol, usize, usize) {
        let Run { end, end_rank } = self.runs[number];
        let left = end as usize - position;
        (self.symbols[number], end_rank as usize - left, left)
    }

    pub(super) fn rank(&self, symbol: Symbol, position: usize) -> usize {
        let part = self.part_starts[symbol.index()] as usize
            ..self.part_starts[symbol.index() + 1] as usize;
        if part.is_empty() {
            return 0;
        }
        let here = self.run_number(position);
        if self.symbols[here] == symbol {
            return self.in_run(here, position).1;
        }
        let own = &self.by_symbol[part];
        let earlier = &own[..own.partition_point(|&number| (number as usize) < here)];
        earlier.last().map_or(0, |&number| self.runs[number as usize].end_rank as usize)
    }

    /// Writes some runs from `position`, which is in run `first`, and returns their number.
    pub(super) fn decode(&self, first: usize, position: usize, pieces: &mut Pieces) -> usize {
        let mut start = position as u32;
        for ((piece, run), &symbol) in
            pieces.iter_mut().zip(&self.runs[first..]).zip(&self.symbols[first..])
        {
            *piece = (symbol, run.end - start);
            start = run.end;
        }
        pieces.len().min(self.runs.len() - first)
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of::<Self>() + BYTES_PER_RUN * self.runs.len() + size_of_val(&*self.part_starts)
    }
}
