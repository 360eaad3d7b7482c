use bwx_core::{Layout, Symbol, SymbolVecBuilder};
use md5::{Digest, Md5};

use super::*;

const LIMIT: usize = 1 << 40;

fn from_runs(runs: impl IntoIterator<Item = (u8, usize)>) -> SymbolVec {
    let mut builder = SymbolVecBuilder::new(Alphabet::Dna);
    for (letter, length) in runs {
        builder.push(Alphabet::Dna.encode(letter).unwrap_or(Symbol::TERMINATOR), length);
    }
    builder.finish().unwrap()
}

fn singles(text: impl AsRef<[u8]>) -> Vec<(u8, usize)> {
    text.as_ref().iter().map(|&letter| (letter, 1)).collect()
}

fn growing_runs() -> Vec<(u8, usize)> {
    (1..=200).map(|i| (b"$ACGTN"[i % 6], i)).collect()
}

/// The file for these runs, which is checked to read back as them.
fn round_trip(format: Format, runs: impl IntoIterator<Item = (u8, usize)>) -> Vec<u8> {
    let (symbols, mut file) = (from_runs(runs), Vec::new());
    write(format, &symbols, &mut file).unwrap();
    assert_eq!(read(format, file.as_slice(), LIMIT).unwrap(), symbols);
    file
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn md5(bytes: &[u8]) -> String {
    hex(&Md5::digest(bytes))
}

fn as_text(symbols: &SymbolVec, terminator: u8) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    write_text(symbols, terminator, &mut text).map(|()| text)
}

#[test]
fn fmd_equals_that_of_ropebwt3() {
    let after_run = |length, text: String| [vec![(b'A', length)], singles(text)].concat();
    let vectors = [
        (vec![], "3cb141468e8bf3d8ad780ff9fd6a99a7"),
        (singles("$"), "de4c6755a66686e1ab9f47354ebefdb1"),
        (singles("AC".repeat(47) + "A"), "35989be6e23a56b125e31e5728fe64ca"),
        (singles("AC".repeat(48)), "4f3cdc658438378ac1d2bbd8665895db"),
        (after_run(20_000, "CG".repeat(50)), "ccff5fc702064a26b99cb6e41e8115d3"),
        (growing_runs(), "e05a5e2ca19512bb9f285fb61aa93906"),
        (after_run(1 << 30, "CG".repeat(60)), "3f9983c909a3097d4d997694b8fd88eb"),
    ];
    for (runs, expected) in vectors {
        assert_eq!(md5(&round_trip(Format::Fmd, runs)), expected);
    }
    let file = round_trip(Format::Fmd, singles("GC$$GGAA"));
    assert_eq!((file.len(), hex(&file[96..104])), (272, "00000000088d40ba".into()));
}

#[test]
fn fmd_leaves_the_last_word_of_a_chunk_unused() {
    let half = 50_000_000;
    let symbols = SymbolVec::from_blocks(
        Alphabet::Dna,
        &[0, half, half, 0, 0, 0],
        Layout::Dense,
        |rows, sink| {
            rows.for_each(|row| sink.push(Symbol::new(1 + (row % 2) as u16), 1));
            Ok::<(), bwx_core::Error>(())
        },
    );
    let mut file = Vec::new();
    write(Format::Fmd, &symbols.unwrap(), &mut file).unwrap();
    assert_eq!(md5(&file), "b22eae5849ed79bead815dcfc5d9653a");
}

#[test]
fn fmd_refuses_a_run_that_ropebwt3_would_misread() {
    round_trip(Format::Fmd, [(b'A', (1 << 32) - 1), (b'$', 1)]);
    let result = write(Format::Fmd, &from_runs([(b'A', 1 << 32)]), Vec::new());
    assert!(matches!(result, Err(Error::Unsupported { .. })));
}

