//! Decides from the head of a file how to read it, and says so where that is a guess.

use super::encoding::HEAD_BYTES;
use super::error::Cause;
use super::letters::Census;
use super::lookahead::Lookahead;
use super::notice::Notice;
use super::options::{Expected, Format, Purpose, Role};
use super::shape::{self, Body, Fasta, Fastq, content_lines, record_lines};
use super::{kinds, table};

/// How to read one file.
#[derive(Default)]
pub(super) struct Layout {
    /// `None` for one text.
    pub(super) format: Option<Format>,
    /// Whether a line of FASTA that starts with `#` is a comment also after the first header.
    pub(super) has_hash_comments: bool,
    /// What cannot be a letter of this FASTA, and so shows a header that was joined to a line.
    pub(super) header_marks: Option<[u8; 2]>,
    /// Whether it is a file of lines that are neither DNA nor protein.
    pub(super) holds_words: bool,
    pub(super) cr_is_a_letter: bool,
    /// Whether the head of a file of lines shows how they end.
    pub(super) has_line_end: bool,
    pub(super) notice: Option<Notice>,
}

/// The start of the input, lengthened until it holds enough to decide on.
pub(super) fn head(input: &mut Lookahead, expected: Expected) -> &[u8] {
    const LONGEST_HEAD: usize = 16 << 20;
    /// A CR is a letter if an LF ends the line, and this is how far that is looked for.
    const LONGEST_LINE_WITH_CR: usize = 1 << 20;
    if expected.line_buffered {
        let has_enough = |arrived: &[u8]| arrived.len() >= HEAD_BYTES || tells(arrived, expected);
        while !has_enough(input.buffered()) && input.read_more() {}
        return input.glance(HEAD_BYTES);
    }
    let mut length = HEAD_BYTES;
    loop {
        let head = input.peek(length);
        let has_only_cr = length < LONGEST_LINE_WITH_CR
            && memchr::memchr(b'\n', head).is_none()
            && memchr::memchr(b'\r', head).is_some();
        let is_mostly_comments = record_lines(head).nth(1).is_none()
            && record_lines(head).next().is_none_or(|line| line.len() < length / 2);
        let wants_more = has_only_cr || is_mostly_comments;
        if !wants_more || head.len() < length || length >= LONGEST_HEAD {
            return input.peek(length);
        }
        length *= 2;
    }
}

/// Whether the whole lines that have arrived on a pipe tell its format. Only what may well be a
/// header or a comment of a sequence file is worth waiting after.
fn tells(arrived: &[u8], expected: Expected) -> bool {
    let Some(end) = memchr::memrchr(b'\n', arrived) else { return false };
    let mut lines = record_lines(&arrived[..end]);
    expected.purpose == Purpose::OneText
        || expected.format.is_some()
        || match lines.next() {
            None => expected.wants_bytes(),
            Some([b'>' | b'@', header @ ..]) => {
                lines.next().is_some() || (expected.wants_bytes() && !shape::is_id(header))
            }
            Some(_) => true,
        }
}

pub(super) fn layout(file: &str, head: &[u8], expected: Expected) -> Result<Layout, Cause> {
    if expected.purpose == Purpose::OneText {
        return Ok(Layout::default());
    }
    let binary = check_kind(file, head, expected)?;
    let (format, guess) = match expected.format {
        Some(given) => (Some(given), None),
        None if expected.wants_strings() => format_of_strings(file, head, expected)?,
        None => format_of_texts(file, head, expected),
    };
    let mut layout = Layout { format, notice: binary.or(guess), ..Layout::default() };
    match format {
        Some(Format::Fasta) => inspect_fasta(&mut layout, head, expected),
        Some(Format::Lines) => inspect_lines(&mut layout, file, head, expected)?,
        _ => {}
    }
    Ok(layout)
}

