//! What `mem`, `locate` and `count` print, and what they say about it.

use bwx_tests::Sandbox;

fn two_records() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("in.fa", ">2\nGATTACAGATTACC\n>1\nCCTGTAATGG\n");
    sandbox.write("q.fa", ">q\nATTACAGNNNNCCATT\n>none\nNNNNNN\n");
    sandbox.ok("build in.fa -o both.bwx --both-strands --names --order input");
    sandbox.ok("build in.fa -o plain.bwx");
    sandbox
}

#[test]
fn mem_prints_the_columns_of_ropebwt3_from_either_file() {
    let sandbox = two_records();
    sandbox.ok("export both.bwx --to fmd -o both.fmd");
    for index in ["both.bwx", "both.fmd"] {
        assert_eq!(sandbox.ok(&format!("mem -l5 {index} q.fa")), "q\t0\t7\t2\nq\t11\t16\t1\n");
        assert_eq!(sandbox.ok(&format!("mem -l5 -c3 {index} q.fa")), "q\t0\t5\t3\n");
        assert_eq!(
            sandbox.ok(&format!("mem -l5 --gap 4 {index} q.fa")),
            "q\t7\t11\t16\nnone\t0\t6\t6\n"
        );
        assert_eq!(sandbox.ok(&format!("mem -l5 --cov {index} q.fa")), "q\t16\t12\n");
    }
    let positions = "q\t0\t7\t2\t2\t2:+:1\t1:-:1\nq\t11\t16\t1\t1\t1:-:5\n";
    assert_eq!(sandbox.ok("mem -l5 -p9 both.bwx q.fa"), positions);
    assert_eq!(
        sandbox.pipe("mem -L -l5 both.bwx -", "A\nCCATT\n").success().text(),
        "seq2\t0\t5\t1\n"
    );
    assert!(sandbox.fails("mem -p1 both.fmd q.fa").contains("bwx import"));

    sandbox.write("list", "2\t14\n1\t10\n");
    sandbox.ok("import both.fmd --from fmd --names list -o named.bwx");
    assert_eq!(sandbox.ok("mem -l5 -p9 named.bwx q.fa"), positions);
    for (list, why) in
        [("1 10\n2 14\n", "'1' 10 letters"), ("a\nb\nc\n", "3 names"), ("a b\n", "line 1")]
    {
        sandbox.write("list", list);
        assert!(
            sandbox.fails("import both.fmd --from fmd --names list -o x.bwx").contains(why),
            "{why}"
        );
    }

    sandbox.ok("export plain.bwx --to fmd -o plain.fmd");
    for index in ["plain.bwx", "plain.fmd"] {
        let found = sandbox.run(&format!("mem -l5 {index} q.fa")).success();
        assert!(found.stderr.contains("holds one strand"), "{}", found.stderr);
        assert_eq!(found.text(), "q\t0\t7\t1\n");
    }
}

#[test]
fn locate_lists_records_bed_and_the_best_few() {
    let sandbox = two_records();
    assert_eq!(
        sandbox.ok("locate both.bwx ATTAC GG --records"),
        "2\tATTAC\t2\n1\tATTAC\t1\n2\tGG\t1\n1\tGG\t2\n"
    );
    assert_eq!(
        sandbox.ok("locate both.bwx TACAG --bed"),
        "2\t3\t8\tTACAG\t0\t+\n1\t1\t6\tTACAG\t0\t-\n"
    );
    assert_eq!(sandbox.ok("locate plain.bwx TACAG --bed"), "0\t3\t8\tTACAG\t0\t+\n");
    assert_eq!(
        sandbox.ok("locate plain.bwx TTACC --mismatches 1"),
        "0\t2\t7\tTTACC\t1\n0\t9\t14\tTTACC\t0\n"
    );
    let best = sandbox.run("locate plain.bwx TTACC --mismatches 1 --max-hits 1").success();
    assert!(best.stderr.contains("left out occurrences of 1 pattern"), "{}", best.stderr);
    assert_eq!(best.text(), "0\t9\t14\tTTACC\t0\n");
}

#[test]
fn notices_say_what_a_query_may_be_taken_for() {
    let sandbox = two_records();
    let says = |command: &str, words: &str| sandbox.run(command).success().stderr.contains(words);
    assert!(says("locate plain.bwx TAC", "--names") && !says("locate both.bwx TAC", "--names"));
    assert!(says("locate both.bwx TAC", "--bed") && !says("locate both.bwx TAC --bed", "--bed"));
    assert!(says("count plain.bwx TTACM", "--degenerate"));
    assert!(says("count plain.bwx A!A E TAC", "2 patterns cannot match"));
    let degenerate = sandbox.run("count plain.bwx UUACM --degenerate").success();
    assert!(!degenerate.stderr.contains("cannot match"), "{}", degenerate.stderr);
    assert_eq!(degenerate.text(), "UUACM\t2\n");
    assert_eq!(
        sandbox.pipe("count plain.bwx - --degenerate", "TTACM\nGG\n").success().text(),
        "0\t2\n1\t1\n"
    );

    sandbox.write("words.txt", "well-known\n");
    sandbox.write("counts.tsv", "well\t12\n");
    sandbox.ok("build words.txt -o words.bwx");
    assert_eq!(sandbox.ok("count words.bwx -"), "-\t1\n");
    assert!(
        says("count words.bwx -", "--queries -")
            && says("count words.bwx --queries counts.tsv", "columns")
    );
    assert!(sandbox.fails("count words.bwx a --degenerate").contains("no codes"));
}
