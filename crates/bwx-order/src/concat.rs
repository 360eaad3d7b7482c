//! Orders for the BWT of one concatenated text with one repeated separator.
