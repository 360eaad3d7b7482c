//! Living within `ulimit -v` and `ulimit -d`, which count memory that is mapped but never touched.

/// The threads to start, with 0 for all cores. Call it before any is started.
///
/// Under a limit, glibc's arenas and the threads' stacks each get at most an eighth of it.
#[cfg(unix)]
pub(crate) fn fit_threads(asked: usize) -> usize {
    use rustix::process::{Resource, getrlimit};

    /// What glibc reserves for each arena but the first.
    const ARENA_BYTES: u64 = 64 << 20;
    /// A stack of 2 MiB in the global pool, and one in that of a build.
    const THREAD_BYTES: u64 = 4 << 20;
    let [address_space, data] = [Resource::As, Resource::Data].map(|of| getrlimit(of).current);
    let Some(limit) = address_space.into_iter().chain(data).min() else { return asked };
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let room = |each: u64| usize::try_from(limit / 8 / each).unwrap_or(usize::MAX).max(1);
    let threads = if asked == 0 { cores() } else { asked }.min(room(THREAD_BYTES));
    bwx::bwx_core::limit_arenas(room(ARENA_BYTES).min(2 * threads));
    threads
}

#[cfg(not(unix))]
pub(crate) fn fit_threads(asked: usize) -> usize {
    asked
}
