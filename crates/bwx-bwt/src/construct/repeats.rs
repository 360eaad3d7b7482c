//! The engine for input that repeats: it sorts only what is distinct, and writes runs.
//!
//! This is prefix-free parsing (Boucher et al. 2019). `phrases` cuts the strings at triggers that
//! depend on a few letters alone, so that copies are cut alike, and `dictionary` keeps each phrase
//! once. A suffix of a phrase reaches to the end of a trigger and has no other, so none is a prefix
//! of another: the suffixes of the text sort as those of the phrases, and ties go by what follows.
//!
//! The other engines give the BWT of the dictionary, and `levels` that of the parse. `trie` breaks
//! the ties that matter, and `expand` writes the result.

mod dictionary;
mod expand;
mod forecast;
mod gauge;
mod levels;
mod order;
mod phrases;
mod trie;

use std::ops::Range;

use bwx_core::internal::{checkpoint, trim_freed_memory};
use bwx_core::{Alphabet, Strings, Symbol, SymbolVec, accelerated};
use rayon::prelude::*;

use super::Error;
use super::plan::always_short;
use super::suffix_array::WIDEST_NARROW_TEXT;
use dictionary::{Dictionary, Lists, MISSING};
use expand::Expansion;
pub use forecast::Forecast;
use forecast::Sizes;
pub(super) use gauge::Gauge;
use levels::{END, Levels};
use phrases::{Bases, Cutter, Header, WINDOW};
use trie::Trie;

/// Phrases, forks and strings are numbered together in 32 bits.
const MOST_PHRASES: usize = (1 << 31) - (1 << 24);
/// The tasks that each thread looks up before the phrases that were missing are added.
const TASKS_PER_WAVE: usize = 32;
/// The phrases that one task unpacks.
const TASK_PHRASES: usize = 1 << 12;
/// A smaller dictionary leaves too little freed memory to be worth giving back.
const FEWEST_TRIMMED: usize = 1 << 22;

/// How to parse. It affects only time and memory.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tuning {
    /// The parity checks of a trigger, from 2 to 5.
    pub checks: u32,
    /// The mean length of a phrase of the parse: a power of two.
    pub numbers_per_phrase: u32,
    /// A parse is parsed again once it has so many copies of each phrase, and this length.
    pub copies_to_parse_again: usize,
    pub shortest_parsed_again: usize,
    pub task_symbols: usize,
    pub widest_narrow_text: usize,
}

impl Default for Tuning {
    fn default() -> Self {
        Tuning {
            checks: 5,
            numbers_per_phrase: 8,
            copies_to_parse_again: 7,
            shortest_parsed_again: 1 << 16,
            task_symbols: 1 << 16,
            widest_narrow_text: WIDEST_NARROW_TEXT,
        }
    }
}

/// Strings, as their distinct phrases and the order of those.
pub(super) struct Parse {
    alphabet: Alphabet,
    tuning: Tuning,
    dictionary: Dictionary<u64>,
    levels: Levels,
    pub strings: usize,
    pub symbols: usize,
    /// The letters of the dictionary, and one more for each phrase.
    pub distinct_symbols: usize,
    /// Those of them in phrases that the column engine may not take whole.
    long_symbols: usize,
}

/// The phrases of one task.
struct Found {
    /// With an [`END`] after each string.
    numbers: Vec<u32>,
    /// The keys of those that are [`MISSING`], and where they stand.
    missing: Lists<u64>,
    missing_at: Vec<usize>,
    strings: usize,
}

impl Found {
    #[inline(always)]
    fn new(dictionary: &Dictionary<u64>, cutter: &Cutter, range: Range<usize>) -> Found {
        let phrases = cutter.phrases(range);
        let mut keys = Lists::default();
        keys.items.reserve(4 * phrases.len());
        keys.bounds.reserve(phrases.len());
        for &phrase in &phrases {
            cutter.push_key(phrase, &mut keys.items);
            keys.close();
        }
        let numbers = dictionary.find_each(keys.len(), |index| keys.get(index));
        let mut found = Found {
            numbers: Vec::with_capacity(numbers.len() + 16),
            missing: Lists::default(),
            missing_at: Vec::new(),
            strings: 0,
        };
        for (index, (number, phrase)) in numbers.into_iter().zip(phrases).enumerate() {
            if number == MISSING {
                found.missing.push(keys.get(index));
                found.missing_at.push(found.numbers.len());
            }
            found.numbers.push(number);
            if phrase.header.ends_string() {
                found.numbers.push(END);
                found.strings += 1;
            }
        }
        found
    }
}

