//! Recognises files that hold something other than sequences as text.

use super::error::{Cause, ErrorKind};
use super::shape::content_lines;

/// What a file is, and what can be done with it outside this library.
#[derive(Clone, Copy)]
pub(super) struct Foreign {
    pub(super) what: &'static str,
    remedy: &'static str,
    kind: ErrorKind,
    /// Whether losing it would lose sequences.
    pub(super) holds_sequences: bool,
}

impl From<Foreign> for Cause {
    fn from(Foreign { what, remedy, kind, .. }: Foreign) -> Self {
        Self::OtherKind { what, remedy, kind }
    }
}

const fn of_kind(what: &'static str, kind: ErrorKind) -> Foreign {
    Foreign { what, remedy: "", kind, holds_sequences: false }
}

/// A file whose sequences another tool can get at.
const fn packed(what: &'static str, remedy: &'static str) -> Foreign {
    Foreign { what, remedy, kind: ErrorKind::OtherFile, holds_sequences: true }
}

const fn annotated(what: &'static str) -> Foreign {
    Foreign { kind: ErrorKind::NotSequences, ..packed(what, "; convert it to FASTA") }
}

/// A file that a glob has most likely caught by mistake.
const fn stray(what: &'static str) -> Foreign {
    Foreign { remedy: "; leave it out", ..of_kind(what, ErrorKind::NotSequences) }
}

const FROM_ALIGNMENTS: &str = "; convert it with `samtools fastq`";
const FROM_ARCHIVE: &str = "; unpack it and give the files in it";
const FROM_WIDE_TEXT: &str = "; convert it to UTF-8 with `iconv`";

const SAM: Foreign = packed("a SAM file", FROM_ALIGNMENTS);
pub(super) const FASTA_INDEX: Foreign = stray("the .fai index of a sequence file");

