//! Files as people really have them, through the binary: one test for each kind.

use std::io::Write;

use bwx::output::Output;
use bwx_tests::{Sandbox, fasta, lines, random};

const STRINGS: [&str; 3] = ["ACGTACGT", "GGATTACA", "TTGCA"];
const FASTA: &str = ">a one\nACGTACGT\n>b\nGGATTACA\n>c\nTTGCA\n";
const FASTQ: &str =
    "@a one\nACGTACGT\n+\nIIIIIIII\n@b\nGGATTACA\n+\nIIIIIIII\n@c\nTTGCA\n+\nIIIII\n";
const LINES: &str = "ACGTACGT\nGGATTACA\nTTGCA\n";
const WORDS: &str = "naïve\nthe sea\n";

fn holding(contents: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("in", contents);
    sandbox
}

/// What `extract` gives back from an index of the file, and the notices of its build.
#[track_caller]
fn stored(contents: impl AsRef<[u8]>, options: &str) -> (Vec<u8>, Vec<String>) {
    let sandbox = holding(contents);
    let built = sandbox.run(&format!("build in -o out {options}")).success();
    let notices = built.stderr.lines().filter_map(|line| line.strip_prefix("bwx: note: "));
    (sandbox.run("extract out").success().stdout, notices.map(str::to_owned).collect())
}

#[track_caller]
fn assert_stored(contents: impl AsRef<[u8]>, options: &str, expected: impl AsRef<[u8]>) {
    let (strings, notices) = stored(contents, options);
    assert_eq!(strings.escape_ascii().to_string(), expected.as_ref().escape_ascii().to_string());
    assert_eq!(notices, [""; 0]);
}

/// Both files must give the same index, byte for byte, names included.
#[track_caller]
fn assert_as_clean(contents: impl AsRef<[u8]>, clean: &str) {
    let index = |contents: &[u8]| {
        let sandbox = holding(contents);
        let built = sandbox.run("build in -o out --names").success();
        assert!(!built.stderr.contains("note"), "{}", built.stderr);
        sandbox.read("out")
    };
    let contents = contents.as_ref();
    assert!(index(contents) == index(clean.as_bytes()), "{}", contents.escape_ascii());
}

/// The build must fail with one line that holds all `parts`, and write nothing.
#[track_caller]
fn assert_refused(contents: impl AsRef<[u8]>, options: &str, parts: &[&str]) {
    let sandbox = holding(contents);
    let outcome = sandbox.run(&format!("build in -o out {options}"));
    assert_eq!(outcome.stderr.lines().count(), 1, "{}", outcome.stderr);
    let error = outcome.failure();
    assert!(parts.iter().all(|part| error.contains(part)), "{error}");
    assert_eq!(sandbox.files(), ["in"]);
}

fn compressed(contents: impl AsRef<[u8]>, extension: &str) -> Vec<u8> {
    let (sandbox, name) = (Sandbox::new(), format!("packed.{extension}"));
    let mut output = Output::create_compressed(sandbox.path(&name), &[""; 0]).unwrap();
    output.write_all(contents.as_ref()).unwrap();
    output.finish().unwrap();
    sandbox.read(&name)
}

/// A gzip member whose header has the extra field that gives its size.
fn bgzf_block(contents: &[u8]) -> Vec<u8> {
    let mut block = compressed(contents, "gz");
    let [low, high] = (block.len() as u16 + 7).to_le_bytes();
    block[3] |= 4;
    block.splice(10..10, [6, 0, b'B', b'C', 2, 0, low, high]);
    block
}

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(bytes_of).collect()
}

#[test]
fn line_ends_marks_and_utf16_read_as_the_clean_file() {
    for clean in [FASTA, FASTQ, LINES, WORDS] {
        let windows = clean.replace('\n', "\r\n");
        assert_as_clean(&windows, clean);
        assert_as_clean(clean.replace('\n', "\r"), clean);
        assert_as_clean(clean.trim_end(), clean);
        assert_as_clean(format!("\u{feff}{clean}"), clean);
        assert_as_clean(utf16(&windows, u16::to_le_bytes), clean);
        assert_as_clean(compressed(utf16(clean, u16::to_be_bytes), "gz"), clean);
    }
}

