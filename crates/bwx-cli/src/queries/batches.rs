//! Reading queries in batches of bounded size.

use bwx::sequences::Reader;
use bwx::{Name, Names, Notice};

use crate::console::Console;

/// A batch closes at this many queries or letters for each thread, which gives it several tasks.
const QUERIES_PER_THREAD: usize = 1 << 13;
const LETTERS_PER_THREAD: usize = 1 << 23;
/// Long queries are searched side by side too, so a batch has at least this many if they fit.
const FEWEST_PER_THREAD: usize = 16;
const MOST_LETTERS_PER_THREAD: usize = 1 << 27;

/// Consecutive queries, with their names.
#[derive(Default)]
pub(crate) struct Batch {
    letters: Names,
    names: Names,
    first_number: u64,
    /// All the input as a multiple of that up to here, at least.
    pub(crate) growth: usize,
}

impl Batch {
    pub(crate) fn push(&mut self, name: &[u8], letters: &[u8]) {
        self.names.push(name);
        self.letters.push(letters);
    }

    pub(crate) fn patterns(&self) -> Vec<&[u8]> {
        self.letters.iter().collect()
    }

    pub(crate) fn name(&self, query: usize) -> Name<'_> {
        Name::new(self.names.get(query).unwrap_or_default(), self.number(query))
    }

    /// The query's number in its files.
    pub(crate) fn number(&self, query: usize) -> u64 {
        self.first_number + query as u64
    }

    fn is_full(&self) -> bool {
        let threads = rayon::current_num_threads();
        let letters = (self.letters.heap_bytes() + self.names.heap_bytes()) / threads;
        let queries = self.letters.len() / threads;
        queries >= QUERIES_PER_THREAD
            || letters >= MOST_LETTERS_PER_THREAD
            || letters >= LETTERS_PER_THREAD && queries >= FEWEST_PER_THREAD
    }
}

/// Has `answer` deal with all the reader's records, and then passes on its notices.
pub(crate) fn for_each_batch(
    mut reader: Reader,
    console: &Console,
    mut answer: impl FnMut(&Batch) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let mut batch = Batch::default();
    while let Some(record) = reader.next_record()? {
        batch.push(record.name(), record.letters());
        if batch.is_full() {
            let (done, total) = reader.progress();
            batch.growth = total.map_or(1, |total| total / done.max(1)) as usize;
            answer(&batch)?;
            batch = Batch { first_number: batch.number(batch.names.len()), ..Batch::default() };
            match total {
                Some(total) => {
                    console.stage(format_args!("searching: {}%", 100 * done / total.max(1)));
                }
                _ => console.stage(format_args!("searching: {} queries", batch.first_number)),
            }
        }
    }
    answer(&batch)?;
    reader.notices().into_iter().for_each(|notice| console.advise(&Notice::Input(notice)));
    Ok(())
}
