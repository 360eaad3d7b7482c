//! Tells the rounds each piece's next few codes, in the order of the queue.
//!
//! A round leaves the queue sorted by code, and otherwise as it was. So a few rounds, a *stage*,
//! sort it by their codes taken together, the *key*. Only keys go through the slabs. What else is
//! known of a piece is moved here, in one pass for each stage.

use std::ops::Range;

use bwx_core::{Buffer, accelerated, prefetch};

use super::schedule::Schedule;
use super::team::Team;
use super::windows::Windows;

/// In a key of the last stage: the code of the last round stands for a terminator.
pub(super) const STARTS_STRING: u16 = 1 << 15;
/// Fewer pieces than this are not worth a task of their own.
const SMALLEST_TASK: usize = 1 << 15;
const PREFETCH_DISTANCE: usize = 16;

/// The rounds of a stage: no more than give keys that one pass can sort by.
pub(super) const fn stage_len(planes: usize) -> usize {
    match planes {
        2 => 4,
        3 => 3,
        5 => 2,
        _ => 1,
    }
}

/// A piece's window, and its number.
type Carried = [u32; 2];

pub(super) struct Keys<const P: usize> {
    windows: Windows<P>,
    /// The pieces as the queue would have them if all of this stage had joined at its start, the
    /// last first. They fill the end of the array.
    carried: Buffer<Carried>,
    spare: Buffer<Carried>,
    /// The least offset of the stage, once there is one.
    stage: Option<usize>,
}

/// The keys of a stage, from the first place of one round's queue on.
#[derive(Clone, Copy)]
pub(super) struct StageKeys<'a> {
    carried: &'a [Carried],
    shift: usize,
    mask: u32,
    /// In the last stage, the flags by piece.
    starts_string: Option<&'a [bool]>,
}

impl StageKeys<'_> {
    /// Fills `keys` from this place of the queue on.
    #[inline(always)]
    pub(super) fn copy(&self, place: usize, keys: &mut [u16]) {
        let carried = &self.carried[place..][..keys.len()];
        for (key, &carried) in keys.iter_mut().zip(carried) {
            // As one number, the pair is loaded by vector code without a shuffle.
            let pair = u64::from(carried[0]) | u64::from(carried[1]) << 32;
            *key = (pair >> self.shift & u64::from(self.mask)) as u16;
        }
        if let Some(starts_string) = self.starts_string {
            for (key, &[_, piece]) in keys.iter_mut().zip(carried) {
                *key |= u16::from(starts_string[piece as usize]) * STARTS_STRING;
            }
        }
    }
}

impl<const P: usize> Keys<P> {
    const KEYS: usize = 1 << (P * stage_len(P));

    /// `seeded` lists the pieces that are queued before the first round.
    pub(super) fn new(windows: Windows<P>, pieces: usize, seeded: &[u32]) -> Self {
        let mut carried = Buffer::<Carried>::zeroed(pieces);
        for (carried, &piece) in carried[pieces - seeded.len()..].iter_mut().zip(seeded) {
            *carried = [0, piece];
        }
        Keys { windows, carried, spare: Buffer::zeroed(pieces), stage: None }
    }

    /// Where in a window the key of a stage stands.
    fn shift(stage: usize) -> usize {
        stage % Windows::<P>::CODES * P
    }

    /// The places in `carried` of the pieces that are queued at `offset`.
    fn queued(schedule: &Schedule, offset: usize) -> Range<usize> {
        schedule.len() - schedule.longer_than(offset)..schedule.len()
    }

