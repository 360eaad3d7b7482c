//! Compression in independent blocks. All four formats read concatenated streams as one.

use std::io::{self, Write};
use std::path::Path;

use rayon::prelude::*;

pub(super) const BLOCK_BYTES: usize = 1 << 20;

#[derive(Clone, Copy)]
pub(super) enum Codec {
    Gzip,
    #[cfg(feature = "zstd")]
    Zstd,
    #[cfg(feature = "bzip2")]
    Bzip2,
    #[cfg(feature = "xz")]
    Xz,
}

impl Codec {
    /// Fails if the extension asks for a compression whose feature is off.
    pub(super) fn from_extension(path: &Path) -> io::Result<Option<Self>> {
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        Ok(Some(match extension.to_ascii_lowercase().as_str() {
            "gz" | "gzip" => Self::Gzip,
            #[cfg(feature = "zstd")]
            "zst" | "zstd" => Self::Zstd,
            #[cfg(not(feature = "zstd"))]
            "zst" | "zstd" => return Err(crate::features::left_out("zstd")),
            #[cfg(feature = "bzip2")]
            "bz2" => Self::Bzip2,
            #[cfg(not(feature = "bzip2"))]
            "bz2" => return Err(crate::features::left_out("bzip2")),
            #[cfg(feature = "xz")]
            "xz" => Self::Xz,
            #[cfg(not(feature = "xz"))]
            "xz" => return Err(crate::features::left_out("xz")),
            _ => return Ok(None),
        }))
    }

    /// An encoder, with the block before and after.
    pub(super) fn memory_per_block(self) -> usize {
        let encoder_mebibytes = match self {
            Self::Gzip => 1,
            #[cfg(feature = "zstd")]
            Self::Zstd => 3,
            #[cfg(feature = "bzip2")]
            Self::Bzip2 => 8,
            #[cfg(feature = "xz")]
            Self::Xz => 14,
        };
        (encoder_mebibytes << 20) + 2 * BLOCK_BYTES
    }

    pub(super) fn write_blocks(self, bytes: &[u8], sink: &mut impl Write) -> io::Result<()> {
        if bytes.is_empty() {
            return sink.write_all(&self.compress(bytes)?);
        }
        let blocks: Vec<_> =
            bytes.par_chunks(BLOCK_BYTES).map(|block| self.compress(block)).collect();
        blocks.into_iter().try_for_each(|block| sink.write_all(&block?))
    }

    /// One complete stream with a checksum, at the default level of the format's own tool.
    fn compress(self, block: &[u8]) -> io::Result<Vec<u8>> {
        match self {
            Self::Gzip => {
                let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
                encoder.write_all(block)?;
                encoder.finish()
            }
            #[cfg(feature = "zstd")]
            Self::Zstd => {
                let mut encoder = zstd::bulk::Compressor::new(zstd::DEFAULT_COMPRESSION_LEVEL)?;
                encoder.include_checksum(true)?;
                encoder.compress(block)
            }
            #[cfg(feature = "bzip2")]
            Self::Bzip2 => {
                let level = bzip2::Compression::best();
                let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), level);
                encoder.write_all(block)?;
                encoder.finish()
            }
            #[cfg(feature = "xz")]
            Self::Xz => {
                use liblzma::stream::{Check, Filters, LzmaOptions, Stream};
                // A dictionary larger than the block would only cost memory.
                let mut options = LzmaOptions::new_preset(6)?;
                options.dict_size(BLOCK_BYTES as u32);
                let stream =
                    Stream::new_stream_encoder(Filters::new().lzma2(&options), Check::Crc64)?;
                let mut encoder = liblzma::write::XzEncoder::new_stream(Vec::new(), stream);
                encoder.write_all(block)?;
                encoder.finish()
            }
        }
    }
}
