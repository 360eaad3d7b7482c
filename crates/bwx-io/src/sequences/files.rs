//! Reads several files one after another, each opened only when its turn comes.

use std::collections::VecDeque;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::error::{Cause, Error};
use super::lines::Taken;
use super::lookahead::Lookahead;
use super::parser::{Expected, Parser, RawRecord};
use super::watch::{Seen, Watched};
use super::{Notice, source};

pub(super) struct Files {
    waiting: VecDeque<PathBuf>,
    current: Parser,
    expected: Expected,
    seen: Arc<Seen>,
    total_bytes: Option<u64>,
}

impl Files {
    /// Checks every path at once, so that a slip in the last does not wait for the others.
    pub(super) fn open(paths: &[impl AsRef<Path>], expected: Expected) -> Result<Self, Error> {
        let mut waiting: VecDeque<_> = paths.iter().map(|path| path.as_ref().to_owned()).collect();
        if let Some(again) = waiting.iter().filter(|path| source::is_stdin(path)).nth(1) {
            return Err(Error::in_file(&label(again), Cause::StdinTwice));
        }
        let mut total_bytes = Some(0);
        for path in &waiting {
            let size = check(path, expected.may_be_empty)
                .map_err(|why| Error::in_file(&label(path), why))?;
            total_bytes = total_bytes.zip(size).map(|(total, size)| total + size);
        }
        let first = waiting.pop_front();
        let first = first.ok_or_else(|| Error::in_file(&"input".into(), Cause::NoFiles))?;
        let seen = Arc::default();
        let current = parse_path(&first, &seen, expected)?;
        Ok(Self { waiting, current, expected, seen, total_bytes })
    }

    pub(super) fn from_reader(
        name: &str,
        source: impl Read + Send + 'static,
        expected: Expected,
    ) -> Result<Self, Error> {
        let seen = Arc::default();
        let current = parse(name.into(), source, &seen, expected)?;
        let waiting = VecDeque::new();
        Ok(Self { waiting, current, expected, seen, total_bytes: None })
    }

    /// Starts the next record of this file or a later one. Returns false after the last.
    #[inline]
    pub(super) fn begin(&mut self, record: &mut RawRecord) -> Result<bool, Error> {
        while !self.current.begin(record)? {
            if self.current.records() == 0 && !self.expected.may_be_empty {
                return Err(self.empty());
            }
            let Some(path) = self.waiting.pop_front() else { return Ok(false) };
            self.current = parse_path(&path, &self.seen, self.expected)?;
        }
        Ok(true)
    }

    /// Continues the record that was started last. See [`Parser::fill`].
    #[inline]
    pub(super) fn fill(&mut self, record: &mut RawRecord, enough: usize) -> Result<bool, Error> {
        self.current.fill(record, enough)
    }

    /// See [`Parser::take_buffered_lines`].
    #[inline]
    pub(super) fn take_buffered_lines(&mut self, take: impl FnOnce(&[u8]) -> Taken) -> u64 {
        self.current.take_buffered_lines(take)
    }

    pub(super) fn empty(&self) -> Error {
        Error::in_file(self.current.file(), Cause::Empty)
    }

    pub(super) fn notice(&self) -> Option<Notice> {
        self.seen.notice()
    }

    pub(super) fn progress(&self) -> (u64, Option<u64>) {
        (self.seen.bytes(), self.total_bytes)
    }
}

/// The size of a regular file. A named pipe has none, and must not be opened twice.
fn check(path: &Path, may_be_empty: bool) -> Result<Option<u64>, Cause> {
    if source::is_stdin(path) {
        return Ok(None);
    }
    let metadata = fs::metadata(path)?;
    if metadata.is_dir() {
        return Err(Cause::Folder);
    }
    if !metadata.is_file() {
        return Ok(None);
    }
    File::open(path)?;
    if metadata.len() == 0 && !may_be_empty {
        return Err(Cause::Empty);
    }
    Ok(Some(metadata.len()))
}

fn label(path: &Path) -> Arc<str> {
    if source::is_stdin(path) { "standard input".into() } else { path.to_string_lossy().into() }
}

fn parse_path(path: &Path, seen: &Arc<Seen>, expected: Expected) -> Result<Parser, Error> {
    let file = label(path);
    let source = source::open(path).map_err(|error| Error::in_file(&file, error))?;
    parse(file, source, seen, expected)
}

fn parse(
    file: Arc<str>,
    source: impl Read + Send + 'static,
    seen: &Arc<Seen>,
    expected: Expected,
) -> Result<Parser, Error> {
    let watched = Watched::new(source, file.clone(), seen.clone());
    Parser::new(file, Lookahead::new(watched), expected)
}
