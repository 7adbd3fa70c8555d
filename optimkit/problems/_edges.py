"""Reading the edges of a graph from the forms that users have."""

from collections.abc import Mapping, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit.problems._labels import index_names
from optimkit.problems._numbers import (
    as_array,
    as_integers,
    as_vector,
    is_collection,
    merge_repeats,
    run_starts,
)
from optimkit.problems._pairs import Entries, ends_of_keys, is_instance, sort_pairs

_EDGE = "an edge must be (u, v) or (u, v, weight)"


def check_is_no_matrix(edges: Any) -> None:
    """Raise if a table of edges would also make sense as an adjacency matrix."""
    if isinstance(edges, list | tuple):
        if len(edges) not in (2, 3) or not all(
            isinstance(row, list) and len(row) == len(edges) and row[i] == 0
            for i, row in enumerate(edges)
        ):
            return
    elif getattr(edges, "shape", None) not in ((2, 2), (3, 3)):
        return
    table = np.array(edges, dtype=object)
    if not all(isinstance(entry, int | float | np.number) for entry in table.flat):
        return
    matrix = table.astype(np.float64)
    if (matrix == matrix.T).all() or not np.tril(matrix, -1).any() or not np.triu(matrix, 1).any():
        raise ValueError(
            f"a {len(matrix)}x{len(matrix)} array is ambiguous: use Graph.from_edges if it is an "
            "edge list, or Graph.from_adjacency if it is an adjacency matrix"
        )


def read_edges(edges: Any, n: int | None, labels: Any) -> Entries:
    """Read a list, array, DataFrame or dict of edges, or a dict of neighbours."""
    if isinstance(edges, Mapping):
        if any(map(is_collection, edges.values())):
            return _read_neighbours(edges, n, labels)
        ends, weights = ends_of_keys("edges", edges), list(edges.values())
    elif hasattr(edges, "__array__") and np.ndim(edges) == 2:
        ends, weights = _read_table(edges)
    elif is_collection(edges):
        ends, weights = _read_rows(edges)
    else:
        raise TypeError(
            "a graph must be a Graph, a list or array of edges, a sparse adjacency matrix or a "
            f"networkx graph, not {type(edges).__name__}"
        )
    indices, labels = index_names("vertex", ends, n, labels)
    count = len(indices) // 2
    values = np.ones(count, np.int64) if weights is None else as_vector("edge weights", weights)
    return Entries(labels, indices[::2], indices[1::2], values)


def _read_table(table: Any) -> tuple[Any, Any]:
    """The flat ends and the weights, if any, of a two-dimensional array or DataFrame."""
    count, width = table.shape
    if count == 0:
        return [], None
    if width not in (2, 3):
        hint = "; for an adjacency matrix use Graph.from_adjacency" if count == width else ""
        raise ValueError(f"an edge list must have shape (m, 2) or (m, 3), not {table.shape}{hint}")
    # The columns of a DataFrame are taken apart, so that each keeps its own type.
    columns = table.iloc if is_instance(table, "pandas", "DataFrame") else as_array("edges", table)
    ends = np.asarray(columns[:, :2]).reshape(-1)
    if ends.dtype.kind in "bfc":
        ends = as_integers("the vertices in an array of edges", ends)
    return ends, columns[:, 2] if width == 3 else None


def _read_rows(edges: Any) -> tuple[list[Any], list[Any]]:
    ends: list[Any] = []
    weights, widths = [], set()
    for edge in edges:
        if type(edge) is not tuple:
            if not is_collection(edge) or isinstance(edge, Mapping):
                raise TypeError(f"{_EDGE}, not {edge!r}")
            if isinstance(edge, Set) and len(edge) != 2:
                raise ValueError(f"{_EDGE}, not {edge!r}")
            edge = tuple(edge)
        if len(edge) not in (2, 3):
            raise ValueError(f"{_EDGE}, not {edge!r}; for a matrix use Graph.from_adjacency")
        ends += edge[:2]
        widths.add(len(edge))
        weight = edge[2] if len(edge) == 3 else 1
        # networkx lists an edge with a dict of its attributes.
        weights.append(weight.get("weight", 1) if isinstance(weight, dict) else weight)
    if len(widths) > 1:
        raise ValueError("the edges are ragged: give a weight for all of them or for none")
    return ends, weights


def _read_neighbours(neighbours: Mapping[Any, Any], n: int | None, labels: Any) -> Entries:
    """Read ``{u: [v, ...]}`` or ``{u: {v: weight}}``; an edge may be listed from both ends."""
    weight_of: dict[frozenset[Any], Any] = {}
    edges = []
    for u, others in neighbours.items():
        if not is_collection(others):
            raise TypeError(f"the neighbours of {u!r} must be a list or a dict, not {others!r}")
        for v in others:
            weight = others[v] if isinstance(others, Mapping) else 1
            weight = weight.get("weight", 1) if isinstance(weight, Mapping) else weight
            if (edge := frozenset((u, v))) not in weight_of:
                weight_of[edge] = weight
                edges.append((u, v, weight))
            elif weight_of[edge] != weight and weight == weight:
                raise ValueError(f"the edge ({u!r}, {v!r}) has a different weight from each end")
    ends, weights = _read_rows(edges)
    indices, labels = index_names("vertex", ends + list(neighbours), n, labels)
    indices = indices[: len(ends)]
    return Entries(labels, indices[::2], indices[1::2], as_vector("edge weights", weights))


def edges_of_adjacency(entries: Entries) -> Entries:
    """Each edge once, from a matrix that is symmetric or has each edge on one side only."""
    labels, rows, cols, values = entries
    upper_keys, upper_values = _half(entries, rows < cols)
    lower_keys, lower_values = _half(entries, rows > cols)
    if np.array_equal(upper_keys, lower_keys) and np.array_equal(upper_values, lower_values):
        kept = rows <= cols
        return Entries(labels, rows[kept], cols[kept], values[kept])
    if np.isin(upper_keys, lower_keys).any():
        raise ValueError(
            "an adjacency matrix must be symmetric, or hold each edge once; use (A + A.T) / 2 "
            "to average the two directions, or A + A.T to add them"
        )
    return entries


def _half(entries: Entries, side: NDArray[np.bool_]) -> tuple[NDArray[np.int64], NDArray[Any]]:
    labels, rows, cols, values = entries
    keys, values = sort_pairs(len(labels), rows[side], cols[side], values[side])
    kept, sums = merge_repeats(run_starts(keys), values)
    return keys[kept], sums
