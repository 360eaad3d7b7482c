//! The files in `fixtures/v1` were written by the first release. Every release must open them whole.

use bwx_tests::model::{self, Collation, Model};
use bwx_tests::{Sandbox, fasta, sorted};
use serde_json::{Value, json};

const READS: [&str; 6] = [
    "GATTACAGATTACAGGATCCNATTAGGACCAT",
    "TTACA",
    "",
    "CCCCCCCCCCCCCCCCCCCCCCTTACA",
    "TTACA",
    "AGGACCAT",
];
const WORDS: [&str; 6] = ["stone", "st$re", "stonemasonry", "naïve", "stone", "one"];
const PEPTIDES: [&str; 5] = ["MKVLAAGIVALLLAAGCSS*", "AAG", "LLAAG", "WYHE", "AAG"];

/// Opens a fixture as `file`, verifies it, and compares these keys of its statistics.
fn open(name: &str, expected: Value) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("file", std::fs::read(bwx_tests::fixture(&format!("v1/{name}"))).unwrap());
    sandbox.ok("verify file");
    let stats = sandbox.stats("file");
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&stats[key], value, "{key}");
    }
    sandbox
}

#[test]
fn a_bwt_with_order_names_and_samples() {
    let sandbox = open(
        "bwt.bwx",
        json!({"kind": "bwt", "alphabet": "dna", "order": "optimal", "strings": 12, "both_strands": true, "samples": true}),
    );
    assert_eq!(sandbox.ok("extract file"), fasta(&READS));
    let strings = model::both_strands(&READS);
    let placed: Vec<_> =
        sandbox.column::<usize>("export file --to order").iter().map(|&i| &strings[i]).collect();
    assert_eq!(sandbox.bwt("file"), Model::new(&placed, Collation::Dna).bwt());
    assert_eq!(sandbox.lines("locate file GGTCC"), ["s0\t25\t30\tGGTCC\t-", "s5\t1\t6\tGGTCC\t-"]);
}

#[test]
fn an_xbw_with_order_names_and_copies() {
    let sandbox = open(
        "xbw.bwx",
        json!({"kind": "xbw", "alphabet": "bytes", "strings": 6, "reversed": true}),
    );
    assert_eq!(sandbox.ok("extract file"), fasta(&WORDS));
    let keys = sandbox.lines("lookup file --prefix ston");
    let keys = keys.iter().map(|line| line.split('\t').next().unwrap());
    assert_eq!(sorted(keys), ["stone", "stone", "stonemasonry"]);
}

#[test]
fn an_automaton_with_names_and_a_forgotten_order() {
    let sandbox = open(
        "ac.bwx",
        json!({"kind": "ac", "alphabet": "protein", "strings": 5, "input_order": false}),
    );
    let by_reversal = [0, 3, 1, 4, 2].map(|record| format!(">s{record}\n{}\n", PEPTIDES[record]));
    assert_eq!(sandbox.ok("extract file"), by_reversal.concat());
    sandbox.write("text.fa", ">t\nWYHELLAAG\n");
    assert_eq!(
        sorted(sandbox.lines("scan file text.fa")),
        ["t\t0\t4\ts3", "t\t4\t9\ts2", "t\t6\t9\ts1", "t\t6\t9\ts4"]
    );
}

#[test]
fn a_bwt_of_two_blocks_with_both_strands_and_a_forgotten_order() {
    let sandbox = open(
        "blocks.bwx",
        json!({"symbols": 1_200_018, "both_strands": true, "input_order": false}),
    );
    assert!(sorted(sandbox.lines("extract file")) == ["ACG".repeat(200_000), "GATTACA".into()]);
}
