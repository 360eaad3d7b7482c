//! What surrounds a section's payload: its tag, encoding, length and checksums.

use std::fmt;
use std::io::Read;

use super::{Error, Result};

/// The four-byte name of a section, unique within a file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tag([u8; 4]);

impl Tag {
    /// Closes every file, so that a cut between two sections is noticed.
    pub(super) const END: Self = Self(*b"END.");

    /// A tag of these bytes, by convention printable. `END.` is reserved.
    pub const fn new(bytes: [u8; 4]) -> Self {
        Self(bytes)
    }
}

impl fmt::Display for Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.trim_ascii_end().escape_ascii().fmt(f)
    }
}

impl fmt::Debug for Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Tag({self})")
    }
}

/// How a payload is coded. Not an enum, because a reader must step over encodings it does not know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Encoding(pub(super) u32);

impl Encoding {
    pub(super) const BYTES: Self = Self(0);
    pub(super) const INTEGERS: Self = Self(1);
    pub(super) const BITS: Self = Self(2);
    pub(super) const SYMBOLS: Self = Self(3);
    pub(super) const NAMES: Self = Self(4);

    pub(super) fn is_known(self) -> bool {
        self.0 <= Self::NAMES.0
    }
}

/// Precedes a payload. It has a checksum of its own, so a damaged length is never acted on.
pub(super) struct Frame {
    pub(super) tag: Tag,
    pub(super) encoding: Encoding,
    pub(super) length: u64,
}

impl Frame {
    const BYTES: usize = 20;

    pub(super) fn encode(&self) -> Vec<u8> {
        let mut bytes =
            [&self.tag.0[..], &self.encoding.0.to_le_bytes(), &self.length.to_le_bytes()].concat();
        append_checksum(&mut bytes);
        bytes
    }

    pub(super) fn read(input: &mut impl Read) -> Result<Self> {
        let mut bytes = [0; Self::BYTES];
        input.read_exact(&mut bytes).map_err(Error::from_read)?;
        let bytes = checked(&bytes, "the start of a section")?;
        Ok(Self {
            tag: Tag(std::array::from_fn(|i| bytes[i])),
            encoding: Encoding(u32::from_le_bytes(std::array::from_fn(|i| bytes[4 + i]))),
            length: u64::from_le_bytes(std::array::from_fn(|i| bytes[8 + i])),
        })
    }

    /// The size of the whole section: frame, payload and the payload's checksum.
    pub(super) fn section_bytes(&self) -> u64 {
        Self::BYTES as u64 + self.length + 4
    }
}

pub(super) fn append_checksum(bytes: &mut Vec<u8>) {
    let checksum = crc32fast::hash(bytes);
    bytes.extend(checksum.to_le_bytes());
}

/// Verifies the checksum that ends `bytes` and returns what precedes it.
pub(super) fn checked<'a>(bytes: &'a [u8], what: &str) -> Result<&'a [u8]> {
    match bytes.split_last_chunk() {
        Some((body, &checksum)) if crc32fast::hash(body) == u32::from_le_bytes(checksum) => {
            Ok(body)
        }
        _ => Err(Error::damaged(format!("{what} fails its checksum"))),
    }
}
