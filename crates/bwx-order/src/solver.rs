//! The fewest-runs solver, on groups known only by their sets of symbols.
//!
//! A group written with each symbol in one piece costs as many runs as it has symbols, less one if
//! it starts with the symbol that the group before it ends with. So only its two ends matter. A
//! forward pass keeps the symbols on which an optimal arrangement can end, and a backward pass picks
//! the ends.

use std::ops::Range;

/// Consecutive groups, to be solved together. Time and memory are linear in the sets' sizes.
#[derive(Debug)]
pub(crate) struct Chain<T> {
    /// The groups' sets, one after the other.
    symbols: Vec<T>,
    groups: Vec<Group>,
}

/// Symbols are named by their index in [`Chain::symbols`].
#[derive(Debug)]
struct Group {
    set: Range<usize>,
    /// Up to two ways to continue the last run of an optimal arrangement of the groups before. A
    /// third is never needed, since only the choice of the last symbol can rule one out.
    joins: [Option<Join>; 2],
    ends: Ends,
}

/// One symbol, as a member of two neighbouring groups.
#[derive(Clone, Copy, Debug)]
struct Join {
    before: usize,
    here: usize,
}

/// Which members of a group's set come first and last, and how many there are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Ends {
    pub(crate) first: usize,
    pub(crate) last: usize,
    pub(crate) size: usize,
}

impl Ends {
    /// All members, in the order to write them. The inner ones ascend.
    #[inline(always)]
    pub(crate) fn order(self) -> impl Iterator<Item = usize> {
        let (low, high) = (self.first.min(self.last), self.first.max(self.last));
        (0..self.size).map(move |place| match place {
            0 => self.first,
            _ if place == self.size - 1 => self.last,
            _ => {
                let member = place - 1 + usize::from(place > low);
                member + usize::from(member >= high)
            }
        })
    }
}

impl Group {
    /// The symbol that cannot come last because it is the only one that saves a run by coming first.
    #[inline(always)]
    fn needed_first(&self) -> Option<usize> {
        match self.joins {
            [Some(only), None] if self.set.len() > 1 => Some(only.here),
            _ => None,
        }
    }
}

impl<T: Ord> Chain<T> {
    pub(crate) fn new() -> Self {
        Self { symbols: Vec::new(), groups: Vec::new() }
    }

    pub(crate) fn clear(&mut self) {
        self.symbols.clear();
        self.groups.clear();
    }

    /// Appends a group. Its `set` ascends and is not empty.
    #[inline(always)]
    pub(crate) fn push(&mut self, set: impl IntoIterator<Item = T>) {
        let start = self.symbols.len();
        self.symbols.extend(set);
        let set = start..self.symbols.len();
        debug_assert!(!set.is_empty() && self.symbols[start..].is_sorted_by(|a, b| a < b));
        let joins = self.groups.last().map_or([None; 2], |before| self.joins(before, set.clone()));
        self.groups.push(Group { set, joins, ends: Ends::default() });
    }

    #[inline(always)]
    fn joins(&self, group_before: &Group, set: Range<usize>) -> [Option<Join>; 2] {
        let mut joins = [None; 2];
        let mut found = 0;
        let excluded = group_before.needed_first();
        let (mut before, mut here) = (group_before.set.start, set.start);
        while found < 2 && before < group_before.set.end && here < set.end {
            let order = self.symbols[before].cmp(&self.symbols[here]);
            if order.is_eq() && excluded != Some(before) {
                joins[found] = Some(Join { before, here });
                found += 1;
            }
            before += usize::from(order.is_le());
            here += usize::from(order.is_ge());
        }
        joins
    }

    /// Picks the ends of every group, and returns the number of runs that they give.
    #[inline(always)]
    pub(crate) fn solve(&mut self) -> usize {
        let mut runs = self.symbols.len();
        let mut required_last = None;
        for group in self.groups.iter_mut().rev() {
            let Range { start, end } = group.set;
            let last = required_last
                .unwrap_or_else(|| end - 1 - usize::from(group.needed_first() == Some(end - 1)));
            let alone = end - start == 1;
            let join = group.joins.into_iter().flatten().find(|join| alone || join.here != last);
            let first = join.map_or(start + usize::from(!alone && last == start), |join| join.here);
            group.ends = Ends { first: first - start, last: last - start, size: end - start };
            required_last = join.map(|join| join.before);
            runs -= usize::from(join.is_some());
        }
        runs
    }

    /// The ends of each group, once solved.
    #[inline(always)]
    pub(crate) fn ends(&self) -> impl Iterator<Item = Ends> {
        self.groups.iter().map(|group| group.ends)
    }
}
