//! One round in one slab.
//!
//! The slab is rewritten a chunk of words at a time, in three steps with no branch on the data:
//! weave the insertions into the old bits, count the codes before each word, and rank the
//! insertions. A fourth sorts all the insertions by code. `scalar`, `avx2` and `avx512` each
//! implement them.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(target_arch = "x86_64")]
mod compress;
mod scalar;
#[cfg(target_arch = "x86_64")]
mod scatter;
#[cfg(target_arch = "x86_64")]
mod sparse;

use std::cell::RefCell;
use std::ops::Range;

use bwx_core::{InstructionSet, accelerated};

use super::keys::{STARTS_STRING, StageKeys};
use super::queue::{Queue, Share, Stretch};
use super::slab::{LINE, SPARE, Slab};
use scalar::Scalar;

/// Words in a chunk: its counts fit 16 bits, and its tables the first-level cache.
const CHUNK: usize = 128;
const COUNTS: usize = CHUNK + SPARE;
/// Entries after the last insertion, so that whole vectors can be read.
const LANES: usize = 16;

pub(super) struct Round<'a> {
    pub queue: &'a Queue,
    /// Where this round's code stands in a key. The last round of a stage takes the lowest.
    pub shift: u32,
    /// In the first round of a stage.
    pub new_keys: Option<StageKeys<'a>>,
    pub terminators: Terminators,
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code, reason = "only x86-64 has a choice"))]
    pub instructions: InstructionSet,
}

/// Which of a round's insertions are terminators.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Terminators {
    None,
    Flagged,
    All,
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Aligned<T>(T);

/// The counts of four codes in a chunk, 16 bits each. Entry `w` counts the words before word `w`.
type GroupCounts = Aligned<[u64; COUNTS]>;

/// A slab's insertions, each array followed by `LANES` more entries.
#[derive(Default)]
struct Placed {
    len: usize,
    /// Bit positions from the slab's first line. The one after the last is `u32::MAX`.
    positions: Vec<u32>,
    /// The word of each, within its chunk.
    words: Vec<u8>,
    keys: Vec<u16>,
    codes: Vec<u8>,
}

/// Some words of a slab, and the insertions that fall in them.
struct Chunk<'a, const P: usize> {
    /// From the chunk's first word to the end of the spare words.
    planes: [&'a mut [u64]; P],
    /// A multiple of `LINE`, at most `CHUNK`.
    words: usize,
    placed: &'a Placed,
    insertions: Range<usize>,
    /// One entry for every four codes that the planes can spell.
    counts: &'a mut [GroupCounts],
    distinct: usize,
}

impl<'a, const P: usize> Chunk<'a, P> {
    /// The position and the code of each insertion.
    #[inline(always)]
    fn places_and_codes(&self) -> impl Iterator<Item = (usize, usize)> + use<'a, P> {
        let positions = self.placed.positions[self.insertions.clone()].iter();
        let pairs = positions.zip(&self.placed.codes[self.insertions.clone()]);
        pairs.map(|(&position, &code)| (position as usize, usize::from(code)))
    }
}

/// A slab's insertions, ranked, and its part of the next round's queue.
struct Sorting<'a> {
    placed: &'a Placed,
    ranks: &'a [u32],
    /// The insertions of each code.
    inserted: &'a [u32],
    /// Whether the stage goes on, so that the next round needs the keys.
    keeps_keys: bool,
    sorted: Stretch<'a>,
}

impl Sorting<'_> {
    /// Where the stretch of each code starts.
    #[inline(always)]
    fn starts(&self) -> [u32; 256] {
        let mut starts = [0; 256];
        for code in 1..self.inserted.len() {
            starts[code] = starts[code - 1] + self.inserted[code - 1];
        }
        starts
    }
}

trait Steps<const P: usize> {
    /// Weaves, counts and ranks the insertions of a chunk, given how many of each code the slab has
    /// before it. `ranks` has room for `LANES` more.
    fn rewrite(&mut self, chunk: &mut Chunk<P>, before: &[u32; 256], ranks: &mut [u32]);

    /// A stable sort by code.
    fn sort(&self, sorting: Sorting);
}

/// What a thread keeps from slab to slab.
#[derive(Default)]
struct Scratch {
    placed: Placed,
    ranks: Vec<u32>,
    counts: Vec<GroupCounts>,
}

