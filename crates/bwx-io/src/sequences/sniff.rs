//! Tells from the head of a file what it is.

use super::Format;
use super::encoding::UTF8_MARK;
use super::error::Cause;
use super::letters::{is_nucleotide_code, is_plain_dna};
use super::lookahead::Lookahead;

/// Decisions rest on this many bytes, however the reads happen to fall.
pub(super) const HEAD_BYTES: usize = 64 << 10;

const FROM_ALIGNMENTS: &str = "convert it with `samtools fastq`";
const FROM_EXCHANGE: &str = "read it with `bwx import`";
const FROM_ARCHIVE: &str = "unpack it and give the files in it";
const FROM_ANNOTATED: &str = "convert it to FASTA, or use --format lines";
const FROM_WIDE_TEXT: &str = "convert it to UTF-8 with `iconv`";

/// The offset and bytes of a signature, what it stands for, and what to do about it.
type Signature = (usize, &'static [u8], &'static str, &'static str);

const BINARY_KINDS: &[Signature] = &[
    (0, b"\x89BWX\r\n\x1a\n", "a .bwx index", "`bwx extract` prints its strings"),
    (0, b"BAM\x01", "a BAM file", FROM_ALIGNMENTS),
    (0, b"CRAM\x02", "a CRAM file", FROM_ALIGNMENTS),
    (0, b"CRAM\x03", "a CRAM file", FROM_ALIGNMENTS),
    (0, b"RLD\x03", "an FMD index", FROM_EXCHANGE),
    (0, b"BRE\x01", "a BRE index", FROM_EXCHANGE),
    (0, b"\x93NUMPY", "an npy file", FROM_EXCHANGE),
    (0, b"NCBI.sra", "an SRA archive", "convert it with `fasterq-dump`"),
    (0, b"\x43\x27\x41\x1a", "a 2bit file", "convert it with `twoBitToFa`"),
    (0, b"PK\x03\x04", "a zip archive", FROM_ARCHIVE),
    (0, b"7z\xbc\xaf\x27\x1c", "a 7z archive", FROM_ARCHIVE),
    (0, b"\x04\x22\x4d\x18", "an lz4 file", "unpack it with `lz4 -d`"),
    (257, b"ustar\x00", "a tar archive", FROM_ARCHIVE),
    (257, b"ustar  \x00", "a tar archive", FROM_ARCHIVE),
];

const TEXT_KINDS: &[Signature] = &[
    (0, b"@HD\tVN:", "a SAM file", FROM_ALIGNMENTS),
    (0, b"@HD\tSO:", "a SAM file", FROM_ALIGNMENTS),
    (0, b"@SQ\tSN:", "a SAM file", FROM_ALIGNMENTS),
    (0, b"@RG\tID:", "a SAM file", FROM_ALIGNMENTS),
    (0, b"@PG\tID:", "a SAM file", FROM_ALIGNMENTS),
    (0, b"LOCUS     ", "a GenBank file", FROM_ANNOTATED),
    (0, b"ID   ", "an EMBL or UniProt file", FROM_ANNOTATED),
    (0, b"\xff\xfe\x00\x00", "UTF-32 text", FROM_WIDE_TEXT),
    (0, b"\x00\x00\xfe\xff", "UTF-32 text", FROM_WIDE_TEXT),
];

/// The start of the input, lengthened until it holds more than blank lines and comments.
pub(super) fn head(input: &mut Lookahead) -> &[u8] {
    const LONGEST_HEAD: usize = 16 << 20;
    let mut length = HEAD_BYTES;
    while length < LONGEST_HEAD && content_lines(input.peek(length)).next().is_none() {
        length *= 2;
    }
    input.peek(length)
}

/// Refuses a binary file of a known kind.
pub(super) fn refuse_binary(head: &[u8]) -> Result<(), Cause> {
    refuse(head, BINARY_KINDS)
}

/// Refuses text of a known kind, which would otherwise pass for lines or for broken FASTQ.
pub(super) fn refuse_other_text(head: &[u8]) -> Result<(), Cause> {
    refuse(head, TEXT_KINDS)?;
    if content_lines(head).next().is_some_and(is_alignment) {
        return Err(Cause::OtherKind { what: "a SAM file", remedy: FROM_ALIGNMENTS });
    }
    let pairs = head.as_chunks::<2>().0;
    let half_is_nul =
        |side: usize| pairs.iter().take(32).all(|pair| pair[side] == 0 && pair[1 - side] != 0);
    if pairs.len() >= 4 && (half_is_nul(0) || half_is_nul(1)) {
        let what = "UTF-16 text without a byte-order mark";
        return Err(Cause::OtherKind { what, remedy: FROM_WIDE_TEXT });
    }
    Ok(())
}

fn refuse(head: &[u8], kinds: &[Signature]) -> Result<(), Cause> {
    let matches = |kind: &&Signature| head.get(kind.0..).is_some_and(|at| at.starts_with(kind.1));
    match kinds.iter().find(matches) {
        Some(&(_, _, what, remedy)) => Err(Cause::OtherKind { what, remedy }),
        None => Ok(()),
    }
}

/// A SAM line has eleven or more fields, of which flag, position and quality are numbers.
fn is_alignment(line: &[u8]) -> bool {
    let fields: Vec<_> = line.split(|&byte| byte == b'\t').take(11).collect();
    let is_number = |field: &[u8]| !field.is_empty() && field.iter().all(u8::is_ascii_digit);
    fields.len() == 11
        && [1, 3, 4].iter().all(|&column| is_number(fields[column]))
        && !is_number(fields[9])
}

/// The format that the first line announces, or why that cannot be trusted.
pub(super) fn format(head: &[u8]) -> Result<Format, Cause> {
    match content_lines(head).next().map(|line| line[0]) {
        Some(b'>') if reads_like_words(head) => Err(Cause::WordsOrFasta),
        Some(b'>') => Ok(Format::Fasta),
        Some(b'@') => Ok(Format::Fastq),
        _ if has_record_after_title(head) => Err(Cause::TextBeforeRecords),
        _ => Ok(Format::Lines),
    }
}

/// Whether the lines under the first `>` are short, ragged words rather than a wrapped sequence.
fn reads_like_words(head: &[u8]) -> bool {
    const SHORTEST_USUAL_WRAP: usize = 20;
    let is_sequence = |line: &&[u8]| line[0] != b'>';
    let lines: Vec<_> = content_lines(head).skip(1).take_while(is_sequence).collect();
    let [first, .., last] = lines[..] else { return false };
    let wrapped = lines[..lines.len() - 1].iter().all(|line| line.len() == first.len())
        && last.len() <= first.len();
    let only_record = content_lines(head).nth(lines.len() + 1).is_none();
    let letters = || lines.iter().copied().flatten().copied();
    letters().count() < SHORTEST_USUAL_WRAP * lines.len()
        && letters().any(|byte| byte.is_ascii_lowercase() && !is_nucleotide_code(byte))
        && (only_record || !wrapped)
}

fn has_record_after_title(head: &[u8]) -> bool {
    const LONGEST_TITLE: usize = 20;
    let lines: Vec<_> = content_lines(head).take(LONGEST_TITLE).collect();
    lines.array_windows().any(|[header, letters]| {
        matches!(header[0], b'>' | b'@')
            && letters.len() >= 4
            && is_plain_dna(&letters.to_ascii_uppercase())
    })
}

/// A CR in a file of lines is data if the lines end in LF. An editor may have added a last LF to a
/// file whose lines end in CR.
pub(super) fn lines_end_in_lf(head: &[u8]) -> bool {
    head.trim_ascii_end().contains(&b'\n')
}

/// The trimmed lines that are neither blank nor comments.
fn content_lines(head: &[u8]) -> impl Iterator<Item = &[u8]> {
    head.split(|&byte| byte == b'\n' || byte == b'\r')
        .map(|line| trim_start(line).trim_ascii_end())
        .filter(|line| line.first().is_some_and(|&first| first != b';'))
}

/// Drops what may stand before a header: indentation, or the mark of a file joined with `cat`.
#[inline]
pub(super) fn trim_start(line: &[u8]) -> &[u8] {
    line.strip_prefix(UTF8_MARK).unwrap_or(line).trim_ascii_start()
}
