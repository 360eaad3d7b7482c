//! Refusing work that cannot fit in memory.
//!
//! A run-length BWT, or an XBW of many copies, stands for far more symbols and strings than it
//! takes bytes. That it could be opened says nothing of what needs memory for each of them.

use super::available_memory;
use crate::{Error, ErrorKind, Result};

/// Less than this is not worth asking the system about.
const NEGLIGIBLE_BYTES: usize = 1 << 24;

/// Fails if `task`, which takes at least `bytes`, could never have them.
pub(crate) fn expect_room(task: &str, bytes: usize) -> Result<()> {
    let limit = if bytes <= NEGLIGIBLE_BYTES { bytes } else { available_memory() };
    if bytes <= limit {
        return Ok(());
    }
    let (needed, limit) = (bytes.div_ceil(1_000_000), limit / 1_000_000);
    Err(Error::of_kind(
        ErrorKind::OutOfMemory,
        format_args!(
            "{task} needs at least {needed} MB of memory, but the system allows {limit} MB"
        ),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_beyond_the_memory_is_refused_with_its_size() {
        assert!(expect_room("sorting", NEGLIGIBLE_BYTES + 1).is_ok());
        let refusal = expect_room("sorting", 10usize.pow(18)).unwrap_err().to_string();
        assert!(refusal.contains("sorting needs at least 1000000000000 MB"), "{refusal}");
    }
}
