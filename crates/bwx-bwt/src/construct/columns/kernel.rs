//! One round in one slab.
//!
//! The slab is rewritten a chunk of words at a time, in three steps with no branch on the data:
//! weave the insertions into the old bits, count the codes before each word, and rank the
//! insertions. `scalar` and `avx512` each implement them.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx512;
mod scalar;
#[cfg(target_arch = "x86_64")]
mod scatter;

use std::cell::RefCell;
use std::ops::Range;

use bwx_core::{InstructionSet, accelerated, prefetch};

use super::queue::{Insertions, Queue, Share};
use super::slab::{LINE, SPARE, Slab};
use scalar::Scalar;

/// Words in a chunk: its counts fit 16 bits, and its tables the first-level cache.
const CHUNK: usize = 128;
const COUNTS: usize = LINE + CHUNK + SPARE;
/// Entries after the last insertion, so that whole vectors can be read.
const LANES: usize = 16;

pub(super) struct Round<'a> {
    pub queue: &'a Queue,
    /// Where this round's code stands in a window.
    pub shift: u32,
    /// New windows by piece, if the queued ones are used up.
    pub windows: Option<&'a [u32]>,
    /// In the last round, whether each piece inserts a terminator.
    pub terminators: Option<&'a [bool]>,
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code, reason = "only AVX-512 asks"))]
    pub instructions: InstructionSet,
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Aligned<T>(T);

/// The counts of four codes in a chunk, 16 bits each. Entry `LINE + w` counts up to the end of word
/// `w`, and the entries before those stay zero.
type GroupCounts = Aligned<[u64; COUNTS]>;

/// A slab's insertions, each array followed by `LANES` more entries.
#[derive(Default)]
struct Placed {
    len: usize,
    /// Bit positions from the slab's first line. The one after the last is `u32::MAX`.
    positions: Vec<u32>,
    windows: Vec<u32>,
    pieces: Vec<u32>,
    codes: Vec<u8>,
    /// For each three bits of the codes, the word that `scatter` marks.
    #[cfg(target_arch = "x86_64")]
    slots: [Vec<u16>; 3],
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

/// A slab's part of the next round's queue, with one stretch for each code.
struct Sorted<'a> {
    queue: Insertions<&'a mut [u32]>,
    /// No array of the queue is shorter.
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code, reason = "only AVX-512 asks"))]
    len: usize,
    cursors: [u32; 256],
    before_chunk: [u32; 256],
}

impl Sorted<'_> {
    /// Asks for the lines that a chunk's insertions will fill, if the codes are few and equally common.
    #[inline(always)]
    fn prefetch<const P: usize>(&self, chunk: &Chunk<P>) {
        if P > 3 {
            return;
        }
        let reach = (chunk.insertions.len() / 4).min(8 * LANES);
        for &cursor in &self.cursors[..4] {
            for ahead in (0..=reach).step_by(LANES) {
                for array in [&self.queue.ranks, &self.queue.windows, &self.queue.pieces] {
                    array.get(cursor as usize + LANES + ahead).into_iter().for_each(prefetch);
                }
            }
        }
    }

    /// Queues the insertions of a chunk, given their ranks in it.
    #[inline(always)]
    fn push_each<const P: usize>(&mut self, chunk: &Chunk<P>, ranks_in_chunk: &[u32]) {
        // With equal lengths, one bounds check serves three arrays.
        let Insertions { ranks, windows, pieces } = &mut self.queue;
        let [ranks, windows, pieces] = [ranks, windows, pieces].map(|array| &mut array[..self.len]);
        let (placed, range) = (chunk.placed, &chunk.insertions);
        let found = placed.codes[range.clone()].iter().zip(ranks_in_chunk);
        let carried = placed.windows[range.clone()].iter().zip(&placed.pieces[range.clone()]);
        for ((&code, &rank), (&window, &piece)) in found.zip(carried) {
            let code = usize::from(code);
            let at = self.cursors[code] as usize;
            self.cursors[code] += 1;
            ranks[at] = self.before_chunk[code].wrapping_add(rank);
            (windows[at], pieces[at]) = (window, piece);
        }
    }
}

trait Steps<const P: usize> {
    /// Does for all of a slab's insertions what would be slower by chunk.
    #[inline(always)]
    fn prepare(&self, _placed: &mut Placed) {}

    /// Weaves, counts and ranks the insertions of a chunk. `ranks` is scratch space for them and
    /// `LANES` more.
    fn rewrite(&mut self, chunk: &mut Chunk<P>, ranks: &mut [u32], sorted: &mut Sorted);
}

