//! `dict`, `scan` and `lookup` on people's text: case, words, offsets, live input and misfits.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use bwx_tests::{Outcome, Sandbox};

/// A sandbox with the automaton `d.bwx` of `patterns`, and the text `t`.
fn with_files(patterns: &str, options: &str, text: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("patterns", patterns);
    sandbox.write("t", text);
    sandbox.ok(&format!("dict patterns -o d.bwx {options}"));
    sandbox
}

fn scan(sandbox: &Sandbox, options: &str) -> String {
    sandbox.ok(&format!("scan d.bwx t {options}")).replace('\t', " ")
}

fn notices(sandbox: &Sandbox, command: &str) -> String {
    let stderr = sandbox.run(command).success().stderr;
    stderr.lines().filter(|line| line.contains("note:")).collect()
}

#[test]
fn offsets_are_those_of_the_text_where_folding_changes_lengths() {
    let sandbox = with_files("Kelvin\nⱥb\n", "--ignore-case", "İ \u{212a}ELVIN ȺB kelvin");
    assert_eq!(scan(&sandbox, ""), "t 3 11 0\nt 12 15 1\nt 16 22 0\n");
    assert_eq!(scan(&sandbox, "--offsets characters"), "t 2 8 0\nt 9 11 1\nt 12 18 0\n");
    assert_eq!(scan(&sandbox, "--count"), "0 2\n1 1\n");
}

#[test]
fn ignoring_case_loses_no_spelling() {
    let patterns = "Straße\nSTRAẞE\nstrand\n\u{212a}\n";
    let sandbox = with_files(patterns, "--ignore-case", "");
    sandbox.ok("verify d.bwx");
    assert_eq!(sandbox.stats("d.bwx")["ignore_case"], true);
    assert_eq!(sandbox.ok("extract d.bwx"), patterns);
    assert_eq!(sandbox.ok("lookup d.bwx straẞe k"), "Straße\t0\nSTRAẞE\t1\n\u{212a}\t3\n");
    assert_eq!(sandbox.ok("lookup d.bwx --prefix STRA"), "strand\t2\nStraße\t0\nSTRAẞE\t1\n");
    sandbox.ok("convert d.bwx --to ac -o same.bwx");
    assert!(sandbox.read("same.bwx") == sandbox.read("d.bwx"));
    sandbox.ok("convert d.bwx --to bwt -o i.bwx");
    assert_eq!(sandbox.ok("extract i.bwx"), patterns);
    assert_eq!(sandbox.stats("i.bwx")["symbols"], sandbox.stats("d.bwx")["symbols"]);
}

#[test]
fn the_pinned_automaton_that_ignores_case_opens() {
    let sandbox = Sandbox::with_fixtures(&["ignore-case/words.bwx"]);
    sandbox.ok("verify words.bwx");
    assert_eq!(sandbox.ok("extract words.bwx"), "Straße\ncat\n\u{212a}elvin\n");
    let found = sandbox.pipe("scan words.bwx - --format lines", "CAT kelvin STRAẞE").success();
    assert_eq!(found.text(), "0\t0\t3\t1\n0\t4\t10\t2\n0\t11\t19\t0\n");
    // The flag that makes an older reader say to upgrade.
    assert_eq!(sandbox.read("words.bwx")[23] & 8, 8);
}

#[test]
fn dna_needs_no_flag_to_ignore_case() {
    let sandbox = with_files("ACGT\n", "--ignore-case", "");
    sandbox.ok("dict patterns -o plain.bwx");
    assert!(sandbox.read("plain.bwx") == sandbox.read("d.bwx"));
}

#[test]
fn whole_words_are_kept_before_a_mode_chooses() {
    let text = [&b"new yorker, \xffnew york\xc3 _new new7 "[..], "énew «new»".as_bytes()].concat();
    let sandbox = with_files("new york\nnew\n", "", text);
    let longest = scan(&sandbox, "--whole-words --mode leftmost-longest --offsets characters");
    assert_eq!(longest, "t 0 3 1\nt 13 21 0\nt 39 42 1\n");
    assert_eq!(scan(&sandbox, "--whole-words --count"), "0 1\n1 3\n");
}

#[test]
fn offsets_in_utf16_are_said_to_be_those_of_utf8() {
    let text: Vec<u8> = "\u{feff}é😀 cat\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let sandbox = with_files("cat\n", "", text);
    assert_eq!(scan(&sandbox, ""), "t 7 10 0\n");
    assert!(notices(&sandbox, "scan d.bwx t").contains("UTF-16"));
    assert_eq!(scan(&sandbox, "--offsets characters"), "t 3 6 0\n");
    assert_eq!(notices(&sandbox, "scan d.bwx t --offsets characters"), "");
}

#[test]
fn format_text_takes_a_file_as_it_is() {
    let sandbox = with_files("cat\n", "", ">cat\nACGT\n");
    assert_eq!(scan(&sandbox, ""), "");
    assert_eq!(scan(&sandbox, "--format text"), "t 1 4 0\n");
    sandbox.write("t", "@cat\nx\n+\nI\n");
    assert_eq!(scan(&sandbox, "--format text"), "t 1 4 0\n");
}

