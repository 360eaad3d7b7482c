//! `bwx lookup` and `bwx explain`.

use bwx_tests::model::{self, Collation, Model};
use bwx_tests::random::{self, Rng};
use bwx_tests::{Sandbox, fasta, lines, sorted, workspace_root};

/// A sandbox with `strings` as a BWT, an XBW and an automaton, named after their kinds.
fn stored(strings: &[impl AsRef<str>], options: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("in.fa", fasta(strings));
    sandbox.ok(&format!("build in.fa -o bwt {options}"));
    sandbox.ok("convert bwt --to xbw -o xbw");
    sandbox.ok("convert bwt --to ac -o ac");
    sandbox
}

#[test]
fn lookup_gives_the_input_numbers_under_every_order() {
    for (seed, order) in (0..).zip(["optimal", "input", "lex", "colex", "concat", "rclo"]) {
        let strings = random::collection(&mut Rng::with_seed(seed), "abc", 1);
        let hits = |matches: &dyn Fn(&str) -> bool| {
            let numbered = strings.iter().enumerate().filter(|(_, key)| matches(key));
            sorted(numbered.map(|(number, key)| format!("{key}\t{number}")))
        };
        let key = strings[strings.len() / 2].as_str();
        let (start, end) = (&key[..1], &key[key.len().saturating_sub(2)..]);
        let options = format!("--alphabet bytes --order {order}");
        let forwards = stored(&strings, &format!("{options} --reverse"));
        let backwards = stored(&strings, &options);
        for sandbox in [&forwards, &backwards] {
            sandbox.ok("optimize xbw -o optimal");
        }
        for file in ["xbw", "optimal", "ac"] {
            let found = |sandbox: &Sandbox, query: &str| {
                sorted(sandbox.lines(&format!("lookup {file} {query}")))
            };
            assert_eq!(found(&forwards, key), hits(&|other| other == key));
            assert_eq!(found(&backwards, key), hits(&|other| other == key));
            assert_eq!(
                found(&forwards, &format!("--prefix {start}")),
                hits(&|k| k.starts_with(start))
            );
            assert_eq!(found(&backwards, &format!("--suffix {end}")), hits(&|k| k.ends_with(end)));
        }
    }
}

#[test]
fn lookup_lists_keys_in_order_and_fails_for_an_absent_one() {
    let sandbox = stored(&["ten", "inn", "tea", "te", "tea"], "--alphabet bytes --reverse --names");
    for file in ["xbw", "ac"] {
        assert_eq!(
            sandbox.ok(&format!("lookup {file} --prefix te")),
            "te\t3\ntea\t2\ntea\t4\nten\t0\n"
        );
        assert_eq!(sandbox.ok(&format!("lookup {file} inn --names")), "inn\ts1\n");
        let partly = sandbox.run(&format!("lookup {file} in inn teas"));
        assert_eq!(partly.stdout, b"inn\t1\n");
        assert!(partly.failure().ends_with("no key equals 'in' or 'teas'"));
        assert!(
            sandbox.fails(&format!("lookup {file} --prefix x")).contains("no key starts with 'x'")
        );
    }
}

#[test]
fn lookup_names_the_strand_and_takes_dna_in_either_case() {
    let sandbox = stored(&["AAC", "GTT", "CC"], "--reverse --both-strands");
    for file in ["xbw", "ac"] {
        assert_eq!(sandbox.ok(&format!("lookup {file} GTT")), "GTT\t0\t-\nGTT\t1\t+\n");
        assert_eq!(sandbox.ok(&format!("lookup {file} --prefix gg")), "GG\t2\t-\n");
        sandbox.fails(&format!("lookup {file} GTX"));
    }
}

#[test]
fn lookup_says_what_a_file_holds() {
    let backwards = stored(&["ten", "tea"], "--alphabet bytes");
    let refusal = backwards.fails("lookup xbw --prefix te");
    assert!(refusal.contains("holds suffixes") && refusal.contains("--suffix"), "{refusal}");
    assert!(backwards.run("lookup xbw ten").success().stderr.contains("--suffix"));
    assert!(backwards.fails("lookup bwt ten").contains("convert --to xbw"));
    let forwards = stored(&["ten", "tea"], "--alphabet bytes --reverse");
    assert!(forwards.fails("lookup ac --suffix n").contains("holds prefixes"));
    forwards.run("lookup xbw --prefix --suffix t").wrong_usage();
}

