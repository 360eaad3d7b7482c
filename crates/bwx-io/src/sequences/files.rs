//! Reads several files one after another, each opened only when its turn comes.

use std::collections::VecDeque;
use std::fs::{self, File};
use std::io::Read;
use std::mem::discriminant;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::encoding::{HEAD_BYTES, decode_utf16};
use super::error::{Cause, Error};
use super::lines::Taken;
use super::lookahead::Lookahead;
use super::notice::Notice;
use super::options::{Expected, Format};
use super::parser::Parser;
use super::record::RawRecord;
use super::watch::{Seen, Watched};
use super::{sniff, source};

pub(super) struct Files {
    /// Each with the window of its decompressor, as far as that is known.
    waiting: VecDeque<(PathBuf, u64)>,
    current: Parser,
    expected: Expected,
    seen: Arc<Seen>,
    total_bytes: Option<u64>,
    remarks: Remarks,
}

/// What there is to say about the files so far.
#[derive(Default)]
struct Remarks {
    /// The first of each kind.
    notices: Vec<Notice>,
    first_empty: Option<Arc<str>>,
    empty: u64,
    first_of_words: Option<Arc<str>>,
    has_records: bool,
}

impl Files {
    /// Checks every path at once, so that a slip in the last does not wait for the others.
    pub(super) fn open(paths: &[impl AsRef<Path>], expected: Expected) -> Result<Self, Error> {
        let paths = paths.iter().map(AsRef::as_ref);
        if let Some(again) = paths.clone().filter(|path| source::is_stdin(path)).nth(1) {
            return Err(Error::in_file(&label(again), Cause::StdinTwice));
        }
        let (mut waiting, mut total_bytes) = (VecDeque::new(), Some(0));
        for path in paths {
            let (size, window) = check(path).map_err(|why| Error::in_file(&label(path), why))?;
            total_bytes = total_bytes.zip(size).map(|(total, size)| total + size);
            waiting.push_back((path.to_owned(), window));
        }
        let first = waiting.pop_front();
        let (first, _) = first.ok_or_else(|| Error::in_file(&"input".into(), Cause::NoFiles))?;
        let files = Self::from_reader(&label(&first), open(&first)?, expected)?;
        Ok(Self { waiting, total_bytes, ..files })
    }

    pub(super) fn from_reader(
        name: &str,
        source: impl Read + Send + 'static,
        expected: Expected,
    ) -> Result<Self, Error> {
        let (seen, mut remarks) = Default::default();
        let current = parse(name.into(), source, &seen, expected, &mut remarks)?;
        Ok(Self { waiting: VecDeque::new(), current, expected, seen, total_bytes: None, remarks })
    }

