import itertools
import mmap
import re
from collections import Counter

import ahocorasick
import pytest

import bwx

MODES = ["overlapping", "leftmost-longest", "leftmost-first"]
LETTERS = ["ab", "ACGT", "aé€😀 \0"]


def by_pyahocorasick(patterns, text):
    peer = ahocorasick.Automaton()
    for number, pattern in enumerate(patterns):
        peer.add_word(pattern, [*peer.get(pattern, []), number])
    peer.make_automaton()
    found = [(n, last + 1 - len(patterns[n]), last + 1) for last, ns in peer.iter(text) for n in ns]
    return sorted(found, key=lambda match: match[::-1])


def by_regex(patterns, text, mode, whole_words):
    numbers = list(range(len(patterns)))
    if mode == "leftmost-longest":
        numbers.sort(key=lambda number: -len(patterns[number]))
    choice = "|".join(f"({re.escape(patterns[number])})" for number in numbers)
    regex = rf"(?<!\w)(?:{choice})(?!\w)" if whole_words else choice
    return [(numbers[match.lastindex - 1], *match.span()) for match in re.finditer(regex, text)]


# The lengths reach the caller's thread with the GIL and without, and threads of the call's own.
@pytest.mark.parametrize("length", [0, 30, 20_000, 150_000])
@pytest.mark.parametrize("letters", LETTERS, ids=["ab", "dna", "wide"])
def test_matches_are_those_of_pyahocorasick(draw, letters, length):
    patterns, [text] = draw(40, 2, 7, letters), draw(1, length, length, letters)
    words, expected = bwx.Automaton(iter(patterns)), by_pyahocorasick(patterns, text)
    assert words.find_all(text) == expected
    assert list(words.find_iter(text)) == expected
    assert list(zip(*words.find_many(text)[1:], strict=True)) == expected
    counts = Counter(number for number, _, _ in expected)
    assert words.count(text).tolist() == [counts[number] for number in range(len(patterns))]


@pytest.mark.parametrize("whole_words", [False, True])
@pytest.mark.parametrize("mode", MODES[1:])
def test_leftmost_modes_are_those_of_a_regex(draw, mode, whole_words):
    patterns, [text] = draw(30, 1, 4, "aé_ -"), draw(1, 70_000, 70_000, "aé_ -")
    words, expected = bwx.Automaton(patterns), by_regex(patterns, text, mode, whole_words)
    assert words.find_all(text, mode=mode, whole_words=whole_words) == expected
    assert list(words.find_iter(text, mode=mode, whole_words=whole_words)) == expected


def test_many_texts_keep_their_numbers_across_batches(draw):
    patterns = draw(20, 5, 6, "aébc")
    texts = draw(3000, 0, 600, "aébc") + draw(1, 900_000, 900_000, "aébc") + draw(5, 0, 50, "aébc")
    words = bwx.Automaton(patterns)
    expected = [(n, *match) for n, text in enumerate(texts) for match in words.find_all(text)]
    assert list(zip(*words.find_many(iter(texts)), strict=True)) == expected
    assert sum(words.count(iter(texts))) == len(expected) > 1000


def test_offsets_are_in_the_units_of_the_text(tmp_path):
    words = bwx.Automaton(["é", b"b"])
    assert words.find_all("😀éb") == [(0, 1, 2), (1, 2, 3)]
    data, in_bytes = "😀éb".encode(), [(0, 4, 6), (1, 6, 7)]
    (tmp_path / "text").write_bytes(data)
    with open(tmp_path / "text", "r+b") as file, mmap.mmap(file.fileno(), 0) as mapped:
        for text in [data, bytearray(data), memoryview(data), mapped]:
            assert words.find_all(text) == in_bytes
            assert words.find_many(text).end.tolist() == [6, 7]
    with pytest.raises(TypeError, match="all str or all bytes"):
        words.find_many(["é", data])


def test_offsets_survive_folding_that_changes_lengths():
    text = "İ STRAẞE \N{KELVIN SIGN}elvin"
    found = bwx.Automaton(["straße", "KELVIN"], ignore_case=True).find_all(text)
    assert [text[start:end] for _, start, end in found] == text.split()[1:]


def test_escaped_bytes_count_as_characters():
    words = bwx.Automaton([b"\xff", "é"])
    assert words.find_all(b"\xe2\x82\xff \xc3\xa9".decode(errors="surrogateescape")) == [
        (0, 2, 3),
        (1, 4, 5),
    ]
    assert words.patterns() == ["\udcff", "é"]
    for unencodable in ["\ud800", "\udcc3\udca9"]:
        with pytest.raises(UnicodeEncodeError):
            words.find_all(unencodable)


def test_an_iterator_outlives_its_automaton_and_its_text():
    matches = bwx.Automaton(["ab"]).find_iter(bytearray(b"ab" * 50_000))
    assert list(itertools.islice(matches, 2)) == [(0, 0, 2), (0, 2, 4)]
    assert sum(1 for _ in matches) == 49_998
    assert next(matches, None) is None


def test_keys(draw):
    patterns = draw(8000, 1, 9, "abé")
    words = bwx.Automaton(patterns)
    assert (len(words), words.patterns()) == (len(patterns), patterns)
    for key in ["", "a", "x", *draw(50, 1, 11, "abé")]:
        assert (key in words) == (key in patterns)
        assert words.get(key) == (patterns.index(key) if key in patterns else None)
        below = sorted(pattern for pattern in patterns if pattern.startswith(key))
        assert words.with_prefix(key) == below
        assert words.with_prefix(key.encode()) == [pattern.encode() for pattern in below]
        above = (pattern for pattern in patterns if key.startswith(pattern))
        assert words.longest_prefix(key) == max(above, key=len, default=None)


def test_keys_ignore_case_and_keep_their_spelling():
    words = bwx.Automaton(["Été", "ÉTAT"], ignore_case=True)
    assert ("éTÉ" in words, words.with_prefix("ét")) == (True, ["ÉTAT", "Été"])
    assert words.patterns() == ["Été", "ÉTAT"]


@pytest.mark.parametrize("mode", MODES)
def test_no_patterns_match_nothing(mode):
    words = bwx.Automaton([])
    assert (len(words), words.find_all("text", mode=mode), words.patterns()) == (0, [], [])
    assert words.count("text", mode=mode).tolist() == []


def test_dna_matches_in_either_case():
    assert bwx.Automaton(["GATC"], alphabet="dna").find_all("é-gatc") == [(0, 2, 6)]
    assert bwx.Automaton(["GATC"]).find_all("é-gatc") == []


def test_ambiguity_codes_are_pointed_out():
    with pytest.warns(bwx.InputWarning, match="ambiguity codes"):
        bwx.Automaton(["GTGYCAGCMGCCGCGGTAA"])


def test_files_pass_to_and_from_the_command(command, tmp_path):
    (tmp_path / "text").write_text("Green tea\n")
    bwx.Automaton(["TEA"], ignore_case=True).save(tmp_path / "ours.bwx")
    assert [row[1:] for row in command("scan", "ours.bwx", "text")] == [["6", "9", "0"]]

    (tmp_path / "sites.fa").write_text(">one\nGGA\n>two\nAAC\n")
    command("dict", "sites.fa", "--both-strands", "-o", "theirs.bwx")
    sites = bwx.Automaton.open(tmp_path / "theirs.bwx")
    assert sites.find_all("GTTGGA") == [(1, 0, 3), (0, 3, 6)]
    assert (sites.patterns(), sites.name(1)) == (["GGA", "AAC"], "two")