#[test]
fn bre_equals_that_of_ropebwt3_and_splits_long_runs() {
    let expected = "425245010102020006000000000000000000000000000000\
        030100020100000200030200010200000000050000000000000008000000000000000500000000000000";
    assert_eq!(hex(&round_trip(Format::Bre, singles("GC$$GGAA"))), expected);
    assert_eq!(hex(&round_trip(Format::Bre, [(b'C', 65_537)])[24..33]), "02ffff020200000000");
    round_trip(Format::Bre, []);
}

/// A BRE file of one run, with auxiliary data and lengths of eight bytes.
fn wide_bre(length: u64) -> Vec<u8> {
    let words =
        |words: &[u64]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    [
        b"BRE\x01\x01\x08\x02\x00",
        &words(&[6, 2])[..],
        b"hi\x05",
        &words(&[length]),
        &[0; 9],
        &words(&[1, length, 1]),
    ]
    .concat()
}

#[test]
fn bre_of_other_widths_is_read() {
    assert_eq!(
        read(Format::Bre, &wide_bre(70_000)[..], LIMIT).unwrap(),
        from_runs([(b'N', 70_000)])
    );
}

#[test]
fn npy_equals_that_of_msbwt() {
    assert_eq!(
        md5(&round_trip(Format::Npy, singles("TAC$GATCG$"))),
        "ae30b36ea98278b476a01621d5a31684"
    );
    let vectors = [
        (singles("GTN$$ACCC$G"), "0b0d0c10091a080b"),
        (vec![(b'A', 31)], "f9"),
        (vec![(b'A', 32)], "0109"),
        (vec![(b'T', 33)], "0d0d"),
        (vec![(b'A', 3104)], "010919"),
        (vec![(b'N', 32767)], "fcfcfc"),
        // One number, although it crosses blocks of the vector.
        (vec![(b'A', 3 << 20)], "0101010119"),
        (vec![], ""),
    ];
    for (runs, body) in vectors {
        assert_eq!(hex(&round_trip(Format::Npy, runs)[96..]), body);
    }
}

fn npy(description: &str, body: &[u8]) -> Vec<u8> {
    [
        b"\x93NUMPY\x01\x00",
        &(description.len() as u16).to_le_bytes()[..],
        description.as_bytes(),
        body,
    ]
    .concat()
}

#[test]
fn npy_headers_are_read_in_any_spelling_and_bad_runs_are_not() {
    let read = |description, body: &[u8]| read(Format::Npy, &npy(description, body)[..], LIMIT);
    let two_bytes = "{'descr': '|u1', 'fortran_order': False, 'shape': (2,), }\n";
    for description in [two_bytes, r#"{"shape":(2L,),"descr":"<u1"}"#] {
        assert_eq!(read(description, b"\x11\x08").unwrap(), from_runs(singles("AA$")));
    }
    for body in [b"\x0e\x08", b"\x01\x08", b"\x08\x01"] {
        assert!(matches!(read(two_bytes, body), Err(Error::Damaged { .. })));
    }
    for description in ["{'descr': '<u2', 'shape': (2,)}", "{'descr': '|u1', 'shape': (2, 1)}"] {
        assert!(matches!(read(description, b"\x11\x08"), Err(Error::Unsupported { .. })));
    }
}

#[test]
fn a_tiny_file_of_2_to_the_60_symbols_is_refused() {
    let mut fmd = round_trip(Format::Fmd, []);
    fmd[32..40].copy_from_slice(&(1u64 << 60).to_le_bytes());
    let npy = npy("{'descr': '|u1', 'shape': (13,)}", &[[1; 12].as_slice(), &[9]].concat());
    for (format, file) in [(Format::Fmd, fmd), (Format::Bre, wide_bre(1 << 60)), (Format::Npy, npy)]
    {
        assert!(
            matches!(read(format, &file[..], usize::MAX), Err(Error::TooLarge { .. })),
            "{format}"
        );
    }
}

