//! How the stored strings relate to the input: order, strands, direction and names.
//!
//! Three numberings meet here. A *record* is an input sequence. Record `i` is *string* `i`, or
//! with both strands strings `2i` and `2i + 1`. A *place* is a string's position in the order of
//! the index, and is all that a BWT, an XBW or an automaton knows of it. In an *oriented* index the
//! one string of a record may be its reverse complement.

pub(crate) mod file;
mod name;
mod origins;
mod repeats;
mod sections;

use std::sync::OnceLock;

use bwx_core::{Alphabet, Names, Permutation};
use bwx_io::container::Order;

pub use file::Summary;
pub use name::Name;
pub use origins::{Origin, Origins, Strand};

use crate::{Error, ErrorKind, Result};

/// What an index knows of its input. Every accessor takes constant time.
#[derive(Clone, Debug)]
pub struct Catalog {
    pub(crate) alphabet: Alphabet,
    pub(crate) order: Order,
    pub(crate) both_strands: bool,
    pub(crate) reversed: bool,
    /// The number of places.
    pub(crate) strings: usize,
    pub(crate) numbering: Numbering,
    /// Follows from the numbering, and is dropped when that changes.
    pub(crate) record_places: OnceLock<Vec<u32>>,
    /// One for each record.
    pub(crate) names: Option<Names>,
    /// If oriented, whether each record is stored as its reverse complement.
    pub(crate) flips: Option<Vec<bool>>,
}

/// The string at each place.
#[derive(Clone, Debug)]
pub(crate) enum Numbering {
    /// Each stands at its own number.
    Unmoved,
    /// Place to string number.
    Moved(Permutation),
    /// Records are numbered as their forward strands come in the index.
    Forgotten {
        /// The strand at each place; empty for an index of one strand.
        strands: Vec<Strand>,
    },
}

impl Catalog {
    /// The catalog of nameless forward strings in input order.
    pub(crate) fn new(alphabet: Alphabet, strings: usize) -> Self {
        Self {
            alphabet,
            order: Order::Input,
            both_strands: false,
            reversed: false,
            strings,
            numbering: Numbering::Unmoved,
            record_places: OnceLock::new(),
            names: None,
            flips: None,
        }
    }

    /// The alphabet of the strings.
    pub fn alphabet(&self) -> Alphabet {
        self.alphabet
    }

    /// The rule by which the strings were ordered.
    pub fn order(&self) -> Order {
        self.order
    }

    /// Whether each record is stored with its reverse complement.
    pub fn has_both_strands(&self) -> bool {
        self.both_strands
    }

    /// Whether each record is stored on the one strand that was chosen for it. Queries then answer
    /// for both strands.
    pub fn is_oriented(&self) -> bool {
        self.flips.is_some()
    }

    /// For each record of an oriented index, whether it is stored as its reverse complement.
    pub fn flips(&self) -> Option<&[bool]> {
        self.flips.as_deref()
    }

    /// Whether the strings are stored reversed.
    pub fn is_reversed(&self) -> bool {
        self.reversed
    }

    /// Whether records still have their input numbers. If not, they are numbered as they come in
    /// the index.
    pub fn has_input_order(&self) -> bool {
        !matches!(self.numbering, Numbering::Forgotten { .. })
    }

    /// Whether some string has left the place that it had in the input.
    pub fn has_moved_strings(&self) -> bool {
        match &self.numbering {
            Numbering::Unmoved => false,
            Numbering::Moved(numbers) => !numbers.is_identity(),
            Numbering::Forgotten { .. } => true,
        }
    }

    /// The number of stored strings, counting each strand.
    pub fn string_count(&self) -> usize {
        self.strings
    }

    /// The number of input sequences.
    pub fn record_count(&self) -> usize {
        self.strings / self.strings_per_record()
    }

    /// The records' names, if they were stored. A record that had none has an empty one.
    pub fn names(&self) -> Option<&Names> {
        self.names.as_ref()
    }

