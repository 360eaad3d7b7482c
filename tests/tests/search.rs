//! Maximal matches, near matches and samples by runs, against scans of the input.

use bwx::query::{Hit, MatchOptions, Options};
use bwx::{Alphabet, Builder, Control, ErrorKind, Index, Order, SampleRate, Strand, Strings};
use bwx_tests::model::{both_strands, occurrences, reverse_complement};
use bwx_tests::random::{self, Rng};
use bwx_tests::{Sandbox, fasta, lines};

fn relatives(rng: &mut Rng, letters: &str, len: usize, count: usize, one_in: usize) -> Vec<String> {
    let mut strings = vec![random::word(rng, letters, len..=len)];
    while strings.len() < count {
        let parent = strings[rng.usize(..strings.len())].clone();
        strings.push(random::mutated(rng, &parent, letters, one_in));
    }
    strings
}

fn piece(rng: &mut Rng, texts: &[String], len: usize) -> String {
    let text = &texts[rng.usize(..texts.len())];
    text[rng.usize(..=text.len() - len)..][..len].to_owned()
}

/// One strand, both strands and oriented, each forwards and reversed, and whether both count.
fn indexes(records: &[String]) -> impl Iterator<Item = (Index, bool)> {
    (0..6).map(move |form| {
        let builder = Builder::new().reverse(form % 2 == 1).both_strands(form / 2 == 1);
        let strings = Strings::from_letters(Alphabet::Dna, records).unwrap();
        (builder.orient(form / 2 == 2).build(strings).unwrap(), form >= 2)
    })
}

/// Relatives on either strand.
fn contigs(rng: &mut Rng) -> Vec<String> {
    let turn = |(number, text): (usize, String)| {
        if number % 3 == 1 { reverse_complement(&text) } else { text }
    };
    let mut contigs: Vec<_> =
        relatives(rng, "ACGT", 400, 9, 60).into_iter().enumerate().map(turn).collect();
    contigs[0].replace_range(50..54, "NNNN");
    contigs
}

fn smems(query: &str, texts: &[String], min_len: usize, min_count: usize) -> Vec<[usize; 3]> {
    let count =
        |piece: &str| texts.iter().map(|text| occurrences(text, piece).len()).sum::<usize>();
    let (mut found, mut end) = (Vec::new(), 0);
    for start in 0..query.len() {
        let before = end.max(start);
        end = (before..query.len())
            .find(|&end| count(&query[start..=end]) < min_count)
            .unwrap_or(query.len());
        if end > before && end - start >= min_len {
            found.push([start, end, count(&query[start..end])]);
        }
    }
    found
}

fn keep_in(hits: &mut Vec<Hit>) -> impl FnMut(Hit) -> std::io::Result<()> {
    |hit| {
        hits.push(hit);
        Ok(())
    }
}

fn letters_at(records: &[String], hit: &Hit) -> String {
    let letters = &records[hit.record as usize][hit.start..hit.end];
    if hit.strand == Strand::Forward { letters.to_owned() } else { reverse_complement(letters) }
}

#[test]
fn maximal_matches_and_their_positions_are_right_on_any_strands() {
    let mut rng = Rng::with_seed(1);
    let records = contigs(&mut rng);
    let both = both_strands(&records);
    let mut queries = vec![String::new(), "A".into(), records[0].clone()];
    for _ in 0..12 {
        let joined = piece(&mut rng, &both, 90) + &piece(&mut rng, &both, 40);
        queries.push(random::mutated(&mut rng, &joined, "ACGTN!", 40));
    }
    let rules = [(1, 1), (6, 3), (19, 1), (12, 7)];
    let want = [&records, &both].map(|texts| {
        rules
            .map(|(len, count)| Vec::from_iter(queries.iter().map(|q| smems(q, texts, len, count))))
    });
    for (index, counts_both) in indexes(&records) {
        let mut searcher = index.searcher();
        for ((len, count), want) in rules.into_iter().zip(&want[usize::from(counts_both)]) {
            let found = searcher
                .maximal_matches(&queries, MatchOptions::new().min_len(len).min_count(count));
            for ((query, matches), want) in queries.iter().zip(&found).zip(want) {
                let spans: Vec<_> = matches.iter().map(|m| [m.start, m.end, m.count]).collect();
                assert_eq!(&spans, want, "{query}, {len}, {count}, {:?}", index.catalog());
                let mut hits = Vec::new();
                searcher.locate_matches(matches, 5, keep_in(&mut hits)).unwrap();
                hits.dedup();
                assert_eq!(
                    hits.len(),
                    matches.iter().map(|found| found.count.min(5)).sum::<usize>()
                );
                for hit in hits {
                    let found = &matches[hit.pattern];
                    assert_eq!(letters_at(&records, &hit), query[found.start..found.end]);
                }
            }
        }
    }
}

