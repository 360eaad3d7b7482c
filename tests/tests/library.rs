//! The library's own calls, where no command reaches them directly.

use bwx::bwx_core::{Rank, Symbol, SymbolVec};
use bwx::bwx_io::container::{Metadata, Tag, Writer};
use bwx::bwx_io::exchange::read_text;
use bwx::{
    Alphabet, Builder, Index, Kind, Names, Order, SampleRate, Stored, Strand, Strings, Summary,
    Trie,
};
use bwx_tests::Sandbox;
use bwx_tests::model::reverse_complement;
use bwx_tests::random::{self, Rng};

const ORDERS: [Order; 6] =
    [Order::Optimal, Order::Input, Order::Colex, Order::Rclo, Order::Lex, Order::Concat];

fn dna(reads: &[impl AsRef<[u8]>]) -> Strings {
    Strings::from_letters(Alphabet::Dna, reads).unwrap()
}

fn file_of(index: &Index) -> Vec<u8> {
    let mut file = Vec::new();
    index.write_to(&mut file).unwrap();
    file
}

fn records_of(index: &Index) -> Vec<String> {
    let mut lines = Vec::new();
    index.extract(|record| record.write_line(&mut lines)).unwrap();
    String::from_utf8(lines).unwrap().lines().map(str::to_owned).collect()
}

#[test]
fn arranging_from_any_order_gives_the_index_of_a_direct_build() {
    for seed in 0..8 {
        let reads = dna(&random::collection(&mut Rng::with_seed(seed), "ACGTN", 0));
        let build = |order| Builder::new().order(order).build(reads.clone()).unwrap();
        for (from, to) in ORDERS.into_iter().flat_map(|from| ORDERS.map(|to| (from, to))) {
            let mut index = build(from);
            index.arrange(to).unwrap();
            let (direct, context) = (build(to), format!("seed {seed}, {from:?} to {to:?}"));
            assert!(index.bwt().iter().eq(direct.bwt().iter()), "{context}");
            assert_eq!(records_of(&index), records_of(&direct), "{context}");
            // Only this order moves copies of a string past each other, which later orders keep.
            if from != Order::Concat {
                assert!(file_of(&index) == file_of(&direct), "{context}");
            }
        }
    }
}

#[test]
fn origins_name_the_record_and_strand_of_each_place() {
    for (seed, forget) in (0..12).zip([false, true].into_iter().cycle()) {
        let mut reads = random::collection(&mut Rng::with_seed(seed), "ACGTN", 0);
        reads.extend(["ACGT", "AAC", "GTT"].map(String::from));
        let built = Builder::new().both_strands(true).forget_order(forget).build(dna(&reads));
        let file = file_of(&built.unwrap());
        let index = Stored::read_from(file.as_slice()).unwrap().into_index().unwrap();

        let (records, origins) = (records_of(&index), index.origins().unwrap());
        let mut seen = std::collections::BTreeSet::new();
        for (place, stored) in (0..).zip(index.strings().unwrap().iter()) {
            let origin = origins.get(place);
            let record = &records[origin.record as usize];
            let expected = match origin.strand {
                Strand::Forward => record.clone(),
                Strand::Reverse => reverse_complement(record),
            };
            assert_eq!(stored, expected.as_bytes(), "seed {seed}, place {place}");
            assert!(seen.insert(origin), "seed {seed}: {origin:?} twice");
        }
    }
}

#[test]
fn orders_that_need_the_input_order_are_refused_without_it() {
    let mut index = Builder::new().forget_order(true).build(dna(&["TC", "GA", "TC"])).unwrap();
    let before = file_of(&index);
    for order in [Order::Input, Order::Concat, Order::Unknown] {
        assert!(index.arrange(order).is_err(), "{order:?}");
        assert_eq!(file_of(&index), before);
    }
    index.arrange(Order::Lex).unwrap();
    assert_eq!(records_of(&index), ["GA", "TC", "TC"]);
}

#[test]
fn names_must_match_the_strings_in_number() {
    let names = Names::from_iter(["only"]);
    let error = Builder::new().build_named(dna(&["A", "C"]), names).unwrap_err();
    assert_eq!(error.to_string(), "expected 2 entries, found 1");
}

#[test]
fn saving_and_verifying_give_one_summary() {
    let sandbox = Sandbox::new();
    let (index_path, trie_path) = (sandbox.path("i.bwx"), sandbox.path("x.bwx"));
    let mut index =
        Builder::new().build_named(dna(&["TC", ""]), Names::from_iter(["a", "b"])).unwrap();
    index.set_sample_rate(SampleRate::Every(1));
    let summary = index.save(&index_path).unwrap();
    assert!(summary.names && summary.samples);
    assert_eq!(bwx::verify_file(&index_path).unwrap(), summary);
    assert_eq!(Summary::of_file(&index_path).unwrap(), summary);

    let trie = Trie::from_index(Index::open(&index_path).unwrap()).unwrap();
    assert_eq!(trie.save(&trie_path).unwrap(), bwx::verify_file(&trie_path).unwrap());
    assert_eq!(records_of(&Trie::open(&trie_path).unwrap().into_index().unwrap()), ["TC", ""]);
}

#[test]
fn an_empty_collection_has_an_index_but_no_trie() {
    let file = file_of(&Builder::new().build(Strings::new(Alphabet::Bytes)).unwrap());
    let index = Stored::read_from(file.as_slice()).unwrap().into_index().unwrap();
    index.verify().unwrap();
    assert_eq!((index.run_count(), records_of(&index)), (0, vec![]));
    assert!(matches!(Trie::from_index(index), Err(bwx::Error::Xbw(_))));
}

/// What `verify_file` finds in a file with right checksums, this BWT, and a header edited so.
fn damage_in(bwt: &str, edit: impl FnOnce(&mut Metadata)) -> Option<String> {
    let bwt: SymbolVec = read_text(bwt.as_bytes(), Some(Alphabet::Dna), b'$', 100).unwrap();
    let mut metadata = Metadata::new(Kind::Bwt, Alphabet::Dna);
    metadata.strings = bwt.count(Symbol::TERMINATOR);
    metadata.symbols = bwt.len();
    metadata.runs = bwt.run_count();
    edit(&mut metadata);

    let mut file = Vec::new();
    let mut writer = Writer::new(&mut file, &metadata).unwrap();
    writer.symbols(Tag::new(*b"BWT "), &bwt).unwrap();
    writer.finish().unwrap();
    let sandbox = Sandbox::new();
    sandbox.write("i.bwx", file);
    bwx::verify_file(sandbox.path("i.bwx")).err().map(|error| error.to_string())
}

#[test]
fn verify_finds_what_checksums_cannot() {
    // The strings A, T, A and T, in that order.
    let sound = "ATAT$$$$";
    assert_eq!(damage_in(sound, |_| ()), None);
    assert_eq!(damage_in(sound, |header| header.both_strands = true), None);
    assert_eq!(damage_in("AATT$$$$", |header| header.order = Order::Optimal), None);
    for (damage, expected) in [
        (damage_in("$A", |_| ()), "belong to no string"),
        (damage_in(sound, |header| header.strings += 1), "number of strings"),
        (damage_in(sound, |header| header.symbols = 1 << 60), "counts in its header"),
        (damage_in(sound, |header| header.runs -= 1), "counts in its header"),
        (damage_in(sound, |header| header.order = Order::Optimal), "fewer runs"),
        (damage_in("ATAA$$$$", |header| header.both_strands = true), "record 1 do not match"),
    ] {
        assert!(damage.as_ref().is_some_and(|why| why.contains(expected)), "{damage:?}");
    }
}
