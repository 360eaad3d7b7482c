//! Advances many independent walks in turn, so that their cache misses overlap.

use bwx_core::{DnaLines, Rank, Symbol};

/// Walks in flight on one thread: enough that a prefetched line has arrived when its turn comes.
const LANES: usize = 32;

/// Runs the jobs `0..jobs`, a step of each in turn.
///
/// `start` puts a job into a lane, which may hold the buffers of a finished one. `advance` makes
/// one step and tells whether the job goes on. Both should prefetch what the next step reads.
#[inline(always)]
pub(crate) fn interleave<Lane: Default>(
    jobs: usize,
    mut start: impl FnMut(usize, &mut Lane),
    mut advance: impl FnMut(&mut Lane) -> bool,
) {
    let mut lanes: [Lane; LANES] = std::array::from_fn(|_| Lane::default());
    let mut busy = jobs.min(LANES);
    for (job, lane) in lanes[..busy].iter_mut().enumerate() {
        start(job, lane);
    }
    let mut next_job = busy;
    while busy > 0 {
        let mut turn = 0;
        while turn < busy {
            if advance(&mut lanes[turn]) {
                turn += 1;
            } else if next_job < jobs {
                start(next_job, &mut lanes[turn]);
                next_job += 1;
                turn += 1;
            } else {
                busy -= 1;
                lanes.swap(turn, busy);
            }
        }
    }
}

/// How many jobs to give one task: few enough for every thread to get several tasks, and enough
/// that the lanes are full for most of a task.
pub(crate) fn jobs_per_task(jobs: usize) -> usize {
    let threads = rayon::current_num_threads();
    (jobs / (4 * threads)).clamp(LANES, 64 * LANES).min(jobs.div_ceil(threads).max(1))
}

/// A BWT with the table that turns ranks into rows.
pub(crate) struct Stepper<'a, R> {
    pub(crate) bwt: &'a R,
    dna: Option<DnaLines<'a>>,
    /// For each symbol, the first row whose suffix starts with it (the C array).
    pub(crate) first_rows: Vec<usize>,
    pub(crate) strings: usize,
}

impl<'a, R: Rank> Stepper<'a, R> {
    pub(crate) fn new(bwt: &'a R) -> Self {
        Self {
            bwt,
            dna: bwt.dna_lines(),
            first_rows: bwt.first_rows(),
            strings: bwt.count(Symbol::TERMINATOR),
        }
    }

    /// The letter before the suffix at `row` and the row of the suffix that it starts, which is
    /// prefetched. `None` if the suffix is a whole string.
    #[inline(always)]
    pub(crate) fn back(&self, row: usize) -> Option<(Symbol, usize)> {
        if let Some(dna) = &self.dna {
            let step = self.extend(dna.symbol_and_rank(row)?)?;
            dna.prefetch(step.1);
            return Some(step);
        }
        let step = self.extend(self.bwt.symbol_and_rank(row)?)?;
        self.bwt.prefetch(step.1);
        Some(step)
    }

    #[inline(always)]
    fn extend(&self, (symbol, rank): (Symbol, usize)) -> Option<(Symbol, usize)> {
        (symbol != Symbol::TERMINATOR).then(|| (symbol, self.first_rows[symbol.index()] + rank))
    }

    /// The mean length of a string, its terminator included.
    pub(crate) fn mean_len(&self) -> usize {
        self.bwt.len().div_ceil(self.strings.max(1)).max(1)
    }
}
