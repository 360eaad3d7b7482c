//! The engine for any input: a generalised suffix array from libsais.

use std::ops::Range;

use bwx_core::{Buffer, SymbolVec, prefetch};
use rayon::prelude::*;

use super::Error;
use super::planes::to_planes;
use super::text::{Text, histogram};

/// The longest text sorted with 32-bit positions. libsais has crashed just below 2^31.
pub(super) const WIDEST_NARROW_TEXT: usize = (1 << 31) - (1 << 24);

enum Ranks {
    Narrow(Buffer<u8>),
    Wide(Buffer<u16>),
}

enum Positions {
    Narrow(Buffer<i32>),
    Wide(Buffer<i64>),
}

/// The sorted suffixes of some stretches of text, each ended by a terminator.
pub(super) struct SortedSuffixes {
    /// The stretches, each followed by a 0.
    ranks: Ranks,
    positions: Positions,
}

/// Copies the stretches, which must not be empty: libsais refuses empty strings.
fn gather<T>(text: &Text, stretches: impl Iterator<Item = Range<usize>> + Clone) -> Buffer<T>
where
    T: bytemuck::Pod + From<u8> + std::ops::Add<Output = T>,
{
    let mut ranks = Buffer::zeroed(stretches.clone().map(|stretch| stretch.len() + 1).sum());
    let mut filled = 0;
    for stretch in stretches {
        text.copy_ranks(stretch.start, &mut ranks[filled..filled + stretch.len()]);
        filled += stretch.len() + 1;
    }
    ranks
}

pub(super) fn check_status(status: impl Into<i64>) -> Result<(), Error> {
    match status.into() {
        0 => Ok(()),
        status => Err(Error::SuffixSorting(status)),
    }
}

pub(super) fn threads() -> i32 {
    rayon::current_num_threads().try_into().unwrap_or(1)
}

impl SortedSuffixes {
    pub(super) fn new(
        text: &Text,
        stretches: impl Iterator<Item = Range<usize>> + Clone,
        widest_narrow_text: usize,
    ) -> Result<SortedSuffixes, Error> {
        use libsais_rs::{libsais16, libsais16x64, libsais64};
        let ranks = if text.fits_bytes() {
            Ranks::Narrow(gather(text, stretches))
        } else {
            Ranks::Wide(gather(text, stretches))
        };
        let len = match &ranks {
            Ranks::Narrow(ranks) => ranks.len(),
            Ranks::Wide(ranks) => ranks.len(),
        };
        let mut positions = if len <= widest_narrow_text {
            Positions::Narrow(Buffer::zeroed(len))
        } else {
            Positions::Wide(Buffer::zeroed(len))
        };
        check_status(match (&ranks, &mut positions) {
            _ if len == 0 => 0,
            (Ranks::Narrow(text), Positions::Narrow(out)) => {
                libsais_rs::libsais_gsa_omp(text, out, 0, None, threads()).into()
            }
            (Ranks::Wide(text), Positions::Narrow(out)) => {
                libsais16::libsais16_gsa_omp(text, out, 0, None, threads()).into()
            }
            (Ranks::Narrow(text), Positions::Wide(out)) => {
                libsais64::libsais64_gsa_omp(text, out, 0, None, threads().into())
            }
            (Ranks::Wide(text), Positions::Wide(out)) => {
                libsais16x64::libsais16x64_gsa_omp(text, out, 0, None, threads().into())
            }
        })?;
        Ok(SortedSuffixes { ranks, positions })
    }

    pub(super) fn len(&self) -> usize {
        match &self.positions {
            Positions::Narrow(positions) => positions.len(),
            Positions::Wide(positions) => positions.len(),
        }
    }

    /// Where the suffix of `row` starts, counted in the stretches and their terminators.
    #[inline]
    pub(super) fn position(&self, row: usize) -> usize {
        match &self.positions {
            Positions::Narrow(positions) => positions[row] as usize,
            Positions::Wide(positions) => positions[row] as usize,
        }
    }

    /// The rank before each suffix: its code plus 1, or 0 before a whole stretch.
    pub(super) fn ranks_before(&self, rows: Range<usize>) -> Vec<u16> {
        fn read<T: Copy + Into<u16>>(
            of: &SortedSuffixes,
            ranks: &[T],
            rows: Range<usize>,
        ) -> Vec<u16> {
            const AHEAD: usize = 32;
            let before = |row: usize| of.position(row).checked_sub(1).unwrap_or(ranks.len() - 1);
            rows.map(|row| {
                prefetch(&ranks[before((row + AHEAD).min(ranks.len() - 1))]);
                ranks[before(row)].into()
            })
            .collect()
        }
        match &self.ranks {
            Ranks::Narrow(ranks) => read(self, ranks, rows),
            Ranks::Wide(ranks) => read(self, ranks, rows),
        }
    }

    fn rank_counts(&self) -> Vec<usize> {
        match &self.ranks {
            Ranks::Narrow(ranks) => histogram(ranks),
            Ranks::Wide(ranks) => histogram(ranks),
        }
    }
}

pub(super) fn construct(mut text: Text, widest_narrow_text: usize) -> Result<SymbolVec, Error> {
    let letters = |slots: &[usize]| slots[0] + 1..slots[1];
    let stretches = text.starts.windows(2).map(letters).filter(|letters| !letters.is_empty());
    let sorted = SortedSuffixes::new(&text, stretches, widest_narrow_text)?;

    // The first rows hold the last letter of every string, the empty ones too.
    let last_rank = |slots: &[usize]| {
        let mut rank = [0u16];
        if !letters(slots).is_empty() {
            text.copy_ranks(slots[1] - 1, &mut rank);
        }
        rank[0]
    };
    let last_ranks: Vec<u16> = text.starts.par_windows(2).map(last_rank).collect();
    let (strings, empty_strings) = (last_ranks.len(), text.len - sorted.len());
    text.drop_letters();

    let counts = text.symbol_counts(strings, &sorted.rank_counts()[1..]);
    Ok(SymbolVec::from_planes(text.alphabet, &counts, |rows, sink| {
        let mut push = |ranks: &[u16]| {
            ranks.chunks(64).for_each(|word| sink.push(&to_planes::<9>(word), word.len()));
        };
        push(&last_ranks[rows.start.min(strings)..rows.end.min(strings)]);
        let [start, end] = [rows.start, rows.end].map(|row| row.max(strings) - empty_strings);
        push(&sorted.ranks_before(start..end));
    })?)
}
