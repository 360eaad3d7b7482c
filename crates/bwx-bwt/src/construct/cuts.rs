//! Cuts long strings into short pieces at their smallest suffixes.
//!
//! A suffix whose first eight letters are below a threshold is smaller than every other suffix but
//! the empty ones. It can therefore end a piece just as a terminator ends a string, once the order
//! among such suffixes is known. That order comes from naming the pieces and sorting the suffixes of
//! the much shorter text of names. The idea of cutting there is partDNA's (arXiv 2406.10610).

use bwx_core::{Buffer, accelerated, prefetch};
use rayon::prelude::*;

use super::Error;
use super::planes::bit_of_each_byte;
use super::suffix_array::{check_status, threads};
use super::text::{Pieces, Text};

/// The letters that decide whether a suffix is a cut.
pub(super) const PREFIX: usize = 8;
/// Zeroes after the text, so that a sort key can be read anywhere.
const PADDING: usize = 64 + PREFIX;
const TIE_BATCH: usize = 512;
const CHUNK: usize = 1 << 17;

/// The first letters of a suffix as a number. A threshold must hold no zero byte: then a terminator
/// decides the comparison, and what follows it does not matter.
#[inline(always)]
pub(super) fn prefix(ranks: &[u8]) -> u64 {
    u64::from_be_bytes(*ranks.first_chunk().expect("the text is padded"))
}

pub(super) struct Cuts {
    ranks: Buffer<u8>,
    /// The terminator slots and the cuts, and then the text's length.
    bounds: Vec<usize>,
}

impl Cuts {
    pub(super) fn find(text: &Text, threshold: u64) -> Cuts {
        let mut ranks = Buffer::zeroed(text.len + PADDING);
        (ranks[..text.len].par_chunks_mut(CHUNK).enumerate())
            .for_each(|(index, chunk)| text.copy_ranks_and_slots(index * CHUNK, chunk));
        let cuts_from = |start: usize| {
            let len = CHUNK.min(text.len + 1 - start);
            accelerated(
                #[inline(always)]
                || cuts_in(&ranks[start..], start, len, threshold),
            )
        };
        let chunks: Vec<_> =
            (0..text.len + 1).into_par_iter().step_by(CHUNK).map(cuts_from).collect();
        Cuts { ranks, bounds: chunks.concat() }
    }

    pub(super) fn bounds(&self) -> &[usize] {
        &self.bounds
    }

    /// The letters that name the suffix at a cut: up to the next cut and the prefix that makes it
    /// one, or up to a terminator. No such phrase is a prefix of another, so phrases sort as their
    /// suffixes do.
    #[inline]
    fn phrase(&self, cut: usize) -> &[u8] {
        let next = self.bounds[cut + 1];
        let beyond = prefix(&self.ranks[next..]).swap_bytes();
        // The lowest bit set marks the first zero byte.
        let zeros = beyond.wrapping_sub(0x0101_0101_0101_0101) & !beyond & 0x8080_8080_8080_8080;
        &self.ranks[self.bounds[cut]..next + PREFIX.min(zeros.trailing_zeros() as usize / 8 + 1)]
    }

    /// As many letters of a phrase as fit a word.
    fn sort_key(&self, cut: usize, bits: usize) -> u64 {
        let letters = self.phrase(cut).len().min(64 / bits);
        let mut key = 0;
        for done in (0..letters).step_by(8) {
            let eight = squeeze(prefix(&self.ranks[self.bounds[cut] + done..]), bits);
            key |= eight << (64 - 8 * bits) >> (done * bits);
        }
        key & !0 << (64 - letters * bits)
    }

    /// Sorts the suffixes at the ends of the pieces.
    pub(super) fn rank(self, text: &Text) -> Result<Pieces, Error> {
        let is_slot: Vec<bool> = self.bounds.par_iter().map(|&at| self.ranks[at] == 0).collect();
        let (mut names, distinct) = self.name_ends(text, &is_slot);
        let Cuts { bounds, ranks } = self;
        drop(ranks);

        let mut by_row = vec![0; names.len()];
        check_status(libsais_rs::libsais_int_omp(&mut names, &mut by_row, distinct, 0, threads()))?;
        Ok(Pieces::cut(bounds, by_row.into_iter().map(|piece| piece as u32).collect(), is_slot))
    }

