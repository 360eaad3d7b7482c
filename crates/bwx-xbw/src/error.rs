//! The crate's error type.

/// Why there is no XBW.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The tables cannot spell a root without edges.
    #[error("an XBW needs at least one string")]
    NoStrings,
    /// The tables contradict each other, in the way named.
    #[error("the XBW tables describe no trie: {0}")]
    NotATrie(&'static str),
    /// [`Xbw::reorder_children`](crate::Xbw::reorder_children) was given more than a reordering.
    #[error("the new labels give some node other children")]
    ChildrenChanged,
    /// [`Xbw::from_strings`](crate::Xbw::from_strings) could not sort the strings' suffixes.
    #[error(transparent)]
    Construction(#[from] bwx_bwt::Error),
    /// A limit on strings or symbols was passed.
    #[error(transparent)]
    Core(#[from] bwx_core::Error),
}
