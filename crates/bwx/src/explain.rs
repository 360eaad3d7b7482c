//! The tables and the trie of a small collection, for people to read.
