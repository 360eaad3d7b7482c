//! Many texts, or one long one, on all threads.

use std::collections::VecDeque;

use super::engine::Engine;
use crate::{Automaton, Match, MatchKind};

/// Searches a series of texts that arrive in pieces of any size, on rayon's current pool.
///
/// Letters are gathered into batches across texts, so short texts are as fast as long ones, and a
/// match may be reported some calls after its text was fed. Each text carries a label of the
/// caller's, such as its name, which comes back with its matches. They come text by text, in the
/// order of [`Automaton::find_iter`], whatever the threads and however the texts were cut. Memory
/// is about 5 MB a thread, plus a share that follows the longest pattern.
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
    texts: VecDeque<(usize, L)>,
    report: F,
}

impl<'a, L, E, F: FnMut(&L, Match) -> Result<(), E>> Scanner<'a, L, F> {
    /// A scanner that calls `report` for each match, on the thread that feeds it. An error from
    /// `report` is returned by the call that was under way, and drops the rest of that batch.
    pub fn new(automaton: &'a Automaton, kind: MatchKind, report: F) -> Self {
        let engine = Engine::new(automaton, kind, rayon::current_num_threads());
        Self { engine, texts: VecDeque::new(), report }
    }

    /// Ends the current text and starts another, whose positions count from 0.
    pub fn start_text(&mut self, label: L) -> Result<(), E> {
        self.engine.push_break();
        self.texts.push_back((self.engine.position(), label));
        self.run_if_full()
    }

    /// Appends to the current text. Before the first [`start_text`](Self::start_text) there is
    /// none, and nothing is reported for the bytes.
    pub fn feed(&mut self, mut bytes: &[u8]) -> Result<(), E> {
        while !bytes.is_empty() {
            bytes = self.engine.push(bytes);
            self.run_if_full()?;
        }
        Ok(())
    }

    /// Ends the last text and reports the matches that are left.
    pub fn finish(mut self) -> Result<(), E> {
        self.run(true)
    }

    fn run_if_full(&mut self) -> Result<(), E> {
        if self.engine.room() == 0 { self.run(false) } else { Ok(()) }
    }

    fn run(&mut self, complete: bool) -> Result<(), E> {
        let horizon = self.engine.run(complete);
        let mut next = self.engine.next();
        while let Some(first) = next {
            self.forget_texts_before(first.start);
            let text = self.texts.front();
            let limit = self.texts.get(1).map_or(usize::MAX, |&(start, _)| start);
            while let Some(found) = next.filter(|found| found.start < limit) {
                if let Some((start, label)) = text
                    && let Some(found) = found.counted_from(*start)
                    && let Err(error) = (self.report)(label, found)
                {
                    while self.engine.next().is_some() {}
                    return Err(error);
                }
                next = self.engine.next();
            }
        }
        self.forget_texts_before(horizon);
        Ok(())
    }

    fn forget_texts_before(&mut self, position: usize) {
        while self.texts.get(1).is_some_and(|&(start, _)| start <= position) {
            self.texts.pop_front();
        }
    }
}
