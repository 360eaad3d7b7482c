//! Spells strings in pieces: a short string is one piece, and a sampled one is cut at its marks.

use std::ops::Range;

use bwx_core::internal::lanes::jobs_per_task;
use bwx_core::internal::{Meter, Stepper};
use bwx_core::{Rank, Strings, Symbol, accelerated};
use rayon::prelude::*;

use super::marks::Marks;
use super::survey::has_long_strings;
use super::{WalkError, whole_dna};
use crate::search::Samples;

/// The letters that a batch holds for each thread, roughly.
const BATCH_LETTERS: usize = 1 << 21;
/// What a piece's bookkeeping counts for in a batch, in letters.
const PIECE_OVERHEAD: usize = 64;

/// Calls `visit` with the letters of the string at each of `places`, in that order.
///
/// `visit` may change the letters, to reverse them for instance. The cost is one LF step a
/// letter, on all threads; the memory is a few MiB a thread and one whole string. `samples` let a
/// long string be spelled from many points at once. Without them, a request for a good share of
/// a collection with long strings first makes its own, at up to one more step a row.
pub fn for_each_string<R: Rank, E: From<WalkError>>(
    bwt: &R,
    samples: Option<&Samples>,
    places: impl IntoIterator<Item = u32>,
    mut visit: impl FnMut(&mut [u8]) -> Result<(), E>,
) -> Result<(), E> {
    let stepper = Stepper::new(bwt);
    let places = places.into_iter();
    let own_samples = match samples {
        Some(samples) => samples.check_rows(bwt.len()).map(|()| None)?,
        None => samples_worth_making(&stepper, places.size_hint())?,
    };
    let places_per_report = places.size_hint().0 / 256 + 1;
    let cutter = Cutter::new(&stepper, samples.or(own_samples.as_ref()));

    let mut batch = Batch::new(&stepper);
    let meter = Meter::start(places.size_hint().0);
    for (done, place) in places.enumerate() {
        if done.is_multiple_of(places_per_report) {
            meter.advance(places_per_report);
        }
        if place as usize >= stepper.strings() {
            return Err(WalkError::NoSuchString { place, strings: stepper.strings() }.into());
        }
        cutter.cut(place, |piece| batch.add(piece, &mut visit))?;
    }
    batch.spell(&mut visit)
}

/// All strings of `bwt`, in the order of their places.
///
/// Costs what [`for_each_string`] does, and the memory of the result. Refuses a sequence that is
/// no BWT, as [`validate`](super::validate) does.
pub fn strings<R: Rank>(bwt: &R) -> Result<Strings, WalkError> {
    let count = bwt.count(Symbol::TERMINATOR);
    let count = u32::try_from(count).map_err(|_| WalkError::TooManyStrings(count))?;
    let mut strings = Strings::new(bwt.alphabet());
    for_each_string(bwt, None, 0..count, |letters| {
        strings.push(letters).map_err(|_| WalkError::NotABwt)
    })?;
    if strings.symbol_count() != bwt.len() {
        return Err(WalkError::NotABwt);
    }
    Ok(strings)
}

fn samples_worth_making<R: Rank>(
    stepper: &Stepper<R>,
    (at_least, at_most): (usize, Option<usize>),
) -> Result<Option<Samples>, WalkError> {
    // A step in full lanes takes about this part of the time of a step alone.
    const LANE_GAIN: usize = 16;
    let wanted = at_most.unwrap_or(at_least);
    if wanted <= stepper.strings() / LANE_GAIN || !has_long_strings(stepper) {
        return Ok(None);
    }
    Samples::at_marks(stepper.bwt(), Marks::at_most(1 << 20, 4096, stepper.bwt().len())).map(Some)
}

/// A stretch of a string, to be spelled from its last letter to its first.
#[derive(Clone, Copy)]
struct Piece {
    /// The row of the suffix that follows the piece.
    from_row: usize,
    /// The row on which the piece starts, or `None` for the start of the string.
    to_row: Option<usize>,
    /// `None` for a whole string that has no samples.
    len: Option<usize>,
    ends_string: bool,
}

/// Cuts strings at their sampled rows.
struct Cutter<'a> {
    samples: Option<&'a Samples>,
    /// The position and row of each sample, ascending. The strings' ends need none.
    cuts: Vec<(usize, usize)>,
}

impl<'a> Cutter<'a> {
    fn new<R: Rank>(stepper: &Stepper<R>, samples: Option<&'a Samples>) -> Self {
        let mut cuts: Vec<_> = samples.into_iter().flat_map(Samples::positions_and_rows).collect();
        cuts.retain(|&(_, row)| row >= stepper.strings());
        cuts.par_sort_unstable();
        Self { samples, cuts }
    }

    /// Gives `emit` the pieces of the string at `place`, from first to last.
    fn cut<E>(&self, place: u32, mut emit: impl FnMut(Piece) -> Result<(), E>) -> Result<(), E> {
        let whole = Piece { from_row: place as usize, to_row: None, len: None, ends_string: true };
        let Some(span) = self.samples.and_then(|samples| samples.span_of(place)) else {
            return emit(whole);
        };
        let first = self.cuts.partition_point(|&(position, _)| position < span.start);
        let (mut start, mut to_row) = (span.start, None);
        for &(end, row) in self.cuts[first..].iter().take_while(|cut| cut.0 < span.end) {
            emit(Piece { from_row: row, to_row, len: Some(end - start), ends_string: false })?;
            (start, to_row) = (end, Some(row));
        }
        emit(Piece { to_row, len: Some(span.end - start), ..whole })
    }
}

