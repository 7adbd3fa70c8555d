"""A table that lists the edges of a graph."""

from typing import Any

import numpy as np

from optimkit._core.errors import quoted
from optimkit._io.cells import Cells, cell_names, is_number
from optimkit._io.graphs import graph_of, graph_problem
from optimkit._io.source import Source
from optimkit._problems.columns import edge_columns, role_of
from optimkit._problems.labels import sorted_labels


def read_edge_table(source: Source, kind: Any) -> Any:
    """Read the columns source, target and perhaps weight, by their headings or in that order."""
    roles, body = _split(source)
    named = edge_columns(roles, lambda at: all(map(is_number, body.column(at))))
    columns = named or list(range(len(roles)))
    if len(columns) not in (2, 3):
        cause = f"expected the columns source, target and weight, found {len(roles)} others"
        raise source.error(cause, body.lines[0])
    source.check_noted_count(len(body), "edges")
    names = [row[at] for row in body.rows for at in columns[:2]]
    if "n" in source.note:
        labels = source.note.get("labels", range(source.note["n"]))
        index: dict[Any, int] = {name: at for at, name in enumerate(cell_names(labels))}
    else:
        labels = sorted_labels(given := _vertex_labels(body, columns[:2], names))
        position = {label: at for at, label in enumerate(labels)}
        index = {name: position[label] for name, label in zip(names, given, strict=True) if name}
    ends = np.array([index.get(name, -1) for name in names], np.int64).reshape(-1, 2)
    if (unknown := np.flatnonzero(ends < 0)).size:
        cause = f"expected a vertex, found {quoted(names[unknown[0]])}"
        raise source.error(cause, body.lines[unknown[0] // 2])
    weights = body.tokens(columns[2:]).numbers(slice(None), "a weight") if columns[2:] else None
    return graph_problem(kind, graph_of(len(labels), ends, weights, labels))


def _split(source: Source) -> tuple[list[str | None], Cells]:
    """The role of each column of a table of edges, and its rows, which may be all words."""
    cells = Cells.read(source)
    for at, row in enumerate(cells.rows[:20]):
        if {"from", "to"} <= set(map(role_of, row)):
            table = cells[at:].without_empty_columns()
            return list(map(role_of, table.rows[0])), table[1:]
    top = next((at for at, row in enumerate(cells.rows) if len(row) - row.count("") > 1), 0)
    table = cells[top:].without_empty_columns()
    over_numbers = len(table) > 1 and all(map(is_number, table.column(-1)[1:]))
    has_headings = over_numbers and not any(map(is_number, table.rows[0]))
    return [role_of(cell) if has_headings else None for cell in table.rows[0]], table[has_headings:]


def _vertex_labels(body: Cells, columns: list[int], names: list[str]) -> list[Any]:
    """The ends of the edges as labels: integers, however they are spelled, if all are numbers."""
    if not names:
        raise body.source.cut_short("the table has no edges")
    words = [at for at, name in enumerate(names) if not is_number(name)]
    if not words:
        return body.tokens(columns).integers(slice(None), "a vertex").tolist()
    if 2 * len(words) < len(names):
        cause = f"{quoted(names[words[0]])} is no number, so all the vertices were read as names"
        body.source.warn(cause, body.lines[words[0] // 2])
    return names
