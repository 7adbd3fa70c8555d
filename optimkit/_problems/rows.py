"""Rows of any length, as in clauses and monomials: row r is ``items[starts[r]:starts[r + 1]]``."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._problems.numbers import CHUNK, run_starts


def starts_of(lengths: Any) -> NDArray[np.int64]:
    """Where each row starts, and where the last one ends."""
    starts = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=starts[1:])
    return starts


def lengths_of(starts: NDArray[np.int64]) -> NDArray[np.int64]:
    """The length of each row."""
    return starts[1:] - starts[:-1]


def row_chunks(
    starts: NDArray[np.int64], items: NDArray[Any]
) -> Iterator[tuple[slice, NDArray[np.int64], NDArray[Any]]]:
    """Cut the rows into runs of about a chunk of items: (which rows, lengths, items)."""
    cuts = [0]
    while (first := cuts[-1]) < len(starts) - 1:
        end = int(starts.searchsorted(starts[first] + CHUNK, "right")) - 1
        cuts.append(min(max(end, first + 1), first + CHUNK))
    for first, end in pairwise(cuts):
        lengths = lengths_of(starts[first : end + 1])
        yield slice(first, end), lengths, items[starts[first] : starts[end]]


def count_in_rows(lengths: NDArray[np.int64], flags: NDArray[Any]) -> NDArray[Any]:
    """How many of each row's `flags` are set."""
    width = len(flags) // max(len(lengths), 1)
    if 0 < width <= 8 and (lengths == width).all():
        counts = flags[::width].astype(np.int8)
        for column in range(1, width):
            counts += flags[column::width]
        return counts
    return lengths_of(starts_of(flags)[starts_of(lengths)])


def _sorted_keys(lengths: NDArray[np.int64], items: NDArray[Any]) -> NDArray[np.int64]:
    """Each item with its row in the high 32 bits, sorted."""
    keys = np.repeat(np.arange(len(lengths), dtype=np.int64) << 32, lengths)
    keys |= items
    keys.sort()
    return keys


def sort_rows(
    lengths: NDArray[np.int64], items: NDArray[Any], *, cancel: bool = False
) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
    """Sort each row's non-negative items and drop repeats; return (lengths, items).

    With `cancel`, equal items drop out in pairs, as they do in a parity.
    """
    keys = _sorted_keys(lengths, items)
    is_first = run_starts(keys)
    if not is_first.all():
        kept = np.flatnonzero(is_first)
        if cancel:
            kept = kept[np.diff(kept, append=len(keys)) % 2 == 1]
        keys = keys[kept]
        lengths = np.bincount(keys >> 32, minlength=len(lengths))
    return lengths, keys.astype(np.int32)
