//! FMD: Elias-delta codes of runs in 64-byte blocks, each opening with the counts of the block
//! before it, and then an index of the blocks.

use std::io::{Read, Write};

use bwx_core::{Rank, Symbol, SymbolVec};

use super::runs::{Collector, DNA_SYMBOLS, try_for_each_run};
use super::{Error, Format, Result, Source};

const BLOCK_WORDS: usize = 8;
/// ropebwt allocates this many blocks at a time, and leaves the last word of them unused.
const CHUNK_BLOCKS: usize = 1 << 20;
const SYMBOL_BITS: u32 = 3;
/// log2 of `BLOCK_WORDS`, and the size of the alphabet, as two 16-bit numbers.
const GEOMETRY: [u8; 4] = [3, 0, DNA_SYMBOLS as u8, 0];
/// The words of a block header, by the type in its top two bits.
const HEADER_WORDS: [usize; 3] = [2, 4, 7];
const TYPE_SHIFT: u32 = 62;
const FRAME_BYTES: u64 = 8 * (1 + DNA_SYMBOLS as u64);

type Block = [u64; BLOCK_WORDS];

/// The number of symbols in a stretch, and then the number of each.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Counts([u64; 1 + DNA_SYMBOLS]);

impl Counts {
    fn total(&self) -> u64 {
        self.0[0]
    }

    fn add_run(&mut self, code: u8, length: u64) {
        self.0[0] += length;
        self.0[1 + usize::from(code)] += length;
    }

    fn add(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(count, more)| *count += more);
    }

    /// A block that holds only the header for these counts, and the words of that header.
    fn to_header(self) -> (Block, usize) {
        let header_type =
            usize::from(self.total() >= 1 << 14) + usize::from(self.total() >= 1 << 30);
        let mut block = Block::default();
        for (i, count) in self.0.into_iter().enumerate() {
            let bit = i * (16 << header_type);
            block[bit / 64] |= count << (bit % 64);
        }
        block[0] |= (header_type as u64) << TYPE_SHIFT;
        (block, HEADER_WORDS[header_type])
    }

    /// The inverse of `to_header`, for a header written here.
    fn from_header(header: &[u64]) -> Self {
        let width = 16 << (header[0] >> TYPE_SHIFT);
        Self(std::array::from_fn(|i| {
            let word = i * width / 64;
            let counters =
                if word == 0 { header[0] & ((1 << TYPE_SHIFT) - 1) } else { header[word] };
            counters >> (i * width % 64) & u64::MAX >> (64 - width)
        }))
    }
}

/// log2 of the symbols from one frame to the next. Readers derive it, so the formula is binding.
fn frame_shift(symbols: u64, blocks: u64) -> u32 {
    (symbols / (blocks + 1)).checked_ilog2().map_or(3, |log| log + 4)
}

fn frame_count(symbols: u64, blocks: u64) -> u64 {
    u128::from(symbols).div_ceil(1 << frame_shift(symbols, blocks)) as u64 + 1
}

/// Packs runs into blocks.
struct Packer {
    closed: Vec<u64>,
    block: Block,
    header_words: usize,
    counts: Counts,
    next_bit: usize,
    end_bit: usize,
}

impl Packer {
    fn new() -> Self {
        let (block, header_words) = Counts::default().to_header();
        let (next_bit, end_bit) = (64 * header_words, 64 * BLOCK_WORDS);
        Self {
            closed: Vec::new(),
            block,
            header_words,
            counts: Counts::default(),
            next_bit,
            end_bit,
        }
    }

    #[inline]
    fn push(&mut self, code: u8, length: u64) -> Result<()> {
        let unsupported = |what| Err(Error::Unsupported { format: Format::Fmd, what });
        if length > u64::from(u32::MAX) {
            return unsupported("a run of 2^32 symbols or more");
        }
        let low_bits = length.ilog2();
        let delta = u64::from(low_bits + 1) << low_bits | (length ^ 1 << low_bits);
        let width = (2 * (low_bits + 1).ilog2() + 1 + low_bits + SYMBOL_BITS) as usize;
        // A payload is never full to its last bit.
        if self.next_bit + width >= self.end_bit {
            self.close_block();
            if self.next_bit + width >= self.end_bit {
                return unsupported("2^30 symbols in the block before the last of a chunk");
            }
        }
        let field = (delta << SYMBOL_BITS | u64::from(code)) << (64 - width);
        let (word, offset) = (self.next_bit / 64, self.next_bit % 64);
        self.block[word] |= field >> offset;
        // In the last word nothing spills over, so any index will do.
        self.block[(word + 1) % BLOCK_WORDS] |= field << 1 << (63 - offset);
        self.next_bit += width;
        self.counts.add_run(code, length);
        Ok(())
    }

