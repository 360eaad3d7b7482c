//! Files that are not what they first seem: each is read as it is meant, or draws a word.

use std::io::{Read, Write};

use bwx_tests::{Outcome, Sandbox, random};

const FASTA: &str = ">a\nACGTAC\nGTTTGA\n>b\nGGATTACA\n";

fn holding(files: &[(&str, &[u8])]) -> Sandbox {
    let sandbox = Sandbox::new();
    files.iter().for_each(|(name, contents)| sandbox.write(name, contents));
    sandbox
}

fn notices(outcome: &Outcome) -> String {
    outcome.stderr.lines().filter(|line| line.starts_with("bwx: note: ")).collect()
}

/// The notices of a command that succeeds.
#[track_caller]
fn said(sandbox: &Sandbox, arguments: &str) -> String {
    notices(&sandbox.run(arguments).success())
}

#[track_caller]
fn assert_has(message: String, parts: &[&str]) {
    assert!(parts.iter().all(|part| message.contains(part)), "{parts:?} in: {message}");
}

#[test]
fn prose_that_starts_like_a_record_is_one_text() {
    let sandbox = holding(&[("words", b"cat\n")]);
    sandbox.ok("dict words -o d");
    for text in [
        "> my cat\nthe music\nattic cat\n",
        ">my cat\nthe music\nattic cat\n",
        "> cat\nmusic\nattic\n",
        "> my cat\n> the music\n",
        ">>> cat = 1\n>>> print(cat)\n1\n",
        "# A cat\n\n> the music\nattic, cat\n",
        "@ my cat\nthe music\nattic cat\n",
        "@bob\ncat\n",
        "@@ -1 +1 @@ cat\n-the music\n+attic cat\n",
    ] {
        sandbox.write("t", text);
        let hit = |(at, _)| format!("t\t{at}\t{}\t0\n", at + 3);
        let hits: String = text.match_indices("cat").map(hit).collect();
        assert_eq!(sandbox.ok("scan d t"), hits, "{text}");
        let forced = sandbox.run("scan d t --format text").success();
        assert_eq!((notices(&forced), forced.text()), (String::new(), hits), "{text}");
    }
}

#[test]
fn records_of_words_stay_records_and_a_doubt_is_said() {
    let sandbox = holding(&[
        ("words", b"cat\n"),
        ("tidy", b">one\nthe cat\n>two\nattic cat\n"),
        ("doubtful", b">cat\nmusic\nattic\n"),
        ("fastq", b"@r1\nbobcat\n+\n;;IIII\n"),
    ]);
    sandbox.ok("dict words -o d");
    assert_eq!(sandbox.ok("scan d tidy fastq"), "one\t4\t7\t0\ntwo\t6\t9\t0\nr1\t3\t6\t0\n");
    assert!(!said(&sandbox, "scan d tidy fastq").contains("--format"));
    assert_has(said(&sandbox, "scan d doubtful"), &["read as FASTA", "--format text"]);
    assert_eq!(sandbox.ok("scan d doubtful --format text"), "doubtful\t1\t4\t0\n");
}

#[test]
fn hash_comments_do_not_hide_records_from_any_command() {
    let sandbox = holding(&[("clean", FASTA.as_bytes()), ("patterns", b"TACGTT\n")]);
    sandbox.ok("build clean -o index");
    sandbox.ok("dict patterns -o d");
    assert_eq!(sandbox.ok("scan d clean"), "a\t3\t9\t0\n");
    for commented in [
        format!("# made by a tool\n{FASTA}"),
        format!("{}\n{FASTA}", "## a line of a long licence\n".repeat(5000)),
        FASTA.replace('>', "#next\n>"),
        FASTA.replace(">b", "# the second file\n>b"),
        "#c\n@a\nACGTACGTTTGA\n+\n#IIIIIIIIIII\n#c\n@b\nGGATTACA\n+\nIIIIIIII\n".into(),
    ] {
        sandbox.write("in", &commented);
        for command in
            ["scan d", "count index --queries", "explain", "build --names -o -", "dict -o -"]
        {
            let [found, expected] =
                ["in", "clean"].map(|file| sandbox.run(&format!("{command} {file}")).success());
            assert!(found.stdout == expected.stdout, "{command}: {commented:.60}");
            assert_eq!(notices(&found), "");
        }
    }
    let list = "#tag\n>quote\napple\npear\n";
    sandbox.write("list", list);
    sandbox.ok("build list -o index");
    assert_eq!(sandbox.ok("extract index"), list);
    sandbox.write("titled", format!("My genes\n{FASTA}"));
    assert_has(said(&sandbox, "scan d titled"), &["titled is one text", "before"]);
}