#[test]
fn maximal_matches_of_bytes_are_right_however_long() {
    let mut rng = Rng::with_seed(2);
    let texts = relatives(&mut rng, "abc de", 2500, 3, 900);
    let index =
        Builder::new().build(Strings::from_letters(Alphabet::Bytes, &texts).unwrap()).unwrap();
    let query = random::mutated(&mut rng, &texts[2], "abz", 700);
    let found = index.maximal_matches(&query, MatchOptions::new().min_len(8));
    let spans: Vec<_> = found.iter().map(|found| [found.start, found.end, found.count]).collect();
    assert_eq!(spans, smems(&query, &texts, 8, 1));
}

fn differences(pattern: &str, letters: &str, is_degenerate: bool) -> usize {
    let stands_for = |code| match code {
        'R' if is_degenerate => "AG".to_owned(),
        'B' if is_degenerate => "CGT".to_owned(),
        'N' if is_degenerate => "ACGTN".to_owned(),
        other => other.to_string(),
    };
    pattern
        .chars()
        .zip(letters.chars())
        .filter(|&(code, letter)| !stands_for(code).contains(letter))
        .count()
}

#[test]
fn near_occurrences_come_once_each_with_their_mismatches() {
    let mut rng = Rng::with_seed(3);
    let records = contigs(&mut rng);
    let mut patterns = vec!["N".repeat(9), records[0][46..58].to_owned()];
    for len in [2, 7, 9, 12, 14] {
        let exact = piece(&mut rng, &records, len);
        patterns.push(random::mutated(&mut rng, &exact, "RBN!", 5));
    }
    for (index, counts_both) in indexes(&records) {
        for (most, is_degenerate) in [(0, true), (1, false), (2, true), (3, false)] {
            let mut want = Vec::new();
            for (number, pattern) in patterns.iter().enumerate() {
                for (record, text) in (0..).zip(&records) {
                    for start in 0..=text.len() - pattern.len() {
                        let letters = &text[start..start + pattern.len()];
                        let strands = [
                            (Strand::Forward, letters.into()),
                            (Strand::Reverse, reverse_complement(letters)),
                        ];
                        for (strand, letters) in &strands[..1 + usize::from(counts_both)] {
                            let differ = differences(pattern, letters, is_degenerate) as u8;
                            want.extend(
                                (differ <= most)
                                    .then_some((number, record, start, *strand, differ)),
                            );
                        }
                    }
                }
            }
            let (options, mut found) =
                (Options::new().mismatches(most).degenerate(is_degenerate), Vec::new());
            index.searcher().locate_with(&patterns, options, keep_in(&mut found)).unwrap();
            let found = found
                .iter()
                .map(|hit| (hit.pattern, hit.record, hit.start, hit.strand, hit.mismatches));
            assert!(
                found.eq(want.iter().copied()),
                "{most}, {is_degenerate}, {:?}",
                index.catalog()
            );
            let counts =
                (0..patterns.len()).map(|at| want.iter().filter(|hit| hit.0 == at).count());
            assert_eq!(
                index.searcher().count_with(&patterns, options).unwrap(),
                Vec::from_iter(counts)
            );
        }
    }
}

#[test]
fn a_search_that_explodes_is_refused_with_its_pattern() {
    let sandbox = Sandbox::new();
    sandbox.write("in.txt", random::word(&mut Rng::with_seed(4), "ACGT", 400_000..=400_000));
    sandbox.ok("build in.txt -o i.bwx");
    let error = sandbox.fails(&format!("count i.bwx --degenerate {}", "N".repeat(200)));
    assert!(error.contains("too broad") && error.contains("'NNNN"), "{error}");
    assert!(sandbox.run("count i.bwx A --mismatches 4").wrong_usage().contains("0..=3"));
}

#[test]
fn a_cursor_counts_what_a_whole_search_does() {
    let records = contigs(&mut Rng::with_seed(5));
    for (index, _) in indexes(&records) {
        let (mut cursor, mut letters) = (index.cursor(), records[1].as_bytes()[100..140].to_vec());
        if !index.catalog().is_reversed() {
            letters.reverse();
        }
        for letter in letters {
            assert!(!cursor.extend(b'!') && cursor.extend(letter));
            assert_eq!(cursor.count(), index.count(cursor.pattern()));
        }
        assert!(!cursor.clone().extend(b'N'));
        assert_eq!(cursor.pattern(), records[1].as_bytes()[100..140]);
        assert!(cursor.locate().unwrap().any(|hit| (hit.record, hit.start) == (1, 100)));
    }
}

