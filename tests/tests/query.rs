//! `count` and `locate` against a scan of the input.

use bwx::{Alphabet, Builder, Order, SampleRate, Strand, Strings};
use bwx_tests::model::{occurrences, reverse_complement};
use bwx_tests::random::{self, Rng};
use bwx_tests::{Sandbox, fasta, lines};

type Found = (usize, u32, usize, usize, Strand);

/// Pattern, record, start, end and strand of each occurrence, in ascending order.
fn scan(records: &[String], patterns: &[String], both_strands: bool) -> Vec<Found> {
    let mut found = Vec::new();
    for (number, pattern) in patterns.iter().enumerate() {
        let strands =
            [(pattern.clone(), Strand::Forward), (reverse_complement(pattern), Strand::Reverse)];
        for (letters, strand) in &strands[..1 + usize::from(both_strands)] {
            for (record, text) in (0..).zip(records) {
                let hit = |start| (number, record, start, start + letters.len(), *strand);
                found.extend(occurrences(text, letters).into_iter().map(hit));
            }
        }
    }
    found.sort();
    found
}

#[test]
fn hits_are_in_terms_of_the_records_under_every_build_option() {
    let mut rng = Rng::with_seed(1);
    for order in
        [Order::Optimal, Order::Input, Order::Colex, Order::Rclo, Order::Lex, Order::Concat]
    {
        for options in 0..16 {
            let [both_strands, reverse, forget, sampled] =
                [1, 2, 4, 8].map(|bit| options & bit != 0);
            let given = random::collection(&mut rng, "ACGTN", 0);
            let builder = Builder::new().order(order).both_strands(both_strands).reverse(reverse);
            let strings = Strings::from_letters(Alphabet::Dna, &given).unwrap();
            let mut index = builder.forget_order(forget).build(strings).unwrap();
            index.set_sample_rate(if sampled { SampleRate::Every(2) } else { SampleRate::Off });
            let mut file = Vec::new();
            index.write_to(&mut file).unwrap();
            let index = bwx::Stored::read_from(file.as_slice()).unwrap().into_index().unwrap();

            // With the order forgotten, records have the numbers under which they are extracted.
            let mut records = Vec::new();
            let keep = |record: bwx::Record| {
                records.push(String::from_utf8(record.letters.to_vec()).unwrap());
                Ok(())
            };
            index.extract(keep).unwrap();
            assert!(forget || records == given);

            let patterns: Vec<_> = (0..8).map(|_| random::word(&mut rng, "ACGTN", 1..=4)).collect();
            let want = scan(&records, &patterns, both_strands);
            let mut found = Vec::new();
            let keep = |hit: bwx::query::Hit| {
                found.push((hit.pattern, hit.record, hit.start, hit.end, hit.strand));
                Ok(())
            };
            index.searcher().locate(&patterns, keep).unwrap();
            assert_eq!(found, want, "{order:?}, options {options:04b}");
            let counts = (0..8).map(|pattern| want.iter().filter(|hit| hit.0 == pattern).count());
            assert_eq!(index.searcher().count(&patterns), counts.collect::<Vec<_>>());
        }
    }
}

#[test]
fn a_pattern_with_more_hits_than_a_batch_gets_them_all() {
    let records = vec!["A".repeat(100); 11_000];
    let strings = Strings::from_letters(Alphabet::Dna, &records).unwrap();
    let index = Builder::new().build(strings).unwrap();
    let (mut seen, mut patterns) = (vec![[0; 3]; 1_100_000], Vec::new());
    let note = |hit: bwx::query::Hit| {
        seen[100 * hit.record as usize + hit.start][hit.pattern] += 1;
        patterns.push(hit.pattern);
        Ok(())
    };
    index.searcher().locate(&[&records[0], "A", &records[0]], note).unwrap();
    assert!(patterns.is_sorted());
    for (position, &hits) in seen.iter().enumerate() {
        assert_eq!(hits, if position % 100 == 0 { [1, 1, 1] } else { [0, 1, 0] });
    }
}

#[test]
fn results_name_records_patterns_and_strands() {
    let sandbox = Sandbox::new();
    sandbox.write("in.fa", ">left one\nGATTACA\n>right\nCCTGT\n");
    sandbox.write("q.fq", "@q1 x\naca\n+\nIII\n@none\n\n+\n\n");
    sandbox.write("q.txt", "CC\nA\n");
    sandbox.ok("build in.fa -o plain.bwx");
    sandbox.ok("build in.fa -o both.bwx --names --both-strands --reverse");

    assert_eq!(sandbox.ok("locate plain.bwx ACA"), "0\t4\t7\tACA\n");
    assert_eq!(
        sandbox.ok("locate both.bwx --queries q.fq"),
        "left\t4\t7\tq1\t+\nright\t2\t5\tq1\t-\n"
    );
    assert_eq!(sandbox.ok("count both.bwx --queries q.fq"), "q1\t2\nnone\t0\n");
    assert_eq!(sandbox.ok("count plain.bwx tt A!A --queries q.txt"), "tt\t1\nA!A\t0\n0\t1\n1\t3\n");
    assert_eq!(sandbox.pipe("count plain.bwx --queries -", "").success().text(), "");
}

