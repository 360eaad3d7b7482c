//! From a BWT to an XBW: keep the first row of each symbol in each interval.

use std::ops::Range;

use bwx_bwt::tables;
use bwx_core::internal::checkpoint;
use bwx_core::{Layout, Permutation, Rank, Strings, Symbol, SymbolVec, accelerated};
use rayon::prelude::*;

use crate::bits::{Bits, RawBits};
use crate::leaf_counts::LeafCounts;
use crate::regroup::depth_first_order;
use crate::shape::Shape;
use crate::{Error, Xbw};

impl Xbw {
    /// The trie whose paths spell the strings, first letter first, and for each place in it the
    /// string's number in `strings`.
    ///
    /// It builds the BWT of the reversed strings, and calls [`from_bwt`](Self::from_bwt).
    ///
    /// ```
    /// use bwx_xbw::Xbw;
    /// use bwx_xbw::bwx_core::{Alphabet, Strings};
    ///
    /// let words = Strings::from_letters(Alphabet::Bytes, ["tea", "inn", "ten"])?;
    /// let (trie, numbers) = Xbw::from_strings(&words)?;
    /// let below_te = trie.root().descend(b"te").unwrap().leaves();
    /// let found: Vec<u32> = below_te.map(|place| numbers.as_slice()[place.index()]).collect();
    /// assert_eq!(found, [0, 2]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NoStrings`] if there are none, and [`Error::Construction`] if the BWT cannot be built.
    pub fn from_strings(strings: &Strings) -> Result<(Xbw, Permutation), Error> {
        Xbw::from_bwt(&bwx_bwt::construct(strings.reversed())?)
    }

    /// The XBW of a multi-string BWT, and for each place in it the string's place in the BWT.
    ///
    /// A node's edges stand in the order in which its interval first shows their labels. No string
    /// moves if the BWT is *planar*, with each symbol in one piece within each interval, as in the
    /// optimal and colexicographic orders. Copies of a string keep their relative order.
    ///
    /// It takes two parallel passes over the runs, and ranks only for the intervals of two or
    /// more rows. The work space is 3 bits a row.
    ///
    /// **It does not check that `bwt` is a BWT.** Any other sequence with a terminator gives an
    /// `Xbw` with rings of nodes that the root does not reach: safe to use, but its counts include
    /// those nodes. [`verify`](Self::verify) fails exactly then, so call it on symbols from outside.
    ///
    /// ```
    /// use bwx_xbw::bwx_core::{Alphabet, Strings};
    /// use bwx_xbw::{Xbw, bwx_bwt};
    ///
    /// let bwt = bwx_bwt::construct(Strings::from_letters(Alphabet::Dna, ["GAT", "CAT"])?)?;
    /// let (xbw, _) = Xbw::from_bwt(&bwt)?;
    /// xbw.verify()?;
    /// assert_eq!(xbw.root().descend(b"TA").unwrap().leaf_count(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NoStrings`] if there is no terminator, and [`Error::Core`] if there are 2^32 or more.
    pub fn from_bwt(bwt: &SymbolVec) -> Result<(Xbw, Permutation), Error> {
        let strings = match u32::try_from(bwt.count(Symbol::TERMINATOR)) {
            Ok(0) => return Err(Error::NoStrings),
            Ok(strings) => strings,
            Err(_) => return Err(bwx_core::Error::TooManyStrings.into()),
        };
        let words = tables::interval_starts(bwt);
        let starts = Bits::from(RawBits::from_words(words.words(), bwt.len()));
        drop(words);

        let surveys = survey_blocks(bwt, &starts);
        let copies: Vec<u32> = surveys.iter().flat_map(|survey| &survey.copies).copied().collect();
        let later_edges = || surveys.iter().flat_map(|survey| &survey.later_edges);
        let leaves = LeafCounts::new(starts.ones(), shared_nodes(&starts))?;

        // Each letter labels an edge for each interval whose suffix starts with it.
        let first_nodes: Vec<usize> =
            bwt.first_rows().iter().map(|&row| starts.rank(row)).collect();
        let mut counts: Vec<usize> = first_nodes.windows(2).map(|pair| pair[1] - pair[0]).collect();
        counts[Symbol::TERMINATOR.index()] = copies.len();

        let mut kept = starts.into_raw();
        later_edges().for_each(|&row| kept.flip(row));
        let kept = Bits::from(kept);
        let mut last = RawBits::from_words(std::iter::repeat(!0), kept.ones());
        later_edges().for_each(|&row| last.flip(kept.rank(row) - 1));

        let layout = Layout::choose(kept.ones(), surveys.iter().map(|survey| survey.runs).sum());
        let shape = Shape::new(keep_rows(bwt, &kept, &counts, layout)?, last.into());
        let order = if surveys.iter().all(|survey| survey.is_planar) {
            Permutation::identity(strings)
        } else {
            depth_first_order(bwt)?
        };
        Ok((Xbw { shape, copies, leaves }, order))
    }
}

