//! What the other bwx crates share. It is outside the compatibility promise.

pub(crate) mod kernel;
pub mod lanes;
mod stepper;
pub mod varint;
pub mod walk;

pub use crate::control::{Meter, checkpoint, pool};
pub use kernel::{prefetch_address, trim_freed_memory};
pub use stepper::Stepper;
