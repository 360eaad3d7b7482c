//! What a long call tells its caller while it runs.

use std::fmt::{self, Display};

use bwx_io::sequences;

/// A callback for [`Event`]s. It may be called from any thread; `&|_| ()` ignores them.
pub type Observer<'a> = &'a (dyn Fn(Event<'_>) + Sync);

/// News from a running pipeline.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A stage begins.
    Started(Stage),
    /// A stage has done `done` of `total` units of work.
    Progress {
        /// The stage.
        stage: Stage,
        /// The work done.
        done: u64,
        /// The work in all.
        total: u64,
    },
    /// Something that the user should know, such as letters that were replaced.
    Notice(&'a dyn Display),
    /// The notice just sent, as a value to match. Handle one form or the other.
    TypedNotice(&'a Notice),
}

/// Something that the user should know. It displays as one line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notice {
    /// Reading changed, skipped or decided something.
    Input(sequences::Notice),
    /// The build is likely to outgrow its memory budget.
    #[non_exhaustive]
    BudgetRunningOut {
        /// About the budget that would do, in bytes.
        needed: usize,
    },
    /// The text of a BWT has both `N` and `T`, and is taken to sort `T` first.
    AssumedLetterOrder,
    /// No choice of strands was found that saves runs.
    StrandsKept,
    /// Records that were reordered one by one are named like interleaved pairs.
    #[non_exhaustive]
    InterleavedPairs {
        /// The name of the first mate of the first pair.
        first: String,
        /// The name of its second mate.
        second: String,
    },
    /// Records that were kept together as mates are not named like mates.
    #[non_exhaustive]
    MatesDisagree {
        /// How many pairs are named so.
        pairs: u64,
        /// The first of them, counted from 1.
        pair: u64,
        /// The name of its first record.
        first: String,
        /// The name of the other.
        second: String,
    },
}

impl Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Input(notice) => notice.fmt(f),
            Self::BudgetRunningOut { needed } => write!(
                f,
                "the memory budget is likely to run out: this input needs about {}M",
                needed.div_ceil(1_000_000)
            ),
            Self::AssumedLetterOrder => {
                f.write_str("the text has both N and T, and is taken in ropebwt's order, $ACGTN")
            }
            Self::StrandsKept => f.write_str(
                "no choice of strands was found to save runs, \
                 so every record is stored as it was given",
            ),
            Self::InterleavedPairs { first, second } => write!(
                f,
                "the records look like interleaved pairs ({first}, {second}), \
                 and the new order parts the mates"
            ),
            Self::MatesDisagree { pairs, pair, first, second } => write!(
                f,
                "records are paired by position, but the mates' names disagree in {pairs} \
                 pair{}, first in pair {pair}: {first} and {second}",
                if *pairs == 1 { "" } else { "s" }
            ),
        }
    }
}

/// Sends a notice in both its forms.
pub(crate) fn notify(observer: Observer<'_>, notice: Notice) {
    observer(Event::Notice(&notice));
    observer(Event::TypedNotice(&notice));
}

/// A step of a pipeline. It displays as what is being done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Reading the input.
    Reading,
    /// Constructing a BWT.
    Constructing,
    /// Merging BWTs.
    Merging,
    /// Putting the strings in their order.
    Ordering,
    /// Writing the result.
    Writing,
    /// Choosing the strand of each record.
    Orienting,
}

impl Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Reading => "reading",
            Self::Constructing => "constructing the BWT",
            Self::Merging => "merging",
            Self::Ordering => "ordering the strings",
            Self::Writing => "writing",
            Self::Orienting => "choosing strands",
        })
    }
}
