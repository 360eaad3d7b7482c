"""Measures the Python package or a peer, once, and prints the figures as JSON. Linux only."""

import argparse
import gc
import importlib
import json
import resource
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

Figures = dict[str, float]


class Matcher(NamedTuple):
    """A built automaton. Each lists its matches in its own form, so none pays for converting."""

    find_all: Callable[[str], list[Any]]
    pattern_and_end: Callable[[Any], tuple[int, int]]


def build_bwx(bwx: ModuleType, patterns: Iterable[str]) -> Matcher:
    bwx.set_threads(1)
    return Matcher(bwx.Automaton(patterns).find_all, lambda match: (match[0], match[2]))


def build_pyahocorasick(peer: ModuleType, patterns: Iterable[str]) -> Matcher:
    automaton = peer.Automaton(peer.STORE_INTS)
    for number, pattern in enumerate(patterns):
        automaton.add_word(pattern, number)
    automaton.make_automaton()
    return Matcher(lambda text: list(automaton.iter(text)), lambda match: (match[1], match[0] + 1))


def build_ahocorasick_rs(peer: ModuleType, patterns: Iterable[str]) -> Matcher:
    automaton = peer.AhoCorasick(patterns, store_patterns=False)
    return Matcher(
        lambda text: automaton.find_matches_as_indexes(text, overlapping=True),
        lambda match: (match[0], match[2]),
    )


ENGINES = {
    "bwx": ("bwx", build_bwx),
    "pyahocorasick": ("ahocorasick", build_pyahocorasick),
    "ahocorasick-rs": ("ahocorasick_rs", build_ahocorasick_rs),
}


def lines(path: Path) -> Iterator[str]:
    with path.open(encoding="utf-8") as file:
        yield from (line.rstrip("\n") for line in file)


def resident_mb() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() / 1e6


def measure_matches(arguments: argparse.Namespace) -> Figures:
    name, build = ENGINES[arguments.engine]
    module = importlib.import_module(name)
    # pyahocorasick keeps one number for all copies of a pattern.
    patterns = list(dict.fromkeys(lines(arguments.patterns)))
    with arguments.text.open("rb") as file:
        data = file.read(arguments.limit)
    text = data.decode(errors="replace")

    gc.collect()
    before, started = resident_mb(), time.perf_counter()
    matcher = build(module, patterns)
    build_seconds, grown_mb = time.perf_counter() - started, resident_mb() - before

    started = time.perf_counter()
    found = matcher.find_all(text)
    scan_seconds = time.perf_counter() - started
    checksum = sum((pattern + 1) * end for pattern, end in map(matcher.pattern_and_end, found))
    return {
        "build_seconds": build_seconds,
        "grown_mb": grown_mb,
        "text_bytes": len(data),
        "scan_seconds": scan_seconds,
        "mb_per_second": len(data) / 1e6 / scan_seconds,
        "matches": len(found),
        "checksum": checksum % 2**32,
    }


def measure_count(arguments: argparse.Namespace) -> Figures:
    """Includes opening the index and reading the queries, as the time of `bwx count` does."""
    bwx = importlib.import_module("bwx")
    bwx.set_threads(arguments.threads)
    started = time.perf_counter()
    counts = bwx.Index.open(arguments.index).count_many(arguments.queries.read_bytes().split())
    seconds = time.perf_counter() - started
    return {"seconds": seconds, "patterns": len(counts), "occurrences": sum(counts)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)

    matches = commands.add_parser("matches", help="list all overlapping matches, on one thread")
    matches.add_argument("engine", choices=ENGINES)
    matches.add_argument("patterns", type=Path, help="one a line")
    matches.add_argument("text", type=Path)
    matches.add_argument("--limit", type=int, metavar="BYTES", help="scan only so much of the text")
    matches.set_defaults(measure=measure_matches)

    count = commands.add_parser("count", help="count patterns in an index")
    count.add_argument("index", type=Path)
    count.add_argument("queries", type=Path, help="one a line")
    count.add_argument("--threads", type=int, default=0)
    count.set_defaults(measure=measure_count)

    arguments = parser.parse_args()
    print(json.dumps(arguments.measure(arguments)))


if __name__ == "__main__":
    main()
