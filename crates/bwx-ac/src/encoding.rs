//! The saved form, which docs/format.md spells out. It does not depend on the layout in memory.

use bwx_core::internal::varint;
use bwx_core::{Alphabet, Permutation, Symbol};

use crate::Automaton;
use crate::error::{Error, Result};
use crate::outputs::{Accepting, AcceptingStates};
use crate::packed::{Packed, width_of};
use crate::sets::ParenSet;

const MAGIC: &[u8; 5] = b"BWXAC";
const EXACT: u8 = 1;
/// The same bytes for folded patterns, which a reader that does not fold texts must refuse.
const FOLDED: u8 = 2;
const ALPHABETS: [Alphabet; 3] = [Alphabet::Dna, Alphabet::Protein, Alphabet::Bytes];

/// A set with one parenthesis in eight or more is written as a bitmap, and otherwise as distances.
fn is_bitmap(members: usize, parens: usize) -> bool {
    members * 8 >= parens
}

impl Automaton {
    /// The saved form, in linear time. It is the same on every machine, about as large as the
    /// automaton, and will be read by every later release. It holds no checksum.
    pub fn to_bytes(&self) -> Vec<u8> {
        let parens = self.arcs.parens();
        let AcceptingStates { states, patterns } = self.outputs.accepting_states(parens);
        let alphabet = ALPHABETS.iter().take_while(|&&known| known != self.alphabet()).count();
        let mut out = Vec::with_capacity(self.memory_usage());
        out.extend(MAGIC.iter().chain(&[if self.folds { FOLDED } else { EXACT }, alphabet as u8]));
        for count in [self.state_count(), self.arcs.letters().len(), patterns.len(), states.len()] {
            put_number(&mut out, count as u32);
        }
        for letter in self.arcs.letters() {
            let set = self.arcs.labelled(letter);
            let members = set.len();
            out.push(letter);
            put_number(&mut out, members as u32);
            if is_bitmap(members, parens) {
                out.extend_from_slice(&set.bits(parens));
            } else {
                distances(set.list().iter().copied()).for_each(|step| put_number(&mut out, step));
            }
        }
        put_column(&mut out, patterns.iter().copied());
        put_column(&mut out, distances(states.iter().map(|state| state.open)));
        put_column(&mut out, states.iter().map(|state| state.close - state.open));
        put_column(&mut out, states.iter().map(|state| state.len));
        put_column(&mut out, states.iter().map(|state| state.copies));
        out
    }

