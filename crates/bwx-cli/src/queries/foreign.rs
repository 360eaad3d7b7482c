//! Patterns that cannot occur.

use super::Batch;
use crate::console::Console;
use crate::units::Count;

/// Counts the patterns with a letter that the index cannot hold.
pub(super) struct Foreign {
    is_letter: [bool; 256],
    patterns: usize,
    first: Option<u8>,
}

impl Foreign {
    pub(super) fn among(is_letter: impl Fn(u8) -> bool) -> Self {
        Self {
            is_letter: std::array::from_fn(|byte| is_letter(byte as u8)),
            patterns: 0,
            first: None,
        }
    }

    pub(super) fn count(&mut self, batch: &Batch) {
        for pattern in batch.patterns() {
            if let Some(&byte) = pattern.iter().find(|&&byte| !self.is_letter[usize::from(byte)]) {
                self.patterns += 1;
                self.first.get_or_insert(byte);
            }
        }
    }

    pub(super) fn tell(&self, console: &Console) {
        let Some(byte) = self.first else { return };
        let hint =
            if byte == b'\t' { "; if the patterns have columns, keep only the first" } else { "" };
        console.notice(format_args!(
            "{} cannot match exactly, for a letter that the index does not have, such as '{}'{hint}",
            Count(self.patterns, "pattern"),
            byte.escape_ascii()
        ));
    }
}
