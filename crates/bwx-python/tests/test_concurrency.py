import copy
import multiprocessing
import os
import pickle
import sqlite3
import threading
from contextlib import closing

import pytest

import bwx


@pytest.mark.parametrize("protocol", [0, pickle.HIGHEST_PROTOCOL])
def test_pickles(protocol):
    index = bwx.Index.from_strings(["GATTACA"], names=["one"], both_strands=True)
    words = bwx.Automaton(["Thé"], ignore_case=True)
    results = [index.locate("TGT"), index.mems_many(["TACA"], min_length=2), words.find_many("thé")]
    index, words, copies = pickle.loads(pickle.dumps((index, words, results), protocol))
    assert (index.name(0), index.locate("TGT")) == ("one", [(0, 4, 7, "-", 0)])
    assert (words.patterns(), words.find_all("THÉ")) == (["Thé"], [(0, 0, 3)])
    assert repr(copies) == repr(results)
    assert copy.deepcopy(index) is index
    assert copy.copy(words) is words


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_workers_after_the_parent_has_used_threads(script, method):
    code = """
        import multiprocessing, random, sys, threading, bwx

        def use(index, words):
            reads = list(index)
            text = "".join(reads)
            return (
                index.count("GAT"), index.locate(reads[0][:12]), index.mems(reads[1]),
                index.count_many(reads[:9]), index.count_many(reads), index.runs,
                words.find_all(reads[0]), words.find_all(text), list(words.find_iter(text)),
                bwx.Index.from_strings(reads).runs, bwx.Automaton(reads[:9]).count(text),
            )

        if __name__ == "__main__":
            reads = ["".join(random.Random(seed).choices("ACGT", k=100)) for seed in range(1000)]
            objects = bwx.Index.from_strings(reads), bwx.Automaton(read[:9] for read in reads)
            other = threading.Thread(target=use, args=objects)
            other.start()
            other.join()
            expected = use(*objects)
            with multiprocessing.get_context(sys.argv[1]).Pool(2) as pool:
                print(pool.starmap(use, [objects] * 2) == [expected] * 2)
    """
    assert script(code, method) == "True"


def test_more_threads_than_can_be_pools(script):
    code = """
        import threading, bwx
        index, counts = bwx.Index.from_strings(["GATTACA"]), []
        for _ in range(110):
            work = lambda: counts.append(index.count("A"))
            threads = [threading.Thread(target=work) for _ in range(10)]
            [thread.start() for thread in threads]
            [thread.join() for thread in threads]
        print(sum(counts))
    """
    assert script(code) == "3300"


def test_an_iterable_is_read_on_the_calling_thread():
    with closing(sqlite3.connect(":memory:")) as database:
        rows = database.execute(
            "with recursive n(i) as (select 1 union all select i + 1 from n where i < 300000) "
            "select 'GAT' from n"
        )
        counts = bwx.Index.from_strings(["GATGAT"]).count_many(row[0] for row in rows)
    assert sum(counts) == 600_000


def test_results_do_not_depend_on_the_threads(draw):
    reads, pickles = draw(2000, 50, 150), set()
    for threads in [1, 3, 0]:
        bwx.set_threads(threads)
        pickles.add(pickle.dumps(bwx.Index.from_strings(reads)))
    assert len(pickles) == 1


@pytest.mark.skipif(os.name != "posix", reason="needs a named pipe")
def test_a_long_call_releases_the_gil(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    # Opening the pipe waits for the call, which in turn waits for what is written.
    writer = threading.Thread(target=pipe.write_text, args=[">one\nGATTACA\n"])
    writer.start()
    assert list(bwx.Index.from_files(pipe)) == ["GATTACA"]
    writer.join()


# None of these ends within hours, and none runs Python code that could see the signal for it.
ENDLESS = {
    "iterable": "index.count_many(itertools.repeat('GATTACA'))",
    "build": "bwx.Index.from_strings(itertools.repeat(genome))",
    "scan": "bwx.Automaton(['a'] * 100_000).count('a' * 100_000_000)",
    "search": "index.count_many([genome[:24]] * 30_000, mismatches=9)",
    "pipe": "os.mkfifo('pipe'); bwx.Index.from_files('pipe')",
}


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("call", ENDLESS)
def test_ctrl_c_stops_a_long_call(script, call):
    code = f"""
        import itertools, os, random, signal, threading, bwx
        signal.signal(signal.SIGINT, signal.default_int_handler)
        genome = "".join(random.Random(1).choices("ACGT", k=500_000))
        index = bwx.Index.from_strings([genome])
        try:
            threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT]).start()
            {ENDLESS[call]}
        except KeyboardInterrupt:
            print(sum(index.count_many([genome[:50]] * 5000)))
    """
    assert script(code) == "5000"
