//! The automaton, its constructors and its sizes.

use std::borrow::Cow;
use std::fmt;
use std::sync::OnceLock;

use bwx_core::{Alphabet, Permutation, Rank, Strings, Symbol, SymbolVec};
use bwx_xbw::Xbw;

use crate::arcs::Arcs;
use crate::build;
use crate::error::{Error, Result};
use crate::fold::fold;
use crate::outputs::{AcceptingStates, Outputs};
use crate::scan::Mirror;
use crate::sets::ParenSet;
use crate::table::Table;

/// An Aho-Corasick automaton in succinct form (Cazaux and Rivals, "Strong link between BWT and XBW
/// via Aho-Corasick automaton and applications to Run-Length Encoding").
///
/// A letter of text costs one rank query for the next state and one for its matches; failure links
/// are never followed. With `s` common letters a state takes `2.1 s` bits up to `s = 8`, and
/// `16 + s / 8` above, or up to 2.25 times that where it buys speed, as for words. A pattern takes
/// the bits of its number and of its length; twice that and 8 more if some pattern occurs inside
/// another other than at its start. A small automaton also gets a plain table of its steps, if that
/// takes at most 4 MiB.
///
/// Text is read in the patterns' [`Alphabet`]: lower case matches for DNA and protein, and a byte
/// outside the alphabet matches nothing.
///
/// If more than 32 distinct patterns are suffixes of one another, the first leftmost search builds
/// and keeps the automaton of the reversed patterns, which holds such searches to linear time.
#[derive(Clone)]
pub struct Automaton {
    pub(crate) alphabet: Alphabet,
    /// Whether the patterns are folded, and texts and keys are to be.
    pub(crate) folds: bool,
    pub(crate) arcs: Arcs,
    pub(crate) outputs: Outputs,
    pub(crate) table: Option<Table>,
    pub(crate) mirror: OnceLock<Box<Mirror>>,
}

impl Automaton {
    /// The automaton of `patterns`, numbered from 0 in their order. Copies of a pattern all match;
    /// an empty one is an error. Costs as [`from_strings`](Self::from_strings).
    ///
    /// ```
    /// use bwx_ac::{Alphabet, Automaton};
    ///
    /// let sites = Automaton::new(Alphabet::Dna, ["GAATTC", "GGATCC"])?;
    /// assert!(sites.is_match("ttggatccaa"));
    /// # Ok::<_, bwx_ac::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::EmptyPattern`], [`Error::BadPattern`] for a letter outside the alphabet, and
    /// [`Error::TooLarge`].
    pub fn new(
        alphabet: Alphabet,
        patterns: impl IntoIterator<Item = impl AsRef<[u8]>>,
    ) -> Result<Self> {
        let mut reversed = Strings::new(alphabet);
        let mut letters = Vec::new();
        for (pattern, given) in patterns.into_iter().enumerate() {
            letters.clear();
            letters.extend(given.as_ref().iter().rev());
            if let Err(cause) = reversed.push(&letters) {
                // The offset of a foreign letter should count from the pattern's front.
                let cause = Strings::new(alphabet).push(given.as_ref()).err().unwrap_or(cause);
                return Err(Error::BadPattern { pattern, cause });
            }
        }
        Self::from_reversed(reversed)
    }

