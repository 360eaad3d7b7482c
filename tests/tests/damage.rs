//! Damaged, hostile and foreign files give an error that says which they are.

use std::process::Command;

use bwx::Stored;
use bwx::bwx_core::{Symbol, SymbolVec};
use bwx::bwx_io::container::{Kind, Metadata, Tag, Writer};
use bwx_tests::{Outcome, Sandbox, binary};

const RECORDS: &str = ">one\nGATTACAGATTACA\n>two\nTACA\n>three\nGATTACAGATTACA\n";
const KINDS: [&str; 3] = ["bwt", "xbw", "ac"];

/// A folder with a small file of each kind, named after the kind.
fn with_each_kind() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("in.fa", RECORDS);
    sandbox.ok("build in.fa --reverse --names --sample-rate 2 -o bwt");
    sandbox.ok("convert bwt --to xbw -o xbw");
    sandbox.ok("convert bwt --to ac -o ac");
    sandbox
}

fn flipped(file: &[u8], bit: usize) -> Vec<u8> {
    let mut file = file.to_vec();
    file[bit / 8] ^= 1 << (bit % 8);
    file
}

/// Makes right the checksum that follows `length` bytes at `start`.
fn mend_checksum(file: &mut [u8], start: usize, length: usize) {
    let (bytes, after) = file[start..].split_at_mut(length);
    after[..4].copy_from_slice(&crc32fast::hash(bytes).to_le_bytes());
}

#[test]
fn every_truncation_and_every_flipped_bit_is_damage() {
    let sandbox = with_each_kind();
    for kind in KINDS {
        let file = sandbox.read(kind);
        Stored::read_from(&file[..]).unwrap();
        let cuts =
            (0..file.len()).map(|length| (format!("cut to {length}"), file[..length].to_vec()));
        let flips = (0..8 * file.len()).map(|bit| (format!("bit {bit}"), flipped(&file, bit)));
        for (how, damaged) in cuts.chain(flips) {
            let message = Stored::read_from(&damaged[..]).expect_err(&how).to_string();
            assert!(message.contains("damaged"), "{kind}, {how}: {message}");
        }
    }
}

#[test]
fn every_command_names_a_damaged_file_and_writes_nothing() {
    let sandbox = with_each_kind();
    let commands = [
        ("bwt", "count bad A"),
        ("bwt", "locate bad A"),
        ("bwt", "merge bwt bad -o out"),
        ("bwt", "export bad --to fmd -o out"),
        ("bwt", "stats bad"),
        ("xbw", "optimize bad -o out"),
        ("xbw", "lookup bad TACA"),
        ("xbw", "extract bad"),
        ("ac", "scan bad in.fa"),
        ("ac", "convert bad --to bwt -o out"),
        ("ac", "verify bad"),
    ];
    for (kind, command) in commands {
        let file = sandbox.read(kind);
        for damaged in [flipped(&file, 4 * file.len()), file[..file.len() - 1].to_vec()] {
            sandbox.write("bad", damaged);
            let outcome = sandbox.run(command);
            assert!(outcome.stdout.is_empty() && !sandbox.path("out").exists(), "{command}");
            let message = outcome.failure();
            assert!(
                message.contains("bad: ") && message.contains("damaged"),
                "{command}: {message}"
            );
        }
    }
}

#[test]
fn a_newer_version_says_to_upgrade_and_other_files_say_what_to_do() {
    let sandbox = with_each_kind();
    let mut file = sandbox.read("bwt");
    file[8] = 2;
    mend_checksum(&mut file, 0, 16);
    sandbox.write("newer", file);
    sandbox.ok("export bwt --to fmd -o fmd");
    let expected = [
        ("newer", ["version 2", "upgrade"]),
        ("in.fa", ["FASTA", "bwx build"]),
        ("fmd", ["FMD", "bwx import"]),
        (".", ["folder", "index"]),
    ];
    for (file, words) in expected {
        for command in ["stats", "extract"] {
            let message = sandbox.fails(&format!("{command} {file}"));
            assert!(words.iter().all(|word| message.contains(word)), "{message}");
        }
    }
}

