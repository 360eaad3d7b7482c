//! The definitions, computed by sorting every suffix. Strings are ASCII, and
//! `$` stands for the terminator.

use std::collections::{BTreeMap, BTreeSet};

/// How letters compare.
#[derive(Clone, Copy, Debug)]
pub enum Collation {
    /// `ACGTN`, the order of the DNA alphabet.
    Dna,
    /// By byte value, the order of the other alphabets.
    Ascii,
}

impl Collation {
    /// A key that sorts as `text` does.
    pub fn key(self, text: &str) -> Vec<u8> {
        match self {
            Self::Dna => text.replace('N', "Z").into_bytes(),
            Self::Ascii => text.into(),
        }
    }
}

/// One row of the sorted list of suffixes.
#[derive(Clone, Debug)]
pub struct Row {
    /// The suffix, without a terminator.
    pub suffix: String,
    /// The place in the list of the string that it belongs to.
    pub place: usize,
    /// The letter before the suffix, or `$`.
    pub symbol: char,
}

/// The sorted suffixes of an ordered collection.
#[derive(Clone, Debug)]
pub struct Model {
    rows: Vec<Row>,
}

impl Model {
    /// Sorts the suffixes; ties go by the order of `strings`.
    pub fn new(strings: &[impl AsRef<str>], collation: Collation) -> Self {
        let mut rows = Vec::new();
        for (place, string) in strings.iter().map(AsRef::as_ref).enumerate() {
            let symbols = std::iter::once('$').chain(string.chars());
            rows.extend(symbols.enumerate().map(|(start, symbol)| Row {
                suffix: string[start..].to_owned(),
                place,
                symbol,
            }));
        }
        rows.sort_by_cached_key(|row| (collation.key(&row.suffix), row.place));
        Self { rows }
    }

    /// Every row, in order.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The multi-dollar BWT.
    pub fn bwt(&self) -> String {
        self.rows.iter().map(|row| row.symbol).collect()
    }

    /// The length of each row's suffix (LRS).
    pub fn suffix_lengths(&self) -> Vec<usize> {
        self.rows.iter().map(|row| row.suffix.len()).collect()
    }

    /// Each row's common prefix with the row before it (LCP).
    pub fn common_prefixes(&self) -> Vec<usize> {
        let shared = self.rows.windows(2).map(|pair| {
            let letters = pair[0].suffix.bytes().zip(pair[1].suffix.bytes());
            letters.take_while(|(above, below)| above == below).count()
        });
        std::iter::once(0).chain(shared).collect()
    }

    /// The place of each row's string (the document array).
    pub fn documents(&self) -> Vec<usize> {
        self.rows.iter().map(|row| row.place).collect()
    }

    /// The maximal ranges of rows with one suffix; they are the trie's nodes.
    pub fn intervals(&self) -> impl Iterator<Item = &[Row]> {
        self.rows.chunk_by(|above, below| above.suffix == below.suffix)
    }

    /// XBWT, and XBWL as zeros and ones.
    pub fn xbw(&self) -> (String, String) {
        let (mut labels, mut last) = (String::new(), String::new());
        for interval in self.intervals() {
            let mut seen = BTreeSet::new();
            labels.extend(interval.iter().map(|row| row.symbol).filter(|&s| seen.insert(s)));
            last += &"0".repeat(seen.len() - 1);
            last.push('1');
        }
        (labels, last)
    }

    /// The parent, failure link and depth of each node; the root points to itself.
    pub fn links(&self) -> Vec<[usize; 3]> {
        let suffixes: Vec<&str> = self.intervals().map(|rows| rows[0].suffix.as_str()).collect();
        let nodes: BTreeMap<&str, usize> = suffixes.iter().copied().zip(0..).collect();
        let links = |suffix: &&str| {
            let parent = nodes[suffix.get(1..).unwrap_or_default()];
            let failure = (0..suffix.len()).rev().find_map(|length| nodes.get(&suffix[..length]));
            [parent, failure.copied().unwrap_or(0), suffix.len()]
        };
        suffixes.iter().map(links).collect()
    }

    /// The fewest runs over all orders of the strings, by trying every first
    /// and last symbol of every interval.
    pub fn fewest_runs(&self) -> usize {
        let mut runs_ending_in = BTreeMap::from([(None, 0)]);
        for interval in self.intervals() {
            let symbols: BTreeSet<char> = interval.iter().map(|row| row.symbol).collect();
            let best = |last: char| {
                let firsts = symbols.iter().filter(|&&first| first != last || symbols.len() == 1);
                let totals = firsts.flat_map(|&first| {
                    let before = runs_ending_in.iter();
                    before.map(move |(&end, &runs)| (runs, usize::from(end == Some(first))))
                });
                totals.map(|(runs, saved)| runs + symbols.len() - saved).min().expect("a symbol")
            };
            runs_ending_in = symbols.iter().map(|&last| (Some(last), best(last))).collect();
        }
        runs_ending_in.into_values().min().expect("an arrangement")
    }
}

/// The BWT of `s1 $ s2 $ ... sm $` as one text with one repeated separator.
pub fn concat_bwt(strings: &[impl AsRef<str>], collation: Collation) -> String {
    let text: String = strings.iter().map(|string| format!("{}\0", string.as_ref())).collect();
    let key = collation.key(&text);
    let mut starts: Vec<usize> = (0..text.len()).collect();
    starts.sort_by_key(|&start| &key[start..]);
    let before = |start: usize| text.as_bytes()[(start + text.len() - 1) % text.len()] as char;
    starts.into_iter().map(before).collect::<String>().replace('\0', "$")
}

/// The number of maximal stretches of one symbol.
pub fn runs(symbols: &str) -> usize {
    symbols.as_bytes().chunk_by(u8::eq).count()
}

/// The text backwards.
pub fn reversed(text: &str) -> String {
    text.chars().rev().collect()
}

/// The other strand of a DNA string.
pub fn reverse_complement(dna: &str) -> String {
    let complement = |letter| match letter {
        'A' => 'T',
        'C' => 'G',
        'G' => 'C',
        'T' => 'A',
        other => other,
    };
    dna.chars().rev().map(complement).collect()
}

/// Each string followed by its reverse complement.
pub fn both_strands(strings: &[impl AsRef<str>]) -> Vec<String> {
    let strings = strings.iter().map(AsRef::as_ref);
    strings.flat_map(|string| [string.to_owned(), reverse_complement(string)]).collect()
}

/// Where `pattern` starts in `text`, overlaps included.
pub fn occurrences(text: &str, pattern: &str) -> Vec<usize> {
    (0..text.len()).filter(|&start| text[start..].starts_with(pattern)).collect()
}
