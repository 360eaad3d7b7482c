//! The whole transition function of a small automaton, as a table: one load a letter.

use bwx_core::Buffer;

use crate::arcs::{Arcs, NO_ROW, ROOT_GAP};
use crate::outputs::{Ending, Hit, Outputs};
use crate::trie::for_each_level;

/// The bound on a table, in entries of two bytes.
const MOST_ENTRIES: usize = 1 << 21;
/// A scan starts from the same number with a table as without.
const ROOT: u16 = ROOT_GAP as u16;
/// A step waits for the one before it, so this many stretches of text take turns.
const LANES: usize = 8;

/// States are numbered by depth, so that those in which a text mostly stays share the first cache.
/// Those in which some pattern ends come after all others.
#[derive(Clone)]
pub(crate) struct Table {
    /// By code; longer than needed, so that a mask replaces the bounds check. Column 0 is for the
    /// codes that label no arc.
    column_of: Box<[u16; 512]>,
    columns: usize,
    /// By state and column.
    next: Buffer<u16>,
    first_accepting: u16,
    /// From that state on: the longest pattern that ends in each.
    endings: Vec<Ending>,
    longest: usize,
}

impl Table {
    /// The table, if it fits the bound. Linear in its size.
    pub(crate) fn new(arcs: &Arcs, outputs: &Outputs) -> Option<Self> {
        let columns = 1 + arcs.letters().len();
        let fits = |states: usize| states < 1 << 16 && states * columns <= MOST_ENTRIES;
        if !fits(arcs.parens() / 2) {
            return None;
        }
        let column_of = Box::new(std::array::from_fn(|code| match arcs.row_of(code as u16) {
            NO_ROW => 0,
            row => row + 1,
        }));
        // By depth: the parent, the column of the arc from it, and the state's own pattern.
        let (mut states, mut above) = (Vec::new(), 0);
        for_each_level(arcs, |_, level| {
            let parent_level = std::mem::replace(&mut above, states.len());
            states.extend(level.iter().map(|node| {
                let column = usize::from(column_of[usize::from(node.letter)]);
                (parent_level + node.parent as usize, column, outputs.opening_at(node.paren))
            }));
        });
        // Only a forged automaton has more states than it declares.
        if states.len() > arcs.parens() / 2 {
            return None;
        }
        let (by_depth, endings) = close_under_failure(&states, columns);

        let mut order: Vec<usize> = (0..states.len()).collect();
        order.sort_by_key(|&state| endings[state] != Ending::NONE);
        let mut numbers = vec![0; states.len()];
        order.iter().zip(ROOT..=u16::MAX).for_each(|(&state, number)| numbers[state] = number);
        let mut next = Buffer::zeroed((usize::from(ROOT) + states.len()) * columns);
        for (row, &number) in by_depth.chunks(columns).zip(&numbers) {
            let entries = next[usize::from(number) * columns..].iter_mut();
            entries.zip(row).for_each(|(entry, &target)| *entry = numbers[usize::from(target)]);
        }
        let mut endings: Vec<_> = order.iter().map(|&state| endings[state]).collect();
        endings.retain(|&ending| ending != Ending::NONE);
        let first_accepting =
            u16::try_from(usize::from(ROOT) + states.len() - endings.len()).ok()?;
        Some(Self { column_of, columns, next, first_accepting, endings, longest: outputs.longest })
    }

    #[inline(always)]
    pub(crate) fn step(&self, state: u16, code: u16) -> u16 {
        let column = self.column_of[usize::from(code) % self.column_of.len()];
        self.next[usize::from(state) * self.columns + usize::from(column)]
    }

    /// Writes the state after each of `codes` to `states`, which is as long, and returns the last.
    #[inline(always)]
    pub(crate) fn walk(&self, mut state: u16, codes: &[u16], states: &mut [u16]) -> u16 {
        // Lanes that lie a power of two apart would crowd a few cache sets.
        let len = codes.len() / LANES - usize::from(codes.len() / LANES > 256) * 32;
        let mut done = 0;
        if len > self.longest {
            // A state depends on no more letters than the longest pattern has.
            let mut lanes = [ROOT; LANES];
            for offset in len - self.longest..len {
                for lane in 1..LANES {
                    lanes[lane] = self.step(lanes[lane], codes[(lane - 1) * len + offset]);
                }
            }
            lanes[0] = state;
            done = LANES * len;
            for offset in 0..len {
                for (lane, state) in lanes.iter_mut().enumerate() {
                    *state = self.step(*state, codes[lane * len + offset]);
                    states[lane * len + offset] = *state;
                }
            }
            state = lanes[LANES - 1];
        }
        for (&code, slot) in codes[done..].iter().zip(&mut states[done..]) {
            state = self.step(state, code);
            *slot = state;
        }
        state
    }

    /// Lists the longest pattern of each state that has one at the front of `hits`, which is at
    /// least as long as `states`, and returns their number.
    #[inline(always)]
    pub(crate) fn find_hits(&self, states: &[u16], hits: &mut [Hit]) -> usize {
        const SKIPPED: usize = 32;
        let mut found = 0;
        for (chunk, first) in states.chunks(SKIPPED).zip((0..).step_by(SKIPPED)) {
            if chunk.iter().fold(0, |most, &state| state.max(most)) >= self.first_accepting {
                for (&state, offset) in chunk.iter().zip(first..) {
                    hits[found].offset = offset;
                    found += usize::from(state >= self.first_accepting);
                }
            }
        }
        for Hit { offset, ending } in &mut hits[..found] {
            *ending = self.endings[usize::from(states[*offset as usize] - self.first_accepting)];
        }
        found
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.column_of) + size_of_val(&self.next[..]) + size_of_val(&self.endings[..])
    }
}

/// The rows and the longest patterns of `states`, which come by depth: each state has its own arcs
/// and pattern, and takes what it lacks from its failure link.
fn close_under_failure(
    states: &[(usize, usize, Option<Ending>)],
    columns: usize,
) -> (Vec<u16>, Vec<Ending>) {
    let mut rows = vec![0; states.len() * columns];
    for (state, &(parent, column, _)) in states.iter().enumerate().skip(1) {
        rows[parent * columns + column] = state as u16;
    }
    let (mut failures, mut endings) = (vec![0; states.len()], vec![Ending::NONE; states.len()]);
    for (state, &(parent, column, own)) in states.iter().enumerate().skip(1) {
        if parent != 0 {
            failures[state] = usize::from(rows[failures[parent] * columns + column]);
        }
        endings[state] = own.unwrap_or(endings[failures[state]]);
        let (earlier, row) = rows.split_at_mut(state * columns);
        for (entry, &inherited) in
            row[..columns].iter_mut().zip(&earlier[failures[state] * columns..])
        {
            *entry = if *entry == 0 { inherited } else { *entry };
        }
    }
    (rows, endings)
}