/// Refuses a file of another kind, or points it out if its bytes may be what is wanted.
fn check_kind(file: &str, head: &[u8], expected: Expected) -> Result<Option<Notice>, Cause> {
    if let Some(container) = kinds::container(head) {
        return Err(container.into());
    }
    if expected.format == Some(Format::Lines) {
        return Ok(None);
    }
    if let Some(text) = kinds::other_text(head) {
        return Err(text.into());
    }
    match kinds::binary(head).filter(|_| expected.format.is_none()) {
        Some(binary) if expected.wants_strings() && !expected.wants_bytes() => Err(binary.into()),
        binary => Ok(binary.map(|it| Notice::OtherKind { file: file.to_owned(), what: it.what })),
    }
}

/// The format that the first line announces. Lists have entries that start with `#` too, so what
/// follows such lines must also look the part.
fn announced(head: &[u8]) -> Option<Format> {
    let is_first = content_lines(head).next()?[0] != b'#';
    match record_lines(head).next()? {
        [b'>', header @ ..] => {
            let looks_the_part = || {
                let fasta = Fasta::of(head);
                match fasta.body {
                    Body::Sequence => true,
                    Body::Codes => header.iter().any(u8::is_ascii_alphanumeric),
                    _ => fasta.has_ids() && fasta.alternates() && !shape::reads_like_words(head),
                }
            };
            (is_first || looks_the_part()).then_some(Format::Fasta)
        }
        [b'@', ..] => {
            let looks_the_part = |fastq: Fastq| fastq.is_whole || fastq.body == Body::Sequence;
            (is_first || looks_the_part(Fastq::of(head))).then_some(Format::Fastq)
        }
        _ => None,
    }
}

type Guess = (Option<Format>, Option<Notice>);

fn format_of_strings(file: &str, head: &[u8], expected: Expected) -> Result<Guess, Cause> {
    match announced(head) {
        Some(Format::Fasta) => {
            let fasta = Fasta::of(head);
            if shape::reads_like_words(head)
                || (fasta.body > Body::Sequence && fasta.has_signs_for_a_name())
            {
                return Err(Cause::WordsOrFasta);
            }
            let is_doubtful = match fasta.body {
                Body::Sequence | Body::Codes => false,
                Body::Prose if expected.alphabet.is_none() => true,
                Body::Words | Body::Prose => !(fasta.has_ids() && fasta.is_unwrapped()),
                Body::Nothing => true,
            };
            let is_said = is_doubtful && expected.alphabet.is_none_or(|_| expected.wants_bytes());
            Ok((Some(Format::Fasta), is_said.then(|| Notice::MayBeLines(file.to_owned()))))
        }
        None if shape::has_record_after_title(head) => Err(Cause::TextBeforeRecords),
        format => Ok((format.or(Some(Format::Lines)), None)),
    }
}

/// Letters, chats and patches start with `>` or `@` too.
fn format_of_texts(file: &str, head: &[u8], expected: Expected) -> Guess {
    let file = file.to_owned();
    let Some(format) = announced(head) else {
        let has_title = shape::has_record_after_title(head);
        return (None, has_title.then_some(Notice::TextBeforeRecords(file)));
    };
    // Whoever looks for DNA or protein has sequences, unless they are plainly none.
    let least_like = if expected.wants_bytes() { Body::Sequence } else { Body::Words };
    let (has_records, is_sure) = if format == Format::Fastq {
        let Fastq { body, is_whole } = Fastq::of(head);
        let is_cut = body == Body::Nothing && !expected.wants_bytes();
        (is_whole || body <= least_like.min(Body::Codes) || is_cut, true)
    } else {
        let fasta = Fasta::of(head);
        let has_records = match fasta.body {
            body if body <= least_like => true,
            Body::Prose if expected.wants_bytes() => {
                fasta.has_ids() && (fasta.alternates() || fasta.is_unwrapped())
            }
            Body::Prose => fasta.has_ids(),
            Body::Nothing => fasta.has_ids() || !expected.wants_bytes(),
            _ => !fasta.quotes(),
        };
        let is_tidy = fasta.has_ids() && fasta.alternates() && fasta.is_unwrapped();
        (has_records, fasta.body == Body::Sequence || is_tidy || !expected.wants_bytes())
    };
    if has_records {
        (Some(format), (!is_sure).then_some(Notice::MayBeText(file)))
    } else {
        (None, Some(Notice::ReadAsText { file, format }))
    }
}

