//! The number of strings below each node, which is the size of its interval in the BWT.

use std::ops::Range;

use bwx_core::internal::checkpoint;
use bwx_core::{Buffer, SymbolVec, accelerated};

use crate::Error;
use crate::bits::{Bits, RawBits};

const SUM_EVERY: usize = 64;
const CHECKPOINT_EVERY: usize = 1 << 18;

/// Most nodes lie on a single string, so only the others, the *shared* nodes, store a number.
#[derive(Clone)]
pub(crate) struct LeafCounts {
    is_shared: Bits,
    /// For each shared node, its strings less one.
    extras: Buffer<u32>,
    /// The sum of the extras before every [`SUM_EVERY`]th.
    sums: Vec<usize>,
}

impl LeafCounts {
    /// `shared` lists each shared node once, in any order, with the strings below it.
    pub(crate) fn new(
        node_count: usize,
        shared: impl Iterator<Item = (usize, u32)> + Clone,
    ) -> Result<LeafCounts, Error> {
        let shared = shared.enumerate().map(|(number, node)| {
            if number % CHECKPOINT_EVERY == 0 {
                checkpoint();
            }
            node
        });
        let mut marks = RawBits::zeros(node_count);
        shared.clone().for_each(|(node, _)| marks.flip(node));
        let is_shared = Bits::from(marks);

        let mut extras = Buffer::zeroed(is_shared.ones());
        accelerated(
            #[inline(always)]
            || {
                for (node, strings) in shared {
                    extras[is_shared.rank(node)] = strings - 1;
                }
            },
        );

        let mut sums = vec![0];
        for chunk in extras.chunks(SUM_EVERY) {
            let through = sums[sums.len() - 1] + total(chunk);
            if node_count + through > SymbolVec::MAX_LEN {
                return Err(bwx_core::Error::TooManySymbols.into());
            }
            sums.push(through);
        }
        Ok(LeafCounts { is_shared, extras, sums })
    }

    #[inline(always)]
    pub(crate) fn get(&self, node: usize) -> usize {
        if self.is_shared.get(node) {
            1 + self.extras[self.shared_before(node)] as usize
        } else {
            1
        }
    }

    #[inline(always)]
    pub(crate) fn shared_before(&self, node: usize) -> usize {
        self.is_shared.rank(node)
    }

    /// The strings beyond one a node, over a range of [`shared_before`](Self::shared_before).
    #[inline(always)]
    pub(crate) fn extras_in(&self, shared: Range<usize>) -> usize {
        total(&self.extras[shared])
    }

    /// Where a node's interval starts in the BWT. `node` may be the number of nodes.
    pub(crate) fn first_row(&self, node: usize) -> usize {
        let shared = self.shared_before(node);
        node + self.sums[shared / SUM_EVERY] + self.extras_in(shared - shared % SUM_EVERY..shared)
    }

    /// The node whose interval holds `row`, by binary search.
    pub(crate) fn node_of_row(&self, row: usize) -> usize {
        let (mut node, mut after) = (0, self.is_shared.len());
        while after - node > 1 {
            let middle = node.midpoint(after);
            *(if self.first_row(middle) <= row { &mut node } else { &mut after }) = middle;
        }
        node
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.is_shared.heap_bytes() + size_of_val(&*self.extras) + size_of_val(&*self.sums)
    }
}

#[inline(always)]
pub(crate) fn total(counts: &[u32]) -> usize {
    counts.iter().map(|&count| count as usize).sum()
}
