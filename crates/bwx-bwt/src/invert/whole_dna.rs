//! Spells whole strings of dense DNA, which is how reads are extracted.
//!
//! The fewer instructions a step has, the more cache misses the processor overlaps. So here the
//! lanes step in rounds, and keep no more than their rows.

use bwx_core::internal::{Stepper, checkpoint};
use bwx_core::{DnaLines, Rank, Symbol};

const LANES: usize = 48;
/// The rounds whose letters are gathered before they go to their strings.
const ROUNDS: usize = 256;

/// The string that a lane is spelling.
#[derive(Default)]
struct Spelling {
    job: usize,
    /// The round from which the lane's gathered letters are its own.
    since: usize,
    backwards: Vec<u8>,
}

/// Walks from each of `rows` to a terminator, and gives `finish` its index and the letters met.
#[inline(always)]
pub(super) fn spell<R: Rank>(
    stepper: &Stepper<R>,
    dna: DnaLines,
    letters: &[u8],
    rows: impl Iterator<Item = usize>,
    mut finish: impl FnMut(usize, &[u8]),
) {
    let by_code = |code: usize| code.min(letters.len() - 1);
    let first_rows: [_; 8] =
        std::array::from_fn(|c| stepper.first_row(Symbol::new(by_code(c) as u16)));
    let letters: [_; 8] = std::array::from_fn(|code| letters[by_code(code)]);

    let mut jobs = rows.enumerate();
    let (mut rows, mut spellings) = ([0; LANES], Vec::new());
    for (row, (job, first)) in rows.iter_mut().zip(&mut jobs) {
        *row = first;
        spellings.push(Spelling { job, ..Spelling::default() });
    }
    // The spare line keeps the lanes from sharing a few sets of the cache.
    let mut gathered = [[0; ROUNDS + 64]; LANES];
    while !spellings.is_empty() {
        checkpoint();
        for round in 0..ROUNDS {
            let mut ended = 0u64;
            for lane in 0..spellings.len().min(LANES) {
                match dna.symbol_and_rank(rows[lane]) {
                    Some((symbol, rank)) if symbol != Symbol::TERMINATOR => {
                        rows[lane] = first_rows[symbol.index() % 8] + rank;
                        dna.prefetch(rows[lane]);
                        gathered[lane][round] = letters[symbol.index() % 8];
                    }
                    _ => ended |= 1 << lane,
                }
            }
            while let Some(lane) = ended.checked_ilog2().map(|lane| lane as usize) {
                ended ^= 1 << lane;
                let Spelling { job, since, backwards } = &mut spellings[lane];
                backwards.extend_from_slice(&gathered[lane][*since..round]);
                finish(*job, backwards);
                backwards.clear();
                if let Some(next) = jobs.next() {
                    ((*job, rows[lane]), *since) = (next, round + 1);
                    dna.prefetch(rows[lane]);
                } else {
                    spellings.swap_remove(lane);
                    (rows[lane], gathered[lane]) =
                        (rows[spellings.len()], gathered[spellings.len()]);
                }
            }
        }
        for (spelling, gathered) in spellings.iter_mut().zip(&gathered) {
            spelling
                .backwards
                .extend_from_slice(&gathered[std::mem::take(&mut spelling.since)..ROUNDS]);
        }
    }
}