#[test]
fn repetitive_indexes_get_samples_by_runs_however_they_are_made() {
    let mut rng = Rng::with_seed(6);
    let (sandbox, records) = (Sandbox::new(), relatives(&mut rng, "ACGT", 4000, 120, 2000));
    let patterns: Vec<_> = [3, 9, 31, 31, 200].map(|len| piece(&mut rng, &records, len)).into();
    let mut want = String::new();
    for (number, pattern) in patterns.iter().enumerate() {
        for (record, text) in records.iter().enumerate() {
            let line = |at: usize| format!("{record}\t{at}\t{}\t{number}\n", at + pattern.len());
            want.extend(occurrences(text, pattern).into_iter().map(line));
        }
    }
    sandbox.write("q.txt", lines(&patterns));
    for (name, records) in
        [("all", &records[..]), ("first", &records[..70]), ("rest", &records[70..])]
    {
        sandbox.write(name, fasta(records));
        sandbox.ok(&format!("build {name} -o {name}.bwx --order input"));
    }
    sandbox.ok("export all.bwx --to fmd -o all.fmd");
    for (making, has_samples) in [
        ("build all --order lex --reverse", true),
        ("merge first.bwx rest.bwx", true),
        ("import all.fmd --from fmd", true),
        ("build all --sample-rate 1024", false),
        ("build all --sample-rate 0", false),
        ("optimize last.bwx", true),
    ] {
        sandbox.ok(&format!("{making} -o i.bwx"));
        let found = sandbox.run("locate i.bwx --queries q.txt").success();
        assert_eq!(found.stderr.contains("bwx optimize"), !has_samples, "{making}");
        assert!(found.text() == want && sandbox.lines("extract i.bwx") == records, "{making}");
        sandbox.ok("verify i.bwx");
        sandbox.write("last.bwx", sandbox.read("i.bwx"));
    }
}

#[test]
fn a_chosen_sample_rate_survives_opening_reordering_and_saving() {
    let records = relatives(&mut Rng::with_seed(7), "ACGT", 20_000, 4, 50);
    let save = |index: &Index| {
        let mut file = Vec::new();
        index.write_to(&mut file).map(|_| file).unwrap()
    };
    for rate in [SampleRate::Off, SampleRate::Every(8), SampleRate::Auto] {
        let strings = Strings::from_letters(Alphabet::Dna, &records).unwrap();
        let mut index = Builder::new().build(strings).unwrap();
        index.set_sample_rate(rate);
        let mut opened = Index::read_from(save(&index).as_slice()).unwrap();
        assert_eq!((opened.sample_rate(), save(&opened)), (rate, save(&index)));
        index.arrange(Order::Colex).and_then(|()| opened.arrange(Order::Colex)).unwrap();
        assert!(save(&opened) == save(&index), "{rate:?}");
    }
}

#[test]
fn a_long_call_stops_when_it_is_cancelled() {
    let reads = random::reads(&mut Rng::with_seed(8), &"GATTACA".repeat(500), 60_000, 100);
    let index =
        Builder::new().build(Strings::from_letters(Alphabet::Dna, &reads).unwrap()).unwrap();
    let (control, mut seen) = (Control::new(1).unwrap(), 0);
    let outcome = control.run(|| {
        index.extract(|_| {
            seen += 1;
            control.cancel();
            Ok(())
        })
    });
    assert_eq!(bwx::Error::from(outcome.unwrap_err()).kind(), ErrorKind::Cancelled);
    assert!(seen < reads.len() / 2, "{seen}");
}

#[test]
fn the_pinned_samples_by_runs_are_what_this_release_reads_and_makes() {
    let sandbox = Sandbox::new();
    sandbox.write("file", std::fs::read(bwx_tests::fixture("samples/by-runs.bwx")).unwrap());
    sandbox.ok("verify file");
    let index = Index::open(sandbox.path("file")).unwrap();
    assert!(sandbox.stats("file")["samples"] == true && !index.lacks_run_samples());
    let records = sandbox.lines("extract file");
    let starts = |(record, text): (u32, &String)| {
        occurrences(text, "GAT").into_iter().map(move |start| (record, start))
    };
    let want: Vec<_> = (0..).zip(&records).flat_map(starts).collect();
    assert!(
        want.len() > 1000
            && index.locate("GAT").unwrap().map(|hit| (hit.record, hit.start)).eq(want)
    );
}
