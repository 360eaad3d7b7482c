//! Counting and locating patterns in an index.
