//! Where the records of a build come from.

use std::iter::Peekable;

use bwx_core::{Alphabet, Names, Strings};
use bwx_io::sequences::{BatchSize, Reader};

use crate::{Error, Notice, Result};

/// The least that a build needs beside the window of a decompressor.
const ROOM_BESIDE_WINDOW: usize = 32 << 20;

/// Consecutive records, with a name for each if names are kept.
pub(crate) struct Records {
    pub(crate) strings: Strings,
    pub(crate) names: Option<Names>,
}

impl Records {
    pub(crate) fn heap_bytes(&self) -> usize {
        self.strings.heap_bytes() + self.names.as_ref().map_or(0, Names::heap_bytes)
    }

    /// Fails unless there is one name a string, or none at all.
    pub(crate) fn checked(strings: Strings, names: Option<Names>) -> Result<Self> {
        let (expected, found) = (strings.len(), names.as_ref().map_or(strings.len(), Names::len));
        if expected != found {
            return Err(bwx_core::Error::LengthMismatch { expected, found }.into());
        }
        Ok(Records { strings, names })
    }
}

/// Records that are read once, from first to last.
pub(crate) trait Source: Send {
    fn alphabet(&self) -> Alphabet;

    /// The next records, for as long as `fits` accepts their size, and at least one.
    fn next_batch(&mut self, fits: impl FnMut(&BatchSize) -> bool) -> Result<Option<Records>>;

    /// Whether no record is left. Exact after each batch.
    fn is_finished(&self) -> bool;

    /// The bytes of input taken so far, and their total if it is known.
    fn progress(&self) -> (u64, Option<u64>);

    /// The most memory that the source holds while it is open, under this budget for everything.
    fn reserve(&mut self, _budget: usize) -> usize {
        0
    }

    /// Whether the alphabet may still change, as it can within the first batch only.
    fn may_change_alphabet(&self) -> bool {
        false
    }

    /// Whether records would have had names. It is asked only of a source that had none at all.
    fn would_have_names(&mut self) -> bool {
        false
    }

    /// What reading has changed, skipped or decided.
    fn notices(&self) -> Vec<Notice> {
        Vec::new()
    }
}

impl Source for Reader {
    fn alphabet(&self) -> Alphabet {
        self.alphabet()
    }

    fn next_batch(&mut self, fits: impl FnMut(&BatchSize) -> bool) -> Result<Option<Records>> {
        let batch = self.next_batch(fits)?;
        Ok(batch.map(|batch| Records { strings: batch.strings, names: batch.names }))
    }

    fn is_finished(&self) -> bool {
        self.is_finished()
    }

    fn progress(&self) -> (u64, Option<u64>) {
        self.progress()
    }

    fn reserve(&mut self, budget: usize) -> usize {
        // A header gives only a bound, and a short stream touches little of its window. So one that
        // leaves no room gets a share, and reading fails if it really takes more.
        let window = self.window_bytes();
        let fits = window.saturating_add(ROOM_BESIDE_WINDOW) <= budget;
        let held = if fits { window } else { window.min(budget / 4) };
        self.limit_window(held.max(budget / 4));
        held
    }

    fn may_change_alphabet(&self) -> bool {
        self.may_change_alphabet()
    }

    fn would_have_names(&mut self) -> bool {
        self.read_all().is_ok_and(|nothing| nothing.names.is_some())
    }

    fn notices(&self) -> Vec<Notice> {
        self.notices().into_iter().map(Notice::Input).collect()
    }
}

/// Lists of records in memory, each made only when those before it have been taken.
pub(crate) struct Lists<I: Iterator> {
    alphabet: Alphabet,
    lists: Peekable<I>,
    has_names: Option<bool>,
    /// The records of the first list that have been taken.
    taken: usize,
    symbols_taken: usize,
    /// The symbols and the memory of the only list, if it is known that there is one.
    whole: Option<(usize, usize)>,
    is_finished: bool,
}

impl Lists<std::iter::Once<Records>> {
    pub(crate) fn only(records: Records) -> Self {
        let whole = Some((records.strings.symbol_count(), records.heap_bytes()));
        Lists { whole, ..Lists::new(records.strings.alphabet(), std::iter::once(records)) }
    }
}

impl<I: Iterator<Item = Records>> Lists<I> {
    pub(crate) fn new(alphabet: Alphabet, lists: I) -> Self {
        Lists {
            alphabet,
            lists: lists.peekable(),
            has_names: None,
            taken: 0,
            symbols_taken: 0,
            whole: None,
            is_finished: false,
        }
    }
}

impl<I: Iterator<Item = Records> + Send> Source for Lists<I> {
    fn alphabet(&self) -> Alphabet {
        self.alphabet
    }

    fn next_batch(&mut self, mut fits: impl FnMut(&BatchSize) -> bool) -> Result<Option<Records>> {
        let Some(Records { strings, names }) = self.lists.peek() else {
            self.is_finished = true;
            return Ok(None);
        };
        if strings.alphabet() != self.alphabet
            || *self.has_names.get_or_insert(names.is_some()) != names.is_some()
            || names.as_ref().is_some_and(|names| names.len() != strings.len())
        {
            return Err(Error::refused("the lists of strings differ in their alphabet or names"));
        }
        let name = |number| names.as_ref().and_then(|names| names.get(number)).unwrap_or_default();
        let (mut size, mut numbers) = (BatchSize::default(), self.taken..self.taken);
        while numbers.end < strings.len() {
            size.strings += 1;
            size.symbols += strings.string_len(numbers.end) + 1;
            size.name_bytes += name(numbers.end).len();
            if !fits(&size) && size.strings > 1 {
                break;
            }
            numbers.end += 1;
        }
        let mut batch = Records {
            strings: Strings::new(self.alphabet),
            names: names.is_some().then(|| numbers.clone().map(name).collect()),
        };
        batch.strings.append(strings, numbers.clone())?;
        self.symbols_taken += batch.strings.symbol_count();
        self.taken = numbers.end;
        if self.taken == strings.len() {
            (_, self.taken) = (self.lists.next(), 0);
            self.is_finished = self.lists.peek().is_none();
        }
        Ok(Some(batch))
    }

    fn is_finished(&self) -> bool {
        self.is_finished
    }

    fn progress(&self) -> (u64, Option<u64>) {
        (self.symbols_taken as u64, self.whole.map(|(symbols, _)| symbols as u64))
    }

    fn reserve(&mut self, _budget: usize) -> usize {
        self.whole.map_or(0, |(_, bytes)| bytes)
    }
}
