"""Problems as the text of standard formats.

Each writer yields the text in pieces, and raises `DoesNotFit` before the first if it must.
"""

from collections.abc import Iterable, Iterator
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._core.errors import warn_user
from optimkit._io.kinds import GRAPH_KINDS, listed
from optimkit._io.notes import note_lines, note_of
from optimkit._problems.clauses import Clauses
from optimkit._problems.graph import Graph
from optimkit._problems.graph_problems import VertexSetProblem
from optimkit._problems.numbers import chunks, weighted_sum
from optimkit._problems.quadratic import QUBO, Ising
from optimkit._problems.satisfiability import SAT, MaxSAT
from optimkit._problems.tsp import TSP
from optimkit._problems.tsp_metrics import METRICS


class DoesNotFit(Exception):
    """A format has no place for the part of a problem that the message names."""


def check_written(problem: Any, kinds: tuple[type, ...]) -> None:
    """Raise unless `problem` is of one of `kinds`, for a format that is read as others too."""
    if type(problem) not in kinds:
        raise DoesNotFit(f"{listed((type(problem),))} when written")


def write_cnf(problem: Any) -> Iterator[str]:
    if type(problem) is not SAT and (problem.hard or not _all_ones(problem.weights)):
        raise DoesNotFit("weights or hard clauses")
    yield _note("c", problem, usual=SAT)
    yield f"p cnf {problem.n} {len(problem.clauses)}\n"
    yield from _clause_lines(problem.clauses, repeat(()))


def write_wcnf(problem: Any) -> Iterator[str]:
    soft, weights, hard = _soft_and_hard(problem)
    total = weighted_sum(weights)
    # Adding 1 to a large float changes nothing.
    top = 2 * total if isinstance(total, float) and total >= 2**53 else int(total) + 1
    yield _note("c", problem, usual=MaxSAT)
    yield f"p wcnf {problem.n} {len(soft) + len(hard)} {top}\n"
    yield from _clause_lines(hard, repeat((top,)))
    yield from _clause_lines(soft, zip(weights.tolist()))


def write_wcnf2022(problem: Any) -> Iterator[str]:
    soft, weights, hard = _soft_and_hard(problem)
    yield _note("c", problem, n=problem.n, count=len(soft) + len(hard))
    yield from _clause_lines(hard, repeat(("h",)))
    yield from _clause_lines(soft, zip(weights.tolist()))


def write_dimacs(problem: Any) -> Iterator[str]:
    graph, weights = _graph(problem), _vertex_weights(problem)
    yield _note("c", problem) if weights is None else _note("c", problem, count=graph.n)
    yield f"p edge {graph.n} {len(graph.edges)}\n"
    if weights is not None:
        yield from _lines(np.arange(1, graph.n + 1), weights, lead="n ")
    yield from _lines(*_edge_columns(graph, 1), lead="e ")


def write_pace(problem: Any) -> Iterator[str]:
    graph = graph_alone(problem)
    if len(columns := _edge_columns(graph, 1)) > 2:
        raise DoesNotFit("weighted or repeated edges")
    yield _note("c", problem)
    yield f"p td {graph.n} {len(graph.edges)}\n"
    yield from _lines(*columns)


def write_metis(problem: Any) -> Iterator[str]:
    graph, weights = _graph(problem), _vertex_weights(problem)
    u, v, *weighted = _edge_columns(graph, 1)
    if (u == v).any():
        raise DoesNotFit("self-loops")
    yield _note("%", problem)
    flags = 10 * (weights is not None) + len(weighted)
    yield f"{graph.n} {len(u)}{f' {flags:03}' if flags else ''}\n"
    rows = [[] for _ in range(graph.n)] if weights is None else weights[:, None].tolist()
    for a, b, *weight in zip(*(column.tolist() for column in (u, v, *weighted)), strict=True):
        rows[a - 1] += b, *weight
        rows[b - 1] += a, *weight
    yield from map(_line, rows)


def write_edge_list(problem: Any) -> Iterator[str]:
    check_written(problem, GRAPH_KINDS)
    graph = graph_alone(problem)
    yield _note("#", problem, n=graph.n, count=len(graph.edges))
    yield from _lines(*_edge_columns(graph, 0))


