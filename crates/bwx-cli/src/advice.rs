//! What to do on the command line about a library's error or notice, which name no flag.

use bwx::{ErrorKind, Notice};

/// The advice for an error of `command`, if there is any.
pub(crate) fn for_error(command: &str, error: &anyhow::Error) -> Option<&'static str> {
    let kind = error.chain().find_map(|cause| cause.downcast_ref::<bwx::Error>())?.kind();
    Some(match (kind, command) {
        (ErrorKind::OverBudget, _) => "set it with --memory",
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
        (ErrorKind::WrongKind, _) if !is_refusal(error) => return None,
        (ErrorKind::WrongKind, "lookup") => "`bwx convert --to xbw` makes one of it",
        (ErrorKind::WrongKind, "scan") => "`bwx convert --to ac` makes one of it",
        (ErrorKind::WrongKind, "count" | "locate" | "mem") => {
            "`bwx convert --to bwt` makes one of it"
        }
        _ => return None,
    })
}

/// Whether the file is a `.bwx` file, but of another kind.
fn is_refusal(error: &anyhow::Error) -> bool {
    let mut error = error.downcast_ref::<bwx::Error>();
    while let Some(bwx::Error::File { cause, .. }) = error {
        error = Some(cause);
    }
    matches!(error, Some(bwx::Error::Refused(_)))
}

/// The advice for a notice, if there is any.
pub(crate) fn for_notice(notice: &Notice) -> Option<&'static str> {
    match notice {
        Notice::BudgetRunningOut { .. } => Some("set it with --memory"),
        Notice::AssumedLetterOrder => Some(
            "if its tool sorts N before T, as optimalBWT, BCR and grlBWT do, use --ascii-order",
        ),
        _ => None,
    }
}
