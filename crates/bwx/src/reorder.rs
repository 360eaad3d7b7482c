//! Rewriting sequence files with their records in another order.
