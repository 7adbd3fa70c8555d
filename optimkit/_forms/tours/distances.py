"""Distances as the kernels' 64-bit integer costs.

Integer costs make every gain exact, so a search cannot cycle or drift. Integer distances lose
nothing. Float distances keep 58 bits for a whole tour, about what a float holds of its length.
"""

import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._core.problem import Objective
from optimkit._core.slices import Task, complete
from optimkit._forms.tours._kd_tree import KdTree
from optimkit._problems.tsp import TSP
from optimkit._problems.tsp_metrics import EARTH_RADIUS, MOTOR_SPEEDS, geo_radians, on_sphere

#: No tour costs more than this.
LONGEST_TOUR = 2**58
#: The entries of a matrix that NumPy handles in one time slice.
BLOCK = 200_000

#: The oracle's layout and rounding for each metric, or each family of them by its first letters.
FORMULAS = {
    "euclidean": ("euclidean", None),
    "manhattan": ("manhattan", None),
    "maximum": ("maximum", None),
    "great-circle": ("sphere", None),
    "EUC": ("euclidean", "nearest"),
    "MAN": ("manhattan", "nearest"),
    "MAX": ("maximum", "nearest"),
    "CEIL": ("euclidean", "ceiling"),
    "ATT": ("att", "ceiling"),
    "GEO": ("sphere", "next"),
    "XRAY": ("xray", "nearest"),
}
RADII = {"great-circle": EARTH_RADIUS, "GEO": 6378.388, "GEOM": 6378388.0}


@dataclass(frozen=True)
class Scaling:
    """An edge costs ``(distance - shift) * scale``, rounded down; a huge one may cost less."""

    shift: Objective
    #: A power of two.
    scale: Fraction
    #: Whether the distances are integers and nothing was rounded or bent.
    exact: bool


def scale_points(
    problem: TSP,
) -> Task[tuple[NDArray[np.int32], NDArray[np.float64], Scaling, tuple[Any, ...]]]:
    """The cities in k-d tree order, their points, the scaling and the oracle's parameters."""
    assert problem.points is not None
    assert problem.metric is not None
    metric, points = problem.metric, problem.points.astype(np.float64)
    layout, rounding = next(FORMULAS[key] for key in FORMULAS if metric.startswith(key))
    zoom = 0
    if layout == "sphere":
        points = yield from _unit_vectors(points, metric)
    yield
    extents = np.array([np.ptp(column) for column in points.T])
    longest = float(extents.sum())
    yield
    if layout == "sphere":
        longest *= 2 * RADII[metric]
    elif rounding is None:  # Squares must neither overflow nor vanish.
        zoom = -math.frexp(longest)[1]
        points[:, extents == 0] = 0
        for rows in _blocks(*points.shape):
            points[rows] = np.ldexp(points[rows], zoom)
            yield
    if rounding is not None:
        longest = 100 * longest + 36_000 if layout == "xray" else longest + 1
    power = _power(longest, problem.n + 1)
    rounding = rounding if power >= 0 else None
    tree = KdTree(points)
    yield from complete(tree)
    formula = (
        layout,
        rounding,
        math.ldexp(1, power - zoom),
        RADII.get(metric, 0),
        MOTOR_SPEEDS.get(metric, (1, 1, 1)),
    )
    scaling = Scaling(0, Fraction(2) ** power, problem._integral and power >= 0)
    return tree.order, points.take(tree.order, axis=0), scaling, formula