#[test]
fn a_header_joined_to_a_line_is_an_error_that_names_the_line() {
    let sandbox = holding(&[("clean", FASTA.as_bytes())]);
    sandbox.ok("build clean -o index");
    sandbox.ok("dict clean -o d");
    let late = format!("{}>z\nACGT>b\nGG\n", FASTA.repeat(10_000));
    let long = format!(">a\n{}>b\n{}\n", "ACGT".repeat(100_000), "G".repeat(400_000));
    for (joined, line) in [
        (">a\nACGTACGTAC>b\nGGGGTTTT\n", 2),
        (">a\nACGT\nacgt>b some words, here\nGGGG\n>c\nAC\n", 3),
        (">a\nMKVLAAGIVG>b\nMKWVTF\n", 2),
        (">a\nmkvlaagivg>b\nmkwvtf\n>c\nmkl\n", 2),
        (">a\nACGTACGTAC\u{feff}>b\nGGGGTTTTGGGGTTTT\n", 2),
        (">a\nACGTACGTAC@b\nGGGG\n+\nIIII\n", 2),
        (">a\nACGTACGTAC\n@b\nGGGG\n+b\nII#I\n", 3),
        ("@a\nACGT\n+\nIIII@b\nGG\n+\nII\n", 4),
        (&late, 50_002),
        (&long, 2),
    ] {
        sandbox.write("in", joined);
        for command in ["build in -o out", "reorder in", "scan d in", "count index --queries in"] {
            let place = format!("in, line {line}, ");
            assert_has(sandbox.fails(command), &[&place, "header", "no last line end"]);
        }
    }
    sandbox.write("in", ">a\nAC>GT\n");
    sandbox.ok("build in --alphabet bytes -o out");
    assert_eq!(sandbox.ok("extract out"), "AC>GT\n");
}

#[test]
fn columns_and_headers_among_patterns_are_pointed_out() {
    let sandbox = holding(&[("in", FASTA.as_bytes())]);
    sandbox.ok("build in -o index");
    for (table, words) in [
        ("ACGTAC\t12\n", "2 columns, separated by tabs"),
        ("ACGTAC 12\nGGATTA 3\n", "2 columns, separated by spaces"),
        ("name,primer,pool\nfwd,ACGTAC,1\nrev,GGATTA,2\n", "3 columns, separated by ','"),
        ("\"p1\";\"ACGTAC\"\r\n", "2 columns, separated by ';'"),
        ("cat,12\ndog,3\n", "2 columns"),
        ("kmer\nACGTAC\nGGATTA\n", "\"kmer\", looks like a header"),
        ("# primers\n# of May\nACGTAC\n", "looks like a header"),
        ("peptide\nMKVLAAG\nMKWVTFE\n", "looks like a header"),
    ] {
        sandbox.write("q", table);
        for command in ["count index --queries q", "locate index --queries q", "dict q -o d"] {
            assert_has(said(&sandbox, command), &[words]);
        }
    }
    for list in ["the cat\na hat\n", "one, two\nthree, four\n", "Route 66\n", "apple\ncat\ntag\n"] {
        sandbox.write("q", list);
        assert_eq!(said(&sandbox, "build q -o d"), "", "{list}");
    }
    sandbox.write("q", "ACGTAC\t12\n");
    assert_has(sandbox.fails("dict q -o d --alphabet dna"), &["line 1", "second column"]);
    sandbox.write("q", "he\nshe\n \n");
    assert_has(said(&sandbox, "dict q -o d"), &["1 line of nothing but spaces"]);
}

#[test]
fn queries_with_a_foreign_letter_are_counted() {
    let sandbox = holding(&[("in", FASTA.as_bytes()), ("q", b"ACGT\nACET\nGGAT\nAC-1\n")]);
    sandbox.ok("build in -o index");
    let outcome = sandbox.run("count index --queries q").success();
    assert_has(notices(&outcome), &["2 queries cannot match", "'E' in q, line 2"]);
    assert!(!outcome.stderr.contains("--alphabet"), "{}", outcome.stderr);
    assert_eq!(outcome.text(), "0\t2\n1\t0\n2\t1\n3\t0\n");
}

#[test]
fn no_notice_advises_a_flag_that_the_command_refuses() {
    let sandbox = holding(&[("p", b"ACGT\n\nGG\n"), ("rna", b">a\nACGU\n")]);
    let of_dict = said(&sandbox, "dict p -o d");
    assert!(of_dict.contains("1 blank line") && !of_dict.contains("--keep-empty"), "{of_dict}");
    let of_scan = said(&sandbox, "scan d rna");
    assert!(of_scan.contains("1 U as T") && !of_scan.contains("--alphabet"), "{of_scan}");
}

