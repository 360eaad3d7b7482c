//! Arranging the groups of a symbol sequence: the intervals of a BWT, or the nodes of an XBW.

use std::ops::Range;

use bwx_core::{Rank, Symbol, SymbolVec, accelerated};
use rayon::prelude::*;

use crate::patches::Patches;
use crate::solver::Chain;

/// Groups in one parallel task, give or take a chain.
const GROUPS_PER_TASK: usize = 4096;
const PREFETCH_DISTANCE: usize = 16;

/// A string order under which each symbol stands in one piece within its interval.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Arrangement {
    /// The fewest runs that any order gives.
    #[default]
    Optimal,
    /// Sorted by the reversed strings, as by `ropebwt -s`.
    #[doc(alias = "RLO")]
    Colex,
    /// Sorted by the reverse complements, as by `ropebwt -r`. Outside DNA it equals colex.
    Rclo,
}

/// Rows whose symbols may be permuted. All rows outside groups are fixed.
pub(crate) trait Group: Sync {
    fn rows(&self) -> Range<usize>;
}

/// Is told where the pieces of the groups go.
pub(crate) trait OnMove<G>: Sync {
    /// The piece at these offsets when the symbols ascend goes to the offset `arranged`.
    fn moved(&self, group: &G, sorted: Range<usize>, arranged: usize);

    /// Asks for the memory that the moves of `group` will need.
    fn prefetch(&self, _group: &G) {}
}

impl<G, F: Fn(&G, Range<usize>, usize) + Sync> OnMove<G> for F {
    #[inline(always)]
    fn moved(&self, group: &G, sorted: Range<usize>, arranged: usize) {
        self(group, sorted, arranged);
    }
}

/// The patches that arrange `groups`, which are sorted by row and disjoint.
///
/// Groups that touch form a chain. A fixed row between two chains makes them independent, which is
/// where the work is cut for threads.
pub(crate) fn arrange_sequence<G: Group>(
    symbols: &SymbolVec,
    groups: &[G],
    arrangement: Arrangement,
    on_move: &impl OnMove<G>,
) -> Patches {
    let mut tasks = Vec::new();
    let mut rest = groups;
    while !rest.is_empty() {
        let last = GROUPS_PER_TASK.min(rest.len()) - 1;
        let task;
        (task, rest) = rest.split_at(last + chain_len(&rest[last..]));
        tasks.push(task);
    }
    let arrange_task = |groups| {
        bwx_core::internal::checkpoint();
        let mut arranger = Arranger::new(symbols, arrangement);
        accelerated(
            #[inline(always)]
            || arranger.arrange_chains(groups, on_move),
        );
        arranger.patches
    };
    let parts: Vec<Patches> = tasks.into_par_iter().map(arrange_task).collect();
    let mut patches = Patches::new(symbols.alphabet().size());
    parts.into_iter().for_each(|part| patches.append(part));
    patches
}

/// The number of groups in the chain that starts `groups`.
#[inline(always)]
fn chain_len(groups: &[impl Group]) -> usize {
    1 + groups.windows(2).take_while(|pair| pair[0].rows().end == pair[1].rows().start).count()
}

/// The rows of a group that hold one symbol.
struct Piece {
    symbol: Symbol,
    /// Its offsets in the group when the symbols ascend.
    sorted: Range<usize>,
}

struct Arranger<'a> {
    symbols: &'a SymbolVec,
    arrangement: Arrangement,
    chain: Chain<Symbol>,
    /// The pieces of each group of the chain, by ascending symbol.
    pieces: Vec<Piece>,
    patches: Patches,
}

impl<'a> Arranger<'a> {
    fn new(symbols: &'a SymbolVec, arrangement: Arrangement) -> Self {
        let patches = Patches::new(symbols.alphabet().size());
        Arranger { symbols, arrangement, chain: Chain::new(), pieces: Vec::new(), patches }
    }

    #[inline(always)]
    fn arrange_chains<G: Group>(&mut self, mut groups: &[G], on_move: &impl OnMove<G>) {
        while !groups.is_empty() {
            let len = chain_len(groups);
            for ahead in groups.iter().skip(PREFETCH_DISTANCE).take(len) {
                self.symbols.prefetch(ahead.rows().start);
                on_move.prefetch(ahead);
            }
            let chain;
            (chain, groups) = groups.split_at(len);
            if self.arrangement == Arrangement::Optimal {
                self.solve_chain(chain, on_move);
            } else {
                for group in chain {
                    self.sort_group(group, on_move);
                }
            }
        }
    }

    #[inline(always)]
    fn sort_group<G: Group>(&mut self, group: &G, on_move: &impl OnMove<G>) {
        self.pieces.clear();
        self.read_pieces(group.rows());
        if self.arrangement == Arrangement::Rclo {
            let alphabet = self.symbols.alphabet();
            self.pieces.sort_unstable_by_key(|piece| alphabet.complement(piece.symbol));
        }
        write_group(group, self.pieces.iter(), &mut self.patches, on_move);
    }

    /// The fixed rows on either side take part as groups of one symbol.
    #[inline(always)]
    fn solve_chain<G: Group>(&mut self, groups: &[G], on_move: &impl OnMove<G>) {
        let rows = groups[0].rows().start..groups[groups.len() - 1].rows().end;
        self.chain.clear();
        self.pieces.clear();
        let has_row_before = self.push_fixed_row(rows.start.wrapping_sub(1));
        for group in groups {
            let first = self.pieces.len();
            self.read_pieces(group.rows());
            self.chain.push(self.pieces[first..].iter().map(|piece| piece.symbol));
        }
        self.push_fixed_row(rows.end);
        self.chain.solve();

        let mut rest = self.pieces.as_slice();
        for (group, ends) in groups.iter().zip(self.chain.ends().skip(has_row_before.into())) {
            let pieces;
            (pieces, rest) = rest.split_at(ends.size);
            let arranged = ends.order().map(|member| &pieces[member]);
            write_group(group, arranged, &mut self.patches, on_move);
        }
    }

    /// Returns whether there is such a row.
    #[inline(always)]
    fn push_fixed_row(&mut self, row: usize) -> bool {
        let Some(symbol) = self.symbols.get(row) else { return false };
        self.chain.push([symbol]);
        true
    }

    #[inline(always)]
    fn read_pieces(&mut self, rows: Range<usize>) {
        let mut offset = 0;
        self.symbols.for_each_count_in(
            rows,
            #[inline(always)]
            |symbol, count| {
                let end = offset + count;
                self.pieces.push(Piece { symbol, sorted: offset..end });
                offset = end;
            },
        );
    }
}

#[inline(always)]
fn write_group<'p, G: Group>(
    group: &G,
    pieces: impl Iterator<Item = &'p Piece>,
    patches: &mut Patches,
    on_move: &impl OnMove<G>,
) {
    let (start, mut offset) = (group.rows().start, 0);
    for piece in pieces {
        on_move.moved(group, piece.sorted.clone(), offset);
        patches.set(start + offset..start + offset + piece.sorted.len(), piece.symbol);
        offset += piece.sorted.len();
    }
}
