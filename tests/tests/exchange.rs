//! `export` to, and `import` from, the formats of other tools.

use bwx_tests::model::{Collation, Model, both_strands};
use bwx_tests::random::{self, Rng};
use bwx_tests::{Sandbox, fasta, lines, sorted};

/// The symbols of an npy file: each run's length is in base 32, a digit a byte.
fn npy_text(file: &[u8]) -> String {
    let runs = file[96..].chunk_by(|a, b| a % 8 == b % 8).map(|digits| {
        let len = digits.iter().rfold(0, |len, &byte| 32 * len + usize::from(byte / 8));
        "$ACGNT"[usize::from(digits[0] % 8)..][..1].repeat(len)
    });
    runs.collect()
}

#[test]
fn every_format_gives_back_the_same_bwt() {
    let mut rng = Rng::with_seed(1);
    let sandbox = Sandbox::new();
    for letters in ["ACGTN", "ACGT", "AN", "TN"] {
        sandbox.write("in.fa", fasta(&random::collection(&mut rng, letters, 0)));
        sandbox.ok("build in.fa -o i.bwx --alphabet dna");
        for form in ["text", "fmd", "bre", "npy"] {
            sandbox.ok(&format!("export i.bwx --to {form} -o out.gz"));
            sandbox.ok(&format!("import out.gz --from {form} -o back.bwx"));
            assert_eq!(sandbox.bwt("back.bwx"), sandbox.bwt("i.bwx"), "{letters} as {form}");
        }
    }
}

#[test]
fn npy_is_sorted_with_n_before_t() {
    let mut rng = Rng::with_seed(2);
    let sandbox = Sandbox::new();
    for letters in ["ACGTN", "ACGTN", "TN", "ACGN", "ACGT"] {
        let strings = random::collection(&mut rng, letters, 0);
        sandbox.write("in.fa", fasta(&strings));
        for (order, ordered) in [("input", strings.clone()), ("lex", sorted(strings))] {
            sandbox.ok(&format!("build in.fa -o i.bwx --alphabet dna --order {order}"));
            let npy = sandbox.run("export i.bwx --to npy").success().stdout;
            assert_eq!(npy_text(&npy), Model::new(&ordered, Collation::Ascii).bwt(), "{order}");
        }
    }
}

#[test]
fn text_with_n_and_t_is_taken_in_ropebwts_order_unless_told() {
    let sandbox = Sandbox::new();
    let import = |text: &str, options: &str| {
        let outcome = sandbox.pipe(&format!("import - --from text -o i.bwx {options}"), text);
        (outcome.success().stderr.contains("--ascii-order"), sandbox.ok("extract i.bwx"))
    };
    assert_eq!(import("TN$$AC\n", ""), (true, "AT\nCN\n".into()));
    assert_eq!(import("TN$$CA", ""), (true, "CT\nAN\n".into()));
    assert_eq!(import("TN$$CA", "--ascii-order"), (false, "AT\nCN\n".into()));
    assert_eq!(import("TN\n\nCA", r"--ascii-order --terminator \n"), (false, "AT\nCN\n".into()));
    assert_eq!(import("GC$$GGAA\r\n", ""), (false, "AGG\nAGC\n".into()));
    assert_eq!(import("annb$aa\n", ""), (false, "banana\n".into()));
}

#[test]
fn what_is_no_bwt_is_refused_and_leaves_no_file() {
    let sandbox = Sandbox::new();
    for (text, options, cause) in [
        ("$CA", "", "not the BWT of any collection"),
        ("$TN", "--ascii-order", "not the BWT of any collection"),
        ("GC##GGAA", "", "--terminator"),
        ("\n", "", "empty"),
        ("GC$$GGAA", "--both-strands", "reverse complement"),
        ("annb$aa", "--both-strands", "reverse complement"),
    ] {
        sandbox.write("in.txt", text);
        let message = sandbox.fails(&format!("import in.txt --from text -o i.bwx {options}"));
        assert!(message.contains("in.txt") && message.contains(cause), "{message}");
        assert_eq!(sandbox.files(), ["in.txt"]);
    }
    assert!(sandbox.fails("import in.txt --from fmd -o i.bwx").contains("not in FMD format"));
    sandbox.run("import in.txt --from npy --ascii-order -o i.bwx").wrong_usage();
}

#[test]
fn only_dna_goes_into_a_dna_format() {
    let sandbox = Sandbox::new();
    sandbox.write("words.txt", "NOT\nDNA!\n");
    sandbox.ok("build words.txt -o i.bwx --alphabet bytes");
    for form in ["fmd", "bre", "npy"] {
        assert!(sandbox.fails(&format!("export i.bwx --to {form} -o out")).contains("only DNA"));
    }
    assert_eq!(sandbox.files(), ["i.bwx", "words.txt"]);
}

#[test]
fn an_fmd_shrinks_without_its_reads() {
    let mut rng = Rng::with_seed(3);
    let sandbox = Sandbox::new();
    let genome = random::word(&mut rng, "ACGT", 500..=500);
    let reads = random::reads(&mut rng, &genome, 600, 30);
    sandbox.write("reads.txt", lines(&reads));
    sandbox.ok("build reads.txt -o built.bwx --order input --both-strands");
    sandbox.ok("export built.bwx --to fmd -o large.fmd");

    sandbox.ok("import large.fmd --from fmd --both-strands -o imported.bwx");
    sandbox.ok("optimize imported.bwx -o optimal.bwx");
    sandbox.ok("export optimal.bwx --to fmd -o small.fmd");
    assert!(sandbox.read("small.fmd").len() < sandbox.read("large.fmd").len());
    assert_eq!(sandbox.lines("extract optimal.bwx"), reads);

    sandbox.ok("import small.fmd --from fmd -o back.bwx");
    let strings = both_strands(&reads);
    assert_eq!(
        sandbox.stats("back.bwx")["runs"],
        Model::new(&strings, Collation::Dna).fewest_runs()
    );
    assert_eq!(sorted(sandbox.lines("extract back.bwx")), sorted(strings));
}

#[test]
fn an_sdsl_file_is_written_or_the_feature_is_named() {
    let sandbox = Sandbox::new();
    sandbox.write("in.txt", "GATTACA\nTAC\n");
    sandbox.ok("build in.txt -o i.bwx");
    let outcome = sandbox.run("export i.bwx --to sdsl");
    if cfg!(feature = "sdsl") {
        // A wavelet tree starts with its length and its number of distinct symbols.
        assert_eq!(outcome.success().stdout[..16], [12u64, 5].map(u64::to_le_bytes).concat());
    } else {
        assert!(outcome.failure().contains("--features sdsl"));
    }
}
