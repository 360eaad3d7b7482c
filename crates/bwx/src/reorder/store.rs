//! Holds the text of all records, in memory or on disk, and writes it out in another order.
//!
//! A record is one part for each output, and a part is its length and its bytes. On disk, stretches
//! that fit in memory are sorted in place, and then merged. So the file is written twice and read
//! twice, in long sequential pieces.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use bwx_core::Permutation;
use bwx_io::output::scratch_file;

use crate::Result;
use crate::error::in_temporary_file;

const LENGTH_BYTES: usize = size_of::<u64>();
const BUFFER_BYTES: usize = 256 << 10;

pub(super) struct Store {
    /// The records that are not in `file`.
    bytes: Vec<u8>,
    limit: usize,
    folder: PathBuf,
    file: Option<File>,
    spilled: u64,
}

impl Store {
    /// A store that moves to a file in `folder` once it would exceed `memory`.
    pub(super) fn new(memory: usize, folder: Option<PathBuf>) -> Result<Self> {
        // A folder that the user named is tried before the work starts.
        let file = folder.as_ref().map(scratch_file).transpose()?;
        let folder = folder.unwrap_or_else(std::env::temp_dir);
        Ok(Self { bytes: Vec::new(), limit: memory.max(BUFFER_BYTES), folder, file, spilled: 0 })
    }

    pub(super) fn push(&mut self, part: &[u8]) -> Result<()> {
        self.bytes.extend_from_slice(&(part.len() as u64).to_le_bytes());
        if self.bytes.len() + part.len() > self.limit {
            return self.spill(part);
        }
        self.bytes.extend_from_slice(part);
        Ok(())
    }

    /// Appends what is in memory, and then `tail`, to the file.
    fn spill(&mut self, tail: &[u8]) -> Result<()> {
        let file = match &self.file {
            Some(file) => file,
            None => self.file.insert(scratch_file(&self.folder)?),
        };
        let end = self.spilled + (self.bytes.len() + tail.len()) as u64;
        let mut region = Region { file, folder: &self.folder, range: self.spilled..end };
        region.write_all(&self.bytes)?;
        region.write_all(tail)?;
        (self.spilled, self.limit) = (end, BUFFER_BYTES);
        self.bytes.clear();
        self.bytes.shrink_to(BUFFER_BYTES);
        Ok(())
    }

    /// Writes record `order[i]` as the `i`-th, a part to each output. Takes `memory`, and up to 8
    /// bytes a record.
    pub(super) fn write(
        &mut self,
        order: &Permutation,
        outputs: &mut [impl Write],
        memory: usize,
    ) -> Result<()> {
        if self.spilled == 0 {
            return Ok(write_from_memory(&self.bytes, order, outputs)?);
        }
        self.spill(&[])?;
        let file = self.file.as_ref().expect("spilling opens the file");
        let whole = Region { file, folder: &self.folder, range: 0..self.spilled };
        let memory = memory.max(BUFFER_BYTES);
        let stretches = sort_stretches(whole, &order.inverse(), outputs.len(), memory)?;
        Ok(merge(stretches, order, outputs, memory)?)
    }
}

fn write_from_memory(
    bytes: &[u8],
    order: &Permutation,
    outputs: &mut [impl Write],
) -> io::Result<()> {
    let mut starts = Vec::with_capacity(order.len());
    let mut rest = bytes;
    for _ in 0..order.len() {
        starts.push(bytes.len() - rest.len());
        (0..outputs.len()).try_for_each(|_| copy_part(&mut rest, &mut io::sink()))?;
    }
    for &number in order.as_slice() {
        let mut record = &bytes[starts[number as usize]..];
        outputs.iter_mut().try_for_each(|output| copy_part(&mut record, output))?;
    }
    Ok(())
}

/// Consecutive records, which the file holds in the order of their places.
struct Stretch<'a> {
    first_record: u32,
    region: Region<'a>,
}

