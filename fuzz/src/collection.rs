//! A collection and its build options, from the fuzzer's bytes.

use bwx::{Alphabet, Builder, Index, Names, Order, Strings};

use crate::choices::Choices;

pub(crate) struct Collection {
    pub(crate) alphabet: Alphabet,
    pub(crate) order: Order,
    pub(crate) both_strands: bool,
    pub(crate) reverse: bool,
    pub(crate) records: Vec<Vec<u8>>,
}

impl Collection {
    /// Uses up the choices, or stops near `max_letters`.
    pub(crate) fn choose(choices: &mut Choices, max_letters: usize) -> Self {
        let every_byte: Vec<u8> = (0..=255).collect();
        let (alphabet, letters): (_, &[u8]) = choices.pick(&[
            (Alphabet::Dna, &b"ACGT"[..]),
            (Alphabet::Dna, b"ACGTN"),
            (Alphabet::Protein, b"*-.ABCDEFGHIJKLMNOPQRSTUVWXYZ"),
            (Alphabet::Bytes, b"ab"),
            (Alphabet::Bytes, &every_byte),
        ]);
        let order = choices.pick(&[
            Order::Optimal,
            Order::Input,
            Order::Colex,
            Order::Lex,
            Order::Concat,
            Order::Rclo,
        ]);
        let (both_strands, reverse) = (choices.flag() && alphabet == Alphabet::Dna, choices.flag());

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
                _ => text.push(choices.pick(letters)),
            }
        }
        ends.push(text.len());
        let starts = std::iter::once(0).chain(ends.iter().copied());
        let records = starts.zip(&ends).map(|(start, &end)| text[start..end].to_vec()).collect();
        Self { alphabet, order, both_strands, reverse, records }
    }

    pub(crate) fn build(&self) -> Index {
        let builder =
            Builder::new().order(self.order).both_strands(self.both_strands).reverse(self.reverse);
        let names: Names = (0..self.records.len()).map(|number| format!("r{number}")).collect();
        builder
            .build_named(Strings::from_letters(self.alphabet, &self.records).unwrap(), names)
            .unwrap()
    }
}
