//! The XBW, its tables and their checks.

use bwx_core::{Alphabet, Rank, Symbol, SymbolVec};
use rayon::prelude::*;

use crate::Error;
use crate::bits::{Bits, RawBits};
use crate::climb::count_leaves;
use crate::descend::descend;
use crate::leaf_counts::{LeafCounts, total};
use crate::shape::Shape;

/// The trie of a collection's reversed strings, as the tables XBWT and XBWL.
///
/// Each string ends in a `$` edge, which records how many copies there are. Strings are numbered
/// by their *place*: the order in which a depth-first walk meets them.
///
/// Beside the labels it takes under 3 bits a node, 4 bytes for each distinct string, and 4 bytes
/// for each node that lies on two or more strings.
#[derive(Clone)]
pub struct Xbw {
    pub(crate) shape: Shape,
    pub(crate) copies: Vec<u32>,
    pub(crate) leaves: LeafCounts,
}

impl Xbw {
    /// Joins the tables that [`labels`](Self::labels), [`last_words`](Self::last_words) and
    /// [`copies`](Self::copies) return.
    ///
    /// It takes a parallel pass over XBWL, and a select for each node that lies on two or more
    /// strings. Its checks keep every later call safe and finite; only [`verify`](Self::verify)
    /// finds a ring of nodes that the root does not reach.
    ///
    /// ```
    /// # use bwx_xbw::{Xbw, bwx_core::{Alphabet, Strings}};
    /// let (xbw, _) = Xbw::from_strings(&Strings::from_letters(Alphabet::Dna, ["GAT", "GC"])?)?;
    /// let copy = Xbw::from_parts(xbw.labels().clone(), xbw.last_words().into(), xbw.copies().into())?;
    /// copy.verify()?;
    /// assert_eq!(copy.node_count(), 5);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NoStrings`] if `copies` is empty, [`Error::NotATrie`] if the tables contradict each
    /// other, and [`Error::Core`] if they stand for more strings or symbols than a BWT can hold.
    pub fn from_parts(labels: SymbolVec, last: Vec<u64>, copies: Vec<u32>) -> Result<Xbw, Error> {
        let require = |holds: bool, flaw| if holds { Ok(()) } else { Err(Error::NotATrie(flaw)) };
        let edges = labels.len();
        if copies.is_empty() {
            return Err(Error::NoStrings);
        }
        if total(&copies) > u32::MAX as usize {
            return Err(bwx_core::Error::TooManyStrings.into());
        }
        require(
            copies.len() == labels.count(Symbol::TERMINATOR) && !copies.contains(&0),
            "each $ edge needs a number of copies",
        )?;
        require(last.len() == edges.div_ceil(64), "XBWT and XBWL differ in length")?;

        let shape = Shape::new(labels, Bits::from(RawBits::from_words(last, edges)));
        require(
            shape.last.get(edges - 1) && shape.last.ones() == shape.node_count(),
            "XBWL does not close a group for each node",
        )?;
        require(has_distinct_siblings(&shape), "two edges of a node have the same label")?;
        let leaves = count_leaves(&shape, &copies)?;
        Ok(Xbw { shape, copies, leaves })
    }

    /// Checks that the root reaches every node, by a parallel walk of one rank and one select a node.
    ///
    /// # Errors
    ///
    /// [`Error::NotATrie`] if it does not.
    pub fn verify(&self) -> Result<(), Error> {
        let reached = descend(
            &self.shape,
            (),
            #[inline(always)]
            |edges, (), next| {
                for edge in edges {
                    let (symbol, child) = self.shape.follow(edge);
                    if symbol != Symbol::TERMINATOR {
                        next.push((child, ()));
                    }
                }
            },
        );
        if reached < self.node_count() {
            return Err(Error::NotATrie("the root does not reach every node"));
        }
        Ok(())
    }

    /// XBWT: for each node in turn, the labels of its edges. Constant time.
    #[doc(alias = "XBWT")]
    pub fn labels(&self) -> &SymbolVec {
        &self.shape.labels
    }

    /// XBWL: bit `i % 64` of word `i / 64` is set if label `i` is its node's last. Constant time.
    #[doc(alias = "XBWL")]
    pub fn last_words(&self) -> &[u64] {
        self.shape.last.words()
    }

    /// XBWD: the number of edges of each node, in constant time each.
    #[doc(alias = "XBWD")]
    pub fn group_sizes(&self) -> impl ExactSizeIterator<Item = usize> {
        let (last, mut first) = (&self.shape.last, 0);
        (0..self.node_count()).map(move |_| {
            let size = last.next(true, first, last.len()) + 1 - first;
            first += size;
            size
        })
    }

    /// For each `$` in XBWT, the copies of the string that ends there. Constant time.
    pub fn copies(&self) -> &[u32] {
        &self.copies
    }

    /// The alphabet of the labels. Constant time.
    pub fn alphabet(&self) -> Alphabet {
        self.shape.labels.alphabet()
    }

    /// The nodes, with the root and without the leaves under `$` edges. Constant time.
    pub fn node_count(&self) -> usize {
        self.shape.node_count()
    }

    /// The strings, copies included. Constant time.
    pub fn string_count(&self) -> usize {
        self.leaves.get(0)
    }

    /// The letters and terminators of all strings: the length of the BWT. Constant time.
    pub fn symbol_count(&self) -> usize {
        self.leaves.first_row(self.node_count())
    }

    /// The memory in use.
    pub fn heap_bytes(&self) -> usize {
        let tables = self.shape.labels.heap_bytes() + self.shape.last.heap_bytes();
        tables + size_of_val(self.copies()) + self.leaves.heap_bytes()
    }

    /// The strings below an edge, given its label and where it leads.
    #[inline(always)]
    pub(crate) fn strings_below(&self, (symbol, target): (Symbol, usize)) -> usize {
        match symbol {
            Symbol::TERMINATOR => self.copies[target] as usize,
            _ => self.leaves.get(target),
        }
    }
}

fn has_distinct_siblings(shape: &Shape) -> bool {
    let forks = shape.stretches().into_par_iter().flat_map_iter(|nodes| shape.forks(nodes));
    forks.all(|fork| {
        let mut distinct = 0;
        shape.labels.for_each_symbol_in(fork.edges.clone(), |_, _| distinct += 1);
        distinct == fork.edges.len()
    })
}

impl std::fmt::Debug for Xbw {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Xbw")
            .field("nodes", &self.node_count())
            .field("strings", &self.string_count())
            .field("labels", self.labels())
            .finish_non_exhaustive()
    }
}
