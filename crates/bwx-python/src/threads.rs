//! Where a call's work runs: short work on the caller's thread, long work on threads of its own.
//!
//! Nothing may reach rayon's global pool, whose threads a forked child would wait for in vain. So
//! no thread is kept between calls, and a caller's thread is made a pool of one.

use std::cell::OnceCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use bwx::{Control, Notice};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors;

/// Work is measured in *steps*: a letter of a search, some tens of nanoseconds. Below this many,
/// it takes less time than getting the GIL back may.
const STEPS_WITH_GIL: usize = 1 << 11;
/// Work of so many steps is worth starting threads for, and a user may want to stop it.
pub(crate) const LONG: usize = 1 << 16;
/// What building costs for each letter.
pub(crate) const BUILD_STEPS: usize = 4;

/// How often a waiting caller looks for signals.
const POLL: Duration = Duration::from_millis(20);
/// How long cancelled work is waited for. One that is stuck, as on a pipe, is left to end alone.
const GRACE: Duration = Duration::from_millis(500);
/// rayon never frees the few KB that make a thread a pool, so only so many threads become one.
const MOST_CALLER_POOLS: usize = 1024;

static THREADS: AtomicUsize = AtomicUsize::new(0);
static CALLER_POOLS: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static OWN_POOL: OnceCell<Option<ThreadPool>> = const { OnceCell::new() };
}

/// Set how many threads each long call of this process uses; 0, the default, is one a core.
///
/// Results never depend on it.
#[pyfunction]
pub(crate) fn set_threads(count: i64) -> PyResult<()> {
    THREADS.store(crate::arguments::at_least(0, "count", count)?, Relaxed);
    Ok(())
}

/// Makes this thread a pool of one if it can be, and tells whether it is.
fn is_own_pool() -> bool {
    let make = || {
        (CALLER_POOLS.fetch_add(1, Relaxed) < MOST_CALLER_POOLS).then_some(())?;
        ThreadPoolBuilder::new().num_threads(1).use_current_thread().build().ok()
    };
    OWN_POOL.try_with(|pool| pool.get_or_init(make).is_some()).unwrap_or(false)
}

/// Does `work` of about so many `steps`.
pub(crate) fn run<T: Send + 'static>(
    py: Python<'_>,
    steps: usize,
    work: impl FnOnce() -> bwx::Result<T> + Send + 'static,
) -> PyResult<T> {
    if steps >= LONG || !is_own_pool() {
        let threads = if steps >= LONG { THREADS.load(Relaxed) } else { 1 };
        return run_apart(py, threads, || Ok(None::<()>), |_| work());
    }
    let guarded = || catch_unwind(AssertUnwindSafe(work));
    let outcome = if steps < STEPS_WITH_GIL { guarded() } else { py.detach(guarded) };
    outcome.map_err(errors::of_panic)?.map_err(|error| errors::of_library(py, &error))
}

/// Does long `work`, whose inputs `supply` makes on this thread as they are needed.
pub(crate) fn run_supplied<I: Send + 'static, T: Send + 'static>(
    py: Python<'_>,
    supply: impl FnMut() -> PyResult<Option<I>>,
    work: impl FnOnce(Caller<I, T>) -> bwx::Result<T> + Send + 'static,
) -> PyResult<T> {
    run_apart(py, THREADS.load(Relaxed), supply, work)
}

enum Message<T> {
    WantsInput,
    Notice(Notice),
    Done(thread::Result<bwx::Result<T>>),
}

/// The Python thread, as long work sees it: an iterator of inputs.
pub(crate) struct Caller<I, T> {
    inputs: Receiver<I>,
    messages: Sender<Message<T>>,
}

impl<I, T: Send> Caller<I, T> {
    /// Turns the library's notices into warnings.
    pub(crate) fn observer(&self) -> impl Fn(bwx::Event<'_>) + Sync + use<I, T> {
        let messages = self.messages.clone();
        move |event| {
            if let bwx::Event::TypedNotice(notice) = event {
                messages.send(Message::Notice(notice.clone())).ok();
            }
        }
    }
}

impl<I, T> Iterator for Caller<I, T> {
    type Item = I;

    fn next(&mut self) -> Option<I> {
        self.messages.send(Message::WantsInput).ok()?;
        self.inputs.recv().ok()
    }
}

fn run_apart<I: Send + 'static, T: Send + 'static>(
    py: Python<'_>,
    threads: usize,
    supply: impl FnMut() -> PyResult<Option<I>>,
    work: impl FnOnce(Caller<I, T>) -> bwx::Result<T> + Send + 'static,
) -> PyResult<T> {
    let control = Control::new(threads)?;
    let ((to_work, inputs), (messages, mut from_work)) = (mpsc::channel(), mpsc::channel());
    let remote = control.clone();
    // `Control::run` blocks, and the caller's thread must stay free for signals.
    thread::Builder::new().spawn(move || {
        let caller = Caller { inputs, messages: messages.clone() };
        let outcome = catch_unwind(AssertUnwindSafe(|| remote.run(|| work(caller))?));
        messages.send(Message::Done(outcome)).ok();
    })?;
    let mut to_work = Some(to_work);
    serve(py, &mut from_work, &mut to_work, supply).inspect_err(|_| {
        // In this order, so that the work does not take the end of its input for the true one.
        control.cancel();
        drop(to_work);
        py.detach(move || {
            let deadline = Instant::now() + GRACE;
            let left = || deadline.saturating_duration_since(Instant::now());
            while from_work.recv_timeout(left()).is_ok() {}
        });
    })
}

/// Answers the work until it is done, or Python raises an exception.
fn serve<I, T: Send>(
    py: Python<'_>,
    from_work: &mut Receiver<Message<T>>,
    to_work: &mut Option<Sender<I>>,
    mut supply: impl FnMut() -> PyResult<Option<I>>,
) -> PyResult<T> {
    // One input is made ahead, while the work is busy with the last.
    let mut ahead = supply()?;
    loop {
        py.check_signals()?;
        let waiting = &mut *from_work;
        match py.detach(move || waiting.recv_timeout(POLL)) {
            Ok(Message::WantsInput) => match (ahead.take(), &to_work) {
                (Some(input), Some(sender)) => {
                    sender.send(input).ok();
                    ahead = supply()?;
                }
                _ => *to_work = None,
            },
            Ok(Message::Notice(notice)) => errors::warn_of(py, &notice)?,
            Ok(Message::Done(outcome)) => {
                let done = outcome.map_err(errors::of_panic)?;
                return done.map_err(|error| errors::of_library(py, &error));
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Err(errors::of_panic(Box::new(()))),
        }
    }
}

/// Lets other Python threads and signal handlers run, amid long work that needs the GIL.
pub(crate) fn breathe(py: Python<'_>) -> PyResult<()> {
    // A waiting thread has asked for the GIL by now, and running any Python code hands it over.
    crate::results::package(py)?.call_method0(pyo3::intern!(py, "_breathe")).map(drop)
}