def write_gset(problem: Any) -> Iterator[str]:
    if type(problem) in (Ising, QUBO):
        pairs, values = _entries(problem)
    else:
        graph = graph_alone(problem)
        pairs, values = graph.edges, graph.weights
    if type(problem) is QUBO:
        values = _halved(values, pairs[:, 0] != pairs[:, 1])
    yield _note_if_needed(problem)
    yield f"{problem.n} {len(pairs)}\n"
    yield from _lines(*(pairs + 1).T, values)


def write_coo(problem: Any) -> Iterator[str]:
    pairs, values = _entries(problem)
    yield f"# vartype={'SPIN' if type(problem) is Ising else 'BINARY'}\n"
    yield _note("#", problem, n=problem.n, count=len(pairs))
    if values.dtype.kind == "f":
        # dimod skips a line whose number has an exponent.
        values = np.array([np.format_float_positional(x, trim="0") for x in values], object)
    yield from _lines(*pairs.T, values)


def write_qbsolv(problem: QUBO) -> Iterator[str]:
    linear = problem.pairs[:, 0] == problem.pairs[:, 1]
    yield _note("c", problem, usual=QUBO)
    yield f"p qubo 0 {problem.n} {linear.sum()} {(~linear).sum()}\n"
    for part in (linear, ~linear):
        yield from _lines(*problem.pairs[part].T, problem.coefficients[part])


def write_matrix_market(problem: Any) -> Iterator[str]:
    if type(problem) is TSP:
        values = _matrix(problem).T.ravel()
        layout, size, columns = "array {} general", "", []
    elif type(problem) is QUBO:
        values, columns = problem.coefficients, list(problem.pairs.T + 1)
        layout, size = "coordinate {} general", f" {len(values)}"
    else:
        graph = graph_alone(problem)
        values, columns = graph.weights, list(graph.edges.T[::-1] + 1)
        layout, size = "coordinate {} symmetric", f" {len(values)}"
    field = "real" if values.dtype.kind == "f" else "integer"
    yield f"%%MatrixMarket matrix {layout.format(field)}\n"
    yield _note("%", problem)
    yield f"{problem.n} {problem.n}{size}\n"
    yield from _lines(*columns, values)


def write_tsplib(problem: Any) -> Iterator[str]:
    note, problem_type = note_of(problem), "TSP" if problem.symmetric else "ATSP"
    note.pop("fixed_edges", None)
    weight_type = "EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX"
    if problem.metric is not None:
        # TSPLIB's own distances are rounded, so none of them may stand in for an exact one.
        weight_type = note.pop("metric") if METRICS[problem.metric].rounded else "SPECIAL"
    yield f"NAME : {problem_type.lower()}{problem.n}\nTYPE : {problem_type}\n"
    if doubt := _beyond_tsplib(problem):
        warn_user(f"ok.read opens this file, but other TSPLIB programs may not: {doubt}")
    yield note_lines("COMMENT :", note)
    yield f"DIMENSION : {problem.n}\nEDGE_WEIGHT_TYPE : {weight_type}\n"
    if problem.metric is None:
        yield "EDGE_WEIGHT_SECTION\n"
        yield from (_line(row.tolist()) for row in problem.matrix)
    else:
        yield "NODE_COORD_TYPE : THREED_COORDS\n" if problem.points.shape[1] == 3 else ""
        yield "NODE_COORD_SECTION\n"
        yield from _lines(np.arange(1, problem.n + 1), *problem.points.T)
    if len(problem.fixed_edges):
        yield "FIXED_EDGES_SECTION\n"
        yield from _lines(*problem.fixed_edges.T + 1)
        yield "-1\n"
    yield "EOF\n"


def _beyond_tsplib(problem: TSP) -> str | None:
    """What a problem's distances have that TSPLIB's do not, and what to do about it."""
    if problem.metric is not None and not METRICS[problem.metric].rounded:
        return (
            f"TSPLIB has no metric {problem.metric!r}, so its EDGE_WEIGHT_TYPE is SPECIAL; "
            "for them, use a rounded metric such as 'EUC_2D' or 'GEO', or a matrix of integers"
        )
    if problem.matrix is not None and problem.matrix.dtype.kind == "f":
        return (
            "TSPLIB's distances are integers; for them, scale and round the distances, and give "
            "a missing edge a large length"
        )
    return None


