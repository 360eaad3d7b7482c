//! `bwx build --memory`: the same bytes under any budget, or a refusal that names one that works.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use bwx::sequences::{ReadOptions, Reader};
use bwx::{Alphabet, Builder, ErrorKind, Event, Order, Stage, Strings};
use bwx_tests::{Sandbox, fasta, lines, random};
use fastrand::Rng;

/// A sandbox with `reads.fa`, which takes several batches under the least budget that works.
fn with_reads(letters: &str, count: usize, length: usize) -> Sandbox {
    let (sandbox, mut rng) = (Sandbox::new(), Rng::with_seed(1));
    let genome = random::word(&mut rng, letters, 20_000..=20_000);
    let read = |_| genome[rng.usize(..genome.len() - length)..][..length].to_owned();
    sandbox.write("reads.fa", fasta(&(0..count).map(read).collect::<Vec<_>>()));
    sandbox
}

/// The amount that a refusal asks for.
fn amount_in(error: &str) -> &str {
    assert!(error.contains("--memory"), "{error}");
    let is_amount = |word: &&str| word.strip_suffix('M').is_some_and(|n| n.parse::<u32>().is_ok());
    error.split([' ', ';', '\n']).find(is_amount).unwrap_or_else(|| panic!("{error}"))
}

fn assert_the_budget_named_gives_the_same_bytes(sandbox: &Sandbox, options: &str) {
    let build = format!("build reads.fa -t 2 {options}");
    let error = sandbox.fails(&format!("{build} --memory 1M -o small.bwx"));
    sandbox.ok(&format!("{build} --memory {} -o small.bwx", amount_in(&error)));
    sandbox.ok(&format!("{build} -o whole.bwx"));
    assert!(sandbox.read("small.bwx") == sandbox.read("whole.bwx"), "{options}");
}

#[test]
fn the_budget_that_a_refusal_names_works() {
    assert_the_budget_named_gives_the_same_bytes(&with_reads("ACGT", 3, 10), "");
    assert_the_budget_named_gives_the_same_bytes(&with_reads("ACGT", 30_000, 100), "--names");
    assert_the_budget_named_gives_the_same_bytes(
        &with_reads("ACGT", 100, 10_000),
        "--both-strands",
    );
    assert_the_budget_named_gives_the_same_bytes(
        &with_reads("acgtxyz", 30_000, 30),
        "--alphabet bytes",
    );
}

#[test]
fn a_refusal_leaves_no_file() {
    let sandbox = with_reads("ACGT", 10_000, 100);
    let reads = sandbox.read("reads.fa");
    let error = sandbox.pipe("build - --names --memory 1M --tmp-dir . -o out.bwx", reads).failure();
    assert!(amount_in(&error).ends_with('M'), "{error}");
    assert!(sandbox.fails("build reads.fa --tmp-dir missing -o out.bwx").contains("missing"));
    assert_eq!(sandbox.files(), ["reads.fa"]);
}

/// The bytes of the index, and the number of batches that were merged into it.
fn build(sandbox: &Sandbox, builder: &Builder, names: bool) -> bwx::Result<(Vec<u8>, usize)> {
    let mut options = ReadOptions::default();
    options.names = names;
    let reader = Reader::open(&[sandbox.path("reads.fa")], &options)?;
    let batches = AtomicUsize::new(0);
    let index = builder.read(reader, &|event| {
        if let Event::Progress { stage: Stage::Merging, .. } = event {
            batches.fetch_add(1, Relaxed);
        }
    })?;
    let mut bytes = Vec::new();
    index.write_to(&mut bytes)?;
    Ok((bytes, batches.into_inner()))
}

fn build_in_least_memory(sandbox: &Sandbox, builder: &Builder, names: bool) -> (Vec<u8>, usize) {
    let within = |megabytes: usize| builder.clone().memory(Some(megabytes * 1_000_000));
    (16..100).find_map(|megabytes| build(sandbox, &within(megabytes), names).ok()).unwrap()
}

#[test]
fn batches_change_no_byte_under_any_option() {
    let sandbox = with_reads("ACGT", 1500, 600);
    let plain = Builder::new().tmp_dir(Some(sandbox.folder().into()));
    let orders = [Order::Optimal, Order::Input, Order::Rclo, Order::Lex, Order::Concat];
    let others = [plain.clone().reverse(true), plain.clone().both_strands(true).forget_order(true)];
    let builders = orders.map(|order| plain.clone().order(order)).into_iter().chain(others);
    for (builder, names) in builders.zip([true, false].into_iter().cycle()) {
        let (whole, batches) = build(&sandbox, &builder, names).unwrap();
        assert_eq!(batches, 0, "what fits is built at once");
        let (batched, batches) = build_in_least_memory(&sandbox, &builder, names);
        assert!(batches > 1 && batched == whole, "{batches} batches of {builder:?}");
    }
    assert_eq!(sandbox.files(), ["reads.fa"]);
}

/// Lines take another path through the reader than records with headers do.
#[test]
fn lines_are_read_in_batches_too() {
    let (sandbox, mut rng) = (Sandbox::new(), Rng::with_seed(2));
    let genome = random::word(&mut rng, "ACGT", 5000..=5000);
    let read = |_| &genome[rng.usize(..4500)..][..500];
    sandbox.write("reads.fa", lines(&(0..20_000).map(read).collect::<Vec<_>>()));
    assert_the_budget_named_gives_the_same_bytes(&sandbox, "");
    let (_, batches) = build_in_least_memory(&sandbox, &Builder::new(), false);
    assert!(batches > 1);
}

