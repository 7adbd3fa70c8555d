"""Telling a list of entries ``(u, v, value)`` from the rows of a matrix."""

from collections.abc import Iterator, Mapping, Set
from numbers import Integral, Number, Real
from typing import Any

import numpy as np

from optimkit._problems.edge_columns import edge_columns, lists_edges
from optimkit._problems.frames import FrameTable, is_labelled_matrix, with_row_names
from optimkit._problems.headings import is_quantity, is_weight, named_ends
from optimkit._problems.networkx_views import check_attributes, weight_of
from optimkit._problems.numbers import is_instance


class Triples(list[tuple[Any, Any, Any]]):
    """Rows that are known to be entries ``(u, v, value)``."""


def triples_or_matrix(name: str, given: Any, n: int | None = None) -> Any:
    """Return `Triples` if `given` lists entries, or else the matrix, which has `n` rows if any."""
    if is_instance(given, "pandas", "DataFrame"):
        return _of_frame(name, given)
    rows = list(given) if isinstance(given, Iterator) else given
    if not isinstance(rows, list | tuple | Set) or not _are_entries(name, rows, n):
        return rows
    check_attributes(row[2] for row in rows)
    return Triples((u, v, weight_of(value)) for u, v, value in rows)


def is_symmetric_or_triangular(matrix: Any) -> bool:
    """Whether a square array has a shape that a list of edges seldom has by chance."""
    return bool(
        (matrix == matrix.T).all() or not np.tril(matrix, -1).any() or not np.triu(matrix, 1).any()
    )


def _of_frame(name: str, frame: Any) -> Any:
    if is_labelled_matrix(frame := with_row_names(frame)):
        return frame
    table = FrameTable(frame, flags_are_numbers=True)
    if not lists_edges(table):
        has_weight = any(map(is_weight, table.headings))
        has_ends = named_ends(table.headings) is not None
        is_square = len(frame) == frame.shape[1] and all(map(table.is_numeric, range(len(frame))))
        if (
            is_square
            and len(frame) == 3
            and (has_weight or (has_ends and is_quantity(table.headings[2])))
        ):
            raise ValueError(
                f"{name} is ambiguous: the DataFrame may be entries or a 3x3 matrix; head entries "
                "source, target and weight, or give a matrix the same index as its columns"
            )
        if is_square or not (has_weight or (has_ends and frame.shape[1] <= 4)):
            return frame
    if len(columns := edge_columns(table, needed=True)) < 3:
        if frame.shape == (2, 2):
            return frame
        raise table.error(f"no column holds the values of {name}; {table.advice('weight')}")
    return Triples(zip(*(frame.iloc[:, at].tolist() for at in columns), strict=True))


def _are_entries(name: str, rows: Any, n: int | None) -> bool:
    if not rows or not all(isinstance(row, list | tuple) and len(row) == 3 for row in rows):
        return False
    ends = [end for row in rows for end in row[:2]]
    if any(isinstance(row[2], Mapping) for row in rows):
        return True
    if any(end is None or (isinstance(end, float | np.floating) and end % 1) for end in ends):
        return False
    are_numbers = [isinstance(end, Number | np.bool_) for end in ends]
    if not all(isinstance(row, tuple) for row in rows):
        # Lists of numbers are a matrix, even one that has a row too few.
        return not any(are_numbers)
    if len(rows) != 3 or n not in (None, 3) or isinstance(rows, Set) or not all(are_numbers):
        return True
    if isinstance(rows, list) and _may_be_entries(rows, ends):
        raise ValueError(
            f"{name} is ambiguous: three tuples of three may be entries (u, v, value) or the rows "
            "of a 3x3 matrix; give a dict {(u, v): value} for entries, or a list of lists or an "
            "array for a matrix"
        )
    return False


def _may_be_entries(rows: list[Any], ends: list[Any]) -> bool:
    """Whether three tuples of numbers start with indices, and look like no usual matrix."""
    if not all(isinstance(end, Integral) and int(end) >= 0 for end in ends):
        return False
    if not all(isinstance(row[2], Real) for row in rows):
        return False
    matrix = np.array(rows, dtype=object)
    return bool(matrix.diagonal().any()) and not is_symmetric_or_triangular(matrix)
