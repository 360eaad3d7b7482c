//! The stretch of text that a search holds, as the codes that the automaton reads.
//!
//! All that needs characters is done here, on the way in: folding them, marking those of words, and
//! noting the offset that each code had in the caller's text. *Positions* count codes, over all the
//! texts of a search and the breaks between them.

use std::mem;
use std::ops::Range;

use crate::arcs::BREAK;
use crate::fold::fold_char;
use crate::{Match, Offsets, Search};

/// Set in the codes of a letter, a digit or `_`. The automaton ignores it.
const IN_WORD: u16 = 1 << 15;
/// Text is tested for being ASCII this many bytes at a time.
const BLOCK: usize = 64;

pub(super) struct Window {
    codes: Vec<u16>,
    /// The position of the first code.
    base: usize,
    /// The offset in its text before each code and after the last. Empty if offsets go as positions.
    offsets: Vec<usize>,
    /// The first bytes of a character whose others are yet to come.
    partial: Vec<u8>,
    folds: bool,
    search: Search,
}

impl Window {
    pub(super) fn new(folds: bool, search: Search) -> Self {
        let offsets = Vec::from_iter((folds || search.offsets == Offsets::Characters).then_some(0));
        Self { codes: Vec::new(), base: 0, offsets, partial: Vec::new(), folds, search }
    }

    /// Whether codes are just the bytes, so that a match needs nothing of them once it is found.
    pub(super) fn is_plain(&self) -> bool {
        self.offsets.is_empty() && !self.search.whole_words
    }

    /// The position of the next code.
    pub(super) fn end(&self) -> usize {
        self.base + self.codes.len()
    }

    pub(super) fn codes(&self, positions: Range<usize>) -> &[u16] {
        &self.codes[positions.start - self.base..positions.end - self.base]
    }

    pub(super) fn push(&mut self, mut bytes: &[u8]) {
        if self.is_plain() {
            return self.codes.extend(bytes.iter().map(|&byte| u16::from(byte)));
        }
        while !self.partial.is_empty()
            && let Some(&byte) = bytes.split_off_first()
        {
            let mut joined = mem::take(&mut self.partial);
            joined.push(byte);
            self.decode(&joined);
        }
        self.decode(bytes);
    }

    /// Says that the text goes no further, so that a character left unfinished is none.
    pub(super) fn close(&mut self) {
        let partial = mem::take(&mut self.partial);
        self.push_invalid(&partial);
    }

    /// Adds a position that no match crosses, after which offsets count from 0.
    pub(super) fn push_break(&mut self) {
        self.close();
        self.codes.push(BREAK);
        if !self.offsets.is_empty() {
            self.offsets.push(0);
        }
    }

    /// Allows the codes before `position` to be dropped.
    pub(super) fn forget_before(&mut self, position: usize) {
        let spent = position.saturating_sub(self.base);
        // Moving the rest only when it is the smaller part keeps the cost linear.
        if 2 * spent > self.codes.len() {
            self.codes.drain(..spent);
            self.offsets.drain(..spent.min(self.offsets.len()));
            self.base = position;
        }
    }

    /// Whether a word character has a code at `position`. None has outside the window.
    #[inline(always)]
    pub(super) fn is_in_word(&self, position: usize) -> bool {
        self.codes.get(position.wrapping_sub(self.base)).is_some_and(|code| code & IN_WORD != 0)
    }

    /// Turns positions into offsets in the text that begins at the position `origin`.
    #[inline]
    pub(super) fn locate(&self, matches: &mut [Match], origin: usize) {
        // Only a forged automaton has matches that begin before their text, or end before that.
        if !self.offsets.is_empty() {
            for found in matches {
                found.end = self.offsets[found.end - self.base];
                found.start = self.offsets[found.start - self.base].min(found.end);
            }
        } else if origin > 0 {
            for found in matches {
                found.end = found.end.saturating_sub(origin);
                found.start = found.start.saturating_sub(origin);
            }
        }
    }

    fn decode(&mut self, bytes: &[u8]) {
        // Nearly all text is valid, and this checks it faster than the loop below.
        if let Ok(text) = str::from_utf8(bytes) {
            return self.push_text(text);
        }
        let mut chunks = bytes.utf8_chunks().peekable();
        while let Some(chunk) = chunks.next() {
            self.push_text(chunk.valid());
            let is_cut = |bytes| str::from_utf8(bytes).is_err_and(|why| why.error_len().is_none());
            if chunks.peek().is_none() && is_cut(chunk.invalid()) {
                self.partial.extend_from_slice(chunk.invalid());
            } else {
                self.push_invalid(chunk.invalid());
            }
        }
    }

    fn push_text(&mut self, mut text: &str) {
        while !text.is_empty() {
            let block;
            (block, text) = text.split_at(text.floor_char_boundary(BLOCK));
            if block.is_ascii() {
                self.push_ascii(block.as_bytes());
            } else {
                block.chars().for_each(|character| self.push_char(character));
            }
        }
    }

    fn push_ascii(&mut self, bytes: &[u8]) {
        let to_lower = if self.folds { b'a' - b'A' } else { 0 };
        self.codes.extend(bytes.iter().map(|&byte| {
            let in_word = byte.is_ascii_alphanumeric() | (byte == b'_');
            let letter = byte + u8::from(byte.is_ascii_uppercase()) * to_lower;
            u16::from(letter) | (u16::from(in_word) * IN_WORD)
        }));
        self.count_each(bytes.len());
    }

    fn push_invalid(&mut self, bytes: &[u8]) {
        self.codes.extend(bytes.iter().map(|&byte| u16::from(byte)));
        self.count_each(bytes.len());
    }

    /// Gives the last `codes` codes an offset each.
    fn count_each(&mut self, codes: usize) {
        if let Some(&before) = self.offsets.last() {
            self.offsets.extend(before + 1..before + 1 + codes);
        }
    }

    fn push_char(&mut self, given: char) {
        let in_word = self.search.whole_words && (given.is_alphanumeric() || given == '_');
        let read = if self.folds { fold_char(given) } else { given };
        let mut buffer = [0; 4];
        let bytes = read.encode_utf8(&mut buffer).as_bytes();
        self.codes
            .extend(bytes.iter().map(|&byte| u16::from(byte) | (u16::from(in_word) * IN_WORD)));
        if let Some(&before) = self.offsets.last() {
            let width = if self.search.offsets == Offsets::Bytes { given.len_utf8() } else { 1 };
            // Only a pattern that is not UTF-8 can start or end inside the character.
            self.offsets.extend((1..bytes.len()).map(|inside| before + inside.min(width)));
            self.offsets.push(before + width);
        }
    }
}
