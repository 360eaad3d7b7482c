//! The statements of Cazaux and Rivals' paper, checked on the library. `docs/theory.md` maps them.
//!
//! Each `erratum_` test also computes a statement as it is printed, and shows that it differs.

use std::collections::BTreeSet;

use bwx::bwx_ac::Automaton;
use bwx::bwx_bwt::tables::{self, Lf, Table};
use bwx::bwx_core::{Rank, Symbol, SymbolVec};
use bwx::bwx_order::arrange_groups;
use bwx::bwx_order::concat::join_cycles;
use bwx::bwx_xbw::{Node, Xbw};
use bwx::{Alphabet, Builder, Index, Order, Strings, Trie};
use bwx_tests::model::{self, Collation, Model};
use bwx_tests::random::{self, Rng};

const EXAMPLE: [&str; 4] = ["abaa", "abba", "baba", "bbaa"];

fn index(strings: &[impl AsRef<str>], order: Order) -> Index {
    let letters = strings.iter().map(|string| string.as_ref().as_bytes());
    let strings = Strings::from_letters(Alphabet::Bytes, letters).unwrap();
    Builder::new().order(order).build(strings).unwrap()
}

fn text(symbols: &SymbolVec) -> String {
    symbols
        .iter()
        .map(|symbol| char::from(Alphabet::Bytes.decode(symbol).unwrap_or(b'$')))
        .collect()
}

fn values(table: Result<Table, tables::Error>) -> Vec<usize> {
    table.unwrap().iter().map(|value| value as usize).collect()
}

fn collections() -> impl Iterator<Item = Vec<String>> {
    (0..40).map(|seed| random::collection(&mut Rng::with_seed(seed), "abc", 1))
}

fn orderings<T: Clone>(items: &[T]) -> Vec<Vec<T>> {
    let Some((first, rest)) = items.split_first() else { return vec![vec![]] };
    let inserted = |order: Vec<T>| {
        (0..=order.len())
            .map(move |at| [&order[..at], std::slice::from_ref(first), &order[at..]].concat())
    };
    orderings(rest).into_iter().flat_map(inserted).collect()
}

/// What the library computes from one BWT.
struct Tables {
    bwt: SymbolVec,
    lcp: Vec<usize>,
    lrs: Vec<usize>,
    starts: Vec<usize>,
    bwd: Vec<usize>,
    xbw: Xbw,
}

impl Tables {
    fn of(strings: &[impl AsRef<str>], order: Order) -> Self {
        let bwt = index(strings, order).bwt().clone();
        let starts = tables::interval_starts(&bwt);
        Tables {
            lcp: values(tables::lcp(&bwt)),
            lrs: values(tables::suffix_lengths(&bwt)),
            starts: starts.rows().collect(),
            bwd: starts.sizes().collect(),
            xbw: Xbw::from_bwt(&bwt).unwrap().0,
            bwt,
        }
    }

    fn example() -> Self {
        Self::of(&EXAMPLE, Order::Input)
    }

    fn rows(&self) -> std::ops::Range<usize> {
        0..self.bwt.len()
    }

    fn is_whole_string(&self, row: usize) -> bool {
        self.bwt.get(row) == Some(Symbol::TERMINATOR)
    }

    /// The paper's LF, which also maps a terminator: to one of the first rows.
    fn printed_lf(&self, row: usize) -> usize {
        Lf::new(&self.bwt).forward(row).unwrap_or(self.bwt.rank(Symbol::TERMINATOR, row))
    }

    fn interval_of(&self, row: usize) -> usize {
        self.starts.partition_point(|&start| start <= row) - 1
    }

    fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        (0..self.xbw.node_count()).map(|index| self.xbw.node(index).unwrap())
    }

    /// The arcs between intervals that LF makes from the chosen rows.
    fn arcs_from(&self, is_chosen: impl Fn(usize) -> bool) -> BTreeSet<(usize, usize)> {
        let arc = |row| (self.interval_of(row), self.interval_of(self.printed_lf(row)));
        self.rows().filter(|&row| is_chosen(row)).map(arc).collect()
    }

    fn trie_arcs(&self) -> BTreeSet<(usize, usize)> {
        self.nodes().filter_map(|node| Some((node.parent()?.index(), node.index()))).collect()
    }

    /// The automaton's parent, failure link and depth of each state.
    fn links(&self) -> Vec<[usize; 3]> {
        let automaton = Automaton::from_bwt(&self.bwt, None).unwrap();
        let graph = automaton.graph().unwrap();
        graph.links().map(|link| [link.parent.index(), link.failure.index(), link.depth]).collect()
    }

    /// For each interval but the first, that of the last earlier row `k` with `holds(k, start)`.
    fn failures_by(&self, holds: impl Fn(usize, usize) -> bool) -> Vec<Option<usize>> {
        let last = |&start: &usize| (0..start).rfind(|&k| holds(k, start));
        self.starts[1..].iter().map(|start| last(start).map(|k| self.interval_of(k))).collect()
    }
}

#[test]
fn the_running_example_gives_its_tables() {
    let example = Tables::example();
    assert_eq!((&*text(&example.bwt), example.bwt.run_count()), ("aaaaabbabbb$$baab$a$", 11));
    assert_eq!(example.lcp, [0, 0, 0, 0, 0, 1, 1, 1, 1, 2, 1, 3, 2, 0, 2, 2, 3, 2, 1, 3]);
    assert_eq!(example.lrs, [0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 3, 4, 4, 2, 2, 3, 3, 4, 3, 4]);
    assert_eq!(example.bwd, [4, 4, 2, 1, 1, 1, 2, 2, 1, 1, 1]);
    assert_eq!(text(example.xbw.labels()), "aabbb$$baab$a$");
    let last = format!("{:014b}", example.xbw.last_words()[0]);
    assert_eq!(model::reversed(&last), "10111110101111");
    assert!(example.xbw.group_sizes().eq([1, 2, 1, 1, 1, 1, 2, 2, 1, 1, 1]));
    let links = example.links();
    assert!(
        links.iter().map(|link| link[0]).eq([0, 0, 1, 6, 7, 9, 1, 2, 3, 6, 7].map(|n| n as usize))
    );
    assert!(
        links.iter().map(|link| link[1]).eq([0, 0, 1, 1, 3, 1, 0, 6, 6, 0, 9].map(|n| n as usize))
    );

    assert_eq!(text(index(&EXAMPLE, Order::Concat).bwt()), "aaaaaabbbbb$$baba$a$");
    let optimal = index(&EXAMPLE, Order::Optimal);
    let fewest =
        orderings(&EXAMPLE).iter().map(|order| index(order, Order::Input).run_count()).min();
    assert_eq!((optimal.run_count(), fewest), (9, Some(9)));
}

#[test]
fn concat_order_is_the_bwt_of_one_text() {
    for strings in collections() {
        let expected = model::concat_bwt(&strings, Collation::Ascii);
        assert_eq!(text(index(&strings, Order::Concat).bwt()), expected);
    }
}

#[test]
fn intervals_are_the_prefixes_of_the_reversed_strings() {
    for strings in collections() {
        let tables = Tables::of(&strings, Order::Input);
        let model = Model::new(&strings, Collation::Ascii);
        assert_eq!((&tables.lcp, &tables.lrs), (&model.common_prefixes(), &model.suffix_lengths()));
        let expected = model.intervals().map(|rows| (model::reversed(&rows[0].suffix), rows.len()));
        let paths = tables.nodes().map(|node| String::from_utf8(node.path()).unwrap());
        assert!(paths.zip(tables.bwd.iter().copied()).eq(expected));
        assert!(tables.nodes().map(Node::leaf_count).eq(tables.bwd.iter().copied()));
    }
}

#[test]
fn the_bwt_gives_the_aho_corasick_automaton() {
    for strings in collections() {
        let expected = Model::new(&strings, Collation::Ascii).links();
        assert_eq!(Tables::of(&strings, Order::Input).links(), expected);
    }
}

