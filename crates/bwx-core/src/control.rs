//! Stopping and watching long calls.
//!
//! Each thread of a control's pool knows that control, so no call needs a parameter for it. A
//! cancelled call unwinds from its next checkpoint, as in salsa, without running the panic hook.

use std::cell::OnceCell;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use rayon::{ThreadPool, ThreadPoolBuilder};

thread_local! {
    static SIGNALS: OnceCell<Arc<Signals>> = const { OnceCell::new() };
}

#[derive(Debug, Default)]
struct Signals {
    is_cancelled: AtomicBool,
    /// The work of the pass under way. The total is 0 if there is none.
    done: AtomicUsize,
    total: AtomicUsize,
}

/// Threads whose work another thread can cancel and watch. Clones share them.
///
/// ```
/// use bwx_core::{Alphabet, Cancelled, Control, Strings};
///
/// let strings = Strings::from_letters(Alphabet::Dna, ["GAT", "ACA"])?;
/// let control = Control::new(2)?;
/// assert_eq!(control.run(|| strings.lex_order())?.as_slice(), [1, 0]);
///
/// let remote = control.clone();
/// std::thread::spawn(move || remote.cancel()).join().unwrap();
/// assert_eq!(control.run(|| strings.lex_order()), Err(Cancelled));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Control {
    /// `None` for rayon's global pool.
    pool: Option<Arc<ThreadPool>>,
    signals: Arc<Signals>,
}

/// The work was stopped by [`Control::cancel`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the work was cancelled")]
pub struct Cancelled;

impl Control {
    /// Starts so many threads, or for 0 one for each core.
    ///
    /// # Errors
    ///
    /// If the system refuses a thread.
    pub fn new(threads: usize) -> io::Result<Self> {
        let signals = Arc::default();
        let pool = builder(threads, Some(Arc::clone(&signals))).build();
        Ok(Self { pool: Some(Arc::new(pool.map_err(io::Error::other)?)), signals })
    }

    /// Sets up rayon's global pool, and takes it and the calling thread under control.
    #[doc(hidden)]
    pub fn of_process(threads: usize) -> io::Result<Self> {
        let signals: Arc<Signals> = Arc::default();
        builder(threads, Some(Arc::clone(&signals))).build_global().map_err(io::Error::other)?;
        adopt(Arc::clone(&signals));
        Ok(Self { pool: None, signals })
    }

    /// Runs `work` on these threads, and with it every bwx call that it makes.
    ///
    /// # Errors
    ///
    /// If the control was cancelled before `work` ended. What `work` owned is then dropped, and
    /// what it borrowed is whole: an index that was being reordered has its old order or its new.
    pub fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Result<T, Cancelled> {
        if self.signals.is_cancelled.load(Relaxed) {
            return Err(Cancelled);
        }
        let outcome = catch_unwind(AssertUnwindSafe(|| match &self.pool {
            Some(pool) => pool.install(work),
            None => work(),
        }));
        outcome
            .map_err(|cause| if cause.is::<Cancelled>() { Cancelled } else { resume_unwind(cause) })
    }

    /// Stops the work under way soon, and refuses any more. In a program built with
    /// `panic = "abort"`, work that has begun runs to its end.
    pub fn cancel(&self) {
        self.signals.is_cancelled.store(true, Relaxed);
    }

    /// The share done, from 0 to 1, of the pass over a BWT that is under way, if one is.
    pub fn progress(&self) -> Option<f64> {
        let (done, total) = (self.signals.done.load(Relaxed), self.signals.total.load(Relaxed));
        (total > 0).then(|| (done as f64 / total as f64).min(1.0))
    }
}

fn current() -> Option<Arc<Signals>> {
    SIGNALS.with(|signals| signals.get().cloned())
}

fn adopt(signals: Arc<Signals>) {
    SIGNALS.with(|own| drop(own.set(signals)));
}

fn builder(threads: usize, signals: Option<Arc<Signals>>) -> ThreadPoolBuilder {
    let start = move |_| signals.iter().cloned().for_each(adopt);
    ThreadPoolBuilder::new().num_threads(threads).start_handler(start)
}

/// A pool of its own, under the same control as the calling thread.
pub fn pool(threads: usize) -> io::Result<ThreadPool> {
    builder(threads, current()).build().map_err(io::Error::other)
}

/// Unwinds if this thread's control was cancelled. Call it where no caller's value is half changed.
pub fn checkpoint() {
    let is_cancelled =
        SIGNALS.with(|own| own.get().is_some_and(|signals| signals.is_cancelled.load(Relaxed)));
    if is_cancelled && cfg!(panic = "unwind") && !std::thread::panicking() {
        resume_unwind(Box::new(Cancelled));
    }
}

/// Tells this thread's control how far a pass has come, until it is dropped.
#[derive(Debug)]
pub struct Meter(Option<Arc<Signals>>);

impl Meter {
    /// Starts a pass of so many units. One that is part of another stays silent.
    pub fn start(total: usize) -> Self {
        let is_first = |signals: &Arc<Signals>| {
            signals.total.compare_exchange(0, total.max(1), Relaxed, Relaxed).is_ok()
        };
        Self(current().filter(is_first))
    }

    /// Counts units as done, and is a [`checkpoint`].
    pub fn advance(&self, units: usize) {
        if let Some(signals) = &self.0 {
            signals.done.fetch_add(units, Relaxed);
        }
        checkpoint();
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        if let Some(signals) = &self.0 {
            signals.done.store(0, Relaxed);
            signals.total.store(0, Relaxed);
        }
    }
}

#[cfg(test)]
mod tests {
    use rayon::prelude::*;

    use super::*;

    #[test]
    fn a_cancellation_reaches_the_tasks_of_an_inner_pool() {
        let control = Control::new(2).unwrap();
        let outcome = control.run(|| {
            pool(2).unwrap().install(|| {
                control.cancel();
                (0..100).into_par_iter().for_each(|_| checkpoint());
            })
        });
        assert_eq!(outcome, Err(Cancelled));
    }

    #[test]
    fn a_panic_is_no_cancellation() {
        let control = Control::new(1).unwrap();
        let outcome = catch_unwind(AssertUnwindSafe(|| control.run(|| resume_unwind(Box::new(7)))));
        assert_eq!(outcome.map(|_: Result<(), _>| ()).unwrap_err().downcast_ref(), Some(&7));
    }

    #[test]
    fn only_the_outer_pass_is_measured() {
        let control = Control::new(1).unwrap();
        let seen = control.run(|| {
            let outer = Meter::start(4);
            Meter::start(100).advance(50);
            outer.advance(1);
            control.progress()
        });
        assert_eq!((seen, control.progress()), (Ok(Some(0.25)), None));
    }
}