    /// Goes on to the stage whose first round has this offset.
    pub(super) fn start_stage(&mut self, first: usize, schedule: &Schedule, team: &Team) {
        let stage = first / stage_len(P) * stage_len(P);
        self.windows.release_beyond(stage);
        let (column, earlier) = (self.windows.at(stage), Self::queued(schedule, first + 1));
        // Codes beyond a piece's end count as the smallest, which sorts it as joining later does.
        let window_of = |piece: u32, last_offset: usize| {
            let codes = last_offset % Windows::<P>::CODES + 1;
            column[piece as usize] & u32::MAX >> (32 - P * codes)
        };
        if let Some(before) = self.stage.replace(stage) {
            let (from, to) = (&self.carried[earlier.clone()], &mut self.spare[earlier]);
            let shift = Self::shift(before);
            Self::sort(from, to, shift, (shift == 0).then_some(column), team);
            std::mem::swap(&mut self.carried, &mut self.spare);
        } else {
            for [window, piece] in &mut self.carried[earlier] {
                *window = window_of(*piece, first);
            }
        }
        for offset in stage..=first {
            let pieces = schedule.longer_than(offset + 1)..schedule.longer_than(offset);
            let places = &mut self.carried[Self::queued(schedule, offset)][..pieces.len()];
            let tasks = places.chunks_mut(SMALLEST_TASK).zip(pieces.step_by(SMALLEST_TASK));
            team.for_each(tasks, |(places, first_piece)| {
                for (place, piece) in places.iter_mut().zip(first_piece as u32..) {
                    *place = [window_of(piece, offset), piece];
                }
            });
        }
    }

    /// The keys of the current stage, for its round at `offset`. Only the pieces that join then,
    /// or all in the stage's first round, stand where they do in the queue.
    pub(super) fn at<'a>(&'a self, offset: usize, schedule: &'a Schedule) -> StageKeys<'a> {
        StageKeys {
            carried: &self.carried[Self::queued(schedule, offset)],
            shift: Self::shift(offset / stage_len(P) * stage_len(P)),
            mask: Self::KEYS as u32 - 1,
            starts_string: schedule.starts_string().filter(|_| offset < stage_len(P)),
        }
    }

    /// The code that is inserted last decides first, and it is a key's lowest.
    fn reversed(key: usize) -> usize {
        let codes = (0..stage_len(P)).map(|field| (key >> (P * field)) % (1 << P));
        codes.fold(0, |reversed, code| reversed << P | code)
    }

    /// A stable sort by the keys at `shift`. With a `column`, each piece gets its window from there.
    fn sort(
        from: &[Carried],
        mut to: &mut [Carried],
        shift: usize,
        column: Option<&[u32]>,
        team: &Team,
    ) {
        let key = |window: u32| (window >> shift) as usize % Self::KEYS;
        let task_len = from.len().div_ceil(4 * rayon::current_num_threads()).max(SMALLEST_TASK);
        let mut counts = vec![vec![0u32; Self::KEYS]; from.len().div_ceil(task_len)];
        team.for_each(from.chunks(task_len).zip(&mut counts), |(from, counts)| {
            let counts = &mut counts[..Self::KEYS];
            accelerated(
                #[inline(always)]
                || from.iter().for_each(|&[window, _]| counts[key(window)] += 1),
            );
        });

        let mut targets: Vec<_> =
            counts.iter().map(|_| Vec::from_iter((0..Self::KEYS).map(|_| [].iter_mut()))).collect();
        for rank in 0..Self::KEYS {
            let key = Self::reversed(rank);
            for (targets, counts) in targets.iter_mut().zip(&counts) {
                let places = to.split_off_mut(..counts[key] as usize).expect("as many as counted");
                targets[key] = places.iter_mut();
            }
        }
        team.for_each(from.chunks(task_len).zip(targets), |(from, mut targets)| {
            let targets = &mut targets[..Self::KEYS];
            let mut put = |window: u32, carried: Carried| {
                let place = targets[key(window)].next().expect("as many as counted");
                prefetch_beyond(place);
                *place = carried;
            };
            accelerated(
                #[inline(always)]
                || {
                    let Some(column) = column else {
                        return from.iter().for_each(|&carried| put(carried[0], carried));
                    };
                    for (index, &[window, piece]) in from.iter().enumerate() {
                        if let Some(&[_, ahead]) = from.get(index + 2 * PREFETCH_DISTANCE) {
                            prefetch(&column[ahead as usize]);
                        }
                        put(window, [column[piece as usize], piece]);
                    }
                },
            );
        });
    }
}

/// The processor follows only a few streams of writes by itself.
#[inline(always)]
fn prefetch_beyond(place: &Carried) {
    bwx_core::internal::prefetch_address(std::ptr::from_ref(place).wrapping_add(PREFETCH_DISTANCE));
}