    /// Starts the next record of this file or a later one. Returns false after the last.
    #[inline]
    pub(super) fn begin(&mut self, record: &mut RawRecord) -> Result<bool, Error> {
        while !self.current.begin(record)? {
            if !self.next_file()? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    #[cold]
    fn next_file(&mut self) -> Result<bool, Error> {
        if self.current.records() == 0 && !self.expected.may_be_empty() {
            self.remarks.first_empty.get_or_insert_with(|| self.current.file().clone());
            self.remarks.empty += 1;
        }
        let Some((path, _)) = self.waiting.pop_front() else { return Ok(false) };
        self.current =
            parse(label(&path), open(&path)?, &self.seen, self.expected, &mut self.remarks)?;
        Ok(true)
    }

    /// Continues the record that was started last. See [`Parser::fill`].
    #[inline]
    pub(super) fn fill(&mut self, record: &mut RawRecord, enough: usize) -> Result<bool, Error> {
        self.current.fill(record, enough)
    }

    /// The format of the file that is being read.
    pub(super) fn format(&self) -> Option<Format> {
        self.current.layout().format
    }

    /// See [`Parser::take_buffered_lines`].
    #[inline]
    pub(super) fn take_buffered_lines(&mut self, take: impl FnOnce(&[u8]) -> Taken) -> u64 {
        self.current.take_buffered_lines(take)
    }

    /// Whether going on may mean waiting for a pipe, this one or the next.
    pub(super) fn may_wait(&self) -> bool {
        self.expected.line_buffered && self.total_bytes.is_none() && self.current.may_wait()
    }

    pub(super) fn empty(&self) -> Error {
        let file = self.remarks.first_empty.as_ref().unwrap_or(self.current.file());
        Error::in_file(file, Cause::Empty)
    }

    pub(super) fn notices(&self) -> impl Iterator<Item = Notice> {
        let Remarks { notices, first_empty, empty, first_of_words, has_records } = &self.remarks;
        let empty = (first_empty.as_ref())
            .map(|file| Notice::EmptyFiles { file: file.to_string(), count: *empty });
        let stray = first_of_words.as_ref().filter(|_| *has_records);
        let stray = stray.map(|file| Notice::StrayLines(file.to_string()));
        [self.seen.notice(), empty, stray].into_iter().flatten().chain(notices.iter().cloned())
    }

    pub(super) fn progress(&self) -> (u64, Option<u64>) {
        (self.seen.bytes(), self.total_bytes)
    }

    pub(super) fn window(&self) -> u64 {
        self.waiting.iter().map(|&(_, window)| window).fold(self.seen.window(), u64::max)
    }

    pub(super) fn limit_window(&self, bytes: u64) {
        self.seen.set_window_limit(bytes);
    }
}

/// What the regular file at `path` is, such as `a FASTA file`, if it holds strings as text or
/// sequences in a known format. A single line that is no sequence does not count.
#[doc(hidden)]
pub fn describe_sequence_file(path: &Path) -> Option<&'static str> {
    let input = Lookahead::new(File::open(Some(path).filter(|path| path.is_file())?).ok()?);
    let unpacked = source::decompress(input, &Arc::default(), &Arc::default()).ok()?;
    sniff::describe(decode_utf16(unpacked).0.peek(HEAD_BYTES))
}

/// The size of a regular file and the window that it asks for. A named pipe tells neither, and must
/// not be opened twice.
fn check(path: &Path) -> Result<(Option<u64>, u64), Cause> {
    if source::is_stdin(path) {
        return Ok((None, 0));
    }
    let metadata = fs::metadata(path)?;
    if metadata.is_dir() {
        return Err(Cause::Folder);
    }
    if !metadata.is_file() {
        return Ok((None, 0));
    }
    Ok((Some(metadata.len()), source::window(File::open(path)?)?))
}

fn label(path: &Path) -> Arc<str> {
    if source::is_stdin(path) { "standard input".into() } else { path.to_string_lossy().into() }
}

fn open(path: &Path) -> Result<Box<dyn Read + Send>, Error> {
    source::open(path).map_err(|error| Error::in_file(&label(path), error))
}

fn parse(
    file: Arc<str>,
    source: impl Read + Send + 'static,
    seen: &Arc<Seen>,
    expected: Expected,
    remarks: &mut Remarks,
) -> Result<Parser, Error> {
    let input = Lookahead::new(Watched { source, seen: seen.clone() }).live(expected.line_buffered);
    let unpacked = source::decompress(input, &file, seen);
    let unpacked = unpacked.map_err(|error| Error::in_file(&file, error))?;
    let (parser, notices) = Parser::new(file.clone(), unpacked, expected)?;
    remarks.has_records |= matches!(parser.layout().format, Some(Format::Fasta | Format::Fastq));
    if parser.layout().holds_words && notices.is_empty() {
        remarks.first_of_words.get_or_insert(file);
    }
    for notice in notices {
        if remarks.notices.iter().all(|earlier| discriminant(earlier) != discriminant(&notice)) {
            remarks.notices.push(notice);
        }
    }
    Ok(parser)
}
