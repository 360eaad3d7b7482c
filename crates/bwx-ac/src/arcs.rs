//! The transition function: one rank query for each letter of the text, and no failure steps.
//!
//! Write the failure tree as balanced parentheses, and label both parentheses of a state with the
//! letters of its tree arcs. The states that end in a letter stand together, and their parentheses
//! are a copy of the parentheses with that label. A scan stands in a *gap* between parentheses, and
//! is in the innermost state around it. Rank takes it to the same gap of the copy, whose enclosing
//! states are the children, by that letter, of the states that enclosed it before.

use bwx_core::{Alphabet, Symbol};

use crate::sets::{Bitmaps, Buckets, ParenSet, Rows, UsedWords};

/// A gap is named by the number of parentheses before it. This one follows the root's first.
pub(crate) const ROOT_GAP: u32 = 1;
/// A code beside the 256 bytes, which no pattern holds. It stands between texts.
pub(crate) const BREAK: u16 = 256;

/// Up to this many rows, bitmaps are no larger than buckets.
const MOST_BITMAPS: usize = 8;
/// Words take the place of buckets, for their speed, up to this many percent of the size.
const MOST_FOR_WORDS: usize = 225;
/// Beside bitmaps or buckets, a letter on fewer than one parenthesis in this many gets a plain list and no row.
const RARE_SHARE: usize = 1024;

/// The row of a code that labels no arc. The other rows are those of the layout, then the lists.
pub(crate) const NO_ROW: u16 = 256;

#[derive(Clone)]
enum Layout {
    Bitmaps(Bitmaps),
    Buckets(Buckets),
    Words(UsedWords),
}

#[derive(Clone)]
pub(crate) struct Arcs {
    parens: usize,
    /// The letters that occur, as bytes in the alphabet's order, each with its first parenthesis.
    letters: Vec<(u8, u32)>,
    /// By code; longer than needed, so that a mask replaces the bounds check.
    row_of: Box<[u16; 512]>,
    /// By row: what to add to a rank to get the next gap.
    offsets: Box<[u32; 256]>,
    layout_rows: usize,
    layout: Layout,
    rare: Vec<Vec<u32>>,
}

impl Arcs {
    /// Takes the labelled parentheses of each letter in order; they number `parens - 2` in all.
    pub(crate) fn new(alphabet: Alphabet, parens: usize, labelled: &[(Symbol, ParenSet)]) -> Self {
        let sizes: Vec<usize> = labelled.iter().map(|(_, set)| set.len()).collect();
        let rows = sizes.iter().filter(|&&size| size >= parens / RARE_SHARE).count();
        let words = (rows > MOST_BITMAPS).then(|| {
            let most_bytes = Buckets::bytes_for(rows, parens, parens) * MOST_FOR_WORDS / 100;
            let all: Vec<_> = labelled.iter().map(|(_, set)| set).collect();
            UsedWords::within(most_bytes, &all, parens)
        });
        let words = words.flatten();
        let is_common = |size: usize| words.is_some() || size >= parens / RARE_SHARE;
        let layout_rows = sizes.iter().filter(|&&size| is_common(size)).count();
        let (mut common, mut rare, mut letters) = (Vec::new(), Vec::new(), Vec::new());
        let (mut by_symbol, mut offsets) = (vec![NO_ROW; alphabet.size()], Box::new([0; 256]));
        let (mut first, mut ranked) = (ROOT_GAP, 0);
        for ((symbol, set), &size) in labelled.iter().zip(&sizes) {
            let row = if is_common(size) { common.len() } else { layout_rows + rare.len() };
            by_symbol[symbol.index()] = row as u16;
            offsets[row] = first;
            if is_common(size) {
                offsets[row] -= ranked;
                ranked += size as u32;
                common.push(set);
            } else {
                rare.push(set.list().into_owned());
            }
            letters.extend(alphabet.decode(*symbol).map(|byte| (byte, first)));
            first += size as u32;
        }
        let row_of = Box::new(std::array::from_fn(|code| {
            let symbol = u8::try_from(code).ok().and_then(|byte| alphabet.encode(byte));
            symbol.map_or(NO_ROW, |symbol| by_symbol[symbol.index()])
        }));
        let layout = match words {
            Some(words) => Layout::Words(words),
            None if layout_rows <= MOST_BITMAPS => Layout::Bitmaps(Bitmaps::new(&common, parens)),
            None => Layout::Buckets(Buckets::new(&common, parens)),
        };
        Self { parens, letters, row_of, offsets, layout_rows, layout, rare }
    }

    /// Twice the number of states.
    pub(crate) fn parens(&self) -> usize {
        self.parens
    }

    /// The letters that label arcs, in the alphabet's order.
    pub(crate) fn letters(&self) -> impl DoubleEndedIterator<Item = u8> + ExactSizeIterator {
        self.letters.iter().map(|&(byte, _)| byte)
    }

