"""A table of cities: their coordinates, or a matrix of distances."""

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._core.errors import quoted
from optimkit._io.cells import Cells, cell_names, is_number
from optimkit._io.edge_tables import read_edge_table
from optimkit._io.kinds import GRAPH_KINDS, listed
from optimkit._io.notes import noted_tsp
from optimkit._io.source import Source
from optimkit._io.tsplib import full_matrix
from optimkit._problems.columns import coordinate_columns, role_of
from optimkit._problems.tsp import TSP


def read_table(source: Source, kind: Any) -> Any:
    """Read a table as what its headings, or else its shape, show it to be."""
    if kind is not TSP:
        return read_edge_table(source, kind)
    headings, body = _split(source)
    roles = [role_of(heading) for heading in headings]
    if "from" in roles and "to" in roles:
        raise source.error(
            f"the table lists edges: pass kind= {listed(GRAPH_KINDS)}; "
            "a TSP needs coordinates or a square matrix"
        )
    if _holds_distances(headings, roles, body):
        return _read_distances(source, headings, body)
    return _read_points(source, roles, body)


def read_points(source: Source, kind: Any) -> Any:
    """Read a table as coordinates."""
    headings, body = _split(source)
    return _read_points(source, [role_of(heading) for heading in headings], body)


def read_distances(source: Source, kind: Any) -> Any:
    """Read a table as a matrix."""
    return _read_distances(source, *_split(source))


def _split(source: Source) -> tuple[list[str], Cells]:
    """The headings of a table of cities, empty if it has none, and its rows. A title is dropped."""
    cells = Cells.read(source)
    if len(cells) > 2 and "total" in map(role_of, cells.rows[-1][:1]):
        source.warn("the row of totals was ignored", cells.lines[-1])
        cells = cells[:-1]
    filled = [len(row) - row.count("") for row in cells.rows]
    wide = []  # the rows of words that have about as many cells as the table
    for at, row in enumerate(cells.rows):
        if any(map(is_number, row)) and (filled[at] > 1 or not row[0]):
            break
        if filled[at] >= max(max(filled[-3:]) - 1, 2):
            wide.append(at)
    else:
        raise source.cut_short("the table has no row of numbers")
    known = [above for above in range(at) if sum(map(bool, map(role_of, cells.rows[above]))) > 1]
    table = cells[at:].without_empty_columns()
    if not known and len(table) > 1 and _has_numbered_headings(table):
        return table.rows[0], table[1:]
    if known or wide:
        table = cells[known[0] if known else wide[-1] :].without_empty_columns()
        if known and not table.rows[0][-1]:
            _refuse_spilled_numbers(table[1:])
        return table.rows[0], table[1:]
    if at and re.fullmatch("[0-9]{1,9}", count := "".join(cells.rows[at - 1])):
        source.check_count(len(table), int(count), "rows", cells.lines[at - 1])
    return [""] * len(table.rows[0]), table


def _refuse_spilled_numbers(body: Cells) -> None:
    """Raise at a number beyond the last heading, as the cells before it may have shifted."""
    for cell, line in zip(body.column(-1), body.lines, strict=True):
        if is_number(cell):
            cause = "this row has more cells than the headings; quote numbers that hold commas"
            raise body.source.error(cause, line)


def _has_numbered_headings(table: Cells) -> bool:
    """Whether the first row names columns by numbers, as pandas does, and holds no data."""
    (corner, *rest), column = table.rows[0], table.column(0)[1:]
    if not rest:
        return False
    if is_number(corner):
        return len(rest) > 2 and len(column) == len(rest) + 1 and _counts_up([corner, *rest])
    if rest[: len(column)] != column:
        return not corner and rest[0] == "0" and _counts_up(rest)
    if corner == table.rows[1][1]:
        return False
    if role_of(corner) or _counts_up(rest) or not all(map(is_number, rest)):
        return True
    raise table.source.error(
        "the first row and column may be distances or the cities' numbers: "
        "put 0 in the first cell if distances, and 'name' if numbers",
        table.lines[0],
    )


def _counts_up(cells: list[str]) -> bool:
    return any(cells == list(map(str, range(base, base + len(cells)))) for base in (0, 1))


def _has_names(body: Cells, at: int = 0) -> bool:
    """Whether a column holds names. One stray word among numbers is none."""
    words = [
        cell for cell in body.column(at) if not is_number(cell) and any(map(str.isalnum, cell))
    ]
    return 2 * len(words) > len(body)