fn inspect_fasta(layout: &mut Layout, head: &[u8], expected: Expected) {
    let body = Fasta::of(head).body;
    let stores_any_byte = expected.wants_strings() && expected.wants_bytes();
    layout.has_hash_comments = content_lines(head).next().is_some_and(|line| line[0] == b'#')
        || (body == Body::Sequence && !stores_any_byte);
    layout.header_marks = match body {
        _ if stores_any_byte => None,
        Body::Sequence => Some(*b">@"),
        _ if expected.wants_bytes() => None,
        Body::Prose if expected.alphabet.is_none() => None,
        _ => Some(*b">>"),
    };
}

fn inspect_lines(
    layout: &mut Layout,
    file: &str,
    head: &[u8],
    expected: Expected,
) -> Result<(), Cause> {
    let doubt = settle_cr(layout, file, head, expected);
    let Purpose::Strings(role) = expected.purpose else { return Ok(()) };
    let is_guessed = expected.format.is_none();
    if is_guessed && table::is_fasta_index(head) {
        return Err(kinds::FASTA_INDEX.into());
    }
    layout.holds_words =
        is_guessed && matches!(Body::of(content_lines(head)), Body::Words | Body::Prose);
    let document = || {
        let what = kinds::document(head).filter(|_| is_guessed)?;
        Some(Notice::OtherKind { file: file.to_owned(), what })
    };
    // Whoever asks for lines to index may want whole rows. As patterns they are hardly meant.
    let table = || {
        let is_meant = !is_guessed && role == Role::Collection;
        table::columns(file, head).or_else(|| table::header(file, head)).filter(|_| !is_meant)
    };
    layout.notice = layout.notice.take().or(doubt).or_else(document).or_else(table);
    Ok(())
}

/// A CR is a letter in lines that end in LF. If the only LF is the last byte, an editor may have
/// added it to lines that end in CR: that is assumed of DNA, which has no such letter.
fn settle_cr(layout: &mut Layout, file: &str, head: &[u8], expected: Expected) -> Option<Notice> {
    layout.cr_is_a_letter = head.contains(&b'\n');
    layout.has_line_end = layout.cr_is_a_letter || head.contains(&b'\r');
    let line = head.trim_ascii_end();
    let returns = memchr::memchr_iter(b'\r', line).count();
    if !layout.cr_is_a_letter || returns == 0 || line.contains(&b'\n') {
        return None;
    }
    let is_dna = Census::of(line).bases() as usize + returns == line.len();
    let needs_letters = expected.alphabet.is_some() && !expected.wants_bytes();
    layout.cr_is_a_letter = !needs_letters && (!is_dna || expected.wants_bytes());
    (layout.cr_is_a_letter && returns > 1).then(|| Notice::CarriageReturns(file.to_owned()))
}

/// What a file holds, if that is strings which someone may miss.
pub(super) fn describe(head: &[u8]) -> Option<&'static str> {
    let foreign = kinds::container(head).or_else(|| kinds::other_text(head));
    if let Some(foreign) = foreign.or_else(|| kinds::binary(head)) {
        return foreign.holds_sequences.then_some(foreign.what);
    }
    match announced(head) {
        Some(Format::Fasta) => Some("a FASTA file"),
        Some(_) => Some("a FASTQ file"),
        None if Body::of(content_lines(head)) == Body::Sequence => Some("a file of sequences"),
        None => content_lines(head).nth(1).map(|_| "a file of lines"),
    }
}
