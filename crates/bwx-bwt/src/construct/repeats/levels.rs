//! The parse: the phrases' numbers in the order of the text. It repeats as the text does, so it is
//! cut into phrases again, and their parse again, for as long as that makes it smaller.

use bwx_core::{Buffer, accelerated, prefetch};
use rayon::prelude::*;

use super::Tuning;
use super::dictionary::{Dictionary, Lists, MISSING};
use super::order::names;
use super::trie::{Forks, Run, Trie, push_run};
use crate::construct::Error;
use crate::construct::suffix_array::Positions;

/// Follows the last phrase of each string.
pub(super) const END: u32 = u32::MAX;
/// Each level is several times shorter than the one below, unless the numbers conspire.
const MOST_LEVELS: usize = 12;
/// The phrases that one task looks up, and the rows that one task reads.
const TASK_PHRASES: usize = 1 << 11;
const TASK_ROWS: usize = 1 << 16;
const AHEAD: usize = 24;

/// Cuts a parse into phrases that share one number, their trigger.
#[derive(Default)]
struct Level {
    dictionary: Dictionary<u32>,
    /// The start of a phrase whose end has not come yet.
    open: Vec<u32>,
}

impl Level {
    /// Takes more of the parse below, and returns as much of its own as that completes.
    fn parse(&mut self, more: &[u32], tuning: &Tuning) -> Vec<u32> {
        let searched = self.open.len();
        self.open.extend_from_slice(more);
        let numbers = &self.open;
        // New phrases get consecutive numbers, so this cuts new text into equal parts. Those are the
        // best: a change is likeliest to fall into a long phrase, which is then stored again.
        let mask = tuning.numbers_per_phrase - 1;
        let (mut triggers, mut count) = (vec![0; more.len() + 1], 0);
        for (position, &number) in (searched..).zip(more) {
            triggers[count] = position;
            count += usize::from(number & mask == mask);
        }
        let (mut phrases, mut start) = (Vec::with_capacity(count), 0);
        for &trigger in &triggers[..count] {
            if trigger > start {
                phrases.push(&numbers[start..=trigger]);
                start = trigger + usize::from(numbers[trigger] == END);
            }
        }
        let find = |phrases: &[&[u32]]| {
            accelerated(
                #[inline(always)]
                || self.dictionary.find_each(phrases.len(), |index| phrases[index]),
            )
        };
        let found: Vec<Vec<u32>> = phrases.par_chunks(TASK_PHRASES).map(find).collect();
        let mut parse = Vec::with_capacity(phrases.len());
        for (phrase, number) in phrases.into_iter().zip(found.into_iter().flatten()) {
            parse.push(if number == MISSING { self.dictionary.add(phrase) } else { number });
            parse.extend(phrase.last().filter(|&&last| last == END));
        }
        self.open.drain(..start);
        parse
    }
}

#[derive(Default)]
pub(super) struct Levels {
    levels: Vec<Level>,
    /// The parse of the highest level.
    top: Vec<u32>,
    /// What the lowest level has yet to take.
    queued: Vec<u32>,
    /// The distinct phrases of the text, and its strings.
    phrases: usize,
    strings: usize,
}

/// How much the levels hold.
#[derive(Clone, Copy, Default)]
pub(super) struct Extent {
    pub phrases: usize,
    pub items: usize,
    pub top: usize,
}

impl Levels {
    /// Appends to the parse of the text, which so far has `phrases` distinct ones in so many `strings`.
    pub(super) fn queue(&mut self, parse: Vec<u32>, phrases: usize, strings: usize) {
        debug_assert!(self.queued.is_empty());
        (self.queued, self.phrases, self.strings) = (parse, phrases, strings);
    }

    /// Takes what is queued.
    pub(super) fn catch_up(&mut self, tuning: &Tuning) {
        let mut parse = std::mem::take(&mut self.queued);
        for level in &mut self.levels {
            parse = level.parse(&parse, tuning);
        }
        self.top.extend(parse);
        // A phrase below makes about one new phrase above, and no string shrinks below one.
        let distinct = self.levels.last().map_or(self.phrases, |level| level.dictionary.len());
        if self.top.len() >= tuning.copies_to_parse_again * distinct.max(self.strings)
            && self.top.len() >= tuning.shortest_parsed_again
            && self.levels.len() < MOST_LEVELS
        {
            let mut level = Level::default();
            let parse = |part| level.parse(part, tuning);
            self.top = self.top.chunks(tuning.task_symbols).flat_map(parse).collect();
            self.levels.push(level);
        }
    }

    pub(super) fn extent(&self) -> Extent {
        let all = || self.levels.iter().map(|level| &level.dictionary.phrases);
        Extent {
            phrases: all().map(Lists::len).sum(),
            items: all().map(|phrases| phrases.items.len()).sum(),
            top: self.top.len() + self.queued.len(),
        }
    }

    /// Goes through the parse of the text, without its ends. Nothing may be queued.
    pub(super) fn for_each(&self, visit: &mut dyn FnMut(u32)) {
        fn expand(levels: &[Level], parse: &[u32], visit: &mut dyn FnMut(u32)) {
            for &number in parse.iter().filter(|&&number| number != END) {
                let Some((level, below)) = levels.split_last() else {
                    visit(number);
                    continue;
                };
                // The last item is the end, or else the first of the next phrase.
                let phrase = level.dictionary.phrases.get(number as usize);
                expand(below, &phrase[..phrase.len() - 1], visit);
            }
        }
        expand(&self.levels, &self.top, visit);
    }