/// Pieces that wait to be spelled together.
struct Batch<'a, R> {
    stepper: &'a Stepper<'a, R>,
    /// The letter of each symbol.
    letters: Vec<u8>,
    pieces: Vec<Piece>,
    weight: usize,
    capacity: usize,
    mean_len: usize,
    /// One for each task, kept from batch to batch for their memory.
    spelled: Vec<Spelled>,
    /// The pieces so far of a string that has several.
    joined: Vec<u8>,
}

/// One task's pieces, stored in the order in which they were finished.
#[derive(Default)]
struct Spelled {
    letters: Vec<u8>,
    spans: Vec<Range<usize>>,
}

impl Spelled {
    #[inline(always)]
    fn add(&mut self, job: usize, backwards: &[u8]) {
        let start = self.letters.len();
        self.letters.extend(backwards.iter().rev());
        self.spans[job] = start..self.letters.len();
    }
}

#[derive(Default)]
struct Lane {
    job: usize,
    row: usize,
    limit: usize,
    backwards: Vec<u8>,
}

impl<'a, R: Rank> Batch<'a, R> {
    fn new(stepper: &'a Stepper<'a, R>) -> Self {
        let alphabet = stepper.bwt().alphabet();
        let decode = |code| alphabet.decode(Symbol::new(code as u16)).unwrap_or(0);
        Self {
            stepper,
            letters: (0..alphabet.size()).map(decode).collect(),
            pieces: Vec::new(),
            weight: 0,
            capacity: BATCH_LETTERS * rayon::current_num_threads(),
            mean_len: stepper.mean_len(),
            spelled: Vec::new(),
            joined: Vec::new(),
        }
    }

    fn add<E: From<WalkError>>(
        &mut self,
        piece: Piece,
        visit: &mut impl FnMut(&mut [u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        self.pieces.push(piece);
        self.weight += piece.len.unwrap_or(self.mean_len) + PIECE_OVERHEAD;
        if self.weight < self.capacity { Ok(()) } else { self.spell(visit) }
    }

    /// Spells the waiting pieces and visits the strings that they complete.
    fn spell<E: From<WalkError>>(
        &mut self,
        visit: &mut impl FnMut(&mut [u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        let task_len = jobs_per_task(self.pieces.len());
        self.spelled.resize_with(self.pieces.len().div_ceil(task_len), Spelled::default);
        self.pieces.par_chunks(task_len).zip(&mut self.spelled).try_for_each(|(pieces, out)| {
            accelerated(
                #[inline(always)]
                || spell_pieces(self.stepper, &self.letters, pieces, out),
            )
        })?;

        for (pieces, spelled) in self.pieces.chunks(task_len).zip(&mut self.spelled) {
            for (piece, span) in pieces.iter().zip(&spelled.spans) {
                let letters = &mut spelled.letters[span.clone()];
                if piece.ends_string && self.joined.is_empty() {
                    visit(letters)?;
                    continue;
                }
                self.joined.extend_from_slice(letters);
                if piece.ends_string {
                    visit(&mut self.joined)?;
                    self.joined.clear();
                }
            }
        }
        self.pieces.clear();
        self.weight = 0;
        Ok(())
    }
}

/// Each piece must end where the samples say, so wrong samples give an error and no wrong string.
#[inline(always)]
fn spell_pieces<R: Rank>(
    stepper: &Stepper<R>,
    letters: &[u8],
    pieces: &[Piece],
    out: &mut Spelled,
) -> Result<(), WalkError> {
    out.letters.clear();
    out.spans.resize(pieces.len(), 0..0);
    if let Some(dna) = stepper.bwt().dna_lines()
        && pieces.iter().all(|piece| piece.len.is_none())
    {
        let rows = pieces.iter().map(|piece| piece.from_row);
        whole_dna::spell(stepper, dna, letters, rows, |job, backwards| out.add(job, backwards));
        return Ok(());
    }
    let mut as_sampled = true;
    stepper.interleave(
        pieces.len(),
        #[inline(always)]
        |lane: &Lane| [lane.row],
        #[inline(always)]
        |job, lane: &mut Lane| {
            let piece = pieces[job];
            lane.job = job;
            lane.row = piece.from_row;
            // A first piece is allowed one step more, on which it must meet the terminator.
            lane.limit = piece.len.map_or(usize::MAX, |len| len + piece.to_row.map_or(1, |_| 0));
            lane.backwards.clear();
        },
        #[inline(always)]
        |lane| {
            let mut reached = None;
            if let Some((symbol, row)) = stepper.step(lane.row) {
                lane.row = row;
                lane.backwards.push(letters[symbol.index()]);
                if lane.backwards.len() < lane.limit {
                    return true;
                }
                reached = Some(row);
            }
            let piece = pieces[lane.job];
            as_sampled &=
                reached == piece.to_row && piece.len.is_none_or(|len| len == lane.backwards.len());
            out.add(lane.job, &lane.backwards);
            false
        },
    );
    if as_sampled { Ok(()) } else { Err(WalkError::ForeignSamples) }
}
