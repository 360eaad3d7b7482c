//! The start of a file, and telling a damaged index from a newer one and from another file.

use std::io::{self, Read};

use super::frame::{append_checksum, checked};
use super::{Error, Metadata, Result, metadata};

/// The first bytes of every `.bwx` file.
pub const MAGIC: [u8; 8] = *b"\x89BWX\r\n\x1a\n";

const VERSION: u32 = 1;

/// Magic, version, metadata length and a checksum. Every version starts so, which is what lets a
/// reader tell a newer file from a damaged version number.
const PREAMBLE_BYTES: usize = 20;

pub(super) fn encode(metadata: &Metadata) -> Result<Vec<u8>> {
    let mut fields = metadata.encode()?;
    let mut header =
        [&MAGIC[..], &VERSION.to_le_bytes(), &(fields.len() as u32).to_le_bytes()].concat();
    append_checksum(&mut header);
    append_checksum(&mut fields);
    header.append(&mut fields);
    Ok(header)
}

/// Returns the metadata and the number of bytes read.
pub(super) fn read(input: &mut impl Read) -> Result<(Metadata, u64)> {
    let mut preamble = Vec::new();
    input.by_ref().take(PREAMBLE_BYTES as u64).read_to_end(&mut preamble).map_err(|error| {
        match error.kind() {
            io::ErrorKind::IsADirectory => {
                Error::NotAnIndex { found: "a folder", advice: "name a file" }
            }
            _ => Error::Io(error),
        }
    })?;
    if preamble.is_empty() {
        return Err(Error::damaged("the file is empty"));
    }
    if !starts_like_an_index(&preamble) {
        return Err(identify(&preamble));
    }
    if preamble.len() < PREAMBLE_BYTES {
        return Err(Error::cut_short());
    }
    let preamble = checked(&preamble, "the header")?;
    if !preamble.starts_with(&MAGIC) {
        return Err(identify(preamble));
    }
    let field = |at: usize| u32::from_le_bytes(std::array::from_fn(|i| preamble[at + i]));
    let (version, length) = (field(8), field(12) as usize);
    if version > VERSION {
        return Err(Error::Newer(format!("format version {version}")));
    }
    if version == 0 || length > metadata::MAX_BYTES {
        return Err(Error::damaged("the header is malformed"));
    }

    let mut fields = vec![0; length + 4];
    input.read_exact(&mut fields).map_err(Error::from_read)?;
    Ok((
        Metadata::decode(checked(&fields, "the metadata")?)?,
        (PREAMBLE_BYTES + fields.len()) as u64,
    ))
}

/// Allows for damage to the magic itself: a wrong byte, or line ends changed in transit.
fn starts_like_an_index(start: &[u8]) -> bool {
    let wrong = start.iter().zip(MAGIC).filter(|&(&found, expected)| found != expected).count();
    wrong == 0 || (wrong == 1 && start.len() >= MAGIC.len()) || start.starts_with(&MAGIC[..4])
}

fn identify(start: &[u8]) -> Error {
    const BUILD: &str = "build an index of its sequences";
    const IMPORT: &str = "import it";
    const COMPRESSED: &str = "build an index of its sequences, or decompress an index first";
    const SIGNATURES: [(&[u8], &str, &str); 9] = [
        (b">", "a FASTA file", BUILD),
        (b"@", "a FASTQ file", BUILD),
        (b"\x1f\x8b", "a gzip file", COMPRESSED),
        (b"\x28\xb5\x2f\xfd", "a zstd file", COMPRESSED),
        (b"BZh", "a bzip2 file", COMPRESSED),
        (b"\xfd7zXZ", "an xz file", COMPRESSED),
        (b"RLD\x03", "an FMD file", IMPORT),
        (b"BRE\x01", "a BRE file", IMPORT),
        (b"\x93NUMPY", "an npy file", IMPORT),
    ];
    let is_text = start.iter().all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace());
    let (found, advice) = match SIGNATURES
        .iter()
        .find(|(signature, ..)| start.starts_with(signature))
    {
        Some(&(_, found, advice)) => (found, advice),
        None if is_text => ("a text file", "build an index of its sequences, or import its BWT"),
        None => ("a file of an unknown format", BUILD),
    };
    Error::NotAnIndex { found, advice }
}
