//! A full disk, a kill and a closed pipe leave existing files whole, and nothing beside them.
#![cfg(unix)]

use std::io::Read;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

use bwx_tests::{Outcome, Sandbox, binary, fasta, random};

/// Reads whose index and whose records overflow a pipe, and an earlier output.
fn sandbox() -> Sandbox {
    let mut rng = random::Rng::with_seed(1);
    let reads: Vec<_> = (0..8000).map(|_| random::word(&mut rng, "ACGT", 60..=60)).collect();
    let sandbox = Sandbox::new();
    sandbox.write("in", fasta(&reads));
    sandbox.write("out", "old");
    sandbox
}

#[track_caller]
fn assert_untouched(sandbox: &Sandbox) {
    assert_eq!(sandbox.read("out"), b"old");
    assert_eq!(sandbox.files(), ["in", "out"]);
}

/// After a kill, a file system without nameless files keeps a hidden one.
#[track_caller]
fn assert_untouched_but_for_hidden_files(sandbox: &Sandbox) {
    for name in sandbox.files().iter().filter(|name| name.starts_with(".bwx-")) {
        std::fs::remove_file(sandbox.path(name)).unwrap();
    }
    assert_untouched(sandbox);
}

/// Runs `bwx` where no file can grow beyond a few KiB. The write that passes the limit raises
/// SIGXFSZ, and fails as on a full disk if that is ignored.
fn with_little_space(sandbox: &Sandbox, prelude: &str, arguments: &str) -> Outcome {
    Outcome::of(&mut in_shell(sandbox, &format!("{prelude} ulimit -f 8;"), arguments))
}

fn in_shell(sandbox: &Sandbox, prelude: &str, arguments: &str) -> Command {
    let script = format!("ulimit -c 0; {prelude} exec \"$0\" {arguments}");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script]).arg(binary()).current_dir(sandbox.folder());
    shell
}

/// Returns once the command has begun to write, which it cannot finish until its pipe is read.
fn caught_writing(sandbox: &Sandbox, arguments: &str) -> Child {
    let mut command = sandbox.command(arguments);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    child
}

#[test]
fn a_full_disk_is_an_error_that_names_the_file() {
    let sandbox = sandbox();
    for (command, output) in
        [("build", "out"), ("build", "new"), ("reorder", "out"), ("reorder", "new.gz")]
    {
        let arguments = format!("{command} in -o {output}");
        let error = with_little_space(&sandbox, "trap '' XFSZ;", &arguments).failure();
        assert!(error.contains(&format!("cannot write {output}: ")), "{error}");
        assert_untouched(&sandbox);
    }
    let spilling = "reorder in -o out --memory 200M --tmp-dir .";
    let error = with_little_space(&sandbox, "trap '' XFSZ;", spilling).failure();
    assert!(error.contains("temporary file in .: ") && error.contains("--tmp-dir"), "{error}");
    assert_untouched(&sandbox);
}

#[cfg(target_os = "linux")]
#[test]
fn paired_outputs_fail_together() {
    let sandbox = sandbox();
    assert!(sandbox.fails("reorder in in -o out -o /dev/full").contains("/dev/full: No space"));
    assert_untouched(&sandbox);
}

#[test]
fn a_kill_during_the_write_leaves_the_old_file() {
    let sandbox = sandbox();
    for output in ["out", "new"] {
        assert_eq!(with_little_space(&sandbox, "", &format!("build in -o {output}")).code, None);
        assert_untouched_but_for_hidden_files(&sandbox);
    }
    let mut child = caught_writing(&sandbox, "reorder in in -o out -o -");
    child.kill().unwrap();
    assert_eq!(child.wait().unwrap().code(), None);
    assert_untouched_but_for_hidden_files(&sandbox);
}

#[test]
fn a_request_to_end_leaves_no_temporary_file() {
    let sandbox = sandbox();
    for (name, number) in [("TERM", 15), ("HUP", 1)] {
        let arguments = "reorder in in -o out -o - --memory 200M --tmp-dir .";
        let mut child = caught_writing(&sandbox, arguments);
        // A nameless file would vanish unaided, so see that the signal is caught. Under `nohup`
        // it is ignored instead.
        if has_signal(&child, "SigIgn:", number) == Some(true) {
            child.kill().unwrap();
            child.wait().unwrap();
            continue;
        }
        assert_ne!(has_signal(&child, "SigCgt:", number), Some(false), "{name}");
        send(name, &child);
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        assert_untouched(&sandbox);
    }
}

fn send(signal: &str, child: &Child) {
    let kill = format!("kill -{signal} {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

/// Whether a set of signals in Linux's status of the process holds this one.
fn has_signal(child: &Child, set: &str, number: i32) -> Option<bool> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix(set))?;
    Some(u128::from_str_radix(mask.trim(), 16).ok()? >> (number - 1) & 1 == 1)
}

#[cfg(target_os = "linux")]
#[test]
fn a_signal_that_was_ignored_stays_ignored() {
    let sandbox = sandbox();
    let mut command = in_shell(&sandbox, "trap '' INT HUP TERM;", "reorder in");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    for (name, number) in [("HUP", 1), ("INT", 2), ("TERM", 15)] {
        assert_eq!(has_signal(&child, "SigIgn:", number), Some(true), "{name}");
        send(name, &child);
    }
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), ended.stdout.len() + 1), (Some(0), sandbox.read("in").len()));
}

#[cfg(target_os = "linux")]
#[test]
fn many_threads_work_under_a_limit_on_what_is_mapped() {
    let mut rng = random::Rng::with_seed(2);
    let reads: Vec<_> = (0..20_000).map(|_| random::word(&mut rng, "ACGT", 100..=100)).collect();
    let sandbox = Sandbox::new();
    sandbox.write("in", fasta(&reads));
    sandbox.ok("build in -o free");
    for limit in ["-v 1000000", "-v 200000", "-d 100000"] {
        let run = |arguments| {
            Outcome::of(&mut in_shell(&sandbox, &format!("ulimit {limit};"), arguments)).success()
        };
        run("build in -o out -t 32");
        assert!(sandbox.read("out") == sandbox.read("free"), "{limit}");
        assert_eq!(run("extract out -t 200").text().lines().count(), reads.len());
    }
}

#[test]
fn a_closed_pipe_ends_quietly_unless_another_output_is_lost() {
    let sandbox = sandbox();
    for (arguments, code) in
        [("reorder in", 0), ("build in -o -", 0), ("reorder in in -o out -o -", 1)]
    {
        let mut child = caught_writing(&sandbox, arguments);
        drop(child.stdout.take());
        let ended = child.wait_with_output().unwrap();
        assert_eq!((ended.status.code(), ended.stderr.is_empty()), (Some(code), code == 0));
        assert_untouched(&sandbox);
    }
}

#[test]
fn devices_and_named_pipes_are_written_and_not_replaced() {
    let sandbox = sandbox();
    sandbox.ok("build in -o /dev/null");
    let pipe = sandbox.path("pipe");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let reader = std::thread::spawn(move || std::fs::read_to_string(pipe).unwrap());
    sandbox.ok("reorder in -o pipe");
    assert!(reader.join().unwrap() == sandbox.ok("reorder in"));
    assert!(!sandbox.path("pipe").is_file());
}
