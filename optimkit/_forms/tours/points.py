"""Points, and the parameters by which the kernels compute integer costs from them."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._core.objective_map import ObjectiveMap
from optimkit._core.slices import Task, complete
from optimkit._forms.tours._kd_tree import KdTree
from optimkit._forms.tours.units import blocks, length_map, power_for
from optimkit._problems.tsp import TSP
from optimkit._problems.tsp_metrics import EARTH_RADIUS, MOTOR_SPEEDS, geo_radians, on_sphere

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


def scale_points(
    problem: TSP,
) -> Task[tuple[NDArray[np.int32], NDArray[np.float64], ObjectiveMap, tuple[Any, ...]]]:
    """The cities in k-d tree order, their points, the map of costs and the oracle's parameters."""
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
        for rows in blocks(*points.shape):
            points[rows] = np.ldexp(points[rows], zoom)
            yield
    if rounding is not None:
        longest = 100 * longest + 36_000 if layout == "xray" else longest + 1
    power = power_for(Fraction(longest or 1) * (problem.n + 1))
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
    return tree.order, points.take(tree.order, axis=0), length_map(problem, power), formula


def _unit_vectors(places: NDArray[np.float64], metric: str) -> Task[NDArray[np.float64]]:
    vectors = np.empty((len(places), 3))
    for rows in blocks(len(places), 8):
        vectors[rows] = on_sphere((geo_radians if metric == "GEO" else np.radians)(places[rows]))
        yield
    return vectors
