//! Every plan and instruction set against the definition of the BWT.

use bwx_core::{Alphabet, InstructionSet, Strings, Symbol};
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, RngSeed, TestRng};

use super::plan::{Plan, Rounds};
use super::text::Text;
use super::{Intake, construct, construct_by_chance, construct_with_progress, run};

fn naive_bwt(alphabet: Alphabet, strings: &[Vec<u8>]) -> Vec<Symbol> {
    let encode = |string: &Vec<u8>| string.iter().map(|&l| alphabet.encode(l).unwrap()).collect();
    let strings: Vec<Vec<Symbol>> = strings.iter().map(encode).collect();
    let mut rows: Vec<(&[Symbol], usize, Symbol)> = Vec::new();
    for (number, string) in strings.iter().enumerate() {
        let before = |at: usize| at.checked_sub(1).map_or(Symbol::TERMINATOR, |at| string[at]);
        rows.extend((0..=string.len()).map(|at| (&string[at..], number, before(at))));
    }
    rows.sort_unstable();
    rows.into_iter().map(|row| row.2).collect()
}

fn text(alphabet: Alphabet, strings: &[Vec<u8>]) -> Text {
    Text::new(Strings::from_letters(alphabet, strings).unwrap())
}

/// One for each number of planes, and the sizes at which a code no longer fits a byte.
fn letter_sets() -> Vec<(Alphabet, Vec<u8>)> {
    let dna =
        [&b"A"[..], b"AC", b"ACGT", b"ACGTN"].map(|letters| (Alphabet::Dna, letters.to_vec()));
    let bytes = [1, 7, 100, 254, 255].map(|last| (Alphabet::Bytes, (0..=last).collect()));
    dna.into_iter()
        .chain(bytes)
        .chain([(Alphabet::Protein, b"*ACDEFGHIKLMNPQRSTVWY".into())])
        .collect()
}

/// Strings with copies, shared ends, shared middles and empty ones among them.
fn collection() -> impl Strategy<Value = (Alphabet, Vec<Vec<u8>>)> {
    let sizes = prop::sample::select(vec![(3, 3), (40, 8), (12, 120), (400, 4)]);
    (prop::sample::select(letter_sets()), sizes).prop_flat_map(
        |((alphabet, letters), (count, len))| {
            let string = prop::collection::vec(prop::sample::select(letters.clone()), 0..len);
            let joins = prop::collection::vec(any::<[prop::sample::Index; 2]>(), 0..count);
            (prop::collection::vec(string, 1..count), joins, any::<bool>()).prop_map(
                move |(mut strings, joins, has_every_letter)| {
                    let parts = strings.clone();
                    for [a, b] in joins {
                        strings.push([a.get(&parts).clone(), b.get(&parts).clone()].concat());
                        strings.push(a.get(&parts).clone());
                    }
                    strings.extend(has_every_letter.then(|| letters.clone()));
                    (alphabet, strings)
                },
            )
        },
    )
}

