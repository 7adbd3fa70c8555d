"""The forms of a table of distances that list edges, and leave out those that are missing."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from optimkit._problems.networkx_views import (
    check_attributes,
    is_adjacency_view,
    is_directed,
    parallel_weights,
    weighted_edges,
    without_attributes,
)

#: One-way edges (origin, destination, length).
Arcs: TypeAlias = list[tuple[Any, Any, Any]]

ONE_OR_TWO_WAY = (
    "no pair of cities is given in both directions, so the edges may be one-way or two-way: give "
    "both directions (inf for a way that is closed), or a networkx Graph or DiGraph"
)


def network_arcs(network: Any) -> Arcs:
    """The arcs of a networkx graph or edge view."""
    arcs = weighted_edges(network)
    return arcs if is_directed(network) else arcs + [(v, u, length) for u, v, length in arcs]


def mapping_arcs(given: Mapping[Any, Any]) -> tuple[Arcs, list[Any]]:
    """The arcs of ``{(a, b): length}`` or ``{a: {b: length}}``, and the cities that have a row."""
    given = without_attributes(given)
    if all(isinstance(row, Mapping) for row in given.values()):
        check_attributes(data for row in given.values() for data in row.values())
        arcs = [
            (u, v, length)
            for u, row in given.items()
            for v, data in row.items()
            for length in parallel_weights(data)
        ]
        return arcs if is_adjacency_view(given) else with_clear_direction(arcs), list(given)
    if not all(isinstance(pair, tuple) and len(pair) == 2 for pair in given):
        raise TypeError(
            "a dict of distances must be {(a, b): distance} or {a: {b: distance}}; "
            "for coordinates, use TSP.from_points"
        )
    return with_clear_direction([(u, v, length) for (u, v), length in given.items()]), []


def table_is_two_way(n: int, ends: NDArray[Any], warn: Callable[[str], None]) -> bool:
    """Whether the rows of a table of distances, with these ends, each stand for both directions.

    They do if no pair of cities is listed both ways. That is beyond doubt if every pair is listed.
    """
    listed = np.zeros((n, n), np.bool_)
    listed[ends[:, 0], ends[:, 1]] = True
    np.fill_diagonal(listed, False)
    if (listed & listed.T).any():
        return False
    if 2 * np.count_nonzero(listed) < n * (n - 1):
        warn(
            "each row was read as a two-way edge, and pairs with no row as having no edge; "
            "for one-way edges list both directions, with inf for the way that is closed"
        )
    return True


def with_clear_direction(arcs: Arcs) -> Arcs:
    """Return `arcs`, unless they could as well be two-way edges that are each listed once."""
    pairs = {(u, v) for u, v, _ in arcs if u != v}
    if pairs and not any((v, u) in pairs for u, v in pairs):
        raise ValueError(f"{ONE_OR_TWO_WAY}; for coordinates, use TSP.from_points")
    return arcs