/// If a line were held back, this would wait for ever.
#[test]
fn line_buffered_matches_come_before_the_input_ends() {
    let sandbox = with_files("cat\na pattern that is longer than any line\n", "--ignore-case", "");
    let cases = [
        ("", ["2\t5\t0", "6\t9\t0"]),
        ("--mode leftmost-longest --whole-words", ["2\t5\t0", "6\t9\t0"]),
        ("--format lines --mode leftmost-first --whole-words", ["0\t2\t5\t0", "1\t0\t3\t0"]),
    ];
    for (options, expected) in cases {
        let mut command = sandbox.command(&format!("scan d.bwx - -q --line-buffered {options}"));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        let mut output = BufReader::new(child.stdout.take().unwrap()).lines();
        for (line, expected) in ["a cat\n", "CAT\n"].into_iter().zip(expected) {
            input.write_all(line.as_bytes()).unwrap();
            assert!(output.next().unwrap().unwrap().ends_with(expected), "{options}");
        }
        drop(input);
        assert!(output.next().is_none() && child.wait().unwrap().success());
    }
}

#[test]
fn bed_has_the_strand_where_bedtools_reads_it() {
    let sandbox = with_files(">probe\nAACGG\n", "--both-strands", ">x\nTAACGGTCCGTTA\n");
    assert_eq!(scan(&sandbox, "--bed"), "x 1 6 probe 0 +\nx 7 12 probe 0 -\n");
    assert!(notices(&sandbox, "scan d.bwx t").contains("--bed"));
    assert_eq!(notices(&sandbox, "scan d.bwx t --bed"), "");
    assert_eq!(notices(&sandbox, "scan d.bwx t --count"), "");
    sandbox.run("scan d.bwx t --bed --count").wrong_usage();

    if Command::new("bedtools").arg("--version").output().is_ok() {
        sandbox.write("x.bed", sandbox.ok("scan d.bwx t --bed"));
        let mut bedtools = Command::new("bedtools");
        bedtools.args("getfasta -s -tab -fi t -bed x.bed".split(' ')).current_dir(sandbox.folder());
        let cut = Outcome::of(&mut bedtools).success().text();
        assert_eq!(cut, "x:1-6(+)\tAACGG\nx:7-12(-)\tAACGG\n");
    }
}

#[test]
fn patterns_that_cannot_match_their_text_are_pointed_out() {
    let dna = ">r\nAAGTGCCAGCTT\n";
    for (patterns, text, advice) in [
        ("gtgccagc\n", dna, "--alphabet dna"),
        ("GUGCCAGC\n", dna, "--alphabet dna"),
        ("GTGCCAGC\ngtgcc\n", dna, "--alphabet dna"),
        ("gtgccagc\n", ">r\ngtgccagcGTGCCAGC\n", "--alphabet dna"),
        (">p\nMKVLEEFW\n", dna, "--alphabet dna"),
        ("GTGYCAGC\n", dna, "--degenerate"),
        ("GTGCCAGC\n", ">p\nMKVLEEFWPQ\n", "--alphabet protein"),
        ("hello\n", "HELLO WORLD", "--ignore-case"),
        ("привет\n", "hello", "no pattern can match"),
    ] {
        let sandbox = with_files(patterns, "", text);
        assert!(notices(&sandbox, "scan d.bwx t").contains(advice), "{patterns}");
    }
    for patterns in ["gtgccagc\n", "GUGCCAGC\n", "GTGYCAGC\n"] {
        let sandbox = with_files(patterns, "", "");
        assert!(
            notices(&sandbox, "dict patterns -o d.bwx").contains("--alphabet dna"),
            "{patterns}"
        );
    }
    for (patterns, options, text) in [
        ("gtgccagc\n", "--alphabet dna", dna),
        ("gtgccagc\n", "--ignore-case", dna),
        ("CCCCCC\n", "", dna),
        ("cat\n", "", "a CAT can act"),
        ("cat\nzebra\n", "", "cat"),
        ("k\n", "--ignore-case", "\u{212a}"),
        ("cat\n", "", ""),
    ] {
        let sandbox = with_files(patterns, options, text);
        assert!(!notices(&sandbox, "scan d.bwx t").contains("pattern"), "{patterns} {options}");
    }
}

#[test]
fn keys_come_from_a_file_and_match_by_their_longest_prefix() {
    let sandbox = with_files("/a\n/a/b\n/a/b/c/d\n/a\n", "", "/a/b/c\n/x\n/a\n");
    sandbox.ok("convert d.bwx --to xbw -o x.bwx");
    for file in ["d.bwx", "x.bwx"] {
        let outcome = sandbox.run(&format!("lookup {file} --longest-prefix --keys t --with-query"));
        assert_eq!(outcome.stdout, b"/a/b/c\t/a/b\t1\n/a\t/a\t0\n/a\t/a\t3\n");
        assert!(outcome.failure().ends_with("no key is a prefix of '/x'"));
        assert_eq!(
            sandbox.ok(&format!("lookup {file} --longest-prefix /a/b/c/de")),
            "/a/b/c/d\t2\n"
        );
        let piped = sandbox.pipe(&format!("lookup {file} /a/b --keys -"), "/a/b/c/d\n");
        assert_eq!(piped.success().text(), "/a/b\t1\n/a/b/c/d\t2\n");
    }
    sandbox.ok("build patterns -o i.bwx");
    sandbox.ok("convert i.bwx --to xbw -o suffixes.bwx");
    assert!(sandbox.fails("lookup suffixes.bwx --longest-prefix /a").contains("--reverse"));
    sandbox.run("lookup - --keys -").wrong_usage();
}
