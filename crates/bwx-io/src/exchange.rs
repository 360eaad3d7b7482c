//! The BWT formats of other tools.
