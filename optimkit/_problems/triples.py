"""Telling a list of entries ``(u, v, value)`` from the rows of a matrix."""

from collections.abc import Iterator, Mapping, Set
from numbers import Integral, Number, Real
from typing import Any

import numpy as np

from optimkit._problems.columns import frame_edge_columns, role_of
from optimkit._problems.networkx_views import weight_of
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
    return Triples((u, v, weight_of(value)) for u, v, value in rows)


def is_symmetric_or_triangular(matrix: Any) -> bool:
    """Whether a square array has a shape that a list of edges seldom has by chance."""
    return bool(
        (matrix == matrix.T).all() or not np.tril(matrix, -1).any() or not np.triu(matrix, 1).any()
    )


def _of_frame(name: str, frame: Any) -> Any:
    columns = frame_edge_columns(frame)
    if len(columns) < 3 or set(frame.index) == set(frame.columns):
        return frame
    if frame.shape == (3, 3) and role_of(frame.columns[columns[0]]) != "from":
        raise ValueError(
            f"{name} is ambiguous: the DataFrame may be entries or a 3x3 matrix; head entries "
            "source, target and weight, or give a matrix the same index as its columns"
        )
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
