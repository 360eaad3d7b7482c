//! `bwx merge` gives the index that a direct build gives.

use bwx_tests::{Sandbox, fasta, lines, random};
use fastrand::Rng;

const ORDERS: [&str; 6] = ["optimal", "input", "colex", "rclo", "lex", "concat"];

/// Builds `0.bwx`, `1.bwx` and so on from FASTA files of those names, and returns both lists.
fn build_parts(
    sandbox: &Sandbox,
    parts: &[Vec<String>],
    options: impl Fn(usize) -> String,
) -> [String; 2] {
    for (number, part) in parts.iter().enumerate() {
        sandbox.write(&format!("{number}.fa"), fasta(part));
        sandbox.ok(&format!("build {number}.fa -o {number}.bwx {}", options(number)));
    }
    ["fa", "bwx"]
        .map(|extension| (0..parts.len()).map(|number| format!("{number}.{extension} ")).collect())
}

#[test]
fn parts_in_any_order_give_the_bytes_of_a_direct_build() {
    let kinds = [
        ("ACGTN", "--alphabet dna"),
        ("ACGT", "--alphabet dna --both-strands --names"),
        ("abcdefg", "--alphabet bytes --reverse"),
    ];
    let (sandbox, mut rng) = (Sandbox::new(), Rng::with_seed(1));
    for (letters, options) in kinds {
        let mut parts: Vec<_> = (0..5).map(|_| random::collection(&mut rng, letters, 0)).collect();
        parts.push(parts[0].clone());
        let [inputs, indexes] =
            build_parts(&sandbox, &parts, |part| format!("{options} --order {}", ORDERS[part]));
        let choices = ORDERS.map(|order| format!("--order {order}"));
        for choice in choices.iter().map(String::as_str).chain(["", "--forget-order"]) {
            sandbox.ok(&format!("build {inputs} {options} {choice} -o direct.bwx"));
            sandbox.ok(&format!("merge {indexes} {choice} -o merged.bwx"));
            assert!(sandbox.read("merged.bwx") == sandbox.read("direct.bwx"), "{options} {choice}");
        }
    }
}

#[test]
fn small_parts_after_a_large_one_keep_their_turn() {
    let (sandbox, mut rng) = (Sandbox::new(), Rng::with_seed(2));
    let parts = [3000, 60, 1, 1, 70, 2]
        .map(|strings| (0..strings).map(|_| random::word(&mut rng, "ACGT", 9..=12)).collect());
    let [_, indexes] = build_parts(&sandbox, &parts, |_| String::new());
    sandbox.ok(&format!("merge {indexes} -o merged.bwx"));
    assert_eq!(sandbox.lines("extract merged.bwx"), parts.concat());
}

#[test]
fn forgotten_orders_continue_as_extract_gives_them() {
    let (sandbox, mut rng) = (Sandbox::new(), Rng::with_seed(3));
    for strands in ["", "--both-strands"] {
        let parts: Vec<_> = (0..3).map(|_| random::collection(&mut rng, "ACGT", 1)).collect();
        let options = |part| format!("--names {strands} {}", ["--forget-order", ""][part % 2]);
        let [_, indexes] = build_parts(&sandbox, &parts, options);
        sandbox.ok(&format!("merge {indexes} -o merged.bwx"));
        sandbox.ok("verify merged.bwx");
        let extract = |index| sandbox.ok(&format!("extract {index}"));
        assert_eq!(
            extract("merged.bwx"),
            indexes.split_whitespace().map(extract).collect::<String>()
        );
    }
}

#[test]
fn records_without_names_go_by_their_new_numbers() {
    let sandbox = Sandbox::new();
    sandbox.write("plain.txt", lines(&["AC", "GT"]));
    sandbox.write("named.fa", ">x\nCAT\n");
    sandbox.ok("build plain.txt -o plain.bwx");
    sandbox.ok("build named.fa --names -o named.bwx");
    sandbox.ok("merge plain.bwx named.bwx plain.bwx -o merged.bwx");
    assert_eq!(sandbox.ok("extract merged.bwx"), ">0\nAC\n>1\nGT\n>x\nCAT\n>3\nAC\n>4\nGT\n");
}

#[test]
fn an_xbw_and_standard_input_can_be_parts() {
    let sandbox = Sandbox::new();
    sandbox.write("in.txt", lines(&["ACA", "GT"]));
    sandbox.ok("build in.txt -o in.bwx");
    sandbox.ok("convert in.bwx --to xbw -o xbw.bwx");
    sandbox.pipe("merge - xbw.bwx -o merged.bwx", sandbox.read("in.bwx")).success();
    assert_eq!(sandbox.lines("extract merged.bwx"), ["ACA", "GT", "ACA", "GT"]);
}

#[test]
fn indexes_that_do_not_go_together_are_refused_with_the_reason() {
    let sandbox = Sandbox::new();
    sandbox.write("in.txt", lines(&["ACA", "GT"]));
    sandbox.ok("build in.txt -o first.bwx");
    let reasons = [
        ("--alphabet bytes", "bytes alphabet"),
        ("--both-strands", "both strands"),
        ("--reverse", "reversed"),
    ];
    for (option, reason) in reasons {
        sandbox.ok(&format!("build in.txt {option} -o other.bwx"));
        let error = sandbox.fails("merge first.bwx other.bwx -o merged.bwx");
        assert!(error.contains("other.bwx") && error.contains(reason), "{error}");
        let error =
            sandbox.pipe("merge first.bwx - -o merged.bwx", sandbox.read("other.bwx")).failure();
        assert!(error.contains(reason), "{error}");
    }
    assert!(sandbox.fails("merge first.bwx missing.bwx -o merged.bwx").contains("missing.bwx"));
    assert_eq!(sandbox.files(), ["first.bwx", "in.txt", "other.bwx"]);
}
