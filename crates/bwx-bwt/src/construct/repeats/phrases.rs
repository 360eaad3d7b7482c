//! Cuts strings into phrases, and packs each into a key.
//!
//! A *trigger* is a window of letters that passes a few parity checks. A phrase runs from one
//! trigger, or the start of its string, to the end of the next trigger, or of the string.

use std::ops::Range;

use bwx_core::{PackedText, Strings};

/// The letters of a trigger, which two neighbouring phrases share.
pub(super) const WINDOW: usize = 6;
/// The two-bit codes in a word.
const CODES: usize = 32;

/// Bits of a key's first word, below its length: the phrase starts its string, it ends its string,
/// and its codes are followed by a bit for each `N`.
const FIRST: u64 = 1;
const LAST: u64 = 2;
const HAS_UNKNOWN: u64 = 4;
const FLAG_BITS: u32 = 3;

/// What a key says of its phrase, apart from the letters.
#[derive(Clone, Copy, Default)]
pub(super) struct Header(u64);

impl Header {
    #[inline(always)]
    pub(super) fn of(key: &[u64]) -> Header {
        Header(key[0])
    }

    #[inline(always)]
    pub(super) fn len(self) -> usize {
        (self.0 >> FLAG_BITS) as usize
    }

    #[inline(always)]
    pub(super) fn starts_string(self) -> bool {
        self.0 & FIRST != 0
    }

    #[inline(always)]
    pub(super) fn ends_string(self) -> bool {
        self.0 & LAST != 0
    }
}

/// A phrase in the text.
#[derive(Clone, Copy)]
pub(super) struct Phrase {
    start: usize,
    pub header: Header,
}

/// The strings of one list, as phrases.
pub(super) struct Cutter<'a> {
    text: &'a PackedText,
    starts: &'a [usize],
    /// All ones for each of the last three checks that is in use.
    optional_checks: [u64; 3],
}

impl<'a> Cutter<'a> {
    /// One window in 2 to the power of `checks` is a trigger. There can be two to five checks.
    pub(super) fn new(strings: &'a Strings, checks: u32) -> Self {
        let (text, starts) = strings.text();
        let optional_checks = [3, 4, 5].map(|check| if check <= checks { !0 } else { 0 });
        Cutter { text, starts, optional_checks }
    }

    /// The phrases that start within `range`, in order. A first phrase counts from its string's slot.
    #[inline(always)]
    pub(super) fn phrases(&self, range: Range<usize>) -> Vec<Phrase> {
        let triggers = self.triggers(range.clone());
        let (mut phrases, mut rest) = (Vec::with_capacity(triggers.len() + 16), &triggers[..]);
        let phrase = |start: usize, end: usize, flags: u64| Phrase {
            start,
            header: Header(((end - start) as u64) << FLAG_BITS | flags),
        };
        let first_string = self.starts.partition_point(|&slot| slot <= range.start) - 1;
        for &[slot, end] in self.starts[first_string..].array_windows() {
            if slot >= range.end {
                break;
            }
            let mut open = (slot >= range.start).then_some((slot + 1, FIRST));
            while let Some((&trigger, later)) = rest.split_first()
                && trigger + WINDOW <= end
            {
                rest = later;
                if trigger > slot
                    && let Some((start, flags)) = open.replace((trigger, 0))
                {
                    phrases.push(phrase(start, trigger + WINDOW, flags));
                }
            }
            if let Some((start, flags)) = open {
                phrases.push(
                    match self.first_trigger(range.end..(end + 1).saturating_sub(WINDOW)) {
                        Some(trigger) => phrase(start, trigger + WINDOW, flags),
                        None => phrase(start, end, flags | LAST),
                    },
                );
            }
        }
        phrases
    }

    #[inline(always)]
    fn first_trigger(&self, range: Range<usize>) -> Option<usize> {
        const STEP: usize = 256;
        let first_from = |start| self.triggers(start..range.end.min(start + STEP)).first().copied();
        range.clone().step_by(STEP).find_map(first_from)
    }