#[test]
fn blank_lines_comments_and_wrapping_read_as_the_clean_file() {
    assert_stored(FASTA, "", lines(&STRINGS));
    assert_stored(FASTQ, "", lines(&STRINGS));
    assert_as_clean(format!("\n \n{}\n\n", FASTA.replace("\n>", "\n\n>")), FASTA);
    assert_as_clean(format!("\n\n{}\n\n", FASTQ.replace("\n@", "\n\n@")), FASTQ);
    assert_as_clean(";old\n>a one\n;style\nACG\nTAC\nGT\n>b\nGGATTACA\n;x\n>c\nTTG\nCA\n", FASTA);
    assert_as_clean(FASTQ.replace("\nI", "\n@"), FASTQ);
    let wrapped =
        "@a one\nACGT\nACGT\n+a\n@III\n@III\n@b\nGGATT\nACA\n+\nIIIII\n+II\n@c\nTTGCA\n+\n@@@@@";
    assert_as_clean(wrapped, FASTQ);
}

#[test]
fn spaces_read_as_the_clean_file() {
    assert_as_clean("A\nG \n\tCT\n", "A\nG\nCT\n");
    assert_as_clean(">a\n AC\t\nGT \n", ">a\nACGT\n");
    assert_as_clean("@a\nACGT \n+\nIIII\n", "@a\nACGT\n+\nIIII\n");
}

#[test]
fn case_is_folded_and_counted() {
    // Past the sample and the first buffer, lines are packed in bulk.
    let long = "ACGTacgtAC\n".repeat(100_000);
    for (contents, upper_case, count) in [
        (">a\nACGTacgt\n", "ACGTACGT\n", 4),
        ("@a\nacgt\n+\niiii\n", "ACGT\n", 4),
        (">p\nmkvLAagivg\n", "MKVLAAGIVG\n", 8),
        ("mkvlaagivgllastqpeew\n", "MKVLAAGIVGLLASTQPEEW\n", 20),
        (&long, &long.to_uppercase(), 400_000),
    ] {
        let (strings, notices) = stored(contents, "");
        assert!(strings == upper_case.as_bytes());
        let notice = format!(
            "read {count} lower-case letters as upper case; --alphabet bytes stores letters exactly"
        );
        assert_eq!(notices, [notice]);
    }
    let sandbox = holding(">a\nACGTacgt\n");
    assert!(!sandbox.run("reorder in").success().stderr.contains("note"));
}

#[test]
fn x_is_n_in_dna_and_rna() {
    let masked = format!("ACG{}T\n", "X".repeat(40));
    for (contents, expected) in [
        (">a\nACGUXXACGU\n", "ACGTNNACGT\n"),
        (">a\nACGT\n>b\nXXXXXXXXXXXX\n", "ACGT\nNNNNNNNNNNNN\n"),
        ("ACGTXACGT\nGGCX\n", "ACGTNACGT\nGGCN\n"),
        (&masked, &masked.replace('X', "N")),
        (&masked.to_lowercase(), &masked.replace('X', "N")),
    ] {
        for options in ["", "--alphabet dna"] {
            let (strings, notices) = stored(contents, options);
            assert_eq!(String::from_utf8(strings).unwrap(), expected);
            assert!(matches!(&notices[..], [only] if only.contains(" X as N")), "{notices:?}");
        }
    }
    assert_stored(">p\nMKVXXLA\n", "", "MKVXXLA\n");
    assert_stored("tax\ncat\n", "", "tax\ncat\n");
}

#[test]
fn uracil_codes_and_gaps_are_replaced_with_one_notice() {
    for contents in [">a\nACGUU\n>b\nARYK.C-\n", "ACGUU\nARYK.C-\n"] {
        let (strings, notices) = stored(contents, "");
        assert_eq!(strings, b"ACGTT\nANNNNCN\n");
        let notice = "read 2 U as T, 3 IUPAC codes as N, 2 gaps ('.' or '-') as N; \
                      --alphabet bytes stores letters exactly";
        assert_eq!(notices, [notice]);
    }
    assert_stored(">a\nACGUu\n>b\nARYk.C-\n", "--alphabet bytes", "ACGUu\nARYk.C-\n");
}

