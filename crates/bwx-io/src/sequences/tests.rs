use std::io::{self, Read};

use bwx_core::Alphabet::{self, Bytes, Dna, Protein};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::detect::SAMPLE_RECORDS;
use super::lookahead::CHUNK_BYTES;
use super::*;

/// Gives a few bytes a read, as a pipe may.
struct Trickle(io::Cursor<Vec<u8>>, usize);

impl Read for Trickle {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let most = out.len().min(self.1);
        self.0.read(&mut out[..most])
    }
}

fn open(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Reader, Error> {
    Reader::from_reader("in", io::Cursor::new(bytes.as_ref().to_vec()), options)
}

fn strings(batch: &Batch) -> Vec<String> {
    batch.strings.iter().map(|letters| letters.escape_ascii().to_string()).collect()
}

fn read_as(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<(Alphabet, String), String> {
    let batch = open(bytes, options).and_then(|mut reader| reader.read_all());
    let batch = batch.map_err(|error| error.to_string())?;
    Ok((batch.strings.alphabet(), strings(&batch).join(",")))
}

fn read(bytes: impl AsRef<[u8]>) -> Result<(Alphabet, String), String> {
    read_as(bytes, &ReadOptions::default())
}

fn with_role(role: Role) -> ReadOptions {
    ReadOptions { role, ..ReadOptions::default() }
}

#[test]
fn batches_of_lines_hold_what_single_records_do() {
    let file = "ACGT\nacg\r\n\nAUG \n \nNN\nT\n".repeat(50) + "GG";
    let options = ReadOptions { alphabet: Some(Dna), ..ReadOptions::default() };
    let (mut one_by_one, mut expected) = (open(&file, &options).unwrap(), Vec::new());
    while let Some(record) = one_by_one.next_record().unwrap() {
        expected.push(record.letters().to_vec());
    }
    for limit in [1, 12, 100, usize::MAX] {
        let (mut reader, mut found) = (open(&file, &options).unwrap(), Vec::new());
        while let Some(batch) = reader.next_batch(|size| size.symbols <= limit).unwrap() {
            assert!(batch.strings.symbol_count() <= limit || batch.strings.len() == 1);
            found.extend(batch.strings.iter());
        }
        assert_eq!((&found, reader.notices()), (&expected, one_by_one.notices()));
    }
    assert!(read_as(file + "\nA\nE\n", &options).unwrap_err().starts_with("in, line 353: 'E'"));
}

#[test]
fn alphabets_are_told_apart() {
    for (input, alphabet, expected) in [
        ("A\nG \n\tct\n", Dna, "A,G,CT"),
        ("ACGU\nACRYGT\nAC.G-T\n", Dna, "ACGT,ACNNGT,ACNGNT"),
        (">a\nACGTRYSWKMBDHVN\n", Dna, "ACGTNNNNNNNNNNN"),
        (">a\nacgt acgt\n", Dna, "ACGTACGT"),
        (">a\nACGT\n>b\nmkvlaaGIVG*\n", Protein, "ACGT,MKVLAAGIVG*"),
        (">a\nACGTACGT\n>b\nMKWVTSHRDM\n", Protein, "ACGTACGT,MKWVTSHRDM"),
        (">a\nMKV\n", Protein, "MKV"),
        ("MKVLA\nGIVG\n", Protein, "MKVLA,GIVG"),
        ("mkvlaagivgllastqpeew\n", Protein, "MKVLAAGIVGLLASTQPEEW"),
        ("he\nshe\nhis\nhers\n", Bytes, "he,she,his,hers"),
        ("abaa\nabba\nbaba\nbbaa\n", Bytes, "abaa,abba,baba,bbaa"),
        (">0\nabaa\n>1\nabba\n", Bytes, "abaa,abba"),
        ("BANANA\n", Bytes, "BANANA"),
        ("ACGT\nbad\n", Bytes, "ACGT,bad"),
        ("a cat\n \n", Bytes, "a cat, "),
        ("a\rb\nc$\0\n", Bytes, "a\\rb,c$\\x00"),
    ] {
        assert_eq!(read(input), Ok((alphabet, expected.to_owned())), "{input:?}");
    }
}

#[test]
fn a_record_beyond_the_sample_is_never_mangled() {
    for (early, late) in [("ACGT\n", "hello\n"), ("ACGT\n", "bad\n"), ("MKVL\n", "book\n")] {
        let error = read(early.repeat(SAMPLE_RECORDS + 1) + late).unwrap_err();
        let place = format!("in, line {}: ", SAMPLE_RECORDS + 2);
        assert!(error.starts_with(&place) && error.ends_with("of the first records"), "{error}");
    }
    let (alphabet, all) = read("ACGT\n".repeat(SAMPLE_RECORDS) + "ACRT\n").unwrap();
    assert!(alphabet == Dna && all.ends_with("ACGT,ACNT"));
}

#[test]
fn a_stray_letter_in_dna_is_pointed_out() {
    let reader = open(">a\nACGTACGTACGT\n>b\nACGTEACGT\n", &ReadOptions::default()).unwrap();
    assert_eq!(
        reader.notices()[0].to_string(),
        "the input is nearly all DNA, but was read as protein because of \
         'E' in in, line 3, record 2 (b)"
    );
}

#[test]
fn pattern_lines_are_dna_only_in_upper_case() {
    let patterns = with_role(Role::Patterns);
    assert_eq!(read_as("CAT\nTAG\n", &patterns), Ok((Dna, "CAT,TAG".into())));
    assert_eq!(read_as("cat\ntag\n", &patterns), Ok((Bytes, "cat,tag".into())));
    assert_eq!(read_as("HE\nSHE\n", &patterns), Ok((Bytes, "HE,SHE".into())));
    assert_eq!(read_as(">a\ncat\n", &patterns), Ok((Dna, "CAT".into())));
    let (alphabet, all) = read_as("CAT\n".repeat(SAMPLE_RECORDS) + "tag\n", &patterns).unwrap();
    assert!(alphabet == Bytes && all.ends_with("CAT,tag"));
    let error = read_as(">a\nCAT\n>b\n", &patterns).unwrap_err();
    assert!(error.starts_with("in, line 3, record 2 (b): the pattern is empty"), "{error}");
}

#[test]
fn queries_keep_foreign_letters() {
    let options = ReadOptions { alphabet: Some(Dna), ..with_role(Role::Queries) };
    let mut reader = open(">q one\nacu\nEr\n", &options).unwrap();
    let record = reader.next_record().unwrap().unwrap();
    assert_eq!((record.name(), record.letters()), (&b"q"[..], &b"ACTEN"[..]));
    assert!(reader.next_record().unwrap().is_none());
    assert!(open("", &options).unwrap().next_record().unwrap().is_none());
}

#[test]
fn text_is_the_record_with_plain_line_ends() {
    for (input, expected) in [
        (
            ";c\r\n>a b \r\nac\r\n;c\r\n\r\nGU\r\n>e\r\n\r\n>f",
            &[">a b \nac\nGU\n", ">e\n\n", ">f\n"][..],
        ),
        ("@a\nAC\nG\n+a\n@I\n@\n\n@e\n\n+\n\n", &["@a\nAC\nG\n+a\n@I\n@\n", "@e\n\n+\n\n"]),
        (" ac\r\rG", &[" ac\n", "G\n"]),
    ] {
        let mut reader =
            open(input, &ReadOptions { keep_text: true, ..Default::default() }).unwrap();
        let mut texts = Vec::new();
        while let Some(record) = reader.next_record().unwrap() {
            texts.push(String::from_utf8(record.text().to_vec()).unwrap());
        }
        assert_eq!(texts, expected);
    }
}

#[test]
fn a_line_end_may_fall_anywhere_around_a_buffer_boundary() {
    for length in CHUNK_BYTES - 5..=CHUNK_BYTES + 1 {
        let long = "A".repeat(length);
        for input in [format!("{long}\r\nC\r\n"), format!(">\n{long}\r\n>{long}\r;{long}\nC")] {
            let mut reader = open(input, &ReadOptions::default()).unwrap();
            assert!(strings(&reader.read_all().unwrap()) == [&long, "C"], "{length}");
            assert_eq!(reader.notices(), []);
        }
    }
}

#[cfg(all(feature = "bzip2", feature = "xz", feature = "zstd"))]
#[test]
fn every_cut_of_a_compressed_stream_is_an_error() {
    use std::io::Write;

    fn gzip(bytes: &[u8]) -> Vec<u8> {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }

    let fasta = b">a\nACGT\n>b\nGGCC\n";
    let mut bzip2 = Vec::new();
    bzip2::read::BzEncoder::new(&fasta[..], Default::default()).read_to_end(&mut bzip2).unwrap();
    let zstd = zstd::encode_all(&fasta[..], 1).unwrap();
    let xz = liblzma::encode_all(&fasta[..], 0).unwrap();
    for (packed, magic) in [(gzip(&gzip(fasta)), 2), (zstd, 3), (bzip2, 7), (xz, 4)] {
        assert_eq!(read(packed.repeat(2)), Ok((Dna, "ACGT,GGCC,ACGT,GGCC".into())));
        for cut in magic..packed.len() {
            let error = read(&packed[..cut]).unwrap_err();
            assert!(error.contains("stream is cut short"), "{cut}: {error}");
        }
    }
}

#[test]
fn an_error_tells_its_place() {
    let error = open("@a\nA\n+\nI\n\n@b\nAC\n+\nI", &ReadOptions::default()).unwrap_err();
    assert_eq!((error.file(), error.line(), error.record()), ("in", Some(9), Some(2)));
    let error = open("", &ReadOptions::default()).unwrap_err();
    assert_eq!((error.line(), error.record()), (None, None));
}

#[test]
fn damaged_utf16_is_an_error() {
    assert_eq!(read(b"\xff\xfe\x3d\xd8\x00\xde\n\0"), Ok((Bytes, r"\xf0\x9f\x98\x80".into())));
    for damaged in [&b"\xff\xfeA\0\n\0C"[..], b"\xff\xfeA\0\n\0\x3d\xd8A\0"] {
        assert_eq!(
            read(damaged).unwrap_err(),
            "in, line 2: the UTF-16 text is damaged or cut short"
        );
    }
    assert_eq!(read(b"\xff\xfe\nab\n"), Ok((Bytes, r"\xff\xfe,ab".into())));
}

fn texts(input: &str, format: Option<Format>, alphabet: Alphabet) -> Vec<(String, String)> {
    let source = io::Cursor::new(input.as_bytes().to_vec());
    let mut texts = Texts::from_reader("in", source, format, alphabet).unwrap();
    let mut found = Vec::new();
    while let Some(name) = texts.next_text().unwrap() {
        let (mut letters, mut before) = (Vec::new(), 0);
        while texts.read_letters(&mut letters, 3).unwrap() {
            assert!(letters.len() - before <= 2 * CHUNK_BYTES);
            before = letters.len();
        }
        assert!(letters.len() - before <= 2 * CHUNK_BYTES);
        found.push((String::from_utf8(name).unwrap(), String::from_utf8(letters).unwrap()));
    }
    found
}

#[test]
fn texts_come_in_bounded_pieces() {
    let pair = |name: &str, letters: &str| (name.to_owned(), letters.to_owned());
    let long = "acgu".repeat(CHUNK_BYTES);
    let fasta = texts(&format!(">a x\n{long}\nE r\n>\n"), None, Dna);
    assert!(fasta == [pair("a", &("ACGT".repeat(CHUNK_BYTES) + "EN")), pair("1", "")]);
    assert!(texts(&long, None, Bytes) == [pair("in", &long)]);
    assert_eq!(texts("ac\r\n\n g", None, Dna), [pair("in", "ac\r\n\n g")]);
    assert_eq!(texts("    a c\ng", Some(Format::Lines), Dna), [pair("0", "A C"), pair("1", "G")]);
    assert_eq!(texts(">t\nus\nhers\n", None, Bytes), [pair("t", "ushers")]);
    assert_eq!(texts("", None, Bytes), [pair("in", "")]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), ..ProptestConfig::default() })]

    #[test]
    fn layout_reads_and_batches_do_not_change_the_strings(
        expected in prop::collection::vec("[ACGTN]{0,12}", 1..8),
        format in prop::sample::select(vec![Format::Fasta, Format::Fastq, Format::Lines]),
        end in prop::sample::select(vec!["\n", "\r\n", "\r"]),
        (width, step, limit) in (1..14usize, 1..9usize, 1..30usize),
    ) {
        let wrap = |line: &str| -> String {
            line.as_bytes().chunks(width).map(|part| format!("{}{end}", part.escape_ascii())).collect()
        };
        let file: String = expected.iter().enumerate().map(|(i, letters)| match format {
            Format::Fasta => format!(">r{i} x{end}{}", wrap(letters)),
            Format::Fastq => {
                format!("@r{i}{end}{}+{end}{}", wrap(letters), wrap(&"@".repeat(letters.len())))
            }
            Format::Lines => format!("{letters}{end}"),
        }).collect();
        let options = ReadOptions { keep_empty: true, names: true, ..ReadOptions::default() };
        let source = Trickle(io::Cursor::new(file.into_bytes()), step);
        let mut reader = Reader::from_reader("in", source, &options).unwrap();
        let mut found = Vec::new();
        while let Some(batch) = reader.next_batch(|size| size.symbols <= limit).unwrap() {
            prop_assert!(batch.strings.symbol_count() <= limit || batch.strings.len() == 1);
            let name = if format == Format::Lines { String::new() } else { format!("r{}", found.len()) };
            prop_assert_eq!(batch.names.as_ref().unwrap().get(0), Some(name.as_bytes()));
            found.extend(strings(&batch));
            prop_assert_eq!(reader.is_finished(), found.len() == expected.len());
        }
        prop_assert_eq!(found, expected);
    }
}

