//! The XBW against a trie computed from its definition.

use std::collections::BTreeMap;

use bwx_core::{
    Alphabet, Cancelled, Control, Layout, Permutation, Rank, StringId, Strings, Symbol, SymbolVec,
};
use bwx_xbw::{Error, Node, Xbw};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn symbols(alphabet: Alphabet, text: &[u8]) -> SymbolVec {
    let encode = |&c: &u8| if c == b'$' { Symbol::TERMINATOR } else { alphabet.encode(c).unwrap() };
    SymbolVec::from_symbols(alphabet, text.iter().map(encode)).unwrap()
}

fn bwt(alphabet: Alphabet, strings: &[Vec<u8>]) -> SymbolVec {
    bwx_bwt::construct(Strings::from_letters(alphabet, strings).unwrap()).unwrap()
}

fn reversed(letters: &[u8]) -> Vec<u8> {
    letters.iter().rev().copied().collect()
}

fn permuted(strings: &[Vec<u8>], order: &[u32]) -> Vec<Vec<u8>> {
    order.iter().map(|&place| strings[place as usize].clone()).collect()
}

fn reopened(xbw: &Xbw) -> Xbw {
    Xbw::from_parts(xbw.labels().clone(), xbw.last_words().into(), xbw.copies().into()).unwrap()
}

fn relabelled(xbw: &Xbw, new: SymbolVec) -> Result<(Xbw, Permutation), Error> {
    xbw.clone().reorder_children(|labels, _| {
        *labels = new;
        Ok(())
    })
}

/// Each distinct suffix, with the symbols before it in order of first appearance.
fn groups(strings: &[Vec<u8>]) -> BTreeMap<&[u8], Vec<u8>> {
    let mut groups = BTreeMap::<_, Vec<u8>>::new();
    for string in strings {
        for start in 0..=string.len() {
            let before = if start == 0 { b'$' } else { string[start - 1] };
            let group = groups.entry(&string[start..]).or_default();
            if !group.contains(&before) {
                group.push(before);
            }
        }
    }
    groups
}

/// `strings` must be in the order of their places.
fn check_navigation(xbw: &Xbw, strings: &[Vec<u8>]) {
    let groups = groups(strings);
    let places = |keep: &dyn Fn(&[u8]) -> bool| -> Vec<StringId> {
        (0..strings.len() as u32)
            .filter(|&i| keep(&strings[i as usize]))
            .map(StringId::new)
            .collect()
    };
    assert_eq!(xbw.node(groups.len()), None);
    for (index, (&suffix, group)) in groups.iter().enumerate() {
        let (node, path) = (xbw.node(index).unwrap(), reversed(suffix));
        assert_eq!((node.path(), node.depth()), (path.clone(), path.len()));
        assert_eq!(xbw.root().descend(&path), Some(node));
        assert_eq!(node.parent().map(Node::path), suffix.get(1..).map(reversed));

        let letters = group.iter().copied().filter(|&letter| letter != b'$');
        assert!(node.children().map(|child| child.letter().unwrap()).eq(letters));
        for letter in *b"ACGTx" {
            assert_eq!(node.child(letter), node.children().find(|c| c.letter() == Some(letter)));
        }

        let below = places(&|string| string.ends_with(suffix));
        assert_eq!((node.leaf_count(), node.leaves().collect()), (below.len(), below.clone()));
        assert_eq!(node.strings().collect::<Vec<_>>(), places(&|string| string == suffix));
        let mut expected: Vec<_> =
            below.iter().map(|&id| (reversed(&strings[id.index()]), id)).collect();
        expected.sort();
        let mut listed = Vec::new();
        let Ok(()) = node.try_for_each_leaf(|path, id| {
            listed.push((path.to_vec(), id));
            Ok::<(), std::convert::Infallible>(())
        });
        assert_eq!(listed, expected);
    }
    for subpath in ["", "A", "CA", "AAC", "G", "x"].map(str::as_bytes) {
        let reached =
            groups.keys().map(|suffix| reversed(suffix)).filter(|path| path.ends_with(subpath));
        assert!(xbw.subpath(subpath).map(Node::path).eq(reached));
    }
}