#[test]
fn empty_records_are_kept() {
    for contents in [
        ">a\nAC\n>b\n\n>c\nGT\n",
        ">a\nAC\n>b\n>c\nGT\n",
        "@a\nAC\n+\nII\n@b\n\n+\n\n@c\nGT\n+\nII\n",
    ] {
        let sandbox = holding(contents);
        sandbox.ok("build in --order input -o out");
        assert_eq!(sandbox.bwt("out"), "C$T$A$G");
    }
}

#[test]
fn blank_lines_are_counted_or_kept() {
    let (strings, notices) = stored("\nAC\n \nGT\n", "");
    assert_eq!(strings, b"AC\nGT\n");
    assert_eq!(notices, ["skipped 2 blank lines; --keep-empty keeps blank lines as empty strings"]);
    assert_stored("\nAC\n \nGT\n", "--keep-empty", "\nAC\n\nGT\n");
}

#[test]
fn a_late_change_of_alphabet_is_followed_or_refused() {
    let file = |dna_records: usize, last: &'static str| {
        [vec!["ACGTACGT"; dna_records], vec![last]].concat()
    };
    for (contents, alphabet, last) in [
        (fasta(&file(5000, "MKVLAAGIVG")), "protein", "MKVLAAGIVG"),
        (lines(&file(5000, "hardy")), "bytes", "hardy"),
    ] {
        let sandbox = holding(contents);
        sandbox.ok("build in -o out");
        assert_eq!(sandbox.stats("out")["alphabet"], alphabet);
        assert_eq!(sandbox.lines("extract out")[5000], last);
    }
    let proteins = fasta(&file(70_000, "MKVLAAGIVG"));
    assert_refused(proteins, "", &["record 70001 (s70000)", "--alphabet protein"]);
    assert_refused(lines(&file(70_000, "hardy")), "", &["line 70001", "--alphabet", "bytes"]);
    assert_refused(">a\nAC!T\n", "--alphabet dna", &["record 1 (a)", "'!'", "--alphabet bytes"]);
}

#[test]
fn words_that_start_like_a_record_need_format_lines() {
    for words in [
        ">quote\napple\npear\n",
        ">=\n<=\n",
        ">=\n<=\n==\n>>\n",
        ">>\n>=\n",
        ">=\nAND\n>>\nOR\n",
        ">:(\n:-)\n>:D\n:P\n",
        "@home\napple\npear\n",
        "@a\n@b\n@c\n",
    ] {
        assert_refused(words, "", &["in", "--format lines"]);
        assert!(holding(words).fails("dict in -o out").contains("--format lines"), "{words}");
        assert_stored(words, "--format lines", words);
    }
}

#[test]
fn bytes_are_stored_exactly() {
    let contents = b"a$b\n\0\nx\0y\n\x80\xfe\xff\n two  spaces \n \ncarriage\rreturn\n";
    assert_stored(contents, "", contents);
}

#[test]
fn compressed_files_are_read_whole_whatever_their_name() {
    let (front, back) = FASTQ.as_bytes().split_at(17);
    for extension in ["gz", "zst", "bz2", "xz"] {
        assert_as_clean(
            [compressed(front, extension), compressed(back, extension)].concat(),
            FASTQ,
        );
    }
    assert_as_clean([bgzf_block(front), bgzf_block(back), bgzf_block(b"")].concat(), FASTQ);

    let sandbox = Sandbox::new();
    sandbox.write("plain.fq.gz", FASTA);
    sandbox.write("packed.txt", compressed(FASTQ, "zst"));
    sandbox.pipe("build plain.fq.gz - packed.txt -o out", compressed(LINES, "gz")).success();
    assert_eq!(sandbox.lines("extract out"), STRINGS.repeat(3));
}

#[cfg(unix)]
#[test]
fn a_named_pipe_is_read_whole() {
    let sandbox = Sandbox::new();
    let pipe = sandbox.path("pipe");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let writer = std::thread::spawn(move || std::fs::write(pipe, compressed(FASTQ, "gz")));
    sandbox.ok("build pipe -o out");
    writer.join().unwrap().unwrap();
    assert_eq!(sandbox.lines("extract out"), STRINGS);
}

