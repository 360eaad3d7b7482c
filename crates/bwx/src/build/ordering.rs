//! The best order of plain strings, for callers that want no index.

use bwx_core::{Alphabet, Strings};
use bwx_order::Arrangement;

use crate::Result;

/// An order of `strings` in which their multi-dollar BWT has the fewest runs: entry `i` is the
/// number of the string that goes to place `i`.
///
/// The order of the letters matters to the result. Strings of `ACGTN` alone are DNA and sort so,
/// as in ropebwt; all others sort by their bytes. The cost is that of building an index.
///
/// ```
/// let strings = ["abaa", "abba", "baba", "bbaa"];
/// let order = bwx::fewest_runs_order(strings)?;
/// let ordered = order.iter().map(|&number| strings[number as usize]);
///
/// let ordered = bwx::Strings::from_letters(bwx::Alphabet::Bytes, ordered)?;
/// assert_eq!(bwx::Builder::new().order(bwx::Order::Input).build(ordered)?.run_count(), 9);
/// # Ok::<(), bwx::Error>(())
/// ```
///
/// # Errors
///
/// If there are more than `u32::MAX` strings.
pub fn fewest_runs_order(strings: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<Vec<u32>> {
    let mut packed = Strings::new(Alphabet::Dna);
    for letters in strings {
        let letters = letters.as_ref();
        if packed.alphabet() == Alphabet::Dna && !letters.iter().all(|l| b"ACGTN".contains(l)) {
            packed = Strings::from_letters(Alphabet::Bytes, packed.iter())?;
        }
        packed.push(letters)?;
    }
    let mut bwt = bwx_bwt::construct(packed)?;
    Ok(bwx_order::arrange(&mut bwt, Arrangement::Optimal)?.into_vec())
}
