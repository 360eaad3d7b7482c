//! The strings of a BWT.
