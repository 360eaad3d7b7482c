//! Runs the fuzz targets' checks without a fuzzer: on their kept inputs, and on seeded random ones.

#[path = "../../fuzz/src/automaton.rs"]
pub mod automaton;
#[path = "../../fuzz/src/choices.rs"]
mod choices;
#[path = "../../fuzz/src/collection.rs"]
mod collection;
#[path = "../../fuzz/src/construct.rs"]
pub mod construct;
#[path = "../../fuzz/src/container.rs"]
pub mod container;
#[path = "../../fuzz/src/exchange.rs"]
pub mod exchange;
#[path = "../../fuzz/src/index.rs"]
pub mod index;
#[path = "../../fuzz/src/search.rs"]
mod search;
#[path = "../../fuzz/src/sequences.rs"]
pub mod sequences;
#[path = "../../fuzz/src/values.rs"]
mod values;

use std::fs;

use bwx_tests::random::Rng;
use bwx_tests::workspace_root;

fn replay(folder: &str, check: fn(&[u8])) {
    let entries = fs::read_dir(workspace_root().join(folder)).unwrap();
    let paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    assert!(!paths.is_empty(), "{folder} has no inputs");
    for path in paths {
        // Shown if the check fails.
        println!("{}", path.display());
        check(&fs::read(path).unwrap());
    }
}

fn run_random(cases: u64, check: fn(&[u8])) {
    for seed in 0..cases {
        let mut rng = Rng::with_seed(seed);
        let data: Vec<u8> = (0..rng.usize(60..160)).map(|_| rng.u8(..)).collect();
        println!("seed {seed}");
        check(&data);
    }
}

#[test]
fn kept_inputs_pass() {
    replay("fuzz/seeds/sequences", sequences::check);
    replay("fuzz/seeds/fmd", exchange::fmd);
    replay("fuzz/seeds/bre", exchange::bre);
    replay("fuzz/seeds/npy", exchange::npy);
    replay("fuzz/seeds/text", exchange::text);
    replay("fuzz/seeds/automaton", automaton::check);
    replay("fixtures/v1", container::check);
}

#[test]
fn random_collections_match_the_model() {
    run_random(400, construct::check);
}

#[test]
fn random_indexes_answer_as_the_model_does_and_lies_do_no_harm() {
    run_random(3000, index::check);
}

#[test]
fn random_automata_match_the_model_and_lies_do_no_harm() {
    run_random(1000, automaton::check);
}
