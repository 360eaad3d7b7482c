//! When each piece joins the rounds, and at which row.

use std::ops::Range;

use rayon::prelude::*;

use super::queue::Queue;
use crate::construct::text::Pieces;

/// The words of `joined` under one count.
const GROUP: usize = 16;

/// The pieces, numbered in the order in which they join: the longest first, and then by row.
pub(super) struct Schedule {
    starts_string: Vec<bool>,
    rows: Vec<u32>,
    /// For each length, the number of pieces that are at least as long.
    at_least: Vec<usize>,
    /// A bit for each of the first rows that is already there.
    joined: Vec<u64>,
    joined_in_group: Vec<u32>,
    len_joined: usize,
}

impl Schedule {
    /// Also returns the tails: what lies beyond `rounds` symbols in the longer pieces. Those pieces
    /// have the first numbers, and count as joined.
    pub(super) fn new(pieces: &Pieces, rounds: usize) -> (Schedule, Vec<Range<usize>>) {
        let class = |row: usize| pieces.range(row).len().min(rounds + 1) as u16;
        let classes: Vec<u16> = (0..pieces.len()).into_par_iter().map(class).collect();
        let mut at_least = vec![0; rounds + 3];
        classes.iter().for_each(|&class| at_least[usize::from(class)] += 1);
        (0..rounds + 2).rev().for_each(|len| at_least[len] += at_least[len + 1]);

        let (mut rows, mut cursors) = (vec![0; pieces.len()], at_least[1..].to_vec());
        for (row, class) in classes.into_iter().enumerate() {
            rows[cursors[usize::from(class)]] = row as u32;
            cursors[usize::from(class)] += 1;
        }
        let with_tails = at_least[rounds + 1];
        let tails = rows[..with_tails].iter().map(|&row| pieces.range(row as usize));
        let tails = tails.map(|piece| piece.start + rounds..piece.end).collect();

        let words = pieces.len().div_ceil(64);
        let mut schedule = Schedule {
            starts_string: rows.par_iter().map(|&row| pieces.starts_string(row as usize)).collect(),
            rows,
            at_least,
            joined: vec![0; words],
            joined_in_group: vec![0; words.div_ceil(GROUP)],
            len_joined: 0,
        };
        schedule.mark_joined(with_tails);
        (schedule, tails)
    }

    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn len_joined(&self) -> usize {
        self.len_joined
    }

    /// The row at each piece's end, once all have joined.
    pub(super) fn rows(&self) -> &[u32] {
        &self.rows
    }

    /// The number of pieces with more than `len` symbols, for a `len` up to the rounds.
    pub(super) fn longer_than(&self, len: usize) -> usize {
        self.at_least[len + 1]
    }

    /// Whether each piece's first symbol is a terminator.
    pub(super) fn starts_string(&self) -> &[bool] {
        &self.starts_string
    }

    fn mark_joined(&mut self, end: usize) {
        for &row in &self.rows[self.len_joined..end] {
            self.joined[row as usize / 64] |= 1 << (row % 64);
            self.joined_in_group[row as usize / 64 / GROUP] += 1;
        }
        self.len_joined = end;
    }

    /// Queues the pieces of this length, each at the place of its own number, and returns those.
    pub(super) fn join(&mut self, len: usize, queue: &mut Queue) -> Range<usize> {
        let joining = self.len_joined..self.at_least[len];
        self.mark_joined(joining.end);
        bwx_core::accelerated(
            #[inline(always)]
            || {
                let (mut word, mut before_word) = (0, 0);
                for piece in joining.clone() {
                    let row = self.rows[piece] as usize;
                    while word < row / 64 {
                        if word % GROUP == 0 && word + GROUP <= row / 64 {
                            before_word += self.joined_in_group[word / GROUP];
                            word += GROUP;
                        } else {
                            before_word += self.joined[word].count_ones();
                            word += 1;
                        }
                    }
                    let rank =
                        before_word + (self.joined[word] & ((1 << (row % 64)) - 1)).count_ones();
                    (queue.ranks[piece], queue.pieces[piece]) = (rank, piece as u32);
                }
            },
        );
        joining
    }
}
