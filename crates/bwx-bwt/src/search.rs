//! Counting and locating patterns.