/// Inserts the slab's share, and leaves it in `sorted` by code, each with its rank in the slab.
/// Returns the number inserted of each code.
pub(super) fn insert<const P: usize>(
    slab: &mut Slab<P>,
    share: &Share,
    sorted: Stretch,
    round: &Round,
) -> Vec<u32> {
    thread_local!(static SCRATCH: RefCell<Scratch> = RefCell::default());
    if share.len == 0 {
        return vec![0; slab.counts.len()];
    }
    SCRATCH.with_borrow_mut(|scratch| {
        scratch.counts.resize((1 << P) / 4, Aligned([0; COUNTS]));
        let inserted = Task { slab, share, sorted, round, scratch }.dispatch();
        if share.len > 1 << 17 {
            *scratch = Scratch::default();
        }
        inserted
    })
}

struct Task<'a, const P: usize> {
    slab: &'a mut Slab<P>,
    share: &'a Share,
    sorted: Stretch<'a>,
    round: &'a Round<'a>,
    scratch: &'a mut Scratch,
}

impl<const P: usize> Task<'_, P> {
    fn dispatch(self) -> Vec<u32> {
        #[cfg(target_arch = "x86_64")]
        if self.round.instructions == InstructionSet::Avx512 {
            // SAFETY: the plan's instruction set is one that the processor has.
            return unsafe { avx512::run(self) };
        }
        #[cfg(target_arch = "x86_64")]
        if self.round.instructions == InstructionSet::Avx2
            && P <= 3
            && self.slab.counts.len() <= avx2::CODES
        {
            // SAFETY: as above.
            return unsafe { avx2::run(self) };
        }
        accelerated(
            #[inline(always)]
            || self.run(&mut Scalar),
        )
    }

    #[inline(always)]
    fn run(self, steps: &mut impl Steps<P>) -> Vec<u32> {
        let Task { slab, share, sorted, round, scratch: Scratch { placed, ranks, counts } } = self;
        slab.reserve(share.len);
        slab.start -= share.len;
        // The zero bits that fill the first line move along like old symbols of code 0.
        let padding = (slab.start % (64 * LINE)) as u32;
        placed.fill::<P>(share, round, padding);
        ranks.resize(ranks.len().max(share.len + LANES), 0);
        if round.terminators != Terminators::None {
            let is_terminator =
                |key: u16| round.terminators == Terminators::All || key & STARTS_STRING != 0;
            let insertions = placed.positions.iter().zip(&placed.keys).take(share.len);
            slab.terminators.reserve_exact(share.len);
            slab.terminators.extend(
                insertions.filter(|(_, key)| is_terminator(**key)).map(|(at, _)| at - padding),
            );
            slab.terminators.shrink_to_fit();
        }

        let distinct = slab.counts.len();
        let mut before_chunk = [0; 256];
        before_chunk[0] = padding.wrapping_neg();

        // Past the last insertion every symbol is already in its place.
        let words = (placed.positions[share.len - 1] as usize / 64 + 1).next_multiple_of(LINE);
        let (stride, first_word) = (slab.stride(), slab.start / (64 * LINE) * LINE);
        let mut insertions = 0..0;
        for first in (0..words).step_by(CHUNK) {
            let later = &placed.positions[insertions.end..placed.len];
            insertions =
                insertions.end..insertions.end + count_below(later, 64 * (first + CHUNK) as u32);
            let mut planes = slab.words.chunks_exact_mut(stride);
            let mut chunk = Chunk {
                planes: std::array::from_fn(|_| {
                    &mut planes.next().expect("P planes")[first_word + first..]
                }),
                words: CHUNK.min(words - first),
                placed,
                insertions: insertions.clone(),
                counts,
                distinct,
            };
            steps.rewrite(&mut chunk, &before_chunk, &mut ranks[insertions.start..]);
            add_totals(&mut before_chunk[..distinct], counts, CHUNK.min(words - first));
        }

        let inserted = count_bytes::<P>(&placed.codes[..share.len], distinct);
        if round.terminators == Terminators::None {
            let keeps_keys = round.shift > 0;
            steps.sort(Sorting { placed, ranks, inserted: &inserted, keeps_keys, sorted });
        }
        slab.counts.iter_mut().zip(&inserted).for_each(|(count, more)| *count += more);
        inserted
    }
}