/// Inserts the slab's share, and leaves it in `sorted` by code, each with its rank in the slab.
/// Returns the number inserted of each code.
pub(super) fn insert<const P: usize>(
    slab: &mut Slab<P>,
    share: &Share,
    sorted: Insertions<&mut [u32]>,
    round: &Round,
) -> Vec<u32> {
    thread_local!(static SCRATCH: RefCell<(Placed, Vec<GroupCounts>)> = RefCell::default());
    if share.len == 0 {
        return vec![0; slab.counts.len()];
    }
    SCRATCH.with_borrow_mut(|(placed, counts)| {
        counts.resize((1 << P) / 4, Aligned([0; COUNTS]));
        let inserted = Task { slab, share, sorted, round, placed, counts }.dispatch();
        // A thread keeps its arrays from slab to slab, unless they have grown large.
        if placed.len > 1 << 17 {
            *placed = Placed::default();
        }
        inserted
    })
}

struct Task<'a, const P: usize> {
    slab: &'a mut Slab<P>,
    share: &'a Share,
    sorted: Insertions<&'a mut [u32]>,
    round: &'a Round<'a>,
    placed: &'a mut Placed,
    counts: &'a mut [GroupCounts],
}

impl<const P: usize> Task<'_, P> {
    fn dispatch(self) -> Vec<u32> {
        #[cfg(target_arch = "x86_64")]
        if self.round.instructions == InstructionSet::Avx512 {
            // SAFETY: the plan's instruction set is one that the processor has.
            return unsafe { avx512::run(self) };
        }
        accelerated(
            #[inline(always)]
            || self.run(&mut Scalar),
        )
    }

    #[inline(always)]
    fn run(self, steps: &mut impl Steps<P>) -> Vec<u32> {
        let Task { slab, share, sorted, round, placed, counts } = self;
        slab.reserve(share.len);
        slab.start -= share.len;
        // The zero bits that fill the first line move along like old symbols of code 0.
        let padding = (slab.start % (64 * LINE)) as u32;
        placed.fill::<P>(share, round, padding);
        steps.prepare(placed);
        if let Some(is_terminator) = round.terminators {
            let insertions = placed.positions.iter().zip(&placed.pieces).take(share.len);
            slab.terminators.reserve_exact(share.len);
            slab.terminators.extend(
                insertions
                    .filter(|(_, piece)| is_terminator[**piece as usize])
                    .map(|(at, _)| at - padding),
            );
            slab.terminators.shrink_to_fit();
        }

        let distinct = slab.counts.len();
        let inserted = count_bytes::<P>(&placed.codes[..share.len], distinct);
        let len = sorted.ranks.len().min(sorted.windows.len()).min(sorted.pieces.len());
        let mut sorted = Sorted { queue: sorted, len, cursors: [0; 256], before_chunk: [0; 256] };
        sorted.before_chunk[0] = padding.wrapping_neg();
        for code in 1..distinct {
            sorted.cursors[code] = sorted.cursors[code - 1] + inserted[code - 1];
        }

        // Past the last insertion every symbol is already in its place.
        let words = (placed.positions[share.len - 1] as usize / 64 + 1).next_multiple_of(LINE);
        let (stride, first_word) = (slab.stride(), slab.start / (64 * LINE) * LINE);
        let (mut insertions, mut ranks) = (0..0, Vec::new());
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
            if ranks.len() < insertions.len() + LANES {
                ranks.resize(2 * insertions.len() + LANES, 0);
            }
            steps.rewrite(&mut chunk, &mut ranks, &mut sorted);
            add_totals(&mut sorted.before_chunk[..distinct], counts, CHUNK.min(words - first));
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
            for array in [&mut self.positions, &mut self.windows, &mut self.pieces] {
                array.resize(self.len + LANES, 0);
            }
            self.codes.resize(self.len + LANES, 0);
        }
        let mut filled = 0;
        for (entries, offset) in &share.parts {
            let (places, offset) = (filled..filled + entries.len(), offset.wrapping_add(padding));
            filled = places.end;
            let ranks = &round.queue.ranks[entries.clone()];
            for (position, rank) in self.positions[places.clone()].iter_mut().zip(ranks) {
                *position = rank.wrapping_add(offset);
            }
            self.pieces[places.clone()].copy_from_slice(&round.queue.pieces[entries.clone()]);
            if round.windows.is_none() {
                self.windows[places].copy_from_slice(&round.queue.windows[entries.clone()]);
            }
        }
        self.positions[self.len] = u32::MAX;
        if let Some(windows) = round.windows {
            for (window, &piece) in self.windows.iter_mut().zip(&self.pieces[..self.len]) {
                *window = windows[piece as usize];
            }
        }
        for (code, window) in self.codes.iter_mut().zip(&self.windows[..self.len]) {
            *code = ((window >> round.shift) % (1 << P)) as u8;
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
    u32::from(fields[LINE - 1 + words][field])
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