/// The number and size of each interval of two or more rows.
fn shared_nodes(starts: &Bits) -> impl Iterator<Item = (usize, u32)> + Clone {
    starts.gaps(0, starts.len()).scan(0, |skipped, (second_row, more_rows)| {
        let node = second_row - 1 - *skipped;
        *skipped += more_rows;
        Some((node, more_rows as u32 + 1))
    })
}

/// What a stretch of whole intervals holds.
struct Survey {
    /// The rows, other than its first, at which an interval shows a new symbol.
    later_edges: Vec<usize>,
    /// The terminators of each interval that has any.
    copies: Vec<u32>,
    runs: usize,
    is_planar: bool,
}

fn survey_blocks(bwt: &SymbolVec, starts: &Bits) -> Vec<Survey> {
    let border = |block: usize| starts.select(starts.rank(bwt.len().min(block * SymbolVec::BLOCK)));
    (0..bwt.len().div_ceil(SymbolVec::BLOCK))
        .into_par_iter()
        .map(|block| {
            checkpoint();
            accelerated(
                #[inline(always)]
                || survey(bwt, starts, border(block)..border(block + 1)),
            )
        })
        .collect()
}

#[inline(always)]
fn survey(bwt: &SymbolVec, starts: &Bits, rows: Range<usize>) -> Survey {
    let mut found =
        Survey { later_edges: Vec::new(), copies: Vec::new(), runs: 0, is_planar: true };
    let mut latest_ends = vec![0; bwt.alphabet().size()];
    let mut row = rows.start;
    bwt.for_each_run(
        rows,
        #[inline(always)]
        |symbol, len| {
            let latest_end = std::mem::replace(&mut latest_ends[symbol.index()], row + len);
            let mut is_new_edge = true;
            if !starts.get(row) {
                is_new_edge = starts.rank(latest_end) < starts.rank(row);
                found.is_planar &= is_new_edge;
                found.later_edges.extend(is_new_edge.then_some(row));
            }
            if symbol == Symbol::TERMINATOR {
                for terminator in row..row + len {
                    let is_first = starts.get(terminator) || (terminator == row && is_new_edge);
                    match found.copies.last_mut() {
                        Some(copies) if !is_first => *copies += 1,
                        _ => found.copies.push(1),
                    }
                }
            }
            found.runs += 1;
            row += len;
        },
    );
    found
}

/// The symbols of the rows marked in `kept`, of which there are `counts[code]` of each.
fn keep_rows(
    bwt: &SymbolVec,
    kept: &Bits,
    counts: &[usize],
    layout: Layout,
) -> Result<SymbolVec, Error> {
    SymbolVec::from_blocks(bwt.alphabet(), counts, layout, |edges, sink| {
        checkpoint();
        let (mut row, mut edge) = (kept.select(edges.start), edges.start);
        accelerated(
            #[inline(always)]
            || {
                bwt.for_each_run(
                    row..kept.select(edges.end),
                    #[inline(always)]
                    |symbol, len| {
                        row += len;
                        let end = kept.rank(row);
                        sink.push(symbol, end - std::mem::replace(&mut edge, end));
                    },
                );
            },
        );
        Ok(())
    })
}
