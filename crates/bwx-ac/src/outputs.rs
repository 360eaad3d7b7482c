//! Which patterns end in a gap: the output links, as the parentheses of the accepting states.

mod cells;
mod hits;
mod listing;
mod reader;

use cells::{Cells, Fields};
pub(crate) use hits::Hit;
pub(crate) use listing::Listing;
use reader::CellReader;

use crate::PatternId;
use crate::arcs::first_paren;
use crate::error::{Error, Result};
use crate::packed::{Packed, width_of};
use crate::sets::{AllWords, Buckets, ParenSet, Rows};

/// Where states nest, a cell counts its matches in this many bits. More are seldom met.
const COUNT_BITS: u32 = 4;

/// A state that spells a pattern.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Accepting {
    pub(crate) open: u32,
    pub(crate) close: u32,
    pub(crate) len: u32,
    pub(crate) copies: u32,
}

/// The accepting states in order, and the numbers of their patterns, ascending for each state.
#[derive(Debug, Default)]
pub(crate) struct AcceptingStates {
    pub(crate) states: Vec<Accepting>,
    pub(crate) patterns: Vec<u32>,
}

/// An accepting state, by its cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Ending(u32);

impl Ending {
    pub(crate) const NONE: Self = Self(0);

    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// What an accepting state reports.
#[derive(Clone, Copy)]
pub(crate) struct Report<'a> {
    pub(crate) len: usize,
    /// The lowest pattern number.
    pub(crate) pattern: u32,
    /// The numbers of further copies of the pattern.
    pub(crate) copies: &'a [u32],
}

impl Report<'_> {
    pub(crate) fn patterns(self) -> impl Iterator<Item = PatternId> {
        std::iter::once(self.pattern).chain(self.copies.iter().copied()).map(PatternId)
    }
}

/// The parentheses that have a cell.
#[derive(Clone)]
enum Marked {
    /// No failure link leads to an accepting state, as with patterns of one length. Each accepts in
    /// the one gap after its opening parenthesis, so only that is kept.
    Leaves(Buckets),
    /// Both parentheses of each accepting state.
    Nested(AllWords),
}

#[derive(Clone)]
pub(crate) struct Outputs {
    marked: Marked,
    /// One for each marked parenthesis, from 1. A report is a pattern's number and its length.
    cells: Packed,
    cell_count: usize,
    fields: Fields,
    pattern_bits: u32,
    /// For a pattern with copies, its cell holds `pattern_count` plus a place here, where the
    /// number of copies and then their pattern numbers stand.
    duplicates: Vec<u32>,
    pub(crate) pattern_count: usize,
    /// The letters of all patterns together.
    pub(crate) letter_count: usize,
    pub(crate) shortest: usize,
    pub(crate) longest: usize,
    /// The most distinct patterns that can end in one place.
    pub(crate) nesting: usize,
}

impl Outputs {
    /// Checks that the states' parentheses nest, and lie inside the root's.
    pub(crate) fn new(parens: usize, accepting: &AcceptingStates) -> Result<Self> {
        let AcceptingStates { states, patterns } = accepting;
        let shortest = states.iter().map(|state| state.len).min().unwrap_or(0);
        let longest = states.iter().map(|state| state.len).max().unwrap_or(0);
        let letters = states.iter().map(|state| u64::from(state.len) * u64::from(state.copies));
        let letter_count = letters.fold(0, u64::saturating_add);
        if letter_count.saturating_add(patterns.len() as u64) > u64::from(u32::MAX) {
            return Err(Error::TooLarge);
        }
        let nested = states.iter().any(|state| state.close.wrapping_sub(state.open) != 1);
        let cell_count = 1 + states.len() * if nested { 2 } else { 1 };
        let repeated = states.iter().filter(|state| state.copies > 1);
        let duplicates_len: usize = repeated.map(|state| state.copies as usize + 1).sum();
        let pattern_bits = width_of((patterns.len() + duplicates_len) as u64);
        let report_bits = pattern_bits + width_of(u64::from(longest - shortest));
        let link_bits = if nested { width_of(cell_count as u64) } else { 0 };
        let content_bits = report_bits.max(link_bits);
        let spare_bits = (u64::BITS - 1).checked_sub(content_bits).ok_or(Error::TooLarge)?;
        let fields = Fields::new(if nested { COUNT_BITS.min(spare_bits) } else { 0 });

        let mut cells = Cells::new(cell_count, fields, content_bits, nested);
        let mut duplicates = Vec::with_capacity(duplicates_len);
        let (mut rest, mut nesting) = (&patterns[..], 0);
        for state in states {
            let own;
            (own, rest) = rest.split_at(state.copies as usize);
            let pattern = if let [only] = own {
                u64::from(*only)
            } else {
                let place = patterns.len() + duplicates.len();
                duplicates.push(state.copies);
                duplicates.extend_from_slice(own);
                place as u64
            };
            cells.open(state, u64::from(state.len - shortest) << pattern_bits | pattern)?;
            nesting = nesting.max(cells.open_states());
        }
        let (cells, marked) = cells.finish(parens)?;
        Ok(Self {
            marked: if nested {
                Marked::Nested(AllWords::new(&marked, parens))
            } else {
                Marked::Leaves(Buckets::new(&[&ParenSet::List(marked)], parens))
            },
            cells,
            cell_count,
            fields,
            pattern_bits,
            duplicates,
            pattern_count: patterns.len(),
            letter_count: letter_count as usize,
            shortest: shortest as usize,
            longest: longest as usize,
            nesting,
        })
    }

