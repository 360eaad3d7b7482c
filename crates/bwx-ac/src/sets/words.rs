//! Rank on words of 32 parentheses, each stored with its own rank. They take more room than the
//! other layouts, and a third of the instructions.

use bwx_core::{Buffer, prefetch};

use super::{ParenSet, Rows};

const BITS: u32 = 32;

/// The members among 32 things, and above them the number of earlier members.
type Word = u64;

#[inline(always)]
fn rank_in(word: Word, bit: u32) -> u32 {
    (word >> BITS) as u32 + (word as u32 & ((1 << (bit % BITS)) - 1)).count_ones()
}

/// Gives each word the count of the members of those before it.
fn add_ranks(words: &mut [Word]) {
    let mut rank = 0;
    for word in words {
        let members = u64::from(word.count_ones());
        *word |= rank << BITS;
        rank += members;
    }
}

fn members_of(word: Word, first: u32) -> impl Iterator<Item = u32> {
    let remaining = |bits: u32| (bits != 0).then_some(bits);
    std::iter::successors(remaining(word as u32), move |bits| remaining(bits & (bits - 1)))
        .map(move |bits| first + bits.trailing_zeros())
}

/// One set, with all its words: 2 bits for each parenthesis, and one cache miss.
#[derive(Clone)]
pub(crate) struct AllWords(Buffer<Word>);

impl AllWords {
    pub(crate) fn new(members: &[u32], parens: usize) -> Self {
        let mut words = Buffer::zeroed(parens / BITS as usize + 1);
        members.iter().for_each(|paren| words[(paren / BITS) as usize] |= 1 << (paren % BITS));
        add_ranks(&mut words);
        Self(words)
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, gap: u32) {
        prefetch(&self.0[(gap / BITS) as usize]);
    }

    #[inline(always)]
    pub(crate) fn rank(&self, gap: u32) -> u32 {
        rank_in(self.0[(gap / BITS) as usize], gap)
    }

    pub(crate) fn members(&self) -> ParenSet {
        let words = self.0.iter().zip(0..);
        ParenSet::List(words.flat_map(|(&word, index)| members_of(word, index * BITS)).collect())
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }
}

/// Sets without their empty words, which a directory of the same form leaves out: two cache misses.
/// Few words remain where neighbouring states have the same letters, as in a language.
#[derive(Clone)]
pub(crate) struct UsedWords {
    directory: Buffer<Word>,
    /// Ends in an empty one.
    words: Buffer<Word>,
    entries_per_row: usize,
}

impl UsedWords {
    /// The layout, unless it takes more than `most_bytes`.
    pub(crate) fn within(most_bytes: usize, rows: &[&ParenSet], parens: usize) -> Option<Self> {
        let entries_per_row = parens / (BITS * BITS) as usize + 1;
        let most_words =
            (most_bytes / size_of::<Word>()).checked_sub(rows.len() * entries_per_row)?;
        let mut directory = Buffer::zeroed(rows.len() * entries_per_row);
        let mut used = Vec::new();
        for (set, entries) in rows.iter().zip(directory.chunks_mut(entries_per_row)) {
            for members in set.list().chunk_by(|paren, next| paren / BITS == next / BITS) {
                let word = members[0] / BITS;
                entries[(word / BITS) as usize] |= 1 << (word % BITS);
                used.push(members.iter().fold(0, |bits, paren| bits | 1 << (paren % BITS)));
            }
            if used.len() >= most_words {
                return None;
            }
        }
        let mut words = Buffer::zeroed(used.len() + 1);
        words[..used.len()].copy_from_slice(&used);
        add_ranks(&mut directory);
        add_ranks(&mut words);
        Some(Self { directory, words, entries_per_row })
    }
}

impl Rows for UsedWords {
    /// The directory's entry and the gap; once located, the word and the gap's place in it.
    type Probe = (u32, u32);

    #[inline(always)]
    fn aim(&self, row: usize, gap: u32) -> Self::Probe {
        let entry = row * self.entries_per_row + (gap / (BITS * BITS)) as usize;
        prefetch(&self.directory[entry]);
        (entry as u32, gap)
    }

    #[inline(always)]
    fn locate(&self, (entry, gap): Self::Probe) -> Self::Probe {
        let (entry, bit) = (self.directory[entry as usize], gap / BITS % BITS);
        let word = rank_in(entry, bit);
        prefetch(&self.words[word as usize]);
        // The rank anywhere in an empty word is that at the start of the next.
        (word, gap & (entry as u32 >> bit & 1).wrapping_neg())
    }

    #[inline(always)]
    fn count(&self, (word, bit): Self::Probe) -> u32 {
        rank_in(self.words[word as usize], bit)
    }

    fn row(&self, row: usize, _: usize) -> ParenSet {
        let entries = &self.directory[row * self.entries_per_row..][..self.entries_per_row];
        let used = entries.iter().zip(0..).flat_map(|(&entry, at)| members_of(entry, at * BITS));
        let words = self.words[rank_in(entries[0], 0) as usize..].iter().zip(used);
        ParenSet::List(words.flat_map(|(&word, at)| members_of(word, at * BITS)).collect())
    }

    fn heap_bytes(&self) -> usize {
        size_of_val(&self.directory[..]) + size_of_val(&self.words[..])
    }
}
