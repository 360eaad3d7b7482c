//! Alphabets, and the symbols that stand for their letters.

use std::fmt;

/// A letter's place in the sort order of its [`Alphabet`], counted from 1, or the terminator.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(u16);

impl Symbol {
    /// The end of a string, written `$`. It sorts before every letter and is never a byte value.
    pub const TERMINATOR: Symbol = Symbol(0);

    /// The symbol with this code. Whatever stores it checks it against its alphabet.
    #[inline(always)]
    pub const fn new(code: u16) -> Self {
        Symbol(code)
    }

    /// The place in the sort order.
    #[inline(always)]
    pub const fn code(self) -> u16 {
        self.0
    }

    /// The code, as an index into a table of [`Alphabet::size`] entries.
    #[inline(always)]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// The letters that strings may hold, and their sort order. Every method takes constant time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Alphabet {
    /// `ACGTN` in that order, as in ropebwt. Lower case is read as upper case.
    Dna,
    /// `*`, `-`, `.` and `A` to `Z`, in ASCII order. Lower case is read as upper case.
    Protein,
    /// All 256 byte values, exactly.
    Bytes,
}

pub(crate) const DNA_LETTERS: &[u8] = b"ACGTN";
const PROTEIN_LETTERS: &[u8] = b"*-.ABCDEFGHIJKLMNOPQRSTUVWXYZ";

/// Byte to code, with 0 for a byte outside the alphabet.
const fn code_table(letters: &[u8]) -> [u8; 256] {
    let mut table = [0; 256];
    let mut i = 0;
    while i < letters.len() {
        table[letters[i] as usize] = i as u8 + 1;
        table[letters[i].to_ascii_lowercase() as usize] = i as u8 + 1;
        i += 1;
    }
    table
}

static DNA_CODES: [u8; 256] = code_table(DNA_LETTERS);
static PROTEIN_CODES: [u8; 256] = code_table(PROTEIN_LETTERS);

impl Alphabet {
    /// The number of symbols, the terminator included.
    #[inline(always)]
    pub const fn size(self) -> usize {
        1 + match self {
            Alphabet::Dna => DNA_LETTERS.len(),
            Alphabet::Protein => PROTEIN_LETTERS.len(),
            Alphabet::Bytes => 256,
        }
    }

    /// The symbol of a letter, or `None` if it is not in the alphabet.
    #[inline(always)]
    pub fn encode(self, letter: u8) -> Option<Symbol> {
        let code = match self {
            Alphabet::Dna => u16::from(DNA_CODES[usize::from(letter)]),
            Alphabet::Protein => u16::from(PROTEIN_CODES[usize::from(letter)]),
            Alphabet::Bytes => u16::from(letter) + 1,
        };
        (code != 0).then_some(Symbol(code))
    }

    /// The letter of a symbol, or `None` for the terminator or a symbol outside the alphabet.
    #[inline(always)]
    pub fn decode(self, symbol: Symbol) -> Option<u8> {
        let index = symbol.index().checked_sub(1)?;
        match self {
            Alphabet::Dna => DNA_LETTERS.get(index).copied(),
            Alphabet::Protein => PROTEIN_LETTERS.get(index).copied(),
            Alphabet::Bytes => u8::try_from(index).ok(),
        }
    }

    /// Swaps `A` with `T` and `C` with `G` in DNA. Every other symbol is its own complement.
    #[inline(always)]
    pub fn complement(self, symbol: Symbol) -> Symbol {
        match (self, symbol.0) {
            (Alphabet::Dna, 1..=4) => Symbol(5 - symbol.0),
            _ => symbol,
        }
    }

    /// `dna`, `protein` or `bytes`.
    pub const fn name(self) -> &'static str {
        match self {
            Alphabet::Dna => "dna",
            Alphabet::Protein => "protein",
            Alphabet::Bytes => "bytes",
        }
    }
}

impl fmt::Display for Alphabet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