    fn close_block(&mut self) {
        self.closed.extend(self.block);
        (self.block, self.header_words) = std::mem::take(&mut self.counts).to_header();
        let ends_chunk = (self.closed.len() / BLOCK_WORDS + 1).is_multiple_of(CHUNK_BLOCKS);
        self.next_bit = 64 * self.header_words;
        self.end_bit = 64 * (BLOCK_WORDS - usize::from(ends_chunk));
    }

    /// The blocks and the closing header.
    fn finish(mut self) -> Vec<u64> {
        self.close_block();
        self.closed.extend(&self.block[..self.header_words]);
        self.closed
    }
}

pub(super) fn write(symbols: &SymbolVec, output: &mut impl Write) -> Result<()> {
    let mut packer = Packer::new();
    try_for_each_run(symbols, |code, length| packer.push(code, length))?;
    let data = packer.finish();
    let (total, blocks) = (symbols.len() as u64, data.len() / BLOCK_WORDS);
    let frames = frame_count(total, blocks as u64);

    output.write_all(Format::Fmd.magic())?;
    output.write_all(&GEOMETRY)?;
    let mut write_words =
        |words: &[u64]| words.iter().try_for_each(|word| output.write_all(&word.to_le_bytes()));
    write_words(&[0, 8 * data.len() as u64, frames])?;
    write_words(&std::array::from_fn::<_, DNA_SYMBOLS, _>(|code| {
        symbols.count(Symbol::new(code as u16)) as u64
    }))?;
    write_words(&data)?;

    // A frame names the last block that starts strictly before its position.
    let (mut block, mut before) = (0, Counts::default());
    for frame in 0..frames {
        let position = u128::from(frame) << frame_shift(total, blocks as u64);
        while block < blocks {
            let inside = Counts::from_header(&data[(block + 1) * BLOCK_WORDS..]);
            if u128::from(before.total() + inside.total()) >= position {
                break;
            }
            before.add(&inside);
            block += 1;
        }
        write_words(&[(block * BLOCK_WORDS) as u64])?;
        write_words(&before.0[1..])?;
    }
    Ok(())
}

pub(super) fn read(source: &mut Source<impl Read>, collector: &mut Collector) -> Result<()> {
    if source.array()? != GEOMETRY {
        return Err(source.unsupported("another alphabet or block size than ropebwt's"));
    }
    let [_reserved, data_bytes, frames] = source.words()?;
    let declared: [u64; DNA_SYMBOLS] = source.words()?;
    collector.expect_room(declared.iter().fold(0, |sum, &count| count.saturating_add(sum)))?;

    let blocks = data_bytes / (8 * BLOCK_WORDS as u64);
    let (mut previous, mut totals) = (Counts::default(), Counts::default());
    for _ in 0..blocks {
        let block: Block = source.words()?;
        let (header, header_words) = previous.to_header();
        if block[..header_words] != header[..header_words] {
            return Err(source.damaged("the counts of a block differ from its runs"));
        }
        previous = read_payload(&block[header_words..], collector)?;
        totals.add(&previous);
    }

    let (closing, closing_words) = previous.to_header();
    for &expected in &closing[..closing_words] {
        if source.words()? != [expected] {
            return Err(source.damaged("the counts of a block differ from its runs"));
        }
    }
    let sizes_agree = data_bytes % (8 * BLOCK_WORDS as u64) == 8 * closing_words as u64
        && blocks > 0
        && frames == frame_count(totals.total(), blocks);
    if !sizes_agree || totals.0[1..] != declared {
        return Err(source.damaged("its header differs from its runs"));
    }
    // The frames only repeat the counts, for readers that do not decode everything.
    source.skip(frames * FRAME_BYTES)
}

fn read_payload(words: &[u64], collector: &mut Collector) -> Result<Counts> {
    let bits_from = |bit: u32| {
        let word = |i: usize| words.get(i).copied().unwrap_or(0);
        let first = bit as usize / 64;
        word(first) << (bit % 64) | word(first + 1) >> 1 >> (63 - bit % 64)
    };
    let (mut counts, mut bit) = (Counts::default(), 0);
    loop {
        let window = bits_from(bit);
        let zeros = window.leading_zeros();
        if zeros > 5 {
            return Ok(counts);
        }
        let prefix_bits = 2 * zeros + 1;
        let low_bits = (window >> (64 - prefix_bits)) as u32 - 1;
        let length = (1 << 63 | bits_from(bit + prefix_bits) >> 1) >> (63 - low_bits);
        let code = (bits_from(bit + prefix_bits + low_bits) >> (64 - SYMBOL_BITS)) as u8;
        bit += prefix_bits + low_bits + SYMBOL_BITS;
        if usize::from(code) >= DNA_SYMBOLS || bit as usize > 64 * words.len() {
            return Err(Error::Damaged { format: Format::Fmd, why: "it holds an impossible run" });
        }
        collector.push(code, length)?;
        counts.add_run(code, length);
    }
}
