//! The patterns as a set of keys.

use std::sync::Arc;

use bwx::bwx_core::internal::checkpoint;
use bwx::lookup::Match;
use bwx::{Cancelled, Names, Strand};
use pyo3::prelude::*;

use super::Ready;
use crate::text::Text;
use crate::threads::{self, LONG};

/// A lookup that finds more letters than this begins again as long work.
const SHORT_LETTERS: usize = 1 << 13;

#[derive(Default)]
pub(super) struct Found {
    pub(super) keys: Names,
    pub(super) numbers: Vec<u32>,
}

pub(super) fn find(
    py: Python<'_>,
    ready: &Arc<Ready>,
    query: Text,
    part: Match,
) -> PyResult<Found> {
    let query = Arc::new(query);
    let attempt = |steps, most_letters| {
        let (ready, query) = (ready.clone(), query.clone());
        threads::run(py, steps, move || collect(&ready, (*query).as_ref(), part, most_letters))
    };
    match attempt(query.len(), SHORT_LETTERS)? {
        Some(found) => Ok(found),
        None => attempt(LONG, usize::MAX).map(Option::unwrap_or_default),
    }
}

/// `None` if the keys have more than `most_letters`.
fn collect(
    ready: &Ready,
    query: &[u8],
    part: Match,
    most_letters: usize,
) -> bwx::Result<Option<Found>> {
    let (mut found, mut letters) = (Found::default(), 0);
    let outcome = ready.borrow_dependent().keys.find(query, part, |key, origin| {
        checkpoint();
        letters += key.len();
        if letters > most_letters {
            return Err(Cancelled.into());
        }
        found.keys.push(key);
        found.numbers.push(origin.record);
        Ok(())
    });
    if letters > most_letters { Ok(None) } else { outcome.map(|_| Some(found)) }
}

pub(super) fn by_number(py: Python<'_>, ready: &Arc<Ready>) -> PyResult<Names> {
    let ready = ready.clone();
    threads::run(py, ready.borrow_owner().automaton().symbol_count(), move || {
        let mut sorted = Names::new();
        let mut ranks = vec![0; ready.borrow_owner().catalog().record_count()];
        ready.borrow_dependent().keys.find(b"", Match::Prefix, |key, origin| {
            checkpoint();
            if origin.strand == Strand::Forward {
                ranks[origin.record as usize] = sorted.len();
                sorted.push(key);
            }
            Ok(())
        })?;
        Ok(ranks.into_iter().filter_map(|rank| sorted.get(rank)).collect())
    })
}