#[test]
fn the_limit_is_exact() {
    for format in Format::ALL {
        let file = round_trip(format, singles("AAC$"));
        assert!(read(format, &file[..], 4).is_ok());
        assert!(matches!(read(format, &file[..], 3), Err(Error::TooLarge { limit: 3 })));
    }
    assert!(read_text(&b"AAC$\r\n"[..], None, b'$', 4).is_ok());
    for text in ["AAC$", "AAC\r\n$", "AAC\nAAAAAA"] {
        assert!(matches!(
            read_text(text.as_bytes(), None, b'$', 3),
            Err(Error::TooLarge { limit: 3 })
        ));
    }
}

#[test]
fn every_cut_and_any_addition_is_damage() {
    for format in Format::ALL {
        let file = round_trip(format, growing_runs());
        let longer = [&file[..], &[9]].concat();
        for damaged in (0..file.len()).map(|len| &file[..len]).chain([&longer[..]]) {
            let result = read(format, damaged, LIMIT);
            assert!(
                matches!(result, Err(Error::Damaged { .. })),
                "{format}, {} bytes",
                damaged.len()
            );
        }
    }
}

#[test]
fn a_flipped_bit_never_changes_what_an_fmd_is_read_as() {
    let (file, symbols) = (round_trip(Format::Fmd, growing_runs()), from_runs(growing_runs()));
    for bit in 0..8 * file.len() {
        let mut file = file.clone();
        file[bit / 8] ^= 1 << (bit % 8);
        assert!(
            read(Format::Fmd, &file[..], 1 << 20).ok().is_none_or(|read| read == symbols),
            "bit {bit}"
        );
    }
}

#[test]
fn the_wrong_format_or_alphabet_is_named() {
    let bre = round_trip(Format::Bre, singles("A$"));
    assert_eq!(
        read(Format::Fmd, &bre[..], LIMIT).unwrap_err().to_string(),
        "this is not in FMD format but in BRE format"
    );
    assert!(matches!(read_text(&bre[..], None, b'$', LIMIT), Err(Error::NotText(Format::Bre))));
    let words = read_text(&b"ab$"[..], None, b'$', LIMIT).unwrap();
    for format in Format::ALL {
        assert!(matches!(write(format, &words, Vec::new()), Err(Error::NotDna { .. })));
    }
}

#[test]
fn text_finds_its_alphabet_and_its_end() {
    let cases: [(&[u8], u8, Alphabet, &[u8]); 7] = [
        (b"TN$$AC", b'$', Alphabet::Dna, b"TN$$AC\n"),
        (b"TN$$AC\n", b'$', Alphabet::Dna, b"TN$$AC\n"),
        (b"TN$$AC\r\n", b'$', Alphabet::Dna, b"TN$$AC\n"),
        (b"A\nC\n", b'\n', Alphabet::Dna, b"A\nC\n"),
        (b"", b'$', Alphabet::Dna, b"\n"),
        (b"ac$", b'$', Alphabet::Bytes, b"ac$\n"),
        (b"$\0#\xff\n\r\n", b'#', Alphabet::Bytes, b"$\0#\xff\n\r\n"),
    ];
    for (text, terminator, alphabet, written) in cases {
        let symbols = read_text(text, None, terminator, LIMIT).unwrap();
        assert_eq!(symbols.alphabet(), alphabet);
        assert_eq!(
            symbols.count(Symbol::TERMINATOR),
            text.iter().filter(|&&byte| byte == terminator).count()
        );
        assert_eq!(as_text(&symbols, terminator).unwrap(), written);
    }
}

#[test]
fn text_refuses_foreign_letters_and_a_terminator_that_is_a_letter() {
    let result = read_text(&b"AC$U"[..], Some(Alphabet::Dna), b'$', LIMIT);
    assert!(matches!(result, Err(Error::ForeignLetter { byte: b'U', offset: 3, .. })));
    let symbols = read_text(&b"a$#"[..], None, b'#', LIMIT).unwrap();
    assert!(matches!(as_text(&symbols, b'$'), Err(Error::TerminatorIsLetter(b'$'))));
}

#[test]
fn swapping_exchanges_only_n_and_t() {
    assert_eq!(swap_n_and_t(&from_runs(singles("$ACGTTN"))), from_runs(singles("$ACGNNT")));
}
