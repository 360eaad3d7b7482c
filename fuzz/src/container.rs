//! The container and its codecs, on files whose checksums are made right first.

use std::fmt::Debug;

use bwx::bwx_io::container::{Error, Metadata, Reader, Sections, Tag, Writer};

const MEMORY_LIMIT: usize = 1 << 22;

/// Whatever opens must be usable, and whatever section decodes must survive being written and decoded again.
pub fn check(data: &[u8]) {
    let _ = open(data);
    let file = sealed(data);
    let Ok((metadata, tags, sections)) = open(&file) else { return };
    // Each byte of the file has a say in what is done with it.
    crate::index::use_file(&file, crc32fast::hash(data) as u8);
    for tag in tags {
        round_trip(&metadata, &sections, |s| s.symbols(tag), |w, symbols| w.symbols(tag, symbols));
        round_trip(&metadata, &sections, |s| s.bits(tag), |w, bits| w.bits(tag, &bits.0, bits.1));
        round_trip(&metadata, &sections, |s| s.names(tag), |w, names| w.names(tag, names));
        round_trip(
            &metadata,
            &sections,
            |s| s.integers(tag),
            |w, values: &Vec<u64>| w.integers(tag, values.clone()),
        );
    }
}

pub(crate) fn open(file: &[u8]) -> Result<(Metadata, Vec<Tag>, Sections), Error> {
    let reader = Reader::new(file)?;
    let (metadata, mut tags) = (reader.metadata().clone(), Vec::new());
    let sections = reader.sections(MEMORY_LIMIT, |tag| {
        tags.push(tag);
        true
    })?;
    Ok((metadata, tags, sections))
}

fn round_trip<T: PartialEq + Debug>(
    metadata: &Metadata,
    sections: &Sections,
    decode: impl Fn(&Sections) -> Result<T, Error>,
    encode: impl Fn(&mut Writer<&mut Vec<u8>>, &T) -> Result<u64, Error>,
) {
    let Ok(value) = decode(sections) else { return };
    let mut file = Vec::new();
    let mut writer = Writer::new(&mut file, metadata).unwrap();
    encode(&mut writer, &value).unwrap();
    writer.finish().unwrap();
    // Another count of runs can mean another layout, and so more memory.
    let copy = Reader::new(&file[..]).unwrap().sections(usize::MAX, |_| true).unwrap();
    assert_eq!(decode(&copy).unwrap(), value);
}

/// `file` with every checksum right, lengths cut to the bytes that are there, and a proper end.
fn sealed(mut file: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    // Takes a head of 16 bytes that ends in a length, and the body after it.
    let mut copy_pair = |file: &mut &[u8], length_bytes: usize| {
        let mut head = file.split_off(..20)?[..16].to_vec();
        let field = &mut head[16 - length_bytes..];
        let declared = field.iter().rfold(0, |length, &byte| length << 8 | usize::from(byte));
        let body = file.split_off(..declared.min(file.len()))?;
        field.copy_from_slice(&body.len().to_le_bytes()[..length_bytes]);
        *file = file.get(4..).unwrap_or_default();
        append_checked(&mut out, &head);
        append_checked(&mut out, body);
        Some(())
    };
    copy_pair(&mut file, 4);
    while !file.starts_with(b"END.") && copy_pair(&mut file, 8).is_some() {}

    let offset = out.len() as u64;
    append_checked(&mut out, b"END.\0\0\0\0\x08\0\0\0\0\0\0\0");
    append_checked(&mut out, &offset.to_le_bytes());
    out
}

fn append_checked(out: &mut Vec<u8>, bytes: &[u8]) {
    out.extend(bytes);
    out.extend(crc32fast::hash(bytes).to_le_bytes());
}
