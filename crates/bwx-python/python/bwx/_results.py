"""What the compiled module hands out. Every array holds signed 64-bit integers."""

from __future__ import annotations

from array import array
from typing import Literal, NamedTuple


class InputWarning(UserWarning):
    """Something was guessed or changed about the input, and may change the result."""


class Hit(NamedTuple):
    """An occurrence: index[record][start:end] is the pattern, or on "-" its reverse complement."""

    record: int
    start: int
    end: int
    strand: Literal["+", "-"]
    mismatches: int


class Hits(NamedTuple):
    """The hits of many patterns, an array for each field. A strand is 1 or -1."""

    pattern: array[int]
    record: array[int]
    start: array[int]
    end: array[int]
    strand: array[int]
    mismatches: array[int]


class Mem(NamedTuple):
    """A maximal exact match: query[start:end] has so many occurrences in the index."""

    start: int
    end: int
    occurrences: int


class Mems(NamedTuple):
    """The maximal exact matches of many queries, an array for each field."""

    query: array[int]
    start: array[int]
    end: array[int]
    occurrences: array[int]


class Matches(NamedTuple):
    """The matches of an automaton in many texts, an array for each field."""

    text: array[int]
    pattern: array[int]
    start: array[int]
    end: array[int]


def _breathe() -> None:
    """Calling this lets the interpreter switch threads and run signal handlers."""
