use bwx_core::internal::varint;
use bwx_core::{Alphabet, Layout, Names, Rank, Symbol, SymbolVec, SymbolVecBuilder};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::frame::{Encoding, Frame, append_checksum};
use super::*;

const TAG: Tag = Tag::new(*b"TEST");
const MEMORY: usize = 1 << 28;
const BLOCK: usize = SymbolVec::BLOCK;

type FileWriter<'a> = Writer<&'a mut Vec<u8>>;

fn file_with(alphabet: Alphabet, write: impl FnOnce(&mut FileWriter) -> Result<u64>) -> Vec<u8> {
    let mut file = Vec::new();
    let mut writer = Writer::new(&mut file, &Metadata::new(Kind::Bwt, alphabet)).unwrap();
    write(&mut writer).unwrap();
    assert_eq!(writer.finish().unwrap(), file.len() as u64);
    file
}

fn open(file: &[u8]) -> Result<Sections> {
    Reader::new(file)?.sections(MEMORY, |_| true)
}

/// A file with right checksums around any payload.
fn forged(encoding: Encoding, payload: &[u8]) -> Sections {
    let mut file = file_with(Alphabet::Dna, |writer| writer.bytes(TAG, payload));
    let frame = |encoding| Frame { tag: TAG, encoding, length: payload.len() as u64 }.encode();
    let at = file.windows(20).position(|window| window == frame(Encoding::BYTES)).unwrap();
    file[at..at + 20].copy_from_slice(&frame(encoding));
    open(&file).unwrap()
}

fn varints(values: &[usize]) -> Vec<u8> {
    let mut bytes = Vec::new();
    values.iter().for_each(|&value| varint::put(&mut bytes, value));
    bytes
}

fn from_runs(alphabet: Alphabet, runs: impl IntoIterator<Item = (usize, usize)>) -> SymbolVec {
    let mut builder = SymbolVecBuilder::new(alphabet);
    for (code, length) in runs {
        builder.push(Symbol::new((code % alphabet.size()) as u16), length);
    }
    builder.finish().unwrap()
}

/// Returns the size of the file.
fn check_symbols(symbols: SymbolVec) -> usize {
    let write =
        |symbols: &SymbolVec| file_with(symbols.alphabet(), |writer| writer.symbols(TAG, symbols));
    let file = write(&symbols);
    for layout in [Layout::Dense, Layout::RunLength] {
        let decoded = open(&file).unwrap().symbols_as(TAG, layout).unwrap();
        assert_eq!((&decoded, decoded.layout()), (&symbols, layout));
        assert!(write(&decoded) == file, "the bytes depend on the layout");
    }
    file.len()
}

/// Returns the size of the file.
fn check_bits(len: usize, mut is_set: impl FnMut(usize) -> bool) -> usize {
    let mut words = vec![0u64; len.div_ceil(64)];
    (0..len).filter(|&i| is_set(i)).for_each(|i| words[i / 64] |= 1 << (i % 64));
    let mut with_junk = [&words[..], &[!0]].concat();
    with_junk[len / 64] |= !0 << (len % 64);
    let file = file_with(Alphabet::Dna, |writer| writer.bits(TAG, &with_junk, len));
    assert!(open(&file).unwrap().bits(TAG).unwrap() == (words, len), "{len} bits");
    file.len()
}