#[test]
fn binary_files_and_indexes_are_named_unless_lines_are_asked_for() {
    let mut rng = random::Rng::with_seed(1);
    let noise: Vec<_> = (0..3000).map(|_| rng.u8(..)).collect();
    for (contents, what) in [
        (b"RB\x02\0\x40\0\0\0\0\x02\0\0".to_vec(), "an FMR index"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR".to_vec(), "a PNG image"),
        (noise.clone(), "a binary file"),
        (7u64.to_le_bytes().repeat(5), "a binary file"),
        (b"a\t12\t3\t6\t7\nb\t8\t20\t8\t9\n".to_vec(), ".fai index"),
        (b"r\t4\t3\t4\t5\t10\n".to_vec(), ".fai index"),
    ] {
        let sandbox = holding(&[("g.fa", FASTA.as_bytes()), ("stray", &contents)]);
        for command in ["build g.fa stray", "build stray", "dict stray"] {
            let error = sandbox.fails(&format!("{command} -o out"));
            assert_has(error, &["stray: this is ", what, "--format lines"]);
        }
        sandbox.ok("build stray --format lines -o out");
    }
    let sandbox = holding(&[
        ("g.fa", FASTA.as_bytes()),
        ("noise", &noise),
        ("g.md5", b"0cc175b9c0f1b6a831c399e269772661  g.fa\n"),
        ("g.amb", b"20 2 0\n"),
        ("page", b"<!DOCTYPE html>\n<title>Not found</title>\n"),
        ("g.gff", b"##gff-version 3\na\t.\tgene\t1\t9\t.\t+\t.\tID=g\n"),
    ]);
    for (inputs, words) in [
        ("noise --alphabet bytes", "noise looks like a binary file"),
        ("g.fa g.md5", "g.md5 holds neither DNA nor protein"),
        ("g.amb g.fa", "g.amb holds neither DNA nor protein"),
        ("page", "page looks like a web page"),
        ("g.gff", "g.gff looks like a GFF file"),
    ] {
        assert_has(said(&sandbox, &format!("build {inputs} -o out")), &[words]);
    }
}

#[test]
fn a_carriage_return_inside_a_line_that_ends_in_lf_is_a_letter() {
    let long = format!("b\r{}\nc\rd\n", "z".repeat(100_000));
    let later = format!("{}\nc\rd\n", "z".repeat(100_000));
    for (contents, strings) in
        [("ab\rcd\n", 1), ("ab\rcd\r\n", 1), (&long, 2), (&later, 2), ("AC\rGT\r\n", 2)]
    {
        let sandbox = holding(&[("in", contents.as_bytes())]);
        assert_eq!(said(&sandbox, "build in -o out"), "");
        assert_eq!(sandbox.stats("out")["strings"], strings, "{contents:.20}");
    }
    let sandbox = holding(&[("in", b"one\rtwo\rthree\n")]);
    assert_has(said(&sandbox, "build in -o out"), &["carriage returns were read as letters"]);
    assert_eq!(sandbox.ok("extract out"), "one\rtwo\rthree\n");
}

fn packed_in_every_way(bytes: &[u8]) -> [Vec<u8>; 5] {
    use liblzma::stream::{LzmaOptions, Stream};
    let all = |mut source: Box<dyn Read + '_>| {
        let mut packed = Vec::new();
        source.read_to_end(&mut packed).unwrap();
        packed
    };
    let lzma = Stream::new_lzma_encoder(&LzmaOptions::new_preset(1).unwrap()).unwrap();
    [
        all(Box::new(flate2::read::GzEncoder::new(bytes, Default::default()))),
        all(Box::new(bzip2::read::BzEncoder::new(bytes, Default::default()))),
        all(Box::new(liblzma::read::XzEncoder::new_stream(bytes, lzma))),
        liblzma::encode_all(bytes, 1).unwrap(),
        zstd::encode_all(bytes, 1).unwrap(),
    ]
}

