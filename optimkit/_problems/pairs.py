"""Weighted pairs of indices, as in graphs and quadratic models: reading and ordering them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimkit._problems.frames import aligned_frame, with_row_names
from optimkit._problems.labels import (
    Labels,
    as_indices,
    as_labels,
    look_up,
    sorted_labels,
    stated_order,
)
from optimkit._problems.networkx_views import check_undirected, weighted_edges
from optimkit._problems.numbers import as_edge_weights, as_numbers, chunks, is_instance, run_starts


class Entries(NamedTuple):
    """The non-zero entries of a square matrix, and the label of each row."""

    labels: Labels
    rows: NDArray[Any]
    cols: NDArray[Any]
    values: NDArray[Any]


def is_sparse(value: Any) -> bool:
    """Whether `value` is a SciPy sparse array or matrix."""
    return any(is_instance(value, "scipy.sparse", name) for name in ("sparray", "spmatrix"))


def matrix_entries(name: str, matrix: Any, labels: Any = None) -> Entries:
    """Read a square matrix: dense, sparse, or a DataFrame whose index and columns are labels."""
    names = None
    if is_instance(matrix, "pandas", "DataFrame"):
        matrix = with_row_names(matrix)
        is_indexed = set(matrix.index) == set(matrix.columns)
        matrix, names = aligned_frame(name, matrix)
        if labels is None and names is not None:
            labels = sorted_labels(as_labels(names)) if is_indexed else names
    if not is_sparse(matrix):
        matrix = as_numbers(name, matrix)
        if matrix.shape == (0,):
            matrix = matrix.reshape(0, 0)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"{name} must be a square matrix, not of shape {matrix.shape}")
    labels = as_labels(labels, matrix.shape[0])
    if isinstance(matrix, np.ndarray):
        matrix = in_stated_order(matrix, names, labels)
        rows, cols = np.nonzero(matrix)
        return Entries(labels, rows, cols, matrix[rows, cols])
    stored = matrix.tocoo()
    values = as_numbers(name, stored.data)
    kept = slice(None) if values.all() else values != 0
    return Entries(labels, stored.row[kept], stored.col[kept], values[kept])


def in_stated_order(matrix: NDArray[Any], names: Labels | None, labels: Labels) -> NDArray[Any]:
    """A square matrix whose rows have `names`, reordered if `labels` lists those very names."""
    order = None if names is None else stated_order(names, labels)
    return matrix if order is None else matrix[np.ix_(order, order)]


def networkx_entries(graph: Any, labels: Any = None, *, weighted: bool = True) -> Entries:
    """Read the edges of a networkx graph, which weigh their ``"weight"`` or 1."""
    check_undirected(graph)
    labels = sorted_labels(graph) if labels is None else as_labels(labels, len(graph))
    edges = weighted_edges(graph, needed=weighted)
    ends = look_up("vertex", [end for edge in edges for end in edge[:2]], labels)
    weights = as_edge_weights([edge[2] for edge in edges], needed=weighted)
    return Entries(labels, ends[::2], ends[1::2], weights)


def ends_of_keys(name: str, mapping: Mapping[Any, Any], *, singles: bool = False) -> list[Any]:
    """Both labels of each key of ``{(u, v): value}``, in one flat list.

    With `singles`, a key ``(u,)`` stands for ``(u, u)``.
    """
    for key in mapping:
        if not isinstance(key, tuple | frozenset) or not 2 - singles <= len(key) <= 2:
            raise ValueError(f"each key of {name} must be a pair (u, v), not {key!r}")
    return [end for key in mapping for end in (key if len(key) == 2 else (*key, *key))]


def sort_pairs(
    n: int, first: Any, second: Any, values: NDArray[Any]
) -> tuple[NDArray[np.int64], NDArray[Any]]:
    """Order unordered pairs by lower index, higher index and value; return (keys, values).

    A key has the lower index in its high 32 bits.
    """
    first, second = as_indices("index", first, n), as_indices("index", second, n)
    keys = np.minimum(first, second).astype(np.int64)
    keys <<= 32
    keys |= np.maximum(first, second)
    if (values == values[:1]).all():
        keys.sort()
        return keys, values
    order = np.argsort(keys)
    keys, values = keys[order], values[order]
    clashes = (keys[1:] == keys[:-1]) & (values[1:] != values[:-1])
    if clashes.any():
        runs = np.cumsum(run_starts(keys))
        is_mixed = np.zeros(runs[-1] + 1, np.bool_)
        is_mixed[runs[1:][clashes]] = True
        tied = np.flatnonzero(is_mixed[runs])
        values[tied] = values[tied[np.lexsort((values[tied], keys[tied]))]]
    return keys, values


def unpack_pairs(keys: NDArray[np.int64]) -> NDArray[np.int32]:
    """The (m, 2) indices that the keys of `sort_pairs` stand for."""
    pairs = np.empty((len(keys), 2), np.int32)
    pairs[:, 0] = keys >> 32
    pairs[:, 1] = keys & 0xFFFFFFFF
    return pairs


def values_at_ends(values: NDArray[Any], pairs: NDArray[np.int32]) -> NDArray[Any]:
    """A (2, m) array of `values` at the lower and at the higher index of each pair."""
    ends = np.empty(pairs.shape, values.dtype)
    for part in chunks(len(pairs)):
        ends[part] = values.take(pairs[part])
    return ends.T
