//! The patterns as they were given, of which an automaton that ignores case holds folded forms.

use std::io::Write;

use bwx_ac::Automaton;
use bwx_core::{Names, Strings};
use bwx_io::container::{Sections, Tag, Writer};

use crate::{Error, Result};

/// The places, ascending, of the patterns that folding changes.
const PLACES: Tag = Tag::new(*b"CASP");
/// Those patterns as they were given.
const GIVEN: Tag = Tag::new(*b"CASE");

/// Empty for an automaton that does not ignore case.
#[derive(Clone, Debug, Default)]
pub(super) struct Spellings {
    places: Vec<u32>,
    given: Names,
}

impl Spellings {
    /// Keeps those of `patterns` that `automaton` holds in another form.
    pub(super) fn of(patterns: &Strings, automaton: &Automaton) -> Self {
        let changed = |(pattern, _): &(Vec<u8>, u32)| *automaton.folded(pattern) != pattern[..];
        let (given, places) = patterns.iter().zip(0..).filter(changed).unzip();
        Self { places, given }
    }

    /// The pattern at `place`, unless the automaton holds it as it was given.
    pub(super) fn get(&self, place: u32) -> Option<&[u8]> {
        self.given.get(self.places.binary_search(&place).ok()?)
    }

    /// The patterns as they were given, by place.
    pub(super) fn patterns(&self, automaton: &Automaton) -> Result<Strings> {
        let held = automaton.patterns()?;
        if self.places.is_empty() {
            return Ok(held);
        }
        let mut patterns = Strings::new(held.alphabet());
        for (pattern, place) in held.iter().zip(0..) {
            patterns.push(self.get(place).unwrap_or(&pattern))?;
        }
        Ok(patterns)
    }

    /// Their letters and terminators.
    pub(super) fn symbol_count(&self, automaton: &Automaton) -> usize {
        let given: usize = self.given.iter().map(<[u8]>::len).sum();
        let folded: usize = self.given.iter().map(|given| automaton.folded(given).len()).sum();
        (automaton.symbol_count() + given).saturating_sub(folded)
    }

    pub(super) fn write(&self, writer: &mut Writer<impl Write>) -> Result<()> {
        writer.integers(PLACES, self.places.iter().copied())?;
        writer.names(GIVEN, &self.given)?;
        Ok(())
    }

    pub(super) fn read(sections: &Sections, patterns: usize) -> Result<Self> {
        let (places, given) = (sections.integers::<u32>(PLACES)?, sections.names(GIVEN)?);
        if places.len() != given.len()
            || !places.is_sorted_by(|place, next| place < next)
            || places.last().is_some_and(|&last| last as usize >= patterns)
        {
            return Err(Error::damaged("its spellings do not belong to its patterns"));
        }
        Ok(Self { places, given })
    }
}
