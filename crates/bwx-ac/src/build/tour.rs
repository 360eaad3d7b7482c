//! Writes the parentheses of the failure tree with their labels, in one pass over the rows.
//!
//! A state's labels are the distinct symbols of its interval. They go to its opening parenthesis,
//! and wait on a stack for the closing one.

use bwx_core::internal::checkpoint;
use bwx_core::{Buffer, Rank, Symbol, SymbolVec, accelerated};
use rayon::prelude::*;

use super::walk::{CLOSES, LAST_ROW, Walked};
use crate::sets::{ParenSet, lowest_bits};

pub(super) struct Tour {
    /// For each letter that occurs, in order.
    pub(super) labelled: Vec<(Symbol, ParenSet)>,
    /// The parentheses labelled with the terminator, and whether each opens.
    pub(super) accepting: Vec<(u32, bool)>,
}

/// In a byte of labels, the bit after those of the symbols says that the parenthesis opens.
const OPENS: usize = 7;
const ROWS_PER_CHECKPOINT: usize = 1 << 20;

pub(super) fn tour(bwt: &SymbolVec, walked: &Walked, parens: usize) -> Tour {
    let letters = (1..bwt.alphabet().size() as u16).map(Symbol::new);
    let letters: Vec<_> = letters.filter(|&letter| bwt.count(letter) > 0).collect();
    let (sets, accepting) = if letters.len() < OPENS {
        by_label_bytes(bwt, walked, &letters, parens)
    } else {
        by_label_lists(bwt, walked, &letters)
    };
    Tour { labelled: letters.into_iter().zip(sets).collect(), accepting }
}

/// The number of subtrees that end with `row`, taking its entries off `overflows`.
#[inline(always)]
fn closes_after(row: usize, mark: u8, overflows: &mut &[u32]) -> usize {
    let mut closes = usize::from(mark & CLOSES);
    while let [first, rest @ ..] = overflows
        && *first as usize == row
    {
        closes += usize::from(CLOSES);
        *overflows = rest;
    }
    closes
}

fn by_label_lists(
    bwt: &SymbolVec,
    walked: &Walked,
    letters: &[Symbol],
) -> (Vec<ParenSet>, Vec<(u32, bool)>) {
    const STATE_START: Symbol = Symbol::new(u16::MAX);
    let mut lists = vec![Vec::new(); bwt.alphabet().size()];
    let mut accepting = Vec::new();
    let mut stack = vec![STATE_START];
    let (mut row, mut paren, mut overflows) = (0, 0, &walked.overflows[..]);
    bwt.for_each_run(0..bwt.len(), |symbol, len| {
        for &mark in &walked.marks[row..row + len] {
            let list = &mut lists[symbol.index()];
            if list.last() != Some(&paren) {
                list.push(paren);
                stack.push(symbol);
                if symbol == Symbol::TERMINATOR {
                    accepting.push((paren, true));
                }
            }
            if mark & LAST_ROW != 0 {
                for _ in 0..closes_after(row, mark, &mut overflows) {
                    paren += 1;
                    while let Some(label) = stack.pop().filter(|&label| label != STATE_START) {
                        match label {
                            Symbol::TERMINATOR => accepting.push((paren, false)),
                            letter => lists[letter.index()].push(paren),
                        }
                    }
                }
                paren += 1;
                stack.push(STATE_START);
            }
            row += 1;
            if row % ROWS_PER_CHECKPOINT == 0 {
                checkpoint();
            }
        }
    });
    let take = |letter: &Symbol| ParenSet::List(std::mem::take(&mut lists[letter.index()]));
    (letters.iter().map(take).collect(), accepting)
}

/// With few letters a state's labels fit a byte, and a row needs no branch that depends on it.
fn by_label_bytes(
    bwt: &SymbolVec,
    walked: &Walked,
    letters: &[Symbol],
    parens: usize,
) -> (Vec<ParenSet>, Vec<(u32, bool)>) {
    let labels = accelerated(
        #[inline(always)]
        || label_bytes(bwt, walked, letters, parens),
    );
    let bits = (0..=letters.len()).chain([OPENS]).collect::<Vec<_>>();
    let mut planes: Vec<_> = bits.into_par_iter().map(|bit| plane(&labels, bit, parens)).collect();
    let opens = planes.pop().unwrap_or_default();
    let mut sets = planes.into_iter().map(ParenSet::Bits);
    let accepting = sets.next().map_or_else(Vec::new, |terminators| {
        let opens = |paren: u32| opens[paren as usize / 8] >> (paren % 8) & 1 == 1;
        terminators.list().iter().map(|&paren| (paren, opens(paren))).collect()
    });
    (sets.collect(), accepting)
}

/// Closing parentheses are copied this many at a time, wanted or not.
const COPIED: usize = 8;

#[inline(always)]
fn label_bytes(bwt: &SymbolVec, walked: &Walked, letters: &[Symbol], parens: usize) -> Buffer<u8> {
    let mut bit_of = vec![1u8; bwt.alphabet().size()];
    letters.iter().zip(1..).for_each(|(letter, bit)| bit_of[letter.index()] = 1 << bit);
    let mut labels = Buffer::zeroed(parens + COPIED + 1);
    // The stack grows downwards, so that it reads in the order of closing.
    let mut top = walked.longest + 1;
    let mut stack = vec![0u8; top + COPIED];
    // A wide load would wait for the byte just stored, so the top `held` labels stay in a register.
    let (mut topmost, mut held) = (0u64, 0);
    let (mut paren, mut own, mut overflows) = (0, 0, &walked.overflows[..]);
    for (row, &mark) in walked.marks.iter().enumerate() {
        if row % ROWS_PER_CHECKPOINT == 0 {
            checkpoint();
        }
        own |= bit_of[bwt.get(row).unwrap_or_default().index()];
        let is_last = usize::from(mark & LAST_ROW != 0);
        labels[paren] = own | 1 << OPENS;
        stack[top - 1] = own;
        let pushed = own & (is_last as u8).wrapping_neg();
        topmost = topmost << (8 * is_last) | u64::from(pushed);
        (paren, top, held) = (paren + is_last, top - is_last, (held + is_last).min(COPIED - 1));
        own ^= pushed;

        let closes = closes_after(row, mark, &mut overflows);
        if closes <= held {
            labels[paren..paren + COPIED].copy_from_slice(&topmost.to_le_bytes());
            (topmost, held) = (topmost >> (8 * closes), held - closes);
        } else {
            let (closed, rest) = stack[top..].split_at(closes);
            labels[paren..paren + closes].copy_from_slice(closed);
            topmost = u64::from_le_bytes(*rest.first_chunk().expect("the stack ends in padding"));
            held = COPIED - 1;
        }
        (paren, top) = (paren + closes, top + closes);
    }
    labels[parens..].fill(0);
    labels
}

/// One bit of each of the first `parens` labels.
fn plane(labels: &[u8], bit: usize, parens: usize) -> Vec<u8> {
    let words = &labels.as_chunks().0[..parens.div_ceil(8)];
    words.iter().map(|&word| lowest_bits(u64::from_le_bytes(word) >> bit)).collect()
}