    /// Reads what [`to_bytes`](Self::to_bytes) wrote, in time and memory linear in its length.
    ///
    /// The checks make every later call safe and finite on any bytes. To know that the matches are
    /// right too, keep a checksum beside the bytes, or call [`verify`](Self::verify).
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`], or [`Error::NewerEncoding`] for the bytes of a later release.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let mut input = Input(bytes);
        require(input.take(MAGIC.len())? == MAGIC, "it does not start as one")?;
        let folds = match input.byte()? {
            EXACT => false,
            FOLDED => true,
            0 => return Err(Error::Damaged("there is no such encoding")),
            newer => return Err(Error::NewerEncoding(newer)),
        };
        let alphabet = *ALPHABETS
            .get(usize::from(input.byte()?))
            .ok_or(Error::Damaged("there is no such alphabet"))?;
        require(!folds || alphabet == Alphabet::Bytes, "only bytes can be folded")?;
        let parens = 2 * input.count()?;
        require((2..=u32::MAX as usize).contains(&parens), "the number of states is impossible")?;
        let (letters, patterns, accepting) = (input.count()?, input.count()?, input.count()?);
        let labelled = input.labelled(alphabet, letters, parens)?;
        let accepting = input.accepting(patterns, accepting, parens)?;
        require(input.0.is_empty(), "bytes follow its end")?;
        Ok(Self { folds, ..Self::from_parts(alphabet, parens, &labelled, &accepting)? })
    }
}

/// Each ascending value less the one before it.
fn distances(values: impl Iterator<Item = u32> + Clone) -> impl Iterator<Item = u32> + Clone {
    values.scan(0, |before, value| Some(value - std::mem::replace(before, value)))
}

fn put_number(out: &mut Vec<u8>, number: u32) {
    varint::put(out, number as usize);
}

/// The least value, a width, and then what each value adds to the least in that many bits.
fn put_column(out: &mut Vec<u8>, values: impl Iterator<Item = u32> + Clone) {
    let (len, least) = (values.clone().count(), values.clone().min().unwrap_or(0));
    let width = width_of((values.clone().max().unwrap_or(0) - least).into());
    let mut packed = Packed::zeros(len, width);
    values.enumerate().for_each(|(index, value)| packed.fill(index, (value - least).into()));
    put_number(out, least);
    out.push(width as u8);
    out.extend_from_slice(packed.bytes(len));
}

fn require(holds: bool, otherwise: &'static str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::Damaged(otherwise)) }
}

/// The bytes not yet read.
struct Input<'a>(&'a [u8]);

impl<'a> Input<'a> {
    #[inline]
    fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        require(len <= self.0.len(), "it ends too early")?;
        let taken;
        (taken, self.0) = self.0.split_at(len);
        Ok(taken)
    }

    #[inline]
    fn byte(&mut self) -> Result<u8> {
        Ok(self.take(1)?[0])
    }

    #[inline]
    fn count(&mut self) -> Result<usize> {
        match varint::take(&mut self.0) {
            Ok(number) if u32::try_from(number).is_ok() => Ok(number),
            Err(varint::Malformed::CutShort) => Err(Error::Damaged("it ends too early")),
            _ => Err(Error::Damaged("a number is too large")),
        }
    }

    fn labelled(
        &mut self,
        alphabet: Alphabet,
        letters: usize,
        parens: usize,
    ) -> Result<Vec<(Symbol, ParenSet)>> {
        let (mut labelled, mut before, mut arcs) = (Vec::new(), Symbol::TERMINATOR, 0);
        for _ in 0..letters {
            let symbol = alphabet.encode(self.byte()?).filter(|&symbol| symbol > before);
            before = symbol.ok_or(Error::Damaged("the letters are foreign or out of order"))?;
            let members = self.count()?;
            arcs += members;
            labelled.push((before, self.set(members, parens)?));
        }
        require(arcs + 2 == parens, "the arcs do not number one for each state")?;
        Ok(labelled)
    }

    fn set(&mut self, members: usize, parens: usize) -> Result<ParenSet> {
        if is_bitmap(members, parens) {
            let bits = self.take(parens.div_ceil(8))?;
            let beyond = bits[bits.len() - 1] >> 1 >> ((parens - 1) % 8);
            let set = ParenSet::Bits(bits.to_vec());
            require(beyond == 0 && set.len() == members, "a letter's arcs are miscounted")?;
            return Ok(set);
        }
        let mut list = Vec::with_capacity(members.min(self.0.len()));
        let mut paren = 0;
        for _ in 0..members {
            let step = self.count()?;
            paren += step;
            require(paren < parens && (step > 0 || list.is_empty()), "an arc has no source")?;
            list.push(paren as u32);
        }
        Ok(ParenSet::List(list))
    }

    /// `distinct` demands the width that distinct values need, which bounds `len` by the input.
    fn column(&mut self, len: usize, distinct: bool) -> Result<impl Iterator<Item = u32> + use<>> {
        let (least, width) = (self.count()? as u32, u32::from(self.byte()?));
        require(width <= 32 && (!distinct || len <= 1 << width), "a column has a wrong width")?;
        let packed = Packed::from_bytes(self.take((len * width as usize).div_ceil(8))?, len, width);
        Ok((0..len).map(move |index| least.saturating_add(packed.get(index) as u32)))
    }

    fn accepting(&mut self, patterns: usize, len: usize, parens: usize) -> Result<AcceptingStates> {
        let patterns = Permutation::new(self.column(patterns, true)?.collect())
            .map_err(|_| Error::Damaged("a pattern number is missing or repeated"))?
            .into_vec();
        require(len <= patterns.len(), "there are more accepting states than patterns")?;
        let places = self.column(len, false)?.zip(self.column(len, false)?);
        let contents = self.column(len, false)?.zip(self.column(len, false)?);
        let mut states = Vec::with_capacity(len);
        let (mut open, mut assigned) = (0u32, 0);
        for ((step, span), (len, copies)) in places.zip(contents) {
            require((1..parens / 2).contains(&(len as usize)), "a pattern's length is impossible")?;
            require(copies > 0, "an accepting state has no pattern")?;
            open = open.saturating_add(step);
            assigned += copies as usize;
            states.push(Accepting { open, close: open.saturating_add(span), len, copies });
        }
        require(assigned == patterns.len(), "the patterns are miscounted")?;
        Ok(AcceptingStates { states, patterns })
    }
}
