//! Judges lines by their looks: sequences, words or prose, and whether they form records.

use super::encoding::trim_start;
use super::letters::{Census, is_nucleotide_code, is_plain_dna};

/// The trimmed lines that are not blank.
fn filled_lines(head: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut start = 0;
    (memchr::memchr2_iter(b'\n', b'\r', head).chain([head.len()]))
        .map(move |end| &head[std::mem::replace(&mut start, end + 1)..end])
        .map(|line| trim_start(line).trim_ascii_end())
        .filter(|line| !line.is_empty())
}

/// The trimmed lines that are neither blank nor `;` comments.
pub(super) fn content_lines(head: &[u8]) -> impl Iterator<Item = &[u8]> {
    filled_lines(head).filter(|line| line[0] != b';')
}

/// A line of letters, less a header that `cat` has joined to it and that would look like prose.
fn before_header(line: &[u8]) -> &[u8] {
    &line[..memchr::memchr2(b'>', b'@', &line[1..]).map_or(line.len(), |at| at + 1)]
}

/// [`content_lines`], less those that would be `#` comments among records.
pub(super) fn record_lines(head: &[u8]) -> impl Iterator<Item = &[u8]> {
    content_lines(head).filter(|line| line[0] != b'#')
}

/// What some lines hold, from the most to the least like a sequence.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Body {
    /// DNA or protein beyond doubt.
    Sequence,
    /// Too short to be sure of, but in capitals or mostly nucleotide codes.
    Codes,
    /// One word a line.
    Words,
    /// Spaces, digits or signs.
    Prose,
    Nothing,
}

impl Body {
    pub(super) fn of<'a>(lines: impl IntoIterator<Item = &'a [u8]>) -> Self {
        /// Databases print proteins in blocks of ten, of which the last is shorter.
        const SHORTEST_BLOCKS: u64 = 9;
        const LONGER_THAN_WORDS: u64 = 20;
        let (mut census, mut line_count, mut words) = (Census::default(), 0, 0);
        let (mut letters, mut signs, mut has_lower_case) = (0, 0, false);
        for line in lines {
            line_count += 1;
            // There may be thousands of files, and nearly all their lines are like this.
            if is_plain_dna(line) {
                census += Census::of(line);
                (words, letters) = (words + 1, letters + line.len() as u64);
                continue;
            }
            for word in line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()) {
                let is_sign = |byte: &&u8| !byte.is_ascii_alphabetic() && !b"*-.".contains(byte);
                census += Census::of(word);
                words += 1;
                letters += word.len() as u64;
                signs += word.iter().filter(is_sign).count() as u64;
                has_lower_case |= word.iter().any(u8::is_ascii_lowercase);
            }
        }
        let bases = census.bases() + census.masked();
        let usual_length = if has_lower_case { LONGER_THAN_WORDS } else { SHORTEST_BLOCKS };
        let is_one_word_a_line = words == line_count && signs == 0;
        if letters == 0 {
            Self::Nothing
        } else if (bases == letters && !has_lower_case)
            || (5 * bases >= 4 * letters && letters >= LONGER_THAN_WORDS)
            || (letters >= usual_length * words && 50 * signs <= letters)
        {
            Self::Sequence
        } else if 4 * bases >= 3 * letters
            || census.others() == 0
            || (is_one_word_a_line && !has_lower_case)
        {
            Self::Codes
        } else if is_one_word_a_line {
            Self::Words
        } else {
            Self::Prose
        }
    }
}

/// The head of a file, taken as FASTA.
pub(super) struct Fasta<'a> {
    /// Each header without its `>`, and the number of lines under it.
    records: Vec<(&'a [u8], usize)>,
    pub(super) body: Body,
}

impl<'a> Fasta<'a> {
    pub(super) fn of(head: &'a [u8]) -> Self {
        let (mut records, mut lines) = (Vec::new(), Vec::new());
        // The last header that may be one of FASTQ, and the lines of letters up to it.
        let mut fastq: Option<(&[u8], usize)> = None;
        for line in record_lines(head) {
            if let (Some(repeated), Some((header, before))) = (line.strip_prefix(b"+"), fastq)
                && header.starts_with(repeated)
            {
                // FASTQ was joined to this file, and its qualities would look like prose.
                lines.truncate(before);
                break;
            }
            if let Some(header) = line.strip_prefix(b">") {
                records.push((header, 0));
            } else if let Some((_, count)) = records.last_mut() {
                *count += 1;
                if let Some(at) = memchr::memchr(b'@', line) {
                    fastq = Some((&line[at + 1..], lines.len() + usize::from(at > 0)));
                }
                lines.push(before_header(line));
            }
        }
        Self { records, body: Body::of(lines) }
    }