    /// The parentheses labelled with `letter`, which is one of [`Self::letters`].
    pub(crate) fn labelled(&self, letter: u8) -> ParenSet {
        let row = usize::from(self.row_of(letter.into()));
        match (row.checked_sub(self.layout_rows), &self.layout) {
            (Some(list), _) => ParenSet::List(self.rare[list].clone()),
            (None, Layout::Bitmaps(rows)) => rows.row(row, self.parens),
            (None, Layout::Buckets(rows)) => rows.row(row, self.parens),
            (None, Layout::Words(rows)) => rows.row(row, self.parens),
        }
    }

    #[inline(always)]
    pub(crate) fn row_of(&self, code: u16) -> u16 {
        self.row_of[usize::from(code) % self.row_of.len()]
    }

    #[inline(always)]
    fn step(&self, row: u8, gap: u32) -> u32 {
        match &self.layout {
            Layout::Bitmaps(rows) => Ranked { arcs: self, rows }.step(row, gap),
            Layout::Buckets(rows) => Ranked { arcs: self, rows }.step(row, gap),
            Layout::Words(rows) => Ranked { arcs: self, rows }.step(row, gap),
        }
    }

    /// The gap after reading `code`.
    #[inline(always)]
    pub(crate) fn next_gap(&self, gap: u32, code: u16) -> u32 {
        u8::try_from(self.row_of(code)).map_or(
            ROOT_GAP,
            #[inline(always)]
            |row| self.step(row, gap),
        )
    }

    /// The same parenthesis of the state's child by `byte`.
    #[inline(always)]
    pub(crate) fn child(&self, paren: u32, byte: u8) -> Option<u32> {
        let child = self.next_gap(paren, byte.into());
        (self.next_gap(paren + 1, byte.into()) > child).then_some(child)
    }

    /// The same parenthesis of the state's parent, and the letter between them.
    pub(crate) fn parent(&self, paren: u32) -> Option<(u32, u8)> {
        let letter = self.letters.partition_point(|&(_, first)| first <= paren).checked_sub(1)?;
        let byte = self.letters[letter].0;
        let leads_past = |parent| self.next_gap(parent + 1, byte.into()) > paren;
        Some((first_paren(self.parens, leads_past), byte))
    }

    /// Runs `task` with the stepper of this layout.
    #[inline(always)]
    pub(crate) fn with_stepper<T: StepTask>(&self, task: T) -> T::Output {
        match &self.layout {
            Layout::Bitmaps(rows) => task.run(Ranked { arcs: self, rows }),
            Layout::Buckets(rows) => task.run(Ranked { arcs: self, rows }),
            Layout::Words(rows) => task.run(Ranked { arcs: self, rows }),
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let layout = match &self.layout {
            Layout::Bitmaps(rows) => rows.heap_bytes(),
            Layout::Buckets(rows) => rows.heap_bytes(),
            Layout::Words(rows) => rows.heap_bytes(),
        };
        let rare = self.rare.iter().map(|list| size_of_val(list) + size_of_val(&list[..]));
        layout
            + rare.sum::<usize>()
            + size_of_val(&self.letters[..])
            + size_of_val(&*self.row_of)
            + size_of_val(&*self.offsets)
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

/// Moves from gap to gap, in the stages of a [`Rows`] query.
pub(crate) trait Stepper: Copy {
    type Pending: Copy + Default;

    fn begin(self, row: u8, gap: u32) -> Self::Pending;

    fn proceed(self, pending: &mut Self::Pending);

    fn finish(self, pending: Self::Pending) -> u32;

    #[inline(always)]
    fn step(self, row: u8, gap: u32) -> u32 {
        let mut pending = self.begin(row, gap);
        self.proceed(&mut pending);
        self.finish(pending)
    }
}

/// A loop that is compiled once for each kind of stepper.
pub(crate) trait StepTask {
    type Output;

    fn run(self, stepper: impl Stepper) -> Self::Output;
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
    fn begin(self, row: u8, gap: u32) -> Self::Pending {
        let (row, offset) = (usize::from(row), self.arcs.offsets[usize::from(row)]);
        let Some(list) = row.checked_sub(self.arcs.layout_rows) else {
            return (self.rows.aim(row, gap), offset);
        };
        // A rare letter, such as a capital, mostly starts a word.
        let list = &self.arcs.rare[list];
        let list = if gap == ROOT_GAP { &list[..list.len().min(1)] } else { list };
        (R::Probe::default(), offset + list.partition_point(|&paren| paren < gap) as u32)
    }

    #[inline(always)]
    fn proceed(self, (probe, _): &mut Self::Pending) {
        *probe = self.rows.locate(*probe);
    }

    #[inline(always)]
    fn finish(self, (probe, offset): Self::Pending) -> u32 {
        self.rows.count(probe) + offset
    }
}