    /// Like [`new`](Self::new) for [`Alphabet::Bytes`], but case is ignored, by Unicode's simple
    /// case folding of UTF-8. Other bytes match exactly.
    ///
    /// Offsets are those of the text as given. The automaton holds the folded patterns only, so
    /// their lengths and letters are what its other methods tell.
    ///
    /// ```
    /// use bwx_ac::Automaton;
    ///
    /// let automaton = Automaton::ignoring_case(["Straße"])?;
    /// let found: Vec<_> = automaton.find_overlapping_iter("STRAẞE straße STRASSE").collect();
    /// assert_eq!(found.iter().map(|m| m.range()).collect::<Vec<_>>(), [0..8, 9..16]);
    /// # Ok::<_, bwx_ac::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::EmptyPattern`] and [`Error::TooLarge`].
    pub fn ignoring_case(patterns: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<Self> {
        let folded = patterns.into_iter().map(|given| fold(given.as_ref()).into_owned());
        Ok(Self { folds: true, ..Self::new(Alphabet::Bytes, folded)? })
    }

    /// The automaton of `patterns`. Costs a BWT construction and [`from_bwt`](Self::from_bwt).
    ///
    /// # Errors
    ///
    /// [`Error::EmptyPattern`] and [`Error::TooLarge`].
    pub fn from_strings(patterns: &Strings) -> Result<Self> {
        Self::from_reversed(patterns.reversed())
    }

    fn from_reversed(reversed: Strings) -> Result<Self> {
        build::check_symbol_count(reversed.symbol_count())?;
        Self::from_bwt(&bwx_bwt::construct(reversed)?, None)
    }

    /// The automaton whose patterns are the **reverses** of the strings of `bwt`, with a state for
    /// each of its intervals. The string at place `i` becomes pattern `numbers[i]`, or `i`.
    ///
    /// Takes linear time on rayon's current pool, and for a while a byte a symbol, 2 to 8 bytes a
    /// state and about 50 a string.
    ///
    /// # Errors
    ///
    /// [`Error::NotABwt`], [`Error::WrongNumbering`], [`Error::EmptyPattern`] and
    /// [`Error::TooLarge`].
    pub fn from_bwt(bwt: &SymbolVec, numbers: Option<&Permutation>) -> Result<Self> {
        let (parens, labelled, accepting) = build::parts_of(bwt, numbers)?;
        Self::from_parts(bwt.alphabet(), parens, &labelled, &accepting)
    }

    /// The automaton whose tree arcs are those of `xbw`, with its strings numbered as in
    /// [`from_bwt`](Self::from_bwt). It goes by way of the BWT, so it costs that and
    /// [`Xbw::to_bwt`].
    ///
    /// # Errors
    ///
    /// Those of both.
    pub fn from_xbw(xbw: &Xbw, numbers: Option<&Permutation>) -> Result<Self> {
        build::check_symbol_count(xbw.symbol_count())?;
        Self::from_bwt(&xbw.to_bwt()?, numbers)
    }

    pub(crate) fn from_parts(
        alphabet: Alphabet,
        parens: usize,
        labelled: &[(Symbol, ParenSet)],
        accepting: &AcceptingStates,
    ) -> Result<Self> {
        let (arcs, outputs) = rayon::join(
            || Arcs::new(alphabet, parens, labelled),
            || Outputs::new(parens, accepting),
        );
        let outputs = outputs?;
        let table = Table::new(&arcs, &outputs);
        Ok(Self { alphabet, folds: false, arcs, outputs, table, mirror: OnceLock::new() })
    }

    /// Checks everything that [`from_bytes`](Self::from_bytes) does not, by building the automaton
    /// again from its own patterns.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`] if that gives another.
    pub fn verify(&self) -> Result<()> {
        let again = Self { folds: self.folds, ..Self::from_strings(&self.patterns()?)? };
        let same = again.to_bytes() == self.to_bytes();
        same.then_some(()).ok_or(Error::Damaged("it is not the automaton of its patterns"))
    }

    /// The alphabet of the patterns.
    pub fn alphabet(&self) -> Alphabet {
        self.alphabet
    }

    /// Whether it was made by [`ignoring_case`](Self::ignoring_case).
    pub fn ignores_case(&self) -> bool {
        self.folds
    }

    /// `key` as the automaton would hold it, but for the case of DNA and protein.
    #[doc(hidden)]
    pub fn folded<'k>(&self, key: &'k [u8]) -> Cow<'k, [u8]> {
        if self.folds { fold(key) } else { Cow::Borrowed(key) }
    }

    /// The number of states: the distinct prefixes of the patterns, the empty one included.
    pub fn state_count(&self) -> usize {
        self.arcs.parens() / 2
    }

    /// The number of patterns, copies included.
    pub fn patterns_len(&self) -> usize {
        self.outputs.pattern_count
    }

    /// The letters of all patterns and a terminator for each: the length of their BWT.
    pub fn symbol_count(&self) -> usize {
        self.outputs.letter_count + self.outputs.pattern_count
    }

    /// The length of the shortest pattern, or 0 if there is none.
    pub fn min_pattern_len(&self) -> usize {
        self.outputs.shortest
    }

    /// The length of the longest pattern, or 0 if there is none.
    pub fn max_pattern_len(&self) -> usize {
        self.outputs.longest
    }

    /// The bytes of heap in use, pattern numbers included. Takes a step for each letter in use.
    pub fn memory_usage(&self) -> usize {
        let mirror = self.mirror.get().map_or(0, |mirror| mirror.heap_bytes());
        let table = self.table.as_ref().map_or(0, Table::heap_bytes);
        self.arcs.heap_bytes() + self.outputs.heap_bytes() + table + mirror
    }
}

impl fmt::Debug for Automaton {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Automaton")
            .field("alphabet", &self.alphabet)
            .field("patterns", &self.patterns_len())
            .field("states", &self.state_count())
            .finish_non_exhaustive()
    }
}