impl Parse {
    pub(super) fn new(alphabet: Alphabet, tuning: Tuning) -> Self {
        let (dictionary, levels) = Default::default();
        let [strings, symbols, distinct_symbols, long_symbols] = [0; _];
        Parse {
            alphabet,
            tuning,
            dictionary,
            levels,
            strings,
            symbols,
            distinct_symbols,
            long_symbols,
        }
    }

    /// Whether numbers are sure to last for so much more text.
    pub(super) fn has_numbers_for(&self, strings: usize, symbols: usize) -> bool {
        // Triggers stand three letters apart at least.
        self.numbers_in_use() + 2 * strings + symbols / 3 < MOST_PHRASES
    }

    fn numbers_in_use(&self) -> usize {
        self.dictionary.len().max(self.levels.extent().phrases) + self.strings
    }

    /// What construction would take with so much more text that is all new.
    pub(super) fn forecast(&self, strings: usize, more: usize) -> Forecast {
        let Parse { symbols, distinct_symbols, long_symbols, .. } = *self;
        let (phrases, levels) = (self.dictionary.len(), self.levels.extent());
        let sizes = Sizes { symbols, phrases, distinct_symbols, long_symbols, levels };
        sizes.with_new(strings, more).forecast(self.alphabet)
    }

    /// Adds strings. If numbers run out it fails, and the parse is of no more use.
    pub(super) fn push(&mut self, strings: &Strings) -> Result<(), Error> {
        let (cutter, end) = (Cutter::new(strings, self.tuning.checks), strings.symbol_count());
        let task = self.tuning.task_symbols;
        let wave = task * TASKS_PER_WAVE * rayon::current_num_threads();
        for start in (0..end).step_by(wave) {
            checkpoint();
            let find = |start: usize| {
                accelerated(
                    #[inline(always)]
                    || Found::new(&self.dictionary, &cutter, start..end.min(start + task)),
                )
            };
            let tasks = (start..end.min(start + wave)).into_par_iter().step_by(task);
            // The levels keep one thread busy for the most part, so they work a wave behind.
            let ((), found) = rayon::join(
                || self.levels.catch_up(&self.tuning),
                || tasks.with_max_len(1).map(find).collect::<Vec<Found>>(),
            );
            let mut parse = Vec::with_capacity(found.iter().map(|part| part.numbers.len()).sum());
            for Found { mut numbers, missing, missing_at, strings } in found {
                for (index, at) in missing_at.into_iter().enumerate() {
                    numbers[at] = self.add(missing.get(index));
                }
                parse.extend(numbers);
                self.strings += strings;
            }
            self.levels.queue(parse, self.dictionary.len(), self.strings);
            if self.numbers_in_use() >= MOST_PHRASES {
                return Err(bwx_core::Error::TooManySymbols.into());
            }
        }
        self.symbols += end;
        Ok(())
    }

    fn add(&mut self, key: &[u64]) -> u32 {
        let known = self.dictionary.len();
        let (number, len) = (self.dictionary.add(key), Header::of(key).len());
        if self.dictionary.len() > known {
            self.distinct_symbols += len + 1;
            self.long_symbols += if len > always_short(self.alphabet) { len + 1 } else { 0 };
        }
        number
    }

    /// The strings again.
    pub(super) fn strings(&mut self) -> Result<Strings, Error> {
        self.levels.catch_up(&self.tuning);
        let bases = (self.alphabet == Alphabet::Dna).then(|| Bases::new(*b"ACGTN"));
        let (mut strings, mut letters, mut outcome) =
            (Strings::new(self.alphabet), Vec::new(), Ok(()));
        self.levels.for_each(&mut |number| {
            let key = self.dictionary.phrases.get(number as usize);
            let (header, start) = (Header::of(key), letters.len().saturating_sub(WINDOW));
            letters.resize(start + header.len(), 0);
            phrases::unpack(key, bases.as_ref(), &mut letters[start..]);
            if header.ends_string() {
                outcome = strings.push(&letters).and(outcome.clone());
                letters.clear();
            }
        });
        Ok(outcome.map(|()| strings)?)
    }

