//! Cuts long strings into short pieces at their smallest suffixes.
//!
//! A suffix whose first eight letters are below a threshold is smaller than every other suffix but
//! the empty ones. It can therefore end a piece just as a terminator ends a string, once the order
//! among such suffixes is known. That order comes from naming the pieces and sorting the suffixes of
//! the much shorter text of names. The idea of cutting there is partDNA's (arXiv 2406.10610).

use bwx_core::{Buffer, accelerated};
use rayon::prelude::*;

use super::Error;
use super::suffix_array::{check_status, threads};
use super::text::{Pieces, Text};

/// The letters that decide whether a suffix is a cut.
pub(super) const PREFIX: usize = 8;
/// Zeroes after the text, so that a sort key can be read anywhere.
const PADDING: usize = 64 + PREFIX;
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
            let ranks = &ranks[start..(text.len + 1).min(start + CHUNK) + PREFIX - 1];
            accelerated(
                #[inline(always)]
                || cuts_in(ranks, start, threshold),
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
        let beyond = self.ranks[next..next + PREFIX].iter().position(|&rank| rank == 0);
        &self.ranks[self.bounds[cut]..next + beyond.map_or(PREFIX, |offset| offset + 1)]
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
        keyed.par_chunk_by_mut(|a, b| a.key == b.key).for_each(|tie| self.break_tie(tie));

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

    fn break_tie(&self, tie: &mut [Keyed]) {
        if tie.len() == 1 {
            return;
        }
        let phrase = |keyed: &Keyed| self.phrase(keyed.cut as usize);
        tie.par_sort_unstable_by(|a, b| phrase(a).cmp(phrase(b)));
        for index in 1..tie.len() {
            tie[index].repeats = phrase(&tie[index - 1]) == phrase(&tie[index]);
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

#[inline(always)]
fn cuts_in(ranks: &[u8], start: usize, threshold: u64) -> Vec<usize> {
    let mut cuts = Vec::new();
    let mut found = [0; 256];
    for first in (0..ranks.len() + 1 - PREFIX).step_by(found.len()) {
        let mut count = 0;
        // Cuts fall at random, so they are collected without a branch.
        for (offset, window) in ranks[first..].windows(PREFIX).take(found.len()).enumerate() {
            found[count % 256] = offset as u8;
            count += usize::from(prefix(window) < threshold);
        }
        cuts.extend(found[..count].iter().map(|&offset| start + first + usize::from(offset)));
    }
    cuts
}
