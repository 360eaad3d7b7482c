//! The tables and the trie of a few short strings, for people to read.
//!
//! ```
//! use bwx::explain::Explanation;
//! use bwx::{Alphabet, Order, Strings};
//!
//! let strings = Strings::from_letters(Alphabet::Bytes, ["abaa", "abba", "baba", "bbaa"])?;
//! let explanation = Explanation::new(&strings, Order::Input)?;
//! assert!(explanation.table().contains("11 runs in input order, 9 in optimal order"));
//! assert!(explanation.svg()?.starts_with("<svg"));
//! # Ok::<(), bwx::Error>(())
//! ```

mod columns;
mod picture;
mod svg;
mod table;
mod tree;

use std::ops::Range;

use bwx_bwt::tables;
use bwx_core::{Alphabet, Strings, Symbol};
use bwx_io::container::Order;
use bwx_io::sequences::Reader;
use bwx_xbw::Xbw;

use crate::{Builder, Error, Index, Result};

/// A small collection's BWT, XBW and failure links, computed by the code that serves large ones.
#[derive(Clone, Debug)]
pub struct Explanation {
    strings: Strings,
    /// The same in every order.
    suffixes: Vec<Suffix>,
    intervals: Vec<Interval>,
    /// In input order, in optimal order, and in the chosen order if that is another.
    transforms: Vec<Transform>,
    chosen: usize,
}

#[derive(Clone, Debug)]
struct Suffix {
    letters: Vec<u8>,
    lcp: usize,
}

/// The rows of one suffix: a node of the trie.
#[derive(Clone, Debug)]
struct Interval {
    rows: Range<usize>,
    parent: usize,
    failure: usize,
    /// Its part of XBWT, in the chosen order.
    labels: Vec<Symbol>,
}

/// The BWT in one order.
#[derive(Clone, Debug)]
struct Transform {
    order: Order,
    symbols: Vec<Symbol>,
    /// The input number of each row's string.
    strings: Vec<usize>,
    runs: usize,
}

impl Explanation {
    /// The most symbols, letters and terminators together, that are explained.
    pub const MAX_SYMBOLS: usize = 2000;

    /// The most symbols that [`svg`](Self::svg) draws.
    pub const MAX_DRAWN_SYMBOLS: usize = 200;

    /// Explains one or more strings in the given order. The time is that of writing every suffix.
    pub fn new(strings: &Strings, order: Order) -> Result<Self> {
        if strings.symbol_count() > Self::MAX_SYMBOLS {
            return Err(too_large_to_explain());
        }
        let mut orders = vec![Order::Input, Order::Optimal];
        if !orders.contains(&order) {
            orders.push(order);
        }
        let chosen = orders.iter().take_while(|&&other| other != order).count();
        let build = |order| Builder::new().order(order).build(strings.clone());
        let indexes = orders.into_iter().map(build).collect::<Result<Vec<_>>>()?;
        let transforms = indexes.iter().map(Transform::new).collect::<Result<Vec<_>>>()?;
        let suffixes = suffixes(&indexes[chosen], &transforms[chosen], strings)?;
        let intervals = intervals(&indexes[chosen], &suffixes)?;
        Ok(Self { strings: strings.clone(), suffixes, intervals, transforms, chosen })
    }

    /// Like [`new`](Self::new), and reads no further than the limit.
    pub fn read(reader: &mut Reader, order: Order) -> Result<Self> {
        match reader.next_batch(|size| size.symbols <= Self::MAX_SYMBOLS)? {
            Some(batch) if reader.is_finished() => Self::new(&batch.strings, order),
            Some(_) => Err(too_large_to_explain()),
            None => Err(Error::refused("there are no strings to explain")),
        }
    }

    /// An aligned table with a line for each row of the BWT, and a summary. All of it is printable
    /// ASCII. Linear in its size.
    pub fn table(&self) -> String {
        table::render(self)
    }

    /// An SVG picture of the trie with its failure links, beside the BWT in input order and in
    /// optimal order. Quadratic in the symbols.
    pub fn svg(&self) -> Result<String> {
        if self.suffixes.len() > Self::MAX_DRAWN_SYMBOLS {
            return Err(Error::refused(format!(
                "the input has {} symbols, and a picture holds at most {}",
                self.suffixes.len(),
                Self::MAX_DRAWN_SYMBOLS
            )));
        }
        Ok(picture::render(self))
    }

    fn chosen(&self) -> &Transform {
        &self.transforms[self.chosen]
    }

    fn alphabet(&self) -> Alphabet {
        self.strings.alphabet()
    }

    fn spell_symbol(&self, symbol: Symbol) -> String {
        self.alphabet().decode(symbol).map_or("$".into(), |letter| spell(&[letter]))
    }
}

impl Transform {
    fn new(index: &Index) -> Result<Self> {
        let numbers: Vec<u32> = index.catalog().input_numbers()?.collect();
        let places = tables::document_array(index.bwt())?;
        Ok(Self {
            order: index.catalog().order(),
            symbols: index.bwt().iter().collect(),
            strings: places.iter().map(|place| numbers[place as usize] as usize).collect(),
            runs: index.run_count(),
        })
    }
}

fn suffixes(index: &Index, transform: &Transform, strings: &Strings) -> Result<Vec<Suffix>> {
    let (lengths, lcp) = (tables::suffix_lengths(index.bwt())?, tables::lcp(index.bwt())?);
    let strings: Vec<Vec<u8>> = strings.iter().collect();
    let rows = transform.strings.iter().zip(lengths.iter().zip(lcp.iter()));
    let suffix = |(&string, (length, lcp)): (&usize, (u64, u64))| {
        let string = &strings[string];
        Suffix { letters: string[string.len() - length as usize..].to_vec(), lcp: lcp as usize }
    };
    Ok(rows.map(suffix).collect())
}

fn intervals(index: &Index, suffixes: &[Suffix]) -> Result<Vec<Interval>> {
    let (xbw, _) = Xbw::from_bwt(index.bwt())?;
    let mut labels = xbw.labels().iter();
    let nodes = (0..xbw.node_count()).filter_map(|number| xbw.node(number));
    let (mut intervals, mut row) = (Vec::new(), 0);
    // The nodes whose suffixes start the present one, with their lengths.
    let mut prefixes: Vec<(usize, usize)> = Vec::new();
    for (node, edges) in nodes.zip(xbw.group_sizes()) {
        prefixes.retain(|&(_, length)| length <= suffixes[row].lcp);
        intervals.push(Interval {
            rows: row..row + node.leaf_count(),
            parent: node.parent().map_or(0, |parent| parent.index()),
            failure: prefixes.last().map_or(0, |&(failure, _)| failure),
            labels: labels.by_ref().take(edges).collect(),
        });
        prefixes.push((node.index(), suffixes[row].letters.len()));
        row += node.leaf_count();
    }
    Ok(intervals)
}

fn too_large_to_explain() -> Error {
    Error::refused(format!(
        "the input is too large to explain: a table holds at most {} symbols, and a picture {}",
        Explanation::MAX_SYMBOLS,
        Explanation::MAX_DRAWN_SYMBOLS
    ))
}

/// Letters as printable ASCII in which none passes for a terminator or a gap between columns.
fn spell(letters: &[u8]) -> String {
    let spell_one = |&letter: &u8| match letter {
        b'!'..=b'~' if !b"$\\".contains(&letter) => char::from(letter).to_string(),
        _ => format!("\\x{letter:02x}"),
    };
    letters.iter().map(spell_one).collect()
}

/// `1 run`, `2 runs`.
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