fn sort_stretches<'a>(
    whole: Region<'a>,
    places: &Permutation,
    parts: usize,
    memory: usize,
) -> io::Result<Vec<Stretch<'a>>> {
    let mut source = BufReader::with_capacity(BUFFER_BYTES, whole.clone());
    let (mut stretches, mut start) = (Vec::new(), 0);
    let mut bytes = Vec::new();
    let mut records: Vec<(u32, Range<usize>)> = Vec::new();
    for (number, &place) in places.as_slice().iter().enumerate() {
        let record_start = bytes.len();
        for _ in 0..parts {
            let length = read_length(&mut source)?;
            bytes.extend_from_slice(&length.to_le_bytes());
            copy(&mut source, length, &mut bytes)?;
        }
        records.push((place, record_start..bytes.len()));
        // Stopping at half leaves room for the next record, and for either vector to be the larger.
        let is_full = bytes.len() + size_of_val(records.as_slice()) >= memory / 2;
        if !is_full && number + 1 < places.len() {
            continue;
        }
        let region = Region { range: start..start + bytes.len() as u64, ..whole.clone() };
        start = region.range.end;
        let first_record = (number + 1 - records.len()) as u32;
        records.sort_unstable_by_key(|record| record.0);
        let mut sorted = BufWriter::with_capacity(BUFFER_BYTES, region.clone());
        records.drain(..).try_for_each(|(_, range)| sorted.write_all(&bytes[range]))?;
        sorted.flush()?;
        bytes.clear();
        stretches.push(Stretch { first_record, region });
    }
    Ok(stretches)
}

/// A record's number tells its stretch, where it is the next in line. Nothing needs comparing.
fn merge(
    stretches: Vec<Stretch<'_>>,
    order: &Permutation,
    outputs: &mut [impl Write],
    memory: usize,
) -> io::Result<()> {
    let capacity = (memory / 2 / stretches.len()).clamp(LENGTH_BYTES, 4 * BUFFER_BYTES);
    let (first_records, mut sources): (Vec<_>, Vec<_>) = stretches
        .into_iter()
        .map(|stretch| (stretch.first_record, BufReader::with_capacity(capacity, stretch.region)))
        .unzip();
    for &number in order.as_slice() {
        let source = &mut sources[first_records.partition_point(|&first| first <= number) - 1];
        outputs.iter_mut().try_for_each(|output| copy_part(source, output))?;
    }
    Ok(())
}

fn copy_part(source: &mut impl BufRead, output: &mut impl Write) -> io::Result<()> {
    let length = read_length(source)?;
    copy(source, length, output)
}

fn read_length(source: &mut impl Read) -> io::Result<u64> {
    let mut length = [0; LENGTH_BYTES];
    source.read_exact(&mut length)?;
    Ok(u64::from_le_bytes(length))
}

fn copy(source: &mut impl BufRead, length: u64, output: &mut impl Write) -> io::Result<()> {
    let mut part = source.take(length);
    while part.limit() > 0 {
        let piece = part.fill_buf()?;
        let count = piece.len();
        if count == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        output.write_all(piece)?;
        part.consume(count);
    }
    Ok(())
}

/// A range of the file with its own position, so that many can be in use at once.
#[derive(Clone)]
struct Region<'a> {
    file: &'a File,
    folder: &'a Path,
    range: Range<u64>,
}

impl Region<'_> {
    /// Runs `transfer` on the file at this position, for up to `wanted` bytes.
    fn advance(
        &mut self,
        wanted: usize,
        transfer: impl FnOnce(&File, usize) -> io::Result<usize>,
    ) -> io::Result<usize> {
        let most = (self.range.end - self.range.start).min(wanted as u64) as usize;
        let sought = self.file.seek(SeekFrom::Start(self.range.start));
        let count = sought
            .and_then(|_| transfer(self.file, most))
            .map_err(|error| in_temporary_file(self.folder, &error))?;
        self.range.start += count as u64;
        Ok(count)
    }
}

impl Read for Region<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.advance(out.len(), |mut file, most| file.read(&mut out[..most]))
    }
}

impl Write for Region<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.advance(bytes.len(), |mut file, most| file.write(&bytes[..most]))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_output_does_not_depend_on_the_memory() {
        const RECORDS: u32 = 20_011;
        let part = |number: u32, mate: usize| {
            let repeats = if number % 9000 == 5 { BUFFER_BYTES / 4 } else { number as usize % 7 };
            format!("{number}/{mate} ").repeat(repeats)
        };
        let order = Permutation::new((0..RECORDS).map(|i| i * 7919 % RECORDS).collect()).unwrap();
        let expected = [0, 1].map(|mate| {
            order.as_slice().iter().flat_map(|&n| part(n, mate).into_bytes()).collect::<Vec<_>>()
        });
        for (holding, sorting) in [(1 << 30, 0), (1 << 20, 1 << 30), (0, 0)] {
            let mut store = Store::new(holding, None).unwrap();
            for number in 0..RECORDS {
                (0..2).for_each(|mate| store.push(part(number, mate).as_bytes()).unwrap());
            }
            assert_eq!(store.spilled == 0, holding == 1 << 30);
            let mut outputs = [Vec::new(), Vec::new()];
            store.write(&order, &mut outputs, sorting).unwrap();
            assert!(outputs == expected, "{holding}, {sorting}");
        }
    }
}
