//! What the union of some BWTs takes in each layout.

use bwx_core::{Layout, Rank, SymbolVec};

/// The layout that takes less memory for the union of `parts`, if it has about so many runs.
pub(crate) fn smallest_layout(parts: &[&SymbolVec], runs: usize) -> Layout {
    std::cmp::min_by_key(Layout::Dense, Layout::RunLength, |&layout| {
        union_memory(layout, parts, runs)
    })
}

pub(crate) fn union_memory(layout: Layout, parts: &[&SymbolVec], runs: usize) -> usize {
    let symbols = parts.iter().map(|part| part.len()).sum();
    layout.memory(parts[0].alphabet(), distinct_symbols(parts), symbols, runs)
}

pub(crate) fn distinct_symbols(parts: &[&SymbolVec]) -> usize {
    let occurs = |&code: &usize| parts.iter().any(|part| part.counts()[code] > 0);
    (0..parts[0].alphabet().size()).filter(occurs).count()
}
