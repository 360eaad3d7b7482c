//! Where a scanner's matches go: to a closure one by one, or as text to a writer.

use std::convert::Infallible;
use std::io::{self, Write};

use super::batch::{Batch, Job};
use super::engine::Place;
use crate::Match;
use crate::outputs::Listing;

/// What a [`Scanner`](crate::Scanner) gives its matches to: a closure that takes a text's label and
/// a match, or a [`Printer`]. It cannot be implemented elsewhere.
pub trait Report<L> {
    /// What stops the scan.
    type Error;

    #[doc(hidden)]
    fn report(&mut self, batch: Batch<'_, L>, room: &mut Room) -> Result<(), Self::Error>;

    #[doc(hidden)]
    fn flush(&mut self) -> Result<(), Self::Error> {
        Ok(())
    }
}

/// The buffers that a scanner keeps from one batch to the next.
#[doc(hidden)]
#[derive(Default)]
pub struct Room {
    listing: Listing,
    lists: Vec<Job<Match>>,
    prints: Vec<Job<u8>>,
}

impl<L, E, F: FnMut(&L, Match) -> Result<(), E>> Report<L> for F {
    type Error = E;

    fn report(&mut self, batch: Batch<'_, L>, room: &mut Room) -> Result<(), E> {
        let mut deliver = |matches: &mut [Match]| {
            batch.for_each_text(matches, |label, own| own.iter().try_for_each(|&m| self(label, m)))
        };
        if batch.engine.is_worth_sharing() {
            let gather = |matches: &mut [Match], all: &mut Vec<_>| all.extend_from_slice(matches);
            return batch.relay(&mut room.lists, gather, deliver);
        }
        for mut place in (0..batch.engine.parts()).map(Place::start_of) {
            while batch.engine.list(&mut place, &mut room.listing) {
                deliver(room.listing.matches_mut())?;
            }
        }
        Ok(())
    }
}

/// Has a [`Scanner`](crate::Scanner) turn its matches into bytes on all threads, and write them in
/// order on the one that feeds it. Up to 12 MB a thread wait to be written.
///
/// ```
/// use std::io::Write;
/// use bwx_ac::{Alphabet, Automaton, Match, Printer, Scanner, Search};
///
/// let automaton = Automaton::new(Alphabet::Bytes, ["an"])?;
/// let print = |name: &&str, matches: &[Match], lines: &mut Vec<u8>| {
///     matches.iter().for_each(|found| writeln!(lines, "{name} {}", found.start()).unwrap());
/// };
/// let mut output = Vec::new();
/// let mut scanner = Scanner::with(&automaton, Search::new(), Printer::new(print, &mut output));
/// scanner.start_text("fruit")?;
/// scanner.feed(b"banana")?;
/// scanner.finish()?;
/// assert_eq!(output, b"fruit 1\nfruit 3\n");
/// # Ok::<_, Box<dyn std::error::Error>>(())
/// ```
pub struct Printer<P, W> {
    print: P,
    output: W,
}

impl<P, W: Write> Printer<P, W> {
    /// `print` gets a text's label and some of its matches in order, and appends their bytes.
    pub fn new<L>(print: P, output: W) -> Self
    where
        P: Fn(&L, &[Match], &mut Vec<u8>) + Sync,
    {
        Self { print, output }
    }
}

impl<L: Sync, P: Fn(&L, &[Match], &mut Vec<u8>) + Sync, W: Write> Report<L> for Printer<P, W> {
    type Error = io::Error;

    fn report(&mut self, batch: Batch<'_, L>, room: &mut Room) -> io::Result<()> {
        let Self { print, output } = self;
        let prepare = |matches: &mut [Match], bytes: &mut Vec<u8>| {
            let Ok(()) = batch.for_each_text(matches, |label, own| {
                print(label, own, bytes);
                Ok::<_, Infallible>(())
            });
        };
        batch.relay(&mut room.prints, prepare, |bytes| output.write_all(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