    /// Where triggers start within `range`, with no regard for the ends of strings.
    #[inline(always)]
    fn triggers(&self, range: Range<usize>) -> Vec<usize> {
        let words = range.start / CODES..range.end / CODES + 1;
        let codes = self.codes(words.start..words.end + 1);
        let mut found = vec![0; words.len()];
        for ((found, &low), &high) in found.iter_mut().zip(&codes).zip(&codes[1..]) {
            *found = self.triggers_in(low, high);
        }
        found[0] &= !0 << (range.start % CODES * 2);
        found[words.len() - 1] &= (1 << (range.end % CODES * 2)) - 1;

        // Writing a fixed number for each word, and keeping the true ones, spares most branches.
        const USUAL: usize = 3;
        let count: u32 = found.iter().map(|bits| bits.count_ones()).sum();
        let (mut triggers, mut filled) = (vec![0; count as usize + USUAL], 0);
        for (word, mut bits) in words.zip(found) {
            let end = filled + bits.count_ones() as usize;
            let mut take = |trigger: &mut usize| {
                *trigger = word * CODES + bits.trailing_zeros() as usize / 2;
                bits &= bits.wrapping_sub(1);
            };
            triggers[filled..filled + USUAL].iter_mut().for_each(&mut take);
            if end > filled + USUAL {
                triggers[filled + USUAL..end].iter_mut().for_each(&mut take);
            }
            filled = end;
        }
        triggers.truncate(filled);
        triggers
    }

    /// The low bit of each code of `low` at which a trigger starts.
    ///
    /// Each check adds up bits of three letters, which evens out a skewed composition. The results
    /// wanted are 1, 1, 0, 0, 0, which no shift by one or two letters agrees with. So a run of one
    /// or two letters has no trigger, where it might have had nothing else.
    #[inline(always)]
    fn triggers_in(&self, low: u64, high: u64) -> u64 {
        let shifted = |low: u64, high: u64, by: u32| low >> by | high << (64 - by);
        let sums = low ^ shifted(low, high, 3) ^ shifted(low, high, 7);
        let check = |number| shifted(sums, high ^ high >> 3 ^ high >> 7, number);
        let [third, fourth, fifth] = self.optional_checks;
        let failed = check(2) & third | check(3) & fourth | check(4) & fifth;
        sums & check(1) & !failed & 0x5555_5555_5555_5555
    }

    /// Two bits for each letter: those of DNA, or a digest of a byte.
    #[inline(always)]
    fn codes(&self, words: Range<usize>) -> Vec<u64> {
        let mut all = Vec::with_capacity(words.len());
        match self.text {
            PackedText::Dna { codes, .. } => all.extend_from_slice(within(codes, words.clone())),
            PackedText::Bytes(bytes) => {
                let (whole, rest) =
                    within(bytes, CODES * words.start..CODES * words.end).as_chunks();
                all.extend(whole.iter().map(digest));
                all.push(digest(&padded(rest)));
            }
        }
        all.resize(words.len(), 0);
        all
    }

    /// The first word of the phrase's letters.
    #[inline(always)]
    pub(super) fn opening(&self, Phrase { start, header }: Phrase) -> [u64; 2] {
        let letters = match self.text {
            PackedText::Dna { .. } => low_bits(self.text.dna_at(start).0, 2 * header.len()),
            PackedText::Bytes(bytes) => {
                u64::from_le_bytes(padded(&bytes[start..][..header.len().min(8)]))
            }
        };
        [header.0, letters]
    }

