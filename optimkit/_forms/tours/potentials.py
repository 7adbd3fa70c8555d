"""Taking out of a matrix what every tour pays: node potentials, and the fixed edges.

A city that is far from all others would otherwise set the scale of every tolerance.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._core.objective_map import Exact, exactly
from optimkit._core.slices import Task
from optimkit._forms.tours.units import blocks

#: They are taken out if they are this many times as long as a tour of short edges.
DOMINANCE = 1000
#: The rows that show how long a short edge is.
SAMPLE = 16


def absent(matrix: NDArray[Any]) -> Any:
    """The entry of a pair that is no edge, in a matrix of float64 or uint64."""
    return math.inf if matrix.dtype.kind == "f" else np.uint64(2**64 - 1)


def short_edge(rows: NDArray[Any]) -> float:
    """The median of the rows' fourth least entries above 0."""
    sizes = [np.sort(row[(row > 0) & (row != absent(rows))])[:4] for row in rows]
    ordered = sorted(float(least[-1]) for least in sizes if len(least))
    return ordered[len(ordered) // 2] if ordered else math.inf


def sample_rows(count: int) -> slice:
    return slice(0, count, count // SAMPLE + 1)


def remove_potentials(
    matrix: NDArray[Any], fixed: list[tuple[int, int]], symmetric: bool
) -> Task[Exact]:
    """Change a matrix of distances from 0 up, if that matters; return what every tour loses."""
    tails, heads = (
        np.array(fixed + [edge[::-1] for edge in fixed] * symmetric, int).reshape(-1, 2).T
    )
    lengths, size = matrix[tails, heads], len(matrix)
    if size < 4 or (lengths == absent(matrix)).any():
        return 0
    # How many edges that are not fixed a tour has out of each node, and into it.
    leaving, entering = (1 + symmetric - np.bincount(e, minlength=size) for e in (tails, heads))
    backward = matrix[heads, tails]  # These would close a cycle of two.
    matrix[tails, heads] = matrix[heads, tails] = absent(matrix)
    if symmetric:
        out = into = yield from _symmetric_potentials(matrix, leaving > 0)
    else:
        out, into = yield from _directed_potentials(matrix, leaving > 0, entering > 0)
    paid = np.concatenate([out.repeat(leaving), into.repeat(entering * (not symmetric))])
    total = sum(map(exactly, paid.tolist() + lengths[: len(fixed)].tolist()))

    def reduced(rows: slice) -> NDArray[Any]:
        usable = (leaving[rows, None] > 0) & (entering > 0) & (matrix[rows] != absent(matrix))
        # The sum is the same both ways round, so that a symmetric matrix stays so.
        taken = np.minimum(out[rows, None] + into, matrix[rows])
        return np.where(usable, matrix[rows] - taken, absent(matrix))

    if not total > DOMINANCE * size * short_edge(reduced(sample_rows(size))):
        matrix[tails, heads], matrix[heads, tails] = lengths, backward
        return 0
    for rows in blocks(size, size):
        matrix[rows] = reduced(rows)
        yield
    matrix[tails, heads] = 0
    return total


def _least(rows: NDArray[Any], usable: Any, axis: int | None) -> Any:
    return rows.min(axis=axis, where=usable, initial=absent(rows))


def _directed_potentials(
    matrix: NDArray[Any], leaves: NDArray[np.bool_], enters: NDArray[np.bool_]
) -> Task[tuple[NDArray[Any], NDArray[Any]]]:
    """Each row's least entry, and then each column's."""
    none = absent(matrix)
    out, into = np.zeros(len(matrix), matrix.dtype), np.full(len(matrix), none)
    for rows in blocks(*matrix.shape):
        usable = leaves[rows, None] & enters & (matrix[rows] != none)
        least = _least(matrix[rows], usable, 1)
        out[rows] = np.where(least == none, 0, least)
        np.minimum(into, _least(matrix[rows] - out[rows, None], usable, 0), out=into)
        yield
    return out, np.where(into == none, 0, into)


def _symmetric_potentials(matrix: NDArray[Any], is_open: NDArray[np.bool_]) -> Task[NDArray[Any]]:
    """Half each node's least edge, and then, for the farthest first, all that its edges allow."""
    none = absent(matrix)
    potentials = np.zeros(len(matrix), matrix.dtype)
    for rows in blocks(*matrix.shape):
        least = _least(matrix[rows], is_open[rows, None] & is_open, 1)
        least[least == none] = 0
        potentials[rows] = least / 2 if matrix.dtype.kind == "f" else least // 2
        yield
    for count, node in enumerate(np.argsort(potentials, kind="stable")[::-1].tolist()):
        least = _least(matrix[node] - potentials, is_open & (matrix[node] != none), None)
        potentials[node] = least if is_open[node] and least != none else 0
        if count % 32 == 31:
            yield
    return potentials