/// Gives one line a read, and fails the test if it is asked for one that has not been released.
struct Live(std::sync::mpsc::Receiver<&'static str>);

impl Read for Live {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.try_recv().expect("a read would wait").as_bytes().read(out)
    }
}

#[test]
fn live_texts_hand_out_each_line_without_waiting_for_the_next() {
    for (format, alphabet, lines, letters) in [
        (None, Bytes, &["a cat\n"][..], "a cat\n"),
        (None, Bytes, &["@bob a cat\n"], "@bob a cat\n"),
        (Some(Format::Lines), Bytes, &["a cat\r\n"], "a cat"),
        (None, Dna, &[">r\n", "acgt\n"], "ACGT"),
        (None, Dna, &["@r\n", "ACGT\n", "+\n", "IIII\n"], "ACGT"),
    ] {
        let (release, released) = std::sync::mpsc::channel();
        lines.iter().for_each(|line| release.send(*line).unwrap());
        let options = TextOptions { format, line_buffered: true, ..TextOptions::default() };
        let mut texts = Texts::from_reader_with("in", Live(released), alphabet, &options).unwrap();
        let mut found = Vec::new();
        texts.next_text().unwrap();
        texts.read_letters(&mut found, 1 << 16).unwrap();
        assert_eq!((found.as_slice(), texts.may_wait()), (letters.as_bytes(), true));
    }
}

