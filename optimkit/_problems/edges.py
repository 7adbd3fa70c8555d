"""Reading the edges of a graph from the forms that users have."""

from collections.abc import Mapping, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._problems.edge_columns import edge_columns, lists_edges
from optimkit._problems.frames import FrameTable, is_labelled_matrix, stacked_as_dict
from optimkit._problems.headings import is_automatic, is_weight, named_ends
from optimkit._problems.labels import index_names
from optimkit._problems.networkx_views import (
    check_attributes,
    check_holds_edges,
    check_undirected,
    is_edge_view,
    parallel_weights,
    weight_of,
    weighted_edges,
    without_attributes,
)
from optimkit._problems.numbers import (
    as_array,
    as_edge_weights,
    as_integers,
    is_collection,
    is_instance,
    merge_repeats,
    run_starts,
)
from optimkit._problems.pairs import Entries, ends_of_keys, sort_pairs
from optimkit._problems.triples import is_symmetric_or_triangular

_EDGE = "an edge must be (u, v) or (u, v, weight)"


def check_is_no_matrix(edges: Any) -> None:
    """Raise if a table of edges would also make sense as an adjacency matrix."""
    if isinstance(edges, list | tuple):
        if len(edges) not in (2, 3) or not all(
            isinstance(row, list) and len(row) == len(edges) and row[i] == 0
            for i, row in enumerate(edges)
        ):
            return
    elif getattr(edges, "shape", None) not in ((2, 2), (3, 3)) or _names_its_columns(edges):
        return
    table = np.array(edges, dtype=object)
    if not all(isinstance(entry, int | float | np.number) for entry in table.flat):
        return
    matrix = table.astype(np.float64)
    if is_symmetric_or_triangular(matrix):
        raise ValueError(
            f"a {len(matrix)}x{len(matrix)} array is ambiguous: use Graph.from_edges if it is an "
            "edge list, or Graph.from_adjacency if it is an adjacency matrix"
        )


def _names_its_columns(table: Any) -> bool:
    """Whether `table` is a DataFrame whose headings are those of a list of edges."""
    if not is_instance(table, "pandas", "DataFrame"):
        return False
    headings = FrameTable(table).headings
    is_named = named_ends(headings) is not None or any(map(is_weight, headings))
    return is_named and not is_labelled_matrix(table)


def read_edges(edges: Any, n: int | None, labels: Any, *, weighted: bool = True) -> Entries:
    """Read a list, array, DataFrame, view or dict of edges, or a dict of neighbours.

    Unless the edges are to be `weighted`, their weights need not be numbers.
    """
    check_holds_edges(edges)
    edges = stacked_as_dict("edges", edges)
    if is_edge_view(edges):
        check_undirected(edges)
        ends, weights = _read_rows(weighted_edges(edges, needed=weighted))
    elif isinstance(edges, Mapping):
        edges = without_attributes(edges)
        if any(map(is_collection, edges.values())):
            return _read_neighbours(edges, n, labels, weighted)
        ends, weights = ends_of_keys("edges", edges), list(edges.values())
    elif hasattr(edges, "__array__") and np.ndim(edges) == 2:
        ends, weights = _read_table(edges, weighted)
    elif is_collection(edges):
        rows = list(edges)
        ends, weights = _read_rows(rows)
        if weighted:
            check_attributes(row[-1] if isinstance(row, list | tuple) else 1 for row in rows)
    else:
        raise TypeError(
            "a graph must be a Graph, a list or array of edges, a sparse adjacency matrix or a "
            f"networkx graph, not {type(edges).__name__}"
        )
    indices, labels = index_names("vertex", ends, n, labels)
    count = len(indices) // 2
    given = np.ones(count, np.int64) if weights is None else weights
    values = as_edge_weights(given, needed=weighted)
    return Entries(labels, indices[::2], indices[1::2], values)


def _read_table(table: Any, weighted: bool) -> tuple[Any, Any]:
    """The flat ends and the weights, if any, of a two-dimensional array or DataFrame."""
    if is_instance(table, "pandas", "DataFrame") and len(table):
        table = _edge_frame(table, weighted)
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


def _edge_frame(frame: Any, weighted: bool) -> Any:
    """The columns of a DataFrame that hold the edges; all of them if it is no list of edges."""
    table, width = FrameTable(frame), frame.shape[1]
    skip = sum(map(table.is_index, range(min(width - 2, 3))))
    if width < 2 or all(map(is_automatic, table.headings[skip:])):
        return frame.iloc[:, skip:]
    is_square = 3 < width == len(frame) and all(map(table.is_numeric, range(width)))
    if is_square and not skip and not lists_edges(table):
        return frame
    return frame.iloc[:, edge_columns(table, weighted=weighted)]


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
        weights.append(weight_of(edge[2]) if len(edge) == 3 else 1)
    if len(widths) > 1:
        raise ValueError("the edges are ragged: give a weight for all of them or for none")
    return ends, weights


def _read_neighbours(
    neighbours: Mapping[Any, Any], n: int | None, labels: Any, weighted: bool
) -> Entries:
    """Read ``{u: [v, ...]}`` or ``{u: {v: weight}}``; an edge may be listed from both ends."""
    weights_of: dict[frozenset[Any], list[Any]] = {}
    edges = []
    for u, others in neighbours.items():
        if not is_collection(others):
            raise TypeError(f"the neighbours of {u!r} must be a list or a dict, not {others!r}")
        for v in others:
            weights = parallel_weights(others[v]) if isinstance(others, Mapping) else [1]
            if (edge := frozenset((u, v))) not in weights_of:
                weights_of[edge] = weights
                edges += [(u, v, weight) for weight in weights]
            elif weighted and weights_of[edge] != weights and all(w == w for w in weights):
                raise ValueError(f"the edge ({u!r}, {v!r}) has a different weight from each end")
    if weighted:
        rows = (row for row in neighbours.values() if isinstance(row, Mapping))
        check_attributes(data for row in rows for data in row.values())
    ends, weights = _read_rows(edges)
    indices, labels = index_names("vertex", ends + list(neighbours), n, labels)
    indices = indices[: len(ends)]
    return Entries(labels, indices[::2], indices[1::2], as_edge_weights(weights, needed=weighted))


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
