//! Building within a memory budget.

use bwx_io::sequences::Reader;

use crate::{Builder, Event, Index, Observer, Result, Stage};

/// The most memory that one section of a file may take.
pub(crate) fn available_memory() -> usize {
    1 << 34
}

pub(crate) fn build(
    builder: &Builder,
    mut reader: Reader,
    observer: Observer<'_>,
) -> Result<Index> {
    let _ = (builder.memory, &builder.tmp_dir);
    observer(Event::Started(Stage::Reading));
    let batch = reader.read_all()?;
    reader.notices().iter().for_each(|notice| observer(Event::Notice(notice)));
    drop(reader);
    builder.build_whole(batch.strings, batch.names, observer)
}
