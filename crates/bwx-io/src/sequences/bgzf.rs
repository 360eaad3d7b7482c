//! Inflates the blocks of a BGZF file side by side. Each is a gzip stream that states its own size.

use std::io::Read;

use flate2::bufread::GzDecoder;
use rayon::ThreadPool;
use rayon::prelude::*;

use super::lookahead::Lookahead;

/// The empty block that closes a file. Every block starts with the same 16 bytes.
const END: &[u8; 28] = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0\x1b\0\x03\0\0\0\0\0\0\0\0\0";
const START_BYTES: usize = 16;
const LARGEST_BLOCK: usize = 1 << 16;
const BLOCKS_PER_THREAD: usize = 8;
/// More would only wait for the one thread that parses.
const MOST_THREADS: usize = 8;

/// Whether these bytes start a block after which the file must go on.
pub(super) fn is_open_block(start: &[u8]) -> bool {
    start.starts_with(&END[..START_BYTES]) && !start.starts_with(END)
}

pub(super) struct Blocks {
    pool: ThreadPool,
    inflated: Vec<u8>,
    /// The part of `inflated` that is still to be read.
    unread: std::ops::Range<usize>,
}

impl Blocks {
    /// `None` unless there are several threads to be had.
    pub(super) fn new(threads: usize) -> Option<Self> {
        let pool = (threads > 1).then(|| bwx_core::internal::pool(threads.min(MOST_THREADS)))?;
        Some(Blocks { pool: pool.ok()?, inflated: Vec::new(), unread: 0..0 })
    }

    /// Inflates some blocks from the start of `input`, and returns whether there were any. It leaves
    /// a damaged one, and all else that is unusual, to the decoder that can say what is wrong.
    pub(super) fn inflate(&mut self, input: &mut Lookahead) -> bool {
        let (mut sizes, mut taken) = (Vec::new(), 0);
        while sizes.len() < BLOCKS_PER_THREAD * self.pool.current_num_threads()
            && let Some((packed, unpacked)) = sizes_at(input, taken)
        {
            sizes.push((taken..taken + packed, unpacked));
            taken += packed;
        }
        let total = sizes.iter().map(|(_, unpacked)| unpacked).sum();
        self.inflated.resize(self.inflated.len().max(total), 0);

        let (buffered, mut room) = (input.buffered(), self.inflated.as_mut_slice());
        let tasks = sizes.iter().filter_map(|(packed, unpacked)| {
            Some((&buffered[packed.clone()], room.split_off_mut(..*unpacked)?))
        });
        let tasks = Vec::from_iter(tasks).into_par_iter().with_max_len(1);
        let damaged =
            self.pool.install(|| tasks.position_first(|(block, out)| !inflate(block, out)));
        sizes.truncate(damaged.unwrap_or(sizes.len()));

        self.unread = 0..sizes.iter().map(|(_, unpacked)| unpacked).sum();
        sizes.last().map(|(packed, _)| input.advance(packed.end)).is_some()
    }

    /// Hands out what has been inflated. 0 means that nothing is left.
    pub(super) fn read(&mut self, out: &mut [u8]) -> usize {
        let count = out.len().min(self.unread.len());
        out[..count].copy_from_slice(&self.inflated[self.unread.start..][..count]);
        self.unread.start += count;
        count
    }
}

/// The sizes of the open block at this offset, packed and unpacked, if all of it is there.
fn sizes_at(input: &mut Lookahead, offset: usize) -> Option<(usize, usize)> {
    let start =
        input.peek(offset + END.len()).get(offset..).filter(|start| is_open_block(start))?;
    let packed = 1 + usize::from(u16::from_le_bytes(*start[START_BYTES..].first_chunk()?));
    let block = input.peek(offset + packed).get(offset..offset + packed)?;
    let unpacked = u32::from_le_bytes(*block.last_chunk()?) as usize;
    (unpacked <= LARGEST_BLOCK).then_some((packed, unpacked))
}

/// Whether the block is one sound stream of exactly this size.
fn inflate(block: &[u8], out: &mut [u8]) -> bool {
    let mut decoder = GzDecoder::new(block);
    decoder.read_exact(out).is_ok()
        && matches!(decoder.read(&mut [0]), Ok(0))
        && decoder.into_inner().is_empty()
}
