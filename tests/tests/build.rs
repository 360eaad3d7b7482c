//! `build`, `stats` and `extract` against the model, under every order and option.

use std::io::Read;

use bwx_tests::model::{self, Collation, Model, reverse_complement, reversed};
use bwx_tests::random::{self, Rng};
use bwx_tests::{Outcome, Sandbox, fasta, fixture, lines, sorted};

/// The BWT that the order's definition gives.
fn defined_bwt(order: &str, strings: &[String], collation: Collation) -> String {
    let mut strings = strings.to_vec();
    match order {
        "concat" => return model::concat_bwt(&strings, collation),
        "lex" => strings.sort_by_key(|string| collation.key(string)),
        "colex" => strings.sort_by_key(|string| collation.key(&reversed(string))),
        "rclo" => strings.sort_by_key(|string| collation.key(&reverse_complement(string))),
        _ => assert_eq!(order, "input"),
    }
    Model::new(&strings, collation).bwt()
}

fn fixture_reads() -> Vec<String> {
    let file = std::fs::File::open(fixture("reads.fq.gz")).unwrap();
    let mut fastq = String::new();
    flate2::read::GzDecoder::new(file).read_to_string(&mut fastq).unwrap();
    fastq.lines().skip(1).step_by(4).map(str::to_owned).collect()
}

#[test]
fn every_order_gives_the_bwt_of_its_definition() {
    let sandbox = Sandbox::new();
    let alphabets = [
        ("dna", "ACGTN", Collation::Dna),
        ("protein", "MNT", Collation::Ascii),
        ("bytes", "abxyz", Collation::Ascii),
    ];
    for (seed, (alphabet, letters, collation)) in (0..9).zip(alphabets.into_iter().cycle()) {
        let strings = random::collection(&mut Rng::with_seed(seed), letters, 0);
        sandbox.write("in.fa", fasta(&strings));
        let rclo = (alphabet == "dna").then_some("rclo");
        for order in ["input", "lex", "colex", "concat"].into_iter().chain(rclo) {
            sandbox.ok(&format!("build in.fa --alphabet {alphabet} --order {order} -o i.bwx"));
            let expected = defined_bwt(order, &strings, collation);
            assert_eq!(sandbox.bwt("i.bwx"), expected, "seed {seed}, {order}");
            assert_eq!(sandbox.lines("extract i.bwx"), strings, "seed {seed}, {order}");
        }
    }
}

#[test]
fn reads_get_the_fewest_runs_and_the_order_that_gives_them() {
    let sandbox = Sandbox::with_fixtures(&["reads.fq.gz"]);
    let reads = fixture_reads();
    let in_input_order = Model::new(&reads, Collation::Dna);
    let (input_runs, fewest) = (model::runs(&in_input_order.bwt()), in_input_order.fewest_runs());
    assert!(fewest < input_runs);

    let summary = sandbox.run("build reads.fq.gz -o r.bwx").success().stderr.replace(',', "");
    assert!(summary.contains(&format!("{fewest} runs ({input_runs} in input order")), "{summary}");

    let order: Vec<usize> = sandbox.column("export r.bwx --to order");
    assert_eq!(sorted(order.clone()), Vec::from_iter(0..reads.len()));
    let ordered: Vec<&String> = order.iter().map(|&number| &reads[number]).collect();
    let bwt = sandbox.bwt("r.bwx");
    assert_eq!(bwt, Model::new(&ordered, Collation::Dna).bwt());
    assert_eq!(model::runs(&bwt), fewest);
    assert_eq!(sandbox.lines("extract r.bwx"), reads);

    let expected = serde_json::json!({
        "kind": "bwt", "alphabet": "dna", "order": "optimal",
        "strings": 2000, "symbols": 2000 * 61, "runs": fewest,
        "bytes": sandbox.read("r.bwx").len(),
        "both_strands": false, "reversed": false,
        "input_order": true, "names": false, "samples": false,
    });
    assert_eq!(sandbox.stats("r.bwx"), expected);
}

#[test]
fn strands_and_reversal_shape_the_stored_strings() {
    let sandbox = Sandbox::new();
    let reads = random::collection(&mut Rng::with_seed(1), "ACGTN", 0);
    let backwards: Vec<String> = reads.iter().map(|read| reversed(read)).collect();
    sandbox.write("in.fa", fasta(&reads));
    for (options, stored) in [
        ("--both-strands", model::both_strands(&reads)),
        ("--reverse", backwards.clone()),
        ("--reverse --both-strands", model::both_strands(&backwards)),
    ] {
        for order in ["input", "rclo"] {
            sandbox.ok(&format!("build in.fa {options} --order {order} -o i.bwx"));
            let expected = defined_bwt(order, &stored, Collation::Dna);
            assert_eq!(sandbox.bwt("i.bwx"), expected, "{options} {order}");
        }
    }
}

