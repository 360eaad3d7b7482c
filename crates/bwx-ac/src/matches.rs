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

    /// The same match in a text that begins at `origin`, if it lies in that text.
    #[inline(always)]
    pub(crate) fn counted_from(self, origin: usize) -> Option<Self> {
        Some(Self { start: self.start.checked_sub(origin)?, end: self.end - origin, ..self })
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
