//! The first step: from a chunk's insertions to bit planes.

use super::{Aligned, CHUNK, Chunk, LINE};

/// The extra line keeps tables from lying 4 KiB apart, where loads wait for unrelated stores.
pub(super) type Words = Aligned<[u64; CHUNK + LINE]>;

pub(super) const NO_WORDS: Words = Aligned([0; CHUNK + LINE]);

/// Room for the words of eight values. As a power of two it needs no bounds check.
const SLOTS: usize = (8 * (CHUNK + LINE)).next_power_of_two();

/// The word that marks an insertion in the table of one digit.
#[inline(always)]
pub(super) fn slot(position: u32, code: u8, digit: usize) -> u16 {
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
}

/// A chunk takes few of a slab's insertions, so this beats a binary search over them all.
#[inline(always)]
fn count_below(sorted: &[u32], limit: u32) -> usize {
    const STEP: usize = 64;
    let whole =
        sorted.as_chunks::<STEP>().0.iter().take_while(|step| step[STEP - 1] < limit).count();
    let rest = &sorted[STEP * whole..];
    let below = |values: &[u32]| values.iter().map(|&value| u32::from(value < limit)).sum::<u32>();
    STEP * whole
        + rest.first_chunk::<STEP>().map_or_else(|| below(rest), |step| below(step)) as usize
}

impl<const P: usize> NewBits<P> {
    #[inline(always)]
    pub(super) fn new() -> Self {
        NewBits { kept: NO_WORDS, planes: [NO_WORDS; P], by_digit: Aligned([[0; SLOTS]; 3]) }
    }

    /// Returns the number of insertions in the chunk. Each sets one bit for every three planes;
    /// the planes are then combined from whole vectors.
    #[inline(always)]
    pub(super) fn scatter(&mut self, chunk: &Chunk<P>) -> usize {
        let positions = &chunk.placed.positions[chunk.first_insertion..chunk.placed.len];
        let insertions = count_below(positions, chunk.first_position + 64 * CHUNK as u32);
        for (table, slots) in
            self.by_digit.0.iter_mut().zip(&chunk.placed.slots).take(P.div_ceil(3))
        {
            for (position, &slot) in
                positions[..insertions].iter().zip(&slots[chunk.first_insertion..])
            {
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
        insertions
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
