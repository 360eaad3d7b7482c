//! `dict`, `scan`, and automata under the other commands.

use bwx_tests::{Sandbox, fasta, lines, model, random, sorted};
use fastrand::Rng;

/// A sandbox with the automaton `d.bwx` of `patterns`.
fn with_dictionary(patterns: impl AsRef<[u8]>, options: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("patterns", patterns);
    sandbox.ok(&format!("dict patterns -o d.bwx {options}"));
    sandbox
}

#[test]
fn the_three_modes_on_a_plain_file() {
    let sandbox = with_dictionary("sam\nsamwise\nwise\nsam\ne\n", "");
    sandbox.write("t", "samwise\nSam e");
    let scan = |options: &str| sandbox.ok(&format!("scan d.bwx t {options}")).replace('\t', " ");
    assert_eq!(scan(""), "t 0 3 0\nt 0 3 3\nt 0 7 1\nt 3 7 2\nt 6 7 4\nt 12 13 4\n");
    assert_eq!(scan("--mode leftmost-longest"), "t 0 7 1\nt 12 13 4\n");
    assert_eq!(scan("--mode leftmost-first"), "t 0 3 0\nt 3 7 2\nt 12 13 4\n");
    assert_eq!(scan("--count"), "0 1\n1 1\n2 1\n3 1\n4 2\n");
    assert_eq!(scan("--count --mode leftmost-longest"), "0 0\n1 1\n2 0\n3 0\n4 1\n");
    assert_eq!(scan("--format lines --mode leftmost-longest"), "0 0 7 1\n1 4 5 4\n");
}

#[test]
fn dna_matches_span_lines_and_cases_but_not_records() {
    let sandbox = with_dictionary(">probe one\nAACG\n>site\nGATC\n", "--both-strands");
    sandbox.write("t.fa", ">x\nttAA\r\ncgTTaa\n>y\nCGgatc\n");
    let expected = "x 2 6 probe +\nx 4 8 probe -\ny 2 6 site +\ny 2 6 site -\n";
    assert_eq!(sandbox.ok("scan d.bwx t.fa").replace('\t', " "), expected);
    assert_eq!(sandbox.ok("scan d.bwx t.fa t.fa --count"), "probe\t4\nsite\t4\n");
    sandbox.ok("dict patterns --no-names -o numbered.bwx");
    assert_eq!(sandbox.ok("scan numbered.bwx t.fa --count"), "0\t1\n1\t1\n");
}

#[test]
fn lines_are_dna_only_in_upper_case() {
    for (patterns, alphabet, matches) in [("cat\ntag\n", "bytes", 1), ("CAT\nTAG\n", "dna", 2)] {
        let sandbox = with_dictionary(patterns, "");
        assert_eq!(sandbox.stats("d.bwx")["alphabet"], alphabet);
        let found = sandbox.pipe("scan d.bwx -", "cat CAT").success().text();
        assert_eq!(found.lines().count(), matches);
    }
}

#[test]
fn an_empty_pattern_is_refused_by_name() {
    let sandbox = Sandbox::new();
    sandbox.write("p.fa", ">full\nAC\n>hollow\n>more\nGT\n");
    assert!(sandbox.fails("dict p.fa -o d.bwx").contains("hollow"));
    sandbox.ok("build p.fa --reverse --names --both-strands -o i.bwx");
    assert!(sandbox.fails("convert i.bwx --to ac -o d.bwx").contains("record hollow is empty"));
    assert_eq!(sandbox.files(), ["i.bwx", "p.fa"]);
}

#[test]
fn the_wrong_file_is_met_with_the_way_to_the_right_one() {
    let sandbox = with_dictionary("ACG\n", "");
    sandbox.ok("build patterns -o i.bwx");
    sandbox.ok("convert i.bwx --to ac -o backwards.bwx");
    assert!(sandbox.fails("scan backwards.bwx patterns").contains("bwx dict"));
    assert!(sandbox.fails("scan i.bwx patterns").contains("bwx dict"));
    sandbox.ok("build patterns --reverse -o reversed.bwx");
    assert!(sandbox.fails("scan reversed.bwx patterns").contains("--to ac"));
    assert!(sandbox.fails("scan d.bwx patterns --alphabet bytes").contains("alphabet is dna"));
    sandbox.run("scan - -").wrong_usage();
}

#[test]
fn every_route_gives_the_same_automaton_and_its_patterns_back() {
    let rng = &mut Rng::with_seed(4);
    for (letters, options) in [("ACGTN", "--both-strands"), ("abcdefghijk", "--alphabet bytes")] {
        let patterns = fasta(&random::collection(rng, letters, 1));
        let sandbox = with_dictionary(&patterns, options);
        sandbox.ok(&format!("build patterns --reverse --names -o i.bwx {options}"));
        sandbox.ok("convert i.bwx --to xbw -o x.bwx");
        for source in ["i.bwx", "x.bwx", "d.bwx"] {
            sandbox.ok(&format!("convert {source} --to ac -o a.bwx"));
            assert!(sandbox.read("a.bwx") == sandbox.read("d.bwx"), "from {source}");
        }
        sandbox.ok("verify d.bwx");
        assert_eq!(sandbox.ok("extract d.bwx"), patterns);
        assert_eq!(sandbox.stats("d.bwx")["nodes"], sandbox.stats("x.bwx")["nodes"]);
        sandbox.ok("convert d.bwx --to bwt -o back.bwx");
        assert_eq!(sandbox.stats("d.bwx")["runs"], model::runs(&sandbox.bwt("back.bwx")));
    }
}

#[test]
fn names_survive_a_forgotten_order() {
    let rng = &mut Rng::with_seed(5);
    let patterns = random::collection(rng, "ACGT", 1);
    let sandbox = with_dictionary(fasta(&patterns), "--both-strands");
    sandbox.ok("build patterns --reverse --names --both-strands --forget-order -o i.bwx");
    sandbox.ok("convert i.bwx --to ac -o a.bwx");
    sandbox.write("t", patterns.concat());
    assert_eq!(sorted(sandbox.lines("scan a.bwx t")), sorted(sandbox.lines("scan d.bwx t")));
}

#[test]
fn threads_change_nothing_and_counts_are_the_naive_ones() {
    let rng = &mut Rng::with_seed(6);
    let patterns: Vec<_> = (0..20).map(|_| random::word(rng, "ACGT", 4..=7)).collect();
    let mut texts: Vec<_> = (0..2000).map(|_| random::word(rng, "ACGT", 0..=200)).collect();
    texts.insert(700, random::word(rng, "ACGT", 700_000..=700_000));
    let sandbox = with_dictionary(lines(&patterns), "");
    sandbox.write("t.fa", fasta(&texts));
    for mode in ["overlapping", "leftmost-first"] {
        let scan = |threads| sandbox.ok(&format!("scan d.bwx t.fa --mode {mode} -t {threads}"));
        assert!(scan(1) == scan(3), "{mode}");
    }
    let expected = patterns.iter().enumerate().map(|(number, pattern)| {
        let count: usize = texts.iter().map(|text| model::occurrences(text, pattern).len()).sum();
        format!("{number}\t{count}")
    });
    assert_eq!(sandbox.lines("scan d.bwx t.fa --count"), expected.collect::<Vec<_>>());
}