    /// What to call a record: its stored name, or else its number.
    pub fn name(&self, record: u32) -> Name<'_> {
        let stored = self.names.as_ref().and_then(|names| names.get(record as usize));
        Name::new(stored.unwrap_or_default(), record.into())
    }

    /// The input number of the string at each place. With both strands, record `i` is strings
    /// `2i` and `2i + 1`.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::NoInputOrder`] if the input order was forgotten.
    pub fn input_numbers(&self) -> Result<impl ExactSizeIterator<Item = u32>> {
        if !self.has_input_order() {
            return Err(Error::of_kind(ErrorKind::NoInputOrder, ""));
        }
        Ok((0..self.strings).map(|place| self.tie_breaker(place)))
    }

    /// What puts copies of a string in order: the input number, or without it the place.
    pub(crate) fn tie_breaker(&self, place: usize) -> u32 {
        match &self.numbering {
            Numbering::Moved(numbers) => numbers.as_slice()[place],
            _ => place as u32,
        }
    }

    /// Checks that the catalog belongs to a structure of so many strings.
    pub(crate) fn expect_strings(&self, strings: usize) -> Result<()> {
        let why = "it holds another number of strings than it declares";
        if strings == self.strings { Ok(()) } else { Err(Error::damaged(why)) }
    }

    /// Refuses an oriented index to `user`, such as "an automaton", which would take its strings
    /// for the records.
    pub(crate) fn expect_given_strands(&self, user: &str) -> Result<()> {
        if !self.is_oriented() {
            return Ok(());
        }
        Err(Error::refused(format!(
            "the index is oriented, and {user} needs the records on the strands that were given: \
             extract them, and build from those"
        )))
    }

    pub(crate) fn strings_per_record(&self) -> usize {
        1 + usize::from(self.both_strands)
    }

    /// Notes that the strings have moved into `order`: `moves` lists the former place of each.
    pub(crate) fn follow(&mut self, moves: Permutation, order: Order) -> Result<()> {
        self.expect_strings(moves.len())?;
        self.order = order;
        self.record_places.take();
        match &self.numbering {
            _ if moves.is_identity() => {}
            Numbering::Unmoved => self.numbering = Numbering::Moved(moves),
            Numbering::Moved(numbers) => {
                let numbers = moves.after(numbers)?;
                let is_back = numbers.is_identity();
                self.numbering =
                    if is_back { Numbering::Unmoved } else { Numbering::Moved(numbers) };
            }
            Numbering::Forgotten { strands } => {
                let origins = origins::in_index_order(self.strings, strands);
                self.renumber(moves.as_slice().iter().map(|&place| origins[place as usize]));
            }
        }
        Ok(())
    }

    /// Numbers the records as they come in the index, so that no order needs storing.
    pub(crate) fn forget_order(&mut self) {
        if let Numbering::Moved(numbers) = &mut self.numbering {
            let numbers = std::mem::take(numbers);
            let both_strands = self.both_strands;
            self.renumber(
                numbers.as_slice().iter().map(|&number| Origin::of(number, both_strands)),
            );
        }
    }

    /// Keeps, of the origin of each place, only the strand, the name and the flip.
    fn renumber(&mut self, origins: impl Iterator<Item = Origin> + Clone) {
        if let Some(names) = &mut self.names {
            let forward = origins.clone().filter(|origin| origin.strand == Strand::Forward);
            *names = forward.filter_map(|origin| names.get(origin.record as usize)).collect();
        }
        if let Some(flips) = &mut self.flips {
            *flips = origins.clone().map(|origin| flips[origin.record as usize]).collect();
        }
        let strands = origins.take_while(|_| self.both_strands).map(|origin| origin.strand);
        self.numbering = Numbering::Forgotten { strands: strands.collect() };
        self.record_places.take();
    }
}
