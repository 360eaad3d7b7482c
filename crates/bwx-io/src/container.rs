//! The `.bwx` container.
