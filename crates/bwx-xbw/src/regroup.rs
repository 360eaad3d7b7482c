//! Where the strings of a BWT go when each symbol of each interval is gathered in one piece.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use bwx_core::walk::{Interval, Next, Visitor, walk};
use bwx_core::{Permutation, Rank, Symbol, SymbolVec};

use crate::Error;

/// The strings' places in the BWT, in the order of a depth-first walk that takes each node's edges
/// by first appearance. It moves each string once for each fork on its path.
pub(crate) fn depth_first_order(bwt: &SymbolVec) -> Result<Permutation, Error> {
    let strings = bwt.count(Symbol::TERMINATOR) as u32;
    let regroup = Regroup { bwt, order: (0..strings).map(AtomicU32::new).collect() };
    walk(bwt, &regroup, 0);
    Ok(Permutation::new(regroup.order.into_iter().map(AtomicU32::into_inner).collect())?)
}

struct Regroup<'a> {
    bwt: &'a SymbolVec,
    /// When an interval is visited, a stretch of this lists the strings of its rows.
    order: Vec<AtomicU32>,
}

#[derive(Default)]
struct Scratch {
    strings: Vec<u32>,
    /// For each child that has appeared, where its next string goes.
    cursors: Vec<Option<usize>>,
}

impl Visitor for Regroup<'_> {
    /// Where the interval's stretch starts.
    type Payload = usize;
    type Local = Scratch;

    #[inline(always)]
    fn visit(
        &self,
        scratch: &mut Scratch,
        interval: &Interval,
        first: usize,
        next: &mut Next<usize>,
    ) {
        let children = interval.children();
        if let [only] = children {
            return next.follow(only, first);
        }
        let Scratch { strings, cursors } = scratch;
        strings.clear();
        strings
            .extend(self.order[first..][..interval.rows().len()].iter().map(|s| s.load(Relaxed)));
        cursors.clear();
        cursors.resize(children.len(), None);

        let (mut strings, mut free) = (strings.iter(), first);
        self.bwt.for_each_run(interval.rows(), |symbol, len| {
            let child = children.partition_point(|child| child.symbol() < symbol);
            let cursor = cursors[child].get_or_insert_with(|| {
                let start = free;
                free += children[child].size();
                next.follow(&children[child], start);
                start
            });
            for (slot, &string) in self.order[*cursor..][..len].iter().zip(&mut strings) {
                slot.store(string, Relaxed);
            }
            *cursor += len;
        });
    }
}
