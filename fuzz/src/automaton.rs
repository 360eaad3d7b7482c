//! The automaton: its matches against a model's, and its saved form with bytes changed.

use std::convert::Infallible;

use bwx::bwx_ac::{Alphabet, Automaton, Match, MatchKind, Offsets, Scanner, Search};

use crate::choices::Choices;
use crate::collection::EVERY_BYTE;

/// A saved automaton can honestly stand for far more, which take as long as they must.
const MAX_SYMBOLS: usize = 1 << 12;
const KINDS: [MatchKind; 3] =
    [MatchKind::Overlapping, MatchKind::LeftmostLongest, MatchKind::LeftmostFirst];

/// Characters, each with its simple case folding. Some change their length, or lie in no word.
const CHARACTERS: [[&str; 2]; 14] = [
    ["a", "a"],
    ["A", "a"],
    [" ", " "],
    ["k", "k"],
    ["\u{212a}", "k"],
    ["ß", "ß"],
    ["ẞ", "ß"],
    ["Ⱥ", "ⱥ"],
    ["ⱥ", "ⱥ"],
    ["𐐀", "𐐨"],
    ["𐐨", "𐐨"],
    ["_", "_"],
    ["—", "—"],
    ["\n", "\n"],
];
/// A byte that is no UTF-8, and one that would start a character. The second is for texts alone,
/// since as a pattern it would match half a character.
const STRAY: &[u8] = b"\xff";
const CUT_SHORT: &[u8] = b"\xc3";

type Character = &'static [u8];
/// The pattern, the start and the end.
type Found = (usize, usize, usize);

/// The first byte says whether the rest is a saved automaton, or the choices of patterns and a text.
pub fn check(data: &[u8]) {
    let mut choices = Choices(data);
    match choices.byte() % 4 {
        0 => use_saved(choices.0),
        1 => {
            let mut edits = choices.take(12);
            let mut bytes = Case::choose(&mut choices).automaton().to_bytes();
            for _ in 0..=edits.below(3) {
                let at = edits.below(bytes.len());
                bytes[at] = bytes[at].wrapping_add(edits.byte());
            }
            use_saved(&bytes);
        }
        _ => compare_with_model(&mut choices),
    }
}

fn compare_with_model(choices: &mut Choices) {
    let (kind, whole_words) = (choices.pick(&KINDS), choices.flag());
    let offsets = choices.pick(&[Offsets::Bytes, Offsets::Characters]);
    let search = Search::new().kind(kind).whole_words(whole_words).offsets(offsets);
    let (is_reloaded, piece) = (choices.flag(), 1 + usize::from(choices.byte()));
    let case = Case::choose(choices);
    let mut automaton = case.automaton();
    if is_reloaded {
        automaton = Automaton::from_bytes(&automaton.to_bytes()).unwrap();
        automaton.verify().unwrap();
    }

    let (text, expected) = (case.text.concat(), case.matches(kind, whole_words, offsets));
    let described = |found: Match| (found.pattern().index(), found.start(), found.end());
    assert_eq!(automaton.search(&text, search).map(described).collect::<Vec<_>>(), expected);

    let mut streamed = Vec::new();
    let mut scanner = Scanner::with(&automaton, search, |(): &(), found: Match| {
        streamed.push(described(found));
        Ok::<_, Infallible>(())
    });
    let Ok(()) = scanner.start_text(());
    let Ok(()) = text.chunks(piece).try_for_each(|piece| scanner.feed(piece));
    let Ok(()) = scanner.finish();
    assert_eq!(streamed, expected);
}

struct Case {
    alphabet: Alphabet,
    ignores_case: bool,
    patterns: Vec<Vec<Character>>,
    text: Vec<Character>,
}

impl Case {
    fn choose(choices: &mut Choices) -> Self {
        let (alphabet, characters): (_, Vec<Character>) = match choices.byte() % 4 {
            0 => (Alphabet::Dna, b"ACGT".chunks(1).collect()),
            1 => (Alphabet::Bytes, EVERY_BYTE[..128].chunks(1).collect()),
            2 => (Alphabet::Bytes, b"aA ".chunks(1).collect()),
            _ => {
                let characters = CHARACTERS.iter().map(|[given, _]| given.as_bytes());
                (Alphabet::Bytes, characters.chain([STRAY]).collect())
            }
        };
        let ignores_case = choices.flag() && alphabet == Alphabet::Bytes;
        // The longest text is cut into several pieces, which lanes scan side by side.
        let text_len = match choices.byte() {
            255 => 20_000,
            len => usize::from(len),
        };

        let mut patterns = vec![vec![choices.pick(&characters)]];
        for _ in 0..choices.below(24) {
            let other = &patterns[choices.below(patterns.len())];
            let mut pattern = match choices.byte() % 4 {
                0 => other[choices.below(other.len())..].to_vec(),
                1 => other[..=choices.below(other.len())].to_vec(),
                2 if other.len() < 100 => other.repeat(2),
                _ => vec![choices.pick(&characters)],
            };
            pattern.extend((0..choices.below(4)).map(|_| choices.pick(&characters)));
            patterns.push(pattern);
        }

        let mut text = Vec::new();
        while !choices.0.is_empty() && text.len() < text_len {
            match choices.byte() % 8 {
                0..3 => text.extend(&patterns[choices.below(patterns.len())]),
                3 if alphabet == Alphabet::Bytes => text.push(CUT_SHORT),
                _ => text.push(choices.pick(&characters)),
            }
        }
        let text = text.into_iter().cycle().take(text_len).collect();
        Self { alphabet, ignores_case, patterns, text }
    }