def scale_matrix(problem: TSP) -> Task[tuple[NDArray[np.int64], Scaling, int]]:
    """The costs, with a row and a column for an open path's hub; the scaling; the missing cost.

    Huge distances, such as those that stand for "avoid this edge", would leave the others few
    bits. Where bits are short, costs grow only by the logarithm beyond a knee, which lies far above
    the edges that a tour cannot do without.
    """
    assert problem.matrix is not None
    n, distances = problem.n, problem.matrix
    lowest, highest, any_missing = yield from _extremes(distances)
    terms = (n + 2) ** (1 + any_missing)
    span, knee = Fraction(highest) - Fraction(lowest), math.inf
    if not problem._integral or _power(span, terms) < 0:
        ample = 16 * n * ((yield from _bottleneck(distances, lowest)) - lowest)
        if 0 < 256 * ample < span < sys.float_info.max:
            knee = float(ample)
            span = Fraction(float(_bend(float(span), knee)))
    power = _power(span, terms)
    scale = Fraction(2) ** power
    missing = (math.ceil(span * scale) + 1) * (n + 1)
    costs = np.zeros((n + (not problem.closed),) * 2, np.int64)
    for rows in _blocks(n, n):
        block = distances[rows].clip(lowest, highest)
        if knee < math.inf:
            costs[rows, :n] = np.ldexp(_bend(_above(block, lowest), knee), power)
        else:
            costs[rows, :n] = _scaled(block, lowest, power)
        costs[rows, :n][distances[rows] == math.inf] = missing
        yield
    np.fill_diagonal(costs, 0)
    exact = problem._integral and power >= 0 and knee == math.inf
    return costs, Scaling(lowest, scale, exact), missing


def _above(distances: NDArray[Any], lowest: Objective) -> NDArray[Any]:
    """The differences, unsigned if they are integers, where signed ones could wrap."""
    differences = distances - lowest
    return differences if distances.dtype.kind == "f" else differences.view(np.uint64)


def _scaled(distances: NDArray[Any], lowest: Objective, power: int) -> NDArray[Any]:
    if distances.dtype.kind == "f":
        # Halving keeps huge differences finite, but would round the very smallest floats.
        halved = int(power < 0)
        return np.ldexp(distances / 2**halved - lowest / 2**halved, power + halved)
    above = _above(distances, lowest)
    return above << power if power >= 0 else above >> -power


def _bend(distances: Any, knee: float) -> Any:
    beyond = np.log(np.maximum(distances, knee)) - np.log(knee)
    return np.minimum(distances, knee) * (1 + beyond / 8)


def _bottleneck(matrix: NDArray[Any], lowest: Objective) -> Task[Objective]:
    """The longest edge that Prim's algorithm takes, or else the shortest above `lowest`."""
    reached = np.zeros(len(matrix), dtype=bool)
    nearest = np.full(len(matrix), math.inf)
    city, longest, shortest = 0, -math.inf, math.inf
    for _ in range(len(matrix)):
        reached[city] = True
        if longest <= lowest:
            row = np.delete(matrix[city], city).astype(np.float64)
            shortest = row.min(where=row > lowest, initial=shortest).item()
        np.minimum(nearest, matrix[city], out=nearest)
        nearest[reached] = math.inf
        city = int(nearest.argmin())
        if nearest[city] == math.inf:
            break
        longest = max(longest, nearest[city].item())
        yield
    return longest if longest > lowest else shortest


def _extremes(matrix: NDArray[Any]) -> Task[tuple[Objective, Objective, bool]]:
    """The least and greatest finite entries off the diagonal, and whether any is infinite."""
    ends: list[Objective] = []
    any_missing = False
    for rows in _blocks(len(matrix), len(matrix)):
        edges = np.isfinite(matrix[rows])
        any_missing |= not edges.all()
        np.fill_diagonal(edges[:, rows], False)
        if (values := matrix[rows][edges]).size:
            ends += values.min().item(), values.max().item()
        yield
    return min(ends, default=0), max(ends, default=0), any_missing


def _power(longest: float | Fraction, terms: int) -> int:
    """The power of two that takes a sum of `terms` distances up to about LONGEST_TOUR."""
    room = LONGEST_TOUR / (Fraction(longest or 1) * terms)
    return room.numerator.bit_length() - room.denominator.bit_length() - 1


def _unit_vectors(places: NDArray[np.float64], metric: str) -> Task[NDArray[np.float64]]:
    vectors = np.empty((len(places), 3))
    for rows in _blocks(len(places), 8):
        vectors[rows] = on_sphere((geo_radians if metric == "GEO" else np.radians)(places[rows]))
        yield
    return vectors


def _blocks(rows: int, width: int) -> Iterator[slice]:
    height = max(BLOCK // width, 1)
    return (slice(first, min(first + height, rows)) for first in range(0, rows, height))
