//! Keeping the pool's threads awake from one round to the next.
//!
//! An idle thread of rayon sleeps within microseconds, and on a virtual machine its processor can
//! take as long to wake as a round lasts. These threads wait a little longer before they sleep.
//! While they wait they run any job of their pool, which is why construction has its own.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_millis(2);

/// The threads of the pool, as seen by the one that leads the rounds.
pub(super) struct Team<'a, 'scope> {
    scope: &'a rayon::Scope<'scope>,
    is_over: &'scope AtomicBool,
    /// The threads that look for work instead of sleeping.
    watching: &'scope AtomicUsize,
}

/// Runs `rounds` on this thread, with the others as its team.
pub(super) fn lead<R>(rounds: impl FnOnce(&Team) -> R) -> R {
    let (is_over, watching) = (&AtomicBool::new(false), &AtomicUsize::new(0));
    rayon::in_place_scope(|scope| {
        let result = rounds(&Team { scope, is_over, watching });
        is_over.store(true, Relaxed);
        result
    })
}

impl Team<'_, '_> {
    /// Runs the tasks on all threads, which then stay awake for the next call.
    pub(super) fn for_each<T>(
        &self,
        tasks: impl ExactSizeIterator<Item = T> + Send,
        run: impl Fn(T) + Sync,
    ) {
        if tasks.len() > 1 { self.share_out(tasks, run) } else { tasks.for_each(run) }
    }

    /// Never inlined, so that a profile tells this work from the leader's own.
    #[inline(never)]
    fn share_out<T>(&self, tasks: impl Iterator<Item = T> + Send, run: impl Fn(T) + Sync) {
        self.wake();
        let (tasks, working) = (Mutex::new(tasks), AtomicUsize::new(0));
        let next = || tasks.lock().unwrap_or_else(PoisonError::into_inner).next();
        let work = || {
            working.fetch_add(1, Relaxed);
            std::iter::from_fn(next).for_each(&run);
            working.fetch_sub(1, Relaxed);
        };
        rayon::in_place_scope(|scope| {
            (1..rayon::current_num_threads()).for_each(|_| scope.spawn(|_| work()));
            work();
            // The scope would wait as well, but asleep.
            wait_for(|| working.load(Relaxed) == 0);
        });
    }

    fn wake(&self) {
        let (&Team { scope, is_over, watching }, leader) = (self, rayon::current_thread_index());
        for _ in watching.load(Relaxed) + 1..rayon::current_num_threads() {
            watching.fetch_add(1, Relaxed);
            scope.spawn(move |_| {
                // The leader may take this job back, and must not wait for itself.
                let is_done = || is_over.load(Relaxed) || rayon::current_thread_index() == leader;
                let finds_work = || rayon::yield_now() == Some(rayon::Yield::Executed);
                while !is_done() && wait_for(|| is_done() || finds_work()) {}
                watching.fetch_sub(1, Relaxed);
            });
        }
    }
}

/// Whether `event` came before patience ran out.
fn wait_for(event: impl Fn() -> bool) -> bool {
    let start = Instant::now();
    while !event() {
        if start.elapsed() > PATIENCE {
            return false;
        }
        std::thread::yield_now();
    }
    true
}

#[cfg(test)]
mod tests {
    use rayon::prelude::*;

    #[test]
    fn teams_that_share_a_pool_run_each_task_once() {
        for threads in [1, 2, 7] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let count_rounds = |tasks: usize| {
                let mut counts = vec![0; tasks];
                super::lead(|team| {
                    (0..50).for_each(|_| team.for_each(counts.iter_mut(), |count| *count += 1));
                });
                assert_eq!(counts, vec![50; tasks]);
            };
            pool.install(|| (0..24).into_par_iter().for_each(count_rounds));
        }
    }
}
