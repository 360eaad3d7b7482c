//! Notices that a file of lines is a table, whose columns or header would be taken for strings.

use super::error::{excerpt, quoted};
use super::letters::Census;
use super::notice::Notice;
use super::shape::{Body, content_lines};

/// Enough to be sure of a table, and few enough to end before the head does.
const MOST_LINES: usize = 200;
const LONGEST_HEADER: usize = 20;

fn first_lines(head: &[u8]) -> Vec<&[u8]> {
    content_lines(head).take(MOST_LINES).collect()
}

fn fields(line: &[u8], separator: u8) -> impl Iterator<Item = &[u8]> {
    let fields = line.split(move |&byte| byte == separator).map(<[u8]>::trim_ascii);
    let filled = fields.filter(|field| !field.is_empty());
    filled
        .map(|field| field.strip_prefix(b"\"").and_then(|f| f.strip_suffix(b"\"")).unwrap_or(field))
}

fn number(field: &[u8]) -> Option<u64> {
    str::from_utf8(field).ok()?.parse().ok()
}

/// Whether it is mostly bases, and too long to be a word that only happens to be.
fn is_dna(field: &[u8]) -> bool {
    let census = Census::of(field);
    let shortest = if field.iter().any(u8::is_ascii_lowercase) { 6 } else { 3 };
    field.len() >= shortest
        && census.others() + census.spaces() == 0
        && 3 * census.bases() >= 2 * field.len() as u64
}

/// Whether it is what `samtools faidx` writes: a name, a length, an offset and the size of a line.
pub(super) fn is_fasta_index(head: &[u8]) -> bool {
    let is_entry = |line: &&[u8]| {
        let numbers: Option<Vec<_>> = fields(line, b'\t').skip(1).map(number).collect();
        matches!(numbers.as_deref(), Some(&([_, (1..), letters, bytes] | [_, (1..), letters, bytes, _]))
            if bytes.checked_sub(letters).is_some_and(|line_end| line_end <= 2))
    };
    let lines = first_lines(head);
    !lines.is_empty() && lines.iter().all(is_entry)
}

pub(super) fn columns(file: &str, head: &[u8]) -> Option<Notice> {
    let mut rows = first_lines(head);
    rows.retain(|line| line[0] != b'#');
    // The first line may be a header.
    let below = &rows[usize::from(rows.len() > 1)..];
    b"\t,;| ".iter().filter(|separator| head.contains(separator)).find_map(|&separator| {
        let is_row = |line: &&&[u8]| is_row(line, separator, rows.len());
        let found: Vec<_> = below.iter().filter(is_row).collect();
        let least_tenths = if separator == b'\t' { 5 } else { 9 };
        let example = found.first().filter(|_| 10 * found.len() >= least_tenths * below.len())?;
        Some(Notice::Columns {
            file: file.to_owned(),
            columns: fields(example, separator).count(),
            separator: match separator {
                b'\t' => "tabs".to_owned(),
                b' ' => "spaces".to_owned(),
                sign => quoted(sign),
            },
        })
    })
}

/// Whether `separator` divides `line`, one of so many, into columns. Only a tab has no other use.
fn is_row(line: &[u8], separator: u8, lines: usize) -> bool {
    let cells: Vec<_> = fields(line, separator).collect();
    let has_dna = || cells.iter().copied().any(is_dna);
    let is_counted = || matches!(cells[..], [_, count] if number(count).is_some());
    cells.len() > 1
        && match separator {
            b'\t' => true,
            // Many blocks of bases are one sequence, and `Route 66` is a phrase.
            b' ' => (cells.len() <= 4 && has_dna()) || (lines > 2 && is_counted()),
            _ => has_dna() || (lines > 1 && is_counted()),
        }
}

/// The first line, if a few that are no sequences stand above many that are.
pub(super) fn header(file: &str, head: &[u8]) -> Option<Notice> {
    let lines = first_lines(head);
    let is_capitals = |line: &[u8]| line.len() >= 6 && line.iter().all(u8::is_ascii_uppercase);
    let is_header_above = |is_sequence: &dyn Fn(&[u8]) -> bool| {
        let above = lines.iter().take_while(|line| !is_sequence(line)).count();
        let (header, below) = lines.split_at(above);
        (1..=LONGEST_HEADER).contains(&above)
            && header[1..].iter().all(|line| line[0] == b'#')
            && Body::of([header[0]]) > Body::Sequence
            && Census::of(header[0]).others() > 0
            && !below.is_empty()
            && below.iter().all(|line| is_sequence(line))
    };
    (is_header_above(&is_dna) || is_header_above(&is_capitals))
        .then(|| Notice::Header { file: file.to_owned(), text: excerpt(lines[0]) })
}
