//! The BWT of a union of collections.
