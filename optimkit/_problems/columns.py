"""What the columns of a table mean, in a file or a DataFrame alike."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimkit._problems import headings as words
from optimkit._problems.tsp_metrics import GEOGRAPHIC

EDGE_ROLES = ("source", "target", "weight")
POINT_ROLES = ("x", "y", "z", "latitude", "longitude", "name")


class Table(ABC):
    """As much of a table as it takes to tell what its columns mean."""

    #: One for each column, empty where there is none.
    headings: list[str]
    #: The column that the user gave for a role, or None to say that no column has that role.
    stated: Mapping[str, int | None]

    @abstractmethod
    def __len__(self) -> int:
        """The number of rows."""

    @abstractmethod
    def is_numeric(self, at: int) -> bool:
        """Whether at least half of a column's filled cells are numbers."""

    @abstractmethod
    def values(self, at: int) -> NDArray[np.float64]:
        """A column as floats, with NaN for what is no plain number."""

    @abstractmethod
    def is_distinct(self, at: int) -> bool:
        """Whether a column has no empty cell and no repeat."""

    @abstractmethod
    def advice(self, *roles: str) -> str:
        """How the user can state which columns have these roles."""

    @abstractmethod
    def warn(self, cause: str) -> None: ...

    @abstractmethod
    def error(self, cause: str) -> ValueError: ...

    def counts_rows(self, at: int) -> bool:
        """Whether a column is 0, 1, 2... or 1, 2, 3..."""
        values = self.values(at)
        return len(values) > 0 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())

    def is_index(self, at: int) -> bool:
        """Whether a column holds the row labels that pandas and R write before the others."""
        heading = self.headings[at]
        if not words.is_index(heading) or not all(map(words.is_index, self.headings[:at])):
            return False
        if heading.startswith(("X", "level")):
            return self.counts_rows(at)
        return bool(heading) or any(self.headings[at + 1 : at + 2])

    def named(self, columns: Sequence[int]) -> str:
        """Some columns, for a message."""
        names = [repr(self.headings[at]) if self.headings[at] else f"column {at}" for at in columns]
        return ", ".join(names[:6]) + (", ..." if len(names) > 6 else "")


class Points(NamedTuple):
    """The columns of a table of cities."""

    coordinates: list[int]
    #: Whether the coordinates are latitude and longitude.
    on_sphere: bool
    #: The column of labels, if there is one.
    names: int | None


def lists_edges(table: Table) -> bool:
    """Whether the headings are those of a list of edges, even if the table is square."""
    if not table.stated.keys().isdisjoint(EDGE_ROLES) or words.directed_ends(table.headings):
        return True
    # The variables of a matrix may be u, v and w, but hardly u, v and weight.
    has_weight = any(len(heading) > 1 and words.is_quantity(heading) for heading in table.headings)
    return has_weight and words.named_ends(table.headings) is not None


def edge_columns(table: Table, *, weighted: bool = True) -> list[int]:
    """The columns of the edges' two ends, and of their weights if they have any.

    Unless the problem is `weighted`, doubts about the weights are not worth a warning.
    """
    named = _stated(table, "source", "target") or (words.named_ends(table.headings) or ())[:2]
    ends = list(named) or _ends_by_position(table)
    if "weight" in table.stated:
        return ends + _stated(table, "weight")
    headings = table.headings
    others = [at for at in range(len(headings)) if at not in ends and not table.is_index(at)]
    spare = [at for at in others if table.is_numeric(at) and not _numbers_rows(table, at, ends)]
    sure = [at for at in others if words.is_weight(headings[at])]
    likely = sure + [at for at in spare if at not in sure and words.is_quantity(headings[at])]
    advice = table.advice("weight")
    if likely:
        rivals = [at for at in spare if at != likely[0] and (at in likely or not sure)]
        if weighted and rivals:
            chosen, ignored = table.named(likely[:1]), table.named(rivals)
            table.warn(f"the weights were read from {chosen}, and {ignored} ignored; {advice}")
        return ends + likely[:1]
    is_anonymous = len(spare) == 1 and words.is_automatic(headings[spare[0]])
    if len(spare) == 1 and (is_anonymous or len(headings) == 3 or not named):
        if weighted and named and not is_anonymous:
            table.warn(f"{table.named(spare)} was taken for the weights; {advice}")
        return ends + spare
    if spare and weighted:
        table.warn(f"{table.named(spare)} was ignored, so that every weight is 1; {advice}")
    return ends