def _holds_distances(headings: list[str], roles: list[str | None], body: Cells) -> bool:
    if coordinate_columns(roles):
        return False
    in_both = set(body.column(0)) & set(headings[1:]) - {""}
    if len(in_both) == len(body) or (len(in_both) > 1 and _has_names(body)):
        return True
    skip = int(_has_names(body))
    width = len(headings) - skip
    if width > 4 or (width == 4 and not _counts_up(body.column(0))):
        return True
    diagonal = [row[skip + at] for at, row in enumerate(body.rows[:width])]
    if len(body) > width or any(re.search("[1-9]", cell) for cell in diagonal):
        return False
    if len(body) == width and body.source.metric is None:
        return True
    if len(body) > 1 and body.source.metric is None:
        raise body.source.cut_short("a matrix needs more rows; for points, pass format='points'")
    return False


def _read_points(source: Source, roles: list[str | None], body: Cells) -> TSP:
    columns = coordinate_columns(roles)
    metric = "great-circle" if columns and roles[columns[0]] == "latitude" else "euclidean"
    others = [at for at in range(len(roles)) if at not in columns]
    words = [at for at in others if 2 * sum(map(is_number, body.column(at))) < len(body)]
    named = [roles.index(role) for role in ("name", "id") if role in roles]
    counting = [
        at for at in others[:1] if len(roles) - len(words) > 2 and _counts_up(body.column(at))
    ]
    names = [at for at in named if roles[at] == "name"] + words + named + counting
    if not columns:
        columns = [at for at in others if at not in names]
        if len(columns) not in (2, 3):
            raise source.error(
                f"expected 2 or 3 columns of coordinates, found {len(columns)}; "
                "head them x, y and z, or latitude and longitude",
                body.lines[0],
            )
        if len(columns) == 3 and not source.metric:
            source.warn("three columns were read as x, y and z; give them headings", body.lines[0])
    points = body.tokens(columns).numbers(slice(None), "a coordinate").reshape(-1, len(columns))
    labels = _city_labels(source, body.column(names[0]), body.lines) if names else None
    metric = source.metric or source.note.get("metric", metric)
    return noted_tsp(source, points, metric, labels=labels)


def _read_distances(source: Source, headings: list[str], body: Cells) -> TSP:
    n = len(body)
    column = body.column(0)
    skip = int(
        _has_names(body) or (not headings[0] and any(headings)) or headings[1 : n + 1] == column
    )
    if skip and all(headings[:-1]) and not headings[-1]:
        # R writes no heading over the names.
        headings = ["", *headings[:-1]]
    width = len(headings) - skip
    if width > n and _has_names(body, -1):
        cause = "the last column holds words: a matrix has its names first, and then only distances"
        raise source.error(cause, body.lines[0])
    if width != n:
        cause = f"a matrix of distances with {width} columns has {n} rows"
        raise source.cut_short(cause) if n < width else source.error(cause, body.lines[width])
    names = column if skip else headings[:n] if any(headings) else None
    order = list(range(n))
    if skip and any(headings[1:]) and headings[1:] != column:
        if sorted(headings[1:]) == sorted(column):
            order = np.argsort(headings[1:])[np.argsort(np.argsort(column))].tolist()
        elif set(headings[1:]) & set(column):
            at = next(at for at, name in enumerate(column) if name != headings[1 + at])
            cause = f"row {quoted(column[at])} does not match column {quoted(headings[1 + at])}"
            raise source.error(cause, body.lines[at])
    columns = [skip + at for at in order]
    matrix = full_matrix(body.tokens(columns), _mirror_empty_triangle(body, columns))
    labels = None if names is None else _city_labels(source, names, body.lines)
    return noted_tsp(source, matrix, None, labels=labels)


def _mirror_empty_triangle(body: Cells, columns: list[int]) -> NDArray[np.int64]:
    """For each distance, which cell holds it: its own, unless its whole triangle is empty."""
    n = len(body)
    where, below = np.arange(n * n).reshape(n, n), np.tri(n, dtype=bool)
    if not any(row[at] for i, row in enumerate(body.rows) for at in columns[i + 1 :]):
        return np.where(below, where, where.T)
    if n > 2 and not any(row[at] for i, row in enumerate(body.rows) for at in columns[:i]):
        return np.where(below, where.T, where)
    return where


def _city_labels(source: Source, names: list[str], lines: list[int]) -> Sequence[Hashable]:
    seen = set()
    for name, line in zip(names, lines, strict=True):
        if not name or name in seen:
            cause = f"the name {quoted(name)} is given twice" if name else "a name is missing"
            raise source.error(cause, line)
        seen.add(name)
    if "labels" not in source.note:
        return range(len(names)) if _counts_up(names) else _as_labels(names)
    source.check_count(len(names), len(source.note["labels"]), "cities", source.note["line"])
    if names != cell_names(source.note["labels"]):
        cause = "the names differ from those in optimkit's note; if they were edited, delete it"
        raise source.error(cause, source.note["line"])
    return source.note["labels"]


def _as_labels(names: list[str]) -> list[Any]:
    """The names as integers if all are written as such."""
    are_integers = all(re.fullmatch("0|-?[1-9][0-9]{0,17}", name) for name in names)
    return list(map(int, names)) if are_integers else list(names)