    fn headers(&self) -> impl Iterator<Item = &'a [u8]> {
        self.records.iter().map(|&(header, _)| header)
    }

    pub(super) fn has_ids(&self) -> bool {
        self.headers().all(is_id)
    }

    /// Whether a header starts as a quoted line of a letter does: `> so` or `>> so`.
    pub(super) fn quotes(&self) -> bool {
        self.headers().any(|header| !is_id(header) && !starts_with_word(header))
    }

    /// Whether a header is rather an operator or a smiley: `>=`.
    pub(super) fn has_signs_for_a_name(&self) -> bool {
        self.headers().any(|header| {
            header.first().is_some_and(u8::is_ascii_punctuation)
                && (self.body == Body::Prose || header.iter().all(u8::is_ascii_punctuation))
        })
    }

    /// Whether headers and letters take turns. The last record may be cut off with the head.
    pub(super) fn alternates(&self) -> bool {
        matches!(&self.records[..], [whole @ .., _]
            if !whole.is_empty() && whole.iter().all(|&(_, lines)| lines > 0))
    }

    /// Whether reading it as FASTA joins no lines.
    pub(super) fn is_unwrapped(&self) -> bool {
        self.records.iter().all(|&(_, lines)| lines <= 1)
    }
}

fn starts_with_word(header: &[u8]) -> bool {
    header.first().is_none_or(|first| first.is_ascii_alphanumeric() || !first.is_ascii())
}

/// Whether a header, without its marker, starts with a name and not with the words of a sentence.
pub(super) fn is_id(header: &[u8]) -> bool {
    let name = header.trim_ascii_start().split(u8::is_ascii_whitespace).next().unwrap_or_default();
    let has_digit = name.iter().any(u8::is_ascii_digit);
    if starts_with_word(header) {
        has_digit || name.len() == header.len()
    } else {
        has_digit && name[0].is_ascii_alphabetic()
    }
}

/// The first record of a file, taken as FASTQ.
pub(super) struct Fastq {
    pub(super) body: Body,
    /// Whether it has its `+` line, and a quality for each letter.
    pub(super) is_whole: bool,
}

impl Fastq {
    pub(super) fn of(head: &[u8]) -> Self {
        // Qualities may start as comments do, so those lines stay.
        let mut lines = filled_lines(head).skip_while(|line| line[0] != b'@').skip(1).peekable();
        let letters: Vec<_> =
            std::iter::from_fn(|| lines.next_if(|line| line[0] != b'+')).collect();
        let length: usize = letters.iter().map(|line| line.len()).sum();
        let (has_plus_line, mut qualities) = (lines.next().is_some(), 0);
        while qualities < length
            && let Some(line) = lines.next_if(|line| line.iter().all(u8::is_ascii_graphic))
        {
            qualities += line.len();
        }
        let first_letters = letters.iter().copied().take_while(|line| line[0] != b'@');
        Self { body: Body::of(first_letters), is_whole: has_plus_line && qualities == length }
    }
}

/// Whether the lines under the first `>` are short, ragged words rather than a wrapped sequence.
pub(super) fn reads_like_words(head: &[u8]) -> bool {
    const SHORTEST_USUAL_WRAP: usize = 20;
    let is_sequence = |line: &&[u8]| line[0] != b'>';
    let lines: Vec<_> =
        record_lines(head).skip(1).take_while(is_sequence).map(before_header).collect();
    let [first, .., last] = lines[..] else { return false };
    let wrapped = lines[..lines.len() - 1].iter().all(|line| line.len() == first.len())
        && last.len() <= first.len();
    let only_record = record_lines(head).nth(lines.len() + 1).is_none();
    let letters = || lines.iter().copied().flatten().copied();
    letters().count() < SHORTEST_USUAL_WRAP * lines.len()
        && letters().any(|byte| byte.is_ascii_lowercase() && !is_nucleotide_code(byte))
        && (only_record || !wrapped)
}

/// Whether a header and a line of DNA or protein come soon after the start.
pub(super) fn has_record_after_title(head: &[u8]) -> bool {
    const LONGEST_TITLE: usize = 20;
    const SHORTEST_PROTEIN: usize = 20;
    let lines: Vec<_> = record_lines(head).take(LONGEST_TITLE).collect();
    lines.array_windows().any(|[header, letters]| {
        let is_dna = letters.len() >= 4 && Census::of(letters).bases() == letters.len() as u64;
        let is_protein =
            letters.len() >= SHORTEST_PROTEIN && letters.iter().all(u8::is_ascii_uppercase);
        matches!(header[0], b'>' | b'@') && (is_dna || is_protein)
    })
}
