//! Writes the compressed forms of an input, at gzip's default level.

use std::io::{self, Read, Write};

use anyhow::Result;
use flate2::write::GzEncoder;
use flate2::{Compression, GzBuilder};

/// What `bgzip` puts into one block.
const BGZF_BLOCK_BYTES: u64 = 0xff00;
/// Where a block's header gives its size less one.
const BGZF_SIZE_AT: usize = 16;

pub(super) fn write_gzip(mut plain: impl Read, out: &mut dyn Write) -> Result<()> {
    let mut encoder = GzEncoder::new(out, Compression::default());
    io::copy(&mut plain, &mut encoder)?;
    Ok(encoder.try_finish()?)
}

/// An empty block closes the file.
pub(super) fn write_bgzf(mut plain: impl Read, out: &mut dyn Write) -> Result<()> {
    loop {
        let header = GzBuilder::new().extra(*b"BC\x02\0\0\0");
        let mut encoder = header.write(Vec::new(), Compression::default());
        let taken = io::copy(&mut plain.by_ref().take(BGZF_BLOCK_BYTES), &mut encoder)?;
        let mut block = encoder.finish()?;
        let size = u16::try_from(block.len() - 1)?;
        block[BGZF_SIZE_AT..][..2].copy_from_slice(&size.to_le_bytes());
        out.write_all(&block)?;
        if taken == 0 {
            return Ok(());
        }
    }
}
