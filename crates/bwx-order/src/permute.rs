//! Giving a BWT any string order.

use std::sync::{Mutex, PoisonError};

use bwx_core::walk::{Interval, Next, Visitor, walk};
use bwx_core::{Error, Permutation, Rank, Symbol, SymbolVec};

use crate::mixed::Cursors;
use crate::patches::Patches;

/// Rewrites `bwt` as the BWT of the same strings in `order`, whose entry `i` is the present place
/// of the string that goes to place `i`.
///
/// Fails, changing nothing, if `order` has not one entry for each string. It takes the steps of
/// [`arrange`](crate::arrange), about 30 bytes a string, and a byte or two for each new run in an
/// interval with several distinct symbols.
pub fn permute(bwt: &mut SymbolVec, order: &Permutation) -> Result<(), Error> {
    let (expected, found) = (bwt.count(Symbol::TERMINATOR), order.len());
    if expected != found {
        return Err(Error::LengthMismatch { expected, found });
    }
    if !order.is_identity() {
        let patches = Mutex::new(Patches::new(bwt.alphabet().size()));
        walk(bwt, &Permuter { bwt, patches: &patches }, &mut order.as_slice().to_vec());
        patches.into_inner().unwrap_or_else(PoisonError::into_inner).apply(bwt);
    }
    Ok(())
}

/// Carries down each interval's *sources*: for each of its new rows, the offset of the old one.
struct Permuter<'a> {
    bwt: &'a SymbolVec,
    patches: &'a Mutex<Patches>,
}

#[derive(Default)]
struct Scratch {
    patches: Option<Patches>,
    /// For each old row, its symbol and its offset in that symbol's child.
    old_rows: Vec<(Symbol, u32)>,
    seen: Vec<u32>,
    sources: Vec<u32>,
    cursors: Cursors,
}

impl<'a> Visitor for Permuter<'a> {
    type Payload = &'a mut [u32];
    type Local = Scratch;

    const PASSES_SINGLE_LETTERS: bool = true;

    #[inline(always)]
    fn visit(
        &self,
        scratch: &mut Scratch,
        interval: &Interval,
        mut sources: &'a mut [u32],
        next: &mut Next<&'a mut [u32]>,
    ) {
        if let [only] = interval.children() {
            return next.follow(only, sources);
        }
        self.read_old_rows(interval, scratch);
        self.write_new_rows(interval, sources, scratch);
        for child in interval.children() {
            let part;
            (part, sources) = sources.split_at_mut(child.size());
            next.follow(child, part);
        }
    }

    fn finish(&self, scratch: Scratch) {
        if let Some(patches) = scratch.patches {
            self.patches.lock().unwrap_or_else(PoisonError::into_inner).append(patches);
        }
    }
}

impl Permuter<'_> {
    #[inline(always)]
    fn read_old_rows(&self, interval: &Interval, Scratch { old_rows, seen, .. }: &mut Scratch) {
        seen.resize(self.bwt.alphabet().size(), 0);
        interval.children().iter().for_each(|child| seen[child.symbol().index()] = 0);
        old_rows.clear();
        self.bwt.for_each_run(
            interval.rows(),
            #[inline(always)]
            |symbol, len| {
                let seen = &mut seen[symbol.index()];
                old_rows.extend((*seen..*seen + len as u32).map(|offset| (symbol, offset)));
                *seen += len as u32;
            },
        );
    }

    /// Notes the interval's new symbols, and replaces `sources` by those of its children.
    #[inline(always)]
    fn write_new_rows(&self, interval: &Interval, sources: &mut [u32], scratch: &mut Scratch) {
        let alphabet_size = self.bwt.alphabet().size();
        let patches = scratch.patches.get_or_insert_with(|| Patches::new(alphabet_size));
        scratch.cursors.reset(interval, alphabet_size);
        scratch.sources.clear();
        scratch.sources.extend_from_slice(sources);

        let (mut run_start, mut run_symbol) = (interval.rows().start, Symbol::TERMINATOR);
        for (row, &source) in interval.rows().zip(&scratch.sources) {
            let (symbol, offset) = scratch.old_rows[source as usize];
            sources[scratch.cursors.take(symbol, 1).start] = offset;
            if symbol != run_symbol {
                patches.set(run_start..row, run_symbol);
                (run_start, run_symbol) = (row, symbol);
            }
        }
        patches.set(run_start..interval.rows().end, run_symbol);
        patches.close();
    }
}
