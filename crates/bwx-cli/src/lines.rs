//! Lines of results: made on all threads, and written in order.

use std::io::{self, Write};
use std::path::Path;

use bwx::Name;
use bwx::output::Output;
use rayon::prelude::*;

use crate::console::Console;

/// A task's lines fit a core's cache.
const ITEMS_PER_TASK: usize = 1 << 12;

/// Where a query's results go. Progress stays on the screen until the first of them.
pub(crate) struct Lines<'a> {
    output: Output,
    /// Present if the results go to standard output.
    console: Option<&'a Console>,
    /// One for each task, kept for their memory.
    texts: Vec<Text>,
}

impl<'a> Lines<'a> {
    pub(crate) fn create(
        path: &Path,
        inputs: &[impl AsRef<Path>],
        console: &'a Console,
    ) -> anyhow::Result<Self> {
        let output = Output::create_compressed(path, inputs)?;
        Ok(Self { output, console: (path == Path::new("-")).then_some(console), texts: Vec::new() })
    }

    /// A queue of items that `spell` turns into text.
    pub(crate) fn queue<T: Sync, F: Fn(&T, &mut Text) + Sync>(
        &mut self,
        spell: F,
    ) -> Queue<'_, 'a, T, F> {
        let capacity = 4 * ITEMS_PER_TASK * rayon::current_num_threads();
        Queue { lines: self, items: Vec::new(), capacity, spell }
    }

    /// Writes what `spell` makes of each number up to `count`.
    pub(crate) fn write(
        &mut self,
        count: usize,
        spell: impl Fn(usize, &mut Text) + Sync,
    ) -> io::Result<()> {
        let task_len = count.div_ceil(rayon::current_num_threads()).clamp(1, ITEMS_PER_TASK);
        self.texts.resize_with(count.div_ceil(task_len), Text::default);
        self.texts.par_iter_mut().enumerate().for_each(|(task, text)| {
            text.0.clear();
            (task * task_len..count.min((task + 1) * task_len)).for_each(|item| spell(item, text));
        });
        for text in self.texts.iter().filter(|text| !text.0.is_empty()) {
            self.console.inspect(|console| console.make_way());
            self.output.write_all(&text.0)?;
        }
        Ok(())
    }

    pub(crate) fn finish(self) -> anyhow::Result<()> {
        self.console.inspect(|console| console.make_way());
        Ok(self.output.finish()?)
    }
}

/// Items that wait until there are enough for all threads. It must be flushed.
pub(crate) struct Queue<'q, 'a, T, F> {
    lines: &'q mut Lines<'a>,
    items: Vec<T>,
    capacity: usize,
    spell: F,
}

impl<T: Sync, F: Fn(&T, &mut Text) + Sync> Queue<'_, '_, T, F> {
    #[inline]
    pub(crate) fn push(&mut self, item: T) -> io::Result<()> {
        self.items.push(item);
        if self.items.len() < self.capacity { Ok(()) } else { self.flush() }
    }

    pub(crate) fn flush(&mut self) -> io::Result<()> {
        let Self { lines, items, spell, .. } = self;
        lines.write(items.len(), |at, text| spell(&items[at], text))?;
        items.clear();
        Ok(())
    }
}

/// Some lines, in the making.
#[derive(Default)]
pub(crate) struct Text(Vec<u8>);

impl Text {
    #[inline]
    pub(crate) fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.0.extend_from_slice(bytes);
        self
    }

    #[inline]
    pub(crate) fn name(&mut self, name: Name<'_>) -> &mut Self {
        name.write_to(&mut self.0).expect("a vector takes any bytes");
        self
    }

    #[inline]
    pub(crate) fn number(&mut self, value: usize) -> &mut Self {
        self.bytes(itoa::Buffer::new().format(value).as_bytes())
    }

    /// A tab and a number.
    #[inline]
    pub(crate) fn field(&mut self, value: usize) -> &mut Self {
        self.bytes(b"\t").number(value)
    }

    #[inline]
    pub(crate) fn end_line(&mut self) {
        self.0.push(b'\n');
    }
}