#[test]
fn a_size_that_is_a_multiple_of_a_buffer_adds_no_string() {
    let mut rng = random::Rng::with_seed(1);
    for size in [16 << 10, 64 << 10, 256 << 10, 512 << 10] {
        let reads: Vec<_> =
            (0..size / 32).map(|_| random::word(&mut rng, "ACGT", 31..=31)).collect();
        assert_stored(lines(&reads), "--keep-empty", lines(&reads));
    }
}

#[test]
fn cut_streams_and_records_name_file_and_record() {
    for (extension, codec) in [("gz", "gzip"), ("zst", "zstd")] {
        let whole = compressed(FASTQ, extension);
        let cut = [&whole[..], &whole[..12]].concat();
        assert_refused(cut, "", &["in, line 13, record 4", codec, "cut short"]);
        assert_refused(&whole[..whole.len() - 1], "", &["in, line", "record", "cut short"]);
    }
    let (_, notices) = stored(bgzf_block(FASTQ.as_bytes()), "");
    assert_eq!(notices, ["in lacks the block that ends a BGZF file, and may be cut short"]);
    for (ending, cause) in [
        ("@d", "cut short"),
        ("@d\nACGT\n", "cut short"),
        ("@d\nACGT\n+\n", "cut short"),
        ("@d\nACGT\n@e\nAC\n+\nII\n", "cut short"),
        ("@d\nACGT\n+\nII", "2 values for a sequence of 4"),
        ("@d\nACGT\n+\nII\n@e\nAC\n+\nII\n", "2 values for a sequence of 4"),
        ("@d\nACGT\n+\nIIIII\n", "5 values for a sequence of 4"),
    ] {
        assert_refused(format!("{FASTQ}{ending}"), "", &["in, line", "record 4 (d)", cause]);
    }
}

#[test]
fn other_kinds_of_file_are_named_with_a_remedy() {
    for empty in [Vec::new(), b"\n\n".to_vec(), compressed("", "gz")] {
        assert_refused(empty, "", &["in: ", "empty", "FASTA"]);
    }
    let alignment = "r1\t0\tchr1\t7\t60\t4M\t*\t0\t0\tACGT\tIIII\n";
    assert_refused(alignment, "", &["SAM", "samtools fastq"]);
    assert_refused(format!("@HD\tVN:1.6\n{alignment}"), "", &["SAM", "samtools fastq"]);
    assert_refused(bgzf_block(b"BAM\x01\0\0\0\0\0\0\0\0"), "", &["BAM", "samtools fastq"]);

    let sandbox = holding(FASTA);
    assert!(sandbox.fails("build . -o out").contains("a folder; give the"));
    assert!(sandbox.fails("build in missing -o out").contains("missing: "));
    assert!(sandbox.fails("stats in").contains("bwx build"));
    sandbox.ok("build in -o out");
    assert_refused(sandbox.read("out"), "", &[".bwx index", "bwx extract"]);
}

#[test]
fn a_bad_output_is_refused_before_the_input_is_read() {
    let broken = "@a\nACGT\n";
    let sandbox = holding(broken);
    for command in ["build", "reorder", "dict"] {
        assert!(sandbox.fails(&format!("{command} in -o no/out")).contains("folder no does not"));
        assert!(sandbox.fails(&format!("{command} in -o ./in")).contains("also an input"));
    }
    assert_eq!(sandbox.read("in"), broken.as_bytes());
    assert_eq!(sandbox.files(), ["in"]);
}

#[test]
fn every_command_reads_by_the_same_rules() {
    let sandbox = holding(FASTA);
    let messy = FASTA.to_lowercase().replace("acgtac", "acgu \nac").replace('\n', "\r\n");
    sandbox.write("messy", compressed(utf16(&messy, u16::to_le_bytes), "gz"));
    sandbox.ok("build in -o index");
    sandbox.ok("dict in -o dict");
    for command in ["count index --queries", "locate index --queries", "scan dict", "explain"] {
        let clean = sandbox.ok(&format!("{command} in"));
        assert!(clean.lines().count() >= 3, "{command}");
        assert_eq!(sandbox.ok(&format!("{command} messy")), clean, "{command}");
    }
    sandbox.ok("dict messy -o other");
    assert!(sandbox.read("other") == sandbox.read("dict"));
}
