"""Files of matrix entries: Gset and Biq Mac, OR-Library, dimod's COO, qbsolv, and Matrix Market."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._io.graphs import COMMENTS, edge_weights, graph_of, graph_problem
from optimkit._io.notes import noted_tsp
from optimkit._io.source import Source
from optimkit._io.tokens import Tokens
from optimkit._problems.edges import edges_of_adjacency
from optimkit._problems.graph import Graph
from optimkit._problems.labels import Labels, as_labels
from optimkit._problems.pairs import Entries
from optimkit._problems.quadratic import QUBO, Ising
from optimkit._problems.tsp import TSP


def read_gset(source: Source, kind: Any) -> Any:
    """Read ``n m``, and then ``i j [w]``. As a QUBO, it is one triangle of a symmetric matrix."""
    tokens = source.tokens(COMMENTS)
    n, m = tokens.header("'n m'", 2)
    source.check_size(n, tokens.line_of(0))
    body = tokens[1:]
    table = body.table("'i j value'", *((3,) if kind in (Ising, QUBO) else (3, 2)))
    source.check_count(len(table), m, "entries", tokens.line_of(0))
    n, ends = source.indices(body, table[:, :2], n)
    values = edge_weights(body, table)
    if (offset := declared_offset(source)) is not None:
        source.note.setdefault("offset", offset)
    if kind is QUBO:
        return model_of(source, QUBO, n, *_mirrored(ends, values))
    if kind is Ising:
        return model_of(source, Ising, n, ends, values)
    return graph_problem(kind, graph_of(n, ends, values, source.note.get("labels")))


def declared_offset(source: Source) -> Any:
    """The constant in QOBLIB's ``# ObjectiveOffset`` comment, if there is one."""
    if not (found := source.search_comments(rb"#[ \t]*ObjectiveOffset\b[ \t:=]*(.*)")):
        return None
    tokens = Tokens.scan(source.name, found[0].strip() or b"?")
    tokens.lines[:] = found[1]
    return tokens.numbers(tokens.table("the offset", 1)[0], "the offset").item()


def read_bqp(source: Source, kind: Any) -> Any:
    """Read OR-Library's count of problems, and for each ``n m`` and ``i j value``.

    Each is a triangle of a symmetric matrix that is to be maximised, so it is negated.
    """
    tokens = source.tokens(COMMENTS)
    (count,) = tokens.header("the number of problems", 1)
    heads = np.flatnonzero(tokens.widths == 2)
    source.check_count(len(heads), count, "problems", tokens.line_of(0))
    part = 0 if source.part is None and len(heads) == 1 else source.part
    if not isinstance(part, int) or not 0 <= part < len(heads):
        raise source.error(
            f"the file holds {len(heads)} problems: pass part= 0 to {len(heads) - 1}"
        )
    problem = tokens[heads[part] : np.append(heads, len(tokens))[part + 1]]
    n, m = problem.header("'n m'", 2)
    body, line = problem[1:], problem.line_of(0)
    table = body.table("'i j value'", 3)
    source.check_count(len(table), m, "entries", line)
    n, ends = source.indices(body, table[:, :2], source.check_size(n, line))
    return model_of(source, QUBO, n, *_mirrored(ends, -body.numbers(table[:, 2], "a coefficient")))


def declared_vartype(source: Source) -> type | None:
    """The class that dimod's ``# vartype=`` comment stands for, if there is one."""
    if not (found := source.search_comments(rb"vartype\s*[=:]\s*(\w+)")):
        return None
    if (kind := {b"spin": Ising, b"binary": QUBO}.get(found[0].lower())) is None:
        raise source.error("vartype must be SPIN or BINARY", found[1])
    return kind


def read_coo(source: Source, kind: Any) -> Any:
    """Read ``i j value`` lines with no header; ``i i value`` is a linear term."""
    tokens = source.data_tokens(COMMENTS)
    table = tokens.table("'i j value'", 3)
    source.check_noted_count(len(table), "entries")
    usual_base = 0 if declared_vartype(source) else 1
    n, ends = source.indices(tokens, table[:, :2], source.note.get("n"), usual_base=usual_base)
    return model_of(source, kind, n, ends, tokens.numbers(table[:, 2], "a coefficient"))


