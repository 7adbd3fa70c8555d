"""Files of graphs: METIS and plain lists of edges, and what all of them share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._io.source import Source
from optimkit._io.tokens import Tokens
from optimkit._problems.graph import Graph
from optimkit._problems.graph_problems import MaxCut, VertexSetProblem
from optimkit._problems.labels import Labels
from optimkit._problems.numbers import run_starts

COMMENTS = b"#%"


def graph_problem(kind: Any, graph: Graph, vertex_weights: Any = None) -> Any:
    """The problem of this kind on `graph`. Only problems that choose vertices weigh them."""
    if kind is Graph:
        return graph
    return kind(graph, vertex_weights) if issubclass(kind, VertexSetProblem) else kind(graph)


def graph_of(n: int, ends: NDArray[Any], weights: Any, labels: Labels | None) -> Graph:
    """The graph of a list of edges. With no weights, an edge that is listed again counts once."""
    if weights is None:
        keys = np.minimum(*ends.T).astype(np.int64, copy=False)
        keys <<= 32
        keys |= np.maximum(*ends.T)
        keys.sort()
        keys = keys[run_starts(keys)]
        return Graph._from_indices(n, keys >> 32, keys & 0xFFFFFFFF, None, labels)
    return Graph._from_indices(n, ends[:, 0], ends[:, 1], weights, labels)


def distinct_integers(numbers: NDArray[np.int64]) -> tuple[Labels, NDArray[Any]]:
    """The integers that occur, in order, and `numbers` as indices into them."""
    lowest, highest = (int(numbers.min()), int(numbers.max())) if numbers.size else (0, -1)
    if highest - lowest > 4 * numbers.size:
        names, indices = np.unique(numbers, return_inverse=True)
        return tuple(names.tolist()), indices
    indices, occurs = numbers - lowest, np.zeros(highest - lowest + 1, np.bool_)
    occurs[indices] = True
    if occurs.all():
        return range(lowest, highest + 1), indices
    return tuple((np.flatnonzero(occurs) + lowest).tolist()), (np.cumsum(occurs) - 1)[indices]


def check_listed_once(source: Source, kind: Any, ends: NDArray[Any], weights: Any) -> None:
    """Warn if every weighted edge is listed from both its ends, and so counts twice."""
    if weights is None or source.note or kind not in (MaxCut, Graph):
        return
    u, v = ends.T.astype(np.int64, copy=False)
    if u.sum() == v.sum() and (u != v).any():
        forward, backward = u << 32 | v, v << 32 | u
        if np.array_equal(np.sort(forward), np.sort(backward)):
            source.warn("every edge is listed in both directions, and the two weights add up")


def edge_weights(tokens: Tokens, table: NDArray[np.int64]) -> NDArray[Any] | None:
    """The third column of a table of edges, if it has one."""
    return tokens.numbers(table[:, 2], "a weight") if table.shape[1] > 2 else None


def read_edge_list(source: Source, kind: Any) -> Any:
    """Read ``u v [w]`` lines with no header, as SNAP has them."""
    tokens = source.data_tokens(COMMENTS)
    table = tokens.table("'u v [weight]'", 2, 3)
    source.check_noted_count(len(table), "edges")
    counts = source.search_comments(rb"nodes:\s*\d+\s+edges:\s*(\d{1,18})")
    # SNAP counts an undirected edge once, but may list it in both directions.
    if counts and len(table) != 2 * int(counts[0]):
        source.check_count(len(table), int(counts[0]), "edges", counts[1])
    labels = source.note.get("labels")
    if source.base is None and "n" not in source.note:
        labels, ends = distinct_integers(tokens.integers(table[:, :2], "a vertex"))
        n = len(labels)
    else:
        n, ends = source.indices(tokens, table[:, :2], source.note.get("n"), usual_base=0)
    check_listed_once(source, kind, ends, weights := edge_weights(tokens, table))
    return graph_problem(kind, graph_of(n, ends, weights, labels))


def read_metis(source: Source, kind: Any) -> Any:
    """Read ``n m [flags [ncon]]``, and then a line of neighbours for each vertex."""
    tokens = source.tokens(COMMENTS)
    n, m, flags, constraints = [*tokens.header("'n m [flags [ncon]]'", 2, 3, 4), 0, 0][:4]
    if flags not in (0, 1, 10, 11, 100, 101, 110, 111) or constraints > len(source.text):
        raise tokens.error("expected METIS flags such as 011, and how many weights a vertex has", 0)
    has_sizes, has_weights, has_edge_weights = map(int, f"{flags:03}")
    body, line = tokens[1:], tokens.line_of(0)
    # An empty line is a vertex with no neighbours.
    vertex_of_row = np.arange(len(body)) + body.gaps[:-1] - tokens.gaps[0]
    if len(body) == n:
        vertex_of_row = np.arange(n)
    found = len(body) + int(body.gaps[-1] - tokens.gaps[0])
    if len(body) and vertex_of_row[-1] >= n:
        raise body.error(
            f"more than the {n} vertices declared; an empty line is one", body.firsts[-1]
        )
    source.check_size(n, line)

    if constraints > 1 and has_weights and issubclass(kind, VertexSetProblem):
        source.warn(f"each vertex has {constraints} weights; the first was read", line)
    lead, step = has_sizes + has_weights * max(constraints, 1), 1 + has_edge_weights
    degrees, spare = np.divmod(body.widths - lead, step)
    if (wrong := (degrees < 0) | (spare > 0)).any():
        raise body.error(f"the fields do not fit the flags {flags:03}", body.firsts[wrong.argmax()])
    is_entry = np.ones(len(body.types), dtype=bool)
    is_entry[body.firsts[:, None] + np.arange(lead)] = False
    entries = np.flatnonzero(is_entry).reshape(-1, step)
    # Only empty lines can be missing from a file that has all its edges, and editors drop those.
    if len(entries) < 2 * m or has_weights:
        source.check_count(len(body) if has_weights else min(found, n), n, "vertices", line)
    owners = np.repeat(vertex_of_row, degrees)
    size, neighbours = source.indices(body, entries[:, 0], n)
    body.require(neighbours < n, entries[:, 0], f"one of the {n} vertices")
    weights = body.numbers(entries[:, 1], "a weight") if has_edge_weights else np.ones_like(owners)
    _check_both_ends(body, entries[:, 0], owners, neighbours, weights)
    once = owners <= neighbours
    source.check_count(int(once.sum()), m, "edges", line, whole=True)

    labels = source.note.get("labels")
    graph = Graph._from_indices(size, owners[once], neighbours[once], weights[once], labels)
    given = body.numbers(body.firsts + has_sizes, "a vertex weight") if has_weights else None
    return graph_problem(kind, graph, given)


def _check_both_ends(
    body: Tokens, where: NDArray[Any], owners: NDArray[Any], others: NDArray[Any], weights: Any
) -> None:
    """Raise unless each edge is listed at both its ends, with one weight."""
    forward, backward = owners << 32 | others, others << 32 | owners
    ours, theirs = np.lexsort((weights, forward)), np.lexsort((weights, backward))
    differ = (forward[ours] != backward[theirs]) | (weights[ours] != weights[theirs])
    if differ.any():
        a, b = ours[differ.argmax()], theirs[differ.argmax()]
        position = where[a if forward[a] <= backward[b] else b]
        cause = f"vertex {body.word(position)} does not list this edge too, with the same weight"
        raise body.error(cause, position)
