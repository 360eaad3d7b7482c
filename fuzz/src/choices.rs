//! The fuzzer's bytes as a series of decisions.

/// Once the bytes run out, every decision is the first option.
pub(crate) struct Choices<'a>(pub(crate) &'a [u8]);

impl<'a> Choices<'a> {
    /// Sets the next bytes aside, so that how many of them get used does not shift later decisions.
    pub(crate) fn take(&mut self, bytes: usize) -> Choices<'a> {
        Choices(self.0.split_off(..bytes.min(self.0.len())).unwrap_or_default())
    }

    pub(crate) fn byte(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(0)
    }

    pub(crate) fn flag(&mut self) -> bool {
        self.byte() % 2 == 1
    }

    /// A number below `bound`, from as many bytes as that takes; 0 if there is none.
    pub(crate) fn below(&mut self, bound: usize) -> usize {
        let bytes = bound.checked_ilog2().map_or(0, |log| log / 8 + 1);
        (0..bytes).fold(0, |number, _| number << 8 | usize::from(self.byte())) % bound.max(1)
    }

    pub(crate) fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[usize::from(self.byte()) % options.len()]
    }
}
