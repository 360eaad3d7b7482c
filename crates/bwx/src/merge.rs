//! Joining indexes.
