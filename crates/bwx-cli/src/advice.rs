//! What to do on the command line about a library's error or notice, which name no flag.

mod input;

use std::sync::OnceLock;

use bwx::bwx_io::{container, exchange};
use bwx::{Error, ErrorKind, Notice, sequences};

static COMMAND: OnceLock<String> = OnceLock::new();

/// Names the one command that the process runs, since advice must fit its flags.
pub(crate) fn set_command(name: &str) {
    COMMAND.get_or_init(|| name.to_owned());
}

fn command() -> &'static str {
    COMMAND.get().map_or("", String::as_str)
}

/// The advice for an error, if there is any.
pub(crate) fn for_error(error: &anyhow::Error) -> Option<&'static str> {
    let command = command();
    // A reader's error may wrap that of the pipeline which stopped it, and that another reader's.
    let mut innermost_first = error.chain().rev();
    innermost_first.find_map(|cause| match (cause.downcast_ref(), cause.downcast_ref()) {
        (Some(error), _) => for_library(command, error),
        (_, Some(error)) => input::for_error(command, sequences::Error::kind(error)),
        _ => None,
    })
}

fn for_library(command: &str, error: &Error) -> Option<&'static str> {
    match error {
        Error::File { cause, .. } => for_library(command, cause),
        Error::Sequences(error) => input::for_error(command, error.kind()),
        Error::Container(container::Error::NotAnIndex { found, .. }) => Some(for_no_index(found)),
        Error::Exchange(exchange::Error::TerminatorIsLetter(_)) => {
            Some("choose another with --terminator")
        }
        Error::Container(_) | Error::Exchange(_) => None,
        _ => for_kind(command, error.kind()),
    }
}

fn for_kind(command: &str, kind: ErrorKind) -> Option<&'static str> {
    Some(match (kind, command) {
        (ErrorKind::TemporaryFile, _) => "try another --tmp-dir",
        (ErrorKind::OverBudget, _) => "set it with --memory",
        (ErrorKind::TooBroad, _) => {
            "allow fewer --mismatches, or make the pattern longer or less degenerate"
        }
        (ErrorKind::NoInputOrder, _) => "it was built with --forget-order",
        (ErrorKind::NoNames, _) => "choose by number, or build it with --names",
        (ErrorKind::NoTerminator, _) => "name its terminator with --terminator",
        (ErrorKind::UnpairedStrands, _) => "import without --both-strands",
        (ErrorKind::NotReversed, "lookup") => {
            "use --suffix, or build it with --reverse for --prefix"
        }
        (ErrorKind::Reversed, "lookup") => {
            "use --prefix, or build it without --reverse for --suffix"
        }
        (ErrorKind::NotReversed, _) => {
            "its index was built without --reverse: make an automaton for scanning with \
             `bwx dict PATTERNS -o AC` (`bwx extract` gives the patterns back)"
        }
        (ErrorKind::WrongKind, "lookup") => "`bwx convert --to xbw` makes one of it",
        (ErrorKind::WrongKind, "scan") => "`bwx convert --to ac` makes one of it",
        (ErrorKind::WrongKind, "count" | "locate" | "mem") => {
            "`bwx convert --to bwt` makes one of it"
        }
        _ => return None,
    })
}

/// What to do with a file that was given as an index and is `found`.
fn for_no_index(found: &str) -> &'static str {
    match found {
        "an FMD file" => "convert it with `bwx import --from fmd`",
        "a BRE file" => "convert it with `bwx import --from bre`",
        "an npy file" => "convert it with `bwx import --from npy`",
        "a text file" => "give sequences to `bwx build`, or a BWT to `bwx import --from text`",
        "a gzip file" | "a zstd file" | "a bzip2 file" | "an xz file" => {
            "give sequences to `bwx build`, or decompress an index first"
        }
        _ => "make an index of sequences with `bwx build`",
    }
}

/// The advice for a notice, if there is any.
pub(crate) fn for_notice(notice: &Notice) -> Option<&'static str> {
    match notice {
        Notice::Input(notice) => input::for_notice(command(), notice),
        Notice::InterleavedPairs { .. } => Some("--interleaved keeps them together"),
        Notice::BudgetRunningOut { .. } => Some("set it with --memory"),
        Notice::AssumedLetterOrder => Some(
            "if its tool sorts N before T, as optimalBWT, BCR and grlBWT do, use --ascii-order",
        ),
        _ => None,
    }
}