    /// Appends the phrase's key: its header, and then its letters as they are packed in the text.
    #[inline(always)]
    pub(super) fn push_key(&self, Phrase { start, header }: Phrase, words: &mut Vec<u64>) {
        let (len, header_at) = (header.len(), words.len());
        match self.text {
            PackedText::Dna { unknown, .. } => {
                let codes = |done: usize| {
                    low_bits(self.text.dna_at(start + done).0, 2 * len.saturating_sub(done))
                };
                // Most phrases fit two words, and loops over keys of one length are predictable.
                words.extend_from_slice(&[header.0, codes(0), codes(CODES)]);
                if len > 2 * CODES {
                    words.extend((2 * CODES..len).step_by(CODES).map(codes));
                }
                let bits = |done: usize| low_bits(self.text.dna_at(start + done).1, len - done);
                if !unknown.is_empty() && (0..len).step_by(64).any(|done| bits(done) != 0) {
                    words[header_at] |= HAS_UNKNOWN;
                    words.extend((0..len).step_by(64).map(bits));
                }
            }
            PackedText::Bytes(bytes) => {
                let (whole, rest) = bytes[start..][..len].as_chunks();
                words.push(header.0);
                words.extend(whole.iter().copied().map(u64::from_le_bytes));
                words.push(rest.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)));
            }
        }
    }
}

/// Fills `letters` with those of a key. Each base becomes `bases[code]`, where `N` is code 4.
#[inline(always)]
pub(super) fn unpack(key: &[u64], bases: Option<&Bases>, letters: &mut [u8]) {
    let bytes = key[1..].iter().flat_map(|word| word.to_le_bytes());
    let Some(bases) = bases else {
        return letters.iter_mut().zip(bytes).for_each(|(letter, byte)| *letter = byte);
    };
    let byte = |index: usize| usize::from((key[1 + index / 8] >> (index % 8 * 8)) as u8);
    let (fours, rest) = letters.as_chunks_mut();
    fours.iter_mut().enumerate().for_each(|(index, four)| *four = bases.of_byte[byte(index)]);
    if !rest.is_empty() {
        rest.copy_from_slice(&bases.of_byte[byte(fours.len())][..rest.len()]);
    }
    if key[0] & HAS_UNKNOWN != 0 {
        let bits = &key[key.len() - letters.len().div_ceil(64)..];
        for (offset, letter) in letters.iter_mut().enumerate() {
            if bits[offset / 64] >> (offset % 64) & 1 == 1 {
                *letter = bases.unknown;
            }
        }
    }
}

/// A way to write the five bases.
pub(super) struct Bases {
    of_byte: [[u8; 4]; 256],
    unknown: u8,
}

impl Bases {
    pub(super) fn new(acgtn: [u8; 5]) -> Self {
        let four = |byte: usize| [0, 2, 4, 6].map(|shift| acgtn[byte >> shift & 3]);
        Bases { of_byte: std::array::from_fn(four), unknown: acgtn[4] }
    }
}

#[inline(always)]
fn within<T>(items: &[T], range: Range<usize>) -> &[T] {
    &items[range.start.min(items.len())..range.end.min(items.len())]
}

#[inline(always)]
fn low_bits(word: u64, count: usize) -> u64 {
    word & !u64::MAX.unbounded_shl(count.min(64) as u32)
}

#[inline(always)]
fn padded<const N: usize>(bytes: &[u8]) -> [u8; N] {
    let mut all = [0; N];
    all[..bytes.len()].copy_from_slice(bytes);
    all
}

#[inline(always)]
fn digest(bytes: &[u8; CODES]) -> u64 {
    bytes.as_chunks().0.iter().rfold(0, |codes, &eight| {
        let eight = u64::from_le_bytes(eight);
        let singles = (eight ^ eight >> 2 ^ eight >> 4 ^ eight >> 6) & 0x0303_0303_0303_0303;
        let pairs = (singles | singles >> 6) & 0x000f_000f_000f_000f;
        let quads = (pairs | pairs >> 12) & 0x0000_00ff_0000_00ff;
        codes << 16 | (quads | quads >> 24) & 0xffff
    })
}
