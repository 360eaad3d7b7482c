//! The queries that every index structure answers.

use std::ops::Range;

use crate::{Alphabet, DnaLines, Symbol, SymbolVec};

/// A sequence of symbols that can count a symbol's occurrences before any position.
///
/// No method panics: a position past the end counts as the end, and a symbol outside the alphabet
/// never occurs. Costs are those of the implementation.
pub trait Rank: Sync {
    /// The alphabet of the symbols.
    fn alphabet(&self) -> Alphabet;

    /// The number of symbols.
    fn len(&self) -> usize;

    /// The occurrences of `symbol` in `0..position`.
    fn rank(&self, symbol: Symbol, position: usize) -> usize;

    /// The symbol at `position`, or `None` past the end.
    fn get(&self, position: usize) -> Option<Symbol>;

    /// Whether there are no symbols.
    #[inline(always)]
    fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The occurrences of `symbol` in the whole sequence.
    #[inline(always)]
    fn count(&self, symbol: Symbol) -> usize {
        self.rank(symbol, self.len())
    }

    /// The symbol at `position` and its occurrences before it.
    #[inline(always)]
    fn symbol_and_rank(&self, position: usize) -> Option<(Symbol, usize)> {
        let symbol = self.get(position)?;
        Some((symbol, self.rank(symbol, position)))
    }

    /// Calls `visit` for each distinct symbol in `positions`, smallest first, with its ranks at
    /// the two ends. The default takes two ranks for each symbol of the alphabet.
    #[inline(always)]
    fn for_each_symbol_in(
        &self,
        positions: Range<usize>,
        mut visit: impl FnMut(Symbol, Range<usize>),
    ) {
        for symbol in (0..self.alphabet().size() as u16).map(Symbol::new) {
            let ranks = self.rank(symbol, positions.start)..self.rank(symbol, positions.end);
            if !ranks.is_empty() {
                visit(symbol, ranks);
            }
        }
    }

    /// A hint that `position` will be queried soon.
    #[inline(always)]
    fn prefetch(&self, _position: usize) {}

    /// This sequence, if it is bwx's own, whose layouts offer shortcuts.
    #[doc(hidden)]
    fn as_symbol_vec(&self) -> Option<&SymbolVec> {
        None
    }

    /// A shortcut to the same answers, if this is dense DNA.
    #[doc(hidden)]
    fn dna_lines(&self) -> Option<DnaLines<'_>> {
        None
    }

    /// For each symbol, the number of smaller symbols in the sequence, and then the length. In a
    /// BWT this is the array C: the first row whose suffix starts with that symbol.
    #[doc(alias = "C")]
    fn first_rows(&self) -> Vec<usize> {
        let mut rows = vec![0];
        for code in 0..self.alphabet().size() {
            rows.push(rows[code] + self.count(Symbol::new(code as u16)));
        }
        rows
    }
}

/// A sequence that can also find a symbol's occurrences by number.
pub trait Select: Rank {
    /// The position of occurrence `number` of `symbol`, from 0, or `None` if there are fewer.
    fn select(&self, symbol: Symbol, number: usize) -> Option<usize>;
}