#[test]
fn an_xbw_gives_back_the_bwt_with_its_lcp_and_lrs() {
    for strings in collections() {
        let bwt = index(&strings, Order::Input).bwt().clone();
        let (xbw, order) = Xbw::from_bwt(&bwt).unwrap();
        assert_eq!(text(xbw.labels()), Model::new(&strings, Collation::Ascii).xbw().0);

        let planar: Vec<_> = order.as_slice().iter().map(|&old| &strings[old as usize]).collect();
        let (back, model) = (xbw.to_bwt().unwrap(), Model::new(&planar, Collation::Ascii));
        assert_eq!(text(&back), model.bwt());
        assert_eq!(values(tables::lcp(&back)), model.common_prefixes());
        assert_eq!(values(tables::suffix_lengths(&back)), model.suffix_lengths());
    }
}

#[test]
fn a_planar_order_has_the_runs_of_its_xbw_and_no_more_than_before() {
    for strings in collections() {
        let Tables { bwt, xbw, .. } = Tables::of(&strings, Order::Input);
        let planar = xbw.to_bwt().unwrap();
        assert_eq!(planar.run_count(), xbw.labels().run_count());
        assert!(planar.run_count() <= bwt.run_count());
        for order in [Order::Optimal, Order::Colex, Order::Rclo] {
            let Tables { bwt, xbw, .. } = Tables::of(&strings, order);
            assert_eq!(xbw.to_bwt().unwrap(), bwt);
        }
    }
}

#[test]
fn the_three_ordering_problems_have_one_optimum() {
    for strings in collections() {
        let model = Model::new(&strings, Collation::Ascii);
        let symbols = |rows: &[model::Row]| rows.iter().map(|row| row.symbol).collect();
        let mut groups: Vec<Vec<char>> = model.intervals().map(symbols).collect();
        let trie = Trie::from_index(index(&strings, Order::Input)).unwrap().optimized().unwrap();
        let runs = [
            arrange_groups(&mut groups),
            index(&strings, Order::Optimal).run_count(),
            trie.xbw().labels().run_count(),
        ];
        assert_eq!(runs, [model.fewest_runs(); 3]);

        let ordered: Vec<_> =
            trie.catalog().input_numbers().unwrap().map(|n| &strings[n as usize]).collect();
        assert_eq!(text(trie.xbw().labels()), Model::new(&ordered, Collation::Ascii).xbw().0);
    }
}

#[test]
fn groups_that_share_two_symbols_save_a_run_at_every_boundary() {
    let mut groups = ["abc", "ab", "abd", "bd", "bcd"].map(|group| group.as_bytes().to_vec());
    assert_eq!(arrange_groups(&mut groups), 13 - 4);
    assert_eq!(groups.concat().chunk_by(u8::eq).count(), 13 - 4);
}

#[test]
fn erratum_the_lrs_lemma_fails_at_whole_strings() {
    let example = Tables::example();
    let (strings, lrs) = (EXAMPLE.len(), &example.lrs);
    let as_printed = |row: usize| lrs[example.printed_lf(row)] == lrs[row] + 1;
    let exceptions: Vec<_> = example.rows().skip(strings).filter(|&row| !as_printed(row)).collect();
    assert_eq!(exceptions, [11, 12, 17, 19]);
    assert!(example.rows().all(|row| as_printed(row) != example.is_whole_string(row)));
    assert!(exceptions.iter().all(|&row| Lf::new(&example.bwt).forward(row).is_none()));
}

#[test]
fn erratum_the_lrs_algorithm_skips_whole_strings() {
    let example = Tables::example();
    let mut printed = vec![0; example.bwt.len()];
    for string in 0..EXAMPLE.len() {
        let (mut row, mut length) = (string, 0);
        while !example.is_whole_string(row) {
            printed[row] = length;
            (row, length) = (example.printed_lf(row), length + 1);
        }
    }
    assert_eq!(example.lrs, Model::new(&EXAMPLE, Collation::Ascii).suffix_lengths());
    assert!(example.rows().filter(|&row| printed[row] != example.lrs[row]).eq([11, 12, 17, 19]));
}