    /// Frees what only parsing needs.
    pub(super) fn close(mut self, tuning: &Tuning) -> ClosedLevels {
        self.catch_up(tuning);
        let levels = self.levels.into_iter().map(|level| level.dictionary.into_phrases()).collect();
        ClosedLevels { levels, top: self.top }
    }
}

pub(super) struct ClosedLevels {
    levels: Vec<Lists<u32>>,
    top: Vec<u32>,
}

impl ClosedLevels {
    /// The BWT of the parse without its terminators, given the name of each phrase of the text.
    pub(super) fn bwt(
        mut self,
        below: &[u32],
        tuning: &Tuning,
        end_step: &(dyn Fn() + Sync),
    ) -> Result<Vec<Run>, Error> {
        if self.levels.is_empty() {
            return bwt_of_top(self.top, below, tuning);
        }
        let (mut phrases, symbols) = (self.levels.remove(0), below.len() + 1);
        let rename = |item: &mut u32| *item = below.get(*item as usize).copied().unwrap_or(0);
        phrases.items.par_iter_mut().for_each(rename);
        let names = names(&phrases, symbols);
        let trie = Trie::new(&phrases, symbols, 1, |_| false);
        end_step();
        // No phrase's suffix is a prefix of another, so they sort without separators.
        let (suffixes, runs) = rayon::join(
            || Positions::of_numbers(&mut phrases.items, symbols, tuning.widest_narrow_text),
            || self.bwt(&names, tuning, end_step).inspect(|_| end_step()),
        );
        let (suffixes, numbers) = (suffixes?, trie.numbers.clone());
        let (weights, forks) = trie.descend(runs?, &names);
        end_step();
        let owners = owners(&phrases, &numbers, &forks);
        let runs_from = |first: usize| {
            bwx_core::internal::checkpoint();
            let mut runs = Vec::new();
            for row in first..suffixes.len().min(first + TASK_ROWS) {
                let ahead = suffixes.get((row + AHEAD).min(suffixes.len() - 1));
                prefetch(&owners[ahead]);
                prefetch(&phrases.items[ahead.saturating_sub(1)]);
                let position = suffixes.get(row);
                let Some(owner) = (owners[position] as usize).checked_sub(1) else { continue };
                if let Some(fork) = owner.checked_sub(weights.len()) {
                    let own = &forks.runs[forks.list[fork].runs.clone()];
                    own.iter().for_each(|&run| push_run(&mut runs, run));
                    continue;
                }
                let (symbol, mut left) = (phrases.items[position - 1], weights[owner]);
                while left > 0 {
                    let len = u32::try_from(left).unwrap_or(u32::MAX);
                    push_run(&mut runs, Run { symbol, len });
                    left -= len as usize;
                }
            }
            runs
        };
        let parts: Vec<_> =
            (0..suffixes.len()).into_par_iter().step_by(TASK_ROWS).map(runs_from).collect();
        drop((suffixes, owners, phrases));
        Ok(parts.concat())
    }
}

/// What gives the symbols before the suffix at each position: 0 for nothing, else one more than a
/// phrase's place, and after all places one more than a fork's number.
fn owners(phrases: &Lists<u32>, numbers: &[u32], forks: &Forks) -> Buffer<u32> {
    let mut owners = Buffer::zeroed(phrases.items.len());
    let range = |place: usize| phrases.range(numbers[place] as usize);
    for place in 0..numbers.len() {
        // A whole phrase is preceded by the one before it, as the suffix that is its trigger.
        owners[range(place)][1..].fill(place as u32 + 1);
    }
    for (fork, owner) in forks.list.iter().zip(numbers.len() as u32 + 1..) {
        for place in fork.places.clone() {
            let owner = if place == fork.places.start { owner } else { 0 };
            owners[range(place as usize).end - fork.depth] = owner;
        }
    }
    owners
}

fn bwt_of_top(mut text: Vec<u32>, names: &[u32], tuning: &Tuning) -> Result<Vec<Run>, Error> {
    // Terminators sort by their strings, and before all names.
    let strings = text.iter().filter(|&&number| number == END).count() as u32;
    let mut terminators = 0..;
    for item in &mut text {
        *item = match names.get(*item as usize) {
            Some(name) => strings - 1 + name,
            None => terminators.next().unwrap_or(0),
        };
    }
    let symbols = strings as usize + names.len();
    let suffixes = Positions::of_numbers(&mut text, symbols, tuning.widest_narrow_text)?;
    let runs_from = |first: usize| {
        let before = |row: usize| suffixes.get(row).checked_sub(1).unwrap_or(text.len() - 1);
        let mut runs = Vec::new();
        for row in first..text.len().min(first + TASK_ROWS) {
            prefetch(&text[before((row + AHEAD).min(text.len() - 1))]);
            if let Some(rank) = text[before(row)].checked_sub(strings) {
                push_run(&mut runs, Run { symbol: rank + 1, len: 1 });
            }
        }
        runs
    };
    let parts: Vec<_> = (0..text.len()).into_par_iter().step_by(TASK_ROWS).map(runs_from).collect();
    drop((suffixes, text));
    Ok(parts.concat())
}
