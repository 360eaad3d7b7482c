//! Chooses the engine, the cuts and the number of rounds from a model of their costs.
//!
//! Every plan gives the same BWT. Costs are rough processor cycles, summed over the threads.

use bwx_core::{Alphabet, InstructionSet};

use rayon::prelude::*;

use super::cuts::{PREFIX, prefix};
use super::suffix_array::WIDEST_NARROW_TEXT;
use super::text::Text;

const INSERTION: f64 = 16.0;
const ROUND: f64 = 4000.0;
/// Naming, sorting and scheduling one piece.
const CUT: f64 = 600.0;
/// Looking at one symbol for a cut.
const SCAN: f64 = 4.0;
/// One symbol in libsais, which keeps further threads mostly idle.
const SORTED_SUFFIX_PER_THREAD: f64 = 70.0;

/// Pieces are numbered, named and sorted in 32 bits. With slabs at their limit, this also keeps a
/// rank within a slab in 32 bits.
const MOST_PIECES: usize = WIDEST_NARROW_TEXT;
/// More cuts than one in this many symbols would need more memory than libsais.
const SHORTEST_MEAN_PIECE: usize = 10;
const MOST_ROUNDS_LOG: usize = 14;

/// Strings up to this length always go whole through the column engine, the smallest in memory.
pub(super) fn always_short(alphabet: Alphabet) -> usize {
    if alphabet == Alphabet::Dna { 320 } else { 63 }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Rounds {
    Cheapest,
    /// No round at all means libsais alone.
    AtMost(usize),
}

#[derive(Clone, Debug)]
pub(super) struct Plan {
    /// Cut before each suffix whose [`prefix`] is smaller.
    pub cut_below: Option<u64>,
    pub rounds: Rounds,
    /// The symbols at which a slab is split.
    pub slab_limit: usize,
    pub widest_narrow_text: usize,
    pub instructions: InstructionSet,
}

impl Plan {
    pub(super) fn choose(text: &Text, may_cut: bool) -> Plan {
        let slabs = 16 * rayon::current_num_threads();
        Plan {
            cut_below: may_cut.then(|| choose_cuts(text)).flatten(),
            rounds: Rounds::Cheapest,
            // A slab and its insertions should fit the second-level cache. The work between rounds
            // grows with the number of slabs, so a huge text gets larger ones.
            slab_limit: (text.len / slabs).clamp(1 << 17, 1 << 21).max(text.len >> 13).min(1 << 30),
            widest_narrow_text: WIDEST_NARROW_TEXT,
            instructions: InstructionSet::current(),
        }
    }

    /// The columns to insert, or `None` for libsais alone. What lies beyond them in longer pieces
    /// is sorted by libsais first.
    pub(super) fn rounds(&self, text: &Text, bounds: &[usize]) -> Option<usize> {
        let longest = longest_between(bounds);
        let has_too_many_cuts = self.cut_below.is_some()
            && bounds.len() - text.starts.len() > text.len / SHORTEST_MEAN_PIECE;
        let rounds = match self.rounds {
            Rounds::AtMost(rounds) => rounds,
            _ if bounds.len() > MOST_PIECES || has_too_many_cuts => 0,
            _ if is_short(text, longest) => longest,
            Rounds::Cheapest => Lengths::between(bounds).cheapest(text, 1.0).1,
        };
        Some(rounds.min(longest)).filter(|&rounds| rounds > 0)
    }
}

fn longest_between(bounds: &[usize]) -> usize {
    bounds.par_windows(2).with_min_len(1 << 16).map(|pair| pair[1] - pair[0]).max().unwrap_or(0)
}

/// A piece that starts a string has its terminator too.
fn is_short(text: &Text, piece_len: usize) -> bool {
    piece_len <= always_short(text.alphabet) + 1
}

/// The lengths of some pieces, by power of two.
#[derive(Default)]
struct Lengths {
    /// The number of pieces, their lengths and their squared lengths.
    classes: [[f64; 3]; MOST_ROUNDS_LOG + 1],
    longest: usize,
}

impl Lengths {
    fn between(bounds: &[usize]) -> Lengths {
        let mut lengths = Lengths::default();
        bounds.windows(2).for_each(|pair| lengths.add(pair[1] - pair[0]));
        lengths
    }

    #[inline]
    fn add(&mut self, len: usize) {
        self.longest = self.longest.max(len);
        let [pieces, sum, squares] = &mut self.classes[(len.ilog2() as usize).min(MOST_ROUNDS_LOG)];
        let len = len as i64 as f64;
        (*pieces, *sum, *squares) = (*pieces + 1.0, *sum + len, *squares + len * len);
    }

    fn pieces(&self) -> f64 {
        self.classes.iter().map(|class| class[0]).sum()
    }

    /// The least cost and its number of rounds, if each piece stands for `scale` pieces.
    fn cheapest(&self, text: &Text, scale: f64) -> (f64, usize) {
        // A symbol is rewritten, with 63 others, in every round after its own.
        let rewrite = (2.0 + 2.0 * text.planes() as f64 + 0.4 * text.symbols.len() as f64) / 64.0;
        let sort = SORTED_SUFFIX_PER_THREAD * rayon::current_num_threads().min(8) as f64;
        let cost = |log: usize| {
            let rounds = (1 << log) as f64;
            let columns = |sum: f64, squares: f64| sum * INSERTION + squares / 2.0 * rewrite;
            let short = self.classes[..log].iter().map(|&[_, sum, squares]| columns(sum, squares));
            let long = self.classes[log..].iter().map(|&[pieces, sum, _]| {
                let tails = sum - pieces * rounds;
                pieces * columns(rounds, rounds * rounds) + tails * (sort + rounds * rewrite)
            });
            scale * short.chain(long).sum::<f64>() + ROUND * rounds.min(self.longest as f64)
        };
        let choices = (1..=MOST_ROUNDS_LOG).map(|log| (cost(log), 1 << log));
        choices.fold(
            (text.len as f64 * sort, 0),
            |best, next| if next.0 < best.0 { next } else { best },
        )
    }
}

/// Tries thresholds on evenly spread samples of the text.
fn choose_cuts(text: &Text) -> Option<u64> {
    const WINDOW: usize = 4096;
    let windows = (text.len / (8 * WINDOW)).min(64);
    if is_short(text, longest_between(&text.starts)) || !text.fits_bytes() || windows == 0 {
        return None;
    }
    let mut sample = vec![0; windows * WINDOW];
    for (index, window) in sample.chunks_mut(WINDOW).enumerate() {
        text.copy_ranks_and_slots(index * (text.len / windows), window);
    }
    let mut prefixes: Vec<u64> = sample
        .windows(PREFIX)
        .step_by(13)
        .filter(|ranks| !ranks.contains(&0))
        .map(prefix)
        .collect();
    prefixes.sort_unstable();

    let scale = text.len as f64 / sample.len() as f64;
    let mut best = (Lengths::between(&text.starts).cheapest(text, 1.0).0, None);
    for mean_piece in [16, 24, 36, 54, 80, 120] {
        let threshold = *prefixes.get(prefixes.len() / mean_piece)?;
        let mut lengths = Lengths::default();
        for window in sample.chunks(WINDOW) {
            let cuts = (1..WINDOW - PREFIX).filter(|&at| prefix(&window[at..]) < threshold);
            cuts.chain([WINDOW]).fold(0, |start, end| {
                lengths.add(end - start);
                end
            });
        }
        let cutting = SCAN * text.len as f64 + CUT * scale * lengths.pieces();
        let cost = cutting + lengths.cheapest(text, scale).0;
        if cost < best.0 {
            best = (cost, Some(threshold));
        }
    }
    best.1
}
