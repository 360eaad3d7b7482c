//! Advice about sequence files. Each command is told only of flags that it accepts.

use bwx::Alphabet;
use bwx::sequences::{ErrorKind, Format, Notice};

/// Whether `command` reads in the alphabet of an index, and so refuses any other.
fn searches(command: &str) -> bool {
    matches!(command, "count" | "locate" | "mem" | "scan" | "lookup")
}

pub(super) fn for_error(command: &str, kind: ErrorKind) -> Option<&'static str> {
    use ErrorKind::*;
    Some(match kind {
        Memory => "raise --memory by that much, or pipe the file through its decompressor",
        Index => "`bwx extract` prints its strings",
        OtherBwt => "read it with `bwx import`",
        NotSequences | Syntax { may_be_lines: true, .. } if command == "scan" => {
            "to scan it as it stands, use --format text, or --format lines for a text a line"
        }
        NotSequences => "to read each line as a string all the same, use --format lines",
        AmbiguousFormat => "say which with --format lines or --format fasta",
        TextBeforeRecords => "remove it, or read each line as a string with --format lines",
        Syntax { may_be_lines: true, .. } | EmptyPattern { may_be_lines: true, .. } => {
            "if the file holds one string a line, use --format lines"
        }
        JoinedHeader if searches(command) => "give the files one by one, or mend that line",
        JoinedHeader => {
            "give the files one by one, or mend that line; --alphabet bytes takes it for letters"
        }
        OutsideAlphabet { fits: Alphabet::Protein, was_guessed: true, .. } => {
            "choose with --alphabet protein or --alphabet bytes"
        }
        OutsideAlphabet { fits: Alphabet::Protein, .. } => {
            "use --alphabet protein or --alphabet bytes"
        }
        OutsideAlphabet { .. } => "--alphabet bytes stores any letter",
        AmbiguousRecord => {
            "store the record exactly with --alphabet bytes; \
             if the file holds one string a line, use --format lines"
        }
        _ => return None,
    })
}

pub(super) fn for_notice(command: &str, notice: &Notice) -> Option<&'static str> {
    use Notice::*;
    Some(match notice {
        Replaced { ambiguous: 1.., .. } if matches!(command, "count" | "locate") => {
            "--degenerate matches each code with the bases that it stands for"
        }
        Replaced { .. } if searches(command) => return None,
        Replaced { .. } => "--alphabet bytes stores letters exactly",
        BlankLines(_) if !matches!(command, "dict" | "lookup") => {
            "--keep-empty keeps blank lines as empty strings"
        }
        OtherKind { .. } if command == "scan" => "--format text says that this is meant",
        OtherKind { .. } | StrayLines(_) => "leave it out unless that is meant",
        MayBeLines(_) => "say which with --format lines or --format fasta",
        MayBeText(_) => "say which with --format text or --format fasta",
        ReadAsText { format: Format::Fasta, .. } => {
            "say which with --format text or --format fasta"
        }
        ReadAsText { .. } => "say which with --format text or --format fastq",
        TextBeforeRecords(_) => {
            "remove that text or start its lines with '#', or use --format text"
        }
        Utf16(_) => "--offsets characters counts characters",
        CarriageReturns(_) => "if they end lines, pass the file through `tr '\\r' '\\n'`",
        Columns { .. } => "keep one column, as `cut` does",
        Header { .. } => "drop it, as `tail -n +2` does",
        _ => return None,
    })
}