#[test]
fn degenerate_queries_keep_their_codes() {
    let mut options = ReadOptions { alphabet: Some(Dna), ..with_role(Role::Queries) };
    options.keep_ambiguous = true;
    let mut reader = open("gtgYcuXm\nAC-T\n", &options).unwrap();
    assert_eq!(reader.next_record().unwrap().unwrap().letters(), b"GTGYCTNM");
    assert_eq!(reader.next_record().unwrap().unwrap().letters(), b"AC-T");
    assert!(matches!(
        reader.notices()[..],
        [
            Notice::Replaced { uracils: 1, masked: 1, ambiguous: 0, gaps: 0, lower_case: 0 },
            Notice::Unmatchable { queries: 1, .. }
        ]
    ));
}

#[cfg(all(feature = "xz", feature = "zstd"))]
#[test]
fn a_window_is_read_from_the_header_and_can_be_limited() {
    use std::io::Write;

    let reads = "ACGTTGCAAC\n".repeat(600_000);
    let mut zstd = zstd::Encoder::new(Vec::new(), 1).unwrap();
    zstd.window_log(27).unwrap();
    zstd.write_all(reads.as_bytes()).unwrap();
    let xz = liblzma::encode_all(reads.as_bytes(), 2).unwrap();
    for (packed, window) in [(zstd.finish().unwrap(), 1 << 27), (xz, 1 << 21)] {
        let mut reader = open(&packed, &ReadOptions::default()).unwrap();
        assert_eq!(reader.window_bytes(), window);
        reader.limit_window(1 << 20);
        assert_eq!(reader.read_all().unwrap_err().kind(), ErrorKind::Memory);
        let mut reader = open(&packed, &ReadOptions::default()).unwrap();
        reader.limit_window(reads.len());
        assert_eq!(reader.read_all().unwrap().strings.len(), 600_000);
    }
}

#[cfg(not(feature = "zstd"))]
#[test]
fn a_compression_that_was_left_out_is_named() {
    let error = open(b"\x28\xb5\x2f\xfd\0\0", &ReadOptions::default()).unwrap_err();
    assert_eq!(error.io_error().unwrap().kind(), io::ErrorKind::Unsupported);
    assert!(error.to_string().contains("feature `zstd`"), "{error}");
    let error = crate::output::Output::create_compressed("a.zst", &[""; 0]).unwrap_err();
    assert!(error.to_string().contains("feature `zstd`"), "{error}");
}
