//! The transition function: one rank query for each letter of the text, and no failure steps.
//!
//! Write the failure tree as balanced parentheses, and label both parentheses of a state with the
//! letters of its tree arcs. The states that end in a letter stand together, and their parentheses
//! are a copy of the parentheses with that label. A scan stands in a *gap* between parentheses, and
//! is in the innermost state around it. Rank takes it to the same gap of the copy, whose enclosing
//! states are the children, by that letter, of the states that enclosed it before.

use bwx_core::{Alphabet, Symbol};

use crate::sets::{Bitmaps, Buckets, ParenSet, Rows};

/// A gap is named by the number of parentheses before it. This one follows the root's first.
pub(crate) const ROOT_GAP: u32 = 1;
/// A code beside the 256 bytes, which no pattern holds. It stands between texts.
pub(crate) const BREAK: u16 = 256;

/// Up to this many rows, bitmaps are no larger than buckets.
const MOST_BITMAPS: usize = 8;
/// A letter on fewer than one parenthesis in this many gets a plain list and no row.
const RARE_SHARE: usize = 1024;
/// The bound on the direct table, in entries of two bytes.
const DIRECT_ENTRIES: usize = 1 << 17;

/// Where the parentheses of one letter are kept.
#[derive(Clone, Copy)]
struct Route {
    /// A row of the layout, or after those a rare list.
    row: u32,
    /// Added to a rank, this gives the next gap.
    offset: u32,
}

#[derive(Clone)]
pub(crate) enum Layout {
    Bitmaps(Bitmaps),
    Buckets(Buckets),
}

#[derive(Clone)]
pub(crate) struct Arcs {
    parens: usize,
    /// The letters that occur, as bytes in the alphabet's order, each with its first parenthesis.
    letters: Vec<(u8, u32)>,
    /// By code; longer than needed, so that a mask replaces the bounds check.
    routes: Box<[Route; 512]>,
    rows: u32,
    layout: Layout,
    rare: Vec<Vec<u32>>,
    /// The next gap by row and gap. Empty unless all of it fits the bound.
    direct: Vec<u16>,
}

impl Arcs {
    /// Takes the labelled parentheses of each letter in order; they number `parens - 2` in all.
    pub(crate) fn new(alphabet: Alphabet, parens: usize, labelled: &[(Symbol, ParenSet)]) -> Self {
        let sizes: Vec<usize> = labelled.iter().map(|(_, set)| set.len()).collect();
        let is_common = |size: usize| size >= parens / RARE_SHARE;
        let common = sizes.iter().filter(|&&size| is_common(size)).count();
        let as_bitmaps = common <= MOST_BITMAPS;

        // Other bytes have an empty set. As a row of buckets it is small, and spares a branch on
        // the spaces and punctuation of prose.
        let empty = ParenSet::List(Vec::new());
        let (mut in_rows, mut rare) =
            if as_bitmaps { (vec![], vec![vec![]]) } else { (vec![&empty], vec![]) };
        let rows = (in_rows.len() + common) as u32;
        let absent = Route { row: if as_bitmaps { rows } else { 0 }, offset: ROOT_GAP };

        let mut by_symbol = vec![absent; alphabet.size()];
        let mut letters = Vec::new();
        let (mut first, mut ranked) = (ROOT_GAP, 0);
        for ((symbol, set), &size) in labelled.iter().zip(&sizes) {
            let route = &mut by_symbol[symbol.index()];
            if is_common(size) {
                *route = Route { row: in_rows.len() as u32, offset: first - ranked };
                in_rows.push(set);
                ranked += size as u32;
            } else {
                *route = Route { row: rows + rare.len() as u32, offset: first };
                rare.push(set.list().into_owned());
            }
            letters.extend(alphabet.decode(*symbol).map(|byte| (byte, first)));
            first += size as u32;
        }
        let routes = Box::new(std::array::from_fn(|code| {
            let symbol = u8::try_from(code).ok().and_then(|byte| alphabet.encode(byte));
            symbol.map_or(absent, |symbol| by_symbol[symbol.index()])
        }));
        let layout = if as_bitmaps {
            Layout::Bitmaps(Bitmaps::new(&in_rows, parens))
        } else {
            Layout::Buckets(Buckets::new(&in_rows, parens))
        };
        let mut arcs = Self { parens, letters, routes, rows, layout, rare, direct: Vec::new() };
        arcs.direct = arcs.direct_table();
        arcs
    }

    fn direct_table(&self) -> Vec<u16> {
        let entries = (self.letters.len() + 1) * self.parens;
        if entries > DIRECT_ENTRIES {
            return Vec::new();
        }
        let mut table = vec![ROOT_GAP as u16; entries];
        for byte in self.letters() {
            let row = self.route(byte.into()).row as usize;
            for (gap, entry) in table[row * self.parens..][..self.parens].iter_mut().enumerate() {
                *entry = self.step(byte, gap as u32) as u16;
            }
        }
        table
    }

    /// Twice the number of states.
    pub(crate) fn parens(&self) -> usize {
        self.parens
    }

