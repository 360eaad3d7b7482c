//! The memory that a parse will need, from the sizes of its parts.

use bwx_core::{Alphabet, Layout};

use super::levels::Extent;
use crate::construct::construct_memory;

/// What parsed strings are expected to take.
#[derive(Clone, Copy, Debug)]
pub struct Forecast {
    /// The bytes at the peak of construction, with the result as runs.
    pub peak: usize,
    /// The runs of the BWT.
    pub runs: usize,
}

/// The sizes of a parse.
#[derive(Clone, Copy, Default)]
pub(super) struct Sizes {
    pub symbols: usize,
    pub phrases: usize,
    pub distinct_symbols: usize,
    pub long_symbols: usize,
    pub levels: Extent,
}

/// The letters from one trigger to the next.
pub(super) const MEAN_STEP: usize = 32;

impl Sizes {
    /// With more text, in which no phrase repeats.
    pub(super) fn with_new(mut self, strings: usize, symbols: usize) -> Sizes {
        let phrases = strings + symbols / MEAN_STEP;
        self.symbols += symbols;
        self.phrases += phrases;
        self.distinct_symbols += symbols + symbols / 4;
        self.levels.top += strings + phrases;
        self
    }

    pub(super) fn forecast(self, alphabet: Alphabet) -> Forecast {
        let Sizes { symbols, phrases, distinct_symbols: rows, long_symbols, levels } = self;
        // A parse has at most as many runs as these, and a run passes a few forks.
        let parse_runs = (levels.top + levels.items).min(symbols / 8);
        let runs = (rows / 2 + parse_runs).min(symbols);
        let layout =
            |layout: Layout, symbols| layout.memory(alphabet, alphabet.size(), symbols, runs);

        let keys = 40 * phrases + if alphabet == Alphabet::Dna { rows / 4 } else { rows };
        let parse = 4 * (levels.items + levels.top) + 8 * levels.phrases;
        let slots = 48 * (phrases + levels.phrases);
        let sorting_phrases = keys + rows + 24 * phrases + parse;
        let columns = construct_memory(alphabet, phrases, rows, 0)
            + construct_memory(alphabet, 0, long_symbols, usize::MAX)
            - 2 * construct_memory(alphabet, 0, 0, 0);
        let sorting_parse = 3 * parse + 48 * levels.phrases + 4 * parse_runs;
        let forks = 48 * phrases + 4 * parse_runs;
        let expanding =
            layout(Layout::Dense, rows) + rows + forks + layout(Layout::RunLength, symbols);
        let steps = [
            keys + parse + slots,
            sorting_phrases,
            36 * phrases + columns + sorting_parse,
            expanding,
        ];
        Forecast { peak: steps.into_iter().max().unwrap_or(0), runs }
    }
}