/// The filled cells under a heading of `explain`'s table that is aligned right.
fn column(table: &str, heading: &str) -> Vec<String> {
    let mut lines = table.lines().take_while(|line| !line.is_empty());
    let end = format!(" {} ", lines.next().unwrap()).find(&format!(" {heading} ")).unwrap()
        + heading.len();
    let cells = lines.filter_map(|line| line.get(..end)?.rsplit(' ').next());
    cells.filter(|cell| !cell.is_empty()).map(str::to_owned).collect()
}

#[test]
fn explain_prints_the_tables_of_the_definitions() {
    let sandbox = Sandbox::new();
    for seed in 0..12 {
        let mut strings = random::collection(&mut Rng::with_seed(seed), "ab", 0);
        strings.truncate(12);
        sandbox.write("in.fa", fasta(&strings));
        let table = sandbox.ok("explain in.fa --alphabet bytes --order input");
        let numbers = |heading| -> Vec<usize> {
            column(&table, heading).iter().map(|cell| cell.parse().unwrap()).collect()
        };
        let model = Model::new(&strings, Collation::Ascii);
        assert_eq!(column(&table, "BWT").concat(), model.bwt());
        assert_eq!((column(&table, "XBWT").concat(), column(&table, "XBWL").concat()), model.xbw());
        assert_eq!(numbers("LCP"), model.common_prefixes());
        assert_eq!(numbers("LRS"), model.suffix_lengths());
        assert_eq!(numbers("string"), model.documents());
        assert!(numbers("BWD").into_iter().eq(model.intervals().map(<[_]>::len)));
        assert!(numbers("parent").into_iter().eq(model.links().iter().map(|links| links[0])));
        assert!(numbers("failure").into_iter().eq(model.links().iter().map(|links| links[1])));
        for (line, row) in table.lines().skip(1).zip(model.rows()) {
            assert_eq!(line.split_whitespace().nth(2), Some(&*format!("{}$", row.suffix)));
        }
        let optimal = sandbox.ok("explain in.fa --alphabet bytes");
        assert_eq!(model::runs(&column(&optimal, "BWT").concat()), model.fewest_runs());
    }
}

#[test]
fn explain_draws_the_picture_in_the_docs() {
    let sandbox = Sandbox::with_fixtures(&["paper.txt"]);
    assert!(sandbox.ok("explain paper.txt --svg out.svg").contains("9 in optimal order"));
    let committed = std::fs::read_to_string(workspace_root().join("docs/example.svg")).unwrap();
    assert_eq!(String::from_utf8(sandbox.read("out.svg")).unwrap(), committed);
    assert_eq!(sandbox.ok("explain paper.txt --svg -"), committed);
    assert_eq!(committed.matches(r#"class="failure""#).count(), 7 + 1, "seven links, and the key");
}

#[test]
fn explain_escapes_the_users_text() {
    let sandbox = Sandbox::new();
    sandbox.write("in.txt", b"a<script>&\n\x1b[2J\xff $\\\n");
    let table = sandbox.ok("explain in.txt --format lines --alphabet bytes --svg out.svg");
    let picture = String::from_utf8(sandbox.read("out.svg")).unwrap();
    for text in [&table, &picture] {
        assert!(text.bytes().all(|byte| byte == b'\n' || (b' '..=b'~').contains(&byte)));
        assert!(text.contains(r"\x1b[2J\xff\x20\x24\x5c$"));
    }
    assert!(picture.contains("a&lt;script&gt;&amp;$") && !picture.contains("<script"));
}

#[test]
fn explain_refuses_too_much_and_names_the_limit() {
    let sandbox = Sandbox::new();
    let explain = |strings: &[String], options: &str| {
        sandbox.write("in.txt", lines(strings));
        sandbox.run(&format!("explain in.txt {options}"))
    };
    let refused = explain(&["A".repeat(200)], "--svg out.svg");
    assert!(refused.stdout.is_empty() && refused.failure().contains("at most 200"));
    assert_eq!(sandbox.files(), ["in.txt"]);
    explain(&["A".repeat(199)], "--svg out.svg").success();
    explain(&vec!["A".into(); 1000], "").success();
    for strings in [vec!["A".into(); 1001], vec!["A".repeat(2000)]] {
        assert!(explain(&strings, "").failure().contains("at most 2000"));
    }
}