def read_qbsolv(source: Source, kind: Any) -> Any:
    """Read ``p qubo topology n diagonals couplers``, and then ``i j value``, from 0."""
    tokens = source.tokens(b"c#")
    n, diagonals, couplers = tokens.header("'p qubo 0 variables diagonals couplers'", 6, skip=3)
    source.check_size(n, tokens.line_of(0))
    body = tokens[1:]
    table = body.table("'i j value'", 3)
    source.check_count(len(table), diagonals + couplers, "entries", tokens.line_of(0))
    n, ends = source.indices(body, table[:, :2], n, usual_base=0)
    return model_of(source, kind, n, ends, body.numbers(table[:, 2], "a coefficient"))


def read_matrix_market(source: Source, kind: Any) -> Any:
    """Read a square matrix as Q, as distances, or as a graph's adjacency matrix.

    `scipy.io.mmread` cannot do the parsing: it refuses ``+3``, and silently reads ``3,5`` as 3 and
    an integer ``1e3`` as 1. The tests hold this reader to it on files that SciPy writes.
    """
    layout, field, symmetry = _banner(source)
    tokens = source.tokens(b"%")
    is_sparse, symmetric = layout == "coordinate", symmetry == "symmetric"
    n, columns, *count = tokens.header("'rows columns [entries]'", 2 + is_sparse)
    body, line = tokens[1:], tokens.line_of(0)
    if source.check_size(n, line) != columns:
        raise source.error(f"the matrix must be square, not {n} by {columns}", line)
    if is_sparse:
        if kind is TSP:
            raise source.error("distances must be in the array layout, not coordinate", 1)
        table = body.table("'row column [value]'", 2 if field == "pattern" else 3)
        source.check_count(len(table), count[0], "entries", line)
        n, ends = source.indices(body, table[:, :2], n)
        values = edge_weights(body, table)
        values = np.ones(len(table), np.int64) if values is None else values
    else:
        values = body.numbers(slice(None), "a matrix entry", infinite=kind is TSP)
        source.check_exact_count(len(values), n * (n + 1) // 2 if symmetric else n * n, line)
        # Entries come column by column.
        ends = np.transpose(np.triu_indices(n, 0 if symmetric else -n))[:, ::-1]
    if symmetric:
        ends, values = _mirrored(ends, values)

    if kind is TSP:
        matrix = np.empty((n, n), values.dtype)
        matrix[ends[:, 0], ends[:, 1]] = values
        return noted_tsp(source, matrix, None)
    if kind is QUBO:
        return model_of(source, QUBO, n, ends, values)
    kept = slice(None) if is_sparse else values != 0
    labels = as_labels(source.note.get("labels"), n)
    entries = Entries(labels, ends[kept, 0], ends[kept, 1], values[kept])
    return graph_problem(kind, Graph._from_entries(edges_of_adjacency(entries)))


def _banner(source: Source) -> list[str]:
    """The layout, field and symmetry that a Matrix Market file's first line gives."""
    words = next(source.lines(), b"").decode(errors="replace").lower().split()
    choices = (
        ["%%matrixmarket", "%matrixmarket"],
        ["matrix"],
        ["coordinate", "array"],
        ["real", "double", "integer", "unsigned-integer", "pattern"],
        ["general", "symmetric"],
    )
    if len(words) != 5 or any(word not in choices[at] for at, word in enumerate(words)):
        raise source.error(f"expected the banner '{' '.join(map('|'.join, choices))}'", 1)
    return words[2:]


def _mirrored(ends: NDArray[Any], values: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    """The entries of a symmetric matrix, from those of one triangle."""
    off = ends[:, 0] != ends[:, 1]
    return np.concatenate([ends, ends[off, ::-1]]), np.append(values, values[off])


def model_of(
    source: Source, kind: Any, n: int, ends: NDArray[Any], values: Any, labels: Labels | None = None
) -> Any:
    """The Ising model or QUBO whose linear terms are the diagonal entries."""
    rows, cols = ends.T
    offset, labels = source.note.get("offset", 0), source.note.get("labels", labels)
    if kind is QUBO:
        return QUBO._from_indices(n, rows, cols, values, offset, labels)
    linear = rows == cols
    spins, fields = rows[linear], values[linear]
    # Python's numbers cannot overflow where a field is given in several parts.
    h = np.zeros(n, object if np.bincount(spins).max(initial=0) > 1 else values.dtype)
    np.add.at(h, spins, fields.astype(h.dtype))
    return Ising._from_indices(n, h, rows[~linear], cols[~linear], values[~linear], offset, labels)
