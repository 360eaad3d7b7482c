//! From places to records, and back.

use std::borrow::Cow;

use bwx_core::{Permutation, Strings};

use super::{Catalog, Numbering};
use crate::{Error, Result};

/// Which strand of a record a stored string is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Strand {
    /// The record as it was given.
    Forward,
    /// Its reverse complement.
    Reverse,
}

impl Strand {
    /// `+` or `-`.
    pub fn sign(self) -> char {
        match self {
            Self::Forward => '+',
            Self::Reverse => '-',
        }
    }
}

/// The record that a stored string comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Origin {
    /// The record's number.
    pub record: u32,
    /// The strand; always forward unless the index has both strands or is oriented.
    pub strand: Strand,
}

impl Origin {
    pub(super) fn of(string: u32, both_strands: bool) -> Self {
        match (both_strands, string % 2) {
            (false, _) => Self { record: string, strand: Strand::Forward },
            (true, 0) => Self { record: string / 2, strand: Strand::Forward },
            (true, _) => Self { record: string / 2, strand: Strand::Reverse },
        }
    }
}

/// The [`Origin`] of the string at each place of an index.
#[derive(Clone, Debug)]
pub struct Origins<'a> {
    /// Place to string number; `None` if they are equal.
    numbers: Option<Cow<'a, Permutation>>,
    both_strands: bool,
    /// By record; empty unless the index is oriented.
    flips: &'a [bool],
}

impl Origins<'_> {
    /// The origin of the string at `place`, in constant time. For a place that the index does not
    /// have, the record is one that it does not have either.
    #[inline]
    pub fn get(&self, place: u32) -> Origin {
        let origin = Origin::of(self.string_number(place), self.both_strands);
        match self.flips.get(origin.record as usize) {
            Some(true) => Origin { strand: Strand::Reverse, ..origin },
            _ => origin,
        }
    }

    #[inline]
    pub(crate) fn string_number(&self, place: u32) -> u32 {
        let number =
            self.numbers.as_ref().and_then(|numbers| numbers.as_slice().get(place as usize));
        number.copied().unwrap_or(place)
    }
}

impl Catalog {
    /// `strings` gives the stored strings by place. It is called only where the two strands of
    /// each record must be paired again, because the input order was forgotten.
    pub(crate) fn origins(&self, strings: impl FnOnce() -> Result<Strings>) -> Result<Origins<'_>> {
        let numbers = match &self.numbering {
            Numbering::Moved(numbers) => Some(Cow::Borrowed(numbers)),
            Numbering::Forgotten { strands } if self.both_strands => {
                Some(Cow::Owned(pair_strands(strands, &strings()?)?))
            }
            _ => None,
        };
        Ok(Origins {
            numbers,
            both_strands: self.both_strands,
            flips: self.flips().unwrap_or_default(),
        })
    }

    /// The place of each record's forward strand, or if oriented of its only one. Linear time, but
    /// only once, so that asking for records one by one is cheap.
    pub(crate) fn record_places(&self) -> &[u32] {
        self.record_places.get_or_init(|| self.find_record_places())
    }

    fn find_record_places(&self) -> Vec<u32> {
        let places = (0..self.strings).map(|place| place as u32);
        let step = self.strings_per_record();
        match &self.numbering {
            Numbering::Moved(numbers) => {
                numbers.inverse().into_vec().into_iter().step_by(step).collect()
            }
            Numbering::Forgotten { strands } if self.both_strands => {
                places.filter(|&place| strands[place as usize] == Strand::Forward).collect()
            }
            _ => places.step_by(step).collect(),
        }
    }

    /// Checks that each reverse strand of an index of both is that of its record. `strings` are by
    /// place.
    pub(crate) fn verify_strands(&self, strings: &Strings) -> Result<()> {
        let origins = self.origins(|| Ok(strings.clone()))?;
        let places = self.record_places();
        let (mut forward, mut reverse) = (Vec::new(), Vec::new());
        for place in 0..self.strings {
            let Origin { record, strand: Strand::Reverse } = origins.get(place as u32) else {
                continue;
            };
            spell(strings, places[record as usize] as usize, Strand::Forward, &mut forward);
            spell(strings, place, Strand::Reverse, &mut reverse);
            if forward != reverse {
                return Err(Error::damaged(format!("the strands of record {record} do not match")));
            }
        }
        Ok(())
    }
}

/// Numbers the strings of each strand as they come. That is the record's number for a forward
/// strand only.
pub(super) fn in_index_order(strings: usize, strands: &[Strand]) -> Vec<Origin> {
    let mut seen = [0, 0];
    let origin = |place| {
        let strand = strands.get(place).copied().unwrap_or(Strand::Forward);
        seen[strand as usize] += 1;
        Origin { record: seen[strand as usize] - 1, strand }
    };
    (0..strings).map(origin).collect()
}

/// The string number at each place. Once the reverse strands are turned back, both strands sort
/// into the same list, in which mates have the same rank.
fn pair_strands(strands: &[Strand], strings: &Strings) -> Result<Permutation> {
    let mut records = Strings::new(strings.alphabet());
    let mut letters = Vec::new();
    for (place, &strand) in strands.iter().enumerate() {
        spell(strings, place, strand, &mut letters);
        records.push(&letters)?;
    }
    let sorted = records.lex_order();
    let places = sorted.as_slice().iter().map(|&place| place as usize);
    let sorted_on = |strand| places.clone().filter(move |&place| strands[place] == strand);

    let origins = in_index_order(strands.len(), strands);
    let mut numbers = vec![0; strands.len()];
    for (forward, reverse) in sorted_on(Strand::Forward).zip(sorted_on(Strand::Reverse)) {
        numbers[forward] = 2 * origins[forward].record;
        numbers[reverse] = numbers[forward] + 1;
    }
    Ok(Permutation::new(numbers)?)
}

/// Sets `letters` to the forward strand, given that the string at `place` is on `strand`.
fn spell(strings: &Strings, place: usize, strand: Strand, letters: &mut Vec<u8>) {
    letters.clear();
    strings.append_letters(place, letters);
    if strand == Strand::Reverse {
        let alphabet = strings.alphabet();
        letters.reverse();
        for letter in letters {
            let complement = alphabet.encode(*letter).map(|symbol| alphabet.complement(symbol));
            *letter = complement.and_then(|symbol| alphabet.decode(symbol)).unwrap_or(*letter);
        }
    }
}
