//! A packed list of strings.

mod packed;
mod ranges;
mod sort;
mod text;

pub use text::PackedText;

use crate::{Alphabet, Error, Permutation};

/// A list of strings over one alphabet. Duplicates and empty strings are allowed.
///
/// DNA takes 2 bits a letter, or 3 once it holds an `N`; other alphabets take a byte. Each string
/// takes 8 bytes more.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Strings {
    alphabet: Alphabet,
    text: PackedText,
    /// Where each string's terminator slot stands in the text, and then the text's length.
    starts: Vec<usize>,
}

impl Strings {
    /// An empty list.
    pub fn new(alphabet: Alphabet) -> Self {
        Strings { alphabet, text: PackedText::new(alphabet), starts: vec![0] }
    }

    /// Collects strings with [`push`](Self::push).
    pub fn from_letters(
        alphabet: Alphabet,
        strings: impl IntoIterator<Item = impl AsRef<[u8]>>,
    ) -> Result<Self, Error> {
        let mut list = Strings::new(alphabet);
        strings.into_iter().try_for_each(|letters| list.push(letters.as_ref()))?;
        Ok(list)
    }

    /// Appends a string, in time linear in its length. On an error the list is unchanged.
    #[inline]
    pub fn push(&mut self, letters: &[u8]) -> Result<(), Error> {
        if self.len() >= u32::MAX as usize {
            return Err(Error::TooManyStrings);
        }
        let start = self.symbol_count();
        if let Err(offset) = self.text.push(self.alphabet, start, letters) {
            return Err(Error::ForeignLetter { byte: letters[offset], offset });
        }
        self.starts.push(start + 1 + letters.len());
        Ok(())
    }

    /// Appends the first of some lines that end in LF, faster than one by one, and returns the bytes
    /// used. It may stop at any line, and does at one that is empty, needs a change, or would bring the
    /// list to numbers of strings and symbols that `fits` refuses.
    #[doc(hidden)]
    #[inline]
    pub fn push_lines(
        &mut self,
        lines: &[u8],
        mut fits: impl FnMut(usize, usize) -> bool,
    ) -> usize {
        let start = self.symbol_count();
        let accept = |symbols| {
            let strings = self.starts.len();
            let accepted = strings <= u32::MAX as usize && fits(strings, symbols);
            self.starts.extend(accepted.then_some(symbols));
            accepted
        };
        crate::accelerated(
            #[inline(always)]
            || match (&mut self.text, self.alphabet) {
                (PackedText::Dna { codes, unknown }, _) => {
                    text::push_dna_lines((codes, unknown), start, lines, accept)
                }
                (PackedText::Bytes(bytes), Alphabet::Bytes) => {
                    text::push_byte_lines(bytes, lines, accept)
                }
                _ => 0,
            },
        )
    }

    /// The alphabet of the strings.
    pub fn alphabet(&self) -> Alphabet {
        self.alphabet
    }

    /// The number of strings.
    #[inline]
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Whether there are no strings.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The letters, and one terminator a string: the length of the BWT.
    #[inline]
    pub fn symbol_count(&self) -> usize {
        self.starts[self.len()]
    }

    /// The number of letters in a string, or 0 if there is no such string.
    #[inline]
    pub fn string_len(&self, number: usize) -> usize {
        if number < self.len() { self.starts[number + 1] - self.starts[number] - 1 } else { 0 }
    }

    /// Appends the letters of a string to `letters`, or nothing if there is no such string.
    pub fn append_letters(&self, number: usize, letters: &mut Vec<u8>) {
        if number < self.len() {
            let before = letters.len();
            letters.resize(before + self.string_len(number), 0);
            self.text.copy_letters(self.starts[number] + 1, &mut letters[before..]);
        }
    }

    /// The strings in order, each unpacked into a new vector.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Vec<u8>> {
        (0..self.len()).map(|number| {
            let mut letters = Vec::new();
            self.append_letters(number, &mut letters);
            letters
        })
    }

    /// A copy with each string reversed. Linear time.
    pub fn reversed(&self) -> Strings {
        self.derive(0..self.len(), |letters, copy| {
            letters.reverse();
            copy.push(letters)
        })
        .expect("the same letters in as many strings")
    }

    /// A copy in which string `i` becomes string `2i`, and its reverse complement `2i + 1`. Linear
    /// time. Fails unless the alphabet is DNA.
    pub fn with_both_strands(&self) -> Result<Strings, Error> {
        if self.alphabet != Alphabet::Dna {
            return Err(Error::NoComplement(self.alphabet));
        }
        self.derive(0..self.len(), |letters, copy| {
            copy.push(letters)?;
            letters.reverse();
            for letter in letters.iter_mut() {
                // Selects, not a table, so that the loop becomes vector code.
                let is_strong = *letter == b'C' || *letter == b'G';
                let flip = if is_strong { b'C' ^ b'G' } else { b'A' ^ b'T' };
                *letter ^= if *letter == b'N' { 0 } else { flip };
            }
            copy.push(letters)
        })
    }

    /// A copy whose string `i` is this list's string `order[i]`. Linear time.
    pub fn permuted(&self, order: &Permutation) -> Result<Strings, Error> {
        order.expect_len(self.len())?;
        let numbers = order.as_slice().iter().map(|&number| number as usize);
        self.derive(numbers, |letters, copy| copy.push(letters))
    }

    fn derive(
        &self,
        numbers: impl Iterator<Item = usize>,
        add: impl Fn(&mut [u8], &mut Strings) -> Result<(), Error>,
    ) -> Result<Strings, Error> {
        let mut copy = Strings::new(self.alphabet);
        let mut letters = Vec::new();
        for number in numbers {
            letters.clear();
            self.append_letters(number, &mut letters);
            add(&mut letters, &mut copy)?;
        }
        Ok(copy)
    }

    /// The order that sorts the strings as the alphabet does, with copies in their present order.
    /// It takes a parallel sort and 16 bytes a string, and reads each letter at most once.
    pub fn lex_order(&self) -> Permutation {
        Permutation::trusted(sort::lex_order(self))
    }

    /// The memory in use.
    pub fn heap_bytes(&self) -> usize {
        self.text.heap_bytes() + size_of_val(self.starts.as_slice())
    }

    /// The text, and where each string's terminator slot stands in it, followed by its length.
    #[doc(hidden)]
    pub fn into_text(self) -> (PackedText, Vec<usize>) {
        (self.text, self.starts)
    }
}