/// The offset and bytes of a signature, and what it stands for.
type Signature = (usize, &'static [u8], Foreign);

/// These cannot be meant as lines.
const CONTAINERS: &[Signature] = &[
    (0, b"\x89BWX\r\n\x1a\n", of_kind("a .bwx index", ErrorKind::Index)),
    (0, b"BAM\x01", packed("a BAM file", FROM_ALIGNMENTS)),
    (0, b"CRAM\x02", packed("a CRAM file", FROM_ALIGNMENTS)),
    (0, b"CRAM\x03", packed("a CRAM file", FROM_ALIGNMENTS)),
    (0, b"RLD\x03", of_kind("an FMD index", ErrorKind::OtherBwt)),
    (0, b"BRE\x01", of_kind("a BRE index", ErrorKind::OtherBwt)),
    (0, b"\x93NUMPY", of_kind("an npy file", ErrorKind::OtherBwt)),
    (0, b"NCBI.sra", packed("an SRA archive", "; convert it with `fasterq-dump`")),
    (0, b"\x43\x27\x41\x1a", packed("a 2bit file", "; convert it with `twoBitToFa`")),
    (0, b"PK\x03\x04", packed("a zip archive", FROM_ARCHIVE)),
    (0, b"7z\xbc\xaf\x27\x1c", packed("a 7z archive", FROM_ARCHIVE)),
    (0, b"\x04\x22\x4d\x18", packed("an lz4 file", "; unpack it with `lz4 -d`")),
    (257, b"ustar\x00", packed("a tar archive", FROM_ARCHIVE)),
    (257, b"ustar  \x00", packed("a tar archive", FROM_ARCHIVE)),
];

const TEXTS: &[Signature] = &[
    (0, b"@HD\tVN:", SAM),
    (0, b"@HD\tSO:", SAM),
    (0, b"@SQ\tSN:", SAM),
    (0, b"@RG\tID:", SAM),
    (0, b"@PG\tID:", SAM),
    (0, b"LOCUS     ", annotated("a GenBank file")),
    (0, b"ID   ", annotated("an EMBL or UniProt file")),
    (0, b"\xff\xfe\x00\x00", packed("UTF-32 text", FROM_WIDE_TEXT)),
    (0, b"\x00\x00\xfe\xff", packed("UTF-32 text", FROM_WIDE_TEXT)),
];

/// Some of these signatures are words, so they only name a file that is known not to be text.
const BINARIES: &[Signature] = &[
    (0, b"RB\x02", Foreign { remedy: "; have ropebwt write it as FMD", ..stray("an FMR index") }),
    (0, b"SSA\x01", stray("a sampled suffix array of ropebwt3")),
    (0, b"MMI\x02", stray("an index of minimap2")),
    (0, b"BAI\x01", stray("the index of a BAM file")),
    (0, b"CSI\x01", stray("a CSI index")),
    (0, b"TBI\x01", stray("a tabix index")),
    (0, b"BCF\x02", stray("a BCF file")),
    (0, b"\x89HDF\r\n", packed("an HDF5 or FAST5 file", "; convert it to FASTQ")),
    (0, b"\x8bPOD\r\n", packed("a POD5 file", "; call its bases first")),
    (0, b".sff", packed("an SFF file", "; convert it to FASTQ")),
    (0, b"ABIF", packed("an ABI trace", "; convert it to FASTQ")),
    (0, b"LZIP\x01", packed("an lzip file", "; unpack it with `lzip -d`")),
    (0, b"\x1f\x9d", packed("a .Z file", "; unpack it with `gzip -d`")),
    (0, b"Rar!\x1a", packed("a RAR archive", FROM_ARCHIVE)),
    (0, b"\xd0\xcf\x11\xe0", packed("a Word or Excel file", "; save it as plain text")),
    (0, b"%PDF-", stray("a PDF file")),
    (0, b"\x89PNG", stray("a PNG image")),
    (0, b"\xff\xd8\xff", stray("a JPEG image")),
    (0, b"\x7fELF", stray("a program")),
    (0, b"\x00\x05\x16\x07", stray("a `._` file of macOS")),
];

/// Text that is seldom meant as one string a line, but can be.
const DOCUMENTS: &[(&[u8], &str)] = &[
    (b"##fileformat=vcf", "a VCF file"),
    (b"##gff-version", "a GFF file"),
    (b"##maf", "a MAF alignment"),
    (b"h\tvn:z:", "a GFA graph"),
    (b"# stockholm", "a Stockholm alignment"),
    (b"clustal ", "a Clustal alignment"),
    (b"#nexus", "a NEXUS file"),
    (b"<!doctype html", "a web page"),
    (b"<html", "a web page"),
    (b"<?xml", "an XML file"),
    (b"{\\rtf", "an RTF document"),
    (b"version https://git-lfs", "a Git LFS pointer"),
];

fn find(head: &[u8], signatures: &[Signature]) -> Option<Foreign> {
    let matches = |kind: &&Signature| head.get(kind.0..).is_some_and(|at| at.starts_with(kind.1));
    signatures.iter().find(matches).map(|&(.., foreign)| foreign)
}

/// An archive, an index or a binary format for sequences.
pub(super) fn container(head: &[u8]) -> Option<Foreign> {
    find(head, CONTAINERS)
}

/// Text of a known kind, which would otherwise pass for lines or for broken FASTQ.
pub(super) fn other_text(head: &[u8]) -> Option<Foreign> {
    let pairs = head.as_chunks::<2>().0;
    let half_is_nul =
        |side: usize| pairs.iter().take(32).all(|pair| pair[side] == 0 && pair[1 - side] != 0);
    let is_utf16 = pairs.len() >= 4 && (half_is_nul(0) || half_is_nul(1));
    find(head, TEXTS)
        .or_else(|| content_lines(head).next().is_some_and(is_alignment).then_some(SAM))
        .or(is_utf16.then_some(packed("UTF-16 text without a byte-order mark", FROM_WIDE_TEXT)))
}

/// A SAM line has eleven or more fields, of which flag, position and quality are numbers.
fn is_alignment(line: &[u8]) -> bool {
    let fields: Vec<_> = line.split(|&byte| byte == b'\t').take(11).collect();
    let is_number = |field: &[u8]| !field.is_empty() && field.iter().all(u8::is_ascii_digit);
    fields.len() == 11
        && [1, 3, 4].iter().all(|&column| is_number(fields[column]))
        && !is_number(fields[9])
}

/// Any other file that is not text. A tenth of random bytes are control codes, and text in any code
/// page has next to none.
pub(super) fn binary(head: &[u8]) -> Option<Foreign> {
    let is_control = |byte: &&u8| matches!(byte, 0..=8 | 14..=26 | 28..=31 | 127);
    let controls = head.iter().filter(is_control).count();
    let is_utf8 = !str::from_utf8(head).is_err_and(|error| error.error_len().is_some());
    let is_suspect = !is_utf8 || head.contains(&0);
    let named = find(head, BINARIES).filter(|_| is_suspect || controls > 0);
    // Here too a reader of bytes may insist.
    let named = named.map(|foreign| Foreign { kind: ErrorKind::NotSequences, ..foreign });
    let is_binary = is_suspect && controls >= 3 && 32 * controls >= head.len();
    named.or(is_binary.then_some(stray("a binary file")))
}

pub(super) fn document(head: &[u8]) -> Option<&'static str> {
    let first = content_lines(head).next()?;
    let starts_with =
        |start: &[u8]| first.get(..start.len()).is_some_and(|at| at.eq_ignore_ascii_case(start));
    DOCUMENTS.iter().find(|(start, _)| starts_with(start)).map(|&(_, what)| what)
}