fn scramble(i: usize) -> usize {
    let mixed = (i + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32
}

fn of_every_type() -> Vec<u8> {
    file_with(Alphabet::Dna, |writer| {
        writer.symbols(
            Tag::new(*b"SYMS"),
            &from_runs(Alphabet::Dna, (0..40).map(|i| (scramble(i), 1 + i * i))),
        )?;
        writer.integers(Tag::new(*b"INTS"), [3u32, 1000, 0])?;
        writer.bits(Tag::new(*b"BITS"), &[!4, !0], 100)?;
        writer.names(Tag::new(*b"NAME"), &Names::from_iter(["read1", "read2"]))?;
        writer.bytes(Tag::new(*b"NONE"), b"")
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn symbols_round_trip(
        alphabet in prop::sample::select(&[Alphabet::Dna, Alphabet::Protein, Alphabet::Bytes]),
        distinct in prop::sample::select(&[1, 2, 6, 257]),
        runs in prop::collection::vec((0..257usize, prop_oneof![9 => 1..4usize, 1 => 1..3000usize]), 0..300),
    ) {
        check_symbols(from_runs(alphabet, runs.into_iter().map(|(code, length)| (code % distinct, length))));
    }

    #[test]
    fn integers_round_trip(values in prop::collection::vec(any::<u64>(), 0..400), shift in 0..64) {
        let values: Vec<u64> = values.into_iter().map(|value| value >> shift).collect();
        let file = file_with(Alphabet::Dna, |writer| writer.integers(TAG, values.iter().copied()));
        prop_assert_eq!(open(&file)?.integers::<u64>(TAG)?, values);
    }

    #[test]
    fn names_round_trip(ends in prop::collection::vec(prop::collection::vec(0..3u8, 0..4), 0..30), start in 0..300usize) {
        let names: Names = ends.into_iter().map(|end| [vec![0xff; start], end].concat()).collect();
        let file = file_with(Alphabet::Dna, |writer| writer.names(TAG, &names));
        prop_assert_eq!(open(&file)?.names(TAG)?, names);
    }
}

#[test]
fn runs_of_every_length_class_and_across_blocks_round_trip() {
    let lengths = (0..=20).flat_map(|bits| [(1 << bits) + 1, 1 << bits, (3 << bits) / 2]);
    check_symbols(from_runs(Alphabet::Dna, lengths.enumerate()));
    for len in [BLOCK - 1, BLOCK, BLOCK + 1] {
        check_symbols(from_runs(Alphabet::Bytes, [(256, len)]));
    }
}

#[test]
fn codes_too_long_for_the_direct_table_round_trip() {
    // Fibonacci frequencies make a Huffman tree a path.
    let frequencies =
        std::iter::successors(Some((1, 2)), |&(a, b)| Some((b, a + b))).map(|pair| pair.0);
    let lengths = [80, 64, 56, 48, 40, 32, 28, 24, 20, 16, 14, 12, 10, 8, 7, 6, 5, 4, 3, 2, 1];
    let runs = lengths
        .into_iter()
        .zip(frequencies)
        .flat_map(|(length, times)| std::iter::repeat_n(length, times));
    check_symbols(from_runs(Alphabet::Dna, runs.enumerate().map(|(i, length)| (i % 2, length))));
}

#[test]
fn random_dna_takes_little_more_than_its_entropy() {
    let len = 200_000;
    let bytes = check_symbols(from_runs(Alphabet::Dna, (0..len).map(|i| (1 + scramble(i) % 4, 1))));
    assert!(bytes * 8 < len * 21 / 10, "{bytes}");
}

#[test]
fn bits_round_trip_at_every_density() {
    for len in [0, 1, 7, 8, 63, 64, 65, 1000, BLOCK, BLOCK + 77] {
        for one_in in [1, 2, 9, 5000] {
            check_bits(len, |i| scramble(i).is_multiple_of(one_in));
            check_bits(len, |i| !scramble(i).is_multiple_of(one_in));
        }
        // A gap far above the mean has a long unary part.
        check_bits(len, |i| i < len / 20 || i + 1 == len);
    }
    assert!(check_bits(BLOCK, |i| !scramble(i).is_multiple_of(128)) < BLOCK / 128 * 9 / 8);
}

#[test]
fn metadata_round_trips_from_the_header_alone() {
    let mut metadata = Metadata::new(Kind::Automaton, Alphabet::Protein);
    (metadata.order, metadata.reversed) = (Order::Concat, true);
    (metadata.strings, metadata.symbols, metadata.runs, metadata.nodes) = (1, 1 << 40, 3, 4);
    let mut header = Vec::new();
    Writer::new(&mut header, &metadata).unwrap();
    assert_eq!(Reader::new(header.as_slice()).unwrap().metadata(), &metadata);
}

#[test]
fn unwanted_sections_are_skipped() {
    let (file, wanted) = (of_every_type(), Tag::new(*b"INTS"));
    let sections =
        Reader::new(file.as_slice()).unwrap().sections(MEMORY, |tag| tag == wanted).unwrap();
    assert_eq!(sections.integers::<u16>(wanted).unwrap(), [3, 1000, 0]);
    assert!(!sections.contains(Tag::new(*b"SYMS")));
    assert_eq!(sections.file_bytes(), file.len() as u64);
    assert!(matches!(sections.integers::<u8>(wanted), Err(Error::Damaged(_))));
    assert!(matches!(sections.names(wanted), Err(Error::Damaged(_))));
}

#[test]
fn every_cut_flip_and_addition_is_damage_even_in_a_skipped_section() {
    let file = of_every_type();
    let cuts = (0..file.len()).map(|len| file[..len].to_vec());
    let flips = (0..8 * file.len()).map(|bit| {
        let mut file = file.clone();
        file[bit / 8] ^= 1 << (bit % 8);
        file
    });
    let last_section = file.windows(4).position(|window| window == b"NONE").unwrap();
    let without_section = [&file[..last_section], &file[last_section + 24..]].concat();
    for damaged in cuts.chain(flips).chain([[&file[..], &[0]].concat(), without_section]) {
        for wanted in [false, true] {
            let result = Reader::new(damaged.as_slice())
                .and_then(|reader| reader.sections(MEMORY, |_| wanted));
            assert!(matches!(result, Err(Error::Damaged(_))), "{result:?}");
        }
    }
}

#[test]
fn a_newer_version_kind_or_encoding_says_to_upgrade() {
    let mut preamble = [&MAGIC[..], &[2, 0, 0, 0, 0, 0, 0, 0]].concat();
    append_checksum(&mut preamble);
    let file = of_every_type();
    let mut fields = [&[9], &file[21..56]].concat();
    append_checksum(&mut fields);
    let errors = [
        open(&preamble).unwrap_err(),
        open(&[&file[..20], &fields].concat()).unwrap_err(),
        forged(Encoding(99), b"").bytes(TAG).unwrap_err(),
    ];
    for (error, feature) in errors.iter().zip(["version 2", "kind 9", "encoding 99"]) {
        assert!(matches!(error, Error::Newer(what) if what.contains(feature)), "{error}");
    }
}

#[test]
fn other_files_are_named() {
    let files: [(&[u8], &str); 5] = [
        (b">r\nAC\n", "FASTA"),
        (b"@r\nA\n+\nI\n", "FASTQ"),
        (b"A", "text"),
        (b"\x1f\x8b\x08", "gzip"),
        (b"RLD\x03", "FMD"),
    ];
    for (file, name) in files {
        assert!(
            matches!(open(file), Err(Error::NotAnIndex { found, .. }) if found.contains(name)),
            "{name}"
        );
    }
}

#[test]
fn declared_sizes_are_refused_before_they_are_allocated() {
    let huge = varints(&[1 << 60, 0, 0, 0, 0, 0]);
    assert!(matches!(forged(Encoding::SYMBOLS, &huge).symbols(TAG), Err(Error::Damaged(_))));
    assert!(matches!(forged(Encoding::BITS, &huge).bits(TAG), Err(Error::Damaged(_))));
    assert!(matches!(
        forged(Encoding::INTEGERS, &huge).integers::<u8>(TAG),
        Err(Error::Damaged(_))
    ));
    assert!(matches!(forged(Encoding::NAMES, &huge).names(TAG), Err(Error::Damaged(_))));

    let one_run = from_runs(Alphabet::Dna, [(1, 4 * MEMORY)]);
    let sections = open(&file_with(Alphabet::Dna, |writer| writer.symbols(TAG, &one_run))).unwrap();
    assert_eq!(sections.symbols(TAG).unwrap(), one_run);
    assert!(matches!(sections.symbols_as(TAG, Layout::Dense), Err(Error::TooLarge { .. })));
}

#[test]
fn the_writer_refuses_what_could_not_be_read() {
    let mut writer = Writer::new(Vec::new(), &Metadata::new(Kind::Bwt, Alphabet::Dna)).unwrap();
    assert!(writer.symbols(TAG, &from_runs(Alphabet::Bytes, [(9, 1)])).is_err());
    assert!(writer.bits(TAG, &[0], 65).is_err());
    assert!(writer.bytes(Tag::END, b"").is_err());
    assert!(writer.bytes(TAG, b"").is_ok());
    assert!(writer.bytes(TAG, b"").is_err());
}
