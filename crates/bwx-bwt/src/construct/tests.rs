//! Every plan and instruction set against the definition of the BWT.

use bwx_core::{Alphabet, InstructionSet, Strings, Symbol};
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, RngSeed, TestRng};

use super::plan::{Plan, Rounds};
use super::text::Text;
use super::{construct, construct_with_progress, run};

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
        let plan = Plan::choose(&text(Alphabet::Dna, &strings));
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
