//! Sequence files.
