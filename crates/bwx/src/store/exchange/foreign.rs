//! Another tool's BWT, searched as it is.

use std::io::Read;

use bwx_bwt::search::Strands;
use bwx_core::internal::Stepper;
use bwx_core::{Alphabet, Rank, Symbol, SymbolVec};
use bwx_io::exchange::{self, Format};

use crate::query::{MatchOptions, MaximalMatch, matches};
use crate::{Result, memory};

/// A long run takes about a byte for so many of its symbols.
const SYMBOLS_PER_BYTE: usize = 256;

/// An index of ropebwt, for maximal matches without the checks and the samples of an
/// [`Importer`](super::Importer). It knows neither names nor positions.
///
/// ```
/// use bwx::exchange::{Format, Fmd};
/// use bwx::query::MatchOptions;
/// # use bwx::{Alphabet, Builder, Strings};
/// # let records = Strings::from_letters(Alphabet::Dna, ["GATTACA"])?;
/// # let mut file = Vec::new();
/// # Builder::new().both_strands(true).build(records)?.export(Format::Fmd, &mut file)?;
///
/// let fmd = Fmd::read_from(file.as_slice())?;
/// let found = fmd.maximal_matches(&["CGTAATG"], MatchOptions::new().min_len(4));
/// assert_eq!((found[0][0].start, found[0][0].end, fmd.has_both_strands()), (1, 6, true));
/// # Ok::<(), bwx::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Fmd {
    bwt: SymbolVec,
    has_both_strands: bool,
}

impl Fmd {
    /// Reads an FMD file, in time that follows its runs.
    ///
    /// # Errors
    ///
    /// If reading fails, or the file is no FMD file, is damaged or is too large for the memory.
    pub fn read_from(input: impl Read) -> Result<Self> {
        let most_symbols = memory::available_memory().saturating_mul(SYMBOLS_PER_BYTE);
        let bwt = exchange::read(Format::Fmd, input, most_symbols)?;
        Ok(Self { has_both_strands: looks_symmetric(&bwt), bwt })
    }

    /// Whether each string seems to be stored with its reverse complement, which the file does not
    /// say. It is taken so if every word of up to eight bases occurs as often as its own.
    pub fn has_both_strands(&self) -> bool {
        self.has_both_strands
    }

    /// As [`Searcher::maximal_matches`](crate::query::Searcher::maximal_matches).
    pub fn maximal_matches(
        &self,
        queries: &[impl AsRef<[u8]> + Sync],
        options: MatchOptions,
    ) -> Vec<Vec<MaximalMatch>> {
        let strands = if self.has_both_strands { Strands::Both } else { Strands::One };
        matches::find(&self.bwt, queries, options, strands, false)
    }
}

fn looks_symmetric(bwt: &SymbolVec) -> bool {
    const LONGEST_WORD: usize = 8;
    let stepper = Stepper::new(bwt);
    let bases = b"ACGT".iter().filter_map(|&base| Alphabet::Dna.encode(base));
    // A word's number has its bases as digits, so its reverse complement's has them turned round.
    let mirrored = |word: usize, len| (0..len).fold(0, |all, at| all << 2 | !word >> (2 * at) & 3);
    let mut words: Vec<_> = std::iter::once(0..bwt.len()).collect();
    let is_even_at = |len| {
        let longer = bases.clone().flat_map(|base| words.iter().map(move |rows| (base, rows)));
        words = longer.map(|(base, rows)| stepper.extend(base, rows)).collect();
        (0..words.len()).all(|word| words[word].len() == words[mirrored(word, len)].len())
    };
    bwt.count(Symbol::TERMINATOR).is_multiple_of(2) && (1..=LONGEST_WORD).all(is_even_at)
}
