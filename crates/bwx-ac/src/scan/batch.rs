//! Hands out the matches of a run text by text, with threads preparing them ahead.

use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver};

use bwx_core::internal::checkpoint;

use super::engine::{Engine, Place};
use crate::Match;
use crate::outputs::Listing;

/// The parts that are being prepared or wait to be delivered.
const JOBS_PER_THREAD: usize = 3;
/// A thread leaves the rest of a part to the caller's once it has prepared this much.
const MOST_BYTES_AHEAD: usize = 4 << 20;
/// What the caller's thread prepares before it delivers.
const BYTES_PER_DELIVERY: usize = 64 << 10;

/// The matches of one run, and the texts in which they lie.
#[doc(hidden)]
pub struct Batch<'a, L> {
    pub(super) engine: &'a Engine<'a>,
    /// The first position and the label of each text, in order.
    pub(super) texts: &'a [(usize, L)],
}

/// What has been made of a part's matches so far. It is used again for a later part.
pub(super) struct Job<T> {
    place: Place,
    listing: Listing,
    prepared: Vec<T>,
}

impl<T> Default for Job<T> {
    fn default() -> Self {
        Self { place: Place::default(), listing: Listing::default(), prepared: Vec::new() }
    }
}

impl<T> Job<T> {
    /// Prepares more of the part until `bytes` wait. Returns whether more may follow.
    fn advance(
        &mut self,
        engine: &Engine<'_>,
        bytes: usize,
        prepare: impl Fn(&mut [Match], &mut Vec<T>),
    ) -> bool {
        while size_of_val(&self.prepared[..]) < bytes {
            if !engine.list(&mut self.place, &mut self.listing) {
                return false;
            }
            prepare(self.listing.matches_mut(), &mut self.prepared);
        }
        true
    }
}

impl<L> Batch<'_, L> {
    /// Calls `visit` with each text's label and its share of `matches`, as offsets in that text.
    #[inline]
    pub(super) fn for_each_text<E>(
        &self,
        mut matches: &mut [Match],
        mut visit: impl FnMut(&L, &[Match]) -> Result<(), E>,
    ) -> Result<(), E> {
        let Some(first) = matches.first() else { return Ok(()) };
        // The number of texts that begin before a match ends.
        let mut begun = self.texts.partition_point(|&(origin, _)| origin < first.end);
        while let Some(first) = matches.first() {
            begun += self.texts[begun..].iter().take_while(|text| text.0 < first.end).count();
            let limit = self.texts.get(begun).map_or(usize::MAX, |&(origin, _)| origin);
            let own;
            (own, matches) = matches.split_at_mut(matches.partition_point(|m| m.end <= limit));
            if let Some((origin, label)) = self.texts[..begun].last() {
                self.engine.window().locate(own, *origin);
                visit(label, own)?;
            }
        }
        Ok(())
    }

    /// Has `prepare` append what it makes of the matches, by position, on any thread. Passes that
    /// to `deliver` in order, on this one.
    pub(super) fn relay<T: Send, E>(
        &self,
        spare: &mut Vec<Job<T>>,
        prepare: impl Fn(&mut [Match], &mut Vec<T>) + Sync,
        mut deliver: impl FnMut(&mut [T]) -> Result<(), E>,
    ) -> Result<(), E> {
        let (engine, prepare) = (self.engine, &prepare);
        let mut finish = |job: &mut Job<T>| loop {
            checkpoint();
            let has_more = job.advance(engine, BYTES_PER_DELIVERY, prepare);
            let delivered = deliver(&mut job.prepared);
            job.prepared.clear();
            if delivered.is_err() || !has_more {
                return delivered;
            }
        };
        let begin = |part, spare: &mut Vec<Job<T>>| Job {
            place: Place::start_of(part),
            ..spare.pop().unwrap_or_default()
        };
        if !engine.is_worth_sharing() {
            for part in 0..engine.parts() {
                let mut job = begin(part, spare);
                finish(&mut job)?;
                spare.push(job);
            }
            return Ok(());
        }
        rayon::in_place_scope_fifo(|scope| {
            let (mut parts, mut under_way) = (0..engine.parts(), VecDeque::new());
            loop {
                let room = JOBS_PER_THREAD * rayon::current_num_threads() - under_way.len();
                for part in parts.by_ref().take(room) {
                    let (mut job, (sender, receiver)) = (begin(part, spare), mpsc::sync_channel(1));
                    under_way.push_back(receiver);
                    scope.spawn_fifo(move |_| {
                        job.advance(engine, MOST_BYTES_AHEAD, prepare);
                        // Nobody listens after an error.
                        sender.send(job).ok();
                    });
                }
                // A job that does not come has panicked, and the scope passes that on.
                let Some(mut job) = under_way.pop_front().and_then(wait_for) else { return Ok(()) };
                finish(&mut job)?;
                spare.push(job);
            }
        })
    }
}

/// Does the pool's work in the meantime, if this thread is one of its own.
fn wait_for<T>(receiver: Receiver<T>) -> Option<T> {
    loop {
        if let Ok(job) = receiver.try_recv() {
            return Some(job);
        }
        if rayon::yield_now() != Some(rayon::Yield::Executed) {
            return receiver.recv().ok();
        }
    }
}