    pub(super) fn finish(
        self,
        may_be_dense: bool,
        progress: &mut (dyn FnMut(f64) + Send),
    ) -> Result<SymbolVec, Error> {
        let Parse { alphabet, tuning, dictionary, levels, .. } = self;
        let (keys, levels) = (dictionary.into_phrases(), levels.close(&tuning));
        // Each step frees arrays that the next cannot reuse, and which the allocator would keep.
        let is_large = self.distinct_symbols >= FEWEST_TRIMMED;
        let end_step = || {
            checkpoint();
            if is_large {
                trim_freed_memory();
            }
        };
        end_step();
        let headers: Vec<Header> =
            (0..keys.len()).map(|number| Header::of(keys.get(number))).collect();
        let phrases = unpack_all(alphabet, keys, &headers);
        end_step();
        let names = order::names(&phrases, alphabet.size());
        let trie =
            Trie::new(&phrases, alphabet.size(), WINDOW, |number| headers[number].ends_string());
        let by_place = trie.numbers.iter().map(move |&number| headers[number as usize]);
        let headers: Vec<Header> = by_place.collect();
        let strings = pack_all(alphabet, phrases, &trie.numbers)?;
        end_step();
        progress(0.15);

        let may_cut = self.long_symbols > self.distinct_symbols / 8;
        let (runs, dictionary) = rayon::join(
            || levels.bwt(&names, &tuning, &end_step),
            || {
                let mut progress = |share| progress(0.15 + 0.5 * share);
                super::sort_all(strings, may_cut, &mut progress).inspect(|_| end_step())
            },
        );
        end_step();
        let (weights, forks) = trie.descend(runs?, &{ names });
        end_step();
        progress(0.75);
        let expansion = Expansion::new(dictionary?, &{ headers }, &{ weights }, forks);
        end_step();
        progress(0.9);
        let bwt = expansion.finish(may_be_dense);
        end_step();
        bwt
    }
}

/// The phrases at a byte a letter, which is its symbol's code less one.
fn unpack_all(alphabet: Alphabet, keys: Lists<u64>, headers: &[Header]) -> Lists<u8> {
    let mut end = 0;
    let ends = headers.iter().map(|header| {
        end += header.len();
        end
    });
    let bounds: Vec<usize> = std::iter::once(0).chain(ends).collect();
    let mut items = vec![0; end];
    let bases = (alphabet == Alphabet::Dna).then(|| Bases::new([0, 1, 2, 3, 4]));
    let mut rest = items.as_mut_slice();
    let tasks = (0..keys.len()).step_by(TASK_PHRASES).filter_map(|first| {
        let numbers = first..keys.len().min(first + TASK_PHRASES);
        Some((rest.split_off_mut(..bounds[numbers.end] - bounds[first])?, numbers))
    });
    tasks.collect::<Vec<_>>().into_par_iter().for_each(|(letters, numbers)| {
        let base = bounds[numbers.start];
        for number in numbers {
            let own = &mut letters[bounds[number] - base..bounds[number + 1] - base];
            phrases::unpack(keys.get(number), bases.as_ref(), own);
        }
        if alphabet == Alphabet::Protein {
            let code = |letter| alphabet.encode(letter).map_or(0, |symbol| symbol.code() - 1);
            letters.iter_mut().for_each(|letter| *letter = code(*letter) as u8);
        }
    });
    Lists { items, bounds }
}

/// The phrases with these numbers, as strings.
fn pack_all(alphabet: Alphabet, mut phrases: Lists<u8>, numbers: &[u32]) -> Result<Strings, Error> {
    let letter_of: [u8; 256] =
        std::array::from_fn(|code| alphabet.decode(Symbol::new(code as u16 + 1)).unwrap_or(0));
    phrases.items.par_chunks_mut(1 << 16).for_each(|codes| {
        codes.iter_mut().for_each(|code| *code = letter_of[usize::from(*code)]);
    });
    let pack = |numbers: &[u32]| {
        let letters: Vec<&[u8]> = numbers.iter().map(|&n| phrases.get(n as usize)).collect();
        letters.iter().filter_map(|letters| letters.first()).for_each(bwx_core::prefetch);
        Strings::from_letters(alphabet, letters)
    };
    let parts: Vec<Strings> =
        numbers.par_chunks(TASK_PHRASES).map(pack).collect::<Result<_, _>>()?;
    drop(phrases);
    let mut strings = Strings::new(alphabet);
    parts.into_iter().try_for_each(|part| strings.append(&part, 0..part.len()))?;
    Ok(strings)
}
