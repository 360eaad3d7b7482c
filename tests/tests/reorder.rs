//! `reorder` keeps records as they are, and reaches the runs that it reports.

use bwx_tests::model::{Collation, Model, concat_bwt, runs};
use bwx_tests::random::{self, Rng};
use bwx_tests::{Sandbox, fasta, lines, sorted};

fn fastq(strings: &[String], mate: u8) -> Vec<String> {
    let record = |(number, letters): (usize, &String)| {
        format!("@r{number}/{mate} lane=1\n{letters}\n+r{number}\n{}\n", "@".repeat(letters.len()))
    };
    strings.iter().enumerate().map(record).collect()
}

fn records_of(text: &[u8], lines_each: usize) -> Vec<String> {
    let lines: Vec<_> = str::from_utf8(text).unwrap().split_inclusive('\n').collect();
    lines.chunks(lines_each).map(<[&str]>::concat).collect()
}

fn letters_of(records: &[String]) -> Vec<String> {
    records.iter().map(|record| record.lines().nth(1).unwrap().to_uppercase()).collect()
}

#[test]
fn records_stay_whole_and_reach_the_fewest_runs() {
    let sandbox = Sandbox::new();
    for seed in 0..20 {
        let strings = random::collection(&mut Rng::with_seed(seed), "ACGTNa", 0);
        let (text, lines_each) =
            if seed % 2 == 0 { (fasta(&strings), 2) } else { (fastq(&strings, 1).concat(), 4) };
        sandbox.write("in", &text);
        let outcome = sandbox.run("reorder in").success();
        let records = records_of(&outcome.stdout, lines_each);
        assert_eq!(sorted(&records), sorted(&records_of(text.as_bytes(), lines_each)));
        let model = Model::new(&letters_of(&records), Collation::Dna);
        assert_eq!(runs(&model.bwt()), model.fewest_runs(), "seed {seed}");
        assert!(outcome.stderr.contains(&format!(", {} run", model.fewest_runs())));
    }
}

#[test]
fn wrapping_case_and_codes_survive_and_the_last_line_gets_its_end() {
    let sandbox = Sandbox::new();
    sandbox.write("one", ">t  two spaces \r\nuuR\r\nT\r\n");
    sandbox.write("two", ">a\nAC\nG");
    assert_eq!(sandbox.ok("reorder one two --order lex"), ">a\nAC\nG\n>t  two spaces \nuuR\nT\n");
}

#[test]
fn every_order_gives_the_bwt_that_build_gives() {
    let sandbox = Sandbox::new();
    sandbox.write("in", fasta(&random::collection(&mut Rng::with_seed(5), "ACGT", 0)));
    for order in ["optimal", "input", "colex", "rclo", "lex", "concat"] {
        sandbox.ok(&format!("build in --order {order} -o direct"));
        sandbox.ok(&format!("reorder in --order {order} -o sorted"));
        sandbox.ok("build sorted --order input -o indirect");
        assert_eq!(sandbox.bwt("indirect"), sandbox.bwt("direct"), "{order}");
    }
}

#[test]
fn the_output_is_compressed_by_its_extension() {
    let sandbox = Sandbox::new();
    sandbox.write("in", "ACGT\nTTGA\nCCGT\n");
    let plain = sandbox.ok("reorder in");
    for (name, magic) in
        [("a.gz", &b"\x1f\x8b"[..]), ("a.zst", b"\x28\xb5"), ("a.bz2", b"BZh"), ("a.xz", b"\xfd7z")]
    {
        sandbox.ok(&format!("reorder in -o {name}"));
        assert!(sandbox.read(name).starts_with(magic), "{name}");
        assert_eq!(sandbox.ok(&format!("reorder {name} --order input")), plain);
    }
}

#[test]
fn for_concat_reports_the_runs_of_the_single_text_beside_the_bound() {
    let sandbox = Sandbox::new();
    for seed in 0..20 {
        let strings = random::collection(&mut Rng::with_seed(seed), "abc", 1);
        sandbox.write("in", lines(&strings));
        let outcome = sandbox.run("reorder in --for concat --alphabet bytes").success();
        let summary = outcome.stderr.clone();
        let text: Vec<_> = outcome.text().lines().map(str::to_owned).collect();
        assert_eq!(sorted(&text), sorted(&strings));
        let reached = runs(&concat_bwt(&text, Collation::Ascii));
        let bound = Model::new(&strings, Collation::Ascii).fewest_runs();
        let expected = format!(" {reached} runs as one text (lower bound: {bound})");
        assert!(summary.contains(&expected), "seed {seed}: {summary}");
    }
}

#[test]
fn mates_stay_in_step_in_the_order_of_the_first_file_under_any_budget() {
    let mut rng = Rng::with_seed(2);
    let genome = random::word(&mut rng, "ACGT", 2000..=2000);
    let [first, second] =
        [1, 2].map(|mate| fastq(&random::reads(&mut rng, &genome, 4000, 50), mate));
    let sandbox = Sandbox::new();
    sandbox.write("r1", first.concat());
    sandbox.write("r2", second.concat());
    let alone = records_of(sandbox.ok("reorder r1").as_bytes(), 4);
    assert!(alone != first);
    let number = |record: &String| record[2..record.find('/').unwrap()].parse::<usize>().unwrap();
    let mates: String = alone.iter().map(|record| second[number(record)].as_str()).collect();
    for budget in ["", "-t 2 --memory 100M --tmp-dir ."] {
        sandbox.ok(&format!("reorder r1 r2 -o o1 -o o2 {budget}"));
        assert!(sandbox.read("o1") == alone.concat().as_bytes());
        assert!(sandbox.read("o2") == mates.as_bytes());
        assert_eq!(sandbox.files(), ["o1", "o2", "r1", "r2"]);
    }
}

