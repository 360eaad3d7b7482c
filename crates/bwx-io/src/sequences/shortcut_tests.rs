//! The fast ways through usual files must give what the careful ways give.

use std::io::{Cursor, Write};

use bwx_core::Alphabet::Dna;

use super::*;

type Outcome = Result<(Vec<Vec<u8>>, Vec<Notice>), String>;

fn open(file: &[u8]) -> Result<Reader, Error> {
    let options = ReadOptions { alphabet: Some(Dna), ..ReadOptions::default() };
    Reader::from_reader("in", Cursor::new(file.to_vec()), &options)
}

fn in_batches(file: &[u8], limit: usize) -> Outcome {
    let read = || {
        let (mut reader, mut found) = (open(file)?, Vec::new());
        while let Some(batch) = reader.next_batch(|size| size.symbols <= limit)? {
            assert!(batch.strings.symbol_count() <= limit || batch.strings.len() == 1);
            found.extend(batch.strings.iter());
        }
        Ok((found, reader.notices()))
    };
    read().map_err(|error: Error| error.to_string())
}

fn one_by_one(file: &[u8]) -> Outcome {
    let read = || {
        let (mut reader, mut found) = (open(file)?, Vec::new());
        while let Some(record) = reader.next_record()? {
            found.push(record.letters().to_vec());
        }
        Ok((found, reader.notices()))
    };
    read().map_err(|error: Error| error.to_string())
}

#[test]
fn batches_of_fastq_hold_what_single_records_do() {
    let usual = "@r\nACGTN\n+\n@IIII\n".repeat(20);
    for (odd, is_sound) in [
        ("@odd\r\nacGT\r\n+odd\r\nIIII\r\n", true),
        ("@odd\nAURT\n+\nIIII\n", true),
        ("@odd\nAC\nGT\n+\nII\nII\n", true),
        ("@odd\nACGT\n+\nII\nII\n", true),
        ("@odd\nACGT \n+\nIIII \n\n", true),
        ("@odd\n\n+\n\n", true),
        ("@odd\nACGT\n+\nIIIII\n", false),
        ("@odd\nACGT\n+\nIII \n", false),
        ("@odd\nACET\n+\nIIII\n", false),
        ("odd\nACGT\n+\nIIII\n", false),
    ] {
        let file = [&usual, odd, &usual].concat();
        let expected = one_by_one(file.as_bytes());
        assert_eq!(expected.is_ok(), is_sound, "{odd:?}: {expected:?}");
        for limit in [1, 20, usize::MAX] {
            assert_eq!(in_batches(file.as_bytes(), limit), expected, "{odd:?}");
        }
    }
}

fn bgzf_block(contents: &[u8]) -> Vec<u8> {
    let header = flate2::GzBuilder::new().extra(*b"BC\x02\0\0\0");
    let mut encoder = header.write(Vec::new(), flate2::Compression::default());
    encoder.write_all(contents).unwrap();
    let mut block = encoder.finish().unwrap();
    let size = block.len() as u16 - 1;
    block[16..18].copy_from_slice(&size.to_le_bytes());
    block
}

#[test]
fn bgzf_reads_the_same_on_several_threads_as_on_one() {
    let pools = [1, 3].map(|count| rayon::ThreadPoolBuilder::new().num_threads(count).build());
    let read = |file: &[u8]| {
        let [alone, together] =
            pools.each_ref().map(|pool| pool.as_ref().unwrap().install(|| in_batches(file, 999)));
        assert_eq!(together, alone);
        alone
    };
    let reads: Vec<_> = (0..300).map(|index| b"GATTACA".repeat(1 + index % 9)).collect();
    let blocks: Vec<_> = reads.join(&b'\n').chunks(101).chain([&[][..]]).map(bgzf_block).collect();
    assert!(bgzf::is_open_block(&blocks[0]));
    let (file, before) = (blocks.concat(), blocks[..40].concat().len());
    assert_eq!(read(&file), Ok((reads.clone(), Vec::new())));
    assert_eq!(read(&file[..before]).unwrap().1, [Notice::UnclosedBgzf("in".into())]);

    for place in before..before + blocks[40].len() {
        let mut damaged = file.clone();
        damaged[place] ^= 0x10;
        // Some fields of a header have no bearing on the text.
        assert!(read(&damaged).ok().is_none_or(|(found, _)| found == reads), "{place}");
        assert!(read(&file[..place + 1]).is_err() || place + 1 == before + blocks[40].len());
    }
}