def _stated(table: Table, *roles: str) -> list[int]:
    return [at for role in roles if (at := table.stated.get(role)) is not None]


def _numbers_rows(table: Table, at: int, ends: list[int]) -> bool:
    """Whether a column of numbers identifies the rows."""
    heading = table.headings[at]
    if words.is_identifier(heading):
        return True
    return at < min(ends) and not words.is_quantity(heading) and table.counts_rows(at)


def _ends_by_position(table: Table) -> list[int]:
    """The first two columns that are neither row labels nor weights."""
    headings, advice = table.headings, table.advice("source", "target")
    columns = [at for at in range(len(headings)) if at not in _stated(table, "weight")]
    weights = [at for at in columns if words.is_weight(headings[at])]
    if len(columns) - len(weights) >= 2:
        columns = [at for at in columns if at not in weights]
    while len(columns) > 2 and table.is_index(columns[0]):
        del columns[0]
    if len(columns) > 2 and _opens_with_row_numbers(table, columns):
        del columns[0]
    is_anonymous = all(words.is_automatic(headings[at]) for at in columns)
    numeric = [at for at in columns[2:] if table.is_numeric(at)]
    if len(columns) < 2 or len(numeric) > (1 if is_anonymous else 2):
        raise table.error(
            f"expected the columns source, target and weight, found {len(headings)} others; {advice}"
        )
    if len(columns) > 3 or len(numeric) < len(columns) - 2:
        table.warn(f"{table.named(columns[:2])} were taken for the ends of the edges; {advice}")
    return columns[:2]


def _opens_with_row_numbers(table: Table, columns: list[int]) -> bool:
    """Whether the first of three or more columns numbers the edges, and is no end of them."""
    first, second, third = columns[:3]
    heading, advice = table.headings[first], table.advice("source", "target")
    may_be_weights = len(columns) == 3 and table.is_numeric(third)
    if may_be_weights and (
        words.is_quantity(table.headings[third]) or np.any(table.values(third) % 1 > 0)
    ):
        return False
    if words.is_identifier(heading) and not words.is_identifier(table.headings[second]):
        if (is_distinct := table.is_distinct(first)) and may_be_weights:
            table.warn(f"{table.named([first])} was taken to number the edges; {advice}")
        return is_distinct
    if not table.counts_rows(first):
        return False
    if not may_be_weights:
        return table.is_numeric(second) == table.is_numeric(third)
    # Along a path or a ring, the first ends count up too.
    follows = table.values(second)[:-1] == table.values(first)[1:]
    if words.is_automatic(heading) and not follows.all() and table.values(third).min() >= 0:
        table.warn(f"the first column was read as vertices, but may number the rows; {advice}")
    return False


def names_coordinates(table: Table) -> bool:
    """Whether the headings, or the user, say which columns are coordinates."""
    is_stated = not table.stated.keys().isdisjoint(("x", "latitude"))
    return is_stated or any(_coordinate_pairs(table))


def point_columns(table: Table, metric: str | None, *, any_dimension: bool = False) -> Points:
    """The columns of the coordinates and the names of cities, under the user's `metric` if any.

    With `any_dimension` the table is known to hold points, and not only in a plane or in space.
    """
    columns, on_sphere = _named_coordinates(table, metric, any_dimension)
    if columns:
        return Points(columns, on_sphere, _names(table, columns, any_text=not any_dimension))
    headings, advice = table.headings, table.advice("x", "y")
    columns = [
        at
        for at, heading in enumerate(headings)
        if table.is_numeric(at)
        and not (table.is_index(at) or words.is_identifier(heading) or at in _stated(table, "name"))
        and not (words.is_name(heading) or words.is_id(heading))
    ]
    if any_dimension and columns:
        return Points(columns, False, _names(table, columns, any_text=True))
    if len(columns) > 2 and columns[0] == 0 and table.counts_rows(0):
        del columns[0]
    if len(columns) not in (2, 3):
        raise table.error(
            f"expected 2 or 3 columns of coordinates, found {len(columns)}; "
            f"head them x, y and z, or latitude and longitude, or {advice}"
        )
    if metric is None and not all(words.is_automatic(headings[at]) for at in columns):
        table.warn(
            f"the headings {table.named(columns)} were not understood, and were read as "
            f"{'x and y' if len(columns) == 2 else 'x, y and z'}; {advice}, or the same with "
            "latitude and longitude"
        )
    elif metric is None and len(columns) == 3:
        table.warn(f"three columns were read as x, y and z; give them headings, or {advice}")
    return Points(columns, False, _names(table, columns, any_text=True))


