//! Searching: slices, streams, and many texts on threads.

mod engine;
mod lanes;
mod leftmost;
mod overlapping;
mod scanner;

use std::io::{self, Read};
use std::iter::FusedIterator;

use engine::Engine;
pub(crate) use leftmost::Mirror;
pub use scanner::Scanner;

use crate::{Automaton, Match, MatchKind};

impl Automaton {
    /// Whether any pattern occurs in `haystack`. Reads at most 16 KiB past the first.
    pub fn is_match(&self, haystack: &(impl AsRef<[u8]> + ?Sized)) -> bool {
        self.find(haystack, MatchKind::Overlapping).is_some()
    }

    /// The first match that [`find_iter`](Self::find_iter) gives, at the cost of one batch.
    pub fn find(&self, haystack: &(impl AsRef<[u8]> + ?Sized), kind: MatchKind) -> Option<Match> {
        self.find_iter(haystack, kind).next()
    }

    /// The matches in `haystack`, in time linear in its length plus their number, on this thread.
    ///
    /// It works in batches of 16 KiB, with 18 bytes of memory for each. A short haystack
    /// waits for memory at every letter: for many of them, a [`Scanner`] is several times faster.
    pub fn find_iter<'h>(
        &self,
        haystack: &'h (impl AsRef<[u8]> + ?Sized),
        kind: MatchKind,
    ) -> FindIter<'_, 'h> {
        FindIter { engine: Engine::new(self, kind, 1), rest: haystack.as_ref() }
    }

    /// Every occurrence of every pattern: [`find_iter`](Self::find_iter) with
    /// [`MatchKind::Overlapping`].
    pub fn find_overlapping_iter<'h>(
        &self,
        haystack: &'h (impl AsRef<[u8]> + ?Sized),
    ) -> FindIter<'_, 'h> {
        self.find_iter(haystack, MatchKind::Overlapping)
    }

    /// The matches that [`find_iter`](Self::find_iter) gives on all that `reader` holds. Memory
    /// follows the longest pattern and not the stream. The reader needs no buffer of its own.
    pub fn stream_find_iter<R: Read>(&self, reader: R, kind: MatchKind) -> StreamFindIter<'_, R> {
        let engine = Engine::new(self, kind, 1);
        StreamFindIter { buffer: vec![0; engine.room()], engine, reader: Some(reader) }
    }
}

/// The matches in a slice; see [`Automaton::find_iter`].
pub struct FindIter<'a, 'h> {
    engine: Engine<'a>,
    rest: &'h [u8],
}

impl Iterator for FindIter<'_, '_> {
    type Item = Match;

    #[inline]
    fn next(&mut self) -> Option<Match> {
        loop {
            let found = self.engine.next();
            if found.is_some() || self.rest.is_empty() {
                return found;
            }
            self.rest = self.engine.push(self.rest);
            self.engine.run(self.rest.is_empty());
        }
    }
}

impl FusedIterator for FindIter<'_, '_> {}

/// The matches in a stream; see [`Automaton::stream_find_iter`]. It ends after an error.
pub struct StreamFindIter<'a, R> {
    engine: Engine<'a>,
    buffer: Vec<u8>,
    /// `None` once it has ended or failed.
    reader: Option<R>,
}

impl<R: Read> Iterator for StreamFindIter<'_, R> {
    type Item = io::Result<Match>;

    #[inline]
    fn next(&mut self) -> Option<io::Result<Match>> {
        loop {
            if let Some(found) = self.engine.next() {
                return Some(Ok(found));
            }
            match self.reader.as_mut()?.read(&mut self.buffer[..self.engine.room()]) {
                Ok(0) => {
                    self.reader = None;
                    self.engine.run(true);
                }
                Ok(len) => {
                    self.engine.push(&self.buffer[..len]);
                    self.engine.run(false);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => {
                    self.reader = None;
                    return Some(Err(error));
                }
            }
        }
    }
}

impl<R: Read> FusedIterator for StreamFindIter<'_, R> {}
