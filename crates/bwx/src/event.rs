//! What a long call tells its caller while it runs.

use std::fmt::{self, Display};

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
}

impl Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Reading => "reading",
            Self::Constructing => "constructing the BWT",
            Self::Merging => "merging",
            Self::Ordering => "ordering the strings",
            Self::Writing => "writing",
        })
    }
}
