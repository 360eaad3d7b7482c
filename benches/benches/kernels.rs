//! The inner loops, each on an input of a few million symbols. `BWX_ISA` caps the instruction set.

use std::hint::black_box;

use bwx_core::{Alphabet, Layout, Rank, Select, Strings, Symbol, SymbolVec};
use bwx_order::Arrangement;
use criterion::{BatchSize, Criterion, Throughput};

const GENOME_LENGTH: usize = 200_000;
const READS: usize = 40_000;
const READ_LENGTH: usize = 100;
const QUERIES: usize = 10_000;

/// Numbers below `bound`, the same in every run.
fn random(bound: usize) -> impl Iterator<Item = usize> {
    let mut generator = fastrand::Rng::with_seed(1);
    std::iter::repeat_with(move || generator.usize(..bound))
}

fn dna(letters: &[&[u8]]) -> Strings {
    Strings::from_letters(Alphabet::Dna, letters).expect("the letters are DNA")
}

fn bwt_of(strings: Strings) -> SymbolVec {
    bwx_bwt::construct(strings).expect("the collection is small")
}

fn construction(criterion: &mut Criterion, reads: &[&[u8]]) {
    let (short, long) = (dna(reads), dna(&[&reads.concat()]));
    let bwt = bwt_of(short.clone());
    let mut group = criterion.benchmark_group("construction");
    group.sample_size(10).throughput(Throughput::Elements(bwt.len() as u64));
    group.bench_function("pack", |timer| timer.iter(|| dna(reads)));
    for (name, strings) in [("short strings", &short), ("one long string", &long)] {
        group.bench_function(name, |timer| {
            timer.iter_batched(|| strings.clone(), bwt_of, BatchSize::LargeInput)
        });
    }
    let solve =
        |bwt: &mut SymbolVec| bwx_order::arrange(bwt, Arrangement::Optimal).expect("it is a BWT");
    group.bench_function("solver", |timer| {
        timer.iter_batched_ref(|| bwt.clone(), solve, BatchSize::LargeInput)
    });
    group.bench_function("count runs", |timer| timer.iter(|| bwt.run_count()));
    group.finish();
}

fn queries(criterion: &mut Criterion, reads: &[&[u8]]) {
    let bwt = bwt_of(dna(reads));
    let symbol = Symbol::new(1);
    let rows: Vec<_> = random(bwt.len()).take(QUERIES).collect();
    let numbers: Vec<_> = random(bwt.count(symbol)).take(QUERIES).collect();
    for layout in [Layout::Dense, Layout::RunLength] {
        let bwt = bwt.clone().into_layout(layout);
        let mut group = criterion.benchmark_group(format!("{layout:?}"));
        group.throughput(Throughput::Elements(QUERIES as u64));
        group.bench_function("rank", |timer| {
            timer.iter(|| {
                bwx_core::accelerated(
                    #[inline(always)]
                    || {
                        let mut sum = 0;
                        for &row in black_box(&rows) {
                            sum += bwt.rank(symbol, row);
                        }
                        sum
                    },
                )
            })
        });
        group.bench_function("select", |timer| {
            timer.iter(|| {
                black_box(&numbers)
                    .iter()
                    .filter_map(|&number| bwt.select(symbol, number))
                    .sum::<usize>()
            })
        });
        group.finish();
    }
}

fn main() {
    let genome: Vec<u8> = random(4).take(GENOME_LENGTH).map(|code| b"ACGT"[code]).collect();
    let starts = random(GENOME_LENGTH - READ_LENGTH).take(READS);
    let reads: Vec<_> = starts.map(|start| &genome[start..start + READ_LENGTH]).collect();

    let mut criterion = Criterion::default().configure_from_args();
    construction(&mut criterion, &reads);
    queries(&mut criterion, &reads);
    criterion.final_summary();
}