def _coordinate_pairs(table: Table) -> tuple[list[words.Pair], list[words.Pair]]:
    """The columns headed as x and y, and those headed as latitude and longitude."""
    planes = [
        pair
        for pair in words.plane_pairs(table.headings)
        if not pair.stem or (table.is_numeric(pair.first) and table.is_numeric(pair.second))
    ]
    return planes, words.sphere_pairs(table.headings)


def _named_coordinates(
    table: Table, metric: str | None, by_position: bool
) -> tuple[list[int], bool]:
    """The coordinates that the user or the headings name, and whether they are on the globe.

    Which of x and y is the latitude, their names do not say: it is x, or the first `by_position`.
    """
    if columns := _stated(table, "latitude", "longitude"):
        return columns, True
    if columns := _stated(table, "x", "y", "z"):
        return columns, False
    planes, spheres = _coordinate_pairs(table)
    if metric in GEOGRAPHIC and spheres:
        planes = []
    elif metric is None and spheres:
        # Map software repeats the longitude and the latitude as X and Y.
        planes = [pair for pair in planes if not _same_places(table, pair, spheres[0])]
    if not (
        pairs := sorted(
            spheres + planes, key=lambda p: (bool(p.stem), (p in planes) == bool(p.stem))
        )
    ):
        return [], False
    chosen, on_sphere = pairs[0], pairs[0] in spheres
    columns = [chosen.first, chosen.second]
    if not on_sphere and "z" not in table.stated:
        columns += words.height(table.headings, chosen)
    if ignored := [at for pair in pairs[1:] for at in pair[:2]]:
        advice = table.advice(*(("latitude", "longitude") if spheres else ("x", "y")))
        taken, others = table.named(columns), table.named(ignored)
        if chosen.stem and len(spheres if on_sphere else planes) > 1:
            raise table.error(f"the coordinates may be {taken} or {others}; {advice}")
        table.warn(f"the coordinates were read from {taken}, and {others} ignored; {advice}")
    if metric in GEOGRAPHIC and not on_sphere and by_position:
        columns.sort()
    if metric == "great-circle" and not on_sphere:
        advice = table.advice("latitude", "longitude")
        table.warn(f"{table.named(columns[:2])} were read as latitude and longitude; {advice}")
    return columns, on_sphere


def _same_places(table: Table, plane: words.Pair, sphere: words.Pair) -> bool:
    matches = zip(plane[:2], sphere[1::-1], strict=True)
    return all(np.allclose(table.values(a), table.values(b), 0, 1e-4) for a, b in matches)


def _names(table: Table, coordinates: list[int], *, any_text: bool) -> int | None:
    """The first column that tells the cities apart: by its heading, or as `any_text`."""
    if "name" in table.stated:
        return table.stated["name"]
    headings = table.headings
    others = [at for at in range(len(headings)) if at not in coordinates]
    names = [at for at in others if words.is_name(headings[at])]
    texts = [at for at in others if any_text and not table.is_numeric(at)]
    candidates = names + texts + [at for at in others if words.is_id(headings[at])]
    if candidates:
        candidates += [
            at for at in others if words.is_identifier(headings[at]) or table.is_index(at)
        ]
    found = next(filter(table.is_distinct, candidates), None)
    if found is None and (failed := names or [at for at in texts[:1] if not headings[at]]):
        cause = f"{table.named(failed[:1])} repeats or lacks a name"
        table.warn(f"{cause}, so the cities were numbered from 0 instead")
    return found


def checked_roles(columns: Any) -> dict[str, Any] | list[Any]:
    """The user's ``columns``: a dict from roles to headings or positions, or a list of those."""
    if not isinstance(columns, Mapping):
        if not isinstance(columns, list | tuple) or len(columns) not in (2, 3):
            raise TypeError(f"columns must be a dict, or list 2 or 3 columns, not {columns!r}")
        return list(columns)
    if unknown := [role for role in columns if role not in EDGE_ROLES + POINT_ROLES]:
        roles = ", ".join(map(repr, EDGE_ROLES + POINT_ROLES))
        raise ValueError(f"the keys of columns must be among {roles}, not {unknown[0]!r}")
    for a, b in ("source", "target"), ("x", "y"), ("latitude", "longitude"):
        if (columns.get(a) is None) != (columns.get(b) is None):
            raise ValueError(f"columns must give both {a!r} and {b!r}, or neither")
    return dict(columns)
