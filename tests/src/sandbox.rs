//! A scratch folder to run the binary in.

use std::fmt::Debug;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::str::FromStr;

use tempfile::TempDir;

use crate::{fixture, sorted};

/// The path of the `bwx` program, which Cargo has built for this test run.
pub fn binary() -> PathBuf {
    let path = std::env::var_os("CARGO_BIN_EXE_bwx-under-test");
    path.expect("Cargo names the binary when it runs an integration test").into()
}

/// A folder that is removed on drop, and in which commands run.
///
/// A command is given as one string, without the leading `bwx`, and is split
/// at white space. Every method panics on an unexpected result.
pub struct Sandbox {
    folder: TempDir,
}

impl Sandbox {
    /// An empty folder.
    pub fn new() -> Self {
        Self { folder: TempDir::new().expect("a temporary folder") }
    }

    /// A folder with copies of the named fixtures.
    pub fn with_fixtures(names: &[&str]) -> Self {
        let sandbox = Self::new();
        for name in names {
            let source = fixture(name);
            let copy = sandbox.folder().join(source.file_name().expect("a file name"));
            fs::copy(source, copy).expect("the fixture exists");
        }
        sandbox
    }

    /// The folder itself.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// The path of a file in the folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder().join(name)
    }

    /// Creates or replaces a file.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).expect("the folder is writable");
    }

    /// The contents of a file.
    #[track_caller]
    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The names in the folder, hidden ones included, in ascending order.
    pub fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(self.folder()).expect("the folder is readable");
        sorted(entries.map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned()))
    }

    /// The command, not yet started, for tests that need its environment or its pipes.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(binary());
        command.args(arguments.split_whitespace()).current_dir(self.folder()).stdin(Stdio::null());
        command
    }

    /// Runs a command, whatever its exit status.
    pub fn run(&self, arguments: &str) -> Outcome {
        Outcome::of(&mut self.command(arguments))
    }

    /// Runs a command with `input` on its standard input.
    pub fn pipe(&self, arguments: &str, input: impl AsRef<[u8]>) -> Outcome {
        let mut command = self.command(arguments);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().expect("the binary starts");
        let (mut stdin, input) = (child.stdin.take().expect("a pipe"), input.as_ref());
        let output = std::thread::scope(|scope| {
            // A command that fails early closes the pipe; its status tells.
            scope.spawn(move || stdin.write_all(input).ok());
            child.wait_with_output().expect("the binary ends")
        });
        Outcome::new(&command, output)
    }

    /// The standard output of a command that must succeed.
    #[track_caller]
    pub fn ok(&self, arguments: &str) -> String {
        self.run(arguments).success().text()
    }

    /// The lines of [`ok`](Self::ok).
    #[track_caller]
    pub fn lines(&self, arguments: &str) -> Vec<String> {
        self.ok(arguments).lines().map(str::to_owned).collect()
    }

    /// The lines of [`ok`](Self::ok), each parsed as one value.
    #[track_caller]
    pub fn column<T: FromStr<Err: Debug>>(&self, arguments: &str) -> Vec<T> {
        self.ok(arguments).lines().map(|line| line.parse().expect("a value a line")).collect()
    }

    /// The message of a command that must fail: see [`Outcome::failure`].
    #[track_caller]
    pub fn fails(&self, arguments: &str) -> String {
        self.run(arguments).failure()
    }

    /// The BWT in an index, as `export --to text` writes it, without the newline.
    #[track_caller]
    pub fn bwt(&self, index: &str) -> String {
        self.lines(&format!("export {index} --to text")).swap_remove(0)
    }

    /// What `stats --json` says of a file.
    #[track_caller]
    pub fn stats(&self, file: &str) -> serde_json::Value {
        serde_json::from_str(&self.ok(&format!("stats {file} --json"))).expect("valid JSON")
    }
}

impl Default for Sandbox {
    fn default() -> Self {
        Self::new()
    }
}

/// What a finished command left.
#[derive(Debug)]
pub struct Outcome {
    command: String,
    /// The exit status, or `None` after a signal.
    pub code: Option<i32>,
    /// The standard output.
    pub stdout: Vec<u8>,
    /// The standard error.
    pub stderr: String,
}

impl Outcome {
    /// Runs `command` to its end.
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().expect("the program starts");
        Self::new(command, output)
    }

    fn new(command: &Command, output: Output) -> Self {
        Self {
            command: format!("{:?}", command.get_args().collect::<Vec<_>>()),
            code: output.status.code(),
            stdout: output.stdout,
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

    /// Asserts exit status 0.
    #[track_caller]
    pub fn success(self) -> Self {
        self.expect_code(0)
    }

    /// Asserts exit status 1 and one closing line of error, and returns that line.
    #[track_caller]
    pub fn failure(self) -> String {
        let Self { command, stderr, .. } = self.expect_code(1);
        let last = stderr.lines().last().unwrap_or_default();
        assert!(last.starts_with("bwx: error: "), "{command}: {stderr}");
        last.to_owned()
    }

    /// Asserts exit status 2, and returns the standard error.
    #[track_caller]
    pub fn wrong_usage(self) -> String {
        self.expect_code(2).stderr
    }

    /// The standard output as text.
    #[track_caller]
    pub fn text(self) -> String {
        String::from_utf8(self.stdout).expect("the output is UTF-8")
    }

    #[track_caller]
    fn expect_code(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}: {}", self.command, self.stderr);
        self
    }
}