#[test]
fn erratum_the_first_row_starts_an_interval() {
    for strings in collections() {
        let tables = Tables::of(&strings, Order::Input);
        let printed: Vec<_> =
            tables.rows().filter(|&row| tables.lcp[row] != tables.lrs[row]).collect();
        assert_eq!(tables.starts, [&[0], &printed[..]].concat());
    }
}

#[test]
fn erratum_the_bwd_algorithm_drops_the_last_interval() {
    let example = Tables::example();
    let (mut printed, mut size) = (Vec::new(), 0);
    for row in example.rows() {
        if example.lcp[row] != example.lrs[row] {
            printed.push(std::mem::take(&mut size));
        }
        size += 1;
    }
    assert_eq!(example.bwd, [&printed[..], &[size]].concat());
    assert_eq!(example.bwd.iter().sum::<usize>(), example.bwt.len());
}

#[test]
fn erratum_no_tree_arc_leaves_a_terminator() {
    for strings in collections() {
        let tables = Tables::of(&strings, Order::Input);
        assert_eq!(tables.trie_arcs(), tables.arcs_from(|row| !tables.is_whole_string(row)));
        // The paper counts rows from 1, where its test `LF[x] != 0` holds for every row.
        assert_ne!(tables.trie_arcs(), tables.arcs_from(|_| true));
        // Counting from 0 does not mend it: the test then drops only the first terminator.
        if strings.iter().collect::<BTreeSet<_>>().len() > 1 {
            assert_ne!(tables.trie_arcs(), tables.arcs_from(|row| tables.printed_lf(row) != 0));
        }
    }
}

#[test]
fn erratum_failure_arcs_take_the_lcp_after_the_row() {
    let least = |values: &[usize]| *values.iter().min().unwrap();
    let failures = |tables: &Tables| -> Vec<_> {
        tables.links()[1..].iter().map(|link| Some(link[1])).collect()
    };
    for strings in collections() {
        let tables = Tables::of(&strings, Order::Input);
        let corrected = tables.failures_by(|k, i| least(&tables.lcp[k + 1..=i]) >= tables.lrs[k]);
        assert_eq!(failures(&tables), corrected);
    }
    let example = Tables::example();
    let printed =
        example.failures_by(|k, i| least(&example.lcp[k.saturating_sub(1)..=i]) == example.lrs[k]);
    // Node 4 is abaa, whose longest prefix among the suffixes is node 3, aba.
    assert_eq!((failures(&example)[4 - 1], printed[4 - 1]), (Some(3), Some(1)));
}

#[test]
fn erratum_a_boundary_with_one_shared_symbol_may_not_be_fixed() {
    let mut groups = [*b"ab", *b"ac", *b"ad", *b"ae"];
    assert_eq!(arrange_groups(&mut groups), 6);
    assert_eq!(groups.concat().chunk_by(u8::eq).count(), 6);
    // With `a` on both sides of the middle, only the outer groups are still free.
    let as_printed = ["ab", "ba"]
        .iter()
        .flat_map(|first| ["ae", "ea"].map(|last| model::runs(&format!("{first}caad{last}"))));
    assert_eq!(as_printed.min(), Some(7));
}

#[test]
fn erratum_an_optimal_order_need_not_be_a_concatenation() {
    let strings = ["a", "aba", "b"];
    let optimal = index(&strings, Order::Optimal);
    assert_eq!(optimal.run_count(), 4);
    assert_eq!(text(index(&["aba", "a", "b"], Order::Input).bwt()), "aabb$$$a");

    let texts = orderings(&strings);
    let runs = |text: &Vec<&str>| index(text, Order::Concat).run_count();
    assert_eq!(texts.iter().map(runs).min(), Some(5));
    assert_eq!(texts.iter().filter(|text| text[0] == "a").map(runs).min(), Some(6));
    let joined = join_cycles(optimal.bwt()).unwrap();
    assert!((5..=4 + 2 * (joined.cycles() - 1)).contains(&joined.runs()));
}
