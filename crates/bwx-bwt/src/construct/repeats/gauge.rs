//! Tells from a sample of the phrases how much of a text is new, at a fraction of a parse's cost.

use std::collections::HashSet;

use bwx_core::internal::checkpoint;
use bwx_core::{Alphabet, Strings, accelerated};
use rayon::prelude::*;

use super::Tuning;
use super::dictionary::hash;
use super::forecast::{Forecast, MEAN_STEP, Sizes};
use super::levels::Extent;
use super::phrases::Cutter;
use crate::construct::plan::always_short;

/// One distinct phrase in so many is sampled, with all its copies.
const SAMPLED: usize = 64;
/// From this length on all are, as a few long ones could otherwise tip the estimate.
const ALWAYS_SAMPLED_LEN: usize = 1 << 10;

/// An estimate of the dictionary that some strings would have.
#[derive(Default)]
pub(in crate::construct) struct Gauge {
    seen: HashSet<u64>,
    /// Its letters, and one more for each phrase.
    pub symbols: usize,
    phrases: usize,
    long_symbols: usize,
}

impl Gauge {
    /// What the parse of the strings seen, which have this size, would take.
    pub(in crate::construct) fn forecast(
        &self,
        alphabet: Alphabet,
        strings: usize,
        symbols: usize,
    ) -> Forecast {
        let Gauge { symbols: distinct_symbols, phrases, long_symbols, .. } = *self;
        let top = 2 * strings
            + (symbols / MEAN_STEP).min(Tuning::default().copies_to_parse_again * phrases);
        let levels = Extent { top, ..Extent::default() };
        Sizes { symbols, phrases, distinct_symbols, long_symbols, levels }.forecast(alphabet)
    }

    /// Adds the strings from position `start` of the text on, which must be where one starts.
    pub(in crate::construct) fn add(&mut self, strings: &Strings, start: usize) {
        let tuning = Tuning::default();
        let (cutter, end) = (Cutter::new(strings, tuning.checks), strings.symbol_count());
        let sample = |start: usize| {
            checkpoint();
            let (mut sampled, mut key) = (Vec::new(), Vec::new());
            accelerated(
                #[inline(always)]
                || {
                    for phrase in cutter.phrases(start..end.min(start + tuning.task_symbols)) {
                        let len = phrase.header.len();
                        let is_long = len >= ALWAYS_SAMPLED_LEN;
                        if is_long || hash(&cutter.opening(phrase)) < u64::MAX / SAMPLED as u64 {
                            key.clear();
                            cutter.push_key(phrase, &mut key);
                            sampled.push((hash(&key), len));
                        }
                    }
                },
            );
            sampled
        };
        let short = always_short(strings.alphabet());
        let tasks = (start..end).into_par_iter().step_by(tuning.task_symbols);
        for (hash, len) in tasks.map(sample).collect::<Vec<_>>().into_iter().flatten() {
            if self.seen.insert(hash) {
                let stands_for = if len >= ALWAYS_SAMPLED_LEN { 1 } else { SAMPLED };
                self.symbols += stands_for * (len + 1);
                self.phrases += stands_for;
                self.long_symbols += if len > short { stands_for * (len + 1) } else { 0 };
            }
        }
    }
}