#[test]
fn both_strands_need_dna() {
    let sandbox = Sandbox::with_fixtures(&["proteins.fa"]);
    let error = sandbox.fails("build proteins.fa --both-strands -o p.bwx");
    assert!(error.contains("dna") && error.contains("protein"), "{error}");
    assert_eq!(sandbox.files(), ["proteins.fa"]);
}

#[test]
fn forgetting_the_order_keeps_the_bwt_and_saves_its_bytes() {
    let sandbox = Sandbox::with_fixtures(&["reads.fq.gz"]);
    sandbox.ok("build reads.fq.gz -o kept.bwx");
    sandbox.ok("build reads.fq.gz --forget-order -o lost.bwx");
    assert_eq!(sandbox.bwt("lost.bwx"), sandbox.bwt("kept.bwx"));
    // A random order of 2,000 takes more than a byte a string.
    assert!(sandbox.read("lost.bwx").len() + 2000 < sandbox.read("kept.bwx").len());

    let reads = fixture_reads();
    let order: Vec<usize> = sandbox.column("export kept.bwx --to order");
    let ordered: Vec<&String> = order.iter().map(|&number| &reads[number]).collect();
    assert_eq!(sandbox.ok("extract lost.bwx"), lines(&ordered));
    assert!(sandbox.fails("export lost.bwx --to order").contains("--forget-order"));
}

#[test]
fn several_inputs_are_numbered_through() {
    let sandbox = Sandbox::new();
    sandbox.write("a.fa", ">x one\nAC\nGT\n");
    sandbox.write("c.fq", "@z\nTTA\n+\nFFF\n");
    sandbox.pipe("build a.fa - c.fq --names -o i.bwx", "GGT\n").success();
    assert_eq!(sandbox.ok("extract i.bwx"), ">x\nACGT\n>1\nGGT\n>z\nTTA\n");
    assert_eq!(sandbox.ok("extract i.bwx --lines"), "ACGT\nGGT\nTTA\n");
}

#[test]
fn extract_picks_records_by_number_or_name() {
    let sandbox = Sandbox::new();
    sandbox.write("in.fa", ">a\nACGT\n>twin\nGG\n>b\nTTC\n>twin\nCAT\n");
    sandbox.ok("build in.fa --names --both-strands --reverse -o named.bwx");
    assert_eq!(sandbox.ok("extract named.bwx --number 2,0 --number 2 --lines"), "TTC\nACGT\nTTC\n");
    let picked = sandbox.ok("extract named.bwx --name b --name twin");
    assert_eq!(picked, ">b\nTTC\n>twin\nGG\n>twin\nCAT\n");
    assert!(sandbox.fails("extract named.bwx --name c").contains("no record is named 'c'"));
    assert!(sandbox.fails("extract named.bwx --number 4").contains("no record 4"));

    sandbox.ok("build in.fa -o plain.bwx");
    assert!(sandbox.fails("extract plain.bwx --name a").contains("--names"));
}

#[test]
fn bytes_depend_on_neither_threads_nor_processor() {
    let inputs = ["reads.fq.gz", "genomes.fa", "proteins.fa", "words.txt"];
    let sandbox = Sandbox::with_fixtures(&inputs);
    // Enough for several blocks of every parallel step.
    let rng = &mut Rng::with_seed(2);
    let genome = random::word(rng, "ACGT", 100_000..=100_000);
    sandbox.write("many.txt", lines(&random::reads(rng, &genome, 45_000, 50)));

    for input in inputs.into_iter().chain(["many.txt"]) {
        let files = [(1, "portable"), (2, "avx2"), (5, "avx512")].map(|(threads, instructions)| {
            let run = |arguments: &str| {
                let mut command = sandbox.command(&format!("{arguments} -t {threads}"));
                Outcome::of(command.env("BWX_ISA", instructions)).success().stdout
            };
            run(&format!("build {input} --names -o i.bwx"));
            let converted =
                ["xbw", "ac"].map(|kind| run(&format!("convert i.bwx --to {kind} -o -")));
            (sandbox.read("i.bwx"), converted)
        });
        assert!(files.iter().all(|file| *file == files[0]), "{input}");
    }
}