    /// The name of each piece's end, and the number of names. Terminators come first, in order.
    fn name_ends(&self, text: &Text, is_slot: &[bool]) -> (Vec<i32>, i32) {
        let bits = text.symbols.len().max(1).ilog2() as usize + 1;
        let mut keyed: Vec<Keyed> = (0..is_slot.len())
            .into_par_iter()
            .filter(|&cut| !is_slot[cut])
            .map(|cut| Keyed { key: self.sort_key(cut, bits), cut: cut as u32, repeats: false })
            .collect();
        keyed.par_sort_unstable_by_key(|keyed| keyed.key);
        // Batches end between ties, and are short enough for their phrases to stay in the cache.
        let mut batches = Vec::new();
        let mut rest = keyed.as_mut_slice();
        while let Some(last) =
            rest.get(rest.len().min(TIE_BATCH).wrapping_sub(1)).map(|last| last.key)
        {
            batches.extend(rest.split_off_mut(..rest.partition_point(|keyed| keyed.key <= last)));
        }
        batches.into_par_iter().for_each(|batch| self.break_ties(batch));

        let (mut names, mut distinct) = (vec![0; is_slot.len() - 1], 0);
        for (name, _) in names.iter_mut().zip(&is_slot[1..]).filter(|(_, is_slot)| **is_slot) {
            *name = distinct;
            distinct += 1;
        }
        for keyed in &keyed {
            distinct += i32::from(!keyed.repeats);
            names[keyed.cut as usize - 1] = distinct - 1;
        }
        (names, distinct)
    }

    fn break_ties(&self, batch: &mut [Keyed]) {
        let ties = batch.chunk_by(|a, b| a.key == b.key).filter(|tie| tie.len() > 1);
        let mut phrases: Vec<(&[u8], u32)> =
            ties.flatten().map(|keyed| (&[][..], keyed.cut)).collect();
        phrases.iter().for_each(|&(_, cut)| prefetch(&self.bounds[cut as usize]));
        for (phrase, cut) in &mut phrases {
            prefetch(&self.ranks[self.bounds[*cut as usize]]);
            *phrase = self.phrase(*cut as usize);
        }
        let mut rest = phrases.as_mut_slice();
        for tie in batch.chunk_by_mut(|a, b| a.key == b.key).filter(|tie| tie.len() > 1) {
            let phrases = rest.split_off_mut(..tie.len()).unwrap_or_default();
            phrases.par_sort_unstable_by(|a, b| a.0.cmp(b.0));
            let mut before = &[][..];
            for (keyed, &mut (phrase, cut)) in tie.iter_mut().zip(phrases) {
                (keyed.cut, keyed.repeats) =
                    (cut, std::mem::replace(&mut before, phrase) == phrase);
            }
        }
    }
}

struct Keyed {
    key: u64,
    cut: u32,
    /// Whether the phrase equals the one before it in sorted order.
    repeats: bool,
}

/// The low `bits` of each byte, side by side.
#[inline(always)]
fn squeeze(bytes: u64, bits: usize) -> u64 {
    let join = |x: u64, low: u64, gap: usize| (x & !low) >> gap | x & low;
    let pairs = join(bytes, 0x00ff_00ff_00ff_00ff, 8 - bits);
    let quads = join(pairs, 0x0000_ffff_0000_ffff, 2 * (8 - bits));
    join(quads, 0x0000_0000_ffff_ffff, 4 * (8 - bits))
}

/// `ranks` reaches past the `len` positions far enough for whole steps.
#[inline(always)]
fn cuts_in(ranks: &[u8], start: usize, len: usize, threshold: u64) -> Vec<usize> {
    let mut cuts = Vec::new();
    for first in (0..len).step_by(64) {
        // Compares 64 prefixes at once, from their last letters to their first.
        let mut is_below = [0u8; 64];
        for (offset, limit) in threshold.to_be_bytes().into_iter().enumerate().rev() {
            for (is_below, &rank) in is_below.iter_mut().zip(&ranks[first + offset..][..64]) {
                *is_below = u8::from(rank < limit) | u8::from(rank == limit) & *is_below;
            }
        }
        let mut found = bit_of_each_byte(&is_below, 0) & !0 >> (64 - (len - first).min(64));
        while found != 0 {
            cuts.push(start + first + found.trailing_zeros() as usize);
            found &= found - 1;
        }
    }
    cuts
}