impl Placed {
    #[inline(always)]
    fn fill<const P: usize>(&mut self, share: &Share, round: &Round, padding: u32) {
        self.len = share.len;
        if self.codes.len() < self.len + LANES {
            self.positions.resize(self.len + LANES, 0);
            self.words.resize(self.len + LANES, 0);
            self.keys.resize(self.len + LANES, 0);
            self.codes.resize(self.len + LANES, 0);
        }
        let mut filled = 0;
        for (entries, offset) in &share.parts {
            let (places, offset) = (filled..filled + entries.len(), offset.wrapping_add(padding));
            filled = places.end;
            let ranks = &round.queue.ranks[entries.clone()];
            let targets =
                self.positions[places.clone()].iter_mut().zip(&mut self.words[places.clone()]);
            for ((position, word), rank) in targets.zip(ranks) {
                *position = rank.wrapping_add(offset);
                *word = (*position as usize / 64 % CHUNK) as u8;
            }
            if round.new_keys.is_none() {
                self.keys[places].copy_from_slice(&round.queue.keys[entries.clone()]);
            }
        }
        self.positions[self.len] = u32::MAX;
        if let Some(keys) = round.new_keys {
            keys.copy(share.earlier, &mut self.keys[..self.len]);
        }
        for (code, key) in self.codes.iter_mut().zip(&self.keys[..self.len]) {
            *code = ((key >> round.shift) % (1 << P)) as u8;
        }
    }
}

/// A chunk takes few of a slab's insertions, so this beats a binary search over them all.
#[inline(always)]
fn count_below(sorted: &[u32], limit: u32) -> usize {
    const STEP: usize = 64;
    let whole =
        sorted.as_chunks::<STEP>().0.iter().take_while(|step| step[STEP - 1] < limit).count();
    let rest = &sorted[STEP * whole..];
    let below = |values: &[u32]| values.iter().map(|&value| u32::from(value < limit)).sum::<u32>();
    STEP * whole
        + rest.first_chunk::<STEP>().map_or_else(|| below(rest), |step| below(step)) as usize
}

#[inline(always)]
fn count_bytes<const P: usize>(codes: &[u8], distinct: usize) -> Vec<u32> {
    let mut counts = [0; 256];
    if P > 3 {
        codes.iter().for_each(|&code| counts[usize::from(code)] += 1);
    } else {
        // With few codes, a vector pass for each is faster than a table.
        counts[0] = codes.len() as u32;
        for code in 1..distinct {
            for chunk in codes.chunks(1 << 15) {
                let count = chunk.iter().fold(0u16, |count, &c| count + u16::from(c == code as u8));
                counts[code] += u32::from(count);
            }
            counts[0] -= counts[code];
        }
    }
    counts[..distinct].to_vec()
}

/// The count of `code` in the first `words` of a chunk.
#[inline(always)]
fn count_before(counts: &[GroupCounts], code: usize, words: usize) -> u32 {
    let fields: &[[u16; 4]; COUNTS] = bytemuck::cast_ref(&counts[code / 4].0);
    let field = if cfg!(target_endian = "big") { 3 - code % 4 } else { code % 4 };
    u32::from(fields[words][field])
}

#[inline(always)]
fn add_totals(totals: &mut [u32], counts: &[GroupCounts], words: usize) {
    for (code, total) in totals.iter_mut().enumerate() {
        *total = total.wrapping_add(count_before(counts, code, words));
    }
}

/// The occurrences of each code in a slab.
pub(super) fn count_codes<const P: usize>(slab: &Slab<P>, distinct: usize) -> Vec<u32> {
    let mut counts = vec![Aligned([0; COUNTS]); distinct.div_ceil(4)];
    let mut totals = vec![0; distinct];
    totals[0] = ((slab.start % 64) as u32).wrapping_neg();
    let (used, stride) = (slab.used_words(), slab.stride());
    accelerated(
        #[inline(always)]
        || {
            for first in used.clone().step_by(CHUNK) {
                let words = CHUNK.min(used.end - first);
                let planes: [_; P] = std::array::from_fn(|plane| {
                    &slab.words[plane * stride + first..][..words.next_multiple_of(LINE)]
                });
                scalar::count(planes, &mut counts, distinct);
                add_totals(&mut totals, &counts, words);
            }
        },
    );
    totals
}
