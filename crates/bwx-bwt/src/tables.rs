//! Tables that follow from a BWT.
