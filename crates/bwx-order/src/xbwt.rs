//! Arranging the labels of an XBW.

use std::ops::Range;

use bwx_core::{Error, Rank, SymbolVec};

use crate::arrangement::{Arrangement, Group, arrange_sequence};

impl Group for Range<usize> {
    #[inline(always)]
    fn rows(&self) -> Range<usize> {
        self.clone()
    }
}

/// Permutes the labels within each node of an XBW as [`arrange`](crate::arrange) does the intervals
/// of its BWT, which leaves both with the same number of runs.
///
/// `labels` is XBWT, and `last` is XBWL: bit `i % 64` of word `i / 64` is set if label `i` is the
/// last of its node. Nodes keep their numbers, and labels their ranks. Fails, changing nothing, if
/// `last` has too few words or the final label ends no node.
///
/// It takes a pass over `last`, a counting pass over `labels`, and about 30 bytes and a few rank
/// queries for each node with several labels.
#[doc(alias = "Min-Permutation-XBWT")]
pub fn arrange_xbwt(
    labels: &mut SymbolVec,
    last: &[u64],
    arrangement: Arrangement,
) -> Result<(), Error> {
    let nodes = branching_nodes(last, labels.len())?;
    let patches = arrange_sequence(labels, &nodes, arrangement, &|_: &_, _, _| {});
    patches.apply(labels);
    Ok(())
}

/// The labels of each node that has several: a stretch of zero bits, and the one bit after it.
fn branching_nodes(last: &[u64], len: usize) -> Result<Vec<Range<usize>>, Error> {
    let (expected, found) = (len.div_ceil(64), last.len());
    let words = last.get(..expected).ok_or(Error::LengthMismatch { expected, found })?;
    let mut nodes: Vec<Range<usize>> = Vec::new();
    for (index, word) in words.iter().enumerate() {
        let mut zeros = !word & u64::MAX >> (64 * index + 64).saturating_sub(len);
        while zeros != 0 {
            let label = 64 * index + zeros.trailing_zeros() as usize;
            match nodes.last_mut() {
                Some(node) if node.end == label + 1 => node.end += 1,
                _ => nodes.push(label..label + 2),
            }
            zeros &= zeros - 1;
        }
    }
    match nodes.last() {
        Some(node) if node.end > len => {
            Err(Error::LengthMismatch { expected: node.end, found: len })
        }
        _ => Ok(nodes),
    }
}
