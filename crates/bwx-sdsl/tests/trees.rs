//! sdsl's trees pass the checks of core's own structures, and a C++ program loads their files.

#![cfg(feature = "bridge")]

#[path = "../../bwx-core/tests/contract/mod.rs"]
mod contract;

use std::fs::File;
use std::io::ErrorKind;
use std::process::Command;
use std::{env, thread};

use bwx_core::{Alphabet, Rank, Symbol, SymbolVec};
use bwx_sdsl::{Error, Shape, WaveletTree};
use contract::{build, check, sequences};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const SHAPES: [Shape; 2] = [Shape::Huffman, Shape::RunLength];

/// Every symbol of the alphabet, in runs of many lengths.
fn varied(alphabet: Alphabet) -> (Vec<Symbol>, SymbolVec) {
    build(alphabet, &Vec::from_iter((0..600).map(|run| (run * 7, 1 + usize::from(run % 70)))))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn queries_agree_with_a_vector((plain, symbols) in sequences()) {
        for shape in SHAPES {
            check(&plain, &WaveletTree::new(&symbols, shape).unwrap(), |_| true);
        }
    }
}

#[test]
fn sequences_of_no_or_one_symbol_work() {
    for alphabet in [Alphabet::Dna, Alphabet::Bytes] {
        for (shape, len) in SHAPES.into_iter().flat_map(|shape| [(shape, 0), (shape, 1)]) {
            let (plain, symbols) = build(alphabet, &[(256, len)]);
            let tree = WaveletTree::new(&symbols, shape).unwrap();
            check(&plain, &tree, |_| true);
            assert_eq!(matches!(tree.write_to(Vec::new()), Err(Error::Empty)), len == 0);
        }
    }
}

#[test]
fn threads_build_and_share_trees() {
    let (plain, symbols) = varied(Alphabet::Bytes);
    let new = || WaveletTree::new(&symbols, Shape::RunLength).unwrap();
    let shared = new();
    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| [&new(), &shared].map(|tree| check(&plain, tree, |row| row % 97 == 0)));
        }
    });
}

#[test]
fn a_failing_writer_unwinds_the_cpp_side_into_its_error() {
    let tree = WaveletTree::new(&varied(Alphabet::Bytes).1, Shape::Huffman).unwrap();
    let mut room = vec![0; tree.heap_bytes()];
    tree.write_to(&mut room[..]).unwrap();
    for size in [0, room.len() / 2, room.len() - 1] {
        let error = tree.write_to(&mut room[..size]).unwrap_err();
        assert!(matches!(error, Error::Io(cause) if cause.kind() == ErrorKind::WriteZero));
    }
}

#[test]
fn a_cpp_program_loads_each_type() {
    let folder = tempfile::tempdir().unwrap();
    let (loader, file) = (folder.path().join("load"), folder.path().join("tree.sdsl"));
    let mut compiler = Command::new(env::var_os("CXX").unwrap_or_else(|| "c++".into()));
    compiler.args(["-std=c++17", "-w", "-I", env!("BWX_SDSL_HEADERS"), "tests/load.cc", "-o"]);
    assert!(compiler.arg(&loader).status().unwrap().success());

    for (alphabet, width) in
        [(Alphabet::Dna, ""), (Alphabet::Protein, ""), (Alphabet::Bytes, "Int")]
    {
        let (plain, symbols) = varied(alphabet);
        let line = |(row, &symbol): (_, &Symbol)| {
            format!("{} {}\n", symbol.code(), symbols.rank(symbol, row))
        };
        let want: String = plain.iter().enumerate().map(line).collect();
        for shape in SHAPES {
            let tree = WaveletTree::new(&symbols, shape).unwrap();
            tree.write_to(File::create(&file).unwrap()).unwrap();
            let loaded =
                Command::new(&loader).arg(format!("{shape:?}{width}")).arg(&file).output().unwrap();
            assert!(
                loaded.status.success() && loaded.stdout == want.as_bytes(),
                "{alphabet}, {shape:?}"
            );
        }
    }
}