#[test]
fn lzma_is_read_and_zeros_after_any_stream_are_skipped() {
    let sandbox = Sandbox::new();
    let streams = packed_in_every_way(FASTA.as_bytes());
    for stream in &streams {
        for zeros in [0, 1, 511, 300_000] {
            sandbox.write("in", [&stream[..], &vec![0; zeros]].concat().repeat(2));
            let outcome = sandbox.run("reorder in --order input").success();
            assert_eq!((notices(&outcome), outcome.text()), (String::new(), FASTA.repeat(2)));
        }
        sandbox.write("in", [&stream[..], b"\0\0what is this, then?"].concat());
        assert_has(sandbox.fails("build in -o out"), &["in", "stream"]);
        sandbox.write("in", &stream[..stream.len() - 3]);
        assert_has(sandbox.fails("build in -o out"), &["in", "cut short"]);
    }
    sandbox.write("in", streams.concat());
    assert_eq!(sandbox.ok("reorder in --order input"), FASTA.repeat(streams.len()));
}

#[test]
fn an_empty_file_among_others_is_a_notice() {
    let [packed, ..] = packed_in_every_way(b"");
    let sandbox = holding(&[("in", FASTA.as_bytes()), ("none", b""), ("none.gz", &packed)]);
    sandbox.ok("build in -o alone");
    for (inputs, words) in [
        ("none in", "none is empty"),
        ("in none.gz", "none.gz is empty"),
        ("none.gz in none", "2 files are empty, the first being none.gz"),
    ] {
        assert_has(said(&sandbox, &format!("build {inputs} -o out")), &[words]);
        assert!(sandbox.read("out") == sandbox.read("alone"));
    }
    assert_has(sandbox.fails("build none none.gz -o out"), &["none: the input is empty"]);
}

#[test]
fn an_index_replaces_a_sequence_file_only_by_force() {
    let [packed, ..] = packed_in_every_way(b"@r\nAC\n+\nII\n");
    let sandbox = holding(&[("in", FASTA.as_bytes())]);
    sandbox.ok("build in -o index");
    for contents in [FASTA.as_bytes(), &packed, b"ACGT\n", b"he\nshe\n", b"BAM\x01\0\0\0\0"] {
        for command in ["build in", "dict in", "optimize index", "merge index index"] {
            sandbox.write("first", contents);
            assert_has(sandbox.fails(&format!("{command} -o first")), &["first", "--force"]);
            assert_eq!(sandbox.read("first"), contents);
            sandbox.ok(&format!("{command} -o first --force"));
            sandbox.ok("verify first");
        }
    }
    for contents in [&b""[..], &sandbox.read("index")[..20]] {
        sandbox.write("first", contents);
        sandbox.ok("build in -o first");
    }
    assert_has(sandbox.fails("build in -o in --force"), &["also an input"]);
}

#[test]
fn a_name_that_two_records_share_is_pointed_out() {
    let twice = b">a one\nAC\n>b\nGG\n>a two\nTT\n";
    let sandbox = holding(&[("in", FASTA.as_bytes()), ("twice", twice), ("lines", b"AC\nGG\n")]);
    assert_eq!(said(&sandbox, "build in lines --names -o index"), "");
    assert_eq!(said(&sandbox, "build twice -o out"), "");
    for command in ["build twice --names", "build in in --names", "dict twice", "merge index index"]
    {
        assert_has(
            said(&sandbox, &format!("{command} -o out")),
            &["more than one record is named a,"],
        );
    }
}

#[test]
fn offsets_into_utf16_are_explained() {
    let text: Vec<_> = "\u{feff}a cat\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let sandbox = holding(&[("words", b"cat\n"), ("t", &text)]);
    sandbox.ok("dict words -o d");
    assert_has(said(&sandbox, "scan d t"), &["t is UTF-16", "UTF-8"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_decompressors_window_counts_against_the_budget() {
    let pack = |copies: usize| {
        let mut encoder = zstd::Encoder::new(Vec::new(), 1).unwrap();
        encoder.window_log(28).unwrap();
        encoder.write_all(format!(">first\n{}\n", "ACGTT".repeat(210_000)).as_bytes()).unwrap();
        // Long descriptions fill the window, and leave little to index.
        let record = format!(">r {}\nACGTTGCA\n", "filler ".repeat(1500));
        (0..copies).for_each(|_| encoder.write_all(record.as_bytes()).unwrap());
        encoder.finish().unwrap()
    };
    let sandbox = holding(&[("short", &pack(100)), ("long", &pack(6000))]);
    sandbox.ok("build short --memory 40M -o out");
    for command in ["build long", "build short long", "reorder long"] {
        let error = sandbox.fails(&format!("{command} --memory 40M -o out"));
        assert_has(error, &["long", "zstd stream takes up to 269M", "--memory"]);
    }
    sandbox.ok("build long --memory 320M -o out");
    assert_eq!(sandbox.stats("out")["strings"], 6001);
}
