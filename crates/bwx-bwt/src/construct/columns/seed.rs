//! Starts the partial BWT from the tails of pieces that are too long for the rounds.

use std::ops::Range;

use rayon::prelude::*;

use super::queue::{Queue, Segment};
use super::slab::Slab;
use crate::construct::Error;
use crate::construct::plan::Plan;
use crate::construct::suffix_array::SortedSuffixes;
use crate::construct::text::Text;

type Seed<const P: usize> = (Vec<Slab<P>>, Vec<Segment>, Vec<u32>);

/// The BWT of the tails. Where it would hold a terminator, the piece's next symbol is queued.
/// Last come the numbers of those pieces, in the order of the queue.
pub(super) fn sort_tails<const P: usize>(
    text: &Text,
    tails: &[Range<usize>],
    plan: &Plan,
    queue: &mut Queue,
) -> Result<Seed<P>, Error> {
    let sorted = SortedSuffixes::new(text, tails.iter().cloned(), plan.widest_narrow_text)?;
    let mut end = 0;
    let tail_starts: Vec<usize> = tails
        .iter()
        .map(|tail| {
            end += tail.len() + 1;
            end - tail.len() - 1
        })
        .collect();

    let slab_from = |base: usize| {
        let mut ranks = sorted.ranks_before(base..sorted.len().min(base + plan.slab_limit));
        let whole_tails = ranks.iter().enumerate().filter(|&(_, &rank)| rank == 0);
        let insertions: Vec<(u32, u32)> = whole_tails
            .map(|(offset, _)| {
                let position = sorted.position(base + offset);
                let piece = tail_starts.partition_point(|&start| start < position) as u32;
                (offset as u32, piece)
            })
            .collect();
        ranks.retain(|&rank| rank != 0);
        ranks.iter_mut().for_each(|rank| *rank -= 1);
        (Slab::from_codes(&ranks, text.symbols.len()), (base, insertions))
    };
    let bases = (0..sorted.len().max(1)).into_par_iter().step_by(plan.slab_limit);
    let (slabs, queued): (Vec<_>, Vec<_>) = bases.map(slab_from).unzip();

    let mut pieces = Vec::new();
    let segments = queued.into_iter().map(|(base, insertions)| {
        let entries = pieces.len()..pieces.len() + insertions.len();
        for (rank, piece) in insertions {
            queue.ranks[pieces.len()] = rank;
            pieces.push(piece);
        }
        Segment { entries, base }
    });
    Ok((slabs, segments.collect(), pieces))
}
