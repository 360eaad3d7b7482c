//! A dictionary's searches: making a [`Matcher`], and short ways to its default options.

use std::io::{self, Write};

use bwx_ac::{MatchKind, Search};
use bwx_io::sequences::Texts;

use super::{Columns, Matcher, Occurrence};
use crate::{Dictionary, Error, ErrorKind, Result};

impl Dictionary {
    /// Prepares for searches with these options, at the cost of [`origins`](Self::origins).
    ///
    /// ```
    /// use bwx::dictionary::{Offsets, Search};
    /// use bwx::{Alphabet, Dictionary, Strings};
    ///
    /// let patterns = Strings::from_letters(Alphabet::Bytes, ["Été", "et"])?;
    /// let dictionary = Dictionary::new(patterns)?.ignoring_case()?;
    /// let matcher = dictionary.matcher(Search::new().whole_words(true).offsets(Offsets::Characters))?;
    /// let found = matcher.find_iter("ÉTÉ et jetée").map(|(origin, range)| (origin.record, range));
    /// assert_eq!(found.collect::<Vec<_>>(), [(0, 0..3), (1, 4..6)]);
    /// assert_eq!(matcher.count_in(["et", "été, ET"]), [1, 2]);
    /// # Ok::<_, bwx::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// That of [`check_direction`](Self::check_direction).
    pub fn matcher(&self, search: Search) -> Result<Matcher<'_>> {
        self.check_direction()?;
        let Self { automaton, catalog, .. } = self;
        Ok(Matcher { automaton, catalog, origins: self.origins()?, search })
    }

    /// Calls `visit` with each occurrence in `texts`: [`Matcher::scan`] for matches of `kind`.
    ///
    /// # Errors
    ///
    /// Those of that and of [`matcher`](Self::matcher).
    pub fn scan(
        &self,
        texts: &mut Texts,
        kind: MatchKind,
        visit: impl FnMut(Occurrence<'_>) -> io::Result<()>,
    ) -> Result<()> {
        self.matcher(Search::new().kind(kind))?.scan(texts, visit).map(drop)
    }

    /// The occurrences of each record in `texts`: [`Matcher::count`] for matches of `kind`.
    ///
    /// # Errors
    ///
    /// Those of that and of [`matcher`](Self::matcher).
    pub fn count(&self, texts: &mut Texts, kind: MatchKind) -> Result<Vec<u64>> {
        Ok(self.matcher(Search::new().kind(kind))?.count(texts)?.0)
    }

    /// Writes a line for each occurrence that [`scan`](Self::scan) finds: text name, start, end,
    /// pattern name, and with both strands the strand. Returns their number.
    ///
    /// # Errors
    ///
    /// Those of [`Matcher::write`] and of [`matcher`](Self::matcher).
    pub fn write_occurrences(
        &self,
        texts: &mut Texts,
        kind: MatchKind,
        output: impl Write,
    ) -> Result<usize> {
        let matcher = self.matcher(Search::new().kind(kind))?;
        Ok(matcher.write(texts, Columns::Plain, output)?.occurrences)
    }

    /// Refuses an automaton that would find the records backwards, as every scan does. Constant
    /// time.
    ///
    /// # Errors
    ///
    /// Of kind [`NotReversed`](ErrorKind::NotReversed).
    pub fn check_direction(&self) -> Result<()> {
        if self.catalog.reversed {
            return Ok(());
        }
        Err(Error::of_kind(ErrorKind::NotReversed, "so this automaton matches them backwards"))
    }
}