def write_tour(tour: NDArray[np.int64]) -> Iterator[str]:
    yield f"NAME : tour{len(tour)}\nTYPE : TOUR\nDIMENSION : {len(tour)}\nTOUR_SECTION\n"
    yield from _lines(tour + 1)
    yield "-1\nEOF\n"


def write_matrix(problem: Any) -> Iterator[str]:
    check_written(problem, (TSP,))
    matrix = _matrix(problem)
    yield _note_if_needed(problem)
    yield f"{problem.n}\n"
    yield from (_line(row.tolist()) for row in matrix)


def _note(comment: str, problem: Any, usual: type | None = None, **fields: Any) -> str:
    """The note's lines. It names the problem's class, unless that is the format's `usual` one."""
    kind = {} if type(problem) is usual else {"kind": type(problem).__name__}
    return note_lines(comment, note_of(problem, **kind, **fields))


def _note_if_needed(problem: Any) -> str:
    """For a format that has no comments of its own, so that a note may stop other programs."""
    return _note("#", problem) if note_of(problem) else ""


def _line(fields: Iterable[Any]) -> str:
    return " ".join(map(str, fields)) + "\n"


def _lines(*columns: NDArray[Any], lead: str = "") -> Iterator[str]:
    template = lead + " ".join(["{}"] * len(columns)) + "\n"
    for part in chunks(len(columns[0])):
        yield "".join(map(template.format, *(column[part].tolist() for column in columns)))


def _clause_lines(clauses: Clauses, leads: Iterable[tuple[Any, ...]]) -> Iterator[str]:
    return (_line((*lead, *clause, 0)) for clause, lead in zip(clauses, leads, strict=False))


def _soft_and_hard(problem: Any) -> tuple[Clauses, NDArray[Any], Clauses]:
    if type(problem) is SAT:
        return Clauses(), np.zeros(0, np.int64), problem.clauses
    return problem.clauses, problem.weights, problem.hard


def _all_ones(weights: NDArray[Any]) -> bool:
    return weights.dtype.kind == "i" and bool((weights == 1).all())


def _graph(problem: Any) -> Graph:
    return getattr(problem, "graph", problem)


def _vertex_weights(problem: Any) -> NDArray[Any] | None:
    weighted = isinstance(problem, VertexSetProblem) and not _all_ones(problem.weights)
    return problem.weights if weighted else None


def graph_alone(problem: Any) -> Graph:
    if _vertex_weights(problem) is not None:
        raise DoesNotFit("vertex weights")
    return _graph(problem)


def _edge_columns(graph: Graph, base: int) -> list[NDArray[Any]]:
    """The ends of the edges, and their weights if any is not 1 or an edge repeats."""
    repeats = (graph.edges[1:] == graph.edges[:-1]).all(axis=1).any()
    return [
        *graph.edges.T + base,
        *([graph.weights] if repeats or not _all_ones(graph.weights) else []),
    ]


def _entries(problem: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    """The pairs and coefficients of a quadratic model, with fields on the diagonal."""
    if type(problem) is QUBO:
        return problem.pairs, problem.coefficients
    spins = np.flatnonzero(problem.h)
    pairs = np.concatenate([np.column_stack([spins, spins]), problem.pairs])
    return pairs, np.append(problem.h[spins], problem.coefficients)


def _halved(values: NDArray[Any], chosen: NDArray[np.bool_]) -> NDArray[Any]:
    if values.dtype.kind == "i":
        if (values[chosen] % 2).any():
            raise DoesNotFit("odd integers off the diagonal, whose halves would read as floats")
        return np.where(chosen, values // 2, values)
    halves = np.where(chosen, values / 2, values)
    if np.where(chosen, 2 * halves, halves).tolist() != values.tolist():
        raise DoesNotFit("coefficients that cannot be halved exactly")
    return halves


def _matrix(problem: TSP) -> NDArray[Any]:
    if problem.matrix is None:
        raise DoesNotFit("coordinates (their distances are ok.TSP(problem.to_matrix()))")
    return problem.matrix
