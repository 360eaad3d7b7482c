//! What every command has in common: streams, exit statuses, messages and help.

use std::io::Read;
use std::process::Stdio;

use bwx_tests::{Sandbox, lines};

fn with_index() -> Sandbox {
    let sandbox = Sandbox::with_fixtures(&["reads.fq.gz"]);
    sandbox.ok("build reads.fq.gz -o r.bwx");
    sandbox
}

#[test]
fn a_dash_is_a_standard_stream() {
    let sandbox = with_index();
    let index = sandbox.pipe("build - -o -", sandbox.read("reads.fq.gz")).success().stdout;
    assert!(index == sandbox.read("r.bwx"));
    for command in ["stats", "extract", "verify", "export --to lcp", "convert --to xbw -o -"] {
        let piped = sandbox.pipe(&format!("{command} -"), &index).success().stdout;
        assert!(piped == sandbox.run(&format!("{command} r.bwx")).success().stdout, "{command}");
    }
    assert!(sandbox.pipe("stats -", "ACGT\n").failure().contains("standard input"));
}

#[test]
fn a_build_closes_with_one_line_unless_quiet() {
    let sandbox = Sandbox::with_fixtures(&["paper.txt"]);
    let outcome = sandbox.run("build paper.txt -o p.bwx").success();
    assert!(outcome.stdout.is_empty());
    let start =
        "bwx: 4 strings, 20 symbols, 9 runs (11 in input order, 1.22 times as many); wrote ";
    assert!(outcome.stderr.starts_with(start), "{}", outcome.stderr);
    assert_eq!(outcome.stderr.lines().count(), 1);
    assert_eq!(outcome.stderr.ends_with(" peak memory\n"), cfg!(target_os = "linux"));

    assert_eq!(sandbox.run("-q build paper.txt -o p.bwx").success().stderr, "");
    assert_eq!(sandbox.run("build paper.txt -o p.bwx --quiet").success().stderr, "");
}

#[test]
fn stats_lists_keys_and_values() {
    let sandbox = Sandbox::with_fixtures(&["paper.txt"]);
    sandbox.ok("build paper.txt -o p.bwx");
    sandbox.ok("convert p.bwx --to xbw -o x.bwx");
    let bytes = format!("bytes\t{}", sandbox.read("x.bwx").len());
    let expected = [
        "kind\txbw",
        "alphabet\tbytes",
        "order\toptimal",
        "strings\t4",
        "symbols\t20",
        "runs\t9",
        "nodes\t11",
        &bytes,
    ];
    assert_eq!(sandbox.lines("stats x.bwx")[..8], expected);
}

#[test]
fn a_failure_is_one_line_that_names_the_file_and_leaves_no_output() {
    let sandbox = Sandbox::new();
    for command in [
        "build absent -o out",
        "stats absent",
        "extract absent -o out",
        "verify absent",
        "export absent --to text -o out",
        "optimize absent -o out",
        "convert absent --to xbw -o out",
    ] {
        let outcome = sandbox.run(&format!("{command} -q"));
        assert_eq!(outcome.stderr.lines().count(), 1, "{command}");
        assert!(outcome.failure().contains("absent"), "{command}");
        assert_eq!(sandbox.files(), [""; 0], "{command}");
    }
}

