//! Threads that do nothing but one construction.
//!
//! A rayon thread that waits runs whatever other job its pool has. In a pool that is shared, that
//! job may take long, or itself wait for the construction, which then never ends.

use std::cell::Cell;

thread_local! {
    /// Whether this thread leads work that [`apart`] has started.
    static LEADS: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work` on a pool of its own, while the caller sleeps. If the system refuses the threads,
/// the current pool has to do.
pub fn apart<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> R {
    if LEADS.get() && threads == rayon::current_num_threads() {
        return work();
    }
    let Ok(pool) = bwx_core::internal::pool(threads) else { return rayon::scope(|_| work()) };
    let mut work = Some(work);
    let mut run = || {
        pool.install(|| {
            LEADS.set(true);
            work.take().expect("only one thread gets to run")()
        })
    };
    // `install` would keep a thread of another pool busy with that pool's jobs, but `join` does not.
    let relayed = rayon::current_thread_index().and_then(|_| {
        std::thread::scope(|scope| {
            std::thread::Builder::new().spawn_scoped(scope, &mut run).ok().map(|relay| relay.join())
        })
    });
    match relayed {
        Some(outcome) => outcome.unwrap_or_else(|cause| std::panic::resume_unwind(cause)),
        None => run(),
    }
}
