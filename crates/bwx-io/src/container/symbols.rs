//! A symbol vector: its counts, then blocks of runs that threads code independently.

use bwx_core::internal::varint;
use bwx_core::{Alphabet, Layout, Rank, SymbolVec, accelerated};
use rayon::prelude::*;

use super::Result;
use super::payload::Payload;
use super::run_block::{BLOCK_ROWS, Block, Encoder, Ranking};

// The file's block size is fixed for good; decoding fills one block of the vector from each.
const _: () = assert!(BLOCK_ROWS == SymbolVec::BLOCK);

pub(super) fn encode(symbols: &SymbolVec) -> Vec<Vec<u8>> {
    let mut head = Vec::new();
    symbols.counts().iter().for_each(|&count| varint::put(&mut head, count));
    let ranking = Ranking::new(symbols.counts());
    let blocks = (0..symbols.len().div_ceil(BLOCK_ROWS)).into_par_iter().map_init(
        || Encoder::new(&ranking),
        |encoder, block| {
            let rows = block * BLOCK_ROWS..symbols.len().min((block + 1) * BLOCK_ROWS);
            accelerated(
                #[inline(always)]
                || encoder.encode(symbols, rows),
            )
        },
    );
    rayon::iter::once(head).chain(blocks).collect()
}

pub(super) fn decode(
    mut payload: Payload,
    alphabet: Alphabet,
    layout: Option<Layout>,
) -> Result<SymbolVec> {
    let counts = (0..alphabet.size()).map(|_| payload.varint()).collect::<Result<Vec<_>>>()?;
    let len = counts.iter().fold(0, |sum, count| count.saturating_add(sum));
    // Finding the blocks first refuses a length that the payload does not back.
    let blocks = (0..len.div_ceil(BLOCK_ROWS))
        .map(|_| Block::split_off(&mut payload))
        .collect::<Result<Vec<_>>>()?;
    payload.expect_end()?;

    let runs = blocks.iter().map(|block| block.runs).sum();
    let layout = layout.unwrap_or_else(|| Layout::choose(len, runs));
    let distinct = 1 + counts[1..].iter().filter(|&&count| count > 0).count();
    payload.expect_memory(layout.memory(alphabet, distinct, len, runs))?;
    let ranking = Ranking::new(&counts);
    SymbolVec::from_blocks(alphabet, &counts, layout, |rows, sink| {
        let block = &blocks[rows.start / BLOCK_ROWS];
        accelerated(
            #[inline(always)]
            || block.decode(&ranking, rows.len(), sink),
        )
    })
}
