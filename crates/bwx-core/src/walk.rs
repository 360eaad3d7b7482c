//! The level-order walk over the intervals of a BWT.
