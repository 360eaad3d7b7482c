//! The compression formats: how each starts, how much memory it asks for, and its decoder.

use std::io::{self, Read};

use super::lookahead::Lookahead;

/// The bytes of a stream that tell its format and its window.
pub(super) const HEADER_BYTES: usize = 48;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Codec {
    Gzip,
    Zstd,
    Bzip2,
    Xz,
    Lzma,
}

impl Codec {
    /// The format of a stream that starts so.
    pub(super) fn recognize(start: &[u8]) -> Option<Self> {
        Some(match start {
            [0x1f, 0x8b, 8, ..] | [0x1f, 0x8b] => Self::Gzip,
            [0x28, 0xb5, 0x2f, 0xfd, ..]
            | [0x28, 0xb5, 0x2f]
            | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Self::Zstd,
            [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..]
            | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, 0x72, 0x45, ..] => Self::Bzip2,
            [0xfd, b'7', b'z', b'X', ..] => Self::Xz,
            _ => return lzma_window(start).map(|_| Self::Lzma),
        })
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
            Self::Bzip2 => "bzip2",
            Self::Xz => "xz",
            Self::Lzma => "lzma",
        }
    }

    /// The most earlier output that the decoder of a stream with this start will hold.
    pub(super) fn window(self, start: &[u8]) -> u64 {
        match self {
            Self::Gzip => None,
            Self::Zstd => zstd_window(start),
            // Blocks are a digit times 100 kB, and take four bytes for each of theirs.
            Self::Bzip2 => start.get(3).map(|digit| u64::from(digit & 15) * 400_000),
            Self::Xz => xz_window(start),
            Self::Lzma => lzma_window(start),
        }
        .unwrap_or(0)
    }
}

fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

/// A frame states its window, the size of its contents, or both: RFC 8878, section 3.1.1.1.
fn zstd_window(start: &[u8]) -> Option<u64> {
    let [0x28, _, _, _, flags, rest @ ..] = start else { return None };
    let is_one_segment = flags & 0x20 != 0;
    let (descriptor, rest) = rest.split_at_checked(usize::from(!is_one_segment))?;
    let window = descriptor.first().map(|&byte| (8 + u64::from(byte & 7)) << (7 + (byte >> 3)));
    let size = rest.get([0, 1, 2, 4][usize::from(flags & 3)]..)?;
    let size = match flags >> 6 {
        0 if !is_one_segment => None,
        1 => Some(little_endian(size.get(..2)?) + 256),
        width => Some(little_endian(size.get(..1 << width)?)),
    };
    window.into_iter().chain(size).min()
}

/// The dictionary of the first block, whose header lists its filters after up to two sizes.
fn xz_window(start: &[u8]) -> Option<u64> {
    const LZMA2: u8 = 0x21;
    let [1..=255, flags, rest @ ..] = start.get(12..)? else { return None };
    let mut rest = rest;
    for _ in 0..(flags >> 6).count_ones() {
        rest = &rest[rest.iter().position(|&byte| byte < 0x80)? + 1..];
    }
    loop {
        match *rest {
            [LZMA2, 1, bits @ 0..=40, ..] => {
                return Some((2 + u64::from(bits & 1)) << (11 + bits / 2));
            }
            [_, length, ..] => rest = rest.get(2 + usize::from(length)..)?,
            _ => return None,
        }
    }
}

/// The format has no signature, so each field must be one that an encoder would write.
fn lzma_window(start: &[u8]) -> Option<u64> {
    let [0..225, fields @ .., 0] = start.first_chunk::<14>()? else { return None };
    let (window, size) = (little_endian(&fields[..4]), little_endian(&fields[4..]));
    let is_round = window >= 4096 && window >> window.trailing_zeros() <= 3;
    // Only the usual properties may go with a stated size, which many binary files seem to have.
    (is_round && (size == u64::MAX || (start[0] == 0x5d && size < 1 << 38)))
        .then_some(window.min(size))
}

/// The decoder of one stream. It takes no byte of what follows.
pub(super) enum Decoder {
    Gzip(Box<flate2::bufread::GzDecoder<Lookahead>>),
    #[cfg(feature = "zstd")]
    Zstd(zstd::Decoder<'static, Lookahead>),
    #[cfg(feature = "bzip2")]
    Bzip2(bzip2::bufread::BzDecoder<Lookahead>),
    #[cfg(feature = "xz")]
    Xz(liblzma::bufread::XzDecoder<Lookahead>),
}

impl Decoder {
    pub(super) fn new(codec: Codec, input: Lookahead) -> io::Result<Self> {
        Ok(match codec {
            Codec::Gzip => Self::Gzip(Box::new(flate2::bufread::GzDecoder::new(input))),
            #[cfg(feature = "zstd")]
            Codec::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(input)?.single_frame();
                // Sequence archives are often packed with `zstd --long=31`.
                decoder.window_log_max(if usize::BITS < 64 { 30 } else { 31 })?;
                Self::Zstd(decoder)
            }
            #[cfg(feature = "bzip2")]
            Codec::Bzip2 => Self::Bzip2(bzip2::bufread::BzDecoder::new(input)),
            #[cfg(feature = "xz")]
            Codec::Xz => Self::Xz(liblzma::bufread::XzDecoder::new(input)),
            #[cfg(feature = "xz")]
            Codec::Lzma => {
                let stream = liblzma::stream::Stream::new_lzma_decoder(u64::MAX)?;
                Self::Xz(liblzma::bufread::XzDecoder::new_stream(input, stream))
            }
            #[cfg(not(feature = "xz"))]
            Codec::Xz | Codec::Lzma => return Err(crate::features::left_out("xz")),
            #[cfg(not(feature = "zstd"))]
            Codec::Zstd => return Err(crate::features::left_out("zstd")),
            #[cfg(not(feature = "bzip2"))]
            Codec::Bzip2 => return Err(crate::features::left_out("bzip2")),
        })
    }

    pub(super) fn into_input(self) -> Lookahead {
        match self {
            Self::Gzip(decoder) => decoder.into_inner(),
            #[cfg(feature = "zstd")]
            Self::Zstd(decoder) => decoder.finish(),
            #[cfg(feature = "bzip2")]
            Self::Bzip2(decoder) => decoder.into_inner(),
            #[cfg(feature = "xz")]
            Self::Xz(decoder) => decoder.into_inner(),
        }
    }
}

impl Read for Decoder {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Gzip(decoder) => decoder.read(out),
            #[cfg(feature = "zstd")]
            Self::Zstd(decoder) => decoder.read(out),
            #[cfg(feature = "bzip2")]
            Self::Bzip2(decoder) => decoder.read(out),
            #[cfg(feature = "xz")]
            Self::Xz(decoder) => decoder.read(out),
        }
    }
}
