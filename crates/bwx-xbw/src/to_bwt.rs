//! From an XBW to a BWT: repeat each label once for each string below its edge.
//!
//! The edges of a run of labels lead to consecutive nodes, so a run is converted whole.

use std::ops::Range;

use bwx_core::internal::checkpoint;
use bwx_core::{Layout, RunSink, Symbol, SymbolVec, accelerated};

use crate::leaf_counts::total;
use crate::{Error, Xbw};

/// Where the next edge with some label leads.
struct Cursor {
    target: usize,
    shared_before: usize,
}

impl Xbw {
    /// The BWT of the strings in the order of their places. It has the same runs as XBWT, and
    /// [`bwx_bwt::tables`] gives its LCP and LRS.
    ///
    /// It takes one parallel pass over the runs, and no work space.
    ///
    /// ```
    /// # use bwx_xbw::{Xbw, bwx_bwt, bwx_core::{Alphabet, Strings}};
    /// let strings = Strings::from_letters(Alphabet::Dna, ["CA", "GT", "TA"])?;
    /// let (xbw, order) = Xbw::from_bwt(&bwx_bwt::construct(strings.clone())?)?;
    /// assert_eq!(xbw.to_bwt()?, bwx_bwt::construct(strings.permuted(&order)?)?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Core`] if the BWT does not fit a [`SymbolVec`].
    pub fn to_bwt(&self) -> Result<SymbolVec, Error> {
        let mut counts = vec![self.string_count()];
        counts.extend(self.symbols().skip(1).map(|letter| {
            let nodes = self.shape.targets(letter);
            self.leaves.first_row(nodes.end) - self.leaves.first_row(nodes.start)
        }));
        let layout = Layout::choose(self.symbol_count(), self.labels().run_count());
        SymbolVec::from_blocks(self.alphabet(), &counts, layout, |rows, sink| {
            checkpoint();
            if !rows.is_empty() {
                accelerated(
                    #[inline(always)]
                    || self.write_rows(rows, sink),
                );
            }
            Ok(())
        })
    }

    fn symbols(&self) -> impl Iterator<Item = Symbol> {
        (0..self.alphabet().size() as u16).map(Symbol::new)
    }

    #[inline(always)]
    fn write_rows(&self, rows: Range<usize>, sink: &mut RunSink) {
        let nodes = self.leaves.node_of_row(rows.start)..self.leaves.node_of_row(rows.end - 1) + 1;
        let edges = self.shape.first_edge(nodes.start)..self.shape.first_edge(nodes.end);
        let mut cursors = self.cursors_at(edges.start);
        let mut row = self.leaves.first_row(nodes.start);
        self.labels().for_each_run(
            edges,
            #[inline(always)]
            |symbol, len| {
                let end = row + self.advance(&mut cursors[symbol.index()], symbol, len);
                // The first and the last node may reach into other blocks.
                sink.push(symbol, end.min(rows.end).saturating_sub(row.max(rows.start)));
                row = end;
            },
        );
    }

    fn cursors_at(&self, edge: usize) -> Vec<Cursor> {
        let cursor = |symbol| {
            let target = self.shape.next_target(symbol, edge);
            let node = if symbol == Symbol::TERMINATOR { 0 } else { target };
            Cursor { target, shared_before: self.leaves.shared_before(node) }
        };
        self.symbols().map(cursor).collect()
    }

    /// Passes `edges` edges labelled `symbol`, and returns the strings below them.
    #[inline(always)]
    fn advance(&self, cursor: &mut Cursor, symbol: Symbol, edges: usize) -> usize {
        cursor.target += edges;
        if symbol == Symbol::TERMINATOR {
            return total(&self.copies[cursor.target - edges..cursor.target]);
        }
        let shared = cursor.shared_before..self.leaves.shared_before(cursor.target);
        cursor.shared_before = shared.end;
        edges + self.leaves.extras_in(shared)
    }
}
