//! Many texts, or one long one, on all threads.

use super::batch::Batch;
use super::engine::Engine;
use super::report::{Report, Room};
use crate::{Automaton, Match, MatchKind, Search};

/// Searches a series of texts that arrive in pieces of any size, on rayon's current pool.
///
/// Letters are gathered into batches across texts, so short texts are as fast as long ones, and a
/// match may be reported some calls after its text was fed. Each text carries a label of the
/// caller's, such as its name, which comes back with its matches. They come text by text, in the
/// order of [`Automaton::find_iter`], whatever the threads and however the texts were cut. Memory
/// is about 10 MB a thread, plus a share that follows the longest pattern.
///
/// ```
/// use bwx_ac::{Alphabet, Automaton, Match, MatchKind, Scanner};
///
/// let automaton = Automaton::new(Alphabet::Dna, ["GATC"])?;
/// let mut found = Vec::new();
/// let mut scanner = Scanner::new(&automaton, MatchKind::Overlapping, |name: &&str, hit: Match| {
///     found.push((*name, hit.start()));
///     Ok::<_, bwx_ac::Error>(())
/// });
/// scanner.start_text("first")?;
/// scanner.feed(b"TTGA")?;
/// scanner.feed(b"tcGA")?;
/// scanner.start_text("second")?;
/// scanner.feed(b"TCGATC")?;
/// scanner.finish()?;
/// assert_eq!(found, [("first", 2), ("second", 2)]);
/// # Ok::<_, bwx_ac::Error>(())
/// ```
pub struct Scanner<'a, L, F> {
    engine: Engine<'a>,
    /// The first position and the label of each text that may still have matches to report.
    texts: Vec<(usize, L)>,
    report: F,
    room: Room,
}

impl<'a, L, E, F: FnMut(&L, Match) -> Result<(), E>> Scanner<'a, L, F> {
    /// A scanner that calls `report` for each match, on the thread that feeds it. An error from
    /// `report` is returned by the call that was under way, and drops the rest of that batch.
    pub fn new(automaton: &'a Automaton, kind: MatchKind, report: F) -> Self {
        Self::with(automaton, Search::new().kind(kind), report)
    }
}

impl<'a, L, F: Report<L>> Scanner<'a, L, F> {
    /// [`new`](Self::new) with all the options of a [`Search`], for such a closure or for a
    /// [`Printer`](crate::Printer).
    pub fn with(automaton: &'a Automaton, search: Search, report: F) -> Self {
        let engine = Engine::new(automaton, search, rayon::current_num_threads());
        Self { engine, texts: Vec::new(), report, room: Room::default() }
    }

    /// Ends the current text and starts another, whose positions count from 0.
    pub fn start_text(&mut self, label: L) -> Result<(), F::Error> {
        self.engine.push_break();
        self.texts.push((self.engine.window().end(), label));
        self.run_if_full()
    }

    /// Appends to the current text. Before the first [`start_text`](Self::start_text) there is
    /// none, and nothing is reported for the bytes.
    pub fn feed(&mut self, mut bytes: &[u8]) -> Result<(), F::Error> {
        while !bytes.is_empty() {
            bytes = self.engine.push(bytes);
            self.run_if_full()?;
        }
        Ok(())
    }

    /// Reports, without waiting for the batch to fill, the matches that no further letter can
    /// change, and flushes a printer's output. That is all of them after a letter that no pattern
    /// has, such as a line's end.
    pub fn flush(&mut self) -> Result<(), F::Error> {
        self.run(false)?;
        self.report.flush()
    }

    /// Ends the last text and reports the matches that are left.
    pub fn finish(mut self) -> Result<(), F::Error> {
        self.run(true)
    }

    fn run_if_full(&mut self) -> Result<(), F::Error> {
        if self.engine.room() == 0 { self.run(false) } else { Ok(()) }
    }

    fn run(&mut self, complete: bool) -> Result<(), F::Error> {
        self.engine.run(complete);
        let batch = Batch { engine: &self.engine, texts: &self.texts };
        let reported = self.report.report(batch, &mut self.room);
        let begun = self.texts.partition_point(|&(origin, _)| origin <= self.engine.horizon());
        self.texts.drain(..begun.saturating_sub(1));
        reported
    }
}