/// Strings that each come from an earlier one by a change: a letter, a run or a tandem repeat put
/// in, or a stretch taken out.
fn versions() -> impl Strategy<Value = (Alphabet, Vec<Vec<u8>>)> {
    prop::sample::select(letter_sets()).prop_flat_map(|(alphabet, letters)| {
        let string =
            |longest| prop::collection::vec(prop::sample::select(letters.clone()), 0..longest);
        let change = (any::<[prop::sample::Index; 2]>(), 0usize..40, string(9), 0usize..14);
        (string(400), prop::collection::vec(change, 0..40)).prop_map(move |(root, changes)| {
            let mut strings = vec![root];
            for ([parent, place], removed, unit, copies) in changes {
                let mut string = parent.get(&strings).clone();
                let start = place.index(string.len() + 1);
                string.splice(start..string.len().min(start + removed), unit.repeat(copies));
                strings.push(string);
            }
            (alphabet, strings)
        })
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn every_plan_gives_the_bwt(
        (alphabet, strings) in collection(),
        threshold in prop::option::of(any::<[u8; 8]>()),
        rounds in prop::sample::select(&[0, 1, 3, 17, 1000][..]),
        slab_limit in prop::sample::select(&[70, 1000, 1 << 20][..]),
        widest_narrow_text in prop::sample::select(&[0, 1 << 30][..]),
    ) {
        let want = naive_bwt(alphabet, &strings);
        for instructions in InstructionSet::available() {
            let text = text(alphabet, &strings);
            let ranks = text.symbols.len().clamp(1, 255) as u8;
            let cut_below = threshold.filter(|_| text.fits_bytes());
            let cut_below = cut_below.map(|bytes| u64::from_be_bytes(bytes.map(|b| b % ranks + 1)));
            let rounds = Rounds::AtMost(rounds);
            let plan = Plan { cut_below, rounds, slab_limit, widest_narrow_text, instructions };
            let bwt = run(text, plan.clone(), &mut |_| {}).unwrap();
            prop_assert!(bwt.iter().eq(want.iter().copied()), "{plan:?}");
        }
    }

    #[test]
    fn every_parse_gives_the_bwt(
        (alphabet, strings) in prop_oneof![collection(), versions()],
        mut dice: [u8; 8],
        per_part in 1usize..30,
    ) {
        dice[0] = 1;
        let parts = strings.chunks(per_part).map(|part| Strings::from_letters(alphabet, part).unwrap());
        let bwt = construct_by_chance(parts.collect(), dice).unwrap();
        prop_assert!(bwt.iter().eq(naive_bwt(alphabet, &strings)));
    }
}

/// The tests above take every instruction set at hand, and would pass in silence without this one.
#[test]
fn the_widest_kernel_is_tested_or_said_to_be_skipped() {
    use std::io::Write;

    let best = InstructionSet::available().last();
    assert_eq!(best, Some(InstructionSet::current()));
    if best != Some(InstructionSet::Avx512) {
        // Unlike `eprintln`, this gets past the capture of a passing test's output.
        writeln!(std::io::stderr(), "SKIPPED: the AVX-512 kernel, for want of its instructions")
            .unwrap();
    }
}

#[test]
fn no_strings_and_only_empty_strings() {
    for alphabet in [Alphabet::Dna, Alphabet::Bytes] {
        for count in [0, 1, 200] {
            let bwt = construct(Strings::from_letters(alphabet, vec![""; count]).unwrap()).unwrap();
            assert_eq!(Vec::from_iter(bwt.iter()), vec![Symbol::TERMINATOR; count]);
        }
    }
}

/// Large enough for threads, chunks and blocks, and for the planner to have a choice.
#[test]
fn chosen_plans_agree_with_libsais_on_large_input() {
    let mut rng = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let genome: Vec<u8> = (0..400_000).map(|_| b"ACGT"[rng.next_u32() as usize % 4]).collect();
    let reads: Vec<Vec<u8>> =
        (0..20_000).map(|i| genome[i * 19..][..30 + i % 70].to_vec()).collect();
    let gapped = [&genome[..300_000], &[b'N'; 50_000], &genome[100_000..]].concat();
    let cases = [(reads, false), (vec![genome, gapped], true), (vec![vec![b'A'; 300_000]], false)];
    for (strings, is_cut) in cases {
        let plan = Plan::choose(&text(Alphabet::Dna, &strings), true);
        assert_eq!(plan.cut_below.is_some(), is_cut);
        let libsais = Plan { cut_below: None, rounds: Rounds::AtMost(0), ..plan };
        let want = run(text(Alphabet::Dna, &strings), libsais, &mut |_| {}).unwrap();

        let mut shares = Vec::new();
        let strings = Strings::from_letters(Alphabet::Dna, &strings).unwrap();
        assert_eq!(construct_with_progress(strings, |share| shares.push(share)).unwrap(), want);
        assert!(shares.is_sorted() && shares.last() == Some(&1.0));
    }
}

/// The job is queued while the rounds run, and ends only once they have.
#[test]
fn a_job_of_the_callers_pool_may_wait_for_the_result() {
    use std::sync::mpsc::channel;

    let mut rng = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let read = |_| (0..100).map(|_| b"ACGT"[rng.next_u32() as usize % 4]).collect::<Vec<u8>>();
    let strings = Strings::from_letters(Alphabet::Dna, (0..20_000).map(read)).unwrap();
    for threads in [1, 2, 2, 2, 3] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let ((built, is_built), (report, reports)) = (channel(), channel());
        // The limit only turns a hang into a failure.
        let mut job = Some(move || {
            report.send(is_built.recv_timeout(std::time::Duration::from_secs(60))).unwrap();
        });
        let queue_job = |share: f64| {
            if let Some(job) = job.take_if(|_| share > 0.5) {
                std::thread::scope(|scope| drop(scope.spawn(|| pool.spawn(job))));
            }
        };
        pool.install(|| construct_with_progress(strings.clone(), queue_job)).unwrap();
        built.send(()).expect("the job still waits");
        assert_eq!(reports.recv().unwrap(), Ok(()));
    }
}

/// Each kind goes in record by record, and must come out as the other engines have it.
#[test]
fn parsing_is_chosen_for_what_repeats_and_given_up_for_what_does_not() {
    let mut rng = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let mut random = |letters: &[u8], len: usize| -> Vec<u8> {
        (0..len).map(|_| letters[rng.next_u32() as usize % letters.len()]).collect()
    };
    let relatives = |root: &[u8], count: usize| -> Vec<Vec<u8>> {
        let mut member = root.to_vec();
        let next = |number: usize| {
            member.swap(number * 7919 % root.len(), number * 104_729 % root.len());
            member.clone()
        };
        (0..count).map(next).collect()
    };
    let (genome, other) = (random(b"ACGT", 4000), random(b"ACGGGCCT", 3000));
    let with_gap = |gap: Vec<u8>| [&genome[..1000], &gap, &genome[1000..]].concat();
    let contig = |number: usize| genome[number * 31 % 3000..][..400 + number % 600].to_vec();
    let novel: Vec<Vec<u8>> = (0..50).map(|_| random(b"ACGT", 100_000)).collect();
    let cases = [
        ("copies", Alphabet::Dna, vec![genome.clone(); 400], true),
        (
            "species",
            Alphabet::Dna,
            [relatives(&genome, 300), relatives(&other, 300)].concat(),
            true,
        ),
        ("gaps", Alphabet::Dna, (0..400).map(|n| with_gap(vec![b'N'; 7 * n])).collect(), true),
        (
            "tandems",
            Alphabet::Dna,
            (0..400).map(|n| with_gap(other[..n % 50].repeat(n / 4))).collect(),
            true,
        ),
        ("contigs", Alphabet::Dna, (0..2500).map(contig).collect(), true),
        ("text", Alphabet::Bytes, relatives(&random(b"etaoin shrdlu.\n", 4000), 400), true),
        ("novel", Alphabet::Dna, novel[..15].to_vec(), false),
        ("novel after all", Alphabet::Dna, [relatives(&genome, 300), novel].concat(), false),
    ];
    for (kind, alphabet, strings, is_parsed) in cases {
        let mut intake = Intake::new(alphabet);
        for part in strings.chunks(7) {
            intake.push(Strings::from_letters(alphabet, part).unwrap(), usize::MAX).unwrap();
        }
        assert_eq!(intake.held().is_none(), is_parsed, "{kind}");
        let all = Strings::from_letters(alphabet, &strings).unwrap();
        let want = super::sort_all(all, true, &mut |_| {}).unwrap();
        assert!(intake.finish(true, &mut |_| {}).unwrap() == want, "{kind}");
    }
}