    /// The letters that label arcs, in the alphabet's order.
    pub(crate) fn letters(&self) -> impl DoubleEndedIterator<Item = u8> + ExactSizeIterator {
        self.letters.iter().map(|&(byte, _)| byte)
    }

    /// The parentheses labelled with `byte`.
    pub(crate) fn labelled(&self, byte: u8) -> ParenSet {
        let row = self.route(byte.into()).row;
        match (row.checked_sub(self.rows), &self.layout) {
            (Some(list), _) => ParenSet::List(self.rare[list as usize].clone()),
            (None, Layout::Bitmaps(rows)) => rows.row(row as usize, self.parens),
            (None, Layout::Buckets(rows)) => rows.row(row as usize, self.parens),
        }
    }

    #[inline(always)]
    fn route(&self, code: u16) -> Route {
        self.routes[usize::from(code) % self.routes.len()]
    }

    #[inline(always)]
    fn step(&self, byte: u8, gap: u32) -> u32 {
        match &self.layout {
            Layout::Bitmaps(rows) => Ranked { arcs: self, rows }.step(byte.into(), gap),
            Layout::Buckets(rows) => Ranked { arcs: self, rows }.step(byte.into(), gap),
        }
    }

    /// The same parenthesis of the state's child by `byte`.
    #[inline(always)]
    pub(crate) fn child(&self, paren: u32, byte: u8) -> Option<u32> {
        let child = self.step(byte, paren);
        (self.step(byte, paren + 1) > child).then_some(child)
    }

    /// The same parenthesis of the state's parent, and the letter between them.
    pub(crate) fn parent(&self, paren: u32) -> Option<(u32, u8)> {
        let letter = self.letters.partition_point(|&(_, first)| first <= paren).checked_sub(1)?;
        let byte = self.letters[letter].0;
        Some((first_paren(self.parens, |parent| self.step(byte, parent + 1) > paren), byte))
    }

    /// Runs `task` with the fastest stepper that this automaton has.
    #[inline(always)]
    pub(crate) fn with_stepper<T: StepTask>(&self, task: T) -> T::Output {
        match &self.layout {
            _ if !self.direct.is_empty() => task.run(Direct(self)),
            Layout::Bitmaps(rows) => task.run(Ranked { arcs: self, rows }),
            Layout::Buckets(rows) => task.run(Ranked { arcs: self, rows }),
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let layout = match &self.layout {
            Layout::Bitmaps(rows) => rows.heap_bytes(),
            Layout::Buckets(rows) => rows.heap_bytes(),
        };
        let rare = self.rare.iter().map(|list| size_of_val(list) + size_of_val(&list[..]));
        layout
            + rare.sum::<usize>()
            + size_of_val(&self.letters[..])
            + size_of_val(&*self.routes)
            + size_of_val(&self.direct[..])
    }
}

/// Select by bisection: the first parenthesis from which `reached` holds.
pub(crate) fn first_paren(parens: usize, reached: impl Fn(u32) -> bool) -> u32 {
    let (mut low, mut high) = (0, parens as u32 - 1);
    while low < high {
        let middle = low.midpoint(high);
        if reached(middle) { high = middle } else { low = middle + 1 }
    }
    low
}

/// Moves from gap to gap, in two halves between which memory is fetched.
pub(crate) trait Stepper: Copy {
    type Pending: Copy;

    fn begin(self, code: u16, gap: u32) -> Self::Pending;

    fn finish(self, pending: Self::Pending) -> u32;

    #[inline(always)]
    fn step(self, code: u16, gap: u32) -> u32 {
        self.finish(self.begin(code, gap))
    }
}

/// A loop that is compiled once for each kind of stepper.
pub(crate) trait StepTask {
    type Output;

    fn run(self, stepper: impl Stepper) -> Self::Output;
}

#[derive(Clone, Copy)]
struct Direct<'a>(&'a Arcs);

impl Stepper for Direct<'_> {
    type Pending = u32;

    #[inline(always)]
    fn begin(self, code: u16, gap: u32) -> u32 {
        self.0.direct[self.0.route(code).row as usize * self.0.parens + gap as usize].into()
    }

    #[inline(always)]
    fn finish(self, gap: u32) -> u32 {
        gap
    }
}

struct Ranked<'a, R> {
    arcs: &'a Arcs,
    rows: &'a R,
}

impl<R> Clone for Ranked<'_, R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R> Copy for Ranked<'_, R> {}

impl<R: Rows> Stepper for Ranked<'_, R> {
    /// A rank query, and what to add to its answer.
    type Pending = (R::Probe, u32);

    #[inline(always)]
    fn begin(self, code: u16, gap: u32) -> Self::Pending {
        let Route { row, offset } = self.arcs.route(code);
        match row.checked_sub(self.arcs.rows) {
            None => (self.rows.probe(row as usize, gap), offset),
            Some(list) => {
                let rank = self.arcs.rare[list as usize].partition_point(|&paren| paren < gap);
                (R::Probe::default(), offset + rank as u32)
            }
        }
    }

    #[inline(always)]
    fn finish(self, (probe, offset): Self::Pending) -> u32 {
        self.rows.finish(probe) + offset
    }
}
