//! What an index is, and how large: everything that is known without reading a section.

use bwx_core::Alphabet;
use serde::{Deserialize, Serialize};

use super::{Error, Result};

/// The structure that a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// A multi-dollar BWT.
    Bwt,
    /// The XBW of the trie of the reversed strings.
    Xbw,
    /// An Aho-Corasick automaton.
    Automaton,
}

impl Kind {
    /// `bwt`, `xbw` or `ac`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Bwt => "bwt",
            Self::Xbw => "xbw",
            Self::Automaton => "ac",
        }
    }
}

/// The rule by which the strings were ordered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Order {
    /// Not recorded, as in an imported BWT.
    Unknown,
    /// As they came.
    Input,
    /// For the fewest runs.
    Optimal,
    /// By their reversals.
    Colex,
    /// By their reverse complements.
    Rclo,
    /// Lexicographically.
    Lex,
    /// As in the BWT of their concatenation with one separator.
    Concat,
}

impl Order {
    /// The variant's name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unknown => "unknown",
            Self::Input => "input",
            Self::Optimal => "optimal",
            Self::Colex => "colex",
            Self::Rclo => "rclo",
            Self::Lex => "lex",
            Self::Concat => "concat",
        }
    }
}

/// The header of a file. The container stores the counts; it does not compare them with the
/// sections, whose meaning it does not know.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Metadata {
    /// The structure that the file holds.
    pub kind: Kind,
    /// The alphabet of the strings and of every symbol section.
    pub alphabet: Alphabet,
    /// The rule by which the strings were ordered.
    pub order: Order,
    /// Whether each input string is stored with its reverse complement.
    pub both_strands: bool,
    /// Whether the strings are stored reversed.
    pub reversed: bool,
    /// Whether each input string is stored on one strand, which need not be the one that was given.
    pub oriented: bool,
    /// Whether an automaton matches without regard to case.
    pub ignore_case: bool,
    /// The number of stored strings, counting each strand.
    pub strings: usize,
    /// Their letters and terminators.
    pub symbols: usize,
    /// The runs of the BWT, or of the XBW's labels.
    pub runs: usize,
    /// The nodes of the trie; 0 for a BWT.
    pub nodes: usize,
}

// A value's place in its list is its code in the file: only ever append.
const KINDS: [Kind; 3] = [Kind::Bwt, Kind::Xbw, Kind::Automaton];
const ALPHABETS: [Alphabet; 3] = [Alphabet::Dna, Alphabet::Protein, Alphabet::Bytes];
const ORDERS: [Order; 7] = [
    Order::Unknown,
    Order::Input,
    Order::Optimal,
    Order::Colex,
    Order::Rclo,
    Order::Lex,
    Order::Concat,
];

const BOTH_STRANDS: u8 = 1;
const REVERSED: u8 = 2;
const ORIENTED: u8 = 4;
const IGNORE_CASE: u8 = 8;
const KNOWN_FLAGS: u8 = BOTH_STRANDS | REVERSED | ORIENTED | IGNORE_CASE;

/// The most bytes of metadata in any version 1 file.
pub(super) const MAX_BYTES: usize = 1 << 16;

/// The fields as the file holds them. Later releases may append more.
#[derive(Serialize, Deserialize)]
struct Stored {
    kind: u8,
    alphabet: u8,
    order: u8,
    flags: u8,
    strings: usize,
    symbols: usize,
    runs: usize,
    nodes: usize,
}

fn wire_format() -> impl bincode::config::Config {
    bincode::config::standard()
        .with_little_endian()
        .with_fixed_int_encoding()
        .with_limit::<MAX_BYTES>()
}

impl Metadata {
    /// The metadata of an empty, forward, one-strand collection in input order.
    pub fn new(kind: Kind, alphabet: Alphabet) -> Self {
        Self {
            kind,
            alphabet,
            order: Order::Input,
            both_strands: false,
            reversed: false,
            oriented: false,
            ignore_case: false,
            strings: 0,
            symbols: 0,
            runs: 0,
            nodes: 0,
        }
    }

    pub(super) fn encode(&self) -> Result<Vec<u8>> {
        let stored = Stored {
            kind: code_of(self.kind, &KINDS)?,
            alphabet: code_of(self.alphabet, &ALPHABETS)?,
            order: code_of(self.order, &ORDERS)?,
            flags: u8::from(self.both_strands) * BOTH_STRANDS
                + u8::from(self.reversed) * REVERSED
                + u8::from(self.oriented) * ORIENTED
                + u8::from(self.ignore_case) * IGNORE_CASE,
            strings: self.strings,
            symbols: self.symbols,
            runs: self.runs,
            nodes: self.nodes,
        };
        bincode::serde::encode_to_vec(stored, wire_format())
            .map_err(|error| Error::Unwritable(error.to_string()))
    }

    pub(super) fn decode(bytes: &[u8]) -> Result<Self> {
        let (stored, _): (Stored, _) = bincode::serde::decode_from_slice(bytes, wire_format())
            .map_err(|_| Error::damaged("the metadata is incomplete"))?;
        if stored.flags & !KNOWN_FLAGS != 0 {
            return Err(Error::Newer(format!("flags {:#04x}", stored.flags)));
        }
        Ok(Self {
            kind: value_of(stored.kind, &KINDS, "kind")?,
            alphabet: value_of(stored.alphabet, &ALPHABETS, "alphabet")?,
            order: value_of(stored.order, &ORDERS, "order")?,
            both_strands: stored.flags & BOTH_STRANDS != 0,
            reversed: stored.flags & REVERSED != 0,
            oriented: stored.flags & ORIENTED != 0,
            ignore_case: stored.flags & IGNORE_CASE != 0,
            strings: stored.strings,
            symbols: stored.symbols,
            runs: stored.runs,
            nodes: stored.nodes,
        })
    }
}

fn code_of<T: PartialEq + std::fmt::Debug>(value: T, list: &[T]) -> Result<u8> {
    let place = list.iter().position(|listed| *listed == value);
    place
        .map(|place| place as u8)
        .ok_or_else(|| Error::Unwritable(format!("the format has no code for {value:?}")))
}

fn value_of<T: Copy>(code: u8, list: &[T], field: &str) -> Result<T> {
    list.get(usize::from(code)).copied().ok_or_else(|| Error::Newer(format!("{field} {code}")))
}
