//! The engine for any input: a generalised suffix array from libsais.

use std::ops::Range;

use bwx_core::{Buffer, SymbolVec, prefetch};
use libsais_rs::{libsais16, libsais16x64};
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

/// A suffix array.
pub(super) enum Positions {
    Narrow(Buffer<i32>, usize),
    Wide(Buffer<i64>),
}

impl Positions {
    /// Sorts the suffixes of a text of numbers below `symbols`, which is changed only meanwhile.
    pub(super) fn of_numbers(
        text: &mut [u32],
        symbols: usize,
        widest_narrow_text: usize,
    ) -> Result<Positions, Error> {
        // The columns run beside this, and make better use of a thread.
        let (len, threads) = (text.len(), (threads() / 2).max(1));
        // Room for its buckets lets libsais count the symbols less often.
        let spare = (6 * symbols).min(len);
        if len.max(symbols) + spare <= widest_narrow_text {
            let (text, mut out) = (bytemuck::cast_slice_mut(text), Buffer::zeroed(len + spare));
            check_status(libsais_rs::libsais_int_omp(
                text,
                &mut out,
                symbols as i32,
                spare as i32,
                threads,
            ))?;
            return Ok(Positions::Narrow(out, len));
        }
        let (mut text, mut out) =
            (Vec::from_iter(text.iter().map(|&n| n.into())), Buffer::zeroed(len));
        check_status(libsais16x64::libsais16x64_long_omp(
            &mut text,
            &mut out,
            symbols as i64,
            0,
            threads.into(),
        ))?;
        Ok(Positions::Wide(out))
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Positions::Narrow(_, len) => *len,
            Positions::Wide(positions) => positions.len(),
        }
    }

    #[inline]
    pub(super) fn get(&self, row: usize) -> usize {
        match self {
            Positions::Narrow(positions, _) => positions[row] as usize,
            Positions::Wide(positions) => positions[row] as usize,
        }
    }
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
        let len: usize = stretches.clone().map(|stretch| stretch.len() + 1).sum();
        let narrow = |sort: &dyn Fn(&mut [i32]) -> i32| {
            let mut out = Buffer::zeroed(len);
            check_status(if len == 0 { 0 } else { sort(&mut out) })?;
            Ok::<_, Error>(Positions::Narrow(out, len))
        };
        if len <= widest_narrow_text && text.fits_bytes() {
            let ranks = gather(text, stretches);
            let positions =
                narrow(&|out| libsais_rs::libsais_gsa_omp(&ranks, out, 0, None, threads()))?;
            return Ok(SortedSuffixes { ranks: Ranks::Narrow(ranks), positions });
        }
        let ranks = gather(text, stretches);
        let positions = if len <= widest_narrow_text {
            narrow(&|out| libsais16::libsais16_gsa_omp(&ranks, out, 0, None, threads()))?
        } else {
            // The 64-bit sorter of bytes would hand any text below 2^31 to the 32-bit one, with a
            // second array. That of 16-bit letters never does.
            let mut out = Buffer::zeroed(len);
            check_status(libsais16x64::libsais16x64_gsa_omp(
                &ranks,
                &mut out,
                0,
                None,
                threads().into(),
            ))?;
            Positions::Wide(out)
        };
        Ok(SortedSuffixes { ranks: Ranks::Wide(ranks), positions })
    }

    pub(super) fn len(&self) -> usize {
        self.positions.len()
    }

    /// Where the suffix of `row` starts, counted in the stretches and their terminators.
    #[inline]
    pub(super) fn position(&self, row: usize) -> usize {
        self.positions.get(row)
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
