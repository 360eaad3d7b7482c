//! The output queries of a scan, many at a time, so that their cache misses overlap.

use super::{Ending, Marked, Outputs};
use crate::sets::Rows;

/// Memory is asked for this many queries before it is read.
pub(super) const AHEAD: usize = 32;

/// A place in a piece of text, and the longest pattern that ends there.
///
/// Until [`Outputs::resolve`], `ending` may be the cell of any parenthesis just before the place,
/// and perhaps no pattern ends there. Listing reads that cell anyway, and so fetches it only once.
#[derive(Clone, Copy, Default)]
pub(crate) struct Hit {
    /// The offset of the last letter.
    pub(crate) offset: u32,
    pub(crate) ending: Ending,
}

impl Outputs {
    /// Lists a hit for each gap that may have a pattern at the front of `hits`, which is at least as
    /// long as `gaps`, and returns their number.
    #[inline(always)]
    pub(crate) fn find_hits(
        &self,
        gaps: &[u32],
        offset_of: impl Fn(usize) -> u32,
        hits: &mut [Hit],
    ) -> usize {
        let mut found = 0;
        match &self.marked {
            Marked::Leaves(rows) => in_stages(
                gaps,
                #[inline(always)]
                |gap| rows.aim(0, gap - 1),
                #[inline(always)]
                |probe| rows.locate(probe),
                #[inline(always)]
                |index, probe| {
                    if rows.holds(probe) {
                        let ending = Ending(rows.count(probe) + 1);
                        self.reader().prefetch(ending.0);
                        hits[found] = Hit { offset: offset_of(index), ending };
                        found += 1;
                    }
                },
            ),
            Marked::Nested(words) => {
                for (index, (&gap, hit)) in gaps.iter().zip(hits).enumerate() {
                    gaps.get(index + AHEAD).inspect(|&&ahead| words.prefetch(ahead));
                    *hit = Hit { offset: offset_of(index), ending: Ending(words.rank(gap)) };
                }
                found = gaps.len();
            }
        }
        found
    }

    /// Moves the hits at which a pattern ends to the front, each with the longest, and counts them.
    #[inline(always)]
    pub(crate) fn resolve(&self, hits: &mut [Hit]) -> usize {
        let (cells, mut found) = (self.reader(), 0);
        for index in 0..hits.len() {
            hits.get(index + AHEAD).inspect(|ahead| cells.prefetch(ahead.ending.0));
            let ending = cells.innermost(hits[index].ending.0);
            hits[found] = Hit { ending, ..hits[index] };
            found += usize::from(ending != Ending::NONE);
        }
        found
    }
}

/// Takes each gap through three stages, each some gaps behind the one before it.
#[inline(always)]
fn in_stages<A: Copy + Default, B: Copy + Default>(
    gaps: &[u32],
    first: impl Fn(u32) -> A,
    second: impl Fn(A) -> B,
    mut third: impl FnMut(usize, B),
) {
    const LAG: usize = 16;
    let (mut begun, mut advanced) = ([A::default(); LAG], [B::default(); LAG]);
    for index in 0..gaps.len() + 2 * LAG {
        let slot = index % LAG;
        if let Some(done) = index.checked_sub(2 * LAG) {
            third(done, advanced[slot]);
        }
        advanced[slot] = second(begun[slot]);
        if let Some(&gap) = gaps.get(index) {
            begun[slot] = first(gap);
        }
    }
}
