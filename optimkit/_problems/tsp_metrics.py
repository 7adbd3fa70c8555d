"""Distances between points: the plain metrics, and TSPLIB's rounded ones."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]

#: The Earth's mean radius in kilometres.
EARTH_RADIUS = 6371.0088
#: The metrics whose points are (latitude, longitude).
GEOGRAPHIC = ("great-circle", "GEO", "GEOM")


@dataclass(frozen=True)
class Metric:
    """A distance between points, whose coordinates lie along the last axis."""

    distance: Callable[[Floats, Floats], Floats]
    #: The number of coordinates, or None for any.
    dimension: int | None = None
    #: Whether every distance is a whole number.
    rounded: bool = False


def _euclidean(a: Floats, b: Floats) -> Floats:
    gaps = np.abs(a - b)
    if gaps.max(initial=0) > 1e140 or ((gaps > 0) & (gaps < 1e-140)).any():
        return np.hypot.reduce(gaps, axis=-1)  # Slow, but no square overflows or vanishes.
    return np.sqrt(sum(np.square(gaps[..., axis]) for axis in range(gaps.shape[-1])))


def _manhattan(a: Floats, b: Floats) -> Floats:
    return np.abs(a - b).sum(axis=-1)


def _maximum(a: Floats, b: Floats) -> Floats:
    return np.abs(a - b).max(axis=-1)


def _squared(a: Floats, b: Floats) -> Floats:
    return np.square(a - b).sum(axis=-1)


def _nearest(distance: Floats) -> Floats:
    return np.floor(distance + 0.5)


def on_sphere(radians: Floats) -> Floats:
    """The unit vectors of (latitude, longitude) pairs."""
    latitude, longitude = radians[..., 0], radians[..., 1]
    ring = np.cos(latitude)
    return np.stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)], axis=-1)


def _angle(a: Floats, b: Floats) -> Floats:
    """The angle between two places given in radians, accurate from neighbours to antipodes."""
    u, v = on_sphere(a), on_sphere(b)
    return 2 * np.arctan2(_euclidean(u, v), _euclidean(u, -v))


def geo_radians(points: Floats) -> Floats:
    """The angles that TSPLIB's GEO writes as degrees.minutes, by its value of pi."""
    degrees = np.trunc(points)
    return 3.141592 * (degrees + 5 * (points - degrees) / 3) / 180


def _geo(a: Floats, b: Floats) -> Floats:
    return np.floor(6378.388 * _angle(geo_radians(a), geo_radians(b)) + 1)


def _geom(a: Floats, b: Floats) -> Floats:
    return np.floor(6378388 * _angle(np.radians(a), np.radians(b)) + 1)


#: How fast each of a diffractometer's three motors turns.
MOTOR_SPEEDS = {"XRAY1": (1.0, 1.0, 1.0), "XRAY2": (1.25, 1.5, 1.15)}


def _xray(name: str) -> Metric:
    def distance(a: Floats, b: Floats) -> Floats:
        turn = np.abs(a - b)
        turn[..., 0] = np.minimum(turn[..., 0], np.abs(turn[..., 0] - 360))
        return _nearest(100 * (turn / MOTOR_SPEEDS[name]).max(axis=-1))

    return Metric(distance, 3, True)


METRICS = {
    "euclidean": Metric(_euclidean),
    "manhattan": Metric(_manhattan),
    "maximum": Metric(_maximum),
    "great-circle": Metric(lambda a, b: EARTH_RADIUS * _angle(np.radians(a), np.radians(b)), 2),
    **{f"EUC_{k}D": Metric(lambda a, b: _nearest(_squared(a, b) ** 0.5), k, True) for k in (2, 3)},
    **{f"MAN_{k}D": Metric(lambda a, b: _nearest(_manhattan(a, b)), k, True) for k in (2, 3)},
    **{f"MAX_{k}D": Metric(lambda a, b: _nearest(_maximum(a, b)), k, True) for k in (2, 3)},
    "CEIL_2D": Metric(lambda a, b: np.ceil(np.sqrt(_squared(a, b))), 2, True),
    "ATT": Metric(lambda a, b: np.ceil(np.sqrt(_squared(a, b) / 10)), 2, True),
    "GEO": Metric(_geo, 2, True),
    "GEOM": Metric(_geom, 2, True),
    **{name: _xray(name) for name in MOTOR_SPEEDS},
}

_SPELLINGS = {name.lower().replace("-", "").replace("_", ""): name for name in METRICS} | {
    "l2": "euclidean",
    "l1": "manhattan",
    "cityblock": "manhattan",
    "taxicab": "manhattan",
    "max": "maximum",
    "linf": "maximum",
    "chebyshev": "maximum",
    "haversine": "great-circle",
}


def metric_name(metric: Any) -> str:
    """The key in METRICS that a user's spelling stands for."""
    key = "".join(filter(str.isalnum, metric.lower())) if isinstance(metric, str) else None
    if key not in _SPELLINGS:
        raise ValueError(
            f"metric must be one of {', '.join(map(repr, METRICS))}, not {metric!r}; "
            "for any other distance, give TSP a matrix"
        )
    return _SPELLINGS[key]
