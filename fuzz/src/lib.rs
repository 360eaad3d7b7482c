//! What each fuzz target checks. A check takes any bytes, and panics if bwx misbehaves on them.

pub mod automaton;
mod choices;
mod collection;
pub mod construct;
pub mod container;
pub mod exchange;
pub mod index;
mod search;
pub mod sequences;
mod values;

/// Keeps all work on the fuzzer's thread, so that an input always gives the same coverage.
pub fn use_one_thread() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread();
    pool.build_global().expect("this is the first use of rayon");
}

/// The same for a check that constructs BWTs, each of which would otherwise start threads of its own.
pub fn on_one_thread(check: fn(&[u8]), data: &[u8]) {
    bwx::bwx_bwt::apart(1, || check(data));
}
