//! Takes a collection in parts, and keeps it in the form that its engine needs.

use bwx_core::{Alphabet, Strings, SymbolVec};

use super::Error;

/// The strings of one construction so far. It works on rayon's current pool.
pub struct Intake {
    held: Strings,
}

/// What parsed strings will take at most.
#[derive(Clone, Copy, Debug)]
pub struct Forecast {
    /// The bytes at the peak of construction, with the result as runs.
    pub peak: usize,
    /// The runs of the BWT.
    pub runs: usize,
}

impl Intake {
    /// No strings yet.
    pub fn new(alphabet: Alphabet) -> Self {
        Intake { held: Strings::new(alphabet) }
    }

    /// Adds strings of the same alphabet.
    pub fn push(&mut self, strings: Strings, _room: usize) -> Result<(), Error> {
        if self.held.is_empty() {
            self.held = strings;
            return Ok(());
        }
        Ok(self.held.append(&strings, 0..strings.len())?)
    }

    /// The strings, unless they have been parsed.
    pub fn held(&self) -> Option<&Strings> {
        Some(&self.held)
    }

    /// What the parse would take with so much more that is all new, or `None` if there is no parse.
    pub fn forecast(&self, _strings: usize, _symbols: usize) -> Option<Forecast> {
        None
    }

    /// The BWT.
    pub fn finish(
        self,
        _may_be_dense: bool,
        progress: &mut (dyn FnMut(f64) + Send),
    ) -> Result<SymbolVec, Error> {
        let bwt = super::sort_all(self.held, progress)?;
        progress(1.0);
        Ok(bwt)
    }
}
