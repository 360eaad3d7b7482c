//! What each fuzz target checks. A check takes any bytes, and panics if bwx misbehaves on them.

mod choices;
mod collection;
pub mod construct;
pub mod container;
pub mod exchange;
pub mod index;
pub mod sequences;

/// Keeps all work on the fuzzer's thread, so that an input always gives the same coverage.
pub fn use_one_thread() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread();
    pool.build_global().expect("this is the first use of rayon");
}
