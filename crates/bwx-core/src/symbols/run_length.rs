//! One block of a run-length sequence. Positions and ranks count from the start of the block.

use std::ops::Range;

use crate::{Alphabet, Symbol};

const RUNS_PER_SAMPLE: usize = 32;

#[derive(Clone)]
pub(super) struct RunBlock {
    ends: Vec<u32>,
    symbols: Vec<Symbol>,
    /// The count of each symbol before every `RUNS_PER_SAMPLE` runs.
    samples: Vec<u32>,
    alphabet_size: usize,
}

impl RunBlock {
    /// The block, and its count of each symbol. Runs must be maximal and within the alphabet.
    pub(super) fn new(alphabet: Alphabet, runs: &[(Symbol, u32)]) -> (RunBlock, Vec<usize>) {
        let mut counts = vec![0; alphabet.size()];
        let (mut ends, mut samples, mut end) = (Vec::with_capacity(runs.len()), counts.clone(), 0);
        for &(symbol, len) in runs {
            counts[symbol.index()] += len;
            end += len;
            ends.push(end);
            if ends.len() % RUNS_PER_SAMPLE == 0 {
                samples.extend_from_slice(&counts);
            }
        }
        let symbols = runs.iter().map(|run| run.0).collect();
        let block = RunBlock { ends, symbols, samples, alphabet_size: alphabet.size() };
        (block, counts.into_iter().map(|count| count as usize).collect())
    }

    fn run_at(&self, position: usize) -> usize {
        self.ends.partition_point(|&end| end as usize <= position)
    }

    fn start(&self, run: usize) -> usize {
        run.checked_sub(1).map_or(0, |before| self.ends[before] as usize)
    }

    pub(super) fn rank(&self, symbol: Symbol, position: usize) -> usize {
        let last = self.run_at(position);
        let sample = last / RUNS_PER_SAMPLE;
        let runs = sample * RUNS_PER_SAMPLE..self.ends.len().min(last + 1);
        let lens = runs
            .filter(|&run| self.symbols[run] == symbol)
            .map(|run| position.min(self.ends[run] as usize) - self.start(run));
        self.samples[sample * self.alphabet_size + symbol.index()] as usize + lens.sum::<usize>()
    }

    pub(super) fn symbol_and_rank(&self, position: usize) -> (Symbol, usize) {
        let symbol = self.symbols[self.run_at(position)];
        (symbol, self.rank(symbol, position))
    }

    pub(super) fn prefetch(&self, _position: usize) {
        crate::prefetch(&self.samples[0]);
    }

    /// A run may come in several pieces.
    pub(super) fn for_each_run(&self, range: Range<usize>, mut visit: impl FnMut(Symbol, usize)) {
        let (mut position, mut run) = (range.start, self.run_at(range.start));
        while position < range.end {
            let end = range.end.min(self.ends[run] as usize);
            visit(self.symbols[run], end - position);
            (position, run) = (end, run + 1);
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of::<Self>() + 6 * self.ends.len() + 4 * self.samples.len()
    }
}