/// Strings that each differ a little from an earlier one.
fn relatives(rng: &mut Rng, letters: &str, count: usize, length: usize) -> Vec<String> {
    let mut family = vec![random::word(rng, letters, length..=length)];
    while family.len() < count {
        let mut member = family[rng.usize(..family.len())].clone();
        for _ in 0..length / 4000 {
            let at = rng.usize(..length);
            member.replace_range(at..=at, &random::word(rng, letters, 1..=1));
        }
        family.push(member);
    }
    family
}

/// The peak that a command's last line reports, which the kernel has counted.
#[cfg(target_os = "linux")]
fn peak_megabytes(stderr: &str) -> f64 {
    let before = stderr.rsplit_once(" MB peak memory").unwrap_or_else(|| panic!("{stderr}")).0;
    before.rsplit(' ').next().unwrap().parse().unwrap()
}

#[test]
#[cfg(target_os = "linux")]
fn peak_memory_stays_within_the_budget() {
    let (sandbox, mut rng) = (Sandbox::new(), Rng::with_seed(3));
    let genome = random::word(&mut rng, "ACGT", 3_000_000..=3_000_000);
    let read = |_| genome[rng.usize(..genome.len() - 100)..][..100].to_owned();
    let reads: Vec<String> = (0..450_000).map(read).collect();
    let unrelated =
        (0..40).map(|_| random::word(&mut rng, "abcdefgh", 200_000..=200_000)).collect();
    let species = (0..12).flat_map(|_| relatives(&mut rng, "ACGT", 6, 400_000)).collect();
    for (kind, strings, budget) in
        [("reads", reads, 56), ("texts", unrelated, 36), ("species", species, 50)]
    {
        sandbox.write("in.txt", lines(&strings));
        let build = |options: &str| {
            peak_megabytes(&sandbox.run(&format!("build in.txt -t 2 {options}")).success().stderr)
        };
        let (free, bound) =
            (build("-o free.bwx"), build(&format!("--memory {budget}M -o bound.bwx")));
        assert!(bound <= f64::from(budget), "{kind}: {bound} MB");
        assert!(free > bound, "{kind}: the budget had nothing to do at {free} MB");
        assert!(sandbox.read("bound.bwx") == sandbox.read("free.bwx"), "{kind}");
    }
}

#[test]
fn what_repeats_is_one_batch_where_its_text_would_be_many() {
    let (sandbox, mut rng) = (Sandbox::new(), Rng::with_seed(4));
    let builder = Builder::new().memory(Some(36_000_000));
    sandbox.write("reads.fa", fasta(&relatives(&mut rng, "ACGT", 400, 20_000)));
    assert_eq!(build(&sandbox, &builder, true).unwrap().1, 0);

    let unrelated: Vec<_> =
        (0..400).map(|_| random::word(&mut rng, "ACGT", 20_000..=20_000)).collect();
    sandbox.write("reads.fa", fasta(&unrelated));
    assert!(build(&sandbox, &builder, true).unwrap().1 > 1);
}

#[test]
fn parsing_changes_no_byte_under_any_option() {
    let (sandbox, mut rng) = (Sandbox::new(), Rng::with_seed(5));
    for letters in ["ACGTN", "ACDEFGHIKLMNPQRSTVWY", "etaoinshrdlu_1"] {
        sandbox.write("reads.fa", fasta(&relatives(&mut rng, letters, 300, 5000)));
        let orders = [Order::Optimal, Order::Input, Order::Colex, Order::Lex, Order::Concat];
        let shaped = Builder::new().reverse(true).both_strands(letters == "ACGTN");
        for builder in orders.map(|order| Builder::new().order(order)).into_iter().chain([shaped]) {
            // The least budget has no room for as much text as would show that it repeats.
            let (unparsed, batches) = build_in_least_memory(&sandbox, &builder, true);
            assert!(batches > 1, "{letters} {builder:?}");
            assert!(
                build(&sandbox, &builder, true).unwrap().0 == unparsed,
                "{letters} {builder:?}"
            );
        }
    }
}

#[test]
fn strings_in_memory_keep_to_the_budget_too() {
    let mut rng = Rng::with_seed(6);
    let words = (0..1500).map(|_| random::word(&mut rng, "ACGTN", 0..=1200));
    let strings = Strings::from_letters(Alphabet::Dna, words).unwrap();
    let bytes_within = |budget: Option<usize>| {
        let names = (0..strings.len()).map(|number| format!("s{number}")).collect();
        let mut bytes = Vec::new();
        Builder::new().memory(budget).build_named(strings.clone(), names)?.write_to(&mut bytes)?;
        Ok::<_, bwx::Error>(bytes)
    };
    assert_eq!(bytes_within(Some(1_000_000)).unwrap_err().kind(), ErrorKind::OverBudget);
    let least = (16..100).find_map(|megabytes| bytes_within(Some(megabytes * 1_000_000)).ok());
    assert!(least.unwrap() == bytes_within(None).unwrap());
}
