"""DIMACS and PACE graphs, as text and in binary."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._io.graphs import edge_weights, graph_of, graph_problem
from optimkit._io.source import Source
from optimkit._io.tokens import Tokens
from optimkit._problems.graph import Graph
from optimkit._problems.labels import MOST_VARIABLES

_HEADER = "'p edge vertices edges'"


class _Rows:
    """The lines of edges and of vertices, collected from one block of a file after another."""

    def __init__(self, source: Source) -> None:
        self.source = source
        #: What opens the line of an edge, and its numbers of fields, once the first has been seen.
        self.letter: str | None = None
        self.widths: tuple[int, ...] = ()
        self.ends = [np.empty((0, 2), np.int32)]
        self.weights: list[NDArray[Any]] = []
        #: For each block: the vertices that it weighs, their weights, and their lines.
        self.vertices: list[tuple[NDArray[Any], ...]] = []
        #: The range of the vertices' numbers, and the line of the highest.
        self.lowest, self.highest, self.line = MOST_VARIABLES, -1, 0

    def add(self, body: Tokens) -> None:
        is_vertex = body.opens_with("n") | body.opens_with("v")
        if not is_vertex.all():
            self._add_edges(body, ~is_vertex)
        table = body.table("'n vertex weight'", 3, rows=is_vertex)
        weights = body.numbers(table[:, 2], "a vertex weight")
        self.vertices.append((self._numbers(body, table[:, 1]), weights, body.lines[is_vertex]))

    def _add_edges(self, body: Tokens, rows: NDArray[np.bool_]) -> None:
        if not self.widths:
            # Some converters open each edge with a p.
            self.letter = next((c for c in "ep" if body.opens_with(c)[rows.argmax()]), None)
            self.widths = (3, 4) if self.letter else (2, 3)
        if self.letter:
            marked = body.opens_with(self.letter)[rows]
            body.require(marked, body.firsts[rows], f"'{self.letter}' or 'n'")
        layout = f"'{self.letter} u v [weight]'" if self.letter else "'u v [weight]'"
        table = body.table(layout, *self.widths, rows=rows)
        self.widths, table = (table.shape[1],), table[:, bool(self.letter) :]
        self.ends.append(self._numbers(body, table[:, :2]))
        if (weights := edge_weights(body, table)) is not None:
            self.weights.append(weights)

    def _numbers(self, body: Tokens, where: NDArray[Any]) -> NDArray[np.int32]:
        numbers = body.integers(where, "an index", least=self.source.base or 0)
        if numbers.max(initial=-1) > self.highest:
            self.highest, self.line = int(numbers.max()), body.line_of(where.flat[numbers.argmax()])
            self.source.check_size(self.highest - 1, self.line)
            body.require(numbers <= MOST_VARIABLES, where, f"an index of at most {MOST_VARIABLES}")
        self.lowest = int(numbers.min(initial=self.lowest))
        return numbers.astype(np.int32)

    def vertex_weights(self, n: int, base: int) -> NDArray[Any] | None:
        vertices, given, lines = map(np.concatenate, zip(*self.vertices, strict=True))
        self.source.check_noted_count(len(vertices), "vertex weights")
        if not len(vertices):
            return None
        order = np.argsort(vertices, kind="stable")
        if (repeats := order[1:][np.diff(vertices[order]) == 0]).size:
            cause = f"the weight of vertex {vertices[repeats.min()]} is given twice"
            raise self.source.error(cause, int(lines[repeats.min()]))
        weights = np.ones(n, given.dtype)
        weights[vertices - base] = given
        return weights


def read_dimacs(source: Source, kind: Any) -> Any:
    """Read ``p edge n m``, and then ``e u v [w]`` or bare ``u v [w]``, and ``n v w``."""
    blocks, rows = source.blocks(b"c#%", lambda tokens: True), _Rows(source)
    first, _ = next(blocks)
    n, m = _header(source, first)
    rows.add(first[1:])
    for body, _ in blocks:
        rows.add(body)
    ends, weights = (
        np.concatenate(rows.ends),
        np.concatenate(rows.weights) if rows.weights else None,
    )
    rows.ends.clear()
    # Some headers count each edge from both its ends. A file that is cut in half is unlikely to
    # end, as these do, in an edge of the last vertices.
    is_doubled = m == 2 * len(ends) > 2 * n and ends[-1].max() >= n - 1 and not source.note
    source.check_count(len(ends), m, "edges", first.line_of(0), whole=bool(is_doubled))
    base = 0
    if rows.highest >= 0:
        n, base = source.numbering(rows.lowest, rows.highest, rows.line, n)
    ends -= base
    graph = graph_of(n, ends, weights, source.note.get("labels"))
    return graph_problem(kind, graph, rows.vertex_weights(n, base))


def _header(source: Source, tokens: Tokens) -> tuple[int, int]:
    """The numbers of vertices and of edges."""
    tokens.require(tokens[:1].opens_with("p"), slice(1), f"the header {_HEADER}")
    if len(tokens) and tokens.widths[0] == 5 and tokens.word(1).lower() == "ocr":
        *sides, m = tokens.header("'p ocr fixed free edges'", 5, skip=2)
    else:
        *sides, m = tokens.header(_HEADER, 4, skip=2)
    return source.check_size(sum(sides), tokens.line_of(0)), m


def read_binary_dimacs(source: Source, kind: Any) -> Any:
    """Read the length of a preamble, the preamble, and the lower triangle as rows of bits."""
    length = re.match(rb"\s*(\d{1,9})\r?\n", source.text)
    if not length:
        raise source.error("expected the length of the preamble", 1)
    start = length.end() + int(length[1])
    tokens = Tokens.scan(source.name, b"\n" + source.text[length.end() : start], b"c")
    n, m = _header(source, tokens)
    # Row i has a bit for each vertex up to i, and is padded to whole bytes.
    groups, rest = divmod(n, 8)
    needed, found = (groups + 1) * (4 * groups + rest), max(len(source.text) - start, 0)
    if found != needed:
        cause = f"{n:,} vertices call for {needed:,} bytes of edges, but there are {found:,}"
        raise source.error(f"the file is cut short: {cause}" if found < needed else cause)
    row_starts = 8 * np.append(0, np.cumsum(np.arange(n) // 8 + 1))
    bits = np.flatnonzero(np.unpackbits(np.frombuffer(source.text, np.uint8, needed, start)))
    rows = np.searchsorted(row_starts, bits, side="right") - 1
    columns = bits - row_starts[rows]
    if (columns > rows).any():
        raise source.error("the file is damaged: a bit is set beyond the diagonal")
    if m != 2 * len(bits):
        source.check_count(len(bits), m, "edges", tokens.line_of(0), whole=True)
    preamble = _Rows(source)
    preamble.add(tokens[1:])
    if preamble.widths or preamble.lowest < 1 or preamble.highest > n:
        raise source.error(f"the preamble may only weigh the vertices 1 to {n}, in lines 'n v w'")
    vertex_weights = preamble.vertex_weights(n, 1)
    return graph_problem(kind, Graph._from_indices(n, columns, rows), vertex_weights)