    fn automaton(&self) -> Automaton {
        let patterns = self.patterns.iter().map(|pattern| pattern.concat());
        match self.ignores_case {
            true => Automaton::ignoring_case(patterns).unwrap(),
            false => Automaton::new(self.alphabet, patterns).unwrap(),
        }
    }

    /// A number for each character, the same for those that match each other.
    fn keys(&self, characters: &[Character]) -> Vec<u32> {
        let key = |&character: &Character| {
            let listed = CHARACTERS.iter().find(|[given, _]| given.as_bytes() == character);
            let folded = match (character, listed) {
                _ if !self.ignores_case => character,
                (&[byte @ ..128], _) => &[byte.to_ascii_lowercase()],
                (_, Some([_, folded])) => folded.as_bytes(),
                (_, None) => character,
            };
            folded.iter().fold(0, |key, &byte| key << 8 | u32::from(byte))
        };
        characters.iter().map(key).collect()
    }

    fn matches(&self, kind: MatchKind, whole_words: bool, offsets: Offsets) -> Vec<Found> {
        let is_in_word = |at: usize| {
            let character = self.text.get(at).and_then(|bytes| str::from_utf8(bytes).ok());
            character
                .is_some_and(|text| text.starts_with(|c: char| c.is_alphanumeric() || c == '_'))
        };
        let (text, mut all) = (self.keys(&self.text), Vec::new());
        for (number, pattern) in self.patterns.iter().enumerate() {
            let pattern = self.keys(pattern);
            let starts = (0..text.len()).filter(|&start| text[start..].starts_with(&pattern));
            all.extend(starts.map(|start| (number, start, start + pattern.len())));
        }
        if whole_words {
            all.retain(|&(_, start, end)| !is_in_word(start.wrapping_sub(1)) && !is_in_word(end));
        }
        all.sort_unstable_by_key(|&(number, start, end)| match kind {
            MatchKind::Overlapping => (end, start, number),
            MatchKind::LeftmostLongest => (start, usize::MAX - end, number),
            _ => (start, number, end),
        });
        let mut free = 0;
        all.retain(|&(_, start, end)| {
            let is_kept = kind == MatchKind::Overlapping || start >= free;
            free = if is_kept { end } else { free };
            is_kept
        });

        let mut before = vec![0];
        for character in &self.text {
            let width = if offsets == Offsets::Bytes { character.len() } else { 1 };
            before.push(before[before.len() - 1] + width);
        }
        all.into_iter().map(|(number, start, end)| (number, before[start], before[end])).collect()
    }
}

/// The saved form has no checksum of its own.
fn use_saved(bytes: &[u8]) {
    let Ok(automaton) = Automaton::from_bytes(bytes) else { return };
    if automaton.symbol_count() <= MAX_SYMBOLS {
        let _ = automaton.verify();
        use_automaton(&automaton);
    }
}

/// Any call may fail, but none may panic or hang, and matches lie in the text.
pub(crate) fn use_automaton(automaton: &Automaton) {
    let patterns =
        automaton.patterns().map(|patterns| patterns.iter().collect::<Vec<_>>().concat());
    let mut text = patterns.unwrap_or_default();
    text.truncate(200);
    text.extend("ACAT ab \u{212a}ẞȺ".as_bytes());
    for (kind, whole_words) in KINDS.into_iter().flat_map(|kind| [(kind, false), (kind, true)]) {
        let offsets = if whole_words { Offsets::Characters } else { Offsets::Bytes };
        let search = Search::new().kind(kind).whole_words(whole_words).offsets(offsets);
        for found in automaton.search(&text, search) {
            assert!(text.get(found.range()).is_some(), "{found:?} lies outside the text");
            assert!(found.pattern().index() < automaton.patterns_len());
        }
    }
    for key in ["A", "CA", "a", "ab"] {
        automaton.patterns_equal_to(key.as_bytes()).for_each(drop);
    }
    let _ = automaton.try_for_each_with_prefix(b"", |_, _| Ok::<(), ()>(()));
    if let Ok(graph) = automaton.graph() {
        for state in graph.states().take(16) {
            let _ = (graph.depth(state), graph.parent(state), graph.failure(state));
            let _ = graph.output_link(state);
            let _ = (graph.children(state).count(), graph.patterns(state).count());
        }
    }
}
