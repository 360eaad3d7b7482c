//! `build --orient`, and what the other commands make of its files.

use bwx::{Alphabet, Builder, Order, Strings};
use bwx_tests::model::{Collation, Model, reverse_complement};
use bwx_tests::random::{Rng, reads, word};
use bwx_tests::{Sandbox, fasta, lines, sorted};

/// Reads from both strands of one genome, and strings that have no k-mer to go by.
fn mixed_reads(seed: u64, genome_len: usize, count: usize) -> Vec<String> {
    let rng = &mut Rng::with_seed(seed);
    let genome = word(rng, "ACGT", genome_len..=genome_len);
    let mut reads = reads(rng, &genome, count, 100);
    reads.iter_mut().step_by(2).for_each(|read| *read = reverse_complement(read));
    reads.extend(["", "ACGT", "NNN"].map(String::from));
    reads
}

fn with_reads() -> (Sandbox, Vec<String>) {
    let (sandbox, reads) = (Sandbox::new(), mixed_reads(1, 500, 80));
    sandbox.write("in.fa", fasta(&reads));
    (sandbox, reads)
}

/// Checks that `file` gives the records back with their names, and that its BWT is that of the
/// strands that it lists.
#[track_caller]
fn assert_holds(sandbox: &Sandbox, file: &str, reads: &[String]) {
    sandbox.ok(&format!("verify {file}"));
    let stats = sandbox.stats(file);
    assert_eq!(stats["oriented"], true);
    let extracted = sandbox.lines(&format!("extract {file}"));
    let numbers: Vec<usize> =
        extracted.iter().step_by(2).map(|header| header[2..].parse().unwrap()).collect();
    let records: Vec<_> = extracted.iter().skip(1).step_by(2).collect();
    assert_eq!(
        sorted(numbers.iter().zip(&records).map(|(&i, &it)| (i, it))),
        Vec::from_iter(reads.iter().enumerate())
    );

    let by_place: Vec<usize> = match stats["input_order"] == true {
        true => sandbox.column(&format!("export {file} --to order")),
        false => (0..reads.len()).collect(),
    };
    let strands = sandbox.lines(&format!("export {file} --to strands"));
    assert!(strands.iter().filter(|strand| *strand == "-").count() > reads.len() / 3);
    let stored = by_place.iter().zip(&strands).map(|(&number, strand)| {
        let record = records[number];
        let string = if strand == "-" { reverse_complement(record) } else { record.clone() };
        if stats["reversed"] == true { string.chars().rev().collect() } else { string }
    });
    let expected = Model::new(&stored.collect::<Vec<String>>(), Collation::Dna).bwt();
    sandbox.ok(&format!("convert {file} --to bwt -o as_bwt"));
    assert_eq!(sandbox.bwt("as_bwt"), expected);
}

#[test]
fn every_order_and_option_keeps_the_records() {
    let (sandbox, reads) = with_reads();
    for order in ["optimal", "input", "colex", "rclo", "lex", "concat"] {
        for options in ["", "--forget-order", "--reverse"] {
            sandbox.ok(&format!("build in.fa --orient --names --order {order} {options} -o i"));
            assert_holds(&sandbox, "i", &reads);
        }
    }
}

#[test]
fn it_saves_runs_and_answers_as_both_strands_do() {
    let (sandbox, reads) = with_reads();
    for (file, flag) in [("plain", ""), ("both", "--both-strands"), ("oriented", "--orient")] {
        sandbox.ok(&format!("build in.fa --names {flag} -o {file}"));
    }
    let runs = |file| sandbox.stats(file)["runs"].as_u64().unwrap();
    assert!(4 * runs("oriented") < 3 * runs("plain"));
    assert!(sandbox.stats("plain").get("oriented").is_none());
    sandbox.write("q.fa", fasta(&[&reads[0][5..40], &reads[1][50..70], "ACGT", "AT"]));
    for command in ["count {} --queries q.fa", "locate {} --queries q.fa", "mem -l 8 {} q.fa"] {
        let answer = |file| sorted(sandbox.lines(&command.replace("{}", file)));
        assert_eq!(answer("oriented"), answer("both"), "{command}");
    }
}

