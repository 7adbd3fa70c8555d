"""Telling what a table holds: coordinates, a matrix, or a list of edges."""

import re
from typing import Any

import numpy as np

from optimkit._io.edge_tables import read_edge_rows
from optimkit._io.file_table import FileTable
from optimkit._io.kinds import GRAPH_KINDS, QUADRATIC_KINDS, listed
from optimkit._io.layout import read_layout
from optimkit._io.matrices import has_names, is_labelled, is_matrix, name_columns, read_matrix_table
from optimkit._io.names import check_names, city_labels
from optimkit._io.notes import noted_kind, noted_tsp
from optimkit._io.source import Source
from optimkit._io.table_writing import MAX_CUT_HEADINGS
from optimkit._problems.columns import EDGE_ROLES
from optimkit._problems.edge_columns import lists_edges
from optimkit._problems.graph_problems import MaxCut
from optimkit._problems.headings import is_quantity, named_ends
from optimkit._problems.point_columns import names_coordinates, point_columns
from optimkit._problems.tsp import TSP

#: A matrix of True and False, as pandas and R write one.
_ENDS_IN_FLAGS = re.compile(rb"(?i)(?:(?:true|false)[,;\t ]){2}(?:true|false)\s*\Z")
_FLAG = re.compile(rb"(?i)\b(?:(true)|false)\b")


def read_table(source: Source, kind: Any) -> Any:
    """Read a table as what the user, its headings, or else its shape show it to be."""
    if kind is None and source.text.startswith(MAX_CUT_HEADINGS.encode()):
        kind = MaxCut
    is_about_cities = kind is TSP or (kind is None and not source.columns.keys() & set(EDGE_ROLES))
    if not is_about_cities and _ENDS_IN_FLAGS.search(source.text[-200:]):
        source.text = _FLAG.sub(lambda flag: b"1" if flag[1] else b"0", source.text)
    table = read_layout(source, cities=is_about_cities)
    kind = kind or noted_kind(source)
    if kind not in (None, TSP, *GRAPH_KINDS, *QUADRATIC_KINDS):
        raise source.error(f"a table cannot hold {listed((kind,))}")
    if kind not in (None, TSP):
        return (read_matrix_table if _holds_matrix(table, kind) else read_edge_rows)(table, kind)
    if source.layout == "matrix" or (not source.layout and _is_labelled_by_names(table)):
        return read_matrix_table(table, TSP)
    if source.layout == "list" or (not source.layout and _lists_distances(table)):
        if kind is None:
            kinds = listed((*GRAPH_KINDS, *QUADRATIC_KINDS, TSP))
            raise source.error(f"the table lists edges: pass kind= {kinds}")
        return read_edge_rows(table, TSP)
    if not source.layout and _holds_distances(table):
        return read_matrix_table(table, TSP)
    return _read_points(table)


def _is_labelled_by_names(table: FileTable) -> bool:
    return not table.stated and is_labelled(table)


def _holds_matrix(table: FileTable, kind: Any) -> bool:
    """Whether the table of a graph or a quadratic model is a matrix, and not a list."""
    source, n = table.source, len(table)
    if source.layout or table.stated or "count" in source.note or not n:
        return source.layout == "matrix"
    if is_labelled(table) and (n > 3 or not table.counts_rows(0)):
        return True
    skip = name_columns(table)
    if lists_edges(table) or skip == len(table.headings) or has_names(table, skip):
        return False
    numbers, has_ends = table.body[:100].with_columns(slice(skip, None)), named_ends(table.headings)
    if 2 * numbers.are_numbers().sum() < numbers.are_filled().sum():
        return False
    if numbers.width != n:
        # One that has lost or gained some rows is for the reader of matrices to report.
        return numbers.width > 4 and n < 2 * numbers.width and not has_ends
    if n > 4 or (skip and n > 3) or (n == 3 and has_names(table)):
        return True
    if n == 3 and has_ends and is_quantity(table.headings[-1]) and kind in GRAPH_KINDS:
        return False
    if not numbers.are_filled().all():
        return n > 3 or (n == 3 and not numbers.are_filled(slice(2)).all())
    if not numbers.are_numbers().all():
        return n > 3
    square = numbers.tokens(range(n)).numbers(slice(None), "a number")
    return is_matrix(source, kind, square.reshape(n, n))


def _lists_distances(table: FileTable) -> bool:
    """Whether a table about cities has a row for each pair of them."""
    if table.stated:
        return not table.stated.keys().isdisjoint(EDGE_ROLES)
    if names_coordinates(table):
        return lists_edges(table) and any(map(is_quantity, table.headings))
    if lists_edges(table):
        return True
    first = int(len(table.headings) == 4 and table.is_index(0))
    if len(table.headings) != first + 3 or not table.is_numeric(first + 2):
        return False
    if has_names(table, first) and has_names(table, first + 1):
        return True
    are_whole = not table.body.types[:, first : first + 2].any()
    return are_whole and named_ends(table.headings) is not None and not table.is_distinct(first)


def _holds_distances(table: FileTable) -> bool:
    if table.stated or names_coordinates(table) or not len(table):
        return False
    body, headings = table.body, table.headings
    skip = int(has_names(table))
    if skip and len(set(body[:1000].column(0)) & set(headings[1:]) - {""}) > 1:
        return True
    skip = int(skip or table.is_index(0))
    width = len(headings) - skip
    if width > 3 and any(
        has_names(table, at) for at in range(skip, min(skip + 20, len(headings) - 1))
    ):
        return False
    if width > 4 or (width == 4 and (skip or not table.counts_rows(0))):
        return len(body) <= 2 * width or not any(headings)
    if len(body) > width:
        return False
    diagonal = [body.row(at)[skip + at] for at in range(len(body))]
    if any(digit in cell for cell in diagonal for digit in "123456789"):
        return False
    if len(body) > 1 and len(body) < width and table.source.metric is None:
        raise table.source.cut_short("a matrix needs more rows; for points, pass format='points'")
    return len(body) == width and table.source.metric is None


def _read_points(table: FileTable) -> TSP:
    source, body = table.source, table.body
    if not len(table):
        raise source.cut_short("the table has no row of numbers")
    metric = source.metric or source.note.get("metric")
    columns, on_sphere, names = point_columns(table, source.metric)
    points = body.tokens(columns).numbers(slice(None), "a coordinate").reshape(-1, len(columns))
    if names is None and "labels" in source.note:
        raise table.error(
            "no column has the names in optimkit's note; if they were edited, delete it"
        )
    if names is not None and "name" in table.stated:
        check_names(source, body.column(names), body.lines)
    labels = None if names is None else city_labels(source, body.column(names))
    if metric is None and on_sphere and (np.abs(points[:, 0]) > 90).any():
        raise source.error(
            f"{table.named(columns[:1])} is beyond 90 degrees, so it is no latitude: swap the "
            "headings, or pass metric='euclidean' if the points are in a plane",
            body.line(np.abs(points[:, 0]).argmax()),
        )
    metric = metric or ("great-circle" if on_sphere else "euclidean")
    return noted_tsp(source, points, metric, labels=labels)
