"""Places in the plane for vertices and cities."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._core.problem import Problem
from optimkit._problems.graph import Graph
from optimkit._problems.labels import in_label_order
from optimkit._problems.numbers import as_numbers
from optimkit._problems.tsp import TSP

#: A layout takes time and memory that grow with the square of this.
MOST_LAID_OUT = 2000


def given_positions(positions: Any, owner: Problem | Graph) -> NDArray[Any]:
    places = as_numbers("positions", in_label_order("positions", positions, owner.labels))
    if places.shape != (owner.n, 2):
        raise ValueError(f"positions must have shape ({owner.n}, 2), not {places.shape}")
    return places


def graph_positions(graph: Graph) -> NDArray[Any]:
    """Vertices are put about as far apart as the shortest path between them has edges.

    Connected components are laid out one by one, and set side by side.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components, shortest_path

    _check_size(graph.n)
    ends = graph.edges[:, 0], graph.edges[:, 1]
    adjacency = coo_array((np.ones(len(graph.edges)), ends), shape=(graph.n, graph.n))
    hops = shortest_path(adjacency.tocsr(), directed=False, unweighted=True)
    count, component = connected_components(adjacency, directed=False)
    parts = [np.flatnonzero(component == index) for index in range(count)]
    places = np.zeros((graph.n, 2))
    for part in parts:
        places[part] = _embed(hops[np.ix_(part, part)])
    _shelve(places, parts)
    return places


def city_positions(problem: TSP) -> NDArray[Any]:
    """The first two coordinates, or places that imitate the distances of a matrix."""
    if problem.points is not None:
        return np.pad(problem.points, ((0, 0), (0, 1)))[:, :2]
    _check_size(problem.n)
    matrix = problem.to_matrix().astype(float)
    distances = np.minimum(matrix, matrix.T)
    return _embed(distances - min(distances.min(initial=0), 0))


def _check_size(n: int) -> None:
    if n > MOST_LAID_OUT:
        raise ValueError(f"at most {MOST_LAID_OUT} points are laid out, not {n}: pass positions=")


def _shelve(places: NDArray[Any], parts: list[NDArray[Any]]) -> None:
    """Move the parts into rows, the tallest first, a unit apart."""
    boxes = [np.ptp(places[part], axis=0) + 1 for part in parts]
    row_length = 1.4 * sum(box.prod() for box in boxes) ** 0.5
    left = top = bottom = 0.0
    for part, (width, height) in sorted(zip(parts, boxes, strict=True), key=lambda p: -p[1][1]):
        if left + width > row_length:
            left, top = 0.0, bottom
        places[part] += [left - places[part, 0].min(), top - places[part, 1].max()]
        left, bottom = left + width, min(bottom, top - height)


def _embed(distances: NDArray[Any]) -> NDArray[Any]:
    """Classical scaling, then descent on the stress, in which near pairs count for most."""
    n, finite = len(distances), np.isfinite(distances)
    if n < 2:
        return np.zeros((n, 2))
    longest = distances[finite].max() or 1.0
    wanted = np.clip(np.where(finite, distances / longest, 0.8), 1e-3, None).astype(np.float32)
    gram = -(wanted**2) / 2
    gram -= gram.mean(axis=0)
    gram -= gram.mean(axis=1, keepdims=True)
    random = np.random.default_rng(0)
    basis = random.normal(size=(n, 2))
    for _ in range(20):
        basis = np.linalg.qr(gram @ basis.astype(np.float32))[0]
    # The jitter parts twins, which scaling puts on one spot.
    basis = basis * np.sqrt(n) / 4 + random.normal(scale=0.01, size=(n, 2))
    places = (basis @ [1, 1j]).astype(np.complex64)
    weights = wanted**-2
    np.fill_diagonal(weights, 0)
    weights /= weights.sum(axis=1, keepdims=True)
    for _ in range(min(300, 20 * n, 10**8 // n**2)):
        apart = places[:, None] - places
        places += 0.9 * (weights * (wanted / (abs(apart) + 1e-9) - 1) * apart).sum(axis=1)
    return longest * np.column_stack([places.real, places.imag])
