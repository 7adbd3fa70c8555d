"""pandas objects that stand for a square matrix."""

from collections.abc import Hashable
from typing import Any

from optimkit._problems.labels import as_mapping
from optimkit._problems.numbers import is_instance


def own_names(axis: Any) -> list[Hashable] | None:
    """The names along an index or columns; None if they only count from 0."""
    names = list(axis)
    return None if names == list(range(len(names))) else names


def aligned_frame(name: str, frame: Any) -> tuple[Any, list[Hashable] | None]:
    """A square DataFrame with its columns in the order of its rows, and their names if any."""
    rows, columns = list(frame.index), list(frame.columns)
    if len(rows) != len(columns):
        return frame, None
    if rows == columns:
        return frame, own_names(rows)
    # Read from a file, the numbers that head the columns are text.
    for keys, wanted in (columns, rows), (map(str, columns), list(map(str, rows))):
        position = {key: at for at, key in enumerate(keys)}
        if len(position) == len(rows) and position.keys() == set(wanted):
            return frame.iloc[:, [position[key] for key in wanted]], own_names(rows)
    if own_names(rows) and own_names(columns):
        raise ValueError(
            f"the index and the columns of {name} must have the same labels; "
            "to go by position, pass its to_numpy()"
        )
    return frame, own_names(rows) or own_names(columns)


def stacked_as_dict(name: str, given: Any) -> Any:
    """A Series indexed by pairs as ``{(u, v): value}``. Anything else is returned as it is."""
    is_stacked = is_instance(given, "pandas", "Series") and given.index.nlevels == 2
    return (as_mapping(name, given) or {}) if is_stacked else given
