"""Turning what users give `TSP` into checked arrays."""

import contextlib
import sys
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from optimkit.problems.tsp_metrics import METRICS

#: The names that came with a table, if any did.
Names: TypeAlias = list[Hashable] | None

#: Floats hold every integer up to here.
EXACT_FLOATS = 2**53


def read_matrix(given: Any) -> tuple[NDArray[Any], Names]:
    """A new square int64 or float64 matrix with a zero diagonal, and its cities' names."""
    table, names = _as_table(given)
    matrix = _numbers(table, "the distance matrix")
    if matrix.shape == (0,):
        matrix = matrix.reshape(0, 0)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"the distance matrix must be square, not of shape {matrix.shape}; "
            "for coordinates, use TSP.from_points"
        )
    if matrix.dtype.kind == "f":
        _refuse(np.isnan(matrix), "the distance matrix holds NaN at {}; a missing edge is inf")
    np.fill_diagonal(matrix, 0)
    if matrix.dtype.kind == "f":
        _refuse(matrix == -np.inf, "the distance matrix holds -inf at {}")
        longest = np.abs(matrix).max(axis=1, initial=0, where=matrix < np.inf)
        if sum(longest.tolist()) == np.inf:
            raise ValueError("the length of a tour would overflow a float; a missing edge is inf")
    return matrix, names


def read_points(given: Any, metric: str) -> tuple[NDArray[Any], Names]:
    """A new array with a row a city, and their names. Only exact integer metrics keep int64."""
    names: Names = None
    if isinstance(given, Mapping):
        given, names = list(given.values()), list(given)
    elif hasattr(given, "to_numpy"):
        given, names = given.to_numpy(), _index_names(given)
    points = _numbers(given, "points")
    dimension = METRICS[metric].dimension
    if points.ndim == 1:
        points = points.reshape(-1, 1 if len(points) else dimension or 2)
    if points.ndim != 2 or points.shape[1] == 0:
        raise ValueError(f"points must have a row of coordinates a city, not shape {points.shape}")
    if dimension not in (None, points.shape[1]):
        raise ValueError(f"metric {metric!r} takes {dimension} coordinates, not {points.shape[1]}")
    _refuse(~np.isfinite(points), "points holds NaN or infinity at {}")
    if metric == "great-circle":
        _refuse(
            np.abs(points[:, :1]) > 90,
            "points must be (latitude, longitude) in degrees, but the latitude at {} is beyond 90",
        )
    whole = points.dtype.kind == "i" and metric in ("manhattan", "maximum")
    largest = max(abs(points.min(initial=0).item()), points.max(initial=0).item())
    reach = 2 * points.shape[1] * largest
    if reach * len(points) == np.inf:
        raise ValueError("the coordinates are so large that a tour's length would overflow")
    exact = whole or METRICS[metric].rounded
    if (exact and reach > EXACT_FLOATS) or (points.dtype.kind == "i" and largest > EXACT_FLOATS):
        raise ValueError(f"coordinates as large as {largest} cannot give exact distances")
    return (points if whole else points.astype(np.float64, copy=False)), names


def read_labels(labels: Iterable[Hashable] | None, n: int) -> Sequence[Hashable]:
    """One distinct label a city; by default their numbers."""
    if labels is None:
        return range(n)
    names = tuple(label.item() if isinstance(label, np.generic) else label for label in labels)
    if len(names) != n:
        raise ValueError(f"there are {len(names)} labels for {n} cities")
    seen: set[Hashable] = set()
    for name in names:
        if name in seen:
            raise ValueError(f"the label {name!r} is given to two cities")
        seen.add(name)
    return range(n) if names == tuple(range(n)) else names