/// Converts both ways, also after turning every node's edges around. Returns the XBW and its strings.
fn check_conversions(
    alphabet: Alphabet,
    layout: Layout,
    strings: &[Vec<u8>],
) -> (Xbw, Vec<Vec<u8>>) {
    let (xbw, order) = Xbw::from_bwt(&bwt(alphabet, strings).into_layout(layout)).unwrap();
    let placed = permuted(strings, order.as_slice());
    let planar = bwt(alphabet, &placed);
    assert_eq!(xbw.to_bwt().unwrap(), planar);
    assert_eq!((xbw.string_count(), xbw.symbol_count()), (strings.len(), planar.len()));
    let (again, unmoved) = Xbw::from_bwt(&planar).unwrap();
    assert!(again.labels() == xbw.labels() && unmoved.is_identity());

    let labels = xbw.labels().clone().into_layout(layout);
    let xbw = Xbw::from_parts(labels, xbw.last_words().into(), xbw.copies().into()).unwrap();
    assert_eq!(xbw.verify(), Ok(()));
    assert_eq!(xbw.to_bwt().unwrap(), planar);

    let mut labels = xbw.labels().iter();
    let turned = xbw
        .group_sizes()
        .flat_map(|size| labels.by_ref().take(size).collect::<Vec<_>>().into_iter().rev());
    let turned = SymbolVec::from_symbols(alphabet, turned).unwrap();
    let (turned, order) = relabelled(&xbw, turned).unwrap();
    assert_eq!(turned.to_bwt().unwrap(), bwt(alphabet, &permuted(&placed, order.as_slice())));
    drop(labels);
    (xbw, placed)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default() })]

    #[test]
    fn small_collections_match_the_definitions(
        strings in prop::collection::vec("[AC]{0,6}[GT]?".prop_map(String::into_bytes), 1..40),
        alphabet in prop::sample::select(&[Alphabet::Dna, Alphabet::Bytes][..]),
        layout in prop::sample::select(&[Layout::Dense, Layout::RunLength][..]),
    ) {
        let (xbw, placed) = check_conversions(alphabet, layout, &strings);
        let groups: Vec<_> = groups(&strings).into_values().collect();
        assert_eq!(*xbw.labels(), symbols(alphabet, &groups.concat()));
        assert!(xbw.group_sizes().eq(groups.iter().map(Vec::len)));
        check_navigation(&xbw, &placed);

        let (_, order) = Xbw::from_bwt(&bwt(alphabet, &strings)).unwrap();
        for pair in order.as_slice().windows(2) {
            assert!(pair[0] < pair[1] || strings[pair[0] as usize] != strings[pair[1] as usize]);
        }
    }

    #[test]
    fn a_trie_of_strings_reads_forwards(strings in prop::collection::vec("[AC]{0,5}", 1..20)) {
        let (xbw, numbers) = Xbw::from_strings(&Strings::from_letters(Alphabet::Dna, &strings)?)?;
        for (place, &number) in (0..).zip(numbers.as_slice()) {
            let end = xbw.root().descend(strings[number as usize].as_bytes()).unwrap();
            assert!(end.strings().any(|found| found == StringId::new(place)));
        }
        assert_eq!(xbw.string_count(), strings.len());
    }

    #[test]
    fn verify_tells_whether_the_symbols_were_a_bwt(text in "[$AC]{0,12}[$][AC]{0,4}") {
        let sequence = symbols(Alphabet::Dna, text.as_bytes());
        let (xbw, _) = Xbw::from_bwt(&sequence)?;
        assert_eq!(xbw.verify().is_ok(), bwx_bwt::tables::suffix_lengths(&sequence).is_ok());
        assert_eq!(xbw.to_bwt()?.counts(), sequence.counts());
    }

    #[test]
    fn arbitrary_tables_are_refused_or_safe(
        groups in prop::collection::vec("[AC]|[AC]|[$]|[$]A|AC", 1..7),
        copies in 1..3u32,
    ) {
        let labels = symbols(Alphabet::Dna, groups.concat().as_bytes());
        let ends = groups.iter().scan(0, |end, group| { *end += group.len(); Some(1 << (*end - 1)) });
        let copies = vec![copies; labels.count(Symbol::TERMINATOR)];
        if let Ok(xbw) = Xbw::from_parts(labels, vec![ends.sum()], copies) {
            let nodes = || (0..xbw.node_count()).filter_map(|index| xbw.node(index));
            let is_rooted = nodes().all(|node| node.depth() < xbw.node_count());
            assert_eq!(xbw.verify().is_ok(), is_rooted);
            assert_eq!(bwx_bwt::tables::suffix_lengths(&xbw.to_bwt().unwrap()).is_ok(), is_rooted);
            for node in nodes() {
                assert!(node.strings().len() <= node.leaves().len());
                assert_eq!(node.try_for_each_leaf(|_, _| Ok::<(), ()>(())), Ok(()));
            }
        }
    }
}

fn noise(len: usize) -> Vec<u8> {
    let states =
        std::iter::successors(Some(7u64), |s| Some(s.wrapping_mul(6364136223846793005) ^ 1));
    states.take(len).map(|state| b"ACGT"[(state >> 62) as usize]).collect()
}