#[test]
fn verify_finds_a_header_that_lies() {
    let sandbox = with_each_kind();
    for kind in KINDS {
        for count_at in [24, 32, 40, 48] {
            let mut file = sandbox.read(kind);
            file[count_at] += 1;
            mend_checksum(&mut file, 20, 36);
            sandbox.write("bad", file);
            assert!(sandbox.fails("verify bad").contains("damaged"), "{kind}, offset {count_at}");
        }
    }
}

/// An index with right checksums, whose BWT section declares 2^60 `A` and holds none.
fn boastful_index() -> Vec<u8> {
    let mut metadata = Metadata::new(Kind::Bwt, bwx::Alphabet::Dna);
    (metadata.strings, metadata.symbols) = (1, (1 << 60) + 1);
    let counts = [&[1][..], &[0x80; 8], &[0x10, 0, 0, 0, 0]].concat();
    let mut file = Vec::new();
    let mut writer = Writer::new(&mut file, &metadata).unwrap();
    writer.bytes(Tag::new(*b"BWT "), &counts).unwrap();
    writer.finish().unwrap();
    let (section, symbols_encoding) = (60, 3);
    file[section + 4] = symbols_encoding;
    mend_checksum(&mut file, section, 16);
    file
}

/// Runs a command in 500 MB of address space.
#[cfg(target_os = "linux")]
fn run_capped(sandbox: &Sandbox, arguments: &str) -> Outcome {
    let script = format!("ulimit -v 500000; exec \"$0\" -t 1 {arguments}");
    Outcome::of(
        Command::new("sh").args(["-c", &script]).arg(binary()).current_dir(sandbox.folder()),
    )
}

#[test]
#[cfg(target_os = "linux")]
fn a_tiny_file_of_very_many_symbols_is_refused_under_a_cap_on_memory() {
    let sandbox = with_each_kind();
    let capped = |arguments: &str| run_capped(&sandbox, arguments);
    capped("extract bwt").success();
    sandbox.write("bad", boastful_index());
    assert!(capped("extract bad").failure().contains("shorter than it declares"));

    sandbox.ok("export bwt --to fmd -o fmd");
    // A vector can be 2^43 long, so only the cap stands against that.
    for log in [60, 43] {
        let length = (1u64 << log).to_le_bytes();
        let mut fmd = sandbox.read("fmd");
        fmd[40..48].copy_from_slice(&length);
        let bre = [&b"BRE\x01\x01\x08\x02\x00\x06"[..], &[0; 15], &[1], &length].concat();
        let digits = [vec![1; log / 5], vec![1 << (log % 5) << 3 | 1]].concat();
        let description = format!("{{'descr': '|u1', 'shape': ({},)}}", digits.len());
        let npy = [
            &b"\x93NUMPY\x01\x00"[..],
            &[description.len() as u8, 0],
            description.as_bytes(),
            &digits,
        ]
        .concat();
        for (format, file) in [("fmd", fmd), ("bre", bre), ("npy", npy)] {
            sandbox.write("bad", file);
            let message = capped(&format!("import bad --from {format} -o out")).failure();
            assert!(message.contains("limit"), "{format}, 2^{log}: {message}");
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_tiny_xbw_of_very_many_copies_is_not_expanded_under_a_cap_on_memory() {
    let (letters, copies) = (2000, u32::MAX);
    let labels = std::iter::repeat_n(1, letters).chain([0]).map(Symbol::new);
    let mut metadata = Metadata::new(Kind::Xbw, bwx::Alphabet::Dna);
    (metadata.strings, metadata.runs, metadata.nodes) = (copies as usize, 2, letters + 1);
    metadata.symbols = metadata.strings * metadata.nodes;
    let mut file = Vec::new();
    let mut writer = Writer::new(&mut file, &metadata).unwrap();
    let labels = SymbolVec::from_symbols(metadata.alphabet, labels).unwrap();
    writer.symbols(Tag::new(*b"XBWT"), &labels).unwrap();
    writer.bits(Tag::new(*b"XBWL"), &[!0; 32], letters + 1).unwrap();
    writer.integers(Tag::new(*b"COPY"), [copies - 1]).unwrap();
    writer.finish().unwrap();

    let sandbox = Sandbox::new();
    sandbox.write("xbw", file);
    for command in
        ["extract xbw", "export xbw --to lcp", "convert xbw --to ac -o out", "optimize xbw -o out"]
    {
        let message = run_capped(&sandbox, command).failure();
        assert!(message.contains("MB of memory"), "{command}: {message}");
    }
}
