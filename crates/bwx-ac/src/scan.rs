//! Searching: slices, streams, and many texts on threads.

mod batch;
mod engine;
mod lanes;
mod leftmost;
mod report;
mod scanner;
mod window;

use std::io::{self, Read};
use std::iter::FusedIterator;

use engine::{Engine, Place};
pub(crate) use leftmost::Mirror;
pub use report::{Printer, Report};
pub use scanner::Scanner;

use crate::outputs::Listing;
use crate::{Automaton, Match, MatchKind, Search};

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
        self.search(haystack, Search::new().kind(kind))
    }

    /// [`find_iter`](Self::find_iter) with all the options of a [`Search`].
    pub fn search<'h>(
        &self,
        haystack: &'h (impl AsRef<[u8]> + ?Sized),
        search: Search,
    ) -> FindIter<'_, 'h> {
        FindIter { ready: Ready::new(self, search), rest: haystack.as_ref() }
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
        self.stream_search(reader, Search::new().kind(kind))
    }

    /// [`stream_find_iter`](Self::stream_find_iter) with all the options of a [`Search`].
    pub fn stream_search<R: Read>(&self, reader: R, search: Search) -> StreamFindIter<'_, R> {
        let ready = Ready::new(self, search);
        StreamFindIter { buffer: vec![0; ready.engine.room()], ready, reader: Some(reader) }
    }
}

/// A search of one text on one thread, and those matches of its last run that are yet to be taken.
struct Ready<'a> {
    engine: Engine<'a>,
    place: Place,
    listing: Listing,
    taken: usize,
}

impl<'a> Ready<'a> {
    fn new(automaton: &'a Automaton, search: Search) -> Self {
        let (place, listing) = Default::default();
        Self { engine: Engine::new(automaton, search, 1), place, listing, taken: 0 }
    }

    fn run(&mut self, complete: bool) {
        self.engine.run(complete);
        self.place = Place::default();
    }

    #[inline(always)]
    fn next(&mut self) -> Option<Match> {
        loop {
            if let Some(&found) = self.listing.matches().get(self.taken) {
                self.taken += 1;
                return Some(found);
            }
            self.refill()?;
        }
    }

    /// Gives `None` at the end of the run.
    fn refill(&mut self) -> Option<()> {
        (self.place.part < self.engine.parts()).then(|| {
            if !self.engine.list(&mut self.place, &mut self.listing) {
                self.place = Place::start_of(self.place.part + 1);
            }
            self.engine.window().locate(self.listing.matches_mut(), 0);
            self.taken = 0;
        })
    }
}

/// The matches in a slice; see [`Automaton::find_iter`].
pub struct FindIter<'a, 'h> {
    ready: Ready<'a>,
    rest: &'h [u8],
}

impl Iterator for FindIter<'_, '_> {
    type Item = Match;

    #[inline]
    fn next(&mut self) -> Option<Match> {
        loop {
            let found = self.ready.next();
            if found.is_some() || self.rest.is_empty() {
                return found;
            }
            self.rest = self.ready.engine.push(self.rest);
            self.ready.run(self.rest.is_empty());
        }
    }

    #[inline]
    fn fold<B, F: FnMut(B, Match) -> B>(mut self, mut folded: B, mut add: F) -> B {
        while let Some(first) = self.next() {
            let listed = self.ready.listing.matches();
            folded = add(folded, first);
            folded = listed[self.ready.taken..].iter().copied().fold(folded, &mut add);
            self.ready.taken = listed.len();
        }
        folded
    }
}

impl FusedIterator for FindIter<'_, '_> {}

/// The matches in a stream; see [`Automaton::stream_find_iter`]. It ends after an error.
pub struct StreamFindIter<'a, R> {
    ready: Ready<'a>,
    buffer: Vec<u8>,
    /// `None` once it has ended or failed.
    reader: Option<R>,
}

impl<R: Read> Iterator for StreamFindIter<'_, R> {
    type Item = io::Result<Match>;

    #[inline]
    fn next(&mut self) -> Option<io::Result<Match>> {
        loop {
            if let Some(found) = self.ready.next() {
                return Some(Ok(found));
            }
            match self.reader.as_mut()?.read(&mut self.buffer[..self.ready.engine.room()]) {
                Ok(0) => {
                    self.reader = None;
                    self.ready.run(true);
                }
                Ok(len) => {
                    self.ready.engine.push(&self.buffer[..len]);
                    self.ready.run(false);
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
