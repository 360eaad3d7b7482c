//! Counting and locating patterns in a BWT.
//!
//! [`find`] gives the rows whose suffixes start with each pattern; their number is the count. A
//! [`Locator`] turns rows into positions. It needs nothing but the BWT, and is faster on long
//! strings with [`Samples`], or where they repeat each other with [`RunSamples`].
//!
//! ```
//! use bwx_bwt::search::{Locator, find};
//! use bwx_core::{Alphabet, Strings};
//!
//! let bwt = bwx_bwt::construct(Strings::from_letters(Alphabet::Dna, ["GATTACA", "TAC"])?)?;
//! let rows: Vec<usize> = find(&bwt, &["TAC"]).into_iter().flatten().collect();
//! let positions = Locator::new(&bwt, None)?.locate(&rows)?;
//! let found: Vec<_> = positions.iter().map(|at| (at.place(), at.offset())).collect();
//! assert_eq!(found, [(1, 0), (0, 3)]);
//! # Ok::<_, Box<dyn std::error::Error>>(())
//! ```

mod asked;
mod find;
mod forwards;
mod locate;
mod matches;
mod near;
mod positions;
mod samples;
mod shortcuts;
#[cfg(test)]
mod tests;
mod towers;
mod walks;

pub use find::find;
pub use locate::Locator;
pub use positions::Position;
pub use samples::Samples;
pub use towers::RunSamples;

// The facade's queries are made of these.
#[doc(hidden)]
pub use {
    matches::{MatchRows, MatchRule, Strands, find_matches},
    near::{Near, Tolerance, Variant, find_near},
    shortcuts::Shortcuts,
    towers::RunSampleParts,
};