#[test]
fn the_bytes_depend_neither_on_budget_nor_threads_nor_pipes() {
    let (sandbox, mut reads) = (Sandbox::new(), mixed_reads(2, 200_000, 30_000));
    let long = word(&mut Rng::with_seed(3), "ACGT", 90_000..=90_000);
    reads.extend([reverse_complement(&long), long]);
    let input = fasta(&reads);
    sandbox.write("in.fa", &input);
    sandbox.ok("build in.fa --orient --names -t 3 -o whole");
    // A sixteenth of this budget does not hold the records, so they wait on disk.
    sandbox
        .pipe("build - --orient --names -t 1 --memory 26M --tmp-dir . -o piped", input)
        .success();
    assert!(sandbox.read("whole") == sandbox.read("piped"));
    assert_eq!(sandbox.files(), ["in.fa", "piped", "whole"]);

    let strings = Strings::from_letters(Alphabet::Dna, &reads).unwrap();
    let in_memory = Builder::new().order(Order::Input).orient(true).build(strings).unwrap();
    let from_file = bwx::Index::open(sandbox.path("whole")).unwrap();
    assert!(in_memory.catalog().flips() == from_file.catalog().flips());
    assert!(in_memory.catalog().flips().unwrap().ends_with(&[false, true]));

    let refusal = sandbox.fails("build in.fa --orient --memory 20M -o small");
    assert!(refusal.contains("too small to choose strands"), "{refusal}");
}

#[test]
fn optimize_convert_and_merge_keep_the_strands() {
    let (sandbox, reads) = with_reads();
    sandbox.ok("build in.fa --orient --names --order input -o input");
    sandbox.ok("build in.fa --orient --names --order lex --forget-order -o lost");
    for file in ["input", "lost"] {
        for command in ["optimize {}", "convert {} --to xbw", "merge {} --order colex"] {
            sandbox.ok(&format!("{} -o changed", command.replace("{}", file)));
            assert_holds(&sandbox, "changed", &reads);
        }
    }

    let text = fasta(&reads);
    let (first, second) = text.split_at(text.find(">s40\n").unwrap());
    sandbox.pipe("build - --orient --names -o a", first).success();
    sandbox.pipe("build - --orient --names --forget-order -o b", second).success();
    let merged = sandbox.run("merge a b -o ab").success();
    assert!(merged.stderr.contains("chosen for it alone"), "{}", merged.stderr);
    assert_holds(&sandbox, "ab", &reads);
}

#[test]
fn what_cannot_keep_the_strands_is_refused_with_the_reason() {
    let (sandbox, _) = with_reads();
    sandbox.ok("build in.fa --orient -o oriented");
    sandbox.ok("build in.fa -o plain");
    sandbox.ok("convert oriented --to xbw -o trie");
    sandbox.write("words", "stone\nstore\n");
    for (command, reason) in [
        ("merge plain oriented -o out", "oriented strands cannot be merged with one of one strand"),
        ("convert oriented --to ac -o out", "is oriented"),
        ("lookup trie --suffix ACGT", "is oriented"),
        ("build words --alphabet bytes --orient -o out", "only DNA has strands"),
    ] {
        let message = sandbox.fails(command);
        assert!(message.contains(reason), "{message}");
    }
    let usage = sandbox.run("build in.fa --orient --both-strands -o out").wrong_usage();
    assert!(usage.contains("already answers for both strands"), "{usage}");
    let both = Builder::new().orient(true).both_strands(true);
    assert!(both.build(Strings::new(Alphabet::Dna)).is_err());
}

#[test]
fn reads_of_one_strand_are_left_alone_and_that_is_said() {
    let (sandbox, rng) = (Sandbox::new(), &mut Rng::with_seed(4));
    let genome = word(rng, "ACGT", 1000..=1000);
    sandbox.write("in", lines(&reads(rng, &genome, 200, 100)));
    let built = sandbox.run("build in --orient -o oriented").success();
    assert!(built.stderr.contains("as it was given"), "{}", built.stderr);
    sandbox.ok("build in -o plain");
    assert_eq!(sandbox.bwt("oriented"), sandbox.bwt("plain"));
    assert_eq!(sandbox.run("export oriented --to text").success().stderr, "");
}

#[test]
fn an_export_says_that_strings_are_flipped() {
    let (sandbox, _) = with_reads();
    sandbox.ok("build in.fa --orient --order input -o i");
    let flipped = sandbox.ok("export i --to strands").matches('-').count();
    for form in ["text", "fmd", "bre", "npy", "lcp"] {
        let notice = sandbox.run(&format!("export i --to {form} -o out")).success().stderr;
        assert!(notice.contains(&format!("{flipped} strings of 83 flipped")), "{notice}");
    }
}

/// The first release knows the flags 1 and 2, and tells to upgrade if it meets another.
#[test]
fn the_pinned_file_opens_and_has_a_flag_of_its_own() {
    let sandbox = Sandbox::with_fixtures(&["oriented/bwt.bwx", "oriented/reads.fa"]);
    assert_eq!(sandbox.read("bwt.bwx")[23], 4);
    sandbox.ok("verify bwt.bwx");
    assert_eq!(sandbox.ok("extract bwt.bwx").into_bytes(), sandbox.read("reads.fa"));
    let strands = sandbox.lines("export bwt.bwx --to strands --order input");
    assert_eq!(strands.concat(), "+-+-++");
}
