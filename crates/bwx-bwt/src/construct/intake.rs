//! Takes a collection in parts, and keeps it in the form that its engine needs.
//!
//! Strings are held as they are, beside a sample of their phrases, until that shows them to repeat.
//! From then on only their parse is kept. Should most of the input turn out new after all, the parse
//! becomes strings again.

use bwx_core::internal::trim_freed_memory;
use bwx_core::{Alphabet, Strings, SymbolVec};

use super::plan::always_short;
use super::repeats::{Forecast, Gauge, Parse, Tuning};
use super::{Error, construct_memory};

/// Less than this is sorted at once, and gives too small a sample.
const FEWEST_PARSED: usize = 1 << 20;
/// Short strings have little to gain, so the sample is given up if this much has not repeated.
const MOST_GAUGED_SHORT: usize = 1 << 25;
/// The dictionary's share of the symbols below which parsing pays, for short strings and for long
/// ones, which the other engines must cut first.
const SHARE_OF_SHORT: f64 = 0.25;
const SHARE_OF_LONG: f64 = 0.6;
/// A parse is given up only at so many times that share, so that no input goes to and fro.
const TOLERANCE: f64 = 1.6;

/// The strings of one construction so far. It works on rayon's current pool.
pub struct Intake {
    state: State,
}

enum State {
    Held(Held),
    Parsed(Box<Parse>),
}

struct Held {
    strings: Strings,
    gauge: Gauge,
    /// The symbols that the gauge has seen.
    gauged: usize,
    fewest_parsed: usize,
}

impl Held {
    fn new(strings: Strings) -> Self {
        let fewest_parsed = FEWEST_PARSED.max(2 * strings.symbol_count());
        Held { strings, gauge: Gauge::default(), gauged: 0, fewest_parsed }
    }

    fn is_worth_parsing(&mut self, room: usize) -> bool {
        let (alphabet, strings, symbols) =
            (self.strings.alphabet(), self.strings.len(), self.strings.symbol_count());
        let has_seen_enough =
            is_short(alphabet, strings, symbols) && self.gauged >= MOST_GAUGED_SHORT;
        if symbols < self.fewest_parsed || has_seen_enough {
            return false;
        }
        self.gauge.add(&self.strings, std::mem::replace(&mut self.gauged, symbols));
        let peak =
            || self.gauge.forecast(alphabet, strings, symbols).peak + self.strings.heap_bytes();
        (self.gauge.symbols as f64) < paying_share(alphabet, strings, symbols) * symbols as f64
            && peak() <= room.max(construct_memory(alphabet, strings, symbols, symbols / strings))
    }
}

fn is_short(alphabet: Alphabet, strings: usize, symbols: usize) -> bool {
    symbols <= strings * always_short(alphabet)
}

fn paying_share(alphabet: Alphabet, strings: usize, symbols: usize) -> f64 {
    if is_short(alphabet, strings, symbols) { SHARE_OF_SHORT } else { SHARE_OF_LONG }
}

impl Intake {
    /// No strings yet.
    pub fn new(alphabet: Alphabet) -> Self {
        Intake { state: State::Held(Held::new(Strings::new(alphabet))) }
    }

    /// Adds strings of the same alphabet. It changes to an engine that needs more memory only if that
    /// is at most `room` bytes.
    pub fn push(&mut self, strings: Strings, room: usize) -> Result<(), Error> {
        if let State::Parsed(parse) = &self.state
            && !parse.has_numbers_for(strings.len(), strings.symbol_count())
        {
            self.give_up_parse()?;
        }
        let alphabet = strings.alphabet();
        match &mut self.state {
            State::Held(held) => {
                if held.strings.is_empty() {
                    held.strings = strings;
                } else {
                    held.strings.append(&strings, 0..strings.len())?;
                }
                if held.is_worth_parsing(room) {
                    let mut parse = Box::new(Parse::new(alphabet, Tuning::default()));
                    match parse.push(&held.strings) {
                        Ok(()) => self.state = State::Parsed(parse),
                        Err(_) => held.fewest_parsed = usize::MAX,
                    }
                }
            }
            State::Parsed(parse) => {
                parse.push(&strings)?;
                let Parse { strings, symbols, distinct_symbols, .. } = **parse;
                let most = TOLERANCE * paying_share(alphabet, strings, symbols) * symbols as f64;
                if distinct_symbols as f64 > most
                    && construct_memory(alphabet, strings, symbols, usize::MAX) <= room
                {
                    self.give_up_parse()?;
                }
            }
        }
        Ok(())
    }

    fn give_up_parse(&mut self) -> Result<(), Error> {
        if let State::Parsed(parse) = &mut self.state {
            self.state = State::Held(Held::new(parse.strings()?));
        }
        Ok(())
    }

    /// The strings, unless they have been parsed.
    pub fn held(&self) -> Option<&Strings> {
        match &self.state {
            State::Held(held) => Some(&held.strings),
            State::Parsed(_) => None,
        }
    }

    /// What the parse would take with so much more that is all new, or `None` if there would be none.
    pub fn forecast(&self, strings: usize, symbols: usize) -> Option<Forecast> {
        match &self.state {
            State::Parsed(parse) if parse.has_numbers_for(strings, symbols) => {
                Some(parse.forecast(strings, symbols))
            }
            _ => None,
        }
    }

    /// The BWT. That of a parse is laid out as runs, unless it may be dense and has many.
    pub fn finish(
        self,
        may_be_dense: bool,
        progress: &mut (dyn FnMut(f64) + Send),
    ) -> Result<SymbolVec, Error> {
        let bwt = match self.state {
            State::Held(Held { strings, gauge, gauged, .. }) => {
                drop(gauge);
                if gauged > 0 {
                    // The parts that the strings came in.
                    trim_freed_memory();
                }
                super::sort_all(strings, true, progress)?
            }
            State::Parsed(parse) => parse.finish(may_be_dense, progress)?,
        };
        progress(1.0);
        Ok(bwt)
    }
}
