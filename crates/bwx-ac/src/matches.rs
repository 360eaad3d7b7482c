//! What a search asks for and what it gives. Every method here takes constant time.

use std::ops::Range;

/// Which matches a search reports. The meanings are those of the `aho-corasick` crate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MatchKind {
    /// Every occurrence of every pattern: by end, then longest first, then by pattern number.
    #[default]
    Overlapping,
    /// The match that starts first, and of those the longest; then again from its end. Among copies
    /// of a pattern, the one with the lowest number is reported.
    LeftmostLongest,
    /// The match that starts first, and of those the one with the lowest pattern number, as in a
    /// regular expression's `a|b`; then again from its end.
    LeftmostFirst,
}

/// What the offsets of a match count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Offsets {
    /// The bytes of the text as it was given, also where case is ignored.
    #[default]
    Bytes,
    /// Its Unicode code points. A byte that is not UTF-8 counts as one.
    Characters,
}

/// The options of a search; by default all overlapping matches, with offsets in bytes.
///
/// ```
/// use bwx_ac::{Alphabet, Automaton, MatchKind, Offsets, Search};
///
/// let automaton = Automaton::new(Alphabet::Bytes, ["thé", "thé v"])?;
/// let search =
///     Search::new().kind(MatchKind::LeftmostLongest).whole_words(true).offsets(Offsets::Characters);
/// let found: Vec<_> = automaton.search("théière à thé vert", search).map(|m| m.range()).collect();
/// assert_eq!(found, [10..13]);
/// # Ok::<_, bwx_ac::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[must_use]
pub struct Search {
    pub(crate) kind: MatchKind,
    pub(crate) whole_words: bool,
    pub(crate) offsets: Offsets,
}

impl Search {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets which matches are reported.
    pub fn kind(self, kind: MatchKind) -> Self {
        Self { kind, ..self }
    }

    /// Keeps only the matches with no `_` and no [alphanumeric](char::is_alphanumeric) character on
    /// either side. A byte that is not UTF-8 is neither.
    ///
    /// A leftmost kind chooses among those. Every match that ends where a word does then costs a
    /// step, whether it is kept or not.
    pub fn whole_words(self, whole_words: bool) -> Self {
        Self { whole_words, ..self }
    }

    /// Sets what offsets count.
    pub fn offsets(self, offsets: Offsets) -> Self {
        Self { offsets, ..self }
    }
}

/// The number of a pattern, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PatternId(pub(crate) u32);

impl PatternId {
    /// The number, for indexing.
    #[inline]
    #[doc(alias = "as_usize")]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One occurrence of a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Match {
    pub(crate) pattern: PatternId,
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl Match {
    #[inline(always)]
    pub(crate) fn ending_at(end: usize, len: usize, pattern: u32) -> Self {
        // Loading does not compare lengths with depths, so a forged one may exceed `end`.
        Self { pattern: PatternId(pattern), start: end.saturating_sub(len), end }
    }

    /// The pattern that occurs.
    #[inline]
    pub fn pattern(&self) -> PatternId {
        self.pattern
    }

    /// The offset of the first letter.
    #[inline]
    pub fn start(&self) -> usize {
        self.start
    }

    /// The offset after the last letter.
    #[inline]
    pub fn end(&self) -> usize {
        self.end
    }

    /// The offsets of the letters.
    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }
}
