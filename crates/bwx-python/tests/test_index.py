import gzip
import itertools

import numpy as np
import pytest

import bwx


def other_strand(letters):
    return letters[::-1].translate(str.maketrans("ACGT", "TGCA"))


def naive_hits(records, pattern, strands="+", mismatches=0):
    hits = []
    for (number, record), strand in itertools.product(enumerate(records), strands):
        sought = pattern if strand == "+" else other_strand(pattern)
        for start in range(len(record) - len(pattern) + 1):
            differing = sum(a != b for a, b in zip(sought, record[start:], strict=False))
            if differing <= mismatches:
                hits.append(bwx.Hit(number, start, start + len(pattern), strand, differing))
    return sorted(hits)


def naive_mems(records, query, min_length):
    spans = itertools.combinations(range(len(query) + 1), 2)
    found = {(a, b) for a, b in spans if any(query[a:b] in record for record in records)}
    return [
        (a, b, len(naive_hits(records, query[a:b])))
        for a, b in sorted(found)
        if b - a >= min_length and not {(a - 1, b), (a, b + 1)} & found
    ]


def naive_runs(strings):
    rows = [(s[at:], number, s[at - 1] if at else "$") for number, s in enumerate(strings)
            for at in range(len(s) + 1)]  # fmt: skip
    return sum(1 for _ in itertools.groupby(before for _, _, before in sorted(rows)))


@pytest.mark.parametrize("mismatches", [0, 1])
@pytest.mark.parametrize("strands", [{}, {"both_strands": True}, {"orient": True}], ids=str)
@pytest.mark.filterwarnings("ignore:no choice of strands")
def test_searches_agree_with_a_naive_one(draw, strands, mismatches):
    records, patterns = draw(30, 0, 60), draw(25, 2, 6)
    index = bwx.Index.from_strings(iter(records), **strands)
    expected = [naive_hits(records, p, "+-" if strands else "+", mismatches) for p in patterns]
    counts = [len(hits) for hits in expected]
    assert list(index) == records
    assert [index.count(pattern, mismatches=mismatches) for pattern in patterns] == counts
    assert index.count_many(iter(patterns), mismatches=mismatches).tolist() == counts
    assert [index.locate(pattern, mismatches=mismatches) for pattern in patterns] == expected
    assert list(zip(*index.locate_many(patterns, mismatches=mismatches), strict=True)) == [
        (number, *hit._replace(strand=int(hit.strand + "1")))
        for number, hits in enumerate(expected)
        for hit in hits
    ]


def test_max_hits_keeps_the_best():
    index = bwx.Index.from_strings(["AAAT", "AAAC", "AAAG"])
    assert index.locate("AAAC", mismatches=1, max_hits=1) == [(1, 0, 4, "+", 0)]
    assert index.locate("AAAC", max_hits=0) == []


def test_empty_and_foreign_patterns_occur_nowhere():
    index = bwx.Index.from_strings(["GATTACA"])
    assert index.count_many(["", "GAX", "é", "gat", b"GAT"]).tolist() == [0, 0, 0, 1, 1]
    assert (index.locate(""), index.mems(""), index.count_many([]).tolist()) == ([], [], [])


def test_mems_agree_with_a_naive_search(draw):
    records, queries = draw(10, 20, 60), draw(8, 0, 40, "ACGTACGTé")
    index = bwx.Index.from_strings(records)
    expected = [naive_mems(records, query, 3) for query in queries]
    assert [index.mems(query, min_length=3) for query in queries] == expected
    assert list(zip(*index.mems_many(queries, min_length=3), strict=True)) == [
        (number, *mem) for number, mems in enumerate(expected) for mem in mems
    ]


def test_offsets_are_in_the_units_of_the_pattern():
    index = bwx.Index.from_strings(["thé", "😀 thé thé"])
    assert [hit[:3] for hit in index.locate("thé")] == [(0, 0, 3), (1, 2, 5), (1, 6, 9)]
    assert [hit[:3] for hit in index.locate("thé".encode())] == [(0, 0, 4), (1, 5, 9), (1, 10, 14)]
    assert index.locate_many(["é", "t"]).start.tolist() == [2, 4, 8, 0, 2, 6]
    assert index.mems("€ thè", min_length=3) == [(1, 4, 2)]


