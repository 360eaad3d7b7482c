//! The rows of one task, as places where another row's walk can stop.
//!
//! Overlapping patterns, such as the k-mers of a sequence, have hits a few letters apart. A walk
//! that meets another hit's row need not repeat that one's walk.

/// Slots for each row. Most rows that a walk passes then find an empty one at once.
const SLOTS_PER_ROW: usize = 8;
const EMPTY: u16 = u16::MAX;

/// A hash table without probing: of two rows with one slot, walks pass the first unawares.
pub(super) struct Asked<'a> {
    rows: &'a [usize],
    jobs: Vec<u16>,
    shift: u32,
}

impl<'a> Asked<'a> {
    pub(super) fn new(rows: &'a [usize]) -> Self {
        let slots = (SLOTS_PER_ROW * rows.len().max(1)).next_power_of_two();
        let mut asked = Self { rows, jobs: vec![EMPTY; slots], shift: usize::BITS - slots.ilog2() };
        for (job, &row) in (0..EMPTY).zip(rows) {
            let slot = asked.slot(row);
            asked.jobs[slot] = job;
        }
        asked
    }

    #[inline(always)]
    fn slot(&self, row: usize) -> usize {
        row.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> self.shift
    }

    /// The job of `row`, if it is known here. There must be a row.
    #[inline(always)]
    pub(super) fn job_of(&self, row: usize) -> Option<usize> {
        // An empty slot reads as the last job, which spares a branch that is hard to predict.
        let job = usize::from(self.jobs[self.slot(row)]).min(self.rows.len() - 1);
        (self.rows[job] == row).then_some(job)
    }
}
