//! When each piece joins the rounds, and at which row.

use std::ops::Range;

use rayon::prelude::*;

use super::team::Team;
use crate::construct::text::Pieces;

/// The words of `joined` under one count.
const GROUP: usize = 16;
/// The pieces of one task.
const TASK: usize = 1 << 15;

/// The pieces, numbered in the order in which they join: the longest first, and then by row.
pub(super) struct Schedule {
    starts_string: Option<Vec<bool>>,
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
        let (rows, at_least) = by_length(pieces, rounds);
        let with_tails = at_least[rounds + 1];
        let tails = rows[..with_tails].iter().map(|&row| pieces.range(row as usize));
        let tails = tails.map(|piece| piece.start + rounds..piece.end).collect();

        let words = pieces.len().div_ceil(64);
        let mut schedule = Schedule {
            starts_string: (pieces.are_cut())
                .then(|| rows.par_iter().map(|&row| pieces.starts_string(row as usize)).collect()),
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

    /// Whether each piece's first symbol is a terminator, unless all are.
    pub(super) fn starts_string(&self) -> Option<&[bool]> {
        self.starts_string.as_deref()
    }

    fn mark_joined(&mut self, end: usize) {
        let mut rows = &self.rows[self.len_joined..end];
        while let [first, ..] = *rows {
            // Where all strings have one length, whole words join together.
            let is_whole_word = first % 64 == 0 && rows.get(63) == Some(&(first + 63));
            let (bits, count) = if is_whole_word { (!0, 64) } else { (1 << (first % 64), 1) };
            self.joined[first as usize / 64] |= bits;
            self.joined_in_group[first as usize / 64 / GROUP] += count;
            rows = &rows[count as usize..];
        }
        self.len_joined = end;
    }

    /// Queues the pieces of this length, each at the place of its own number, and returns those.
    pub(super) fn join(&mut self, len: usize, ranks: &mut [u32], team: &Team) -> Range<usize> {
        let joining = self.len_joined..self.at_least[len];
        self.mark_joined(joining.end);
        let tasks =
            self.rows[joining.clone()].chunks(TASK).zip(ranks[joining.clone()].chunks_mut(TASK));
        team.for_each(tasks, |(rows, ranks)| {
            bwx_core::accelerated(
                #[inline(always)]
                || self.rank_among_joined(rows, ranks),
            );
        });
        joining
    }

    #[inline(always)]
    fn rank_among_joined(&self, ascending_rows: &[u32], ranks: &mut [u32]) {
        let (mut word, mut before_word) = (0, 0);
        for (&row, rank) in ascending_rows.iter().zip(ranks) {
            let row = row as usize;
            while word < row / 64 {
                if word % GROUP == 0 && word + GROUP <= row / 64 {
                    before_word += self.joined_in_group[word / GROUP];
                    word += GROUP;
                } else {
                    before_word += self.joined[word].count_ones();
                    word += 1;
                }
            }
            *rank = before_word + (self.joined[word] & ((1 << (row % 64)) - 1)).count_ones();
        }
    }
}

/// The rows of the pieces, the longest first, and how many have at least each length. All lengths
/// beyond `rounds` count as one.
fn by_length(pieces: &Pieces, rounds: usize) -> (Vec<u32>, Vec<usize>) {
    let class = |row: usize| pieces.range(row).len().min(rounds + 1) as u16;
    let classes: Vec<u16> = (0..pieces.len()).into_par_iter().map(class).collect();
    let task_len = pieces.len().div_ceil(4 * rayon::current_num_threads()).max(TASK);
    let count = |classes: &[u16]| {
        let mut counts = vec![0; rounds + 2];
        classes.chunk_by(u16::eq).for_each(|same| counts[usize::from(same[0])] += same.len());
        counts
    };
    let counts: Vec<_> = classes.par_chunks(task_len).map(count).collect();

    let (mut rows, mut at_least) = (vec![0; pieces.len()], vec![0; rounds + 3]);
    let mut targets: Vec<_> = counts.iter().map(|_| Vec::new()).collect();
    let mut rest = rows.as_mut_slice();
    for class in (0..rounds + 2).rev() {
        for (targets, counts) in targets.iter_mut().zip(&counts) {
            targets.push(rest.split_off_mut(..counts[class]).expect("all are counted").iter_mut());
        }
        at_least[class] = pieces.len() - rest.len();
    }
    classes.par_chunks(task_len).zip(targets).enumerate().for_each(
        |(task, (classes, mut targets))| {
            for (row, &class) in (task * task_len..).zip(classes) {
                *targets[rounds + 1 - usize::from(class)].next().expect("all are counted") =
                    row as u32;
            }
        },
    );
    (rows, at_least)
}