#[test]
fn overlapping_reads_span_several_blocks() {
    let genome = noise(30_000);
    let read = |i: usize| genome[i * 7919 % 29_899..][..30 + i % 61].to_vec();
    let reads: Vec<_> = (0..40_000).map(read).collect();
    let (xbw, _) = check_conversions(Alphabet::Dna, Layout::Dense, &reads);
    assert!(xbw.labels().len() > SymbolVec::BLOCK);
}

#[test]
fn one_interval_spans_several_blocks() {
    let strings = ["A", "CA", "", "C", "A"].map(|string| string.as_bytes().to_vec());
    let many: Vec<_> = strings.iter().cycle().take(SymbolVec::BLOCK + 77).cloned().collect();
    let (xbw, order) = Xbw::from_bwt(&bwt(Alphabet::Dna, &many)).unwrap();
    assert_eq!(*xbw.labels(), symbols(Alphabet::Dna, b"A$C$C$$"));
    assert_eq!(
        reopened(&xbw).to_bwt().unwrap(),
        bwt(Alphabet::Dna, &permuted(&many, order.as_slice()))
    );
}

/// A step for each row would take minutes, and a bit for each row half a gigabyte.
#[test]
fn copies_of_a_long_string_cost_their_runs() {
    let (single, _) = Xbw::from_bwt(&bwt(Alphabet::Dna, &[noise(40_000)])).unwrap();
    let xbw = Xbw::from_parts(single.labels().clone(), single.last_words().into(), vec![110_000])
        .unwrap();
    assert!(xbw.symbol_count() > 1 << 32 && xbw.heap_bytes() < 1 << 20);
    let bwt = xbw.to_bwt().unwrap();
    assert_eq!((bwt.len(), bwt.run_count()), (40_001 * 110_000, single.labels().run_count()));
}

#[test]
fn contradictory_tables_are_refused() {
    let open = |labels: &str, last: &[u64], copies: &[u32]| {
        Xbw::from_parts(symbols(Alphabet::Dna, labels.as_bytes()), last.into(), copies.into())
    };
    let flaw = |result: Result<Xbw, Error>| result.unwrap_err().to_string();
    assert_eq!(flaw(open("", &[], &[])), Error::NoStrings.to_string());
    assert!(flaw(open("A$", &[0b11], &[0])).contains("copies"));
    assert!(flaw(open("A$", &[0b11], &[1, 1])).contains("copies"));
    assert!(flaw(open("A$", &[], &[1])).contains("length"));
    assert!(flaw(open("A$", &[0b10], &[1])).contains("group"));
    assert!(flaw(open("AA$$", &[0b1110], &[1, 1])).contains("same label"));
    assert!(flaw(open("$$A", &[0b101], &[1, 1])).contains("cycle"));
    assert!(flaw(open("$A$", &[0b110], &[u32::MAX, 1])).contains("at most"));
    assert!(open("$A", &[0b11], &[1]).unwrap().verify().is_err());
    assert_eq!(Xbw::from_bwt(&symbols(Alphabet::Dna, b"")).unwrap_err(), Error::NoStrings);
}

#[test]
fn a_reordering_must_keep_each_label_in_its_node() {
    let (xbw, _) = Xbw::from_bwt(&bwt(Alphabet::Dna, &[b"A".into(), b"GC".into()])).unwrap();
    let reorder = |labels: &[u8]| relabelled(&xbw, symbols(Alphabet::Dna, labels));
    assert_eq!(reorder(b"CA$G$").unwrap().1.as_slice(), [1, 0]);
    for labels in [&b"AG$C$"[..], b"ACG$$", b"AC$G"] {
        assert_eq!(reorder(labels).unwrap_err(), Error::ChildrenChanged);
    }
}

#[test]
fn every_pass_can_be_cancelled() {
    let bwt = bwt(Alphabet::Dna, &[b"GAT".into(), b"CAT".into()]);
    let (xbw, _) = Xbw::from_bwt(&bwt).unwrap();
    let passes: [&(dyn Fn() -> bool + Sync); 5] = [
        &|| Xbw::from_bwt(&bwt).is_ok(),
        &|| xbw.to_bwt().is_ok(),
        &|| xbw.verify().is_ok(),
        &|| reopened(&xbw).node_count() > 0,
        &|| relabelled(&xbw, xbw.labels().clone()).is_ok(),
    ];
    for pass in passes {
        let control = Control::new(1).unwrap();
        assert_eq!(control.run(pass), Ok(true));
        let cancelled = control.run(|| {
            control.cancel();
            pass()
        });
        assert_eq!(cancelled, Err(Cancelled));
    }
}
