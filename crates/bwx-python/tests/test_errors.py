import gzip
import sys

import pytest

import bwx

INDEX = bwx.Index.from_strings(["GATTACA"])
WORDS = bwx.Automaton(["tea"])
READERS = [bwx.Index.open, bwx.Automaton.open, bwx.Index.from_files]


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: bwx.Automaton("tea"), TypeError, "put a single one in a list"),
        (lambda: bwx.Automaton(["tea", None]), TypeError, "item 1 of patterns"),
        (lambda: bwx.Automaton(["tea", ""]), ValueError, "pattern 1 is empty"),
        (lambda: bwx.Automaton(["GAX"], alphabet="dna"), ValueError, "pattern 0: 'X' at offset 2"),
        (lambda: bwx.Automaton(["tea"], alphabet="rna"), ValueError, "'dna', 'protein', 'bytes'"),
        (lambda: WORDS.find_all(7), TypeError, "str or bytes, not int"),
        (lambda: WORDS.find_iter("tea", mode="longest"), ValueError, "'leftmost-longest'"),
        (lambda: WORDS.name(1), IndexError, "no number 1"),
        (lambda: INDEX.count_many("GAT"), TypeError, "put a single one in a list"),
        (lambda: INDEX.count("GAT", mismatches=-1), ValueError, "mismatches"),
        (lambda: INDEX.locate("GAT", max_hits=-1), ValueError, "max_hits"),
        (lambda: INDEX.mems("GAT", min_length=0), ValueError, "min_length"),
        (lambda: INDEX["one"], TypeError, "integer"),
        (lambda: bwx.Index.from_strings(["A", "AX"], both_strands=True), ValueError, "string 1"),
        (lambda: bwx.Index.from_strings(["A"], alphabet="bytes", orient=True), ValueError, "DNA"),
        (lambda: bwx.Index.from_strings(["A"], order="best"), ValueError, "'optimal'"),
        (lambda: bwx.Index.from_strings(["A"], names=[]), ValueError, "string 0 has no name"),
        (lambda: bwx.Index.from_strings(["A"], names=["a", "b"]), ValueError, "more names"),
        (lambda: bwx.Index.from_strings(["A"], names=["a\tb"]), ValueError, "tab"),
        (lambda: bwx.Index.from_strings(["A"], memory=1), MemoryError, "memory="),
        (lambda: bwx.Index.from_files([]), ValueError, "file"),
        (lambda: bwx.set_threads(-1), ValueError, "at least 0"),
    ],
)
def test_bad_arguments(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize("read", READERS)
def test_files_that_the_system_refuses(read, tmp_path):
    with pytest.raises(FileNotFoundError) as caught:
        read(tmp_path / "missing")
    assert caught.value.filename == str(tmp_path / "missing")
    with pytest.raises(IsADirectoryError):
        read(tmp_path)


@pytest.mark.parametrize("saved", [INDEX, WORDS], ids=repr)
def test_bad_files(saved, tmp_path):
    path = tmp_path / "saved.bwx"
    with pytest.raises(FileNotFoundError):
        saved.save(tmp_path / "missing" / "saved.bwx")
    saved.save(path)
    for read in READERS:
        if read != type(saved).open:
            with pytest.raises(ValueError, match=r"saved\.bwx"):
                read(path)
    whole = path.read_bytes()
    for damaged in [b"", whole[:-1], whole[:70] + bytes([whole[70] ^ 1]) + whole[71:]]:
        path.write_bytes(damaged)
        with pytest.raises(ValueError, match=r"saved\.bwx"):
            type(saved).open(path)


@pytest.mark.parametrize("data", [b"@one\nGAT\n+\nI\n", gzip.compress(b">one\nGAT\n" * 99)[:-9]])
def test_malformed_sequences(data, tmp_path):
    (tmp_path / "reads").write_bytes(data)
    with pytest.raises(ValueError, match="reads"):
        bwx.Index.from_files(tmp_path / "reads")


@pytest.mark.parametrize("before", [1, 30_000])
@pytest.mark.parametrize(
    "take",
    [bwx.Automaton, bwx.Index.from_strings, bwx.fewest_runs_order, INDEX.count_many, WORDS.count],
)
def test_an_exception_of_the_iterable_passes_through(take, before):
    def failing():
        yield from ["GATTACA" * 14] * before
        raise LookupError("ours")

    with pytest.raises(LookupError, match="ours"):
        take(failing())


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
@pytest.mark.parametrize("letters", [300_000, 30_000_000], ids=["as tuples", "at all"])
def test_matches_that_do_not_fit_are_a_memory_error(script, letters):
    code = """
        import resource, sys, bwx
        bwx.set_threads(1)
        words, text = bwx.Automaton(["a"] * 20), "a" * int(sys.argv[1])
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 400_000_000, resource.RLIM_INFINITY))
        try:
            words.find_all(text)
        except MemoryError:
            print(len(words.find_all("a")))
    """
    assert script(code, str(letters)) == "20"