#[test]
fn wrong_usage_exits_with_2() {
    let sandbox = with_index();
    for (command, hint) in [
        ("", "Usage"),
        ("biuld", "build"),
        ("build reads.fq.gz", "--output"),
        ("build reads.fq.gz -o x --order best", "optimal"),
        ("build reads.fq.gz -o x --memory lots", "500M"),
        ("build reads.fq.gz -o x -t 0", "--threads"),
        ("export r.bwx --to lcp --width 3", "1, 2, 4, 8"),
        ("export r.bwx --to text --width 4", "--width goes with"),
        ("export r.bwx --to lcp --terminator #", "--terminator goes with"),
        ("extract r.bwx --number 1 --name a", "cannot be used with"),
    ] {
        let message = sandbox.run(command).wrong_usage();
        assert!(message.contains(hint), "{command}: {message}");
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let sandbox = with_index();
    // Each of these writes more than a pipe holds.
    for command in [
        "extract r.bwx",
        "export r.bwx --to text",
        "export r.bwx --to da",
        "export r.bwx --to links",
        "locate r.bwx A",
        "reorder reads.fq.gz",
        "build reads.fq.gz --sample-rate 1 -o -",
    ] {
        let mut command = sandbox.command(command);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let output = child.wait_with_output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        let complaint = stderr.lines().find(|line| !line.starts_with("bwx: note: "));
        assert_eq!((output.status.code(), complaint), (Some(0), None), "{command:?}");
    }
}

#[cfg(unix)]
#[test]
fn an_interrupt_leaves_the_old_file_and_nothing_else() {
    use std::io::Write;
    use std::os::unix::process::ExitStatusExt;

    let sandbox = Sandbox::new();
    sandbox.write("i.bwx", "old");
    let mut child = sandbox.command("build - -o i.bwx").stdin(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    // Once more than a pipe holds has gone in, the command is reading, and its output is open.
    stdin.write_all(lines(&vec!["GATTACA"; 50_000]).as_bytes()).unwrap();
    // A test run in the background of a script inherits an ignored SIGINT, and hands it on.
    let probe = std::process::Command::new("sh").args(["-c", "kill -INT $$"]).status().unwrap();
    let (name, number) = if probe.success() { ("TERM", 15) } else { ("INT", 2) };
    let interrupt = format!("kill -{name} {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &interrupt]).status().unwrap().success());

    assert_eq!(child.wait().unwrap().signal(), Some(number));
    assert_eq!(sandbox.files(), ["i.bwx"]);
    assert_eq!(sandbox.read("i.bwx"), b"old");
}

#[test]
fn text_needs_a_terminator_that_is_no_letter() {
    let sandbox = Sandbox::new();
    sandbox.pipe("build - --alphabet bytes -o i.bwx", "a$b\n").success();
    let outcome = sandbox.run("export i.bwx --to text");
    assert!(outcome.stdout.is_empty());
    assert!(outcome.failure().contains("--terminator"));
    assert_eq!(sandbox.ok("export i.bwx --to text --terminator #"), "ba#$\n");
}

#[test]
fn tables_are_written_in_binary_if_they_fit() {
    let sandbox = with_index();
    for (table, width) in [("lcp", 1), ("da", 2), ("bwd", 4), ("order", 8)] {
        let values: Vec<u64> = sandbox.column(&format!("export r.bwx --to {table}"));
        let bytes = values.iter().flat_map(|value| value.to_le_bytes().into_iter().take(width));
        sandbox.ok(&format!("export r.bwx --to {table} --width {width} -o table"));
        assert!(sandbox.read("table").into_iter().eq(bytes), "{table}");
    }
    for (table, largest) in [("da", 1999), ("order", 1999), ("bwd", 2000)] {
        let outcome = sandbox.run(&format!("export r.bwx --to {table} --width 1"));
        assert!(outcome.stdout.is_empty());
        assert!(outcome.failure().contains(&format!("{largest} does not fit")), "{table}");
    }
}

#[test]
fn a_command_that_needs_another_kind_says_how_to_get_it() {
    let sandbox = with_index();
    sandbox.ok("convert r.bwx --to xbw -o x.bwx");
    assert!(sandbox.fails("count x.bwx ACGT").contains("convert --to bwt"));
    assert!(sandbox.fails("scan r.bwx reads.fq.gz").contains("bwx dict"));
    sandbox.ok("build reads.fq.gz --reverse -o reversed.bwx");
    assert!(sandbox.fails("scan reversed.bwx reads.fq.gz").contains("convert --to ac"));
}

#[test]
fn completions_and_manual_pages_know_the_options() {
    let sandbox = Sandbox::new();
    for shell in ["bash", "zsh", "fish"] {
        assert!(sandbox.ok(&format!("completions {shell}")).contains("forget-order"), "{shell}");
    }
    assert!(sandbox.ok("man").contains(".TH bwx 1"));
    sandbox.ok("man --dir pages");
    let page = String::from_utf8(sandbox.read("pages/bwx-build.1")).unwrap();
    assert!(page.contains(r"forget\-order"));
}
