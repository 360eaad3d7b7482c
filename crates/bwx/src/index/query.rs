//! Searching an index: counts, occurrences, near occurrences and maximal matches.
//!
//! Patterns and results are in terms of the records as they were given, whatever the order of the
//! index and whether it is reversed. An index of both strands, or an oriented one, finds a pattern
//! on either; one that is its own reverse complement is found twice at each site.
//!
//! [`Index::count`] and [`Index::locate`] answer one query. A [`Searcher`] takes many at once, which
//! is several times faster for each.
//!
//! ```
//! use bwx::query::Options;
//! use bwx::{Alphabet, Builder, Strand, Strings};
//!
//! let records = Strings::from_letters(Alphabet::Dna, ["GATTACA", "CCTGT"])?;
//! let index = Builder::new().both_strands(true).build(records)?;
//! let mut searcher = index.searcher();
//! assert_eq!(searcher.count(&["ACA", "GGG"]), [2, 0]);
//! assert_eq!(searcher.count_with(&["GGG"], Options::new().mismatches(1))?, [1]);
//!
//! let mut hits = Vec::new();
//! searcher.locate(&["ACA"], |hit| Ok(hits.push((hit.record, hit.start, hit.end, hit.strand))))?;
//! assert_eq!(hits, [(0, 4, 7, Strand::Forward), (1, 2, 5, Strand::Reverse)]);
//! # Ok::<(), bwx::Error>(())
//! ```

mod cursor;
mod hits;
pub(crate) mod matches;
mod patterns;
mod searcher;

pub use cursor::Cursor;
pub use hits::Hit;
pub use matches::{MatchOptions, MaximalMatch, uncovered};
pub use patterns::Options;
pub(super) use patterns::reverse_complement;
pub use searcher::Searcher;

use bwx_core::Rank;

use crate::{Error, Index, Result};

impl Index {
    /// The number of occurrences of `pattern`, overlaps included. Two ranks a letter.
    ///
    /// ```
    /// # use bwx::{Alphabet, Builder, Strings};
    /// let index = Builder::new().build(Strings::from_letters(Alphabet::Dna, ["GATTACA", "TAC"])?)?;
    /// assert_eq!(index.count("TAC"), 2);
    /// # Ok::<(), bwx::Error>(())
    /// ```
    pub fn count(&self, pattern: impl AsRef<[u8]>) -> usize {
        self.searcher().count(&[pattern.as_ref()])[0]
    }

    /// The occurrences of `pattern`, in ascending order. They are all found first, in 48 bytes
    /// each; [`Searcher::locate`] streams them.
    ///
    /// ```
    /// # use bwx::{Alphabet, Builder, Strings};
    /// let index = Builder::new().build(Strings::from_letters(Alphabet::Dna, ["GATTACA", "TAC"])?)?;
    /// assert!(index.locate("TAC")?.map(|hit| (hit.record, hit.start)).eq([(0, 3), (1, 0)]));
    /// # Ok::<(), bwx::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the index turns out to be damaged.
    pub fn locate<P: AsRef<[u8]>>(
        &self,
        pattern: P,
    ) -> Result<impl ExactSizeIterator<Item = Hit> + use<P>> {
        let mut hits = Vec::new();
        self.searcher().locate(&[pattern.as_ref()], |hit| {
            hits.push(hit);
            Ok(())
        })?;
        hits.sort();
        Ok(hits.into_iter())
    }

    /// The maximal matches of one query: see [`Searcher::maximal_matches`].
    #[doc(alias("mem", "smem"))]
    pub fn maximal_matches(
        &self,
        query: impl AsRef<[u8]>,
        options: MatchOptions,
    ) -> Vec<MaximalMatch> {
        self.searcher().maximal_matches(&[query.as_ref()], options).remove(0)
    }

    /// A cursor on the empty pattern. Constant time.
    pub fn cursor(&self) -> Cursor<'_> {
        Cursor::new(self)
    }

    /// A searcher on the index's own rank structure. Constant time.
    pub fn searcher(&self) -> Searcher<'_> {
        Searcher::new(self, &self.bwt)
    }

    /// A searcher on another rank structure, which must hold the symbols of [`bwt`](Self::bwt).
    ///
    /// # Errors
    ///
    /// If its symbol counts differ. Nothing else is checked.
    pub fn searcher_on<'a, R: Rank>(&'a self, bwt: &'a R) -> Result<Searcher<'a, R>> {
        if bwt.first_rows() != self.bwt.first_rows() {
            return Err(Error::refused("the rank structure does not hold the BWT of this index"));
        }
        Ok(Searcher::new(self, bwt))
    }
}