def test_queries_keep_their_numbers_across_batches(draw):
    [record] = draw(1, 3000, 3000)
    index, count = bwx.Index.from_strings([record]), 60_000
    starts = [number % 2900 for number in range(count)]
    patterns = [record[start : start + 40] for start in starts]
    assert index.count_many(iter(patterns)).tolist() == [1] * count
    hits = index.locate_many(iter(patterns))
    assert (hits.pattern.tolist(), hits.start.tolist()) == (list(range(count)), starts)
    assert index.mems_many(iter(patterns)).query.tolist() == list(range(count))


def test_numpy_takes_arrays_without_a_copy():
    counts = bwx.Index.from_strings(["GATTACA"]).count_many(np.array(["A", "T"]))
    view = np.asarray(counts)
    assert (view.dtype, view.tolist()) == (np.int64, [3, 2])
    assert view.ctypes.data == counts.buffer_info()[0]


def test_an_index_is_a_sequence(draw):
    records = [*draw(40, 0, 9, "aé\n\0$"), "\udcff"]
    index = bwx.Index.from_strings(records)
    assert [index[number] for number in range(-41, 41)] == records * 2
    assert (index[np.int64(3)], index[30:2:-3], index[5:5]) == (records[3], records[30:2:-3], [])
    assert list(reversed(index)) == records[::-1]
    for number in [41, -42]:
        with pytest.raises(IndexError):
            index[number]


def test_no_strings_make_an_empty_index():
    index = bwx.Index.from_strings([], names=[])
    assert (len(index), list(index), index.runs, index.count("A")) == (0, [], 0, 0)


def test_strings_and_names_come_in_many_batches(draw, tmp_path):
    records = draw(25_000, 90, 110)
    names = (f"read é{number}" for number in range(len(records)))
    index = bwx.Index.from_strings(iter(records), names=names, tmp_dir=tmp_path)
    assert (list(index), index.name(-1), index.alphabet) == (records, "read é24999", "dna")


def test_a_guess_of_the_alphabet_loses_nothing():
    with pytest.warns(bwx.InputWarning, match="look like DNA"):
        assert list(bwx.Index.from_strings(["GATtaca"])) == ["GATtaca"]
    assert list(bwx.Index.from_strings(["GATtaca"], alphabet="dna")) == ["GATTACA"]
    with pytest.raises(ValueError, match="string 1 has other letters"):
        bwx.Index.from_strings(["ACGT" * 300_000, "acgt"])


def test_the_order_has_the_fewest_runs(draw):
    for letters in ["ACGT", "ab"]:
        strings = draw(6, 1, 5, letters)
        fewest = min(naive_runs(order) for order in itertools.permutations(strings))
        order = bwx.fewest_runs_order(iter(strings))
        assert sorted(order) == list(range(6))
        assert naive_runs([strings[number] for number in order]) == fewest
        assert bwx.Index.from_strings(strings, alphabet="bytes").runs == fewest
        as_given = bwx.Index.from_strings(strings, alphabet="bytes", order="input")
        assert as_given.runs == naive_runs(strings)


def test_files_of_any_kind_and_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.fq.gz").write_bytes(gzip.compress(b"@one\nGAT\n+\nIII\n"))
    (tmp_path / "-").write_text(">two\nTACA\n")
    index = bwx.Index.from_files(iter([tmp_path / "a.fq.gz", b"-"]), names=True)
    assert (list(index), index.name(0), index.name(1)) == (["GAT", "TACA"], "one", "two")
    assert bwx.Index.from_files("-").name(0) == "0"


def test_what_reading_changes_is_a_warning(tmp_path):
    (tmp_path / "a.fa").write_text(">one\n" + "GATTACA" * 20 + "R\n")
    with pytest.warns(bwx.InputWarning, match="alphabet='bytes'") as caught:
        assert bwx.Index.from_files(tmp_path / "a.fa")[0].endswith("CAN")
    assert [warning.filename for warning in caught] == [__file__]
    # The tests turn warnings into errors.
    with pytest.raises(bwx.InputWarning):
        bwx.Index.from_files(tmp_path / "a.fa")


def test_the_command_saves_the_same_bytes(command, draw, tmp_path):
    records = draw(200, 20, 80)
    (tmp_path / "reads.txt").write_text("\n".join(records))
    command("build", "reads.txt", "--both-strands", "-o", "theirs.bwx")
    bwx.Index.from_strings(records, both_strands=True).save(tmp_path / "ours.bwx")
    assert (tmp_path / "ours.bwx").read_bytes() == (tmp_path / "theirs.bwx").read_bytes()
