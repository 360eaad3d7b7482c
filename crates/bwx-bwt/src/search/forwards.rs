//! Steps forwards (Ψ, the inverse of LF), for many rows at once.
//!
//! A step is a select, which waits for memory several times, so all rows take each stage together.
//! The hits of one pattern stay neighbours for long, and then a row is found from the one before.

use std::ops::Range;

use bwx_core::internal::Stepper;
use bwx_core::{Layout, Rank, Symbol, SymbolVec, accelerated};

/// A select is left to the one before if it is for one of the next few occurrences.
const NEAR: usize = 8;

pub(super) struct Forwards<'a, R> {
    stepper: &'a Stepper<'a, R>,
    selects: Vec<Select>,
}

/// A search for the row that holds occurrence `number` of `symbol`.
struct Select {
    symbol: Symbol,
    number: usize,
    /// It is among these. Empty if it is near the one before.
    rows: Range<usize>,
}

impl<'a, R: Rank> Forwards<'a, R> {
    pub(super) fn new(stepper: &'a Stepper<'a, R>) -> Self {
        Self { stepper, selects: Vec::new() }
    }

    /// Replaces each row, whose suffix has a letter, by that of the suffix without the first.
    pub(super) fn step(&mut self, rows: &mut [usize]) {
        let (stepper, bwt) = (self.stepper, self.stepper.bwt());
        self.selects.clear();
        let mut same_letter = (Symbol::TERMINATOR, 0..0);
        self.selects.extend(rows.iter().map(|row| {
            if !same_letter.1.contains(row) {
                let symbol = stepper.first_symbol(*row);
                let first = stepper.first_row(symbol);
                same_letter = (symbol, first..first + bwt.count(symbol));
            }
            Select { symbol: same_letter.0, number: row - same_letter.1.start, rows: 0..bwt.len() }
        }));
        match bwt.as_symbol_vec().filter(|bwt| bwt.layout() == Layout::Dense) {
            Some(dense) => select_by_samples(dense, &mut self.selects, rows),
            None => select_by_halving(bwt, &mut self.selects, rows),
        }
    }
}

fn select_by_samples(bwt: &SymbolVec, selects: &mut [Select], found: &mut [usize]) {
    accelerated(
        #[inline(always)]
        || {
            let mut before = (Symbol::TERMINATOR, 0);
            for Select { symbol, number, rows } in selects.iter_mut() {
                let is_near =
                    *symbol == before.0 && (before.1 + 1..before.1 + NEAR).contains(number);
                *rows = if is_near { 0..0 } else { bwt.select_block(*symbol, *number) };
                before = (*symbol, *number);
            }
            for select in selects.iter_mut().filter(|select| !select.rows.is_empty()) {
                select.rows = bwt.select_span_in(select.symbol, select.number, select.rows.clone());
            }
            let (mut last_row, mut last_number) = (0, 0);
            for (&Select { symbol, number, ref rows }, row) in selects.iter().zip(found) {
                let near = rows
                    .is_empty()
                    .then(|| bwt.select_after(symbol, last_row, number - last_number));
                *row = match near {
                    Some(Some(row)) => row,
                    _ => {
                        let rows = if rows.is_empty() {
                            bwt.select_span(symbol, number)
                        } else {
                            rows.clone()
                        };
                        bwt.select_within(symbol, number, rows)
                    }
                };
                (last_row, last_number) = (*row, number);
            }
        },
    );
}

fn select_by_halving(bwt: &impl Rank, selects: &mut [Select], found: &mut [usize]) {
    let mut len = bwt.len();
    while len > 1 {
        let half = len / 2;
        selects.iter().for_each(|select| bwt.prefetch(select.rows.start + half));
        for Select { symbol, number, rows } in selects.iter_mut() {
            let is_in_upper_half = bwt.rank(*symbol, rows.start + half) <= *number;
            rows.start += std::hint::select_unpredictable(is_in_upper_half, half, 0);
        }
        len -= half;
    }
    found.iter_mut().zip(selects).for_each(|(row, select)| *row = select.rows.start);
}
