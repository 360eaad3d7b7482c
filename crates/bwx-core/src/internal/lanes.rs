//! Advances many independent walks in turn, so that their cache misses overlap.

use super::checkpoint;

/// Walks in flight on one thread: enough that a prefetched line has arrived when its turn comes.
const LANES: usize = 32;
/// Rounds of all lanes between two looks for a cancellation: about a millisecond.
const ROUNDS_PER_CHECKPOINT: usize = 1 << 12;

/// Runs the jobs `0..jobs`, a step of each in turn.
///
/// `start` puts a job into a lane, which may hold the buffers of a finished one. `advance` makes
/// one step and tells whether the job goes on. Both should prefetch what the next step reads.
#[inline(always)]
pub fn interleave<Lane: Default>(
    jobs: usize,
    start: impl FnMut(usize, &mut Lane),
    advance: impl FnMut(&mut Lane) -> bool,
) {
    interleave_in_stages(jobs, |_| (), |_| (), start, advance);
}

/// As [`interleave`], for steps that read a table to find what they read next. `early` sees a lane
/// after each of its turns, to prefetch the first, and `late` half a round before its next turn.
#[inline(always)]
pub fn interleave_in_stages<Lane: Default>(
    jobs: usize,
    early: impl Fn(&Lane),
    late: impl Fn(&Lane),
    mut start: impl FnMut(usize, &mut Lane),
    mut advance: impl FnMut(&mut Lane) -> bool,
) {
    let mut lanes: [Lane; LANES] = std::array::from_fn(|_| Lane::default());
    let mut busy = jobs.min(LANES);
    for (job, lane) in lanes[..busy].iter_mut().enumerate() {
        start(job, lane);
        early(lane);
    }
    let (mut next_job, mut rounds) = (busy, 0usize);
    while busy > 0 {
        if rounds.is_multiple_of(ROUNDS_PER_CHECKPOINT) {
            checkpoint();
        }
        rounds += 1;
        let mut turn = 0;
        while turn < busy {
            let ahead = turn + busy / 2;
            late(&lanes[if ahead < busy { ahead } else { ahead - busy }]);
            if !advance(&mut lanes[turn]) {
                if next_job == jobs {
                    busy -= 1;
                    lanes.swap(turn, busy);
                    continue;
                }
                start(next_job, &mut lanes[turn]);
                next_job += 1;
            }
            early(&lanes[turn]);
            turn += 1;
        }
    }
}

/// How many jobs to give one task: few enough for every thread to get several tasks, and enough
/// that the lanes are full for most of a task.
pub fn jobs_per_task(jobs: usize) -> usize {
    let threads = rayon::current_num_threads();
    (jobs / (4 * threads)).clamp(LANES, 64 * LANES).min(jobs.div_ceil(threads).max(1))
}