    /// The inverse of [`Self::new`].
    pub(crate) fn accepting_states(&self, parens: usize) -> AcceptingStates {
        let marked = match &self.marked {
            Marked::Leaves(rows) => rows.row(0, parens),
            Marked::Nested(words) => words.members(),
        };
        let AcceptingStates { mut states, mut patterns } = AcceptingStates::default();
        let mut around = Vec::new();
        for (&paren, cell) in marked.list().iter().zip(1..) {
            if self.innermost(cell) == Ending(cell) {
                let Report { len, pattern, copies } = self.report(Ending(cell));
                patterns.push(pattern);
                patterns.extend_from_slice(copies);
                around.push(states.len());
                let (len, copies) = (len as u32, copies.len() as u32 + 1);
                states.push(Accepting { open: paren, close: paren + 1, len, copies });
            } else if let Some(state) = around.pop() {
                states[state].close = paren;
            }
        }
        AcceptingStates { states, patterns }
    }

    #[inline(always)]
    fn rank(&self, gap: u32) -> u32 {
        match &self.marked {
            Marked::Leaves(rows) => rows.rank(0, gap),
            Marked::Nested(words) => words.rank(gap),
        }
    }

    #[inline(always)]
    pub(crate) fn reader(&self) -> CellReader<'_> {
        CellReader {
            cells: self.cells.as_slice(),
            fields: self.fields,
            nested: matches!(self.marked, Marked::Nested(_)),
            pattern_bits: self.pattern_bits,
            pattern_count: self.pattern_count,
            shortest: self.shortest,
            duplicates: &self.duplicates,
        }
    }

    #[inline(always)]
    fn innermost(&self, cell: u32) -> Ending {
        self.reader().innermost(cell)
    }

    /// The state that opens at `paren`, if it accepts.
    #[inline(always)]
    pub(crate) fn opening_at(&self, paren: u32) -> Option<Ending> {
        let cell = self.rank(paren + 1);
        (cell > self.rank(paren) && self.innermost(cell) == Ending(cell)).then_some(Ending(cell))
    }

    /// The opening parenthesis of the nearest accepting state around the one that opens at `paren`.
    pub(crate) fn link_of(&self, paren: u32, parens: usize) -> Option<u32> {
        let Marked::Nested(words) = &self.marked else { return None };
        let Ending(cell) = self.innermost(words.rank(paren));
        (cell != 0).then(|| first_paren(parens, |open| words.rank(open + 1) >= cell))
    }

    #[inline(always)]
    pub(crate) fn report(&self, ending: Ending) -> Report<'_> {
        self.reader().report(ending)
    }

    /// By [`Ending::index`], whichever of that state and the shorter ones has the lowest pattern.
    pub(crate) fn lowest_numbered(&self) -> Vec<Ending> {
        let mut lowest = vec![Ending::NONE; self.cell_count];
        for ending in (1..self.cell_count as u32).map(Ending) {
            if self.innermost(ending.0) == ending {
                let rival = lowest[self.reader().shorter(ending).index()];
                let loses = rival != Ending::NONE
                    && self.report(rival).pattern < self.report(ending).pattern;
                lowest[ending.index()] = if loses { rival } else { ending };
            }
        }
        lowest
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let marked = match &self.marked {
            Marked::Leaves(rows) => rows.heap_bytes(),
            Marked::Nested(words) => words.heap_bytes(),
        };
        marked + self.cells.heap_bytes() + size_of_val(&self.duplicates[..])
    }
}