def _as_table(given: Any) -> tuple[Any, Names]:
    """Rows of distances from any of the forms that `TSP` takes."""
    if hasattr(given, "is_directed"):
        edges = list(given.edges(data="weight", default=1))
        if not given.is_directed():
            edges += [(v, u, weight) for u, v, weight in edges]
        return _from_edges(given.nodes, edges)
    if isinstance(given, Mapping):
        return _from_mapping(given)
    if hasattr(given, "columns"):
        names = _index_names(given)
        if names is None:
            return given.to_numpy(), list(given.columns)
        if set(names) == set(given.columns) and len(set(names)) == len(names):
            given = given[names]
        return given.to_numpy(), names
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(given):
        stored, mask = given.tocoo(), np.ones(given.shape, dtype=bool)
        mask[stored.coords] = False
        np.fill_diagonal(mask, False)
        given = np.ma.masked_array(given.toarray(), mask)
    if np.ma.isMaskedArray(given):
        return np.where(np.ma.getmaskarray(given), np.inf, given.data.astype(object)), None
    return given, None


def _from_mapping(given: Mapping[Any, Any]) -> tuple[Any, Names]:
    if all(isinstance(row, Mapping) for row in given.values()):
        edges = [(u, v, length) for u, row in given.items() for v, length in row.items()]
        return _from_edges([*given, *(v for _, v, _ in edges)], edges)
    if not all(isinstance(pair, tuple) and len(pair) == 2 for pair in given):
        raise TypeError(
            "a dict of distances must be {(a, b): distance} or {a: {b: distance}}; "
            "for coordinates, use TSP.from_points"
        )
    if not any(u != v and (v, u) in given for u, v in given):
        raise ValueError(
            "no pair of cities is given in both directions, so the edges may be one-way or "
            "two-way: give both directions, or a networkx Graph or DiGraph"
        )
    cities = [city for pair in given for city in pair]
    return _from_edges(cities, [(u, v, length) for (u, v), length in given.items()])


def _from_edges(cities: Iterable[Any], edges: list[tuple[Any, Any, Any]]) -> tuple[Any, Names]:
    names = list(dict.fromkeys(cities))
    if len({type(name) for name in names}) == 1:
        with contextlib.suppress(TypeError):
            names = sorted(names)
    index = {name: i for i, name in enumerate(names)}
    table = np.full((len(names), len(names)), np.inf, dtype=object)
    np.fill_diagonal(table, 0)
    lengths = _numbers([length for _, _, length in edges], "the edge weights").tolist()
    for (u, v, _), length in zip(edges, lengths, strict=True):
        if not length >= table[index[u], index[v]]:  # The shortest of parallel edges, or a NaN.
            table[index[u], index[v]] = length
    return table, names


def _index_names(frame: Any) -> Names:
    names = list(frame.index)
    return None if names == list(range(len(names))) else names


def _numbers(given: Any, name: str) -> NDArray[Any]:
    """A new C-ordered int64 or float64 array that holds exactly what was given."""
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise TypeError(f"{name} must be an array of numbers, not {type(given).__name__}")
    listed = not hasattr(given, "__array__")
    if listed:
        given = [list(row) if isinstance(row, Iterator) else row for row in given]
    try:
        array = np.asarray(given)
    except ValueError:
        raise ValueError(f"the rows of {name} differ in length") from None
    if listed and array.dtype.kind == "f":
        rounded = np.isfinite(array) & (np.abs(array) >= EXACT_FLOATS)
        array = np.array(given, dtype=object) if rounded.any() else array
    if array.dtype.kind == "O" or (array.dtype.kind == "u" and array.max(initial=0) >= 2**63):
        return _from_objects(array, name)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    return np.array(array, np.float64 if array.dtype.kind == "f" else np.int64, order="C")


def _from_objects(array: NDArray[Any], name: str) -> NDArray[Any]:
    values = array.ravel().tolist()
    kinds = set(map(type, values))
    for kind in kinds:
        if not issubclass(kind, Real | Decimal):
            raise TypeError(f"{name} must hold real numbers, not {kind.__name__}")
    whole = {kind for kind in kinds if issubclass(kind, Integral)}
    limit = 2**63 - 1 if whole == kinds else EXACT_FLOATS
    for value in values:
        if type(value) in whole and abs(int(value)) > limit:
            raise ValueError(f"{value} in {name} is too large to be kept exact")
    return np.array(values, np.int64 if whole == kinds else np.float64).reshape(array.shape)


def _refuse(bad: NDArray[np.bool_], message: str) -> None:
    if bad.any():
        raise ValueError(message.format(np.argwhere(bad)[0].tolist()))
