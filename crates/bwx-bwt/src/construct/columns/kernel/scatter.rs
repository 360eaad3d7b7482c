//! From a chunk's insertions to the masks and new bits that `pdep` needs.

use super::{Aligned, CHUNK, Chunk, LINE};

/// The extra line keeps tables from lying 4 KiB apart, where loads wait for unrelated stores.
pub(super) type Words = Aligned<[u64; CHUNK + LINE]>;

pub(super) const NO_WORDS: Words = Aligned([0; CHUNK + LINE]);

/// Room for the words of eight values. As a power of two it needs no bounds check.
const SLOTS: usize = (8 * (CHUNK + LINE)).next_power_of_two();

/// The word that marks an insertion in the table of one digit.
#[inline(always)]
fn slot(position: u32, code: u8, digit: usize) -> u16 {
    u16::from(code >> (3 * digit) & 7) * (CHUNK + LINE) as u16
        + (position / 64) as u16 % CHUNK as u16
}

pub(super) struct NewBits<const P: usize> {
    /// The places that keep an old symbol.
    pub kept: Words,
    /// The codes at the other places.
    pub planes: [Words; P],
    /// For each three bits of a code, the places of each value. All zero between chunks.
    by_digit: Aligned<[[u64; SLOTS]; 3]>,
    slots: Vec<u16>,
}

impl<const P: usize> NewBits<P> {
    #[inline(always)]
    pub(super) fn new() -> Self {
        NewBits {
            kept: NO_WORDS,
            planes: [NO_WORDS; P],
            by_digit: Aligned([[0; SLOTS]; 3]),
            slots: Vec::new(),
        }
    }

    /// Each insertion sets one bit for every three planes; the planes are then combined from whole
    /// vectors.
    #[inline(always)]
    pub(super) fn scatter(&mut self, chunk: &Chunk<P>) {
        let positions = &chunk.placed.positions[chunk.insertions.clone()];
        let codes = &chunk.placed.codes[chunk.insertions.clone()];
        self.slots.resize(self.slots.len().max(codes.len()), 0);
        for (digit, table) in self.by_digit.0[..P.div_ceil(3)].iter_mut().enumerate() {
            for (found, (&position, &code)) in
                self.slots.iter_mut().zip(positions.iter().zip(codes))
            {
                *found = slot(position, code, digit);
            }
            for (position, &slot) in positions.iter().zip(&self.slots) {
                table[usize::from(slot) % SLOTS] |= 1 << (position % 64);
            }
        }
        match P {
            2 => self.combine::<4>(0),
            3 if chunk.distinct <= 5 => self.combine::<5>(0),
            _ => (0..P.div_ceil(3)).for_each(
                #[inline(always)]
                |digit| self.combine::<8>(digit),
            ),
        }
    }

    #[inline(always)]
    fn combine<const VALUES: usize>(&mut self, digit: usize) {
        for word in 0..CHUNK {
            let places: [u64; VALUES] = std::array::from_fn(|value| {
                std::mem::take(&mut self.by_digit.0[digit][value * (CHUNK + LINE) + word])
            });
            let with = |bits: usize| {
                (0..VALUES)
                    .filter(|value| value & bits == bits)
                    .fold(0, |all, value| all | places[value])
            };
            self.kept.0[word] = !with(0);
            for bit in 0..(P - 3 * digit).min(3) {
                self.planes[3 * digit + bit].0[word] = with(1 << bit);
            }
        }
    }
}