#[test]
fn patterns_get_the_replacements_that_records_got() {
    let sandbox = Sandbox::new();
    sandbox.write("in.fa", ">a\nGAUUACARGATTACAGATTACA\n");
    sandbox.ok("build in.fa -o i.bwx --alphabet dna");
    let given = sandbox.run("count i.bwx AUU CARG").success();
    assert!(given.stderr.contains("CARG is searched as CANG"), "{}", given.stderr);
    assert_eq!(given.text(), "AUU\t3\nCARG\t1\n");
    let piped = sandbox.pipe("count i.bwx --queries -", "AUU\nCARG\n");
    assert_eq!(piped.success().text(), "0\t3\n1\t1\n");
}

#[test]
fn bytes_match_exactly_even_if_the_patterns_look_like_dna() {
    let sandbox = Sandbox::new();
    sandbox.write("words.txt", "cat\nCAT$\nconcatenate\n");
    sandbox.ok("build words.txt -o i.bwx");
    assert_eq!(sandbox.ok("locate i.bwx cat T$"), "0\t0\t3\tcat\n2\t3\t6\tcat\n1\t2\t4\tT$\n");
    assert_eq!(
        sandbox.pipe("count i.bwx --queries -", "cat\nCAT\n").success().text(),
        "0\t2\n1\t1\n"
    );
}

#[test]
fn queries_keep_their_numbers_across_batches_on_any_threads() {
    let sandbox = Sandbox::new();
    sandbox.write("in.txt", "AAAC\n");
    let patterns: Vec<_> = ["A", "AA", "C"].into_iter().cycle().take(70_000).collect();
    sandbox.write("q.txt", lines(&patterns));
    sandbox.ok("build in.txt -o i.bwx");
    let want: String = (0..70_000).map(|query| format!("{query}\t{}\n", 3 - query % 3)).collect();
    for threads in [1, 3] {
        assert!(sandbox.ok(&format!("count i.bwx --queries q.txt -t {threads}")) == want);
    }
}

#[test]
fn long_strings_get_small_samples_that_change_no_answer() {
    let mut rng = Rng::with_seed(2);
    let sandbox = Sandbox::new();
    let mut records = vec![random::word(&mut rng, "ACGT", 150_000..=150_000)];
    records.extend(random::reads(&mut rng, &records[0], 300, 100));
    sandbox.write("mixed.fa", fasta(&records));
    sandbox.write("reads.fa", fasta(&records[1..]));
    sandbox.ok("build reads.fa -o reads.bwx");
    sandbox.ok("build mixed.fa -o auto.bwx");
    sandbox.ok("build mixed.fa -o none.bwx --sample-rate 0");
    sandbox.ok("build mixed.fa -o dense.bwx --sample-rate 8");
    sandbox.ok("optimize none.bwx -o optimized.bwx");
    assert!(!bwx::Summary::of_file(sandbox.path("reads.bwx")).unwrap().samples);
    let [auto, none, dense] =
        ["auto.bwx", "none.bwx", "dense.bwx"].map(|name| sandbox.read(name).len());
    assert!(none < auto && auto - none <= auto / 20 && auto < dense, "{none} {auto} {dense}");

    let pattern = records[7][40..49].to_owned();
    let line = |(_, record, start, end, _): Found| format!("{record}\t{start}\t{end}\t{pattern}\n");
    let want: String =
        scan(&records, std::slice::from_ref(&pattern), false).into_iter().map(line).collect();
    for index in ["auto.bwx", "none.bwx", "dense.bwx", "optimized.bwx"] {
        assert_eq!(sandbox.ok(&format!("locate {index} {pattern}")), want, "{index}");
        assert!(sandbox.lines(&format!("extract {index}")) == records, "{index}");
        sandbox.ok(&format!("verify {index}"));
    }
}

#[test]
fn wrong_requests_say_what_to_do() {
    let sandbox = Sandbox::new();
    sandbox.write("in.txt", "GATTACA\n");
    sandbox.ok("build in.txt -o i.bwx");
    sandbox.ok("convert i.bwx --to xbw -o x.bwx");
    assert!(sandbox.run("count i.bwx").wrong_usage().contains("PATTERN"));
    assert!(sandbox.run("locate - --queries -").wrong_usage().contains("standard input"));
    assert!(sandbox.fails("count x.bwx A").contains("convert --to bwt"));
    assert!(sandbox.fails("count i.bwx A --alphabet protein").contains("dna alphabet"));
    assert!(sandbox.fails("locate i.bwx --queries absent.fa").contains("absent.fa"));
}

#[test]
fn the_sdsl_backends_agree_or_say_that_they_are_not_built_in() {
    let sandbox = Sandbox::new();
    sandbox.write("in.fa", fasta(&random::collection(&mut Rng::with_seed(3), "ACGTN", 5)));
    sandbox.ok("build in.fa -o i.bwx --both-strands");
    for command in ["count", "locate"] {
        for backend in ["sdsl", "sdsl-run-length"] {
            let other = sandbox.run(&format!("{command} i.bwx A GT NAC --backend {backend}"));
            if cfg!(feature = "sdsl") {
                assert_eq!(
                    other.success().text(),
                    sandbox.ok(&format!("{command} i.bwx A GT NAC"))
                );
            } else {
                assert!(other.failure().contains("--features sdsl"));
            }
        }
    }
}