#[test]
fn a_blank_line_does_not_part_mates() {
    let sandbox = Sandbox::new();
    sandbox.write("r1", "T\n\nA\n");
    sandbox.write("r2", "\nG\nC\n");
    assert_eq!(sandbox.ok("reorder r1 r2 --order lex -o o1 -o -"), "G\nC\n\n");
    assert_eq!(sandbox.read("o1"), b"\nA\nT\n");
}

#[test]
fn what_cannot_be_done_is_refused_and_writes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("long", fasta(&["AC", "GT", "TT"]));
    sandbox.write("short", fasta(&["AC", "GT"]));
    sandbox.write("words", "AC\n");
    for (arguments, cause) in [
        ("long short -o a -o b", "short ends after 2 and long has more"),
        ("short long -o a -o b", "short ends after 2 and long has more"),
        ("long long -o a -o ./a", "a different output each"),
        ("long short -o a -o long", "also an input"),
        ("long words -o a", "long holds FASTA and words holds lines"),
        ("long -o a --tmp-dir missing", "temporary file in missing"),
        ("long -o a --memory 1K", "--memory"),
    ] {
        let error = sandbox.fails(&format!("reorder {arguments}"));
        assert!(error.contains(cause), "{error}");
    }
    assert!(sandbox.run("reorder long -o a -o b").wrong_usage().contains("one for each input"));
    assert_eq!(sandbox.files(), ["long", "short", "words"]);
}

/// Reads as FASTA, with names made of the pair's number and the mate's ending.
fn interleaved(pairs: usize, endings: [&str; 2]) -> Vec<String> {
    let mut rng = Rng::with_seed(3);
    let mut record =
        |pair, ending| format!(">p{pair}{ending}\n{}\n", random::word(&mut rng, "ACGT", 9..=9));
    (0..pairs).map(|pair| endings.map(|ending| record(pair, ending)).concat()).collect()
}

#[test]
fn interleaved_pairs_stay_together_or_draw_a_notice() {
    let sandbox = Sandbox::new();
    for endings in [
        ["/1", "/2"],
        [".1", ".2"],
        ["_1", "_2"],
        ["_R1", "_R2"],
        [" 1:N:0:ACGT", " 2:N:0:ACGT"],
        ["", ""],
        [".f", ".r"],
        ["#0/1", "#0/3"],
        ["_forward", "_reverse"],
    ] {
        let pairs = interleaved(50, endings);
        sandbox.write("in", pairs.concat());
        assert!(
            sandbox.run("reorder in").success().stderr.contains("; --interleaved"),
            "{endings:?}"
        );

        let kept = sandbox.run("reorder in --interleaved").success();
        assert!(!kept.stderr.contains("note"), "{}", kept.stderr);
        let written = records_of(&kept.stdout, 4);
        assert_eq!(sorted(&written), sorted(&pairs));
        let model = Model::new(&letters_of(&written), Collation::Dna);
        assert_eq!(runs(&model.bwt()), model.fewest_runs());
        let summary = format!("50 pairs, whose first mates have {} runs", model.fewest_runs());
        assert!(kept.stderr.contains(&summary), "{}", kept.stderr);
    }
}

#[test]
fn single_reads_draw_no_notice_of_pairs() {
    let sandbox = Sandbox::new();
    for (stem, ending, records) in
        [("run.", "", 2), ("run.", "", 40), ("r", "/1", 40), ("r", "", 40)]
    {
        let record = |number| format!(">{stem}{number}{ending}\nACGT\n");
        sandbox.write("in", (1..=records).map(record).collect::<String>());
        assert!(!sandbox.run("reorder in").success().stderr.contains("note"), "{stem}");
    }
    sandbox.write("in", ">same\nACGT\n".repeat(40));
    assert!(!sandbox.run("reorder in").success().stderr.contains("note"));
}

#[test]
fn mates_whose_names_disagree_draw_a_notice_with_the_first() {
    let sandbox = Sandbox::new();
    sandbox.write("r1", ">a/1\nAC\n>b/1\nGT\n>c/1\nTT\n");
    sandbox.write("r2", ">a/2\nAC\n>c/2\nGT\n>b/2\nTT\n");
    sandbox.write("both", ">a/1\nAC\n>a/2\nAC\n>b/1\nGT\n>c/2\nGT\n>c/1\nTT\n>b/2\nTT\n");
    for arguments in ["r1 r2 -o o1 -o o2", "both --interleaved"] {
        let said = sandbox.run(&format!("reorder {arguments}")).success().stderr;
        assert!(said.contains("disagree in 2 pairs, first in pair 2: b/1 and c/2"), "{said}");
    }
    for inputs in ["r1", "r1 r2"] {
        let error = sandbox.fails(&format!("reorder {inputs} --interleaved -o out"));
        assert!(error.contains("r1 has an odd number"), "{error}");
    }
    assert!(!sandbox.path("out").exists());
}
