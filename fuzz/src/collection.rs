//! A collection and its build options, from the fuzzer's bytes.

use bwx::{Alphabet, Builder, Index, Names, Order, Strings};

use crate::choices::Choices;
use crate::search::reverse_complement;

pub(crate) static EVERY_BYTE: [u8; 256] = {
    let (mut bytes, mut byte) = ([0; 256], 0);
    while byte < 256 {
        bytes[byte] = byte as u8;
        byte += 1;
    }
    bytes
};

#[derive(Clone)]
pub(crate) struct Collection {
    pub(crate) alphabet: Alphabet,
    /// Those that the records were drawn from.
    pub(crate) letters: &'static [u8],
    pub(crate) order: Order,
    pub(crate) both_strands: bool,
    pub(crate) orient: bool,
    pub(crate) reverse: bool,
    pub(crate) records: Vec<Vec<u8>>,
}

impl Collection {
    /// Uses up the choices, or stops near `max_letters`.
    pub(crate) fn choose(choices: &mut Choices, max_letters: usize) -> Self {
        let (alphabet, letters): (_, &[u8]) = choices.pick(&[
            (Alphabet::Dna, &b"ACGT"[..]),
            (Alphabet::Dna, b"ACGTN"),
            (Alphabet::Protein, b"*-.ABCDEFGHIJKLMNOPQRSTUVWXYZ"),
            (Alphabet::Bytes, b"aAb"),
            (Alphabet::Bytes, &EVERY_BYTE),
        ]);
        let order = choices.pick(&[
            Order::Optimal,
            Order::Input,
            Order::Colex,
            Order::Lex,
            Order::Concat,
            Order::Rclo,
        ]);
        let (strands, reverse) = (choices.below(3), choices.flag());
        let [both_strands, orient] = [1, 2].map(|way| strands == way && alphabet == Alphabet::Dna);

        let (mut text, mut ends) = (Vec::new(), Vec::new());
        while !choices.0.is_empty() && text.len() + ends.len() < max_letters {
            let room = max_letters - text.len();
            match choices.byte() % 8 {
                0 | 1 => ends.push(text.len()),
                // A copy, which repeats itself where it overlaps its source.
                2 if !text.is_empty() => {
                    let start = text.len() - 1 - choices.below(text.len());
                    (start..start + choices.below(room / 4))
                        .for_each(|source| text.push(text[source]));
                }
                3 => {
                    let mut random = fastrand::Rng::with_seed(choices.byte().into());
                    text.extend(
                        (0..choices.below(room)).map(|_| letters[random.usize(..letters.len())]),
                    );
                }
                // A relative of the last record, perhaps from the other strand.
                4 if ends.last() == Some(&text.len()) => {
                    let mut copy = text[ends.iter().rev().nth(1).map_or(0, |&end| end)..].to_vec();
                    if choices.flag() && alphabet == Alphabet::Dna {
                        copy = reverse_complement(&copy);
                    }
                    if let Some(letter) = copy.get_mut(choices.below(2 * room)) {
                        *letter = choices.pick(letters);
                    }
                    text.extend(copy.iter().take(room));
                    ends.push(text.len());
                }
                _ => text.push(choices.pick(letters)),
            }
        }
        ends.push(text.len());
        let starts = std::iter::once(0).chain(ends.iter().copied());
        let records = starts.zip(&ends).map(|(start, &end)| text[start..end].to_vec()).collect();
        Self { alphabet, letters, order, both_strands, orient, reverse, records }
    }

    pub(crate) fn build(&self) -> Index {
        let builder =
            Builder::new().order(self.order).both_strands(self.both_strands).reverse(self.reverse);
        let names: Names = (0..self.records.len()).map(|number| format!("r{number}")).collect();
        builder
            .orient(self.orient)
            .build_named(Strings::from_letters(self.alphabet, &self.records).unwrap(), names)
            .unwrap()
    }
}
